import json
import pickle
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.formats import layers, parquet, shapefile, table
from seisgis.inventory.read.sources import open_sources
from seisgis.settings import Settings
from tests.inventory.reading import (
    CELLS,
    FACTS,
    HEADER,
    POSITIONS,
    csv_text,
    footprints,
    read,
    refusal,
    saved,
)

SHORT = ["編號", "構造", "樓層數", "竣工日期", "用途", "樓地板面積"]
WRITERS = {
    "a.gpkg": lambda frame, path: frame.to_file(path),
    "a.fgb": lambda frame, path: frame.to_file(path, SPATIAL_INDEX="NO"),
    "a.gdb": lambda frame, path: frame.to_file(path, driver="OpenFileGDB"),
    "a.geojson": lambda frame, path: frame.to_file(path),
    "a.shp": lambda frame, path: frame.to_file(path, encoding="cp950"),
    "a.parquet": lambda frame, path: frame.to_parquet(path),
    "native.parquet": lambda frame, path: frame.to_parquet(path, geometry_encoding="geoarrow"),
}


def areas(found):
    return shapely.area(shapely.from_wkb(found["geometry"])).tolist()


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_same_buildings(tmp_path, name):
    WRITERS[name](footprints(SHORT), tmp_path / name)
    found = read(tmp_path / name)
    assert found.columns(FACTS) == FACTS
    assert (areas(found), found["row"], found.codes) == ([100] * 3, [1, 2, 3], [])
    assert (found.about["crs"], found.about["crs_guessed"]) == ("EPSG:3826", False)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.parquet"])
def test_a_path_with_signs_that_gdal_reads_as_an_address(tmp_path, name):
    WRITERS[name](footprints(SHORT), tmp_path / name)
    folder = tmp_path / "最新! 100% #1;a"
    folder.mkdir()
    for file in tmp_path.glob("a.*"):
        shutil.move(file, folder)
    assert read(folder).columns(FACTS) == FACTS


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.gpkg", {}), ("a.shp", {"encoding": "cp950"}), ("a.fgb", {"SPATIAL_INDEX": "NO"})]
    + [("a.parquet", {"row_group_size": size}) for size in (3, 10, 1000)],
)
def test_workers_read_their_own_parts(tmp_path, monkeypatch, name, options):
    for module in (layers, parquet, shapefile, table):
        monkeypatch.setattr(module, "ROWS_PER_PARTITION", 10)
    ids = [f"甲{number}" for number in range(45)]
    points = shapely.points(305000 + np.arange(45), 2770000)
    frame = gpd.GeoDataFrame({"id": ids}, geometry=points, crs=3826)
    (frame.to_parquet if name == "a.parquet" else frame.to_file)(tmp_path / name, **options)
    parts = open_sources([tmp_path / name], Settings(), tmp_path / "work").parts
    assert [part.rows for part in parts] in ([10, 10, 10, 10, 5], [9] * 5)
    with ThreadPoolExecutor(2) as pool:
        copies = pickle.loads(pickle.dumps(parts))
        tables = list(pool.map(lambda part: read_part(part, Settings())[0], copies))
    rows = [row for each in tables for row in each.to_pylist()]
    assert [(row["id"], row["row"]) for row in rows] == list(zip(ids, range(1, 46), strict=True))
    assert shapely.equals(shapely.from_wkb([row["geometry"] for row in rows]), points).all()


@pytest.mark.parametrize("name", ["a.fgb", "a.gpkg", "a.parquet"])
def test_a_file_cut_short_loses_no_building_in_silence(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](footprints(), path)
    path.write_bytes(path.read_bytes()[: -5000 if name == "a.gpkg" else -100])
    assert "damaged or incomplete" in refusal(path)


def test_a_geopackage_whose_key_is_the_id(tmp_path):
    footprints().drop(columns="建物編號").assign(id=[7, 30, 500]).to_file(
        tmp_path / "a.gpkg", FID="id"
    )
    assert read(tmp_path / "a.gpkg")["id"] == ["7", "30", "500"]


def test_only_the_layer_of_buildings_is_read(tmp_path):
    path = tmp_path / "a.gpkg"
    footprints()[["geometry"]].assign(VILLNAME="甲里").to_file(path, layer="villages")
    footprints()[["geometry"]].to_file(path, layer="outlines")
    assert "villages, outlines" in refusal(path)
    footprints().to_file(path, layer="buildings")
    found = read(path)
    assert (found["id"], found.codes) == (FACTS["id"], ["layer_skipped"] * 2)


def test_a_geopackage_cannot_stand_for_another_file(tmp_path):
    footprints().to_file(tmp_path / "a.gpkg")
    other = saved(tmp_path / "other.csv", "地址\n甲路1號\n")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [sql])
    assert "refers to other files" in refusal(tmp_path / "a.gpkg")


class TestShapefile:
    @pytest.fixture
    def shp(self, tmp_path):
        path = tmp_path / "建物" / "a.shp"
        path.parent.mkdir()
        footprints(SHORT).to_file(path, encoding="cp950")
        return path

    def test_without_cpg_and_prj(self, shp):
        shp.with_suffix(".cpg").unlink()
        shp.with_suffix(".prj").unlink()
        found = read(shp)
        assert found.columns(FACTS) == FACTS
        assert (found.about["crs"], found.about["crs_guessed"]) == ("EPSG:3826", True)
        assert sorted(file.suffix for file in found.sources.files) == [".dbf", ".shp", ".shx"]

    def test_with_a_wrong_cpg(self, shp):
        saved(shp.with_suffix(".cpg"), "UTF-8")
        assert read(shp).columns(FACTS) == FACTS

    def test_zipped_or_named_by_all_its_files(self, shp, tmp_path):
        archive = shutil.make_archive(tmp_path / "b", "zip", tmp_path, "建物")
        found = read(tmp_path / archive)
        assert (found.columns(FACTS), found["file"][0]) == (FACTS, "b.zip/a.shp")
        assert found.sources.files == [tmp_path / "b.zip"]
        assert read(*shp.parent.iterdir()).columns(FACTS) == FACTS

    def test_names_cut_in_mid_character(self, tmp_path):
        footprints(["id", "A", "B", "C", "D", "E"]).to_file(tmp_path / "a.shp")
        dbf = bytearray((tmp_path / "a.dbf").read_bytes())
        for position, name in enumerate(HEADER[1:6], start=2):
            dbf[32 * position : 32 * position + 10] = name.encode()[:10]
        (tmp_path / "a.dbf").write_bytes(dbf)
        found = read(tmp_path / "a.shp")
        assert found.columns(FACTS) == FACTS
        assert found.codes == ["name_cut"] * 5

    def test_a_deleted_record_is_accounted_for(self, shp):
        dbf = shp.with_suffix(".dbf")
        dbf.write_bytes(dbf.read_bytes().replace(b" 007", b"*007"))
        found = read(shp)
        assert (found["row"], found["id"], found.codes) == (
            [2, 3],
            FACTS["id"][1:],
            ["deleted_record"],
        )

    @pytest.mark.parametrize("suffix", [".shp", ".dbf"])
    def test_cut_short(self, shp, suffix):
        shp.with_suffix(suffix).write_bytes(shp.with_suffix(suffix).read_bytes()[:-40])
        assert "damaged or incomplete" in refusal(shp)

    def test_without_its_table(self, shp):
        shp.with_suffix(".dbf").unlink()
        assert "a.dbf is not beside it" in refusal(shp)


class TestJson:
    RECORDS = tuple(dict(zip(HEADER, row, strict=True)) for row in CELLS)
    FEATURES = tuple(json.loads(footprints().to_json())["features"])

    @pytest.mark.parametrize(
        "text",
        [
            json.dumps(RECORDS),
            json.dumps({"success": True, "result": {"records": RECORDS}}),
            "\n".join(map(json.dumps, RECORDS)),
            json.dumps(FEATURES),
            "\n".join(map(json.dumps, FEATURES)),
            json.dumps({"features": FEATURES, "type": "FeatureCollection"}, ensure_ascii=False),
        ],
        ids=["records", "wrapped", "lines", "features", "lines of features", "collection"],
    )
    def test_layouts(self, tmp_path, text):
        assert read(saved(tmp_path / "a.json", text, "cp950")).columns(FACTS) == FACTS

    def test_no_feature_is_passed_over(self, tmp_path):
        point = {"type": "Point", "coordinates": ["305000.5", "2770000"]}
        first, second, third = self.FEATURES
        for features, x in (
            ([first | {"type": "feature"}, second, third], 305045),
            ([first, second, third | {"geometry": point}], 305000.5),
        ):
            found = read(saved(tmp_path / "a.json", json.dumps(features)))
            assert found.columns(FACTS) == FACTS
            assert shapely.from_wkb(found["geometry"][2]).centroid.x == x

    def test_a_column_may_mix_numbers_and_text(self, tmp_path):
        records = [{"town": "新化區", "storeys": value} for value in (7, "十二層", None, 3.0, True)]
        assert read(saved(tmp_path / "a.json", json.dumps(records)))["storeys"] == [
            7,
            12,
            None,
            3,
            None,
        ]

    @pytest.mark.parametrize(
        ("ids", "kept"), [(["0", "1", "2"], False), ([1, 2, 3], False), ([17, 5, 9], True)]
    )
    def test_a_features_id_counts_unless_it_numbers_the_rows(self, tmp_path, ids, kept):
        features = [
            f | {"id": id, "properties": {}} for f, id in zip(self.FEATURES, ids, strict=True)
        ]
        found = read(saved(tmp_path / "a.json", json.dumps(features)))
        assert found.rows.to_pydict().get("id") == (list(map(str, ids)) if kept else None)

    @pytest.mark.parametrize("records", [RECORDS, FEATURES])
    def test_cut_short(self, tmp_path, records):
        text = json.dumps(records, indent=1)[:-30]
        assert "not valid JSON at line" in refusal(saved(tmp_path / "a.json", text))


class TestKml:
    def test_attributes(self, tmp_path):
        footprints().to_crs(4326).to_file(tmp_path / "a.kml", driver="KML")
        found = read(tmp_path / "a.kml")
        assert found.columns(FACTS) == FACTS
        assert shapely.from_wkb(found["geometry"][0]).geom_type == "Polygon"

    def test_folders_and_a_table_in_the_balloon(self, tmp_path):
        folders = [
            f"<Folder><name>{n}</name><Placemark id='ID_0'><name>第{n}棟</name>"
            "<description><![CDATA["
            f"<table><tr><td>構造</td><td>{structure}</td></tr></table>]]></description>"
            f"<Point><coordinates>{x},25.04,0</coordinates></Point></Placemark></Folder>"
            for n, structure, x in zip((1, 2), ("RC造", "磚造"), POSITIONS["x"], strict=False)
        ]
        text = f"<kml><Document>{''.join(folders)}</Document></kml>"
        found = read(saved(tmp_path / "a.kml", text))
        assert (found["name"], found["structure"]) == (["第1棟", "第2棟"], ["rc", "brick"])
        assert "id" not in found.rows.column_names


@pytest.mark.parametrize("encoding", [None, "PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_repeated_text_in_parquet_reads_as_it_does_from_a_csv(tmp_path, encoding):
    header, rows = [*HEADER, "names.primary"], [[*row, f"{row[0]}館"] for row in CELLS]
    rows = [row for row in rows for _ in range(40)]  # so each row group has other labels
    columns = {name: [row[at] or None for row in rows] for at, name in enumerate(HEADER)}
    nested = pa.table(columns | {"names": [{"primary": row[-1]} for row in rows]})
    stored_as = {"use_dictionary": not encoding, "column_encoding": encoding}
    pq.write_table(nested, tmp_path / "a.parquet", row_group_size=50, **stored_as)
    found = read(tmp_path / "a.parquet")
    expected = read(saved(tmp_path / "a.csv", csv_text([header, *rows])))
    names = [*FACTS, *POSITIONS, "name"]
    assert found.columns(names) == expected.columns(names)
