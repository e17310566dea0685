"""Which rows become one building, through the whole job."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import seisgis

HERE = {"lon": 120.31, "lat": 23.04}
THERE = {"lon": 120.3101, "lat": 23.04}
HOUSE = {"year_built": 1985, "storeys": 3, "structure": "rc"}
DOOR = "臺南市新化區虛構路12號"


def screened(*rows):
    return seisgis.screen(pd.DataFrame(rows))


def groups_of(result):
    """The numbers of the rows that make up each building, counted from the first."""
    groups = [
        [int(r.rpartition(":")[2]) for r in s.split(";")] for s in result.buildings.source_rows
    ]
    first = min(map(min, groups))
    return sorted([row - first for row in group] for group in groups)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        pytest.param([HERE | HOUSE, HERE | HOUSE], [[0, 1]], id="same point and traits"),
        pytest.param([HERE | HOUSE, THERE | HOUSE], [[0], [1]], id="nearness merges nothing"),
        pytest.param(
            [HERE | HOUSE, HERE | HOUSE | {"storeys": 5}], [[0], [1]], id="two at a point"
        ),
        pytest.param(
            [HERE | {"name": "東棟"}, HERE | {"name": "西棟"}], [[0], [1]], id="two names"
        ),
        pytest.param([HERE | HOUSE, HERE | {"storeys": 3}, HERE], [[0, 1, 2]], id="blanks join"),
        pytest.param(
            [HERE | HOUSE, HERE | HOUSE | {"year_built": 2010}, HERE | {"storeys": 3}],
            [[0], [1], [2]],
            id="blanks that fit two stay apart",
        ),
        pytest.param(
            [HERE | HOUSE | {"id": "a"}, HERE | HOUSE | {"id": "b"}, THERE | {"id": "a"}],
            [[0, 2], [1]],
            id="ids decide",
        ),
        pytest.param(
            [HERE | HOUSE | {"address": "虛構路12號"}, {"address": DOOR + "3樓"}],
            [[0, 1]],
            id="a row with no point follows its door",
        ),
        pytest.param(
            [HOUSE | {"address": "臺南市新化區虛構路12、14號"}, HOUSE | {"address": DOOR}],
            [[0, 1]],
            id="one door of a list",
        ),
        pytest.param(
            [HOUSE | {"county": "臺南市", "town": "新化區"}] * 3,
            [[0], [1], [2]],
            id="a shared district merges nothing",
        ),
    ],
)
def test_rows_become_buildings(rows, expected):
    assert groups_of(screened(*rows)) == expected


@pytest.mark.parametrize(
    ("doors", "expected"),
    [
        (["12號3樓", "12號"], ["12號"]),
        (["12號", "12、14號"], ["12、14號"]),
        (["14號", "12號"], ["12號", "14號"]),
    ],
)
def test_a_merged_building_keeps_every_door(doors, expected):
    road = "臺南市新化區虛構路"
    (address,) = screened(*(HERE | {"address": road + door} for door in doors)).buildings.address
    assert address.split("；") == [road + door for door in expected]


def test_a_masked_range_merges_on_the_whole_date_and_is_flagged():
    sale = {"address": "臺南市新化區虛構路1~30號", "storeys": 4}
    dates = ["0840622", "0840622", "0840701", None, None]
    result = screened(*(sale | {"竣工日期": date} for date in dates))
    assert groups_of(result) == [[0, 1], [2], [3], [4]]
    assert result.buildings["flags"].str.contains("merged_on_address_range").sum() == 1


@pytest.mark.parametrize("step", [1, -1])
def test_a_conflict_takes_the_cautious_value_in_either_order(step):
    rows = [
        HERE | {"id": "a", "year_built": 2005, "storeys": 4, "structure": "brick", "use": "店舖"},
        HERE | {"id": "a", "year_built": 1980, "storeys": 2, "structure": "rc", "use": "住家用"},
    ]
    result = screened(*rows[::step])
    building = result.buildings.iloc[0]
    assert building[["year_built", "storeys", "structure", "use"]].tolist() == [
        1980,
        4,
        "brick",
        "mixed",
    ]
    assert "rows_disagree" in building["flags"]
    assert result.problems["code"].tolist() == ["rows_disagree"] * 3


def test_one_id_in_two_districts_is_reported():
    result = screened(HERE | {"id": "1"}, {"id": "1", "lon": 121.54, "lat": 25.04})
    assert result.problems["code"].tolist() == ["same_id_far_apart"]


def test_a_footprint_is_the_same_from_any_corner_and_in_either_direction():
    ring = np.array([(0, 0), (20, 0), (20, 10), (5, 12)]) + np.array([305000, 2770000])
    shapes = [ring, np.roll(ring, 2, axis=0), ring[::-1], ring + 0.5]
    result = seisgis.screen(gpd.GeoDataFrame(geometry=shapely.polygons(shapes), crs=3826))
    assert groups_of(result) == [[0, 1, 2], [3]]


def test_pieces_under_one_id_make_one_footprint():
    pieces = [shapely.box(305000 + x, 2770000, 305020 + x, 2770010) for x in (0, 10, 50)]
    result = seisgis.screen(gpd.GeoDataFrame({"id": ["a"] * 3}, geometry=pieces, crs=3826))
    assert result.buildings["footprint_m2"].tolist() == [pytest.approx(500)]
    assert result.buildings.area.tolist() == [pytest.approx(500)]


@pytest.mark.parametrize("others", [[], ["虛構路14號"]])
def test_a_door_is_shown_once_with_or_without_its_township(others):
    result = screened(*(HERE | HOUSE | {"address": a} for a in ["虛構路12號", DOOR, *others]))
    assert result.buildings.address[0].split("；") == [DOOR, *others]
