"""Find the formulas of an xlsx workbook that were never calculated.

calamine reads them as empty. In an optional column that would pass for "not given", and a lost
ductility reduction would raise a building's capacity without a word.
"""

import re
import zipfile
from pathlib import Path

from defusedxml.ElementTree import ParseError, fromstring
from xlsxwriter.utility import xl_cell_to_rowcol

Cells = list[tuple[int, int]]  # row and column, from 0

# A formula that gives empty text has the type "str", and is a blank on purpose.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3}\d+)"(?![^>]* t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def uncalculated(path: Path) -> dict[str, Cells]:
    """By sheet. Call it only on a workbook that has opened safely."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _in_xlsx(archive)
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
    found = _UNCALCULATED.findall(xml) if b"><f>" in xml or b"><f " in xml else []
    return [xl_cell_to_rowcol(cell.decode("ascii")) for cell in found]
