import math
from functools import partial
from statistics import NormalDist

import numpy as np
import pytest

from seisgis.methods import damage
from seisgis.quake import hazus_types
from seisgis.schema.columns import DAMAGE_STATES
from tests.evaluate.buildings import building, random_buildings, screen


class Meridian:
    """A reverse fault along 120° east, at 100 km to the degree."""

    name, english, length_km, slip = "子午斷層", "Meridian Fault", 20.0, "reverse"
    source, geometry = None, "vertical_to_surface"

    def distance_km(self, lon, lat):
        return (lon - 120) * 100

    def least_km(self, villcodes, towncodes):
        return np.full(len(towncodes), 20.0)


def shaken(folder, rows, **settings):
    at_20_km = {"lon": 120.2, "lat": 23.0, "vs30_m_s": 1500.0}
    return screen(folder, [at_20_km | row for row in rows], fault=Meridian(), **settings)


def test_one_building_by_hand(tmp_path):
    flats = building("rc", 5, 1990, use="residential", floor_area_m2=1000.0, occupants=30.0)
    found = shaken(tmp_path, [flats], magnitude=6.5)
    (row,) = found.rows
    # Lin's is the author's own test value, and Chao's are worked by hand.
    spread, site = math.log(5) / 2, math.log(1500 / 760)
    chao_g = math.exp(-0.5193 - 1.3033 * spread - 0.0686 - 0.6442 - 0.4821 * site)
    chao_cm_s = math.exp(2.9029 - 1.2266 * spread - 0.0194 + 0.3928 - 0.6708 * site)
    assert row["pga_g"] == pytest.approx(math.sqrt(0.0859 * chao_g), rel=0.005)
    assert (row["pgv_cm_s"], row["intensity"]) == (pytest.approx(chao_cm_s, rel=0.001), "4")

    # With nothing else known, on the usual site, it has the usual capacity.
    shaking = math.sqrt(row["pga_g"] * row["pgv_cm_s"] / 100)
    beyond = [
        NormalDist().cdf(math.log(shaking / (3.5 * m)) / 0.71) for m in (0.12, 0.17, 0.32, 0.54)
    ]
    chances = -np.diff([1, *beyond, 0])
    assert [row[state] for state in DAMAGE_STATES] == pytest.approx(chances, abs=1e-6)
    assert row["loss_ntd"] == pytest.approx(chances @ [0, 0.02, 0.1, 0.413, 1] * 45e6, rel=1e-4)
    killed = chances[3] * 1e-5 + chances[4] * (0.9 * 1e-4 + 0.1 * 0.1)
    assert row["deaths"] == pytest.approx(30 * killed, rel=1e-4)
    assert row["p_severe"] == pytest.approx(beyond[2], rel=1e-3)
    assert found.findings["scenario"]["total"]["loss_ntd"] == pytest.approx(
        {"low": row["loss_ntd"] / 10, "expected": row["loss_ntd"], "high": 3 * row["loss_ntd"]},
        abs=2,
    )
    assert found.findings["scenario"]["total_high_magnitude"] is None


def test_the_magnitude_follows_the_length_and_a_larger_one_is_shown_too(tmp_path):
    scenario = shaken(tmp_path, [building()]).findings["scenario"]
    assert (scenario["magnitude"], scenario["magnitude_high"]) == (6.6, 6.9)
    larger = shaken(tmp_path, [building()], magnitude=6.9).findings["scenario"]["total"]
    assert scenario["total_high_magnitude"]["loss_ntd"] == larger["loss_ntd"]["expected"]


def test_a_mixture_weighs_its_curves_and_leaves_an_unshaken_building_unknown():
    frame, brick = damage.Fragility("C1H", "C1H", 3), damage.Fragility("URML", "URML", 0)
    mixtures = [
        hazus_types.Mixture(np.array([1, 2]), {frame: 1.0}),
        hazus_types.Mixture(np.array([0]), {frame: 0.25, brick: 0.75}),
    ]
    # 0.62 g is the frame's median of extensive damage, and 0.26 g the brick's.
    severe = partial(damage.chance_of, [damage.EXTENSIVE], beta=math.log(0.62 / 0.26))
    (found,) = hazus_types.mean_over(mixtures, np.array([0.26, 0.62, np.nan]), 1, severe)
    assert found == pytest.approx(
        [0.25 * 0.158655 + 0.75 * 0.5, 0.5, np.nan], abs=1e-6, nan_ok=True
    )


def test_unknown_does_not_become_safe(tmp_path):
    rows = [building("rc", 3, year) for year in (1960, None, 2010)] + [building()]
    oldest, no_year, newest, nothing = shaken(tmp_path, rows)["p_collapse"]
    assert oldest > no_year > 10 * newest
    assert nothing > 10 * newest


def test_an_engineers_verdict_counts_for_more_than_age(tmp_path):
    rows = [building("rc", 3, 1960), building("rc", 3, 2010, detailed_result="fail")]
    rows += [building("rc", 3, 1998), building("rc", 3, 1960, status="retrofitted")]
    old, failed, recent, retrofitted = shaken(tmp_path, rows)["p_collapse"]
    assert old == failed > recent >= retrofitted


def test_its_own_capacity_moves_a_buildings_curves(tmp_path):
    known = [{"soft_storey": True}, {}, {"soft_storey": False}]
    known += [{"official_score": score} for score in (80.0, 50.0, 35.0, 15.0)]
    found = shaken(tmp_path, [building("rc", 5, 1990, **more) for more in known])["p_severe"]
    soft, unknown, regular, *by_score = found
    assert soft > 1.5 * unknown > 1.5 * regular
    assert by_score == sorted(set(by_score), reverse=True)


def test_the_best_score_does_not_weaken_a_new_building(tmp_path):
    rows = [building("rc", 2, 2015), building("rc", 2, 2015, official_score=0.0)]
    plain, scored = shaken(tmp_path, rows)["p_severe"]
    assert scored <= plain


def test_unknown_ground_is_soft_and_an_area_counts_from_its_nearest_point(tmp_path):
    rows = [building(vs30_m_s=None), building(vs30_m_s=150.0), building(lon=None), building()]
    unknown, soft, by_area, on_rock = shaken(tmp_path, rows)["pga_g"]
    assert unknown == soft > on_rock == pytest.approx(by_area)


def test_totals_add_up_and_do_not_depend_on_partitions(tmp_path):
    villages = [{"villcode": f"6700018000{n}", "village": f"第{n}里"} for n in (1, 2)] + [{}]
    rows = [row | villages[at % 3] for at, row in enumerate(random_buildings(90, seed=4))]
    found = shaken(tmp_path, rows)
    scenario = found.findings["scenario"]
    assert scenario == shaken(tmp_path, rows[::-1], partitions=4).findings["scenario"]

    standing = [row for row in found.rows if row["status"] != "demolished"]
    assert sum(scenario["intensities"].values()) == len(standing) < len(rows)
    assert [row["deaths"] is None for row in found.rows] == [r is None for r in found["rank"]]
    assert [area["buildings"] for area in scenario["districts"]] == [len(standing)]
    assert len(scenario["villages"]) == 2
    for village in scenario["villages"]:
        deaths = sum(row["deaths"] for row in standing if row["villcode"] == village["villcode"])
        assert village["deaths"]["expected"] == pytest.approx(deaths, abs=1e-4)
        assert village["deaths"]["low"] < deaths < village["deaths"]["high"]


def test_an_empty_partition_does_no_harm(tmp_path):
    found = shaken(tmp_path, [building("rc", 4, 1980)], partitions=2, budget=1e6, pounding=True)
    assert (found["rank"], found.findings["scenario"]["total"]["buildings"]) == ([1], 1)
