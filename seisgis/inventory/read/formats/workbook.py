"""Excel and OpenDocument workbooks: each visible sheet is a table."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from seisgis import untrusted
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import grid
from seisgis.inventory.read.formats.table import ROW, RawTable, Reading, staged

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

Row = tuple[int, list[str]]  # its number on the sheet, and its cells


def read(path: Path, reading: Reading) -> list[RawTable]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    tables = []
    with untrusted.open_workbook(path) as workbook:
        for about in workbook.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            limits.check_table(path.name, columns=sheet.width)
            if top := list(islice(_filled_rows(sheet), grid.HEADER_WITHIN_ROWS)):
                header = grid.find_header([cells for _, cells in top], reading.is_heading)
                body = islice(_filled_rows(sheet), header.rows_above_data, None)
                last_of_header, _ = top[header.rows_above_data - 1]
                batches = _batches(_with_merged(body, sheet, last_of_header), header)
                tables.append(
                    staged("workbook", batches, reading.work, path.name, layer=about.name)
                )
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


def _batches(rows: Iterator[Row], header: grid.Header) -> Iterator[pa.Table]:
    while True:
        batch = list(islice(rows, ROWS_PER_PARTITION))
        columns = {
            name: pa.array([cells[position] for _, cells in batch], pa.string())
            for position, name in enumerate(header.names)
        }
        numbers = pa.array([number for number, _ in batch], pa.int64())
        yield grid.without_furniture(pa.table(columns | {ROW: numbers}), header)
        if len(batch) < ROWS_PER_PARTITION:
            return
