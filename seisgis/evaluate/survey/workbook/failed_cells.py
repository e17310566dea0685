"""Find the cells of a workbook that hold an error, or a formula that was never calculated.

calamine reads both as empty. In an optional column that would pass for "not given", and a
ductility reduction of #DIV/0! would raise a building's capacity without a word. The old
xls format is not searched.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import ParseError, fromstring
from xlsxwriter.utility import xl_cell_to_rowcol

Cells = list[tuple[int, int]]  # row and column, from 0

_ERROR = re.compile(rb'<c r="([A-Z]{1,3}\d+)"[^>]* t="e"')
# A formula that gives empty text has the type "str", and is a blank on purpose.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3}\d+)"(?![^>]* t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def failed_cells(path: Path) -> dict[str, Cells]:
    """By sheet. Call it only on a workbook that has opened safely."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)
    except (zipfile.BadZipFile, KeyError, ValueError, ParseError):
        return {}  # another format


def _in_xlsx(archive: zipfile.ZipFile) -> dict[str, Cells]:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): link.get("Target", "").rpartition("xl/")[2] for link in links}
    return {
        sheet.get("name", ""): _in_sheet(archive.read(f"xl/{files[sheet.get(_LINK)]}"))
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    }


def _in_sheet(xml: bytes) -> Cells:
    found = _ERROR.findall(xml) if b' t="e"' in xml else []
    found += _UNCALCULATED.findall(xml) if b"><f>" in xml or b"><f " in xml else []
    return [xl_cell_to_rowcol(cell.decode("ascii")) for cell in found]


def _in_ods(archive: zipfile.ZipFile) -> dict[str, Cells]:
    xml = archive.read("content.xml")
    if b'value-type="error"' not in xml:
        return {}
    return {
        table.get(f"{_TABLE}name", ""): [
            (top, left)
            for top, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows")
            for left, cell in _numbered(row, "columns")
            if cell.get(_VALUE_TYPE) == "error"
        ]
        for table in fromstring(xml).iter(f"{_TABLE}table")
    }


def _numbered(elements: Iterable[Element], kind: str) -> Iterator[tuple[int, Element]]:
    """One element may stand for a run of equal rows or cells."""
    at = 0
    for element in elements:
        yield at, element
        at += int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
