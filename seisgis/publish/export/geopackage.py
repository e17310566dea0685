"""A GeoPackage that opens already coloured, with its fields and codes in Chinese."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.geo import wkb
from seisgis.geo.projection import METRES
from seisgis.publish import palette
from seisgis.publish.export.gdal import write_layer
from seisgis.publish.export.source import COLOURS, LEGEND, WORDS, Source
from seisgis.publish.templating import templates
from seisgis.schema.columns import COLUMNS
from seisgis.wording import subject

_GEOMETRY_TYPES = {"footprints": "MultiPolygon", "points": "Point", "unplaced": None}
_ALIAS = "GDAL:OGR:alternative_name"
# Older readers warn of every later version, and nothing here needs one.
_VERSION = {"VERSION": "1.2"}


def write(source: Source, path: Path) -> None:
    styles = []
    for layer in (name for name, count in source.layers.items() if count):
        geometry_type = _GEOMETRY_TYPES[layer]
        spatial = {"geometry_name": "geometry", "geometry_type": geometry_type, "crs": METRES}
        schema = write_layer(
            path,
            _tables(source, layer),
            driver="GPKG",
            layer=layer,
            dataset_options=_VERSION,
            layer_options={
                "IDENTIFIER": WORDS(f"export.layer.{layer}"),
                "DESCRIPTION": source.description,
            },
            **(spatial if geometry_type else {}),
        )
        styles.append(_style(source, layer, [n for n in schema.names if n != "geometry"]))
    write_layer(path, iter([pa.Table.from_pylist(styles)]), driver="GPKG", layer="layer_styles")
    _check(path, source.layers)


def _tables(source: Source, layer: str) -> Iterator[pa.Table]:
    for table in source.tables(METRES, layer):
        if layer == "footprints":
            table = arrays.with_columns(table, geometry=_in_parts(wkb.binary(table["geometry"])))
        elif layer == "unplaced":
            table = table.drop_columns("geometry")
        aliases = _aliases(table.column_names)
        fields = [
            field.with_metadata({_ALIAS: aliases[field.name]}) if field.name in aliases else field
            for field in table.schema
        ]
        yield pa.Table.from_arrays(table.columns, schema=pa.schema(fields))


def _in_parts(shapes: pa.BinaryArray) -> pa.BinaryArray:
    """Each polygon as a multipolygon of one part. ArcGIS shows no layer of mixed types."""
    wrapped = pc.binary_replace_slice(shapes, 0, 0, b"\x01\x06\x00\x00\x00\x01\x00\x00\x00")
    return pc.if_else(pc.equal(pc.binary_slice(shapes, 0, 2), b"\x01\x06"), shapes, wrapped)


def _aliases(names: list[str]) -> dict[str, str]:
    """The city's own columns have none: their names are its own words."""
    own = subject("export", WORDS.lang)["alias"]
    known = [name for name in names if name in own or (name in COLUMNS and name != "geometry")]
    return {name: own.get(name) or WORDS.headings(name)[0] for name in known}


def _style(source: Source, layer: str, fields: list[str]) -> dict[str, object]:
    """A row of the table in which QGIS looks for a layer's default style."""
    qml = (
        templates("export/parts")
        .get_template("style.qml")
        .render(
            layer=layer,
            source=source,
            legend=LEGEND,
            colours={name: _rgba(colour) for name, colour in COLOURS.items()},
            ink=_rgba(palette.INK),
            hatch=_rgba(palette.HATCH),
            aliases=_aliases(fields),
            labels={
                name: {code: WORDS.term(name, code) for code in column.labels}
                for name, column in COLUMNS.items()
                if column.labels and name in fields
            },
        )
    )
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": layer,
        "f_geometry_column": "geom" if _GEOMETRY_TYPES[layer] else "",
        "styleName": WORDS("columns.risk_class"),
        "styleQML": qml,
        "styleSLD": "",
        "useAsDefault": True,
        "description": source.title,
        "owner": "",
        "ui": "",
        "update_time": source.manifest["created"],
    }


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour.removeprefix("#") + "ff")))


def _check(path: Path, layers: dict[str, int]) -> None:
    """GDAL commits and indexes as it closes the file, and pyogrio does not hear if that fails."""
    counted = {layer: count for layer, count in layers.items() if count}
    indexes = {f"rtree_{n}_geom_rowid": count for n, count in counted.items() if _GEOMETRY_TYPES[n]}
    try:
        with closing(sqlite3.connect(path)) as database:
            for table, count in (counted | indexes | {"layer_styles": len(counted)}).items():
                if database.execute(f"SELECT count(*) FROM {table}").fetchone() != (count,):
                    raise OSError(f"{table} is incomplete")
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
