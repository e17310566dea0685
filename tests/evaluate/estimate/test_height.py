"""The priors of tall concrete buildings, against the 2017 study that they are fitted to."""

import numpy as np
import pytest

from pipeline import fit_priors
from seisgis.evaluate.estimate import facts, forms, samples
from seisgis.methods.capacity import Site
from seisgis.tables import priors
from tests import cases
from tests.evaluate.buildings import RELEASED_PRIORS, A, B, C, building, run_forms, table
from tests.evaluate.estimate.test_estimate import estimated

ALL_DAMAGE_LOW = 0.33 * 7  # items 11 to 13


@pytest.mark.parametrize("site", [A, B, C, {"SDS": 0.8, "SD1": 0.45, "SMS": 1.0}])
@pytest.mark.parametrize("soft_storey", [True, None, False])
def test_an_old_buildings_risk_does_not_fall_from_7_to_12_storeys(site, soft_storey):
    rows = [
        building("rc", storeys, year, site, soft_storey=soft_storey)
        for year in (1970, 1980, 1992)
        for storeys in range(7, 13)
    ]
    assert np.diff(estimated(rows)["risk"].reshape(3, -1)).min() > 0


def test_column_strength_follows_the_study_and_is_held_past_12_storeys():
    def shipped(storeys):
        return priors.load().median("column_strength", samples.RC, storeys, np.arange(5))

    # 8 storeys: (2 × 80.46 + 102.17) / 3 tf/m². 12 storeys: (2 × 48.78 + 87.37) / 3.
    assert [shipped(n)[2] for n in (8, 12, 13, 120)] == [8.8, 6.2, 6.2, 6.2]
    for storeys in fit_priors.STOREYS_OF_THE_STUDY:
        assert shipped(storeys) == pytest.approx(fit_priors.column_strengths_kgf_cm2(storeys))


def percentile_of(name, assumed):
    """Of the printed score, less the earthquake's damage, among the building's samples."""
    case = cases.load(name)
    printed = {check["name"]: check["printed"] for check in case["checks"]}
    score = sum(printed[f"item.{n}"] for n in (*range(1, 11), 14, 15)) + ALL_DAMAGE_LOW
    demand = {name: case["inputs"]["site"][name] for name in ("SDS", "SD1", "SMS")}
    row = building("rc", case["inputs"]["building"]["storeys"], 1990, demand)
    drawn = samples.draw(facts.read(table([row])).facts, assumed)
    site = Site(*(np.full((1, 1, 1), g) for g in demand.values()), np.zeros((1, 1), bool))
    return (
        100 * (run_forms(drawn, forms.Demand(site, np.zeros((1, 1), int)))["score"] < score).mean()
    )


def test_the_printed_cases_lie_nearer_the_middle_of_their_estimates():
    before, after = (
        np.array([percentile_of(name, assumed) for name in ("rc07", "rc10", "rc11", "rc12")])
        for assumed in (priors.load(RELEASED_PRIORS), priors.load())
    )
    assert before == pytest.approx([46, 98, 69, 98], abs=1.5)
    assert after[0] == before[0]  # seven storeys
    assert (np.abs(after - 50) < np.abs(before - 50))[1:].all()
