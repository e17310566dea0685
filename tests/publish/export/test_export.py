"""The files for a GIS, read back by GDAL, SQLite and an XML parser."""

import json
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import geopandas as gpd
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from defusedxml import ElementTree

import seisgis
from seisgis.publish import palette
from seisgis.publish.export import formats, source
from seisgis.publish.export.formats import export

HOSTILE = '<img src="x"> & ]]> 館'
YARD = shapely.box(121.54, 25.03, 121.5404, 25.0304) - shapely.box(
    121.5401, 25.0301, 121.5402, 25.0302
)
SHAPES = {
    "house": shapely.box(121.541, 25.03, 121.5412, 25.0302),
    "yard": YARD,
    "wings": shapely.box(121.542, 25.03, 121.5422, 25.0302)
    | shapely.box(121.5423, 25.03, 121.5425, 25.0302),
    "gone": shapely.box(121.543, 25.03, 121.5432, 25.0302),
    "dot": shapely.Point(121.544, 25.03),
    "nowhere": None,
}
SUFFIXES = list(formats.WRITERS)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    city = gpd.GeoDataFrame(
        {
            "id": list(SHAPES),
            "name": [HOSTILE, *"乙丙丁戊己"],
            "address": [f"臺北市大安區虛構路{n}號" for n in range(1, 7)],
            "structure": "rc",
            "storeys": 5,
            "year_built": [1970, 2020, None, 1970, 1990, 1980],
            "status": [None, None, None, "demolished", None, None],
            "FID": list("abcdef"),
            "發文字號": "府工字第1號",
        },
        geometry=list(SHAPES.values()),
        crs=4326,
    )
    city.to_file(folder / "city.geojson")
    chosen = {"no_publish": True, "invented": True, "publish_columns": ["FID", "發文字號"]}
    seisgis.screen(folder / "city.geojson", out=folder / "out", **chosen)
    for suffix in SUFFIXES:
        export(folder / "out", folder / f"成果{suffix}")
    return folder / "out"


def assert_shapes_are_the_inventory_s(found):
    assert set(found) == set(SHAPES)
    assert found["nowhere"] is None
    for name, shape in SHAPES.items():
        if shape is not None:
            assert shapely.hausdorff_distance(found[name], shape) < 2e-7
            assert found[name].area == pytest.approx(shape.area, rel=0.01)


def test_the_parquet_file_declares_its_geometry_types(results):
    geo = json.loads(pq.read_metadata(results / "latest/buildings.parquet").metadata[b"geo"])
    assert geo["columns"]["geometry"]["geometry_types"] == ["MultiPolygon", "Point", "Polygon"]


def test_the_geopackage_has_every_building_in_a_layer_of_one_type(results):
    file = results.parent / "成果.gpkg"
    assert dict(pyogrio.list_layers(file)) == {
        **{"footprints": "MultiPolygon", "points": "Point"},
        **{"unplaced": None, "layer_styles": None},
    }
    found = dict.fromkeys(gpd.read_file(file, layer="unplaced")["id"])
    for layer, kind in {"footprints": "MultiPolygon", "points": "Point"}.items():
        rows = gpd.read_file(file, layer=layer)
        assert (rows.crs.to_epsg(), set(rows.geom_type)) == (3826, {kind})
        assert rows["notice"].str.contains("虛構").all()
        found |= dict(zip(rows["id"], rows.to_crs(4326).geometry, strict=True))
    assert_shapes_are_the_inventory_s(found)


def test_the_geopackage_keeps_the_values_and_the_city_s_own_columns(results):
    rows = gpd.read_file(results.parent / "成果.gpkg", layer="footprints").set_index("id")
    stored = gpd.read_parquet(results / "latest/buildings.parquet").set_index("id").loc[rows.index]
    for name in ("name", "risk_class", "score", "發文字號"):
        assert rows[name].tolist() == stored[name].tolist()
    assert rows["FID_given"]["yard"] == "b"
    assert rows["year_built"].isna().to_dict() == {name: name == "wings" for name in rows.index}
    assert rows["colour"]["wings"] == palette.UNKNOWN
    assert rows["colour"]["gone"] == palette.DEMOLISHED


def test_the_geopackage_carries_aliases_and_the_map_s_colours(results):
    with closing(sqlite3.connect(results.parent / "成果.gpkg")) as database:
        styles = dict(
            database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault")
        )
        aliases = dict(database.execute("SELECT column_name, name FROM gpkg_data_columns"))
    assert aliases["storeys"] == "地上層數"
    assert set(styles) == {"footprints", "points", "unplaced"}
    for layer in ("footprints", "points"):
        style = ElementTree.fromstring(styles[layer])
        assert {a.get("field"): a.get("name") for a in style.iter("alias")} == aliases
        for name, colour in palette.RISK_CLASS.items():
            (rule,) = (r for r in style.iter("rule") if f"= '{name}'" in r.get("filter", ""))
            fill = style.find(f".//symbol[@name='{rule.get('symbol')}']//*[@name='color']")
            assert "#" + bytes(map(int, fill.get("value").split(",")[:3])).hex() == colour


def test_geojson_is_in_degrees_and_says_that_it_is_invented(results):
    collection = json.loads((results.parent / "成果.geojson").read_text(encoding="utf-8"))
    assert "虛構" in collection["description"]
    assert_shapes_are_the_inventory_s(
        {
            each["properties"]["id"]: each["geometry"] and shapely.geometry.shape(each["geometry"])
            for each in collection["features"]
        }
    )


def test_a_kmz_has_every_shape_and_keeps_text_as_text(results):
    rows = gpd.read_file(results.parent / "成果.kmz", layer=0)
    assert_shapes_are_the_inventory_s(dict(zip(rows["building_id"], rows.geometry, strict=True)))
    with ZipFile(results.parent / "成果.kmz") as archive:
        kml = ElementTree.fromstring(archive.read("doc.kml"))
    (house,) = (p for p in kml.findall(".//{*}Placemark") if p.findtext("{*}name") == HOSTILE)
    assert "&lt;img" in house.findtext("{*}description")
    assert "虛構" in house.findtext("{*}description")
    assert kml.findtext(".//{*}Style[@id='high']/{*}LineStyle/{*}color") == "ff1f48d9"


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_a_full_disk_leaves_the_earlier_file(results, tmp_path, suffix, share):
    resource = pytest.importorskip("resource")
    (file := tmp_path / f"x{suffix}").write_bytes(b"earlier")
    room = int(share * (results.parent / f"成果{suffix}").stat().st_size)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(seisgis.SeisgisError, match="was not written"):
            export(results, file)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(path, path.read_bytes()) for path in tmp_path.iterdir()] == [(file, b"earlier")]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_interruption_between_row_groups_leaves_nothing(results, tmp_path, suffix, monkeypatch):
    def interrupted(*arguments, whole=source.Source.tables, **options):
        yield from whole(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(source.Source, "tables", interrupted)
    with pytest.raises(KeyboardInterrupt):
        export(results, tmp_path / f"x{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("x.shp", "export.unknown_format"),
        ("city.geojson", "export.is_an_input"),
        ("out/latest/x.gpkg", "saving.in_a_run"),
    ],
)
def test_a_file_that_should_not_be_written_is_refused(results, name, code):
    with pytest.raises(seisgis.SeisgisError) as caught:
        export(results, results.parent / name)
    assert caught.value.code == code
