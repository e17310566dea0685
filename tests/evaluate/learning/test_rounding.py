import numpy as np
import pytest

from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.outcomes import estimate
from seisgis.evaluate.learning import rounding
from seisgis.schema.columns import ERA_SPANS
from seisgis.tables import priors
from tests.evaluate.buildings import building, table

CHANCES = 0.9 * np.random.default_rng(0).dirichlet([0.5, 0.5, 0.8, 0.1, 0.8], 200).T + 0.02


def risks(structure, storeys, older_samples):
    stated = keys.pack(facts.read(table([building(structure, storeys, None)])).facts)
    key = keys.with_facts(stated.repeat(200), slice(None), older_samples=older_samples)
    distinct = keys.distinct(key)
    return estimate(distinct, priors.load())["risk"][keys.positions(key, distinct)]


@pytest.mark.parametrize("kind", [("rc", 4), ("rc", 12), ("confined_brick", 2)])
def test_a_mixture_has_about_the_risk_of_the_chances(kind):
    exact = (CHANCES[:4].cumsum(axis=0).T * 256).round()
    error = np.log(risks(*kind, rounding.older_samples(CHANCES)) / risks(*kind, exact))
    assert abs(error.mean()) < 0.05
    assert np.abs(error).mean() < 0.12


def test_no_era_up_to_1997_is_ruled_out():
    older = rounding.older_samples(np.hstack([np.eye(5), CHANCES]))
    assert (np.diff(older, prepend=0)[:, :3] > 0).all()
    assert older[:5, 2].round(-2).tolist() == [200, 200, 200, 0, 0]


@pytest.mark.parametrize(
    ("votes", "eras"),
    [
        ([0, 6, 5, 0, 0], (1, 1)),
        ([0, 5, 5, 0, 0], (1, 2)),  # half is not most
        ([2, 4, 3, 0, 1], (1, 2)),  # the fuller of two pairs
        ([3, 0, 1, 0, 3], (0, 2)),  # the older of two that tie
    ],
)
def test_the_card_names_the_shortest_span_that_holds_most(votes, eras):
    assert list(ERA_SPANS.values())[rounding.span_of_most(np.c_[votes])[0]] == eras
