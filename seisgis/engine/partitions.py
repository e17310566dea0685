"""A spatially compact set of buildings, in Arrow files that every worker can read.

Each step adds a file of new columns and never rewrites the earlier ones, so memory holds only the
columns and partitions in use, and a task that a cluster runs twice does no harm.
"""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Ints, check_declared, single

ROWS_PER_PARTITION = 65_536
_PACKED = {b"packed": b"lz4"}


@dataclass(frozen=True)
class Partition:
    folder: Path  # where new files go
    rows: int
    layer_of: Mapping[str, Path] = field(default_factory=dict)  # each column's newest file
    # Tables that are not one row a building, such as problems, waiting for a later task.
    notes: Mapping[str, tuple[Path, ...]] = field(default_factory=dict)

    @classmethod
    def create(cls, folder: Path, table: pa.Table) -> "Partition":
        return cls(folder, table.num_rows).adding(table)

    @property
    def columns(self) -> list[str]:
        return list(self.layer_of)

    def adding(self, table: pa.Table) -> "Partition":
        """This partition with the table's columns added, or put in place of older ones."""
        if not table.num_columns:
            return self
        if table.num_rows != self.rows:
            raise ValueError(f"{table.num_rows} rows do not fit a partition of {self.rows}")
        layers = dict.fromkeys(table.column_names, self._save(table))
        return replace(self, layer_of={**self.layer_of, **layers})

    def read(self, columns: Iterable[str] | None = None) -> pa.Table:
        """Those of the columns that have been filled, mapped from disk and not copied."""
        names = self.columns if columns is None else list(columns)
        check_declared(name for name in names if name not in self.layer_of)
        wanted = [name for name in names if name in self.layer_of]
        if not wanted:  # keep the number of rows
            return pa.table({"": pa.nulls(self.rows)}).select([])
        layers = {path: _open(path, wanted) for path in {self.layer_of[name] for name in wanted}}
        return pa.table({name: layers[self.layer_of[name]][name] for name in wanted})

    def take(self, rows: Ints, columns: Iterable[str] | None = None) -> pa.Table:
        """A copy of some rows. Nothing in it keeps the files mapped, and so counted as memory."""
        taken = self.read(columns).take(rows)
        return pa.table([_with_own_labels(single(c)) for c in taken.columns], taken.column_names)

    def noting(self, subject: str, table: pa.Table) -> "Partition":
        files = (*self.notes.get(subject, ()), self._save(table))
        return replace(self, notes={**self.notes, subject: files})

    def _save(self, table: pa.Table) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"{uuid.uuid4().hex}.arrow"
        with pa.OSFile(str(path), "wb") as sink, pa.ipc.new_file(sink, table.schema) as writer:
            writer.write_table(table.combine_chunks())
        return path


def first_rows(partitions: Sequence[Partition]) -> list[int]:
    """The number of each partition's first row, and last the number of rows."""
    return np.cumsum([0] + [partition.rows for partition in partitions]).tolist()


def rows_at(
    partitions: Sequence[Partition], rows: Ints, columns: Sequence[str] | None = None
) -> pa.Table:
    """These rows, in the order given."""
    firsts, order = first_rows(partitions), np.argsort(rows)
    wanted = rows[order]
    edges = np.searchsorted(wanted, firsts)
    pieces = [
        partition.take(wanted[start:stop] - first, columns)
        for partition, first, start, stop in zip(partitions, firsts, edges, edges[1:], strict=False)
        if stop > start
    ]
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    joined = pa.concat_tables(pieces, promote_options="permissive")
    return pa.table({name: single(joined[name]).take(back) for name in joined.column_names})


def noted(partitions: Iterable[Partition], subject: str) -> list[pa.Table]:
    return [_open(path) for partition in partitions for path in partition.notes.get(subject, ())]


def shrink(path: Path) -> None:
    """Halve a partition's file. Whoever reads it from now on pays for unpacking."""
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.OSFile(str(path)) as source:  # not mapped, or Windows could not replace it
        table = pa.ipc.open_file(source).read_all().replace_schema_metadata(_PACKED)
    packed = path.with_suffix(".packed")
    with (
        pa.OSFile(str(packed), "wb") as sink,
        pa.ipc.new_file(sink, table.schema, options=options) as writer,
    ):
        writer.write_table(table)
    packed.replace(path)


def _with_own_labels(column: pa.Array) -> pa.Array:
    if not pa.types.is_dictionary(column.type):
        return column
    copied = pa.concat_arrays([column.dictionary])
    return pa.DictionaryArray.from_arrays(column.indices, copied, safe=False)


def _open(path: Path, columns: list[str] | None = None) -> pa.Table:
    with pa.memory_map(str(path)) as source:
        file = pa.ipc.open_file(source)
        if columns and file.schema.metadata == _PACKED:  # choosing from a plain file would copy
            chosen = [at for at, name in enumerate(file.schema.names) if name in columns]
            file = pa.ipc.open_file(source, options=pa.ipc.IpcReadOptions(included_fields=chosen))
        return file.read_all()
