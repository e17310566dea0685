"""Formats that other systems export: gzip, GML, dBASE, web pages, nested fields and arcs."""

import gzip
import json
import math
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from tests.inventory.reading import FACTS, POSITIONS, csv_text, footprints, read, refusal, saved

TYPED = Path(__file__).with_name("typed")


@pytest.mark.parametrize("suffix", ["csv", "gpkg", "parquet", "geojsonl"])
def test_gzip_of_any_format(tmp_path, suffix):
    plain = tmp_path / f"a.{suffix}"
    if suffix == "csv":
        saved(plain, csv_text(), "cp950")
    else:
        (footprints().to_parquet if suffix == "parquet" else footprints().to_file)(plain)
    packed = saved(tmp_path / "city" / f"a.{suffix}.gz", "")
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    found = read(packed.parent)
    assert (found.columns(FACTS), found.sources.files) == (FACTS, [packed])
    packed.write_bytes(packed.read_bytes()[:-12])
    assert "damaged" in refusal(packed)


@pytest.mark.parametrize("start", ["", "\x1e"])
def test_lines_of_geojson_with_nested_fields(tmp_path, start):
    point = {"type": "Point", "coordinates": [121.5, 25.05]}
    lines = [
        json.dumps({"type": "Feature", "geometry": point, "properties": {"names": {"primary": n}}})
        for n in "甲乙"
    ]
    path = saved(tmp_path / "a.csv", "".join(f"{start}{line}\r\n" for line in lines))
    assert read(path, column={"name": "names.primary"})["name"] == ["甲", "乙"]


def test_nested_fields_in_parquet(tmp_path):
    rows = [{"地址": "甲路1號", "a": {"b": {"c": 4, "d": 5}, "e": "甲"}}, {"地址": "甲路2號"}]
    pq.write_table(pa.Table.from_pylist(rows), tmp_path / "a.parquet")
    found = read(tmp_path / "a.parquet", column={"storeys": "a.b.d", "name": "a.e"})
    assert (found["storeys"], found["name"]) == ([5, None], ["甲", None])


@pytest.mark.parametrize(("version", "epsg"), [("GML2", 3826), ("GML3", 4326), ("GML3.2", 3828)])
def test_gml(tmp_path, version, epsg):
    frame = footprints().to_crs(epsg)
    frame.to_file(tmp_path / "a.gml", FORMAT=version)
    before = set(tmp_path.iterdir())
    found = read(tmp_path / "a.gml")
    assert (found.columns(FACTS), found.about["crs"]) == (FACTS, f"EPSG:{epsg}")
    assert shapely.from_wkb(found["geometry"][0]).equals_exact(frame.geometry[0], 1e-6)
    assert set(tmp_path.iterdir()) == before


def test_gml_keeps_the_zeros_of_ids(tmp_path):
    footprints().assign(建物編號=["007", "010", "7"]).to_file(tmp_path / "a.gml")
    assert read(tmp_path / "a.gml")["id"] == ["007", "010", "7"]


def test_a_lone_dbf(tmp_path):
    frame = footprints().assign(**POSITIONS).rename(columns={"總樓地板面積": "floor_area"})
    frame.to_file(tmp_path / "a.shp", encoding="cp950")
    assert len(read(tmp_path).rows) == 3
    (tmp_path / "a.shp").unlink()
    assert "a.shp is not beside it" in refusal(tmp_path / "a.dbf")
    (tmp_path / "a.shx").unlink()
    for path in (tmp_path, tmp_path / "a.dbf"):
        assert read(path).columns(FACTS | POSITIONS) == FACTS | POSITIONS


PAGE = """<!DOCTYPE html><html><head><title>匯出</title><style>td {color: red}</style></head>
<h1>建物清冊</h1><script>document.write("<table><tr><td>")</script>
<table><tr><td><TABLE><tr><th rowspan=2>行政區<th rowspan="2">名稱<th colspan=2>樓層數
<tr><th>地下<th>地上</TABLE><table>
<tr><td rowspan=2>新化區<td>甲&amp;乙<br>大樓<td>1<td><b>1</b>2&nbsp;
<tr><td><table><tr><td>丙</table><td><td>3
<tr><td colspan=3>合計<td>15</table></table></html>"""


def test_a_web_page_named_xls(tmp_path):
    found = read(saved(tmp_path / "a.xls", PAGE, "cp950"))
    assert found.columns(["row", "town", "name", "storeys"]) == {
        "row": [4, 5],
        "town": ["新化區"] * 2,
        "name": ["甲&乙 大樓", "丙"],
        "storeys": [12, 3],
    }
    assert found.problems["value"].to_pylist() == ["合計", "建物清冊"]
    assert "incomplete" in refusal(saved(tmp_path / "a.xls", PAGE[:-40]))


MY_MAPS = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>甲</name><address>新化區甲路1號</address>
<ExtendedData><Data name="地上層數"><value>4.0</value></Data></ExtendedData></Placemark>
<Placemark><description><![CDATA[構造: 磚造<br>地上層數：2]]></description><MultiGeometry>
<Point><coordinates>121,25</coordinates></Point><Polygon><outerBoundaryIs><LinearRing>
<coordinates>121, 25,0 121.3,25 121.3,25.3 121,25.3 121,25</coordinates></LinearRing>
</outerBoundaryIs><innerBoundaryIs><LinearRing><coordinates>121.1,25.1 121.2,25.1 121.2,25.2
121.1,25.2</coordinates></LinearRing></innerBoundaryIs></Polygon></MultiGeometry></Placemark>
</Document></kml>"""


def test_my_maps(tmp_path):
    found = read(saved(tmp_path / "a.kml", MY_MAPS))
    assert found.columns(["address", "storeys", "structure"]) == {
        "address": ["新化區甲路1號", None],
        "storeys": [4, 2],
        "structure": [None, "brick"],
    }
    assert shapely.from_wkb(found["geometry"][1]).area == pytest.approx(0.08)


@pytest.mark.parametrize("name", ["curve.gpkg", "curve-hex.csv"])
def test_a_round_building(name):
    areas_m2 = shapely.area(shapely.from_wkb(read(TYPED / name)["geometry"]))
    assert areas_m2 == pytest.approx([400, math.pi * 10**2], rel=0.002)


ARCS = """CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (305000 2770000, 305010 2770010,
305020 2770000), (305020 2770000, 305000 2770000)))"""


def test_arcs_in_wkt(tmp_path):
    found = read(
        saved(tmp_path / "a.csv", csv_text([["wkt"], [ARCS.replace("\n", "")], [ARCS[:50]]]))
    )
    assert shapely.from_wkb(found["geometry"][0]).area == pytest.approx(50 * math.pi, rel=0.002)
    assert found.codes == ["unreadable_shape"]
