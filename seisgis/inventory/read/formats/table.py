"""What every reader gives: a table's first rows, and pieces that a worker can read alone."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from seisgis import untrusted
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import headings, limits
from seisgis.schema import problems
from seisgis.text.text_files import Decoder

# Columns that a reader adds to the file's own.
ROW = "<row>"  # as the planner would count it
SHAPE = "<geometry>"  # WKB
REJECTION = "<rejection>"  # the key of the problem, for a row that could not be read

SAMPLE_ROWS = 2048
_OF_ANYTHING = ("id", "name", "county", "town", "village")


class Piece(Protocol):
    """At most `ROWS_PER_PARTITION` rows. Small, and picklable."""

    @property
    def rows(self) -> int: ...

    def read(self, columns: Sequence[str]) -> pa.Table:
        """These columns and `ROW`, with `REJECTION` if the piece has any."""


@dataclass(frozen=True)
class Reading:
    """What a reader needs to know of the run."""

    work: Path
    encoding: str | None
    is_heading: Callable[[str], bool]

    def telling(self, names: Iterable[str]) -> set[str]:
        """The headings that tell a list of buildings from one of districts, owners or photos."""
        return {name for name in filter(self.is_heading, names) if _field(name) not in _OF_ANYTHING}

    def is_a_building(self, names: Collection[str]) -> bool:
        """Whether a record with these headings is one row, whatever it lists."""
        return bool(self.telling(names)) or "id" in map(_field, names)

    def wraps(self, outer: Iterable[str], inner: Iterable[str]) -> bool:
        """Whether any other record stands for those that it lists. Its name may be a building's."""
        return bool(self.telling(inner)) or not any(map(self.is_heading, outer))


def _field(heading: str) -> str | None:
    meaning = headings.meaning(heading)
    return meaning.field if meaning else None


@dataclass(frozen=True)
class RawTable:
    """A file, or one of its sheets or layers."""

    format: str
    rows: int
    sample: pa.Table
    pieces: Callable[[Sequence[str]], Sequence[Piece]]  # given the columns that will be read
    layer: str | None = None
    encoding: str | None = None
    crs: str | None = None
    problems: pa.Table = field(default_factory=problems.none)
    lacks_header: bool = False
    is_hidden: bool = False  # a sheet, of which only the first rows are here

    @property
    def columns(self) -> list[str]:
        return [name for name in self.sample.column_names if name not in (ROW, REJECTION)]

    def batches(self, columns: Sequence[str]) -> Iterator[pa.Table]:
        return (piece.read(columns) for piece in self.pieces(columns))


@dataclass(frozen=True)
class StagedPiece:
    path: Path
    rows: int

    def read(self, columns: Sequence[str]) -> pa.Table:
        table = self.whole()
        return table.select([c for c in table.column_names if c in (*columns, ROW, REJECTION)])

    def whole(self) -> pa.Table:
        with pa.memory_map(str(self.path)) as source:
            return pa.ipc.open_file(source).read_all()


def stage(batches: Iterable[pa.Table], work: Path, file: str) -> list[StagedPiece]:
    """Copy rows that can only be read in order into the work folder, a piece to a file."""
    folder, pieces, rows = untrusted.new_folder(work), list[StagedPiece](), 0
    for table in _evenly(batches):
        rows += table.num_rows
        limits.check_table(file, rows=rows, columns=table.num_columns)
        pieces.append(StagedPiece(folder / f"{len(pieces)}.arrow", table.num_rows))
        with (
            pa.OSFile(str(pieces[-1].path), "wb") as sink,
            pa.ipc.new_file(sink, table.schema) as writer,
        ):
            writer.write_table(table.unify_dictionaries())
    return pieces


def staged(
    format: str, batches: Iterable[pa.Table], work: Path, file: str, **facts: Any
) -> RawTable:
    """A table from batches that have `ROW`. An empty batch is enough to give the columns."""
    pieces = stage(batches, work, file)
    sample = pieces[0].whole().slice(0, SAMPLE_ROWS) if pieces else pa.table({})
    filled = [piece for piece in pieces if piece.rows]
    return RawTable(format, sum(piece.rows for piece in pieces), sample, lambda _: filled, **facts)


def numbered(batches: Iterable[pa.Table | pa.RecordBatch], first: int = 1) -> Iterator[pa.Table]:
    for batch in batches:
        yield with_row_numbers(pa.table(batch), first)
        first += batch.num_rows


def from_records(
    records: Sequence[Mapping[str, Any]], file: str, keys: Sequence[str] | None = None
) -> Iterator[pa.Table]:
    """Numbered batches of records whose values are text, or WKB under `SHAPE`."""
    keys = keys or list({key: None for record in records for key in record})
    if not keys:
        raise SeisgisError("files.no_records", file=file)
    limits.check_table(file, rows=len(records), columns=len(keys))
    kinds = [pa.binary() if key == SHAPE else pa.string() for key in keys]
    for start in range(0, len(records), ROWS_PER_PARTITION):
        batch = records[start : start + ROWS_PER_PARTITION]
        columns = [
            pa.array([record.get(key) for record in batch], kind)
            for key, kind in zip(keys, kinds, strict=True)
        ]
        yield with_row_numbers(pa.table(columns, unique_names(keys)), start + 1)


def flattened(table: pa.Table) -> pa.Table:
    """Nested fields as columns of their own, such as Overture's `names.primary`."""
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


def with_row_numbers(table: pa.Table, first: int) -> pa.Table:
    numbers = pa.array(np.arange(first, first + table.num_rows))
    return pa.table([*table.columns, numbers], [*table.column_names, ROW])


def unique_names(names: Iterable[str]) -> list[str]:
    """Column names that can be told apart: a blank one is #3, and a repeat is "name (2)"."""
    taken: dict[str, None] = {}
    for position, given in enumerate(names, start=1):
        name = base = " ".join(given.split()) or f"#{position}"
        copy = 1
        while name in taken or name in (ROW, REJECTION):
            copy += 1
            name = f"{base} ({copy})"
        taken[name] = None
    return list(taken)


def encodable(text: object) -> str:
    """JSON can spell half of a character, which UTF-8 cannot."""
    return str(text).encode("utf-8", "replace").decode("utf-8")


def decoding_problems(decoder: Decoder, path: Path) -> pa.Table:
    """A warning for a few characters that the encoding lacks. Many show it to be the wrong one."""
    if decoder.replaced > 20 + path.stat().st_size / 50:
        raise SeisgisError("files.wrong_encoding", file=path.name, encoding=decoder.encoding)
    if not decoder.replaced:
        return problems.none()
    return problems.one(
        "files.characters_replaced", column=decoder.encoding, value=str(decoder.replaced)
    )


def decoded(tables: Iterable[RawTable], decoder: Decoder, path: Path) -> list[RawTable]:
    """The tables of a text file, with its encoding and what that could not hold."""
    found = decoding_problems(decoder, path)
    return [
        replace(each, encoding=decoder.encoding, problems=problems.combine([found, each.problems]))
        for each in tables
    ]


def _evenly(batches: Iterable[pa.Table]) -> Iterator[pa.Table]:
    pending, is_first = None, True
    for batch in batches:
        pending = (
            batch
            if pending is None
            else pa.concat_tables([pending, batch], promote_options="default")
        )
        while pending.num_rows >= ROWS_PER_PARTITION:
            yield pending.slice(0, ROWS_PER_PARTITION)
            pending, is_first = pending.slice(ROWS_PER_PARTITION), False
    if pending is not None and (pending.num_rows or is_first):
        yield pending
