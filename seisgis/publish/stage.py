"""Everything that people read, made from a finished run's own files."""

from pathlib import Path

from seisgis.engine.tasks import Task
from seisgis.publish.lists.building_sheets import shortlists_for_sheets
from seisgis.publish.lists.ranked_csv import priorities_csv
from seisgis.publish.lists.workbooks import write_workbooks
from seisgis.publish.map.overlays import Layers
from seisgis.publish.map.page import internal_map, write_public_map
from seisgis.publish.report.page import write_report
from seisgis.publish.report.tallies import tally
from seisgis.publish.row_groups import RowGroups
from seisgis.publish.totals import area_totals
from seisgis.schema.stored import Manifest
from seisgis.settings import PageOptions


def publish(
    folder: Path,
    buildings: Task[Path],
    groups: int,
    manifest: Task[Manifest],
    layers: Task[Layers],
    options: PageOptions,
    work: Path,
) -> list[Task[None]]:
    """The five writers, as tasks. They fill `folder`, and keep their scratch files in `work`.

    `buildings` ends when its ``buildings.parquet`` is whole, with at most `groups` row groups, and
    `manifest` when its changes and problems are written too.
    """
    stored = RowGroups.of(folder, buildings, groups)
    totals, lists = area_totals(stored), shortlists_for_sheets(stored)
    return [
        priorities_csv(stored, work),
        Task(write_workbooks, folder, manifest, options.lang, totals, lists),
        Task(write_report, folder, manifest, options.lang, totals, lists, tally(stored)),
        internal_map(stored, manifest, options, layers, work),
        Task(write_public_map, folder, manifest, options, layers, totals),
    ]
