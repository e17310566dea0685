"""Excel and OpenDocument workbooks: each sheet is a table."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisgis import untrusted
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import grid
from seisgis.inventory.read.formats.header import USUALLY_WITHIN_ROWS, Row, find_header
from seisgis.inventory.read.formats.table import RawTable, Reading

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


def read(path: Path, reading: Reading) -> list[RawTable]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    tables = []
    with untrusted.open_workbook(path) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            is_hidden = about.visible != SheetVisibleEnum.Visible
            if not any(_filled_rows(sheet)) or (is_hidden and sheet.width > limits.MOST_COLUMNS):
                continue
            limits.check_table(path.name, columns=sheet.width)
            header = find_header(_filled_rows(sheet), reading.is_heading)
            rows = (row for row in _filled_rows(sheet) if row[0] > header.last_row)
            wanted = islice(rows, USUALLY_WITHIN_ROWS if is_hidden else None)
            body = grid.batched(_with_merged(wanted, sheet, header.last_row), header)
            facts = {"layer": about.name, "is_hidden": is_hidden}
            tables.append(grid.table_of("workbook", header, body, reading, path.name, **facts))
    return tables


def _filled_rows(sheet: "CalamineSheet") -> Iterator[Row]:
    """Calamine starts at the sheet's first row, but at its first filled column."""
    for number, cells in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
        if cells.count("") < len(cells):
            yield number, list(map(_text, cells))


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


def _with_merged(rows: Iterable[Row], sheet: "CalamineSheet", last_of_header: int) -> Iterator[Row]:
    """A district merged down over its buildings belongs to each of them."""
    first_column = sheet.start[1] if sheet.start else 0
    starts: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if bottom > top >= last_of_header and 0 <= left - first_column < sheet.width:
            starts.setdefault(top + 1, []).append((left - first_column, bottom + 1))
    running: dict[int, tuple[str, int]] = {}  # column -> its text, and the last row that has it
    for number, cells in rows:
        for column, (text, last) in running.items():
            if number <= last:
                cells[column] = text
        running |= {column: (cells[column], last) for column, last in starts.get(number, [])}
        yield number, cells
