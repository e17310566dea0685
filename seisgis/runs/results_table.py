"""Write the finished partitions as one GeoParquet file, and count what is in it."""

import json
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyproj import CRS

from seisgis.engine.arrays import codes, is_any, is_known, labelled, single
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task, each
from seisgis.geo import wkb
from seisgis.runs.parquet_joining import Joined
from seisgis.schema import flags
from seisgis.schema.columns import ALWAYS, CHOSEN_PREFIX, COLUMNS, KEY_FACTS, OPTIONAL, Column
from seisgis.schema.findings import Tally
from seisgis.schema.stored import BUILDINGS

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
_FEW_VALUES = (
    *("county", "town", "village", "towncode", "villcode", "fault_group", "programmes", "flags"),
)
# Encoded partitions that may wait in memory for a slow disk.
_MOST_WAITING = 8


def count(flow: Flow) -> Task[Report]:
    """It needs no rank, so it can run while one task works that out."""
    return Task(_sum_counts, each(_count_results, flow.partitions))


def write(flow: Flow, crs: str, folder: Path) -> Task[Path]:
    """One row group for each partition, so that readers can work a partition at a time."""
    geo = Task(_geo_metadata, crs, each(_list_geometry_types, flow.partitions))
    columns = flow.together(_name_columns)
    files = [Task(_begin_buildings, flow.folder)]
    for partition in flow.partitions:
        turn = files[-_MOST_WAITING:][0]
        part = Task(_encode_buildings, partition, columns, geo, turn)
        files.append(Task(_write_buildings, files[-1], part))
    return Task(_finish_buildings, files[-1], folder / BUILDINGS)


def at_hand(flow: Flow) -> list[Task[Callable[[list[str]], pa.Table]]]:
    """For each row group, a function that gives columns as they are stored, by their names."""
    columns = flow.together(_name_columns)
    return [Task(partial, _as_stored, partition, columns) for partition in flow.partitions]


def list_townships(partitions: list[Partition]) -> set[str]:
    columns = (partition.read(["towncode"])["towncode"] for partition in partitions)
    return {code for column in columns for code in column.unique().to_pylist()}


def _sum_counts(tallies: list[dict[str, Tally]]) -> Report:
    """How many buildings have each class, action and flag, and lack each key fact."""
    findings: Any = {}
    for tally in tallies:
        for subject, counts in tally.items():
            total = findings.setdefault(subject, {})
            total |= {name: total.get(name, 0) + count for name, count in counts.items()}
    findings["flags"] = {name: count for name, count in findings["flags"].items() if count}
    return Report(findings)


def _count_results(partition: Partition) -> dict[str, Tally]:
    table = partition.read()
    standing = ~is_any(table, "status", "demolished")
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
        for fact, names in KEY_FACTS.items()
    }
    return tally


def _begin_buildings(work: Path) -> Joined:
    return Joined.create(work / f"{uuid.uuid4().hex}.parquet")


def _encode_buildings(
    partition: Partition, columns: dict[str, Column], geo: str, _turn: Joined
) -> pa.Buffer | None:
    if not partition.rows:
        return None
    stored, sink = _as_stored(partition, columns, list(columns)), pa.BufferOutputStream()
    encoded = [field.name for field in stored.schema if pa.types.is_dictionary(field.type)]
    # Without Arrow's own schema in the file, every reader sees labels as plain text.
    options = {"store_schema": False, "write_statistics": False, "use_dictionary": encoded}
    with pq.ParquetWriter(sink, stored.schema, **options) as writer:
        writer.write_table(stored, row_group_size=partition.rows)
        writer.add_key_value_metadata({"geo": geo})
    return sink.getvalue()


def _write_buildings(file: Joined, part: pa.Buffer | None) -> Joined:
    return file if part is None else file.adding(part)


def _finish_buildings(file: Joined, path: Path) -> Path:
    # Whole or not at all, since a cluster may repeat this task while others read the file.
    if not path.exists():
        file.finish()
        file.path.replace(path)
    return path


def _name_columns(partitions: Sequence[Partition]) -> dict[str, Column]:
    """The results' columns by their name in the file: the declared ones, then the user's own."""
    filled = dict.fromkeys(name for partition in partitions for name in partition.columns)
    columns = {column.name: column for group in ALWAYS.values() for column in group}
    columns |= {c.name: c for group in OPTIONAL.values() for c in group if c.name in filled}
    for name in sorted(name for name in filled if name.startswith(CHOSEN_PREFIX)):
        shown = name.removeprefix(CHOSEN_PREFIX)
        columns[f"{shown}_given" if shown in COLUMNS else shown] = Column(name, pa.string(), "")
    return columns


def _as_stored(partition: Partition, columns: dict[str, Column], names: list[str]) -> pa.Table:
    table = partition.read("flag_bits" if name == "flags" else columns[name].name for name in names)
    return pa.table({name: _stored(table, columns[name]) for name in names})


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


def _list_geometry_types(partition: Partition) -> set[str]:
    """The first bytes of WKB give its type, so one shape of each kind is enough to ask."""
    if "geometry" not in partition.columns:
        return set()
    shapes = wkb.binary(partition.read(["geometry"])["geometry"])
    headers = pc.binary_slice(shapes, 0, 5)
    examples = shapes.take(pc.index_in(headers.unique().drop_null(), headers))
    return {shape.geom_type + " Z" * shape.has_z for shape in wkb.to_shapely(examples)}


def _geo_metadata(crs: str, geometry_types: list[set[str]]) -> str:
    types = sorted(set().union(*geometry_types))
    geometry = {"encoding": "WKB", "geometry_types": types, "crs": CRS(crs).to_json_dict()}
    return json.dumps(
        {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    )
