"""Sheets as an Excel workbook, filled in from templates at a fraction of XlsxWriter's cost."""

import html
import re
from itertools import count
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from seisgis.publish.lists.book import Book, escaped, fill_part
from seisgis.publish.lists.sheet import Cell, Sheet

_HIGHEST_ROW_PT = 409  # Excel's limit
# Excel would read _x0041_ as an escaped "A".
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9a-fA-F]{4}_)")
_PARTS = {
    "[Content_Types].xml": "types.xml",
    "_rels/.rels": "package.rels",
    "xl/workbook.xml": "workbook.xml",
    "xl/_rels/workbook.xml.rels": "workbook.rels",
    "xl/styles.xml": "styles.xml",
    "xl/sharedStrings.xml": "strings.xml",
}


def write_xlsx(path: Path, book: Book) -> None:
    strings: dict[str, int] = {}

    def cell_xml(cell: Cell) -> str:
        style = book.styles[cell.style]
        if isinstance(cell.value, str):
            return f'<c s="{style}" t="s"><v>{strings.setdefault(cell.value, len(strings))}</v></c>'
        return "<c/>" if cell.value is None else f'<c s="{style}"><v>{cell.value}</v></c>'

    tables = book.rows_xml(cell_xml)
    texts = [_LIKE_AN_ESCAPE.sub("_x005F_", escaped(text)) for text in strings]
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as package:
        for part, template in _PARTS.items():
            fill_part(package, part, f"xlsx/{template}", book=book, texts=texts)
        for number, (sheet, rows) in enumerate(zip(book.sheets, tables, strict=True), 1):
            name, links = f"sheet{number}.xml", _links(book, sheet)
            numbered = list(zip(count(1), _heights_pt(book, sheet), rows, strict=False))
            values = {"book": book, "sheet": sheet, "numbered_rows": numbered, "links": links}
            fill_part(package, f"xl/worksheets/{name}", "xlsx/sheet.xml", **values)
            if links:
                fill_part(package, f"xl/worksheets/_rels/{name}.rels", "xlsx/sheet.rels", **values)


def _heights_pt(book: Book, sheet: Sheet) -> list[int]:
    """Zero for the usual. LibreOffice does not fit the rows of an xlsx file to their text."""
    return [min(14 * n + 3, _HIGHEST_ROW_PT) if n > 1 else 0 for n in book.lines_of_text(sheet)]


def _links(book: Book, sheet: Sheet) -> list[tuple[object, ...]]:
    """The number, row, column, file and fragment of each, ready for XML."""
    return [
        (number, row + 1, column, *map(html.escape, str(link).partition("#")[::2]))
        for number, (row, column, link) in enumerate(book.links(sheet), 1)
    ]
