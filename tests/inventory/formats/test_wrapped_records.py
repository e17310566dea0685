"""Lists of records that JSON or XML wraps or groups. Each record is a row, and nothing else is."""

import json

import pytest
import shapely

from tests.inventory.reading import read, refusal, saved

DOORS = ["試驗路3號", "試驗路5號", "試驗路7號"]
A, B, C = (f"<b><地址>{door}</地址><地上層數>{door[3]}</地上層數></b>" for door in DOORS)
SCHEMA = '<xs:schema id="Set" xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element/></xs:schema>'


@pytest.mark.parametrize(
    "content",
    [
        f"<items>{A}{B}{C}</items>",
        f"<body><items>{A}{B}{C}</items><totalCount>3</totalCount></body>",
        f'<group name="甲">{A}{B}</group><group name="乙">{C}</group>',
        f"{SCHEMA}{A}{B}{C}",
        "<list>"
        + "".join(f'<b 地址="{door}" 地上層數="{door[3]}"/>' for door in DOORS)
        + "</list>",
    ],
    ids=["wrapped", "twice", "grouped", "after a schema", "attributes"],
)
def test_xml(tmp_path, content):
    found = read(saved(tmp_path / "a.xml", f"<root>{content}</root>"))
    assert (found["address"], found["storeys"], found.codes) == (DOORS, [3, 5, 7], [])


def test_a_group_gives_its_district_to_each_record(tmp_path):
    text = f'<root><g 行政區="士林區">{A}{B}</g><g 行政區="北投區">{C}</g></root>'
    assert read(saved(tmp_path / "a.xml", text))["town"] == ["士林區", "士林區", "北投區"]


def test_a_building_that_lists_its_doors_is_one_row(tmp_path):
    doors = "".join(f"<door><地址>{door}</地址></door>" for door in DOORS)
    found = read(saved(tmp_path / "a.xml", f"<root><b><地上層數>4</地上層數>{doors}</b></root>"))
    assert (found["address"], found["storeys"]) == (["；".join(DOORS)], [4])


@pytest.mark.parametrize(
    "inner", ['<owner id="P" name="某某"/>', "<photo><url>a</url></photo>" * 2], ids=["one", "two"]
)
def test_a_building_with_only_a_name_and_a_district_is_no_group(tmp_path, inner):
    text = f"<root><b><name>甲樓</name><行政區>士林區</行政區>{inner}</b></root>"
    found = read(saved(tmp_path / "a.xml", text))
    assert found["name"] == ["甲樓"] and "id" not in found.rows.column_names


def test_wrapped_buildings_with_only_an_id_and_a_district(tmp_path):
    records = [{"id": id, "行政區": "士林區"} for id in "AB"]
    elements = "".join(f'<b id="{id}" 行政區="士林區"/>' for id in "AB")
    in_xml = saved(tmp_path / "a.xml", f"<root><items>{elements}</items></root>")
    in_json = saved(tmp_path / "a.json", json.dumps([{"page": 1, "items": records}]))
    assert read(in_xml)["id"] == read(in_json)["id"] == ["A", "B"]


def test_a_list_of_owners_beside_the_buildings_is_none_of_them(tmp_path):
    buildings = [{"id": door[3], "name": "甲樓", "地址": door, "地上層數": 4} for door in DOORS]
    document = {"buildings": buildings, "owners": [{"id": "3", "name": "某某"}]}
    assert read(saved(tmp_path / "a.json", json.dumps(document)))["name"] == ["甲樓"] * 3


def test_json_with_an_array_for_each_page(tmp_path):
    a, b, c = ({"地址": door} for door in DOORS)
    assert read(saved(tmp_path / "a.json", json.dumps([[a, b], [], [c]])))["address"] == DOORS


def test_json_with_an_array_for_each_district(tmp_path):
    a, b, c = ({"地址": door, "地上層數": door[3]} for door in DOORS)
    document = {"士林區": [a], "links": [{"rel": "self"}], "北投區": [b, c]}
    found = read(saved(tmp_path / "a.json", json.dumps(document)))
    assert (found["address"], found["storeys"]) == (DOORS, [3, 5, 7])


def test_json_with_a_record_for_each_district(tmp_path):
    a, b, c = ({"地址": door, "地上層數": door[3]} for door in DOORS)
    document = [{"行政區": "士林區", "items": [a, b]}, {"行政區": "北投區", "items": [c]}]
    found = read(saved(tmp_path / "a.json", json.dumps(document)))
    assert (found["town"], found["storeys"]) == (["士林區", "士林區", "北投區"], [3, 5, 7])


@pytest.mark.parametrize(
    "building",
    [
        {"地址": DOORS[0], "floors": [{"用途": "店舖"}, {"用途": "住宅"}]},
        {"name": "甲", "doors": [{"lon": 121.5, "lat": 25}, {"lon": 121.6, "lat": 25}]},
        {"行政區": "士林區", "owners": [{"name": "甲"}, {"name": "乙"}]},
        {"行政區": "士林區", "owners": [{"id": "P", "name": "甲"}, {"id": "Q", "name": "乙"}]},
    ],
)
def test_a_building_in_json_is_one_row_whatever_it_lists(tmp_path, building):
    assert len(read(saved(tmp_path / "a.json", json.dumps([building]))).rows) == 1


def feature(storeys, position=(121.5, 25)):
    point = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "properties": {"storeys": storeys}, "geometry": point}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


F, G, H = map(feature, (3, 5, 7))


@pytest.mark.parametrize(
    "lines",
    [
        [[collection(F, G), collection(), collection(H)]],
        [[collection(F), collection(G), collection(H)]],
        [[collection(F, G, H)]],
        [collection(F, G), collection(H)],
        [[F, collection(G, H)]],
        [collection(collection(F, G), collection(H))],
        [[{"page": 1, "data": collection(F, G)}, {"page": 2, "data": collection(H)}]],
    ],
    ids=["array", "of one feature each", "one", "lines", "mixed", "nested", "wrapped"],
)
def test_the_features_of_several_collections(tmp_path, lines):
    found = read(saved(tmp_path / "a.json", "\n".join(map(json.dumps, lines))))
    assert (found["storeys"], found["row"], found.codes) == ([3, 5, 7], [1, 2, 3], [])
    assert set(shapely.from_wkb(found["geometry"])) == {shapely.Point(121.5, 25)}


@pytest.mark.parametrize(
    "document",
    [
        {"data": [F, G, H]},
        {"features": [F, G, H]},
        {"result": {"data": collection(F, G, H)}},
        [[F, G], [H]],
        {"士林區": [F], "links": [{"rel": "self"}], "北投區": [G, H]},
        [{"page": 1, "items": [F, G]}, {"page": 2, "items": [H]}],
    ],
    ids=["wrapped", "no type", "twice", "arrays", "by district", "pages"],
)
def test_features_that_are_wrapped_or_grouped(tmp_path, document):
    found = read(saved(tmp_path / "a.json", json.dumps(document)))
    assert (found["storeys"], found["row"], found.codes) == ([3, 5, 7], [1, 2, 3], [])
    assert set(shapely.from_wkb(found["geometry"])) == {shapely.Point(121.5, 25)}


def test_a_record_that_holds_a_feature_keeps_its_own_facts(tmp_path):
    document = [{"地址": DOORS[0], "地上層數": 4, "shape": F}]
    assert read(saved(tmp_path / "a.json", json.dumps(document)))["storeys"] == [4]


@pytest.mark.parametrize(
    ("ids", "kept"),
    [((1, 2, 1), False), ((0, 1, 2), False), ((1, 2, 3), False), ((71, 9, 33), True)],
)
def test_only_ids_that_count_the_features_are_dropped(tmp_path, ids, kept):
    a, b, c = (F | {"id": id} for id in ids)
    found = read(saved(tmp_path / "a.json", json.dumps([collection(a, b), collection(c)])))
    assert found.rows.to_pydict().get("id") == ([*map(str, ids)] if kept else None)


def test_each_collection_keeps_its_own_system(tmp_path):
    twd67 = {"type": "name", "properties": {"name": "EPSG:3828"}}
    document = [collection(F), collection(feature(5, (305000, 2770000)), crs=twd67)]
    found = read(saved(tmp_path / "a.json", json.dumps(document)))
    assert [each["crs"] for each in found.sources.findings["inputs"]] == ["EPSG:4326", "EPSG:3828"]


def test_row_numbers_that_start_again_in_each_collection_are_no_ids(tmp_path):
    document = [collection(F | {"id": "0"}, G | {"id": "1"})] * 2 + [collection(H | {"id": "A"})]
    assert read(saved(tmp_path / "a.json", json.dumps(document)))["id"] == [None] * 4 + ["A"]


def test_collections_that_are_all_empty(tmp_path):
    assert "no list of records" in refusal(saved(tmp_path / "a.json", json.dumps([collection()])))


@pytest.mark.parametrize(
    "inner",
    [
        '<地上層數>4</地上層數><pos lon="121.5" lat="25.1"/>',
        '<地上層數 value="4"/><pos lon="121.5" lat="25.1"/><gate lon="121.6" lat="25.2"/>',
        '<about 地上層數="4"><pos lon="121.5" lat="25.1"/></about>',
        '<地上層數>4</地上層數><wing 地上層數="2"/><pos lon="121.5" lat="25.1"/>',
    ],
    ids=["position", "two positions", "deeper", "the record's own counts"],
)
def test_the_attributes_of_inner_elements(tmp_path, inner):
    found = read(saved(tmp_path / "a.xml", f'<root><b id="A">{inner}</b></root>'))
    assert (found["storeys"], found["x"], found["y"], found.codes) == ([4], [121.5], [25.1], [])


def test_an_attribute_that_is_of_its_element_is_read_only_if_chosen(tmp_path):
    inner = '<owner id="7" name="某某"/><tax year="2020"/><地址 use="郵寄">試驗路3號</地址>'
    path = saved(tmp_path / "a.xml", f"<root><b>{inner}</b></root>")
    assert not {"id", "name", "year_built", "use"} & set(read(path).rows.column_names)
    assert read(path, column={"id": "owner.id"})["id"] == ["7"]
