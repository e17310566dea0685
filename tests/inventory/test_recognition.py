import pandas as pd
import pytest

from seisgis.inventory.read import headings
from seisgis.schema.columns import GIVEN
from seisgis.wording import subject
from tests.inventory.reading import read, refusal

PLACE = {"town": ["新化區"]}


def mapping(columns, **settings):
    return read(pd.DataFrame(columns), **settings).about["columns"]


@pytest.mark.parametrize("lang", ["en", "zh-TW"])
def test_our_own_headings_read_back(lang):
    names = ["id", "name", "address", "county", "town", "village", "vs30_m_s", "site_class"]
    for name in [*names, *(column.name for column in GIVEN), "lon", "lat"]:
        for heading in (name, subject("columns", lang)[name]):
            assert headings.meaning(heading).field == {"lon": "x", "lat": "y"}.get(name, name)


def test_our_own_results_are_not_taken_for_facts():
    for lang in ("en", "zh-TW"):
        for name in ("score", "design_year", "people", "floor_area_used_m2", "use_group", "flags"):
            assert (
                headings.meaning(name) is headings.meaning(subject("columns", lang)[name]) is None
            )


@pytest.mark.parametrize(
    "heading",
    [
        "移轉層次",
        "交易年月日",
        "發照日期",
        "建築面積",
        "建物移轉總面積",
        "FAREA",
        "B1E",
        "地下層數",
        "樓層數(地下)",
        "備註",
        "OBJECTID",
        "_id",
    ],
)
def test_a_false_friend_fills_none_of_the_facts(heading):
    rows = read(pd.DataFrame(PLACE | {heading: ["5"]})).rows
    assert not {"id", *(column.name for column in GIVEN)} & set(rows.column_names)


def test_the_best_filled_column_wins_wherever_its_rows_are():
    columns = {
        "town": "新化區",
        "地上層數": ["5"] * 3000 + [None] * 4000,
        "總樓層數": ["000"] * 3000 + ["七層"] * 4000,
    }
    assert mapping(columns)["storeys"] == "總樓層數"


def test_a_sales_number_is_not_a_buildings_id():
    assert mapping(PLACE | {"編號": ["R1"]})["id"] == "編號"
    assert mapping(PLACE | {"編號": ["R1"], "交易標的": ["建物"]}).get("sale_id") == "編號"


def test_ids_that_would_make_many_buildings_one():
    points = {"x": [305000, 305020, 305040], "y": 2770000}
    assert read(pd.DataFrame(points | {"Id": [0, 0, 7]}))["id"] == [None, None, "7"]
    assert read(pd.DataFrame(points | {"Id": [0, 1, 2]}))["id"] == ["0", "1", "2"]
    assert mapping(points | {"Id": 0, "編號": ["A", "B", "C"]})["id"] == "編號"
    assert "id" not in mapping(points | {"使照號碼": "090使字第1號"})


def test_coordinates_are_taken_as_a_pair():
    columns = {
        "TWD97橫坐標": [305000],
        "WGS84緯度": [25.03],
        "WGS84經度": [121.54],
        "TWD97縱坐標": [2770000],
    }
    found = mapping(columns)
    assert (found["x"], found["y"]) == ("TWD97橫坐標", "TWD97縱坐標")


@pytest.mark.parametrize(
    ("x", "y", "crs"),
    [
        ("TWD67_X", "TWD67_Y", "EPSG:3828"),
        ("X(TWD67)", "Y(TWD67)", "EPSG:3828"),
        ("X坐標_TWD97TM119", "Y坐標_TWD97TM119", "EPSG:3825"),
        ("POINT_X", "POINT_Y", "EPSG:3826"),
    ],
)
def test_a_heading_can_name_the_system(x, y, crs):
    assert read(pd.DataFrame({x: [305000], y: [2770000]})).about["crs"] == crs


def test_the_system_is_settled_by_rows_far_down():
    frame = pd.DataFrame({"x": [None] * 5000 + [305000], "y": [None] * 5000 + [2770000]})
    assert read(frame).about["crs"] == "EPSG:3826"


@pytest.mark.parametrize("heading", ["總樓地板面積(坪)", "樓地板面積（單位：坪）", "floor_area_坪"])
def test_a_unit_in_the_heading_yields_to_one_in_the_cell(heading):
    found = read(pd.DataFrame({"town": "新化區", heading: ["100", "50㎡"]}))
    assert found["floor_area_m2"] == pytest.approx([330.58, 50], abs=0.01)


def test_the_user_can_name_and_switch_off_columns():
    columns = PLACE | {"Levels": [3], "storeys": [9], "id": [1]}
    assert mapping(columns, column={"storeys": "levels", "id": ""}) == {
        "town": "town",
        "storeys": "Levels",
    }


def test_a_slip_in_a_column_option_is_named():
    frame = pd.DataFrame(PLACE | {"Levels": [3]})
    assert "storeys" in refusal(frame, column={"storys": "Levels"})
    assert "The files have: Levels" in refusal(frame, column={"storeys": "Levles"})


def test_the_users_own_codes():
    frame = pd.DataFrame(
        {"town": "新化區", "structure": ["B", "ｃ", "9", "磚造", "Z"], "arcade": [1, 2, 2, 1, None]}
    )
    values = {
        "structure": {"B": "rc", "C": "加強磚造", "09": "unknown", "Z": ""},
        "arcade": {"2": False},
    }
    found = read(frame, values=values)
    assert found["structure"] == ["rc", "confined_brick", None, "brick", None]
    assert found["arcade"] == [True, False, False, True, None]
    assert found.problems["value"].to_pylist() == ["Z"]
    assert "confined_brick" in refusal(frame, values={"structure": {"B": "concret"}})
