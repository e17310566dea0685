"""Reading a run's ``buildings.parquet`` one row group at a time, so that memory stays flat."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial, update_wrapper
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine import arrays
from seisgis.engine.arrays import Mask
from seisgis.engine.tasks import Result, Task, each
from seisgis.schema.columns import COLUMNS
from seisgis.schema.stored import BUILDINGS

# Text that few rows have to themselves is read as a dictionary: less to copy and to compare.
_REPEATED = {name for name, column in COLUMNS.items() if column.labels} | {
    "county",
    "town",
    "village",
    "towncode",
    "villcode",
    "fault_group",
    "programmes",
    "measures",
    "flags",
}


def column_names(folder: Path) -> list[str]:
    return _footer(folder).schema.names


def _footer(folder: Path) -> pq.FileMetaData:
    path = (folder / BUILDINGS).absolute()
    saved = path.stat()
    return _read_footer(path, saved.st_mtime_ns, saved.st_size)


@lru_cache(maxsize=1)
def _read_footer(path: Path, _modified_ns: int, _size: int) -> pq.FileMetaData:
    """Once for each file: it describes every row group, so parsing it for each is quadratic."""
    return pq.read_metadata(path)


def read_group(folder: Path, group: int, columns: Iterable[str]) -> pa.Table:
    """Those of the columns that the run has."""
    present = set(column_names(folder))
    wanted = [name for name in dict.fromkeys(columns) if name in present]
    repeated = [name for name in wanted if name in _REPEATED]
    with pq.ParquetFile(
        folder / BUILDINGS, metadata=_footer(folder), read_dictionary=repeated
    ) as file:
        return file.read_row_group(group, wanted, use_threads=False)


@dataclass(frozen=True)
class RowGroups:
    """The row groups of a file that is yet to be written, so that only a bound on them is known."""

    folder: Task[Path]  # ends when the file is whole
    most: int

    @classmethod
    def of(cls, folder: Path, written: Task[Path], most: int) -> "RowGroups":
        return cls(Task(_open_buildings, folder, written), most)

    def each(self, function: Callable[..., Result | None], **shared: object) -> Task[list[Result]]:
        """A task of ``function(group, folder=, **shared)`` for each, and the results but None."""
        guarded = update_wrapper(partial(_if_stored, function), function)
        return Task(_gather, each(guarded, range(self.most), folder=self.folder, **shared))


def _open_buildings(folder: Path, _written: Path) -> Path:
    return folder


def _if_stored(
    function: Callable[..., Result], group: int, *, folder: Path, **shared: object
) -> Result | None:
    is_stored = group < _footer(folder).num_row_groups
    return function(group, folder=folder, **shared) if is_stored else None


def _gather(results: list[Result | None]) -> list[Result]:
    return [result for result in results if result is not None]


def decoded(table: pa.Table) -> pa.Table:
    """The table with plain text in place of dictionaries, ready to be joined to others."""
    columns = [
        column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    return pa.table(columns, table.column_names)


def has_label(buildings: pa.Table, column: str, *labels: str) -> Mask:
    """Whether each row has one of the labels."""
    return arrays.codes(buildings, column, labels) != arrays.UNKNOWN


def lists_name(buildings: pa.Table, column: str, name: str) -> Mask:
    """Whether each row of a column of names joined by semicolons holds this one."""
    if column not in buildings.column_names:
        return np.zeros(buildings.num_rows, dtype=bool)
    joined = arrays.single(buildings[column]).dictionary_encode()
    holds = pc.match_substring_regex(joined.dictionary, f"(^|;){name}(;|$)")
    return arrays.mask(holds.take(joined.indices))
