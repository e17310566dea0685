"""A repeated point or id merges rows only where their places bear it out."""

import random
from pathlib import Path

import pytest

import seisgis
from tests.inventory.placing_helpers import at, read, write_footprints, write_table

TYPED = Path(__file__).with_name("typed")
HOUSE = {"year_built": 1985, "storeys": 3}


def door(address, east_m=0, **more):
    return {"address": f"臺北市士林區{address}"} | at(east_m) | more


def merged(tmp_path, rows):
    return read(tmp_path, write_table(tmp_path / "city.csv", rows))


def groups(found):
    """The rows of each building, counted from 0."""
    return [
        [int(name.rpartition(":")[2]) - 2 for name in names.split(";")]
        for names in found.column("source_rows")
    ]


def test_three_streets_at_one_geocoded_point(tmp_path):
    found = read(tmp_path, TYPED / "one-point.csv")
    assert sorted(groups(found)) == [[0], [1], [2]]
    assert found.codes() == [("point_shared", row) for row in (2, 3, 4)]
    assert "121.5434, 25.0263" in found.problems[0]["problem"]


@pytest.mark.parametrize(
    ("doors", "facts", "expected"),
    [
        (["甲路1號", "甲路3號", "甲路5之1號"], {}, [[0, 1, 2]]),
        (["甲路507號", "甲路511號"], {}, [[0], [1]]),
        (["甲路507號", "甲路511號"], HOUSE, [[0, 1]]),
        (["甲路1號", "甲路2號"], {}, [[0], [1]]),
        (["甲路1號", "甲路301號"], HOUSE, [[0], [1]]),
        (["甲路1號", "乙街2號", "甲路1號；乙街2號"], {}, [[0, 1, 2]]),
        (["甲路1號", "甲路3號", "乙街2號", "甲路1號4樓"], HOUSE, [[0, 3], [1], [2]]),
        ([f"甲路{n}號" for n in range(1, 121, 2)], HOUSE, [[n] for n in range(60)]),
    ],
)
def test_doors_at_one_point(tmp_path, doors, facts, expected):
    assert sorted(groups(merged(tmp_path, [door(d, **facts) for d in doors]))) == expected


def test_an_id_used_twice_names_neither_building(tmp_path):
    rows = [
        *(door("甲路1號", 0, id="A"), door("乙街2號", 200, id="A"), door("甲路1號2樓", 0, id="A")),
        *(door("甲路9號", 40, id="B"), door("丙街1號", 70, id="B")),
    ]
    found = merged(tmp_path, rows)
    assert (groups(found), found.column("id")) == ([[0, 2], [1], [3, 4]], [None, None, "B"])
    ((code, text),) = [(each["code"], each["problem"]) for each in found.problems]
    assert code == "same_id_far_apart"
    assert "city.csv:2, city.csv:3, city.csv:4" in text
    assert found.findings["counts"] == {"rows_in": 5, "buildings": 3, "merged": 2, "rejected": 0}


def test_one_id_in_two_districts_with_no_points(tmp_path):
    rows = [{"id": "A", "address": f"臺北市{town}區甲路1號"} for town in ("士林", "北投")]
    assert groups(merged(tmp_path, rows)) == [[0], [1]]


def test_the_buildings_do_not_depend_on_the_order_of_rows(tmp_path):
    chance = random.Random(3)
    rows = [
        door(f"{chance.choice('甲甲甲乙')}路{chance.randrange(1, 6)}號", 90 * chance.randrange(40))
        | {"id": chance.choice(["", "", f"A{chance.randrange(20)}"])}
        for _ in range(150)
    ]
    first, second = (
        {(b["content_key"], b["address"], b["id"]) for b in merged(tmp_path, each).buildings}
        for each in (rows, chance.sample(rows, len(rows)))
    )
    assert first == second


@pytest.mark.parametrize(
    ("reason", "row"),
    [
        ("id", lambda n: {"id": f"A{n}", "address": "臺北市士林區甲路1號"}),
        ("point", lambda n: at(50 * n)),
        ("address", lambda n: {"address": f"臺北市士林區甲路{n + 1}號"}),
    ],
)
def test_many_merges_are_explained(tmp_path, reason, row):
    (problem,) = merged(tmp_path, [row(n % 5) for n in range(20)]).problems
    assert (problem["code"], problem["row"]) == (f"many_merged_by_{reason}", None)
    assert "15 / 20 (75%)" in problem["problem"]


def test_a_building_that_was_merged_with_others_keeps_its_id(tmp_path):
    def ids(*doors):
        city = write_table(tmp_path / "city.csv", [door(each, **HOUSE) for each in doors])
        found = seisgis.screen(city, out=tmp_path / "out", no_publish=True, workers=1).buildings
        return dict(zip(found.address, found.id, strict=True))

    before, after = ids("甲路1號"), ids("乙街2號", "甲路1號")
    assert before.items() < after.items()


def test_the_report_says_why_many_rows_were_merged(tmp_path):
    city = write_table(tmp_path / "city.csv", [at(50 * (n % 5)) for n in range(20)])
    seisgis.screen(city, out=tmp_path / "out", lang="en", workers=1)
    page = (tmp_path / "out" / "latest" / "index.html").read_text(encoding="utf-8")
    assert "tells them apart: 15 / 20 (75%).</strong>" in page


@pytest.mark.parametrize(("named", "count"), [({}, 3), ({"id": "A"}, 1)])
def test_footprints_at_sea_are_told_apart_as_rows_without_any_are(tmp_path, named, count):
    at_sea = [
        (west, west + 10, named | {"address": f"臺北市士林區虛構街{number}號"})
        for west, number in ((-80_000, 1), (-81_000, 21), (-82_000, 41))
    ]
    result = read(tmp_path, write_footprints(tmp_path / "city.geojson", at_sea))
    assert result.column("located_by") == ["township"] * count
    assert result.codes() == [("point_not_on_land", row) for row in (1, 2, 3)]


@pytest.mark.parametrize("semicolon", ["；", "\ufe54"], ids=["wide", "small"])
def test_any_semicolon_ends_a_piece_of_an_address(tmp_path, semicolon):
    rows = [{"address": f"臺北市士林區後棟{semicolon}虛構街1號"}] * 2
    result = read(tmp_path, write_table(tmp_path / "city.csv", rows))
    assert result.column("doors") == ["63000110:虛構街1號"]
