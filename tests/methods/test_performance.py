import json
from pathlib import Path

import numpy as np
import pytest

from seisgis.methods import displacement, performance
from seisgis.methods.capacity import Mechanism, Site, of_mechanisms
from seisgis.methods.ductility import empirical_period_s, force_reduction
from seisgis.methods.performance import LEVELS, ductility_at

CASES = Path(__file__).parents[1] / "cases"
EARTHQUAKES = ("frequent", "475", "2500")


def case(name):
    return json.loads((CASES / f"performance_{name}.json").read_text(encoding="utf-8"))


def assert_checks(checks, computed):
    for check in checks:
        agrees = abs(computed[check["name"]] - check["printed"]) <= check["tolerance"]
        assert agrees == (check["status"] == "match"), check


def test_printed_tables_and_not_their_misprints():
    printed = case("tables")
    given, computed = printed["inputs"], {}
    for full in given["R_values"]:
        for level, name in enumerate(LEVELS[:-1]):
            drift = given["elastic_drift_pct"] * ductility_at(level, full, in_basin=False)
            computed[f"drift_pct_R{full}_{name}"] = drift
    for ground, in_basin in (("general", False), ("basin", True)):
        for group, name in enumerate(performance.USE_GROUPS):
            frequent, design, _ = performance.demands_g(Site(0.6, 0.6, 0.8, in_basin), group)
            computed[f"divisor_{ground}_{name}"] = design / frequent
    # The return periods are taken as printed, and never calculated.
    checks = [each for each in printed["checks"] if not each["name"].startswith("return_period")]
    assert_checks(checks, computed)


def test_the_top_rungs_are_those_printed_for_the_form():
    printed = case("ladder_anchor")
    given, site = printed["inputs"], printed["inputs"]["site"]
    period_s = empirical_period_s(given["period_coefficient"], given["height_m"])
    computed = {
        f"Fu_{name}_j{j}": force_reduction(
            ductility_at(LEVELS.index(name), full, False), period_s, site["SD1"] / site["SDS"]
        )
        for j, full in enumerate(given["R_j"], start=1)
        for name in ("LS", "CP")
    }
    assert_checks(printed["checks"], computed)


@pytest.mark.parametrize("name", ["synthetic_general", "synthetic_basin"])
def test_invented_frames(name):
    given, expected = case(name)["inputs"], case(name)["recomputed"]
    at, group = given["site"], performance.USE_GROUPS.index(given["use_group"])
    site = Site(at["SDS"], at.get("SD1") or at["SDS"] * at["T0D"], at["SMS"], at["taipei_basin"])
    mechanisms = [Mechanism(1, each["Ay"], each["R"]) for each in given["mechanisms"]]
    capacity = of_mechanisms(mechanisms, given["T"], site)

    ladder, demands = performance.ladder_g(capacity, site), performance.demands_g(site, group)
    computed = {f"A_{level}": rung for level, rung in zip(LEVELS, ladder, strict=False)}
    for earthquake, demand in zip(EARTHQUAKES, demands, strict=True):
        computed[f"demand_{earthquake}"] = demand
        computed[f"level_{earthquake}"] = LEVELS[performance.level_under(ladder, demand)]
    computed["margin_new"] = performance.margin(ladder, demands, performance.NEW_OBJECTIVES[group])
    existing = performance.EXISTING_OBJECTIVES[group]
    computed["margin_existing"] = performance.margin(ladder, demands, existing)
    roofs_m = displacement.design_roofs_m(
        capacity, site, sm1=at["SMS"] * at["T0M"], storeys=given["storeys"], group=group
    )
    for earthquake, roof_m in zip(EARTHQUAKES[1:], roofs_m, strict=True):
        computed[f"roof_{earthquake}_m"] = roof_m
        drift = displacement.drift(roof_m, given["height_m"], given["storeys"])
        computed[f"drift_{earthquake}"] = drift
    computed["own_gap_m"] = displacement.own_gap_m(*roofs_m)
    assert computed == {
        key: value if key.startswith("level") else pytest.approx(value, rel=1e-4)
        for key, value in expected.items()
    }


@pytest.mark.parametrize(
    "objectives", [performance.NEW_OBJECTIVES, performance.EXISTING_OBJECTIVES]
)
def test_an_objective_is_met_exactly_when_its_margin_reaches_one(objectives):
    rng = np.random.default_rng(0)
    ladder, group = list(np.sort(rng.uniform(0, 0.6, (5, 500)), axis=0)), rng.integers(0, 3, 500)
    demands = performance.demands_g(Site(0.7, 0.5, 0.9, False), group)
    met = performance.meets(
        [performance.level_under(ladder, d) for d in demands], objectives, group
    )
    assert np.array_equal(met, performance.margin(ladder, demands, objectives[group]) >= 1)
    assert 0.1 < met.mean() < 0.9


def test_an_unknown_capacity_has_no_level():
    ladder = [np.array([rung, np.nan]) for rung in (0.1, 0.2, 0.3, 0.4, 0.5)]
    assert performance.level_under(ladder, 0.1 + 0.2).tolist() == [performance.DC, -1]
