import random

import pytest

from seisgis.errors import SeisgisError
from seisgis.inventory import stage
from seisgis.inventory.join import joins
from tests.inventory.placing_helpers import at, read, write_footprints, write_table

TERRACE = [(0, 10, {}), (10, 20, {}), (40, 50, {})]


def joined(tmp_path, rows, spans=TERRACE, **options):
    inventory = write_footprints(tmp_path / "footprints.geojson", spans)
    return read(tmp_path, inventory, join=write_table(tmp_path / "join.csv", rows), **options)


def test_many_points_make_one_building_with_the_cautious_values(tmp_path):
    rows = [
        {**at(2), "year_built": 2005, "structure": "rc", "storeys": 5},
        {**at(5), "year_built": 1971, "structure": "brick", "storeys": 2},
        {**at(15), "year_built": 1990},
        {**at(16), "year_built": 1990, "storeys": 4},
        {**at(30), "year_built": 1950},
    ]
    result = joined(tmp_path, rows)
    assert result.column("year_built") == [1971, 1990, None]
    assert result.column("structure") == ["brick", None, None]
    assert result.column("storeys") == [5, 4, None]
    assert result.column("flags") == [["joined", "join_conflict"], ["joined"], []]
    assert result.codes() == [("join_row_unmatched", 6)]
    assert result.findings["joins"] == [
        {
            **{"file": "join.csv", "rows": 5, "matched_rows": 4, "unmatched_rows": 1},
            "unmatched_tags": 0,
            "by": {"key": 0, "address": 0, "position": 4},
            **{
                "buildings": 2,
                "buildings_unmatched": 1,
                "conflicts": 1,
                "uncertain": 0,
                "offers": [],
            },
        }
    ]


def test_a_point_on_a_party_wall_adds_no_building_and_clears_none(tmp_path):
    row = {**at(10), "year_built": 1971, "floor_area_m2": 300, "official_score": 50}
    result = joined(tmp_path, [row | {"status": "demolished", "address": "士林區試驗路1號"}])
    assert result.column("year_built") == [1971, 1971, None]
    assert result.flagged("join_uncertain") == [True, True, False]
    for name in ("floor_area_m2", "official_score", "status", "address"):
        assert result.column(name) == [None] * 3
    assert result.codes() == [("result_withheld", 2)]


def test_a_point_beside_a_footprint_counts_only_if_none_is_on_it(tmp_path):
    years = {(5, 5): 2000, (5, -1): 1960, (45, -1): 1970, (15, -3): 1980}
    result = joined(tmp_path, [{**at(*xy), "year_built": year} for xy, year in years.items()])
    assert result.column("year_built") == [2000, None, 1970]
    assert result.flagged("join_uncertain") == [False, False, True]


def test_a_tag_beside_a_footprint_is_kept_with_a_warning(tmp_path):
    result = joined(tmp_path, [{**at(5), "storeys": 3}, {**at(5, -1), "hazard_tag": "紅單"}])
    assert result.column("hazard_tag") == ["紅單", None, None]
    assert result.codes() == [("tag_uncertain", 3)]


def test_one_house_of_a_terrace_does_not_clear_its_footprint(tmp_path):
    rows = [{**at(2), "status": "demolished"}, {**at(8), "storeys": 3}]
    result = joined(tmp_path, [*rows, {**at(45), "status": "retrofitted"}])
    assert result.column("status") == [None, None, "retrofitted"]
    assert result.codes() == [("result_withheld", 2)]


def test_what_the_inventory_states_is_kept(tmp_path):
    spans = [(0, 10, {"year_built": 1970}), (40, 50, {"year_built": 1990})]
    rows = [{**at(5), "year_built": 2012, "permit_year": 2010}, {**at(45), "permit_year": 1988}]
    result = joined(tmp_path, rows, spans)
    assert result.column("year_built") == [1970, 1990]
    assert result.column("permit_year") == [None, 1988]
    assert result.flagged("join_conflict") == [True, False]


def test_ages_and_tags_from_two_files(tmp_path):
    ages = write_table(tmp_path / "ages.csv", [{**at(5), "age": 40}])
    tags = write_table(
        tmp_path / "tags.csv", [{**at(45), "建築地點": "試驗路1號2樓", "備註": "921黃單"}]
    )
    inventory = write_footprints(tmp_path / "footprints.geojson", TERRACE)
    result = read(tmp_path, inventory, join=[ages, tags], age_as_of=2020)
    assert result.column("year_built") == [1980, None, None]
    assert result.flagged("year_from_age") == [True, False, False]
    assert result.column("hazard_tag") == [None, None, "黃單"]
    assert result.column("address") == [None, None, "試驗路1號"]
    assert [file["buildings"] for file in result.findings["joins"]] == [1, 1]


def test_outlines_join_where_they_mostly_overlap(tmp_path):
    inventory = write_footprints(tmp_path / "footprints.geojson", TERRACE)
    spans = [(1, 11, {"storeys": 7}), (38, 60, {"storeys": 3})]
    result = read(tmp_path, inventory, join=write_footprints(tmp_path / "other.geojson", spans))
    assert result.column("storeys") == [7, None, 3]


def test_points_join_the_nearest_point_within_reach(tmp_path):
    inventory = write_table(tmp_path / "list.csv", [at(east) for east in (0, 2, 20, 40)])
    rows = [{**at(east), "storeys": storeys} for east, storeys in ((1.6, 3), (21.5, 4), (43, 5))]
    result = read(tmp_path, inventory, join=write_table(tmp_path / "join.csv", rows))
    assert result.column("storeys") == [None, 3, 4, None]
    assert result.flagged("join_uncertain") == [False, False, True, False]


def test_an_id_outranks_a_position(tmp_path):
    spans = [(west, east, {"id": f"0{west}"}) for west, east, _ in TERRACE]
    rows = [{"id": "040", **at(5), "storeys": 4}, {"id": "099", **at(15), "storeys": 9}]
    result = joined(tmp_path, rows, spans)
    assert result.column("storeys") == [None, None, 4]
    assert result.codes() == [("join_row_unmatched", 3)]


def test_serial_numbers_that_agree_by_chance_are_no_key(tmp_path):
    spans = [(west, east, {"id": n}) for n, (west, east, _) in enumerate(TERRACE, 1)]
    result = joined(tmp_path, [{"id": 1, **at(45), "storeys": 4}], spans)
    assert result.column("storeys") == [None, None, 4]
    assert result.codes() == [("ids_ignored", None)]


def test_a_key_can_give_a_position(tmp_path):
    inventory = write_table(tmp_path / "list.csv", [{"id": i, "town": "士林區"} for i in "AB"])
    result = read(
        tmp_path, inventory, join=write_table(tmp_path / "xy.csv", [{"id": "B", **at(5)}])
    )
    assert result.column("lon") == [None, pytest.approx(at(5)["lon"], abs=1e-8)]
    assert result.problems == []


def test_by_address(tmp_path):
    listed = [
        "士林區試驗路四段340、342號",
        "士林區虛構街1號",
        "北投區虛構街1號",
        "士林區虛構街91~120號",
    ]
    inventory = write_table(tmp_path / "list.csv", [{"address": text} for text in listed])
    typed = {
        "台北市士林區試驗路4段342號3樓": 5,
        "北投區虛構街１號": 6,
        "虛構街1號": 7,
        listed[3]: 8,
    }
    rows = [{"address": text, "storeys": storeys} for text, storeys in typed.items()]
    result = read(tmp_path, inventory, join=write_table(tmp_path / "join.csv", rows))
    assert result.column("storeys") == [5, None, 6, None]
    assert result.codes() == [("join_row_unmatched", 4), ("join_row_unmatched", 5)]


def test_footprints_join_by_their_doors_but_never_by_a_neighbours(tmp_path):
    doors = [
        {"address": f"士林區試驗路{n}號", **at(east)} for n, east in ((2, 5), (4, 15), (20, 45))
    ]
    rows = [
        {"address": "士林區試驗路2、4號", "storeys": 5, "floor_area_m2": 900},
        {"address": "士林區試驗路22號", "storeys": 9},
    ]
    result = joined(tmp_path, rows, addresses=write_table(tmp_path / "doors.csv", doors))
    assert result.column("storeys") == [5, 5, None]
    assert result.column("floor_area_m2") == [None] * 3


def test_the_price_registrys_building_table(tmp_path):
    sale = {
        "鄉鎮市區": "永康區",
        "交易標的": "房地(土地+建物)",
        "總樓層數": "五層",
        "交易年月日": "1090101",
    }
    sale |= {"土地區段位置建物區段門牌": "臺南市永康區試驗路91~120號", "主要建材": "見其他登記事項"}
    sales = [sale | {"編號": "RPA", "建築完成年月": "0831222"}, sale | {"編號": "RPB"}]
    part = {"屋齡": 26, "建物移轉面積平方公尺": 60, "主要用途": "住家用", "主要建材": "加強磚造"}
    part |= {"建築完成日期": "83年12月22日", "總層數": "五層", "建物分層": "三層"}
    parts = [
        {"編號": "RPB"} | part,
        {"編號": "RPA"} | part | {"主要用途": "共有部分", "主要建材": "磚造"},
    ]
    join = write_table(tmp_path / "d_lvr_land_a_build.csv", parts)
    result = read(tmp_path, write_table(tmp_path / "d_lvr_land_a.csv", sales), join=join)
    (building,) = result.buildings  # the joined date is what shows the two sales to be one
    assert (building["structure"], building.get("floor_area_m2")) == ("confined_brick", None)
    assert result.findings["joins"][0]["buildings"] == 1
    assert {problem["severity"] for problem in result.problems} == {"warning"}


def test_a_flood_of_misses_is_counted_but_a_missed_tag_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(joins, "MOST_UNMATCHED_LISTED", 2)
    rows = [{**at(100 + n), "hazard_tag": "紅單" if n == 1 else ""} for n in range(3)]
    assert joined(tmp_path, rows).codes() == [
        ("join_row_unmatched", 3),
        ("many_rows_unmatched", None),
    ]


def test_a_file_with_nothing_to_join_by_is_refused(tmp_path):
    with pytest.raises(SeisgisError, match=r"join\.csv"):
        joined(tmp_path, [{"storeys": 3, "year_built": 1990}])


def test_random_points_against_a_plain_count_in_any_order_and_partitioning(tmp_path, monkeypatch):
    rng = random.Random(3)
    spans = [(10 * n, 10 * n + 10, {}) for n in range(30)]
    points = [(rng.randrange(0, 301, 5), rng.randint(1950, 2020)) for _ in range(60)]
    years = [[year for x, year in points if west <= x <= east] for west, east, _ in spans]
    for size in (65_536, 7):
        monkeypatch.setattr(stage, "ROWS_PER_PARTITION", size)
        rng.shuffle(points)
        result = joined(tmp_path, [{**at(x), "year_built": year} for x, year in points], spans)
        assert result.column("year_built") == [min(each, default=None) for each in years]
        assert result.flagged("join_conflict") == [len(set(each)) > 1 for each in years]
        on_wall = {x for x, _ in points if x % 10 == 0 and 0 < x < 300}
        assert result.flagged("join_uncertain") == [bool(on_wall & {w, e}) for w, e, _ in spans]


def test_sales_are_joined_beside_a_file_that_has_none(tmp_path):
    sale = {"編號": "RPA", "鄉鎮市區": "永康區", "交易標的": "房地(土地+建物)"}
    sale |= {"交易年月日": "1090101", "土地區段位置建物區段門牌": "臺南市永康區試驗路91號"}
    inventory = [
        write_table(tmp_path / "d_lvr_land_a.csv", [sale]),
        write_table(tmp_path / "own.csv", [{"id": "A", **at(0)}] * 2),
    ]
    join = write_table(tmp_path / "joined.csv", [{"id": "RPA", "structure": "brick"}])
    result = read(tmp_path, inventory, join=join)
    assert result.column("structure") == ["brick", None]
    assert result.findings["joins"][0]["buildings"] == 1
