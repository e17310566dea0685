"""Parquet and GeoParquet. Workers read their own row groups, so memory does not grow with size."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from seisgis import untrusted
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.engine.tasks import in_parallel
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats.table import (
    SAMPLE_ROWS,
    SHAPE,
    Piece,
    RawTable,
    Reading,
    flattened,
    numbered,
    stage,
    with_row_numbers,
)

_BUFFER_BYTES = 1 << 20
_ROWS_PER_LABEL = 10
_READABLE_AS_CODES = {"PLAIN", "PLAIN_DICTIONARY", "RLE_DICTIONARY", "RLE", "BIT_PACKED"}


@dataclass(frozen=True)
class RowGroups:
    path: Path
    geometry: str | None
    is_wkb: bool
    groups: tuple[int, ...]
    first_row: int
    rows: int
    labels: tuple[str, ...] = ()  # columns of few distinct texts, which are read as codes

    def read(self, columns: Sequence[str]) -> pa.Table:
        names = self._own(columns)
        with (
            untrusted.refusing_damage(self.path.name),
            pq.ParquetFile(self.path, read_dictionary=self.labels, pre_buffer=False) as file,
        ):
            table = file.read_row_groups(self.groups, names, use_threads=False)
        return with_row_numbers(self._plain(table, columns), self.first_row)

    def batches(self, columns: Sequence[str], size: int) -> Iterator[pa.Table]:
        with (
            untrusted.refusing_damage(self.path.name),
            pq.ParquetFile(self.path, buffer_size=_BUFFER_BYTES, pre_buffer=False) as file,
        ):
            batches = file.iter_batches(size, self.groups, self._own(columns), use_threads=False)
            yield from numbered(
                (self._plain(pa.table(b), columns) for b in batches), self.first_row
            )

    def _own(self, columns: Sequence[str]) -> list[str]:
        return [str(self.geometry) if name == SHAPE else name for name in columns]

    def _plain(self, table: pa.Table, columns: Sequence[str]) -> pa.Table:
        table = flattened(self._with_shape(table))
        return table.select([name for name in table.column_names if name in columns])

    def _with_shape(self, table: pa.Table) -> pa.Table:
        if self.geometry not in table.column_names:
            return table
        shapes = table[self.geometry]
        if not self.is_wkb:
            from geopandas import GeoSeries

            native = GeoSeries.from_arrow(
                _Field(table.field(self.geometry), shapes.combine_chunks())
            )
            shapes = pa.array(native.to_wkb().to_numpy(), pa.binary())
        return table.drop_columns(self.geometry).append_column(SHAPE, shapes.cast(pa.binary()))


@dataclass(frozen=True)
class _Field:
    """An array with its field, whose metadata names the kind of GeoArrow geometry."""

    field: pa.Field
    array: pa.Array

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self.field.__arrow_c_schema__(), self.array.__arrow_c_array__()[1]


def read(path: Path, reading: Reading) -> list[RawTable]:
    with untrusted.refusing_damage(path.name), pq.ParquetFile(path) as file:
        schema, metadata = file.schema_arrow, file.metadata
        sizes = [metadata.row_group(group).num_rows for group in range(metadata.num_row_groups)]
        geometry, about = _geometry_column(schema, path)
    limits.check_table(path.name, rows=sum(sizes), columns=len(schema))
    is_wkb = about.get("encoding", "WKB") == "WKB"
    whole = RowGroups(path.absolute(), geometry, is_wkb, tuple(range(len(sizes))), 1, sum(sizes))
    every = [name for field in schema for name in _leaves(field, geometry)]
    limits.check_table(path.name, columns=len(every))
    names = [name for name in every if every.count(name) == 1]
    empty = pa.table({name: pa.nulls(0) for name in names})
    sample = next(whole.batches(names, SAMPLE_ROWS), empty) if whole.rows else empty
    with untrusted.refusing_damage(path.name):
        labels = _labels(schema, metadata, sample)
    crs = about.get("crs")
    return [
        RawTable(
            "GeoParquet" if geometry else "Parquet",
            whole.rows,
            sample,
            partial(_pieces, replace(whole, labels=labels), sizes, reading.work),
            crs=json.dumps(crs) if isinstance(crs, dict) else crs and str(crs),
        )
    ]


def _labels(schema: pa.Schema, metadata: pq.FileMetaData, sample: pa.Table) -> tuple[str, ...]:
    """Arrow cannot read as codes the text inside a struct, or that which is stored as deltas."""
    plain = {field.name for field in schema if field.type in (pa.string(), pa.large_string())}
    repeated = {
        name
        for name, cells in zip(sample.column_names, sample.columns, strict=True)
        if name in plain and len(cells.unique()) * _ROWS_PER_LABEL < len(cells.drop_null())
    }
    groups = [*map(metadata.row_group, range(metadata.num_row_groups))]
    return tuple(
        name
        for at in range(metadata.num_columns)
        if (name := metadata.schema.column(at).path) in repeated
        and all(_READABLE_AS_CODES.issuperset(group.column(at).encodings) for group in groups)
    )


def _leaves(field: pa.Field, geometry: str | None) -> list[str]:
    if field.name == geometry:
        return [SHAPE]
    if not pa.types.is_struct(field.type):
        return [field.name]
    return [name for inner in field.flatten() for name in _leaves(inner, None)]


def _geometry_column(schema: pa.Schema, path: Path) -> tuple[str | None, dict[str, Any]]:
    if b"geo" not in (schema.metadata or {}):
        return None, {}
    try:
        geo = json.loads(schema.metadata[b"geo"])
        return geo["primary_column"], dict(geo["columns"][geo["primary_column"]])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise SeisgisError("files.damaged", file=path.name) from None


def _pieces(whole: RowGroups, sizes: list[int], work: Path, columns: Sequence[str]) -> list[Piece]:
    """Small row groups are read together. Large ones can be read only from their start, so a
    task goes through each once and leaves its pieces in the work folder."""
    runs: list[RowGroups] = []
    first_row = 1
    for group, size in enumerate(sizes):
        if runs and runs[-1].rows + size <= ROWS_PER_PARTITION:
            runs[-1] = replace(
                runs[-1], groups=(*runs[-1].groups, group), rows=runs[-1].rows + size
            )
        elif size:
            runs.append(replace(whole, groups=(group,), first_row=first_row, rows=size))
        first_row += size
    large = [run for run in runs if run.rows > ROWS_PER_PARTITION]
    split = iter(in_parallel(_split, large, columns=columns, work=work) if large else [])
    return [
        piece for run in runs for piece in (next(split) if run.rows > ROWS_PER_PARTITION else [run])
    ]


def _split(run: RowGroups, *, columns: Sequence[str], work: Path) -> Sequence[Piece]:
    return stage(run.batches(columns, ROWS_PER_PARTITION), work, run.path.name)
