"""A plain sheet with its headings in the first row, as a mail merge and an import want them."""

import io
import math
from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from seisgis.publish import palette
from seisgis.publish.lists.book import width_in_digits

_TO_FILL = "#fff7d6"
_LINE_PT, _TALLEST_ROW_PT = 15, 405
_SPARE_ROWS = 200  # for buildings that the reader adds


class Column(NamedTuple):
    heading: str
    width: int
    cells: Sequence[object] | None = None  # None is for the reader to fill in
    allowed: dict[str, Any] | None = None  # XlsxWriter's data validation


def write_sheet(
    path: Path, name: str, columns: Sequence[Column], footer: str = "", made: date | None = None
) -> None:
    """With the day it is `made`, the same cells give the same bytes."""
    rows, saved = len(columns[0].cells or ()), io.BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        if made:
            book.set_properties({"created": datetime.combine(made, time())})
        sheet = book.add_worksheet(name)
        plain = {"border": 1, "border_color": palette.MUTED, "valign": "vcenter", "text_wrap": True}
        head = book.add_format(
            plain | {"bold": True, "bg_color": palette.ACCENT, "font_color": palette.PAPER}
        )
        # As text, or Excel would make 115/3/2 and 0012 into something else when they are edited.
        given = book.add_format(plain | {"num_format": "@"})
        blank = book.add_format(plain | {"num_format": "@", "bg_color": _TO_FILL})
        spare = book.add_format({"num_format": "@"})
        number = book.add_format(plain | {"bg_color": _TO_FILL})
        for at, column in enumerate(columns):
            sheet.write_string(0, at, column.heading, head)
            is_number = (column.allowed or {}).get("validate") == "decimal"
            sheet.set_column(at, at, column.width, None if is_number else spare)
            style = given if column.cells else number if is_number else blank
            for row, cell in enumerate(column.cells or [None] * rows, 1):
                if cell is None:
                    sheet.write_blank(row, at, None, style)
                else:
                    sheet.write_string(row, at, str(cell), style)
            if column.allowed:
                sheet.data_validation(1, at, rows + _SPARE_ROWS, at, column.allowed)
        for row in range(rows):  # LibreOffice would print wrapped text over the next rows
            full = max(width_in_digits(str(c.cells[row])) / c.width for c in columns if c.cells)
            if full > 1:
                sheet.set_row(row + 1, min(_LINE_PT * math.ceil(full), _TALLEST_ROW_PT))
        if any(column.cells is None for column in columns):
            sheet.autofilter(0, 0, rows, len(columns) - 1)
        sheet.freeze_panes(1, 1)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header("&L&F")
        sheet.set_footer(f"&L{footer}&R&P / &N")
    path.write_bytes(saved.getvalue())
