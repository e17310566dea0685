"""A building known only by its completion is a mixture of the eras that it may be designed in."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import seisgis
from pipeline import fit_priors
from seisgis.evaluate.estimate import facts, keys, samples
from seisgis.methods.damage import HIGH_CODE, LOW_CODE, MODERATE_CODE
from seisgis.methods.eras import LAGS, Lag, lag_class
from seisgis.quake import hazus_types
from seisgis.schema.columns import NEXT_FACTS
from seisgis.tables import priors
from tests.evaluate.buildings import A, B, building, screen, table
from tests.evaluate.estimate.test_estimate import estimated


def completed(year, storeys=12, structure="rc", **more):
    return building(structure, storeys, None, B, year_built=year) | more


def packed(rows):
    return keys.pack(facts.read(table(rows)).facts)


def test_each_later_year_keeps_two_fifths_of_a_blocks_risk():
    years = np.arange(1996, 2010)
    block = {"lon": 121.577, "lat": 25.05, "structure": "rc", "storeys": 12, "use": "mixed"}
    block |= {"id": years.astype(str), "year_built": years, "soft_storey": "yes"}
    found = seisgis.screen(pd.DataFrame(block | {"lon": 121.577 + (years - 1996) / 5000}))
    risk = found.buildings.sort_values("year_built").risk.to_numpy()
    assert (risk[1:] / risk[:-1]).min() >= 0.4
    assert risk[-1] < risk[0] / 10


def test_an_older_building_is_never_safer():
    years = range(1973, 2009)
    kinds = [
        *itertools.product((2, 7, 14), ("rc", "steel"), (A, B)),
        *((2, structure, A) for structure in ("confined_brick", "brick", "wood")),
    ]
    found = estimated([completed(year, n, s) | site for n, s, site in kinds for year in years])
    for name in ("score_low", "score", "score_high", "risk"):
        assert np.diff(found[name].reshape(len(kinds), -1)).max() < 1e-9, name


@pytest.mark.parametrize("storeys", [3, 7, 12])
def test_the_risk_is_near_the_eras_risks_weighted_by_their_chances(storeys):
    median, shape = next(lag for fewest, lag in reversed(LAGS.items()) if storeys >= fewest)
    lags = np.arange(1, 31)
    chances = np.diff([0, *((lags + 0.5) ** shape / ((lags + 0.5) ** shape + median**shape))])
    for year in (1977, 1986, 1999, 2000, 2001, 2002, 2003):
        permitted = estimated([building("rc", storeys, int(year - lag), B) for lag in lags])
        mixed = estimated([completed(year, storeys)])["risk"].item()
        assert mixed == pytest.approx(permitted["risk"] @ chances, rel=0.25), year


def test_buildings_far_from_a_revision_share_the_key_of_their_era():
    for permit, years in {1960: (1950, 1976), 1980: (1980, 1984), 1990: (1988, 1998)}.items():
        for storeys in (2, 7, 20):
            rows = [completed(year, storeys) for year in years]
            assert len(keys.distinct(packed([*rows, building("rc", storeys, permit, B)]))) == 1
    assert len(keys.distinct(packed([completed(2006), building("rc", 12, 2000, B)]))) == 1


def test_the_samples_hold_the_keys_share_of_each_era():
    known = facts.read(table([completed(2002), completed(2002, None, None)])).facts
    eras = samples.pick_cells(known, priors.load())[2]
    by_end_of_era = (eras[..., None] <= np.arange(4)).sum(axis=1)
    # 12 storeys: 1 / (1 + (4.5 / 3.3)^4.5) = 0.20 by 1997, and 0.78 by 1999.
    assert by_end_of_era[0].tolist() == [0, 0, 48, 192]
    assert np.array_equal(by_end_of_era, known.older_samples)


def test_what_is_reported_of_a_mixture(tmp_path):
    rows = [completed(2001), completed(2001, permit_year=1998), completed(2000, 3), completed(1990)]
    found = screen(tmp_path, rows)
    assert found["design_year"] == [1998, 1998, 1998, 1987]
    assert [fact == "permit_year" for fact in found["next_fact"]] == [True, False, True, False]
    assert found["score_high"][0] > found["score_high"][1] + 20


def test_a_risk_from_the_tail_of_the_lag_asks_for_the_permit():
    found = estimated([completed(year, 6, soft_storey=False) for year in (2004, 2010)])
    assert found["score_high"].max() <= 30
    assert [NEXT_FACTS[fact] for fact in found["next_fact"]] == ["permit_year", "none"]


def test_a_completion_alone_gives_no_class_while_an_old_design_is_as_likely_as_not(tmp_path):
    found = screen(tmp_path, [completed(year, None, None) for year in (1990, 2002, 2003)])
    assert found["too_little_known"] == [True, True, False]


@pytest.mark.parametrize(
    ("more", "shares"),
    [
        ({}, {LOW_CODE: 48, MODERATE_CODE: 144, HIGH_CODE: 64}),
        ({"is_cleared": True}, {MODERATE_CODE: 192, HIGH_CODE: 64}),
    ],
)
def test_a_scenario_damages_the_same_mixture(more, shares):
    rows = [completed(2002, basis="estimate", **more)]
    buildings = table(rows).append_column("estimate_key", keys.to_column(packed(rows)))
    usual = hazus_types.usual([hazus_types.types_of(buildings)], priors.load())
    (mixture,) = hazus_types.mixtures(buildings, usual)
    assert {curve.code_level: 256 * share for curve, share in mixture.weights.items()} == shares


def test_the_fit_recovers_a_known_lag():
    u = np.random.default_rng(0).random(1500)
    years = (3 * (u / (1 - u)) ** (1 / 4)).round().astype(int)
    assert fit_priors.fit_lag(years) == pytest.approx(Lag(3, 4), rel=0.08)


def test_the_shipped_lags_are_those_of_the_real_permits(outside):
    found = fit_priors.read_lags(outside / "inventories/permits/90.xml")
    by_height = found.lag.groupby(lag_class(found.storeys))
    assert [fit_priors.fit_lag(years.to_numpy()) for _, years in by_height] == list(LAGS.values())


def test_no_real_building_at_very_high_risk_is_cleared_by_losing_its_permit(outside, tmp_path):
    permits, withheld = outside / "inventories/permits/90.xml", tmp_path / "90.xml"
    text = permits.read_text(encoding="utf-8")
    withheld.write_text(re.sub("(?<=<原建照>)[^<]*", "", text), encoding="utf-8")
    known, guessed = (seisgis.screen(f).buildings.set_index("id") for f in (permits, withheld))
    assert guessed.permit_year.isna().all()
    worst = known.index[known.risk_class == "very_high"]
    assert len(worst) >= 18
    # The class can rest on a floor; the estimate must hold without one.
    assert guessed.risk[worst].min() > 2
    assert "low" not in set(guessed.risk_class[worst])
