"""Sheets as an OpenDocument workbook, the format that Taiwan's agencies must exchange.

It is filled in from templates, since the ODF libraries take 40 times as long or more.
"""

import re
import zipfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from xlsxwriter.utility import xl_col_to_name

from seisgis.publish.lists.sheet import FONT, PRINT_SCALE_PERCENT, Cell, Sheet, printable

MEDIA_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
PARTS = ("META-INF/manifest.xml", "styles.xml", "settings.xml", "content.xml")

# ODF collapses white space as HTML does, unless it is spelled out.
_SPACES = re.compile(r"(?<![^ \t]) | $")


def write_ods(path: Path, sheets: Sequence[Sheet]) -> None:
    templates = Environment(
        loader=PackageLoader(__package__, "ods_parts"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    used = (cell.style for sheet in sheets for row in sheet.all_rows() for cell in row)
    styles = {style: f"s{number}" for number, style in enumerate(dict.fromkeys(used))}
    # Most cells repeat, down a column and from sheet to sheet.
    cell_xml: Callable[[Cell], str] = cache(lambda cell: _cell_xml(cell, styles[cell.style]))
    values = {
        "sheets": sheets,
        "styles": styles,
        "row_xml": lambda cells: Markup("".join(map(cell_xml, cells))),
        "column_name": xl_col_to_name,
        "media_type": MEDIA_TYPE,
        "font": FONT,
        "print_scale": PRINT_SCALE_PERCENT,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr("mimetype", MEDIA_TYPE, zipfile.ZIP_STORED)  # first, and not compressed
        for part in PARTS:
            pieces = templates.get_template(Path(part).name).stream(values)
            pieces.enable_buffering(500)
            with package.open(part, "w") as file:
                pieces.dump(file, "utf-8")


def _cell_xml(cell: Cell, style: str) -> str:
    opening = f'<table:table-cell table:style-name="{style}"'
    if cell.value is None:
        return f"{opening}/>"
    if not isinstance(cell.value, str):
        return f'{opening} office:value-type="float" office:value="{cell.value}"/>'
    lines = [_spelled_out(line) for line in printable(cell.value).split("\n")]
    if cell.link:  # ODF counts the workbook itself as a folder
        anchor = f'<text:a xlink:type="simple" xlink:href="../{escape(cell.link)}">'
        lines = [f"{anchor}{line}</text:a>" for line in lines]
    paragraphs = "".join(f"<text:p>{line}</text:p>" for line in lines)
    return f'{opening} office:value-type="string">{paragraphs}</table:table-cell>'


def _spelled_out(line: str) -> str:
    return _SPACES.sub("<text:s/>", str(escape(line))).replace("\t", "<text:tab/>")
