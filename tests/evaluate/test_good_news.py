"""Good news never makes a building look worse, and so bad news never makes it look better."""

import itertools

import numpy as np
import pandas as pd
import pytest

from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.outcomes import estimate
from seisgis.methods.performance import RUNGS
from seisgis.tables import priors
from tests.evaluate.buildings import A, B, C, building, old_flats, random_buildings, screen, table
from tests.evaluate.learning.cities import Run, two_quarters
from tests.evaluate.test_staged_retrofit import harm
from tests.quake.test_scenario import shaken

COUNT = 300
UNCLEARED = {"status": None, "detailed_result": None}
# Each is a fact, its values from worst to best, and what all the buildings then have in common.
NEWS = {
    "soft storey": ("soft_storey", [True, None, False], UNCLEARED),
    "rooftop": ("rooftop_addition", [True, None, False], UNCLEARED),
    "score": ("official_score", [100.0, 61.0, 60.0, 31.0, 30.0, 5.0], UNCLEARED),
    "detailed result": ("detailed_result", ["fail", None, "pass"], {}),
    "tag": ("hazard_tag", ["紅單", "黃單", None], {}),
    "retrofit": ("status", [None, "staged_retrofit", "retrofitted"], {}),
}


@pytest.mark.parametrize("news", NEWS)
def test_it_makes_no_kind_of_building_worse(tmp_path, news):
    (fact, values, common), rng = NEWS[news], np.random.default_rng(3)
    rows = [
        row
        | {
            "soft_storey": rng.choice([None, True, False]),
            "official_score": rng.choice([None, rng.uniform(0, 100)]),
            "status": rng.choice([None, None, "staged_retrofit", "retrofitted"]),
        }
        | common
        for row in random_buildings(COUNT, seed=3)
    ]
    twins = [row | {fact: value, "id": f"{row['id']} {value}"} for value in values for row in rows]
    found = pd.DataFrame(shaken(tmp_path, twins).rows)
    found["risk_class"] = found["provisional_class"].fillna(found["risk_class"])
    judged = harm(found, "p_severe").assign(tier=-found["tier"]).round(9)
    # Good news can be a reason to complete a record, and a verdict hides an estimate's score.
    judged = judged.drop(columns=["action", "score", "score_high"])
    before, after = judged[:-COUNT], judged[COUNT:].reset_index(drop=True)
    assert not list(before.columns[(after > before).any()])
    assert (after["risk"] < before["risk"]).any()


def test_a_score_has_already_counted_the_soft_storey_and_the_rooftop(tmp_path):
    known = itertools.product([True, False], repeat=2)
    rows = [old_flats(official_score=45, soft_storey=a, rooftop_addition=b) for a, b in known]
    assert screen(tmp_path, rows)["risk"] == pytest.approx([6.86] * 4, abs=0.005)


def test_it_makes_no_guess_at_the_structure_worse():
    kinds = itertools.product((None, 2, 4), (1970, 1990, 1998), (A, B, C))
    rows = [building(None, *kind) for kind in kinds]
    stated = keys.pack(facts.read(table(rows)).facts)
    guesses = np.concatenate(
        [keys.with_facts(stated, slice(None), structure_parts=p) for p in 4 * np.eye(7, dtype=int)]
    )
    steps = [(keys.YES, keys.YES), (keys.NOT_KNOWN, keys.YES), (keys.NO, keys.YES), (keys.NO,) * 2]
    asked = np.concatenate(
        [keys.with_facts(guesses, slice(None), soft_storey=a, rooftop=b) for a, b in steps]
    )
    found = estimate(distinct := keys.distinct(asked), priors.load())
    at = keys.positions(asked, distinct).reshape(len(steps), -1)
    for name in ("risk", "score", "score_high"):
        assert np.diff(found[name][at], axis=0).max() < 1e-9, name
    for rung in RUNGS:
        assert np.diff(found[rung][at], axis=0).min() > -1e-9, rung


def test_a_school_that_only_a_guess_would_clear_stays_on_every_list(tmp_path):
    city = two_quarters(300).assign(storeys=1, year_built=1965, use="school")
    city.loc[city["lon"] > 121.544, "structure"] = "brick"
    city.loc[city["lon"].lt(121.542) & (city.index % 5 == 0), "structure"] = None
    run = Run(city, tmp_path)
    is_guessed, is_rc = run.flagged("guessed_from_neighbours"), run.buildings["structure"] == "rc"
    known, guessed = run.buildings[is_rc], run.buildings[is_guessed]
    assert set(known["risk_class"]) == {"low"}
    assert known["meets_existing"].all()
    assert set(guessed["risk_class"]) == {"moderate"}
    assert set(guessed["action"]) == {"preliminary_evaluation"}
    assert set(guessed["next_fact"]) == {"structure"}
    assert not guessed["meets_existing"].any()
    unusable = run.flagged("would_not_stay_usable")
    assert unusable[is_guessed].all() and not unusable[is_rc].any()
