"""One small neighbourhood, in each of OpenStreetMap's formats."""

import json
import struct
from itertools import pairwise

import pytest
import shapely

from tests.inventory.reading import read, refusal, saved

STEP = 1e-4  # degrees
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0), (5, 0), (5, 3), (2, 3)]
CORNERS += [(3, 1), (4, 1), (4, 2), (3, 2), (7, 7), (8, 8)]
NODES = {n: (121.5 + x * STEP, 25.05 + y * STEP) for n, (x, y) in enumerate(CORNERS, 1)}
WAYS = {1: [1, 2, 3, 4, 1], 2: [5, 6, 7], 3: [5, 8, 7], 4: [9, 10, 11, 12, 9], 5: [1, 5, 13, 1]}
MEMBERS = [(2, "outer"), (3, "outer"), (4, "inner")]
TAGS = {
    "node/13": {"highway": "bus_stop", "name": "試驗站"},
    "node/14": {"building": "yes", "building:levels": "1"},
    "way/1": {"building": "school", "building:levels": "4", "name": "忠孝樓"},
    "way/5": {"amenity": "parking", "building": "no"},
    "relation/1": {"type": "multipolygon", "building": "apartments", "building:levels": "7"},
}


def xml(nodes=NODES):
    def element(kind, number, inside, more=""):
        tags = TAGS.get(f"{kind}/{number}", {}).items()
        inside += "".join(f'<tag k="{key}" v="{text}"/>' for key, text in tags)
        return f'<{kind} id="{number}" {more}>{inside}</{kind}>'

    members = "".join(f'<member type="way" ref="{n}" role="{role}"/>' for n, role in MEMBERS)
    lines = [  # in Overpass's order, with the nodes last
        element("relation", 1, members),
        *(element("way", n, "".join(f'<nd ref="{r}"/>' for r in WAYS[n])) for n in WAYS),
        *(element("node", n, "", f'lon="{x}" lat="{y}"') for n, (x, y) in nodes.items()),
    ]
    return f'<osm version="0.6">{"".join(lines)}</osm>'.encode()


def overpass(**more):
    def point(node):
        return dict(zip(("lon", "lat"), NODES[node], strict=True))

    def line(way):
        return {"geometry": list(map(point, WAYS[way]))}

    members = [{"type": "way", "ref": n, "role": role} | line(n) for n, role in MEMBERS]
    shapes = {"node": point, "way": line, "relation": lambda _: {"members": members}}
    names = [name.split("/") for name in TAGS]
    elements = [
        {"type": kind, "id": int(n), "tags": TAGS[f"{kind}/{n}"]} | shapes[kind](int(n))
        for kind, n in names
    ]
    return json.dumps({"version": 0.6, "elements": elements} | more, indent=1).encode()


def turbo():
    def ring(*nodes):
        return [NODES[n] for n in nodes]

    shapes = [
        *(shapely.Point(NODES[n]) for n in (13, 14)),
        *(shapely.Polygon(ring(*WAYS[n])) for n in (1, 5)),
        shapely.Polygon(ring(5, 6, 7, 8), [ring(*WAYS[4])]),
    ]
    features = [
        {"type": "Feature", "id": name, "properties": {"@id": name} | TAGS[name]}
        | {"geometry": shape.__geo_interface__}
        for name, shape in zip(TAGS, shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def pbf():
    """By the message definitions of the format: fileformat.proto and osmformat.proto."""

    def varint(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varint(n >> 7)

    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        return varint(number << 3 | 2) + varint(len(value)) + value

    def packed(number, values):
        return field(number, b"".join(map(varint, values))) if values else b""

    def deltas(number, values):
        return packed(number, [2 * abs(b - a) - (b < a) for a, b in pairwise([0, *values])])

    def tagged(kind, n):
        tags = TAGS.get(f"{kind}/{n}", {})
        keys, texts = ([words.index(word) for word in each] for each in (tags, tags.values()))
        return field(1, 2 * n if kind == "node" else n) + packed(2, keys) + packed(3, texts)

    def block(kind, content):
        blob = field(1, content)
        header = field(1, kind) + field(3, len(blob))
        return struct.pack(">I", len(header)) + header + blob

    words = ["", "outer", "inner", *(w for t in TAGS.values() for kv in t.items() for w in kv)]
    nodes = [
        field(1, tagged("node", n) + field(8, 2 * round(y * 1e7)) + field(9, 2 * round(x * 1e7)))
        for n, (x, y) in NODES.items()
    ]
    ways = [field(3, tagged("way", n) + deltas(8, refs)) for n, refs in WAYS.items()]
    members = packed(8, [1, 1, 2]) + deltas(9, [2, 3, 4]) + packed(10, [1, 1, 1])
    groups = [nodes, ways, [field(4, tagged("relation", 1) + members)]]
    data = field(1, b"".join(field(1, word.encode()) for word in words))
    data += b"".join(field(2, b"".join(group)) for group in groups)
    return block(b"OSMHeader", field(4, b"OsmSchema-V0.6")) + block(b"OSMData", data)


@pytest.mark.parametrize("content", [xml, overpass, turbo, pbf])
def test_only_buildings_are_buildings(tmp_path, content):
    (tmp_path / "map").write_bytes(content())
    found = read(tmp_path / "map")
    areas = (shapely.area(shapely.from_wkb(found["geometry"])) / STEP**2).round(2)
    assert sorted(zip(found["id"], found["storeys"], found["name"], areas, strict=True)) == [
        ("node/14", 1, None, 0),
        ("relation/1", 7, None, 8),
        ("way/1", 4, "忠孝樓", 1),
    ]
    others = [p for p in found.problems.to_pylist() if p["key"].startswith("files.")]
    assert sorted((p["column"], p["value"]) for p in others) == [
        ("amenity: way/5", "1"),
        ("highway: node/13 試驗站", "1"),
    ]


def test_a_building_cut_by_the_edge_of_the_export_is_kept(tmp_path):
    (tmp_path / "a.osm").write_bytes(xml({n: xy for n, xy in NODES.items() if n != 3}))
    found = read(tmp_path / "a.osm")
    point = shapely.from_wkb(found["geometry"][found["id"].index("way/1")])
    assert shapely.box(*NODES[1], *NODES[3]).contains(point)
    assert found.codes.count("outline_incomplete") == 1


def test_overpass_centres(tmp_path):
    way = {"type": "way", "id": 1, "center": {"lat": 25.05, "lon": 121.5}, "nodes": [1, 2, 3, 1]}
    text = json.dumps({"elements": [way | {"tags": {"building": "yes"}}]})
    assert read(saved(tmp_path / "a.json", text))["geometry"] == [shapely.Point(121.5, 25.05).wkb]


def test_a_result_that_overpass_cut_short(tmp_path):
    (tmp_path / "a.json").write_bytes(overpass(remark="runtime error: Query timed out"))
    assert "incomplete" in refusal(tmp_path / "a.json")


def test_a_map_without_buildings(tmp_path):
    (tmp_path / "a.osm").write_bytes(xml().replace(b'"building"', b'"was:building"'))
    assert "nothing has the tag building" in refusal(tmp_path / "a.osm")


def test_a_download_cut_short(tmp_path):
    (tmp_path / "a.osm.pbf").write_bytes(pbf() + pbf()[:-20])
    assert "damaged or incomplete" in refusal(tmp_path / "a.osm.pbf")
