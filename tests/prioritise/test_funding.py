import pytest

from seisgis import settings_file
from seisgis.errors import SeisgisError
from seisgis.schema.findings import MULTIPLES
from tests.evaluate.buildings import building, old_flats, random_buildings, screen

FAILED = {"detailed_result": "fail"}
# Each with its whole cost and the city's share. A retrofit costs 250,000 and 5,000 a m².
PRICED = [
    (old_flats(official_score=70, floor_area_m2=350.0), 2_000_000, 1_700_000),
    (old_flats(official_score=70, floor_area_m2=1950.0), 10_000_000, 4_500_000),
    (old_flats(official_score=45, floor_area_m2=350.0, **FAILED), 2_000_000, 900_000),
    (old_flats(official_score=45.01, floor_area_m2=350.0, **FAILED), 2_000_000, 1_700_000),
    (old_flats(floor_area_m2=350.0, **FAILED), 2_000_000, 900_000),
    (building("brick", 3, 1950, hazard_tag="紅單", floor_area_m2=350.0), 2_000_000, 900_000),
    (old_flats(official_score=70, floor_area_m2=350.0, form="透天厝"), 2_000_000, 500_000),
    (old_flats(official_score=70, floor_area_m2=50.0, form="透天厝"), 500_000, 425_000),
    (old_flats(official_score=70, floor_area_m2=1950.0, ownership="public"), 1e7, 1e7),
    (old_flats(official_score=70, floor_area_m2=1950.0, use="school"), 1e7, 1e7),
    (old_flats(official_score=50, floor_area_m2=999.0), 150_000, 150_000),
    (old_flats(official_score=50, floor_area_m2=1000.0), 250_000, 250_000),
    (old_flats(official_score=50, floor_area_m2=5000.0), 400_000, 400_000),
    (old_flats(floor_area_m2=2999.0), 15_000, 15_000),
    (old_flats(floor_area_m2=3000.0), 30_000, 30_000),
    (building("rc", 3, 2015), 0, 0),
    (old_flats(official_score=70, status="demolished"), 0, 0),
]
CITY = [row for row, _, _ in PRICED]


def test_the_city_pays_its_share_and_the_budget_is_spent_in_that(tmp_path):
    found = screen(tmp_path, CITY, partitions=3, subsidy=True, budget=1e9)
    paid = list(zip(found["cost_ntd"], found["city_cost_ntd"], strict=True))
    assert paid == [(whole, city) for _, whole, city in PRICED]
    assert found.findings["budget"]["spent_ntd"] == sum(city for _, _, city in PRICED)


def test_the_rules_are_the_settings(tmp_path):
    rules = {"retrofit_share": "50%", "high_score_over": 70, "retrofit_cap_ntd": "480萬"}
    rules |= {"evaluation_share": 0.8, "preliminary_fees": {0: 26_000}}
    city = screen(tmp_path, CITY, subsidy=True, funding=rules)["city_cost_ntd"]
    assert (city[0], city[1], city[10], city[14]) == (1_000_000, 4_800_000, 120_000, 20_800)


def test_without_the_option_the_rules_change_no_cost(tmp_path):
    plain = screen(tmp_path, CITY, budget=2e7)
    ruled = screen(tmp_path, CITY, budget=2e7, funding={"retrofit_share": 0.1, "take_up": 0.5})
    assert plain["cost_ntd"][10:15] == [250_000] * 3 + [30_000] * 2
    assert (ruled["cost_ntd"], ruled["funded"]) == (plain["cost_ntd"], plain["funded"])
    assert "city_cost_ntd" not in ruled.rows[0]


def test_the_subsidy_for_the_retrofits_that_may_follow(tmp_path):
    scored = [old_flats(official_score=score, floor_area_m2=350.0) for score in (35, 50)]
    bill = screen(tmp_path, scored, subsidy=True, budget=1e6).findings["budget"]["retrofit_bill"]
    city = [bill[f"city_{name}_ntd"] for name in ("low", "likely", "high")]
    assert city == [0, 1_700_000, 1_700_000 + 900_000]


@pytest.mark.parametrize("named", [["quick_screening"], "快篩", ["耐震快篩"]])
def test_a_budget_for_one_programme(tmp_path, named):
    rows = [old_flats(occupants=900.0), old_flats(storeys=7, occupants=5.0)]
    found = screen(tmp_path, rows, budget=1e6, budget_programmes=named)
    assert (found["rank"], found["funded"]) == ([1, 2], [False, True])
    plan = found.findings["budget"]
    assert (plan["needed_ntd"], plan["outside_programmes"]) == (30_000, 1)


def test_a_red_tag_is_funded_or_counted_with_its_cause(tmp_path):
    red = {"hazard_tag": "紅單", "ownership": "public"}
    rows = [building("rc", 3, 2015, floor_area_m2=m2, **red) for m2 in (350.0, 1950.0)]
    rows += [old_flats(hazard_tag="紅單"), old_flats(hazard_tag="黃單")]
    found = screen(tmp_path, rows, budget=3e6, budget_programmes="public_building")
    assert found["funded"] == [True, False, False, False]
    assert found.findings["budget"]["unfunded_red_tags"] == {"declined": 0, "scope": 1, "money": 1}


def test_a_programme_with_no_candidates_buys_nothing(tmp_path):
    found = screen(tmp_path, [old_flats()], budget=1e6, budget_programmes="public_building")
    assert (found["funded"], found.findings["budget"]["lines"]) == ([False], [])


@pytest.mark.parametrize("subsidy", [False, True])
def test_each_column_of_the_estimate_sheet_is_what_that_budget_buys(tmp_path, subsidy):
    rows, budget = random_buildings(150, seed=3), 9_000_000
    lines = screen(tmp_path, rows, budget=budget, subsidy=subsidy).findings["budget"]["lines"]
    for name, times in MULTIPLES.items():
        run = screen(tmp_path, rows, budget=budget * times, subsidy=subsidy)
        funded = [row for row in run.rows if row["funded"]]
        assert sum(line[name]["buildings"] for line in lines) == len(funded) > 0
        for figure in ("cost_ntd", "city_cost_ntd"):
            expected = sum(row.get(figure, row["cost_ntd"]) for row in funded)
            assert sum(line[name][figure] for line in lines) == expected
        for line in (line for line in lines if line["unit_ntd"]):
            assert line[name]["cost_ntd"] == line[name]["buildings"] * line["unit_ntd"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("[funding]\nretrofit_share = 45", "funding.retrofit_share is “45”, but must be at most 1"),
        ("[funding]\ntake_up = true", "funding.take_up .* must be a number"),
        ("[funding]\nretrofit_cap_ntd = -1", "funding.retrofit_cap_ntd .* at least 0"),
        ("[funding]\ntakeup = 1", "funding.takeup is not a setting. Did you mean take_up"),
        ("[funding]\ndetailed_fees = { 1000 = 1 }", "funding.detailed_fees .* starting at 0"),
        ("[funding]\ndetailed_fees = { 0 = 1, big = 2 }", "funding.detailed_fees .* whole floor"),
        ("[funding]\npreliminary_fees = 15000", "funding.preliminary_fees .* 0 = 15000"),
        ("[funding]\npreliminary_fees = { 0 = 'x' }", "funding.preliminary_fees.0 .* a number"),
        ("budget_programmes = ['quick']", "budget_programmes.0 .* 'quick_screening'"),
    ],
)
def test_a_bad_rule_is_named(tmp_path, text, told):
    (config := tmp_path / "city.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SeisgisError, match=told):
        settings_file.load(config)


def test_the_rules_are_written_back_for_a_rerun(tmp_path):
    given = settings_file.load(None, funding={"detailed_fees": {0: "20萬"}, "take_up": "60%"})
    settings_file.dump(given, tmp_path / "rerun.toml")
    rules = settings_file.load(tmp_path / "rerun.toml").funding
    assert (rules.detailed_fees, rules.take_up) == ({"0": 200_000}, 0.6)
