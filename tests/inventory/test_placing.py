import json
import random

import pyarrow as pa
import pytest

from seisgis.engine.partitions import Partition
from seisgis.errors import SeisgisError
from seisgis.inventory.place import placing
from tests.inventory.addresses.retyping import Parts, retyped
from tests.inventory.placing_helpers import (
    EAST_M,
    NORTH_M,
    SHILIN,
    at,
    read,
    write_footprints,
    write_table,
)

DOORS = [
    ("試驗路四段340號", 5),
    ("試驗路四段342號", 8),
    ("試驗路四段342之1號", 15),
    ("試驗路四段343號", 60),
    ("虛構街100號", 100),
    ("虛構街118號", 118),
    ("假腳寮5號", 200),
    ("雙胞寮1號", 0),
    ("雙胞寮1號", 400),
]


@pytest.fixture
def addresses(tmp_path):
    rows = [{"address": f"臺北市士林區{door}", **at(east)} for door, east in DOORS]
    return write_table(tmp_path / "doors.csv", rows)


def test_a_row_gets_a_listed_point_or_none(tmp_path, addresses):
    cases = [
        ("士林區試驗路4段342-1號3樓", 15, []),
        ("士林區試驗路四段338、340號", 5, []),
        ("試驗路四段343號", 60, []),  # no district, but the file has it only once
        ("士林區試驗街四段342號", 8, ["address_mended"]),
        ("士林區假\ue0a7寮5號", 200, ["address_mended"]),
        ("士林區試驗路四段345號", 60, ["address_neighbour"]),
        ("士林區虛構街108號", 100, ["address_neighbour"]),
        ("士林區虛構街91~120號", 100, ["address_range"]),
        ("士林區虛構街101號", None, []),  # the other side of the street
        ("士林區虛構街130號", None, []),
        ("士林區假腳寮7號", None, []),  # a hamlet's numbers are in no order
        ("士林區雙胞寮1號", None, []),
        ("士林區虛構街", None, []),
        ("北投區虛構街100號", None, []),
    ]
    rows = [{"id": f"A{n}", "address": text} for n, (text, _, _) in enumerate(cases)]
    result = read(tmp_path, write_table(tmp_path / "list.csv", rows), addresses=addresses)
    assert result.column("lon") == [
        east and pytest.approx(at(east)["lon"], abs=1e-8) for _, east, _ in cases
    ]
    assert result.column("flags") == [expected for _, _, expected in cases]
    assert result.column("located_by") == ["address"] * 8 + ["township"] * 6
    assert result.codes() == [
        ("address_ambiguous", 13),
        ("address_incomplete", 14),
        *(("address_not_found", row) for row in (10, 11, 12)),
    ]


def test_a_neighbours_point_merges_nothing(tmp_path, addresses):
    typed = ["虛構街100號2樓", "虛構街100號3樓", "虛構街102號", "虛構街104號"]
    rows = [{"address": f"士林區{text}", "year_built": 1980, "storeys": 4} for text in typed]
    result = read(tmp_path, write_table(tmp_path / "list.csv", rows), addresses=addresses)
    assert result.column("address") == [f"士林區虛構街{n}號" for n in (100, 102, 104)]


def test_a_list_of_numbers_is_one_building_found_by_either(tmp_path):
    typed = ["試驗路四段340、342號", "試驗路4段342號3樓", "試驗路四段340號"]
    rows = [{"address": f"臺北市士林區{text}"} for text in typed]
    result = read(tmp_path, write_table(tmp_path / "list.csv", rows))
    assert result.column("address") == ["臺北市士林區試驗路四段340、342號"]


def test_a_rows_own_point_is_kept(tmp_path, addresses):
    rows = [{"address": "士林區虛構街100號", **at(300)}]
    result = read(tmp_path, write_table(tmp_path / "list.csv", rows), addresses=addresses)
    assert result.column("lon") == [pytest.approx(at(300)["lon"], abs=1e-8)]


@pytest.mark.parametrize(
    ("headings", "township"),
    [
        ("省市縣市代碼,鄉鎮市區代碼,村里,鄰,街路段,地區,巷,弄,號,橫座標,縱座標", SHILIN),
        (
            "countycode,areacode,village,neighbor,street、road、section,area,lane,alley,number,x_3826,y_3826",
            SHILIN,
        ),
        (
            "省市縣市代碼,鄉鎮市區代碼,村里,鄰,街、路段,地區,巷,弄,號,TWD97橫坐標,TWD97縱坐標",
            "6301100",
        ),
        (
            "省市縣市代碼,地址-行政區域代碼,村里,鄰,街或路段,地區,巷,弄,號樓,橫坐標,縱坐標",
            "6301100",
        ),
    ],
)
def test_the_cities_address_layouts(tmp_path, headings, township):
    lines = [
        headings,
        f"63000,{township},福林里,003,試驗路四段,,２１６巷,,９１號二樓,{EAST_M + 10},{NORTH_M + 5}",
        f"63000,{township},福林里,003,試驗路四段,,正假巷,５弄,臨１號,{EAST_M + 20},{NORTH_M + 5}",
        f"63000,{township},福林里,003,,假寮,,,３３之５號,{EAST_M + 30},{NORTH_M + 5}",
    ]
    (tmp_path / "doors.csv").write_text("\n".join(lines), "cp950")
    typed = ["試驗路4段216巷91號", "試驗路四段正假巷5弄臨1號", "假寮33號之5"]
    inventory = write_table(tmp_path / "list.csv", [{"地址": f"士林區{text}"} for text in typed])
    result = read(tmp_path, inventory, addresses=tmp_path / "doors.csv")
    assert result.column("lon") == pytest.approx(
        [at(east)["lon"] for east in (10, 20, 30)], abs=1e-8
    )
    assert result.problems == []


def test_footprints_get_their_door_numbers(tmp_path, addresses):
    spans = [(2, 20, {}), (61, 70, {}), (95, 105, {"address": "士林區自填路1號"}), (150, 160, {})]
    result = read(tmp_path, write_footprints(tmp_path / "f.geojson", spans), addresses=addresses)
    assert result.column("address") == [
        "臺北市士林區試驗路四段340、342、342之1號",
        "臺北市士林區試驗路四段343號",  # a metre outside
        "士林區自填路1號",
        None,
    ]
    assert result.flagged("address_from_points") == [True, True, False, False]


def test_the_other_districts_of_a_file_settle_its_county(tmp_path):
    tainan = write_table(tmp_path / "a.csv", [{"town": "東區"}, {"town": "永康區"}])
    taichung = write_table(
        tmp_path / "b.csv", [{"address": f"{t}試驗路1號"} for t in ("東區", "西屯區")]
    )
    assert read(tmp_path, [tainan, taichung]).column("towncode")[::2] == ["67000320", "66000020"]


def test_an_ambiguous_district_asks_for_the_county(tmp_path):
    rows = [{"address": f"{town}試驗路1號"} for town in ("東區", "永康區", "西屯區")]
    inventory = write_table(tmp_path / "list.csv", rows)
    (problem,) = [
        p for p in read(tmp_path, inventory).problems if p["code"] == "township_ambiguous"
    ]
    assert (problem["row"], "東區" in problem["problem"], "--county" in problem["fix"]) == (
        2,
        True,
        True,
    )
    assert read(tmp_path, inventory, county="台南").column("towncode")[0] == "67000320"
    with pytest.raises(SeisgisError, match="--county 新竹 is not a county"):
        read(tmp_path, inventory, county="新竹")


def test_an_address_file_without_doors_is_refused(tmp_path):
    points = write_table(tmp_path / "points.csv", [{"address": "士林區試驗路", **at(0)}])
    with pytest.raises(SeisgisError, match=r"points\.csv has no row with both"):
        read(tmp_path, points, addresses=points)


def test_placing_is_counted_by_era(tmp_path):
    table = {
        "design_year": [1960, 1965, 2010, None],
        "located_by": ["township", "address", "address", "village"],
    }
    none = {"geometry": 0, "address": 0, "village": 0, "township": 0}
    assert placing.placed_by_era([Partition.create(tmp_path, pa.table(table))]).findings[
        "placed_by_era"
    ] == {
        "pre1974": none | {"township": 1, "address": 1},
        "2000+": none | {"address": 1},
        "unknown": none | {"village": 1},
    }


def real_doors(path):
    """Each distinct door of the file, from its separate fields, with every position it has."""

    def whole(text):
        return int(str(text).rstrip("巷弄號")) if text else None

    doors = {}
    for feature in json.loads(path.read_text("utf-8")):
        given = feature["properties"]
        number, _, sub = given["NUMBER"].partition("之")
        names = (given[name] for name in ("COUNTY", "TOWN", "VILLAGE", "ROAD"))
        numbers = (given["SECTION"], given["LANE"], given["ALLEY"], number, sub)
        doors.setdefault(Parts(*names, *map(whole, numbers)), []).append(given["long"])
    return doors


def test_retyped_real_addresses_find_their_own_points(tmp_path, outside):
    path = outside / "inventories" / "taipei-ages" / "nangang.json"
    doors, rng = real_doors(path), random.Random(97)
    rows = [
        {"id": f"A{n}", "address": retyped(parts, rng, may_omit_town=True)}
        for n, parts in enumerate(doors)
    ]
    result = read(tmp_path, write_table(tmp_path / "typed.csv", rows), addresses=path)
    own = {f"A{n}": longitudes for n, longitudes in enumerate(doors.values())}
    placed = [b for b in result.buildings if b["located_by"] == "address"]
    right = [b for b in placed if b["lon"] in own[b["id"]] and not b["flags"]]
    assert len(right) >= 0.97 * len(rows) > 5000
    assert len(right) == len(placed)
