"""Each kind of XML to its reader. Use permits and other lists of records are read here."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.read.formats import html_tables, kml, layers, osm, osm_elements, permits
from seisgis.inventory.read.formats.table import RawTable, Reading, decoded, from_records, staged

_HEAD_CHARACTERS = 1 << 16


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
    return [staged("XML", from_records(_records(utf8, file), file), reading.work, file)]


def _records(utf8: Path, file: str) -> list[dict[str, str]]:
    records = []
    for depth, element in untrusted.xml_elements(utf8, file):
        if depth == 1:
            if len(element) or element.attrib:
                cells = _cells(element)
                records.append(
                    permits.as_record(cells) if permits.is_permit(cells) else _joined(cells)
                )
            element.clear()
    return records


def _cells(record: Element) -> dict[str, list[str]]:
    cells: dict[str, list[str]] = {}
    for tag, text in _leaves(record):
        cells.setdefault(tag.rpartition("}")[2], []).append(text.strip())
    return cells


def _leaves(record: Element) -> Iterator[tuple[str, str]]:
    yield from record.attrib.items()
    for element in record.iter():
        if element is not record and not len(element):
            yield element.tag, element.text or ""


def _joined(cells: dict[str, list[str]]) -> dict[str, str]:
    return {name: "；".join(dict.fromkeys(filter(None, texts))) for name, texts in cells.items()}
