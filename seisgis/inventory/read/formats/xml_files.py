"""Each kind of XML to its reader. Use permits and other lists of records are read here."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.read import headings
from seisgis.inventory.read.formats import html_tables, kml, layers, osm, osm_elements, permits
from seisgis.inventory.read.formats.permits import Cells
from seisgis.inventory.read.formats.table import RawTable, Reading, decoded, from_records, staged

_HEAD_CHARACTERS = 1 << 16
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}schema"  # which .NET writes before the records


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    tables = _tables(utf8, path.name, reading)
    utf8.unlink()
    return decoded(tables, decoder, path)


def _tables(utf8: Path, file: str, reading: Reading) -> list[RawTable]:
    with utf8.open(encoding="utf-8") as text:
        head = text.read(_HEAD_CHARACTERS)
    if re.search(r"<(\w+:)?kml\b", head):
        return [kml.read(utf8, file, reading)]
    if re.search(r"<OGR\w+DataSource|<VRTDataset", head, re.I):
        raise SeisgisError("files.refers_outside", file=file)
    if re.search(r"<osm[\s>]", head):
        features = osm_elements.features(osm_elements.from_xml(utf8, file), file)
        return [osm.table_of(features, file, reading)]
    if re.search(r"""xmlns(:\w+)?=["']http://www.opengis.net/gml""", head):
        return layers.read_gml(utf8, file, reading)
    if re.search(r"<(ss:)?Workbook\b", head):
        raise SeisgisError("files.web_page", file=file)
    # A DataSet of .NET calls each of its records <Table>.
    if re.search(r"<html\b|<table\b", head, re.I) and re.search(r"<(html|t[rdh])\b", head, re.I):
        return html_tables.read(utf8, file, reading)
    records = _records(utf8, file, reading)
    return [staged("XML", from_records(records, file), reading.work, file)]


def _records(utf8: Path, file: str, reading: Reading) -> list[dict[str, str]]:
    records = []
    for depth, element in untrusted.xml_elements(utf8, file):
        if depth == 1:
            if (len(element) or element.attrib) and element.tag != _SCHEMA:
                records += [
                    permits.as_record(cells) if permits.is_permit(cells) else _joined(cells)
                    for cells in _unwrapped(element, reading)
                ]
            element.clear()
    return records


def _unwrapped(element: Element, reading: Reading) -> list[Cells]:
    """One record, unless the element only wraps a list of them. Each then gets what it says."""
    inner = [child for child in element if _has_fields(child)]
    if len({child.tag for child in inner}) == 1:
        plain = ((child.tag, child.text or "") for child in element if not _has_fields(child))
        own = _cells([*element.attrib.items(), *plain])
        if not reading.is_a_building(own):
            records = [cells for child in inner for cells in _unwrapped(child, reading)]
            if reading.wraps(own, set().union(*records)):
                return [own | cells for cells in records]
    return [_cells(_leaves(element))]


def _has_fields(element: Element) -> bool:
    return bool(len(element) or (element.attrib and not (element.text or "").strip()))


def _cells(leaves: Iterable[tuple[str, str]]) -> Cells:
    cells: Cells = {}
    for tag, text in leaves:
        cells.setdefault(_local(tag), []).append(text.strip())
    return cells


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _leaves(record: Element) -> Iterator[tuple[str, str]]:
    """An inner element's attribute goes by its name if that is plain and free, else by both."""
    _, *inner = record.iter()
    leaves = [(each.tag, each.text or each.get("value", "")) for each in inner if not len(each)]
    yield from (own := [*record.attrib.items(), *leaves])
    holders = {_local(name): "" for name, _ in own}
    for element in inner:
        for name, text in element.attrib.items():
            tag, name = _local(element.tag), _local(name)
            is_plain = _has_fields(element) and _speaks_for_itself(name)
            holds_name = is_plain and holders.setdefault(name, tag) == tag
            yield name if holds_name else f"{tag}.{name}", text


def _speaks_for_itself(attribute: str) -> bool:
    """An id, a name or a year is that of its element, as in <owner name="…"/>."""
    meaning = headings.meaning(attribute)
    return meaning is not None and not meaning.is_vague and meaning.field not in ("id", "name")


def _joined(cells: Cells) -> dict[str, str]:
    return {name: "；".join(dict.fromkeys(filter(None, texts))) for name, texts in cells.items()}
