from datetime import date

import pytest

from seisgis.schema.columns import ACTIONS
from tests.evaluate.buildings import B, C, building, old_flats, random_buildings, screen

NEW = building("rc", 15, 2005, B)


def test_the_first_rule_that_fits_gives_the_action(tmp_path):
    # Steel is outside quick screening, and on so mild a site even an old design is `low`.
    mild = {"SDS": 0.35, "SD1": 0.2, "SMS": 0.45}
    completed_2003 = building("steel", 15, site=mild, year_built=2003)
    cases = [
        (old_flats(hazard_tag="紅單", status="retrofitted"), "retrofit", 250_000 + 5000 * 220),
        (old_flats(official_score=61, floor_area_m2=400.0), "retrofit", 250_000 + 5000 * 400),
        (old_flats(official_score=31), "detailed_evaluation", 250_000),
        (old_flats(official_score=10, hazard_tag="黃單"), "detailed_evaluation", 250_000),
        (building(hazard_tag="海砂屋"), "detailed_evaluation", 250_000),
        (building("earth", 1), "complete_record", 0),
        (old_flats(), "preliminary_evaluation", 30_000),
        (completed_2003 | {"year_built": 2004}, "none", 0),
        (completed_2003 | {"permit_year": 2000}, "none", 0),
        (completed_2003 | {"storeys": 5}, "none", 0),
        (completed_2003 | {"permit_year": 2015}, "complete_record", 0),  # for an addition
        (completed_2003, "complete_record", 0),
    ]
    found = screen(tmp_path, [row for row, *_ in cases])
    assert list(zip(found["action"], found["cost_ntd"], strict=True)) == [c[1:] for c in cases]
    assert found["next_fact"][-1] == "permit_year"
    assert "check_permit" in found["flags"][-1]


def test_too_little_is_known_without_a_year_or_with_only_an_old_one(tmp_path):
    rows = [building("earth", 1), building(permit_year=1999), building(permit_year=2000)]
    rows += [building("rc", permit_year=1980), building(permit_year=1980, form="透天厝")]
    found = screen(tmp_path, rows)
    assert [c == "too_little_known" for c in found["risk_class"]] == [True, True] + [False] * 3
    assert found["provisional_class"][0] == "very_high"
    assert found["provisional_class"][2:] == [None] * 3


def test_size_is_given_measured_or_assumed(tmp_path):
    found = screen(
        tmp_path,
        [
            old_flats(floor_area_m2=900.0, footprint_m2=2500.0, use="school"),
            old_flats(footprint_m2=90.0),
            old_flats(occupants=0.0),
            old_flats(form="公寓"),
            old_flats(storeys=6, use="industrial"),
        ],
    )
    assert found["floor_area_used_m2"] == [900, 360, 4 * 55, 4 * 400, 6 * 400]
    assert found["people"] == pytest.approx([30, 8, 0, 1600 / 45, 16])
    told = {"maybe_several_buildings", "floor_area_from_footprint", "floor_area_assumed"}
    assert [each & told for each in found["flags"][:3]] == [
        {"maybe_several_buildings"},
        {"floor_area_from_footprint"},
        {"floor_area_assumed"},
    ]
    school, flats, *_ = found.rows
    assert school["priority"] == pytest.approx(1.25 * 30 * (school["risk"] - 1))
    assert flats["priority"] == pytest.approx(8 * 7.05, abs=0.04)
    assert flats["benefit"] == pytest.approx(flats["priority"] / 2.05)


def test_class_low_has_no_priority(tmp_path):
    (row,) = screen(tmp_path, [old_flats(official_score=25)]).rows
    assert row["risk"] > 1
    assert row["priority"] == 0


def test_the_rank_is_that_of_a_plain_sort_whatever_the_order_and_partitions(tmp_path):
    rows = random_buildings(300, seed=5)
    # Priorities that differ only in digits that the first pass of the sort leaves out.
    rows += [old_flats(id=f"close{n}", occupants=10 + n * 2e-15) for n in range(20)]
    found = screen(tmp_path, rows, budget=2e7)
    ranked = sorted(
        (row for row in found.rows if row["status"] != "demolished"),
        key=lambda row: (
            *(row["action"] == "none", "minor_building" in row["flags"]),
            min(ACTIONS.index(row["action"]), 2),
            row["action"] != "retrofit" and not row["hazard_tag"],
            *(-row["priority"], -row["risk"], row["id"]),
        ),
    )
    assert [row["rank"] for row in ranked] == list(range(1, len(ranked) + 1))
    assert {row["action"] for row in ranked} == set(ACTIONS)

    again = screen(tmp_path, rows[::-1], partitions=7, budget=2e7)
    assert again.rows[::-1] == found.rows
    assert again.findings == found.findings


def test_an_inventory_with_nothing_standing(tmp_path):
    found = screen(tmp_path, [old_flats(status="demolished")], budget=1e6)
    assert (found["rank"], found["funded"]) == ([None], [False])
    assert found.findings["budget"]["risk_reached"] == 0


PROGRAMMES = [
    (building("rc", 6, 1999, B), "quick_screening"),
    (building("rc", 6, site=B, year_built=2003), "quick_screening"),
    (building("rc", 6, 2000, B, year_built=2003), None),
    (building("steel", 6, 1999, B), None),
    (building("rc", 2, 1999, B, use="commercial", floor_area_m2=1000.0), "mandatory_report"),
    (building("rc", 2, 1999, B, use="commercial", floor_area_m2=999.0), None),
    (old_flats(), "rebuilding"),
    (old_flats(soft_storey=True), "rebuilding;weak_storey"),
    (old_flats(official_score=30), None),
    (old_flats(official_score=31, year_built=1996), "rebuilding;weak_storey"),
    (old_flats(official_score=45, year_built=1997), "weak_storey"),
    (old_flats(official_score=46, status="staged_retrofit"), "rebuilding"),
    (old_flats(official_score=46, ownership="public"), "public_building"),
    (old_flats(official_score=45, ownership="public"), None),
    (old_flats(official_score=70, status="retrofitted"), None),
    (building("earth", 1, site=C), None),
]


def test_candidates_for_programmes(tmp_path):
    found = screen(tmp_path, [row for row, _ in PROGRAMMES])
    assert found["programmes"] == [expected for _, expected in PROGRAMMES]
    assert ["check_permit" in each for each in found["flags"][:3]] == [False, True, False]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [({"as_of": date(2027, 6, 1)}, "weak_storey"), ({"weak_storey_score": 50}, "rebuilding")],
)
def test_the_programmes_follow_their_settings(tmp_path, rules, expected):
    found = screen(tmp_path, [old_flats(official_score=46)], programmes=rules)
    assert found["programmes"] == [expected]


def test_old_public_buildings_without_a_status_are_to_be_checked(tmp_path):
    rows = [old_flats(use="school"), old_flats(ownership="public"), old_flats()]
    rows += [old_flats(use="school", status="standing"), NEW | {"use": "school"}]
    flagged = ["check_retrofit_record" in each for each in screen(tmp_path, rows)["flags"]]
    assert flagged == [True, True, False, False, False]
