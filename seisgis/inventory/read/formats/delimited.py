"""CSV and its kin. Arrow reads a regular file; one with uneven rows takes the slower way."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import util
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis import untrusted
from seisgis.engine.arrays import stored_bytes
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import grid
from seisgis.inventory.read.formats.table import (
    REJECTION,
    ROW,
    RawTable,
    Reading,
    decoding_problems,
    numbered,
    staged,
)

_DELIMITERS = ",\t;|，"
_BLOCK_BYTES = 1 << 22

# A copy of the csv module's core, since its limit on a cell would hold for the whole process.
_SPEC: Any = util.find_spec("_csv")
csv = util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(csv)
csv.field_size_limit(limits.MOST_LINE_BYTES)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    header: grid.Header
    is_padded: bool  # a space follows each delimiter, even before a quote


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    facts = {"encoding": decoder.encoding, "problems": decoding_problems(decoder, path)}
    try:
        dialect = _sniff(utf8, reading, path.name)
        limits.check_table(path.name, columns=len(dialect.header.names))

        def table_of(batches: Iterable[pa.Table]) -> RawTable:
            tidied = (_tidied(batch, dialect, path.name) for batch in batches)
            return staged("CSV", tidied, reading.work, path.name, **facts)

        if dialect.delimiter.isascii() and not dialect.is_padded:
            try:
                return [table_of(_regular_rows(utf8, dialect))]
            except pa.ArrowInvalid:
                pass
        return [table_of(_uneven_rows(utf8, dialect))]
    except csv.Error:
        raise SeisgisError(
            "files.line_too_long", file=path.name, limit=limits.MOST_LINE_BYTES >> 20
        ) from None
    finally:
        utf8.unlink(missing_ok=True)


def _records(utf8: Path, delimiter: str) -> Iterator[list[str]]:
    with utf8.open(encoding="utf-8", newline="") as file:
        lines = iter(lambda: file.readline(limits.MOST_LINE_BYTES + 1), "")
        yield from csv.reader(map(_checked, lines), delimiter=delimiter, skipinitialspace=True)


def _checked(line: str) -> str:
    if len(line) > limits.MOST_LINE_BYTES:
        raise csv.Error
    return line.removesuffix("\x1a")


def _sniff(utf8: Path, reading: Reading, file: str) -> Dialect:
    """The delimiter under which most headings are known; failing that, which gives even rows."""
    with utf8.open(encoding="utf-8") as text:
        head = text.read(1 << 16)
    scored = []
    for delimiter in _DELIMITERS:
        rows = list(islice(_records(utf8, delimiter), grid.HEADER_WITHIN_ROWS))
        rows = [row[: limits.MOST_COLUMNS + 1] for row in rows]
        if not any(cell.strip() for row in rows for cell in row):
            raise SeisgisError("files.empty", file=file)
        header = grid.find_header(rows, reading.is_heading)
        width, count = Counter(len(row) for row in rows if row).most_common(1)[0]
        is_padded = f'{delimiter} "' in head
        even_rows = count if width == len(header.names) > 1 else 0
        scored.append(((header.recognised, even_rows), Dialect(delimiter, header, is_padded)))
    return max(scored, key=lambda pair: pair[0])[1]


def _regular_rows(utf8: Path, dialect: Dialect) -> Iterator[pa.Table]:
    names, skipped = dialect.header.names, dialect.header.rows_above_data
    with pa.OSFile(str(utf8)) as source:
        reader = pyarrow.csv.open_csv(
            source,
            pyarrow.csv.ReadOptions(
                column_names=names,
                skip_rows_after_names=skipped,
                block_size=_BLOCK_BYTES,
                use_threads=False,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
        yield from numbered([reader.schema.empty_table()])
        yield from numbered(reader, skipped + 1)


def _uneven_rows(utf8: Path, dialect: Dialect) -> Iterator[pa.Table]:
    """Short rows are padded. A row with cells to spare has shifted, and cannot be trusted."""
    names, first = dialect.header.names, dialect.header.rows_above_data
    width, records = len(names), islice(_records(utf8, dialect.delimiter), first, None)
    while True:
        rows = list(islice(records, ROWS_PER_PARTITION))
        spilled = ["files.too_many_cells" if "".join(row[width:]).strip() else None for row in rows]
        columns = {
            name: pa.array([row[i] if i < len(row) else "" for row in rows], pa.string())
            for i, name in enumerate(names)
        }
        yield from numbered(
            [pa.table(columns | {REJECTION: pa.array(spilled, pa.string())})], first + 1
        )
        if len(rows) < ROWS_PER_PARTITION:
            return
        first += len(rows)


def _tidied(batch: pa.Table, dialect: Dialect, file: str) -> pa.Table:
    """An unclosed quote swallows the rows after it, and they would vanish without a word."""
    width, mark = len(dialect.header.names), re.escape(dialect.delimiter)
    whole_row = rf"\n([^\n{mark}]*{mark}){{{min(max(width - 1, 1), 1000)}}}"
    for name in dialect.header.names:
        cells = batch[name]
        if any(b"\n" in stored_bytes(chunk) for chunk in cells.chunks):
            has_swallowed = pc.match_substring_regex(cells, whole_row)
            if pc.any(has_swallowed).as_py():
                row = batch[ROW].filter(has_swallowed)[0].as_py()
                raise SeisgisError("files.unclosed_quote", file=file, row=row)
    return grid.without_furniture(batch, dialect.header)
