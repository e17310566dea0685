"""Everything that people read, made from a finished run's own files."""

from pathlib import Path
from typing import Any

from seisgis.publish.lists.ranked_csv import write_priorities_csv
from seisgis.publish.lists.workbooks import write_workbooks
from seisgis.publish.map.page import write_map, write_public_map
from seisgis.publish.report.page import write_report
from seisgis.settings import Settings


def publish(
    folder: Path, manifest: dict[str, Any], settings: Settings, layers: dict[str, Any]
) -> None:
    write_priorities_csv(folder)
    write_workbooks(folder, manifest, settings)
    write_report(folder, manifest, settings)
    write_map(folder, manifest, settings, layers)
    write_public_map(folder, manifest, settings, layers)
