"""A KMZ for Google Earth, with a short balloon for each building.

GDAL is no help here: its KML driver cannot fill a shape, and LIBKML holds the city in memory.
"""

from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Ints
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES
from seisgis.publish.export.source import COLOURS, LEGEND, WORDS, Source, legend_entry
from seisgis.publish.templating import templates
from seisgis.schema.columns import COLUMNS
from seisgis.text.csv_output import end_to_end

_IN_BALLOON = (
    *("id", "name", "address", "town", "village", "risk_class", "basis", "grade", "hazard_tag"),
    *("action", "status", "structure", "storeys", "year_built"),
)
# KML has an `id` of its own, which hides one in the data.
_AS_DATA = {"building_id": "id", "rank": "rank", "risk_class": "risk_class", "action": "action"}
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"


def write(source: Source, path: Path) -> None:
    head = templates("export/parts").get_template("head.kml")
    notice = WORDS("credits.notice.invented" if source.is_invented else "credits.notice.internal")
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        with archive.open("doc.kml", "w", force_zip64=sum(source.layers.values()) > 5e5) as kml:
            kml.write(head.render(source=source, legend=LEGEND, colours=COLOURS).encode("utf-8"))
            for table in source.tables(DEGREES, columns=_IN_BALLOON):
                kml.write(end_to_end(_placemarks(table, notice)))
            kml.write(b"</Document></kml>\n")
        archive.write(Path(__file__).with_name("parts") / "dot.png", "dot.png")


def _placemarks(table: pa.Table, notice: str) -> pa.StringArray:
    text = partial(arrays.texts, table)
    # A balloon is HTML inside XML, so what it quotes is escaped twice.
    lines = (_joined(WORDS(f"columns.{n}"), "：", _shown(table, n), "<br>") for n in _IN_BALLOON)
    data = (
        _joined(f'<Data name="{name}"><value>', _escaped(text(column)), "</value></Data>")
        for name, column in _AS_DATA.items()
    )
    return _present(
        "<Placemark><name>",
        _escaped(pc.coalesce(text("name"), text("address"), text("id"))),
        "</name><description>",
        _escaped(_present(*lines, notice)),
        "</description><styleUrl>#",
        pa.array(LEGEND).take(legend_entry(table)),
        "</styleUrl><ExtendedData>",
        *data,
        "</ExtendedData>",
        _geometries(wkb.binary(table["geometry"])),
        "</Placemark>\n",
    )


def _shown(table: pa.Table, name: str) -> pa.StringArray:
    values = arrays.texts(table, name)
    if COLUMNS[name].labels:
        values = arrays.map_distinct(values, partial(WORDS.term, name), pa.string())
    return _escaped(values)


def _geometries(shapes: pa.BinaryArray) -> pa.StringArray:
    """Null for a building that has none."""
    rings = wkb.rings(shapes)
    side = pc.if_else(rings.is_hole, "innerBoundaryIs>", "outerBoundaryIs>")
    outlines = _joined(
        pc.if_else(rings.is_hole, "<", "<Polygon><"),
        side,
        "<LinearRing><coordinates>",
        _in_runs(_vertices(rings.xy), rings.starts, " "),
        "</coordinates></LinearRing></",
        side,
        # The first ring is no hole, so the last one closes its polygon too.
        pc.if_else(np.roll(rings.is_hole, -1), "", "</Polygon>"),
    )
    firsts = np.searchsorted(rings.owner, np.arange(len(shapes) + 1))
    polygons = _joined("<MultiGeometry>", _in_runs(outlines, firsts, ""), "</MultiGeometry>")
    polygons = pc.if_else(np.diff(firsts) > 0, polygons, None)
    is_point = wkb.is_plain_point(shapes)
    places = _vertices(wkb.plain_points(shapes.filter(is_point)))
    points = _joined("<Point><coordinates>", places, "</coordinates></Point>")
    return pc.replace_with_mask(polygons, is_point, points)


def _vertices(xy: Floats) -> pa.StringArray:
    lon, lat = (pa.array(axis).cast(pa.string()) for axis in np.round(xy, 7).T)
    return _joined(lon, ",", lat)


def _in_runs(pieces: pa.StringArray, starts: Ints, between: str) -> pa.StringArray:
    return pc.binary_join(pa.ListArray.from_arrays(starts.astype(np.int32), pieces), between)


def _joined(*pieces: pa.StringArray | str) -> pa.StringArray:
    """Null where any piece is."""
    return pc.binary_join_element_wise(*pieces, "")


def _present(*pieces: pa.StringArray | str) -> pa.StringArray:
    return pc.binary_join_element_wise(*pieces, "", null_handling="replace")


def _escaped(text: pa.StringArray) -> pa.StringArray:
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        text = pc.replace_substring(text, character, entity)
    return pc.replace_substring_regex(text, _NOT_IN_XML, " ")
