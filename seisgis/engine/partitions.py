"""Buildings in the work folder, and the Dask tasks that stages run on them.

A partition is a spatially compact set of buildings. Each stage adds a file of new columns and
never rewrites the earlier ones, so memory holds only the columns and partitions in use, and a
task that a cluster runs twice does no harm.
"""

import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis.schema import problems

ROWS_PER_PARTITION = 65_536


@dataclass(frozen=True)
class Partition:
    folder: Path
    rows: int
    layer_of: Mapping[str, str]  # column name -> the file that holds its newest values

    @classmethod
    def create(cls, folder: Path, table: pa.Table) -> "Partition":
        folder.mkdir(parents=True, exist_ok=True)
        return cls(folder, table.num_rows, {}).adding(table)

    @property
    def columns(self) -> list[str]:
        return list(self.layer_of)

    def adding(self, table: pa.Table) -> "Partition":
        """This partition with the table's columns added, or put in place of older ones."""
        if not table.num_columns:
            return self
        if table.num_rows != self.rows:
            raise ValueError(f"{table.num_rows} rows do not fit a partition of {self.rows}")
        layer = f"{uuid.uuid4().hex}.arrow"
        with (
            pa.OSFile(str(self.folder / layer), "wb") as sink,
            pa.ipc.new_file(sink, table.schema) as writer,
        ):
            writer.write_table(table.combine_chunks())
        return replace(self, layer_of={**self.layer_of, **dict.fromkeys(table.column_names, layer)})

    def read(self, columns: Iterable[str] | None = None) -> pa.Table:
        """Those of the columns that exist, mapped from disk and not copied."""
        wanted = self.columns if columns is None else [c for c in columns if c in self.layer_of]
        layers = {name: self._open(name) for name in {self.layer_of[c] for c in wanted}}
        if not wanted:  # keep the number of rows
            return pa.table({"": pa.nulls(self.rows)}).select([])
        return pa.table({name: layers[self.layer_of[name]][name] for name in wanted})

    def _open(self, layer: str) -> pa.Table:
        with pa.memory_map(str(self.folder / layer)) as source:
            return pa.ipc.open_file(source).read_all()


@dataclass(frozen=True)
class Stage:
    """What a stage hands on: the buildings, its problems, and its findings for ``run.json``."""

    partitions: list[Partition]
    problems: pa.Table = field(default_factory=problems.none)
    findings: dict[str, Any] = field(default_factory=dict)

    def then(self, step: Callable[..., "Stage"], /, *arguments: Any, **options: Any) -> "Stage":
        """Run the next stage on these buildings, keeping the problems and findings of both."""
        after = step(self.partitions, *arguments, **options)
        found = problems.combine([self.problems, after.problems])
        return Stage(after.partitions, found, self.findings | after.findings)
