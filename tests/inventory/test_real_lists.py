"""Other people's lists of tagged buildings and shelters. The counts were made apart from this."""

import json
from collections import Counter

import pytest

import seisgis
from tests.inventory.reading import read


@pytest.fixture(scope="module")
def tagged(outside):
    return outside / "inventories" / "tagged-buildings"


@pytest.mark.parametrize(
    ("name", "rows", "without_point"),
    [("danger_building.geojson", 47, 0), ("taipei-yellow-tags-2025.json", 40, 10)],
)
def test_every_yellow_tag_is_kept_with_its_place(tagged, name, rows, without_point):
    assert read(tagged / name)["hazard_tag"] == ["黃單"] * rows
    found = seisgis.screen(tagged / name)
    buildings = found.buildings
    assert len(buildings) == rows
    assert "rejected" not in set(found.problems.severity)
    assert set(buildings.hazard_tag) == {"黃單"}
    assert set(buildings.county) == {"臺北市"}
    assert buildings.address.notna().all()
    assert (buildings.located_by != "geometry").sum() == without_point


def test_the_sea_sand_list_takes_its_tag_from_the_settings(tagged):
    path = tagged / "taipei-sea-sand-public.json"
    found = seisgis.screen(path, file=[{"path": path, "set": {"hazard_tag": "海砂屋"}}])
    listed = json.loads(path.read_text(encoding="utf-8"))["result"]
    towns = dict(zip(found.buildings.name, found.buildings.town, strict=True))
    assert towns == {each["building_name"]: each["district"] for each in listed}
    assert set(found.buildings.hazard_tag) == {"海砂屋"}
    assert Counter(found.buildings.use) == {"essential": 4, "public": 8}
    assert found.problems.empty


@pytest.mark.parametrize(
    ("name", "rows"), [("taichung-shelters", 10_182), ("taipei-daan-shelters.csv", 1_731)]
)
def test_shelters_have_places_and_no_storeys_or_occupants(outside, name, rows):
    found = read(outside / "inventories" / "shelters" / name)
    assert len(found.rows) == rows
    assert all(found["address"])
    assert all(found["x"])
    assert all(22 < y < 26 for y in found["y"])
    assert not {"storeys", "occupants", "year_built"} & set(found.rows.column_names)
    assert not any(each["offers"] for each in found.sources.findings["inputs"])


def test_daan_s_numbers_that_were_used_twice_part_their_buildings(outside):
    found = seisgis.screen(outside / "inventories" / "shelters" / "taipei-daan-shelters.csv")
    assert len(found.buildings) == 1_700 + 16  # numbers, and those at two places over 150 m apart


def test_taichung_s_serial_numbers_merge_nothing(outside):
    buildings = seisgis.screen(outside / "inventories" / "shelters" / "taichung-shelters").buildings
    assert 9_700 < len(buildings) < 10_182
    sources = buildings.source_rows.str.findall(r"([^;:]+):")
    assert sources.map(lambda files: len(set(files))).gt(1).sum() < 10  # a street on a border


def test_daan_s_shelters_say_which_are_homes_and_which_are_public(outside):
    found = read(outside / "inventories" / "shelters" / "taipei-daan-shelters.csv")
    assert Counter(found["use"]) == {"residential": 1_583, None: 148}
    assert found["ownership"].count("public") == 139


def test_lienchiang_s_coordinates_are_offered_from_its_remarks(outside):
    path = outside / "inventories" / "shelters" / "lienchiang-shelters.kml"
    (offer,) = read(path).about["offers"]
    assert offer["column"] == {"coordinates": "備註"}
    found = read(path, column=offer["column"])
    places = zip(found["x"], found["geometry"], strict=True)
    assert sum(bool(x or shape) for x, shape in places) == 67  # two give neither
