"""Hyphens that may be ranges, ids that nearly match, and crowds at one door or point."""

import random
from pathlib import Path

import pytest

from seisgis.inventory.join import crowds
from tests.inventory.placing_helpers import at, read, write_table

HERE = Path(__file__).parent
ROAD = "臺北市士林區試驗路"


def applied(tmp_path, option, city, side):
    files = write_table(tmp_path / "city.csv", city), write_table(tmp_path / "side.csv", side)
    return read(tmp_path, files[0], **{option: files[1]})


@pytest.mark.parametrize("option", ["join", "records"])
@pytest.mark.parametrize(
    ("doors", "named", "tagged", "by_range"),
    [
        (["5-17號", "60號"], "9號", [0], True),
        (["7號", "8號", "17號"], "5-17號", [0, 2], True),
        (["7號", "5之17號"], "5-17號", [1], False),
        (["5-17號", "9號"], "9號", [1], False),
        (["5之17號"], "9號", [], False),
        (["5-16號", "17-5號"], "9號", [], False),
    ],
)
def test_a_hyphen_is_a_range_only_as_a_last_resort(
    tmp_path, option, doors, named, tagged, by_range
):
    side = [{"address": ROAD + named, "hazard_tag": "黃單"}]
    found = applied(tmp_path, option, [{"address": ROAD + each} for each in doors], side)
    assert [n for n, tag in enumerate(found.column("hazard_tag")) if tag] == tagged
    assert (("matched_as_range", 2) in found.codes()) == by_range


@pytest.mark.parametrize("option", ["join", "records"])
def test_a_range_that_may_be_none_clears_nothing(tmp_path, option):
    side = [{"address": ROAD + "9號", "status": "demolished"}]
    found = applied(tmp_path, option, [{"address": ROAD + "5-17號"}], side)
    assert found.column("status") != ["demolished"]
    assert found.codes() == [("matched_as_range", 2)]


def test_a_record_names_the_id_that_it_nearly_matches(tmp_path):
    found = read(tmp_path, HERE / "values/typed/base.csv", records=HERE / "typed/rec-ids.csv")
    assert found.column("official_score") == [None] * 3
    assert found.codes() == [("record_unmatched", row) for row in (2, 3, 4)]
    assert [each["problem"].split()[-1] for each in found.problems] == ["A1.", "A2.", "0003."]


def test_records_sorted_above_their_header_are_applied(tmp_path):
    found = read(
        tmp_path, HERE / "typed/bare.csv", records=HERE / "formats/typed/records-sorted.xlsx"
    )
    counts = found.findings["records"]
    assert counts["applied_rows"] == counts["rows"] > 1


@pytest.mark.parametrize(
    ("option", "place"),
    [("join", {"address": ROAD + "1號"}), ("join", at(0)), ("records", {"address": ROAD + "1號"})],
)
def test_a_crowd_gets_what_pairing_each_with_each_gives(tmp_path, monkeypatch, option, place):
    chance = random.Random(5)
    city = [{"id": f"A{n}", "storeys": chance.choice(["", 9])} | place for n in range(60)]
    side = [
        {
            "id": f"A{n}" if n % 3 == 0 else "",
            "year_built": chance.randrange(1960, 2000),
            "storeys": chance.randrange(2, 10),
            "hazard_tag": chance.choice(["", "", "黃單", "紅單", "解除列管"]),
            "evaluated_on": chance.choice(["", f"{chance.randrange(2005, 2020)}-05-01"]),
        }
        | place
        for n in range(150)
    ]
    sampled = applied(tmp_path, option, city, side)
    monkeypatch.setattr(crowds, "CROWD", 1000)
    plain = applied(tmp_path, option, city, side)
    for name in ("year_built", "storeys", "hazard_tag", "address", "flags"):
        assert sampled.column(name) == plain.column(name), name
    assert set(plain.column("hazard_tag")) >= {"紅單"}
    assert (sampled.findings, sampled.codes()) == (plain.findings, plain.codes())
    assert len(sampled.buildings[0]["evidence"]) < len(plain.buildings[0]["evidence"])


def test_rows_with_ids_at_a_crowded_door_are_not_each_paired_with_all(tmp_path, monkeypatch):
    deciding, counts = crowds.deciding, []

    def counted(rows, place):
        counts.append((decides := deciding(rows, place)).sum())
        return decides

    monkeypatch.setattr(crowds, "deciding", counted)
    city = [{"id": f"A{n}", "address": ROAD + "1號"} for n in range(100)]
    side = [row | {"year_built": 1900 + n} for n, row in enumerate(city)]
    found = applied(tmp_path, "records", city, side)
    assert (found.column("year_built"), found.codes()) == (list(range(1900, 2000)), [])
    assert 0 < sum(counts) < 10
