"""Tables in a web page, which is what many government systems export under the name .xls."""

from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from pathlib import Path

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import grid
from seisgis.inventory.read.formats.header import Row, find_header
from seisgis.inventory.read.formats.table import RawTable, Reading
from seisgis.schema import problems

_UNSEEN = ("script", "style", "title", "xml")
_BREAKS = ("br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6")


def read(utf8: Path, file: str, reading: Reading) -> list[RawTable]:
    if utf8.stat().st_size > limits.MOST_ARRAY_BYTES:
        raise SeisgisError("files.too_large", file=file, limit=limits.MOST_ARRAY_BYTES >> 30)
    page = _Page(file)
    try:
        page.feed(utf8.read_text(encoding="utf-8"))
        page.close()
    except AssertionError:  # the parser's answer to a broken <![ section
        raise SeisgisError("files.damaged", file=file) from None
    sheets = _sheets(page.tables, reading)
    if not sheets:
        raise SeisgisError("files.web_page", file=file)
    tables = []
    for position, rows in enumerate(sheets, start=1):
        header = find_header(rows, reading.is_heading)
        body = grid.batched((row for row in rows if row[0] > header.last_row), header)
        tables.append(grid.table_of("HTML", header, body, reading, file, layer=str(position)))
    outside = [grid.skipped_line(number, text) for number, text in page.outside]
    tables[0] = replace(tables[0], problems=problems.combine([tables[0].problems, *outside]))
    return tables


def _sheets(tables: list[list[Row]], reading: Reading) -> list[list[Row]]:
    """A title, a header and each page of rows may be tables of their own, and belong together."""
    sheets: list[list[Row]] = []
    names = None
    for rows in sorted(filter(None, tables)):
        header = find_header(rows, reading.is_heading)
        has_header = header.recognised >= 2
        if not sheets or (has_header and names not in (None, header.names)):
            sheets.append([])
        names = header.names if has_header else names
        sheets[-1] += rows
    return [sorted(rows) for rows in sheets]


@dataclass
class _Table:
    rows: list[Row] = field(default_factory=list)
    cells: list[str] | None = None  # of the open row
    text: list[str] | None = None  # of the open cell
    span: tuple[int, int] = (1, 1)  # its columns and rows
    merged: dict[int, tuple[str, int]] = field(default_factory=dict)  # column -> text, rows left


class _Page(HTMLParser):
    """Any closing tag may be missing. Each row, and each line outside the tables, has a number."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.tables: list[list[Row]] = []
        self.outside: list[tuple[int, str]] = []
        self._open: list[_Table] = []
        self._loose: list[str] = []
        self._unseen: str | None = None
        self._row_count = self._widest = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self._unseen = tag
        elif tag in _BREAKS:
            self._break()
        elif tag == "table":
            self._unseen = None
            self._break()
            self._open.append(_Table())
            if len(self._open) > untrusted.MOST_NESTING:
                raise SeisgisError("files.too_deep", file=self.file, limit=untrusted.MOST_NESTING)
        elif self._open and tag in ("tr", "td", "th"):
            table = self._open[-1]
            self._end_line()
            (self._end_row if tag == "tr" else self._end_cell)(table)
            table.cells = table.cells or []
            if tag != "tr":
                spans = dict(attrs)
                table.text, table.span = [], (_span(spans, "colspan"), _span(spans, "rowspan"))

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = None
        elif tag in _BREAKS:
            self._break()
        elif self._open and tag in ("td", "th"):
            self._end_cell(self._open[-1])
        elif self._open and tag == "tr":
            self._end_row(self._open[-1])
        elif self._open and tag == "table":
            self._end_table()

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            text = self._open[-1].text if self._open else None
            (self._loose if text is None else text).append(data)

    def close(self) -> None:
        super().close()
        if self._open:  # the rows that followed are lost
            raise SeisgisError("files.damaged", file=self.file)
        self._end_line()

    def _break(self) -> None:
        self.handle_data(" ")
        self._end_line()

    def _end_line(self) -> None:
        if text := _joined(self._loose):
            self._row_count += 1
            self.outside.append((self._row_count, text))
        self._loose.clear()

    def _end_cell(self, table: _Table) -> None:
        if table.text is None or table.cells is None:
            return
        while len(table.cells) in table.merged:
            table.cells.append(table.merged[len(table.cells)][0])
        columns, rows = table.span
        for text in [_joined(table.text), *[""] * (columns - 1)]:
            if rows > 1:  # a district merged down over its buildings belongs to each of them
                table.merged[len(table.cells)] = (text, rows)
            table.cells.append(text)
        table.text = None
        limits.check_table(self.file, columns=len(table.cells))

    def _end_row(self, table: _Table) -> None:
        self._end_cell(table)
        if (cells := table.cells) is None:
            return
        for column in range(len(cells), max(table.merged, default=-1) + 1):
            cells.append(table.merged.get(column, ("", 0))[0])
        table.merged = {
            at: (text, left - 1) for at, (text, left) in table.merged.items() if left > 1
        }
        table.cells = None
        self._row_count += 1
        self._widest = max(self._widest, len(cells))
        if self._row_count * self._widest > untrusted.MOST_WORKBOOK_CELLS:
            raise SeisgisError(
                "files.sheet_too_large", file=self.file, rows=self._row_count, columns=self._widest
            )
        if any(cells):
            table.rows.append((self._row_count, cells))

    def _end_table(self) -> None:
        table = self._open.pop()
        self._end_row(table)
        is_in_cell = bool(self._open) and self._open[-1].text is not None
        if is_in_cell and (len(table.rows) == 1 or all(len(row) == 1 for _, row in table.rows)):
            self._row_count -= len(table.rows)  # it only lays out that cell's text
            self.handle_data(" ".join(cell for _, cells in table.rows for cell in cells))
        else:
            self.tables.append(table.rows)


def _joined(pieces: list[str]) -> str:
    return " ".join("".join(pieces).split())


def _span(attributes: dict[str, str | None], name: str) -> int:
    text = (attributes.get(name) or "").strip()
    return max(int(text), 1) if text.isdecimal() and len(text) < 6 else 1
