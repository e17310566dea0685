"""Bracing a soft storey never makes a building look worse, and clears no engineer's finding."""

import numpy as np
import pandas as pd
import pytest

from seisgis.schema.columns import ACTIONS, LEVEL_COLUMNS, LEVELS, RISK_CLASSES
from tests.evaluate.buildings import building, old_flats, random_buildings, screen
from tests.evaluate.learning.cities import Run, two_quarters
from tests.quake.test_scenario import shaken

STAGED = {"status": "staged_retrofit"}
BEST_FIRST = {
    "risk_class": RISK_CLASSES[::-1],
    "action": ACTIONS[::-1],
    **dict.fromkeys(LEVEL_COLUMNS, LEVELS),
}


def harm(results, *more):
    """Columns in which higher is worse."""
    found = {name: results[name] for name in ("risk", "score", "score_high", "priority", *more)}
    for name, labels in BEST_FIRST.items():
        found[name] = results[name].astype(object).map(labels.index, na_action="ignore")
    return pd.DataFrame(found | {"weakness": -results["capacity_ratio"]}).astype(float)


def assert_none_is_worse(before, after):
    assert before.isna().equals(after.isna())
    assert not list(before.columns[(after > before).any()])
    assert (after["risk"] < before["risk"]).any()


def test_it_makes_no_kind_of_building_worse(tmp_path):
    rng = np.random.default_rng(1)
    rows = [
        row
        | {
            "status": None,
            "soft_storey": rng.choice([None, True, False]),
            "arcade": rng.choice([None, True]),
            "official_score": rng.choice([None, rng.uniform(0, 100)]),
            "detailed_result": rng.choice([None, None, "pass", "fail"]),
        }
        for row in random_buildings(400, seed=1)
    ]
    twins = [row | STAGED | {"id": f"twin of {row['id']}"} for row in rows]
    found = pd.DataFrame(shaken(tmp_path, rows + twins).rows)
    damage = harm(found, "p_severe", "p_collapse", "loss_ntd", "deaths").assign(tier=-found["tier"])
    before, after = (half.reset_index(drop=True) for half in (damage[:400], damage[400:]))
    assert_none_is_worse(before, after)
    is_scored = found["official_score"][:400].notna()
    assert after[is_scored].equals(before[is_scored])


def test_nor_one_whose_structure_is_guessed_from_its_neighbours(tmp_path):
    """Taken for steel it looks sound once braced, and a guess may not clear it."""
    rng = np.random.default_rng(2)
    city = two_quarters(300).assign(
        structure=rng.choice(["steel", "steel", None], 300),
        storeys=rng.choice([2, 3, 4, np.nan], 300),
        year_built=rng.integers(1965, 2005, 300),
        soft_storey=rng.choice(["yes", None], 300),
    )
    before, after = Run(city, tmp_path / "before"), Run(city.assign(**STAGED), tmp_path / "after")
    assert after.flagged("guessed_from_neighbours").any()
    assert_none_is_worse(harm(before.buildings), harm(after.buildings))


def test_it_removes_the_soft_storey_of_an_estimate_and_nothing_else(tmp_path):
    known = [{"soft_storey": False}, {"soft_storey": True} | STAGED, {"arcade": True} | STAGED]
    found = screen(tmp_path, [old_flats(rooftop_addition=True, **more) for more in known])
    for name in ("score_low", "score", "score_high", "risk", "capacity_ratio", "flags"):
        assert found[name] == [found[name][0]] * 3


def test_a_score_counts_as_it_did_before_the_work(tmp_path):
    found = screen(tmp_path, [old_flats(official_score=r, **STAGED) for r in (25, 45, 60)])
    # The method's worked case for these flats, with no retrofit.
    assert found["risk"] == pytest.approx([1.70, 6.86, 14.39], abs=0.005)


def test_it_clears_nothing(tmp_path):
    findings = [{"official_score": 70}, {"detailed_result": "fail"}, {"hazard_tag": "黃單"}, {}]
    rows = [building("rc", 8, 2010, soft_storey=True, **more, **STAGED) for more in findings]
    actions = ["retrofit", "retrofit", "detailed_evaluation", "preliminary_evaluation"]
    assert screen(tmp_path, rows)["action"] == actions
