"""CSV and its kin. Arrow reads a regular file; one with uneven rows takes the slower way."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import util
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv

from seisgis import untrusted
from seisgis.engine.arrays import stored_bytes
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import grid
from seisgis.inventory.read.formats.header import USUALLY_WITHIN_ROWS, Header, Row, find_header
from seisgis.inventory.read.formats.table import RawTable, Reading, decoding_problems, numbered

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
    header: Header
    is_padded: bool  # a space follows each delimiter, even before a quote


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    facts = {"encoding": decoder.encoding, "problems": decoding_problems(decoder, path)}
    try:
        dialect = _sniff(utf8, reading, path.name)
        header = dialect.header
        if dialect.delimiter.isascii() and not dialect.is_padded:
            try:
                with pa.OSFile(str(utf8)) as source:
                    body = _checked(_regular_rows(source, dialect), utf8, dialect, path.name)
                    return [grid.table_of("CSV", header, body, reading, path.name, **facts)]
            except pa.ArrowInvalid:
                pass
        _check_quotes(utf8, dialect, path.name)
        with _records(utf8, dialect.delimiter) as rows:
            body = grid.batched(islice(rows, header.last_row, None), header)
            return [grid.table_of("CSV", header, body, reading, path.name, **facts)]
    except csv.Error:
        raise SeisgisError(
            "files.line_too_long", file=path.name, limit=limits.MOST_LINE_BYTES >> 20
        ) from None
    finally:
        utf8.unlink(missing_ok=True)


@contextmanager
def _lines(utf8: Path) -> Iterator[Iterator[str]]:
    """No generator owns the file: Windows cannot delete what a suspended one holds open."""
    with utf8.open(encoding="utf-8", newline="") as file:
        yield map(_within_limit, iter(lambda: file.readline(limits.MOST_LINE_BYTES + 1), ""))


def _within_limit(line: str) -> str:
    if len(line) > limits.MOST_LINE_BYTES:
        raise csv.Error
    return line.removesuffix("\x1a")


@contextmanager
def _records(utf8: Path, delimiter: str) -> Iterator[Iterator[Row]]:
    with _lines(utf8) as lines:
        yield enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), start=1)


def _sniff(utf8: Path, reading: Reading, file: str) -> Dialect:
    """The delimiter under which most headings are known; failing that, which gives even rows."""

    def merit(delimiter: str) -> tuple[int, int]:
        with _records(utf8, delimiter) as records:
            rows = list(islice(_narrowed(records), USUALLY_WITHIN_ROWS))
        if not any(cell.strip() for _, cells in rows for cell in cells):
            raise SeisgisError("files.empty", file=file)
        header = find_header(rows, reading.is_heading)
        width, count = Counter(len(cells) for _, cells in rows if cells).most_common(1)[0]
        return header.recognised, count if width == len(header.names) > 1 else 0

    delimiter = max(_DELIMITERS, key=merit)
    with _records(utf8, delimiter) as records:
        header = find_header(_narrowed(records), reading.is_heading)
    with utf8.open(encoding="utf-8") as text:
        return Dialect(delimiter, header, is_padded=f'{delimiter} "' in text.read(1 << 16))


def _narrowed(rows: Iterable[Row]) -> Iterator[Row]:
    return ((number, cells[: limits.MOST_COLUMNS + 1]) for number, cells in rows)


def _regular_rows(source: pa.NativeFile, dialect: Dialect) -> Iterator[pa.Table]:
    names, skipped = dialect.header.names, dialect.header.last_row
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


def _checked(
    batches: Iterable[pa.Table], utf8: Path, dialect: Dialect, file: str
) -> Iterator[pa.Table]:
    """Only a file in which some cell runs over a line's end needs its quotes checked."""
    header = dialect.header
    top = "".join(chain(*header.lines, *(cells for _, cells in header.above)))
    has_breaks = "\n" in top or "\r" in top
    for batch in batches:
        texts = (stored_bytes(chunk) for name in header.names for chunk in batch[name].chunks)
        has_breaks = has_breaks or any(b"\n" in text or b"\r" in text for text in texts)
        yield batch
    if has_breaks:
        _check_quotes(utf8, dialect, file)


def _check_quotes(utf8: Path, dialect: Dialect, file: str) -> None:
    """An unclosed quote swallows the rows after it, and they would vanish without a word."""
    taken: list[str] = []

    def noted(lines: Iterable[str]) -> Iterator[str]:
        for line in chain(lines, [""]):  # a row takes this last one only if its quote is open
            taken.append(line)
            yield line

    with _lines(utf8) as lines:
        records = csv.reader(noted(lines), delimiter=dialect.delimiter, skipinitialspace=True)
        for row, cells in enumerate(records, start=1):
            if len(taken) > 1 and _has_swallowed(taken, cells, dialect):
                raise SeisgisError("files.unclosed_quote", file=file, row=row)
            taken.clear()


def _has_swallowed(lines: list[str], cells: list[str], dialect: Dialect) -> bool:
    """Whether a row of several lines is several rows, rather than one with a long remark."""
    mark = dialect.delimiter
    if not lines[-1]:
        return any(sign in cells[-1].strip() for sign in (mark, "\n", "\r"))
    marks, whole = [line.count(mark) for line in lines], max(len(dialect.header.names) - 1, 1)
    most, second = sorted(marks, reverse=True)[:2]
    nearly = whole - 1 if whole > 3 else whole  # a typed row may lack its last cell
    if (most >= whole and second >= nearly) or max(marks[1:-1], default=0) >= whole:
        return True
    try:  # the quote that opens another row's cell has closed this one
        list(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        return any(mark in cell and ("\n" in cell or "\r" in cell) for cell in cells)
    return False
