"""Sheets as an OpenDocument workbook, the format that Taiwan's agencies must exchange.

It is filled in from templates, since the ODF libraries take 40 times as long or more.
"""

import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from seisgis.publish.lists.book import Book, escaped, fill_part
from seisgis.publish.lists.sheet import Cell

MEDIA_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
# ODF collapses white space as HTML does, unless it is spelled out.
_SPACES = re.compile(r"(?<![^ \t\n]) | $", re.MULTILINE)


def write_ods(path: Path, book: Book) -> None:
    tables = book.rows_xml(lambda cell: _cell_xml(cell, book.styles[cell.style]))
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as package:
        package.writestr("mimetype", MEDIA_TYPE, ZIP_STORED)  # first, and not compressed
        for part in ("META-INF/manifest.xml", "styles.xml", "settings.xml", "content.xml"):
            template = f"ods/{Path(part).name}"
            fill_part(package, part, template, book=book, tables=tables, media_type=MEDIA_TYPE)


def _cell_xml(cell: Cell, style: int) -> str:
    opening = f'<table:table-cell table:style-name="s{style}"'
    if cell.value is None:
        return f"{opening}/>"
    if not isinstance(cell.value, str):
        return f'{opening} office:value-type="float" office:value="{cell.value}"/>'
    lines = _SPACES.sub("<text:s/>", escaped(cell.value)).replace("\t", "<text:tab/>").split("\n")
    if cell.link:  # ODF counts the workbook itself as a folder
        anchor = f'<text:a xlink:type="simple" xlink:href="../{escaped(cell.link)}">'
        lines = [f"{anchor}{line}</text:a>" for line in lines]
    paragraphs = "</text:p><text:p>".join(lines)
    return f'{opening} office:value-type="string"><text:p>{paragraphs}</text:p></table:table-cell>'
