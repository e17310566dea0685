import json

import numpy as np
import pytest

from seisgis.errors import SeisgisError
from seisgis.prioritise.budget.spending import spend
from tests.evaluate.buildings import building, old_flats, screen

TAINAN_EAST = {"towncode": "67000320", "county": "臺南市", "town": "東區"}
CHIAYI_EAST = {"towncode": "10020010", "county": "嘉義市", "town": "東區"}
CITY = [
    old_flats(official_score=70, floor_area_m2=1950.0, occupants=50.0),  # NT$10 million
    old_flats(official_score=70, floor_area_m2=150.0, occupants=10.0),  # 1 million, more benefit
    old_flats(official_score=50, floor_area_m2=350.0, occupants=5.0),  # 250,000
    old_flats(floor_area_m2=950.0, occupants=40.0),  # 30,000
    old_flats(permit_year=1960, occupants=1.0, **TAINAN_EAST),  # 30,000
    building("rc", 3, 2015),
]


@pytest.mark.parametrize(
    ("budget", "funded"),
    [
        (0, []),
        (59_999, [3]),
        (1_060_000, [1, 3, 4]),
        (1_280_000, [1, 2, 3]),
        (10_000_000, [1, 2, 3, 4]),
        (11_000_000, [0, 1]),
        (1e12, [0, 1, 2, 3, 4]),
    ],
)
def test_retrofits_by_benefit_then_evaluations_skipping_what_does_not_fit(tmp_path, budget, funded):
    found = screen(tmp_path, CITY, budget=budget)
    assert np.flatnonzero(found["funded"]).tolist() == funded
    assert found.findings["budget"]["spent_ntd"] == sum(found["cost_ntd"][at] for at in funded)


def test_what_the_budget_buys(tmp_path):
    found = screen(tmp_path, CITY, partitions=2, budget=1_280_000)
    plan, priority = json.loads(json.dumps(found.findings["budget"])), found["priority"]
    assert plan["needed_ntd"] == 11_310_000
    assert [each["funded"] for each in plan["actions"].values()] == [1, 1, 1]
    assert plan["risk_reached"] == pytest.approx(sum(priority[1:4]) / sum(priority), abs=1e-6)
    # The house of 1960 first, then a share of the four of 1980.
    oldest = priority[4] + sum(priority[:4]) * 1_250_000 / 11_280_000
    assert plan["risk_reached_oldest_first"] == pytest.approx(oldest / sum(priority), abs=1e-6)
    curve = {point["budget_ntd"]: point["risk_reached"] for point in plan["curve"]}
    assert (curve[0], curve[1_280_000]) == (0, plan["risk_reached"])

    # R = 50 is a retrofit of 2 million if 45 is the limit; the estimate's shares weigh 5 million.
    bill = [plan["retrofit_bill"][f"{name}_ntd"] / 1e6 for name in ("low", "likely", "high")]
    assert bill == pytest.approx([0.17 * 5, 2 + 0.45 * 5, 2 + 0.70 * 5], abs=0.025)


def test_the_curve_ends_where_everything_is_paid_for(tmp_path):
    plan = screen(tmp_path, CITY, budget=1e12).findings["budget"]
    budgets = [point["budget_ntd"] for point in plan["curve"]]
    assert budgets == pytest.approx([plan["needed_ntd"] * step / 40 for step in range(41)])
    assert plan["curve"][-1]["risk_reached"] == plan["risk_reached"]


def test_without_a_budget_nothing_is_planned(tmp_path):
    found = screen(tmp_path, CITY)
    assert "budget" not in found.findings
    assert "funded" not in found.rows[0]


@pytest.mark.parametrize(
    ("shares", "funded"),
    [
        ({}, [1]),
        ({"preliminary_evaluation": 0.03}, [2, 3, 4]),
        ({"preliminary_evaluation": 0.029}, [1]),
        ({"東區": 0.5}, [2, 3, 4]),
        ({"台南市東區": 0.03}, [2, 3, 4]),
        ({"67000320": 0.01}, [1]),
    ],
)
def test_a_reserved_share_is_spent_first_and_its_rest_is_pooled(tmp_path, shares, funded):
    found = screen(tmp_path, CITY, budget=1_000_000, budget_shares=shares)
    assert np.flatnonzero(found["funded"]).tolist() == funded


@pytest.mark.parametrize(
    ("shares", "told"),
    [
        ({"retrofit": 0.7, "新化區": 0.4}, "add up to 1.1"),
        ({"retrofits": 0.5}, "The nearest are: retrofit"),
        ({"新化": 0.5}, "The nearest are: 新化區"),
        ({"東區": 0.5}, "嘉義市東區、臺南市東區"),
    ],
)
def test_shares_that_cannot_be_followed(tmp_path, shares, told):
    with pytest.raises(SeisgisError, match=told):
        screen(tmp_path, [*CITY, old_flats(**CHIAYI_EAST)], budget=1e6, budget_shares=shares)


@pytest.mark.parametrize("seed", range(10))
def test_buying_whole_runs_is_buying_one_by_one(seed):
    rng = np.random.default_rng(seed)
    cost = rng.lognormal(12, 2, 200).round()
    left = budget = round(cost.sum() * rng.random())
    expected = []
    for each in cost:
        expected.append(each <= left)
        left -= each * expected[-1]
    assert spend(cost, budget, [])[0].tolist() == expected


def test_largest_first_takes_the_same_steps_by_floor_area(tmp_path):
    found = screen(tmp_path, CITY, budget=10_155_000)
    priority = found["priority"]
    by_area = sorted(range(5), key=lambda at: -found["floor_area_used_m2"][at])
    left, reached = 10_155_000, 0
    for at in by_area:
        part = min(left / found["cost_ntd"][at], 1)
        left, reached = left - part * found["cost_ntd"][at], reached + part * priority[at]
    rival = found.findings["budget"]["risk_reached_largest_first"]
    assert rival == pytest.approx(reached / sum(priority), abs=1e-6)


def test_largest_first_is_not_sunk_by_a_retrofit_that_no_budget_could_pay_for(tmp_path):
    found = screen(tmp_path, CITY[:4], budget=280_000)  # 950 m² and 350 m², after 1,950 m²
    rival = found.findings["budget"]["risk_reached_largest_first"]
    assert rival == pytest.approx(sum(found["priority"][2:]) / sum(found["priority"]), abs=1e-6)
