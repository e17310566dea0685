"""The headings and values of published layouts, in other spellings than `published/` has."""

import json

import pytest

from tests.inventory.reading import csv_text, read, saved

DOOR = "高雄市三民區虛構路1號"


@pytest.fixture
def table(tmp_path):
    def reading(*rows, **settings):
        return read(saved(tmp_path / "city.csv", csv_text(rows)), **settings)

    return reading


@pytest.mark.parametrize(
    "cell",
    [
        *("22.65,120.31", "120.31, 22.65", "22.65 120.31", "(22.65, 120.31)", "[120.31,22.65]"),
        *("２２.６５，１２０.３１", "22.65/120.31", "120.31,22.65,0", "POINT (120.31 22.65)"),
        *(
            "22.65, 120.31暫停使用",
            "N22.65 E120.31",
            "22°39'0\"N 120°18'36\"E",
            "lat: 22.65, lng: 120.31",
        ),
    ],
)
def test_both_coordinates_in_one_cell(table, cell):
    found = table(["地址", "經緯度"], [DOOR, cell])
    assert (found["x"], found["y"]) == (pytest.approx([120.31]), pytest.approx([22.65]))
    assert not found.codes


def test_a_pair_of_metres_and_half_a_pair(table):
    rows = ["2505000,179000", "1,234.5"], ["179000.5,2505000.5", "12.5"], ["179000", "7"]
    found = table(["座標", "建築面積"], *rows)
    assert found.columns("xy") == {"x": [179000, 179000.5, None], "y": [2505000, 2505000.5, None]}
    assert found["footprint_m2"] == [1234.5, 12.5, 7]  # the pairs' commas are no decimal commas
    assert (found.codes, found.about["crs"]) == (["unreadable_coordinates"], "EPSG:3826")


def test_a_record_with_a_point_for_each_door_takes_the_first(tmp_path):
    doors = [{"lat": 22.65, "lng": 120.31}, {"lat": 22.6501, "lng": 120.3101}]
    text = json.dumps([{"地址": DOOR, "geo": doors}, {"地址": DOOR, "geo": []}])
    found = read(saved(tmp_path / "tags.json", text))
    assert found.columns("xy") == {"x": [120.31, None], "y": [22.65, None]}


@pytest.mark.parametrize(
    ("number", "issued", "year_built", "permit_year"),
    [
        ("(085)高市工建築使字第01234號", "0860105", 1997, None),
        ("（８５）高市工建築使字第１２３４號", "", 1996, None),
        ("101中都使字第00012號", "", 2012, None),
        ("(085)高市工建築字第01234號", "0850301", None, 1996),
        ("99桃縣工建執照字第12號", "", None, 2010),
        ("(110)府都建字第00021號", "1100615", None, 2021),
        ("(110)府都變使字第00021號", "1100615", None, None),
        ("(110)府都拆字第00021號", "1100615", None, None),
        ("A-123", "1100615", None, None),
    ],
)
def test_a_permit_dates_what_its_kind_dates(table, number, issued, year_built, permit_year):
    (row,) = table(["門牌", "核發日期", "執照字號"], [DOOR, issued, number]).rows.to_pylist()
    assert (row.get("year_built"), row.get("permit_year")) == (year_built, permit_year)


def test_a_stated_completion_wins_and_a_yes_is_no_permit(table):
    rows = [DOOR, "(074)南工字第0310號", "1984"], [DOOR, "74使310", ""], [DOOR, "有", ""]
    found = table(["坐落", "使用執照", "完工年"], *rows, [DOOR, "0085", ""])
    assert found["year_built"] == [1984, 1985, None, None]
    assert "id" not in found.rows.column_names


def test_taipei_s_permit_numbers_give_the_storeys_that_their_column_lacks(table):
    rows = [DOOR, "95.0410.7F", "0"], [DOOR, "95.0411.7F", "8"], [DOOR, "95.0412", "0"]
    assert table(["地址", "BUDATT_NO", "BUD_FLOOR"], *rows)["storeys"] == [7, 8, None]


def test_headings_of_one_layout_mean_nothing_in_another(table):
    names = ["BUILD_NO", "start_date", "class", "類別", "MDATE", "1_top_high", "ground_floor"]
    found = table(
        ["地址", *names, "核准日期"], [DOOR, 12, 1990, "shop", "住宅", 1120821, 30, 1, 1990]
    )
    assert found.about["columns"] == {"address": "地址"}


def test_the_parts_under_a_merged_heading_win(table):
    upper, lower = ["建物編號", "層數", "坐落", ""], ["", "", "鄉鎮", "門牌"]
    found = table(upper, lower, ["A", "3", "三民區", "虛構路1號"])
    assert found.columns(["town", "address"]) == {"town": ["三民區"], "address": ["虛構路1號"]}


def test_osm_tags(table):
    header = [
        "amenity",
        "addr:housenumber",
        "addr:street",
        "addr:full",
        "building",
        "addr:district",
    ]
    found = table(
        [*header, "building:material"],
        ["fire_station", "1", "虛構路", DOOR, "civic", "三民區", "brick"],
        ["restaurant", "3-1", "虛構路5巷", "", "apartments", "三民區", ""],
        ["bench", "", "", "", "yes", "三民區", ""],
    )
    assert found["use"] == ["essential", "mixed", None]
    assert found["address"] == [DOOR, "虛構路5巷3-1號", None]
    assert not found.codes
    assert "structure" not in found.rows.column_names


@pytest.mark.parametrize(
    ("cell", "use"),
    [
        ("B1F停車空間、1F店鋪、2-7F住宅", "mixed"),
        ("一樓店面 二至五樓住家", "mixed"),
        ("地上1層:G3診所;地上2~12層:H-2集合住宅", "mixed"),
        ("1F~4F H2類 住宅", "residential"),
        ("住宅兼辦公室", "mixed"),
        ("H2-集合住宅", "residential"),
        ("地下一層防空避難室。壹層教室", "school"),
        ("1F:停車空間", "ancillary"),
        ("華廈(10層含以下有電梯)", "residential"),
        ("G3", None),
    ],
)
def test_uses_by_floor(table, cell, use):
    assert table(["地址", "各層用途"], [DOOR, cell])["use"] == [use]


def test_the_worst_tag_of_any_free_text_counts(table):
    rows = [DOOR, "0206紅單", ""], [DOOR, "紅單", "黃單"], [DOOR, "", "黃單"], [DOOR, "非紅單", ""]
    assert table(["地址", "Note", "附註"], *rows)["hazard_tag"] == ["紅單", "紅單", "黃單", None]
    assert table(["地址", "Note", "危險標示"], [DOOR, "查過紅單名冊", ""])["hazard_tag"] == [None]


@pytest.mark.parametrize(
    ("heading", "cell", "value", "codes"),
    [
        ("storeys", "平房一層", 1, []),
        ("storeys", "1平房", 1, []),
        ("storeys", "平房", 1, []),
        ("storeys", "二層平房", None, ["unreadable_number"]),
        ("storeys", "二三層", None, ["unreadable_number"]),
        ("storeys", "地上四五樓", None, ["unreadable_number"]),
        ("storeys", "二十三層", 23, []),
        ("year_built", "約40年", None, ["ambiguous_date"]),
        ("year_built", "約五十年", None, ["ambiguous_date"]),
        ("year_built", "約民國60年", 1971, []),
        ("year_built", "約1970年", 1970, []),
        ("year_built", "0010101", None, ["implausible_value"]),
        ("year_built", "1911/1/1", None, ["implausible_value"]),
        ("permit_year", "88.0123.14F", 1999, []),
        ("height_m", "-1.0", None, []),
    ],
)
def test_values_that_are_not_what_they_seem(table, heading, cell, value, codes):
    found = table(["地址", heading], [DOOR, cell])
    assert (found[heading], found.codes) == ([value], codes)
