"""Limits, and files that point beyond themselves: only ever at this test's own files and server."""

import gzip
import json
import struct
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest
import shapely
import xlsxwriter

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from tests.inventory.formats.test_dxf import drawing, outline
from tests.inventory.reading import csv_text, footprints, read, refusal, saved

POINT = {
    "type": "Feature",
    "properties": {},
    "geometry": {"type": "Point", "coordinates": [121.5, 25]},
}


@pytest.fixture
def address():
    """A loopback address that must never be asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a"
        server.shutdown()
    assert asked == []


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    "root", ["kml", "Datas", "osm", 'c xmlns:gml="http://www.opengis.net/gml"']
)
def test_xml_entities_are_refused(tmp_path, address, root):
    for target in (saved(tmp_path / "other.txt", "text").as_uri(), address):
        text = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{target}">]>'
        text += f"<{root}><Data><地址>&e;</地址></Data></{root.split()[0]}>"
        assert "refers to other files" in refusal(saved(tmp_path / "a.xml", text))


@pytest.mark.parametrize("name", ["a.vrt", "a.shp", "a.gpkg", "a.geojson"])
def test_a_virtual_layer_is_refused_under_any_name(tmp_path, address, name):
    for target in (saved(tmp_path / "other.csv", csv_text()), f"/vsicurl/{address}.csv"):
        layer = f'<OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        path = saved(tmp_path / name, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        assert "refers to other files" in refusal(path)
        with pytest.raises(SeisgisError, match="not a map layer"):
            untrusted.read_layers(path, tmp_path / "work")


@pytest.mark.parametrize("key", ['"crs"', '"CRS"', '"\\u0063rs"'])
def test_a_linked_coordinate_system_is_not_fetched(tmp_path, address, key):
    link = json.dumps({"type": "link", "properties": {"href": address, "type": "proj4"}})
    text = f'{{"type": "FeatureCollection", {key}: {link}, "features": [{json.dumps(POINT)}]}}'
    assert "refers to other files" in refusal(saved(tmp_path / "a.json", text))


def test_a_network_link_in_kml_is_not_followed(tmp_path, address):
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    point = "<Point><coordinates>121.5,25</coordinates></Point>"
    mark = f"<Placemark><styleUrl>{address}#s</styleUrl>{point}</Placemark>"
    assert (
        len(read(saved(tmp_path / "a.kml", f"<kml><Document>{link}{mark}</Document></kml>")).rows)
        == 1
    )


def test_an_address_is_not_a_file(tmp_path, address):
    assert "does not exist" in refusal(type(tmp_path)(f"/vsicurl/{address}.gpkg"))


@pytest.mark.parametrize("member", ["../a.csv", "..\\a.csv", "{folder}/a.csv", "C:a.csv"])
def test_an_archive_cannot_write_outside_its_folder(tmp_path, member):
    path = zipped(tmp_path / "a.zip", {member.format(folder=tmp_path): csv_text()})
    with pytest.raises(SeisgisError, match="leads outside"):
        untrusted.unpack(path, tmp_path / "work")
    assert not list(tmp_path.rglob("*.csv"))


def test_names_in_an_archive_from_windows(tmp_path):
    path = zipped(tmp_path / "a.zip", {"XXXX.csv": csv_text()})
    path.write_bytes(path.read_bytes().replace(b"XXXX", "清冊".encode("cp950")))
    assert read(path)["file"][0] == "a.zip/清冊.csv"


def test_an_archive_of_filler_is_not_unpacked(tmp_path):
    assert "would unpack to 80 MB" in refusal(
        zipped(tmp_path / "a.zip", {"a.csv": bytes(80 << 20)})
    )


def test_archives_inside_archives(tmp_path):
    path = saved(tmp_path / "a.csv", csv_text())
    for level in range(3):
        assert len(read(path).rows) == 3
        path = zipped(tmp_path / f"{level}.zip", {path.name: path.read_bytes()})
    assert "nested" in refusal(path)


def test_archives_inside_an_archive_share_its_allowance(tmp_path):
    inner = zipped(tmp_path / "inner.zip", {"a.csv": bytes(30 << 20)}).read_bytes()
    assert "would unpack" in refusal(
        zipped(tmp_path / "a.zip", {f"{n}.zip": inner for n in range(3)})
    )


def test_a_far_off_cell_does_not_exhaust_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "地址")
        sheet.write("XFD1048576", "x")
    assert "1,048,576 rows by 16,384 columns" in refusal(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "text",
    ["[" * 100_000, '{"a":' * 200 + "1" + "}" * 200, "<a>" * 100_000],
    ids=["arrays", "objects", "xml"],
)
def test_deep_nesting(tmp_path, text):
    assert "nested more than 64" in refusal(saved(tmp_path / "a.txt", text))


def test_deeply_nested_wkt_is_a_problem_of_its_row(tmp_path):
    shape = "GEOMETRYCOLLECTION(" * 50_000 + "POINT(121.5 25)" + ")" * 50_000
    assert read(saved(tmp_path / "a.csv", f"wkt\n{shape}\n")).codes == ["unreadable_shape"]


def test_deeply_nested_wkb_is_a_problem_of_its_row():
    circles = shapely.MultiPolygon(
        [shapely.Point(305000 + 30 * n, 2770000).buffer(9) for n in range(99)]
    )
    collection = struct.pack("<BII", 1, 7, 2) + shapely.Point(121.5, 25, 3).wkb
    shapes = [
        collection * 100_000,
        shapely.to_wkb(shapely.force_3d(circles), byte_order=0, flavor="iso"),
    ]
    found = read(pd.DataFrame({"geometry": shapes}))
    assert (found["geometry"], found.codes) == ([None, shapes[1]], ["unreadable_shape"])


def test_repeated_cells_in_ods_do_not_exhaust_memory(tmp_path):
    row = '<table:table-row table:number-rows-repeated="90000">'
    cell = '<table:table-cell office:value-type="string" table:number-columns-repeated="1000">'
    assert "90,000 rows by 1,000" in refusal(
        zipped(tmp_path / "a.ods", {"content.xml": row + cell})
    )


@pytest.mark.parametrize(
    ("module", "limit", "expected"),
    [
        (untrusted.files, "MOST_FILE_BYTES", "larger than the limit"),
        (limits, "MOST_ROWS", "limit of 2 rows"),
        (limits, "MOST_COLUMNS", "more than 2 columns"),
        (limits, "MOST_VERTICES", "row 1: the shape has more than 2 vertices"),
    ],
)
def test_limits(tmp_path, monkeypatch, module, limit, expected):
    footprints().to_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr(module, limit, 2)
    assert expected in refusal(tmp_path / "a.parquet")


def test_reference_layers_are_read_from_an_archive(tmp_path):
    footprints(["編號", "構造", "層", "年", "用", "面"]).to_file(
        tmp_path / "f.shp", encoding="cp950"
    )
    members = {
        file.name: file.read_bytes() for file in tmp_path.glob("f.*") if file.suffix != ".cpg"
    }
    (layer,) = untrusted.read_layers(
        zipped(tmp_path / "a.zip", members), tmp_path / "work"
    ).values()
    assert layer.fields["構造"][0] == "鋼筋混凝土造"
    assert shapely.area(layer.shapes).tolist() == [100] * 3


def test_gml_follows_no_schema_or_link(tmp_path, address):
    other = saved(tmp_path / "other.gml", '<c xmlns:gml="a"><n gml:id="x">別處</n></c>')
    saved(tmp_path / "a.gfs", "<GMLFeatureClassList/>")
    schema = f"{address}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=b"
    point = f'<gml:Point srsName="{address}"><gml:pos>121.5 25</gml:pos></gml:Point>'
    members = "".join(
        f'<wfs:member><b><name xlink:href="{target}#x"/>'
        f"<層數>3</層數><g>{point}</g></b></wfs:member>"
        for target in (address, other)
    )
    spaces = 'xmlns:gml="http://www.opengis.net/gml" xmlns:wfs="http://www.opengis.net/wfs"'
    root = f'<wfs:FeatureCollection {spaces} xsi:schemaLocation="a {schema}">'
    found = read(saved(tmp_path / "a.gml", f"{root}{members}</wfs:FeatureCollection>"))
    assert found["storeys"] == [3, 3]
    assert "別處" not in str(found.rows.to_pylist())


def test_a_web_page_loads_nothing(tmp_path, address):
    page = f'<html><link href="{address}"><table><tr><td>地址<tr><td>甲路1號<img src="{address}">'
    assert read(saved(tmp_path / "a.xls", page + "</table>"))["address"] == ["甲路1號"]


def test_a_drawing_includes_no_other(tmp_path, address):
    other = saved(tmp_path / "other.dxf", drawing(outline(20)))
    for target in (other, f"/vsicurl/{address}.dxf"):
        source = f"<OGRVRTLayer name='entities'><SrcDataSource>{target}</SrcDataSource>"
        comment = f"999\n<OGRVRTDataSource>{source}</OGRVRTLayer></OGRVRTDataSource>\n"
        block = f"0\nBLOCK\n2\nX\n70\n4\n1\n{target}\n0\nENDBLK\n"
        text = comment + drawing(outline(0), "0\nINSERT\n2\nX\n10\n0\n20\n0\n", blocks=block)
        found = read(saved(tmp_path / "a.dxf", text))
        assert (len(found.rows), found.codes[0]) == (1, "blocks_folded")


def test_a_block_repeated_without_end(tmp_path):
    block = f"0\nBLOCK\n2\nX\n{outline(0)}0\nENDBLK\n"
    text = drawing("0\nINSERT\n2\nX\n70\n30000\n71\n30000\n", blocks=block)
    assert "past the limit" in refusal(saved(tmp_path / "a.dxf", text))


def test_gzip_has_the_limits_of_an_archive(tmp_path):
    filler = gzip.compress(bytes(10 << 20))
    (tmp_path / "a.csv.gz").write_bytes(filler * 7)
    assert "would unpack" in refusal(tmp_path / "a.csv.gz")
    members = {f"{n}.csv.gz": filler for n in range(7)}
    assert "would unpack" in refusal(zipped(tmp_path / "a.zip", members))
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(gzip.compress(filler)))
    assert "nested" in refusal(tmp_path / "a.csv.gz")


def test_merged_cells_in_a_web_page_do_not_exhaust_memory(tmp_path):
    assert "2,000 columns" in refusal(
        saved(tmp_path / "a.xls", "<table><td colspan=99999></table>")
    )


def test_layers_of_one_name_in_several_folders_are_all_read(tmp_path):
    for county in ("north", "south"):
        (tmp_path / county).mkdir()
        for suffix in ("shp", "gpkg"):
            footprints()[["geometry"]].assign(county=county).to_file(
                tmp_path / county / f"zones.{suffix}"
            )
    members = {f"{f.parent.name}/{f.name}": f.read_bytes() for f in tmp_path.glob("*/zones.*")}
    layers = untrusted.read_layers(zipped(tmp_path / "a.zip", members), tmp_path / "work")
    assert [layer.fields["county"][0] for layer in layers.values()] == ["north", "south"]
