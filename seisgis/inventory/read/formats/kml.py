"""KML placemarks. GDAL turns Chinese field names into underscores, and leaves out addresses."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import shapely

from seisgis import untrusted
from seisgis.geo.projection import DEGREES
from seisgis.inventory.read import headings
from seisgis.inventory.read.formats.table import SHAPE, RawTable, Reading, from_records, staged

_BALLOON_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.I)
_BALLOON_LINE = re.compile(r"(?:^|>)([^<>:：\n]{1,40})[:：]([^<>\n]*)", re.M)
_UNREADABLE = b"\x01"  # no WKB, so it is reported as any broken shape is


def read(utf8: Path, file: str, reading: Reading) -> RawTable:
    """All folders as one table: in KML they are a way to sort placemarks, not kinds of thing."""
    records, addresses = [], []
    for _, element in untrusted.xml_elements(utf8, file):
        element.tag = element.tag.rpartition("}")[2]
        if element.tag == "Placemark":
            records.append(_record(element, reading))
            addresses.append((element.findtext("address") or "").strip())
            element.clear()
    if any(addresses):
        # My Maps strings several columns together in <address>, so a field of its own is better.
        names = {name: headings.meaning(name) for record in records for name in record}
        own = (name for name, found in names.items() if found and found.field == "address")
        column = next(own, "address")
        for record, address in zip(records, addresses, strict=True):
            record[column] = record.get(column) or address
    return staged("KML", from_records(records, file), reading.work, file, crs=DEGREES)


def _record(placemark: Element, reading: Reading) -> dict[str, Any]:
    description = placemark.findtext("description") or ""
    # ArcGIS writes the attributes as a table in the balloon, and people type them as lines.
    lines = [pair for pair in _BALLOON_LINE.findall(description) if reading.is_heading(pair[0])]
    rows = _BALLOON_ROW.findall(description) + lines
    balloon = [(html.unescape(name), html.unescape(text)) for name, text in rows]
    fields: list[tuple[str, str | None]] = [
        *((data.get("name", ""), data.findtext("value")) for data in placemark.iter("Data")),
        *((data.get("name", ""), data.text) for data in placemark.iter("SimpleData")),
        ("Name", placemark.findtext("name")),
        ("description", description),
        *balloon,
    ]
    record: dict[str, Any] = {}
    for name, text in fields:
        if (name := name.strip()) != SHAPE and not record.get(name):
            record[name] = (text or "").strip() or None
    try:
        shapes = list(_shapes(placemark))
    except (ValueError, shapely.errors.ShapelyError):
        return record | {SHAPE: _UNREADABLE}
    return record | {SHAPE: _as_one(shapes).wkb} if shapes else record


def _shapes(placemark: Element) -> Iterator[shapely.Geometry]:
    for polygon in placemark.iter("Polygon"):
        outer, inner = (
            _vertices(polygon, f"{side}BoundaryIs//coordinates") for side in ("outer", "inner")
        )
        if outer:
            yield shapely.Polygon(outer[0], inner)
        polygon.clear()
    for vertices in _vertices(placemark, ".//coordinates"):
        yield shapely.LineString(vertices) if len(vertices) > 1 else shapely.Point(vertices[0])


def _vertices(element: Element, path: str) -> list[list[tuple[float, float]]]:
    found = []
    for coordinates in element.iterfind(path):
        text = re.sub(" ?, ?", ",", " ".join((coordinates.text or "").split()))
        if vertices := [vertex.split(",")[:2] for vertex in text.split()]:
            found.append([(float(x), float(y)) for x, y in vertices])
    return found


def _as_one(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    """A point beside an outline only anchors its label."""
    alike = [shape for shape in shapes if shape.geom_type == shapes[0].geom_type]
    if len(alike) == 1:
        return alike[0]
    several = {"Polygon": shapely.multipolygons, "Point": shapely.multipoints}
    return several.get(alike[0].geom_type, shapely.multilinestrings)(alike)
