"""Other people's published inventories. The counts were made apart from this program."""

from collections import Counter

import pytest

from tests.inventory.reading import read


@pytest.fixture(scope="module")
def inventories(outside):
    return outside / "inventories"


@pytest.mark.parametrize(
    ("name", "rows", "rejected", "crs"),
    [
        ("taipei-footprints", 19_878, {}, "EPSG:4326"),
        ("taipei-ages/housing_age.csv", 110_515, {}, "EPSG:4326"),
        ("taipei-ages/nangang.json", 8_426, {}, "EPSG:4326"),
        ("tainan-sales", 2_196, {}, "EPSG:3826"),
        ("price-registry/2016S2_D_lvr_land_A.CSV", 4_339, {"land_only": 1_453}, None),
        ("price-registry/2016S2_B_lvr_land_A.CSV", 7_374, {"land_only": 1_298}, None),
        ("price-registry/2016S2_U_lvr_land_A.CSV", 797, {"land_only": 305}, None),
        ("price-registry/2020_a_lvr_land_a.csv", 923, {"land_only": 194}, None),
        ("price-registry/2020_d_lvr_land_a.csv", 1_121, {"land_only": 457}, None),
        ("price-registry/2020_d_lvr_land_a_build.csv", 1_350, {"common_part": 323}, None),
        ("price-registry/RPWeekData_1150617.csv", 998, {"presale": 86, "land_only": 75}, None),
        ("permits", 406 + 406 + 977 + 431 + 93, {}, None),
        ("facilities", 770, {}, "EPSG:4326"),
        ("tagged-buildings/danger_building.geojson", 47, {}, "EPSG:4326"),
    ],
)
def test_every_file_is_read_with_every_spelling_known(inventories, name, rows, rejected, crs):
    found = read(inventories / name, age_as_of=2020)
    codes = Counter(found.codes)
    assert sum(part.rows for part in found.sources.parts) == rows
    assert {part.crs for part in found.sources.parts} == {crs}
    assert {code: codes[code] for code in rejected} == rejected
    assert not {"unrecognised_spelling", "unreadable_number", "unreadable_date"} & set(codes)


def test_tainans_sales(inventories):
    found = read(inventories / "tainan-sales")
    assert found["structure"].count(None) == 201 + 2  # 見其他登記事項, and empty
    assert (found["arcade"].count(True), found["rooftop_addition"].count(True)) == (244, 118)
    assert found["year_built"].count(None) == 20
    assert not {"id", "floor_area_m2", "note"} & set(found.rows.column_names)
    xinhua = read(inventories / "tainan-sales" / "xinhua.json").rows.to_pylist()
    old = [row for row in xinhua if (row["year_built"] or 2000) < 2000]
    assert (len(old), sum((row["storeys"] or 0) >= 6 for row in old)) == (602, 182)


def test_tagged_buildings(inventories):
    assert read(inventories / "tagged-buildings")["hazard_tag"].count("黃單") == 47 + 40
