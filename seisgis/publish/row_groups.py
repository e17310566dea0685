"""Reading a run's ``buildings.parquet`` one row group at a time, so that memory stays flat."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial, update_wrapper
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.engine.arrays import single
from seisgis.engine.tasks import Result, Task, each
from seisgis.schema.columns import COLUMNS
from seisgis.schema.stored import BUILDINGS

# The columns of `publish_columns` become chosen_0, chosen_1…, since their names may be anything.
CHOSEN = "chosen_"
TOWNSHIP = ["towncode", "county", "town"]
PLACE = [*TOWNSHIP, "villcode", "village"]

# Text that few rows have to themselves is read as a dictionary: less to copy and to compare.
_REPEATED = {name for name, column in COLUMNS.items() if column.labels}
_REPEATED |= {*PLACE, "fault_group", "programmes", "measures", "flags"}

# Gives columns of a row group from where the run still has them, which spares decoding the file.
AtHand = Callable[[list[str]], pa.Table]


def footer(folder: Path) -> pq.FileMetaData:
    path = (folder / BUILDINGS).absolute()
    saved = path.stat()
    return _read_footer(path, saved.st_mtime_ns, saved.st_size)


@lru_cache(maxsize=1)
def _read_footer(path: Path, _modified_ns: int, _size: int) -> pq.FileMetaData:
    """Once for each file: it describes every row group, so parsing it for each is quadratic."""
    return pq.read_metadata(path)


def chosen_columns(folder: Path) -> dict[str, str]:
    """The city's own columns, and what they are called here."""
    names = [name for name in footer(folder).schema.names if name not in COLUMNS]
    return {name: f"{CHOSEN}{number}" for number, name in enumerate(names)}


class RowGroup:
    """Stands in for a table, and reads a column only when it is asked for."""

    def __init__(self, folder: Path, number: int, at_hand: AtHand | None = None) -> None:
        self.folder, self.number, self._footer = folder, number, footer(folder)
        self._at_hand = at_hand
        self.schema = self._footer.schema.to_arrow_schema()
        self.column_names: list[str] = self.schema.names
        self.num_rows: int = self._footer.row_group(number).num_rows

    def __getitem__(self, name: str) -> pa.ChunkedArray:
        return self.select([name])[name]

    def select(self, columns: Iterable[str]) -> pa.Table:
        """Those of the columns that the run has."""
        wanted = [name for name in dict.fromkeys(columns) if name in self.column_names]
        if self._at_hand and wanted:
            found = self._at_hand(wanted)
            return pa.table({name: self._as_read(name, single(found[name])) for name in wanted})
        path, repeated = self.folder / BUILDINGS, [name for name in wanted if name in _REPEATED]
        with pq.ParquetFile(path, metadata=self._footer, read_dictionary=repeated) as file:
            return file.read_row_group(self.number, wanted, use_threads=False)

    def _as_read(self, name: str, values: pa.Array) -> pa.Array:
        if name in _REPEATED:
            return values.dictionary_encode()
        return values.cast(self.schema.field(name).type)


def row_groups(folder: Path) -> list[RowGroup]:
    return [RowGroup(folder, number) for number in range(footer(folder).num_row_groups)]


def count_ranked(folder: Path) -> int:
    return sum(group.num_rows - group["rank"].null_count for group in row_groups(folder))


class Stored:
    """The row groups of a file that is yet to be written, so that only a bound on them is known."""

    def __init__(self, folder: Path, written: Task[Path], at_hand: Sequence[Task[AtHand]]) -> None:
        self.folder = Task(_open_buildings, folder, written)
        self._at_hand = at_hand

    def each(self, function: Callable[..., Result | None], **shared: object) -> Task[list[Result]]:
        """A task of ``function(row_group, **shared)`` for each, and the results but for None."""
        guarded = update_wrapper(partial(_if_stored, function), function)
        numbers = range(len(self._at_hand))
        return Task(_gather, each(guarded, numbers, self._at_hand, folder=self.folder, **shared))


def _open_buildings(folder: Path, _written: Path) -> Path:
    return folder


def _if_stored(
    function: Callable[..., object],
    number: int,
    at_hand: AtHand | None,
    folder: Path,
    **shared: object,
) -> object:
    is_stored = number < footer(folder).num_row_groups
    return function(RowGroup(folder, number, at_hand), **shared) if is_stored else None


def _gather(results: list[Result | None]) -> list[Result]:
    return [result for result in results if result is not None]


def decoded(table: pa.Table) -> pa.Table:
    """The table with plain text in place of dictionaries, ready to be joined to others."""
    columns = [c.cast(pa.string()) if pa.types.is_dictionary(c.type) else c for c in table.columns]
    return pa.table(columns, table.column_names)


def by_group(table: pa.Table, keys: list[str], how: dict[str, str]) -> pa.Table:
    """A row for each value of the keys. `how` names the Arrow function that reduces each column."""
    reduced = table.group_by(keys, use_threads=False).aggregate(list(how.items()))
    return decoded(reduced.rename_columns({f"{name}_{way}": name for name, way in how.items()}))
