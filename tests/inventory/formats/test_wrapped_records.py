"""Lists of records that JSON or XML wraps or groups. Each record is a row, and nothing else is."""

import json

import pytest

from tests.inventory.reading import read, saved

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


def test_json_with_an_array_for_each_district(tmp_path):
    a, b, c = ({"地址": door, "地上層數": door[3]} for door in DOORS)
    document = {"士林區": [a], "links": [{"rel": "self"}], "北投區": [b, c]}
    found = read(saved(tmp_path / "a.json", json.dumps(document)))
    assert (found["address"], found["storeys"]) == (DOORS, [3, 5, 7])
