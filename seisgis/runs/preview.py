"""What a run would change, kept in one file until someone has looked at it."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.schema.findings import Manifest
from seisgis.text.saving import draft_of


def write(file: Path, manifest: Manifest, changed: pa.Table) -> None:
    with draft_of(file) as draft:
        totals = json.dumps(manifest.get("changes"))
        pq.write_table(changed.replace_schema_metadata({"changes": totals}), draft)


def read(file: Path) -> tuple[dict[str, Any], pa.Table]:
    """The totals, and the buildings whose class would change, the most urgent first."""
    with pq.ParquetFile(file) as stored:
        rows = stored.read()
    totals = json.loads(rows.schema.metadata[b"changes"])
    return totals, rows.filter(pc.field("class_before") != pc.field("class_after"))
