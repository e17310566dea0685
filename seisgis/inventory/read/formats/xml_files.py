"""KML, use permits (使用執照), and other XML with one element for each record."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import pyarrow as pa

from seisgis import untrusted
from seisgis.engine.arrays import map_distinct
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import permits
from seisgis.inventory.read.formats.layers import layers_of
from seisgis.inventory.read.formats.table import (
    SHAPE,
    RawTable,
    Reading,
    decoding_problems,
    numbered,
    staged,
)
from seisgis.inventory.read.values.cells import as_text

# GDAL gives every placemark these. Its id is only an anchor within the file.
_KML_DISPLAY = {
    "id",
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
    "snippet",
}
_BALLOON_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.I)


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    found = decoding_problems(decoder, path)
    with utf8.open(encoding="utf-8") as file:
        head = file.read(8192)
    if re.search(r"<(html|table|Workbook)\b", head, re.I) and not re.search(r"<(\w+:)?kml\b", head):
        raise SeisgisError("files.web_page", file=path.name)
    if re.search(r"<OGR\w+DataSource|<VRTDataset", head, re.I):
        raise SeisgisError("files.refers_outside", file=path.name)
    if re.search(r"<(\w+:)?kml\b", head):
        table = _kml(utf8, path.name, reading)
    else:
        table = staged("XML", numbered([_records(utf8, path.name)]), reading.work, path.name)
    utf8.unlink()
    return [replace(table, encoding=decoder.encoding, problems=found)]


def _kml(utf8: Path, file: str, reading: Reading) -> RawTable:
    """All folders as one table: in KML they are a way to sort placemarks, not kinds of thing."""
    source = untrusted.gdal_source(utf8, reading.work, file=file)
    batches = [
        _placemarks(batch)
        for layer in layers_of(source, file)
        for batch in layer.batches(None, ROWS_PER_PARTITION)
    ]
    whole = pa.concat_tables(batches, promote_options="default") if batches else pa.table({})
    return staged("KML", numbered([whole]), reading.work, file, crs="EPSG:4326")


def _placemarks(batch: pa.Table) -> pa.Table:
    columns = {
        name: cells if name == SHAPE else as_text(cells)
        for name, cells in zip(batch.column_names, batch.columns, strict=True)
        if name not in _KML_DISPLAY
    }
    description = columns.get("description", columns.get("Description"))
    if description is not None:  # ArcGIS writes the attributes as a table in the balloon
        kind = pa.map_(pa.string(), pa.string())
        pairs = map_distinct(description, _balloon, kind)
        for name in pairs.keys.unique().to_pylist()[: limits.MOST_COLUMNS]:
            columns.setdefault(name, pa.compute.map_lookup(pairs, name, "first"))
    return pa.table(columns)


def _balloon(text: str) -> list[tuple[str, str]]:
    return [
        (html.unescape(name).strip(), html.unescape(value))
        for name, value in _BALLOON_ROW.findall(text)
    ]


def _records(utf8: Path, file: str) -> pa.Table:
    records = []
    for depth, element in untrusted.xml_elements(utf8, file):
        if depth == 1:
            if len(element) or element.attrib:
                cells = _cells(element)
                records.append(
                    permits.as_record(cells) if permits.is_permit(cells) else _joined(cells)
                )
            element.clear()
    if not records:
        raise SeisgisError("files.no_records", file=file)
    names = list({name: None for record in records for name in record})
    limits.check_table(file, rows=len(records), columns=len(names))
    return pa.table(
        {name: pa.array([record.get(name) for record in records], pa.string()) for name in names}
    )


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
