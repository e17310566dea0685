"""Excel and OpenDocument workbooks: each visible sheet is a table."""

from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis import untrusted
from seisgis.inventory import limits
from seisgis.inventory.formats import grid
from seisgis.inventory.formats.table import RawTable, Reading, numbered, staged


def read(path: Path, reading: Reading) -> list[RawTable]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    tables = []
    with untrusted.open_workbook(path) as workbook:
        for about in workbook.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            limits.check_table(path.name, columns=sheet.end[1] if sheet.end else 0)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            if any(cell.strip() for row in rows[: grid.HEADER_WITHIN_ROWS] for cell in row):
                header = grid.find_header(rows, reading.is_heading)
                _fill_merged(rows, sheet.merged_cell_ranges or [], header.rows_above_data)
                body = rows[header.rows_above_data :]
                columns = {
                    name: pa.array([row[position] for row in body], pa.string())
                    for position, name in enumerate(header.names)
                }
                batches = numbered([pa.table(columns)], header.rows_above_data + 1)
                tidied = (grid.without_furniture(batch, header) for batch in batches)
                tables.append(staged("workbook", tidied, reading.work, path.name, layer=about.name))
    return tables


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


def _fill_merged(rows: list[list[str]], ranges: list[Any], first_data_row: int) -> None:
    """A district merged down over its buildings belongs to each of them."""
    for (top, left), (bottom, _) in ranges:
        if first_data_row <= top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(row):
                    row[left] = rows[top][left]
