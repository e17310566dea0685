"""Sheets as an Excel workbook."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from seisgis.publish.lists.sheet import FONT, PRINT_SCALE_PERCENT, Cell, Sheet, Style, printable

_A4 = 9
_LINE_PT = 14
# Excel's limits
_LONGEST_LINK = 2_079
_TALLEST_ROW_PT = 409


def write_xlsx(path: Path, sheets: Sequence[Sheet]) -> None:
    workbook = xlsxwriter.Workbook(path, {"in_memory": True})
    format_of = cache(lambda style: workbook.add_format(_properties(style)))
    for sheet in sheets:
        page = workbook.add_worksheet(sheet.name)
        _lay_out(page, sheet)
        for row, cells in enumerate(sheet.all_rows()):
            # LibreOffice does not fit the rows of an xlsx file to their text.
            if (lines := sheet.lines_of_text(cells)) > 1:
                page.set_row(row, min(lines * _LINE_PT + 3, _TALLEST_ROW_PT))
            for column, cell in enumerate(cells):
                if cell.value is not None:
                    _write(page, row, column, cell, format_of)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, so that a full disk is known for one


def _lay_out(page: Any, sheet: Sheet) -> None:
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width)
    top = sheet.heading_row
    page.freeze_panes(top + 1, sheet.frozen_columns)
    page.autofilter(top, 0, top + len(sheet.rows), len(sheet.headings) - 1)
    page.hide_gridlines(0)  # they show in print too
    page.set_paper(_A4)
    page.set_landscape()
    page.set_margins(0.4, 0.4, 0.5, 0.6)
    page.set_print_scale(PRINT_SCALE_PERCENT)
    page.print_across()
    page.repeat_rows(top)
    page.repeat_columns(0, sheet.frozen_columns - 1)
    page.set_footer("&L&A&R&P / &N")
    # Ids such as 0012 are text on purpose.
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _write(page: Any, row: int, column: int, cell: Cell, format_of: Callable[[Style], Any]) -> None:
    value, style = cell.value, format_of(cell.style)
    if cell.link and len(cell.link) <= _LONGEST_LINK:
        page.write_url(row, column, f"external:{cell.link}", style)
    if not isinstance(value, str):
        page.write_number(row, column, value, style)
    elif (text := printable(value)).startswith("<r>"):
        # XlsxWriter would take this for its own markup and pass it on unescaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def _properties(style: Style) -> dict[str, Any]:
    properties: dict[str, Any] = {
        "font_name": FONT,
        "font_size": style.size_pt,
        "font_color": style.colour,
        "bold": style.bold,
        "underline": int(style.underline),
        "text_wrap": style.wrap,
        "valign": "vcenter",
    }
    if style.percent:
        properties["num_format"] = "0%"
    elif style.decimals is not None:
        properties["num_format"] = f"#,##0.{'0' * style.decimals}".rstrip(".")
    if style.centred:
        properties["align"] = "center"
    if style.fill:
        properties["bg_color"] = style.fill
    return properties
