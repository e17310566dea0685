"""Write the finished partitions as one GeoParquet file, and count what is in it."""

import json
import uuid
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyproj import CRS

from seisgis.engine.arrays import codes, is_known, labelled, single
from seisgis.engine.partitions import Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.runs.parquet_joining import join_parquet
from seisgis.schema import flags
from seisgis.schema.columns import ALWAYS, COLUMNS, OPTIONAL, Column

CHOSEN_PREFIX = "extra:"

_TALLIED = {
    "classes": "risk_class",
    "actions": "action",
    "bases": "basis",
    "statuses": "status",
    "next_facts": "next_fact",
    "located_by": "located_by",
}
# The demolished are counted apart, among the statuses.
_OF_STANDING = ("classes", "actions", "bases")
_KEY_FACTS = {
    "year": ("year_built", "permit_year"),
    "structure": ("structure",),
    "storeys": ("storeys",),
}
_FEW_VALUES = (
    *("county", "town", "village", "towncode", "villcode", "fault_group", "programmes", "flags"),
)


def count_results(partitions: list[Partition]) -> Stage:
    """How many buildings have each class, action and flag, and lack each key fact."""
    tallies = in_parallel(_tally, partitions)
    findings: dict[str, dict[str, int]] = {}
    for tally in tallies:
        for subject, counts in tally.items():
            total = findings.setdefault(subject, {})
            total |= {name: total.get(name, 0) + count for name, count in counts.items()}
    findings["flags"] = {name: count for name, count in findings["flags"].items() if count}
    return Stage(partitions, findings=findings)


def _tally(partition: Partition) -> dict[str, dict[str, int]]:
    table = partition.read()
    standing = codes(table, "status", ["demolished"]) < 0
    tally = {}
    for subject, name in _TALLIED.items():
        labels = COLUMNS[name].labels
        counted = codes(table, name, labels)[standing if subject in _OF_STANDING else ...]
        counts = np.bincount(counted + 1, minlength=len(labels) + 1)[1:]
        tally[subject] = dict(zip(labels, counts.tolist(), strict=True))
    flagged = Counter(dict.fromkeys(flags.NAMES.values(), 0))
    for bits, count in zip(*np.unique(flags.of(table), return_counts=True), strict=True):
        flagged.update(dict.fromkeys(flags.names(int(bits)), int(count)))
    tally["flags"] = dict(flagged)
    tally["missing"] = {
        fact: int(np.sum(standing & ~np.any([is_known(table, name) for name in names], axis=0)))
        for fact, names in _KEY_FACTS.items()
    }
    return tally


def write_buildings(partitions: Sequence[Partition], crs: str, path: Path) -> None:
    """One row group for each partition, so that readers can work a partition at a time."""
    geo = json.dumps(_geo_metadata(crs))
    join_parquet(
        in_parallel(_write_part, partitions, columns=_columns_of(partitions), geo=geo), path
    )


def _write_part(partition: Partition, *, columns: dict[str, Column], geo: str) -> Path:
    table, path = partition.read(), partition.folder / f"{uuid.uuid4().hex}.parquet"
    stored = pa.table({name: _stored(table, column) for name, column in columns.items()})
    encoded = [field.name for field in stored.schema if pa.types.is_dictionary(field.type)]
    # Without Arrow's own schema in the file, every reader sees labels as plain text.
    options = {"store_schema": False, "write_statistics": False, "use_dictionary": encoded}
    with (
        pa.OSFile(str(path), "wb") as sink,
        pq.ParquetWriter(sink, stored.schema, **options) as writer,
    ):
        writer.write_table(stored, row_group_size=partition.rows)
        writer.add_key_value_metadata({"geo": geo})
    return path


def _columns_of(partitions: Sequence[Partition]) -> dict[str, Column]:
    """The results' columns by their name in the file: the declared ones, then the user's own."""
    filled = dict.fromkeys(name for partition in partitions for name in partition.columns)
    columns = {column.name: column for group in ALWAYS.values() for column in group}
    columns |= {c.name: c for group in OPTIONAL.values() for c in group if c.name in filled}
    for name in sorted(name for name in filled if name.startswith(CHOSEN_PREFIX)):
        shown = name.removeprefix(CHOSEN_PREFIX)
        columns[f"{shown}_given" if shown in COLUMNS else shown] = Column(name, pa.string(), "")
    return columns


def _stored_type(column: Column) -> pa.DataType:
    if column.labels or column.name in _FEW_VALUES:
        return pa.dictionary(pa.int32(), pa.string())
    return column.type


def _stored(table: pa.Table, column: Column) -> pa.Array:
    stored_type = _stored_type(column)
    if column.name == "flags":
        return flags.spell(flags.of(table))
    if column.labels:
        return labelled(codes(table, column.name, column.labels), column.labels)
    if column.name not in table.column_names:
        return pa.nulls(table.num_rows, stored_type)
    return single(table[column.name]).cast(stored_type)


def _geo_metadata(crs: str) -> dict[str, Any]:
    geometry = {"encoding": "WKB", "geometry_types": [], "crs": CRS(crs).to_json_dict()}
    return {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
