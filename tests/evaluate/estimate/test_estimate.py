"""The expected values were computed by a separate implementation of the method."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from seisgis.evaluate.estimate import facts, forms, keys, samples, spread
from seisgis.evaluate.estimate.forms import RUNGS
from seisgis.evaluate.estimate.outcomes import cut_into_tasks, estimate
from seisgis.evaluate.estimate.samples import Samples
from seisgis.methods.capacity import Site
from seisgis.methods.risk import risk
from seisgis.schema.columns import NEXT_FACTS
from seisgis.tables import priors
from seisgis.tables.priors_file import STRUCTURES
from tests.evaluate.buildings import (
    RELEASED_PRIORS,
    A,
    B,
    C,
    building,
    old_flats,
    random_buildings,
    run_forms,
    screen,
    table,
)

PRIORS = priors.load()

# low / score / high, over 30 / 45 / 60, capacity ratio, risk, class, next fact
EXAMPLES = [
    (building("confined_brick", 2, 1980), "15 26 58 0.40 0.22 0.09 1.08 3.28 moderate soft_storey"),
    (old_flats(), "17 43 63 0.70 0.45 0.17 0.72 8.05 high soft_storey"),
    (
        old_flats(soft_storey=True, rooftop_addition=True),
        "28 57 74 0.88 0.74 0.43 0.57 13.64 high survey",
    ),
    (building("rc", 12, 1990), "14 35 64 0.57 0.36 0.16 0.75 8.07 high survey"),
    (
        building("rc", 12, 1990, C, arcade=True),
        "18 55 74 0.80 0.64 0.42 0.50 16.93 very_high survey",
    ),
    (building("rc", 15, 2005, B), "8 12 22 0.05 0.00 0.00 1.18 0.55 low none"),
    (
        building("rc", 3, 1990, importance=1.5),
        "17 45 64 0.75 0.50 0.18 0.68 3.63 moderate soft_storey",
    ),
    (building("brick", 1, 1960), "0 11 60 0.36 0.23 0.10 1.27 6.39 high survey"),
    (building("earth", 1, 1960), "47 72 85 0.96 0.93 0.74 0.40 88.68 very_high survey"),
    (building("wood", 1, 1960), "32 56 71 0.92 0.74 0.37 0.63 1.54 moderate survey"),
    (building("steel", 1, 1990), "18 24 52 0.36 0.18 0.05 1.16 0.53 low survey"),
    (
        building("steel", 12, 1990, B, importance=1.25),
        "18 42 60 0.74 0.44 0.11 0.61 1.92 moderate survey",
    ),
    (building(), "10 23 62 0.39 0.25 0.12 1.10 5.02 too_little_known year"),
]
PRINTED_AS = (
    "{score_low:.0f} {score:.0f} {score_high:.0f} {over_30:.2f} {over_45:.2f} {over_60:.2f} "
    "{capacity_ratio:.2f} {risk:.2f} {risk_class} {next_fact}"
)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """With the priors that they were computed from, which must override the shipped ones whole."""
    rows = [row for row, _ in EXAMPLES]
    return screen(tmp_path_factory.mktemp("examples"), rows, priors=RELEASED_PRIORS)


@pytest.mark.parametrize("number", range(len(EXAMPLES)))
def test_every_printed_digit_of_the_examples(examples, number):
    assert PRINTED_AS.format(**examples.rows[number]) == EXAMPLES[number][1]


def test_an_estimate_has_no_grade(examples):
    assert set(examples["basis"]) == {"estimate"}
    assert set(examples["grade"]) == {None}


def test_the_method_is_the_form_that_was_run(examples):
    assert examples["method"][7:] == ["brick", "brick", "wood", "light_steel", "steel", None]


def estimated(rows):
    packed = keys.pack(facts.read(table(rows)).facts)
    distinct = keys.distinct(packed)
    return {n: v[keys.positions(packed, distinct)] for n, v in estimate(distinct, PRIORS).items()}


def scaled(site, factor):
    return site | {name: site[name] * factor for name in ("SDS", "SD1", "SMS")}


EVEN = {"SDS": 0.5, "SD1": 0.3, "SMS": 0.7}  # scales without rounding
WORSENING = {
    "era": [{"permit_year": year} for year in (2010, 1999, 1990, 1980, 1960)],
    "soft storey": [{"soft_storey": False}, {}, {"arcade": True}, {"soft_storey": True}],
    "rooftop": [{"rooftop_addition": False}, {}, {"rooftop_addition": True}],
    "demand": [scaled(EVEN, factor) for factor in (1, 1.2, 1.6, 2.2)],
}


@pytest.mark.parametrize("change", WORSENING)
def test_no_percentile_and_no_risk_falls_as_a_fact_worsens(change):
    steps = WORSENING[change]
    kinds = itertools.product(STRUCTURES, (1, 2, 5, 14), (1970, 2005), (A, B))
    found = estimated([building(*kind) | step for kind in kinds for step in steps])
    for name in ("score_low", "score", "score_high", "risk"):
        rises = np.diff(found[name].reshape(-1, len(steps)))
        assert rises.min() > -1e-9, name
        assert rises.max() > 0.1, name


def test_the_ladder_never_descends():
    found = estimated(random_buildings(200, seed=1))
    assert np.diff([found[rung] for rung in RUNGS], axis=0).min() >= 0


def test_a_key_gives_the_same_bits_alone_as_in_any_block():
    sites = [scaled(C, factor) for factor in np.linspace(0.4, 1.3, 70)] * 2
    sites = [site | {"SD1": site["SD1"] + at // 70 / 10} for at, site in enumerate(sites)]
    rows = random_buildings(40, seed=2) + [building("rc", 4, 2005, site) for site in sites]
    rows += [building(site=site) for site in sites[:7]]
    ordered = keys.distinct(keys.pack(facts.read(table(rows), with_sm1=False).facts))
    together = estimate(ordered, PRIORS)
    for at in range(0, len(ordered), 3):
        alone = estimate(ordered[at : at + 1], PRIORS)
        assert {n: v[0] for n, v in alone.items()} == {n: v[at] for n, v in together.items()}


@pytest.mark.parametrize("with_sm1", [False, True])
def test_shared_capacities_equal_the_forms_run_on_each_key_by_itself(with_sm1):
    rng = np.random.default_rng(3)
    sites = [A, B, C, A | {"SMS": A["SMS"] + 0.1}]
    kinds = itertools.product((*STRUCTURES, None), (1, 4), (None, 1976, 1984, 1999, 2001), sites)
    known = facts.read(table([building(*kind) for kind in kinds]), with_sm1=with_sm1).facts
    ordered = np.repeat(keys.distinct(keys.pack(known)), 3)
    given = np.where(rng.random(len(ordered)) < 0.5, rng.uniform(5, 90, len(ordered)), np.nan)
    found = estimate(ordered, PRIORS, given)

    known, is_given = keys.unpack(ordered), ~np.isnan(given)
    drawn = samples.draw(known, PRIORS)
    sds, sd1, sms, sm1 = (g[:, None] / 100 for g in (known.sds, known.sd1, known.sms, known.sm1))
    site = Site(sds, sd1, sms, known.in_basin[:, None] == 1)
    demand = forms.Demand(site, known.use_group[:, None], sm1 if with_sm1 else None)
    plain = run_forms(drawn, demand)
    for name, fitted in forms.fitted(plain, given[:, None], drawn, demand).items():
        plain[name] = np.where(is_given[:, None], fitted, plain[name])
    for name, values in plain.items():
        assert found[name] == pytest.approx(np.median(values, axis=1)), name
    expected = risk(plain["A_CP_g"], site, drawn["lethality"]).mean(axis=1)
    assert found["risk"] == pytest.approx(expected)


def test_tasks_cover_every_key_once():
    known = facts.read(table([old_flats()] * 20_000)).facts
    ordered = keys.pack(replace(known, sds=np.arange(20_000)))
    tasks = cut_into_tasks(ordered)
    assert len(tasks) > 1
    assert np.array_equal(np.concatenate([ordered[task] for task in tasks]), ordered)


def plain_next_fact(scores, groups):
    explained = {
        fact: np.var([scores[group == each].mean() for each in group]) / scores.var()
        for fact, group in groups.items()
    }
    best = max(explained, key=lambda fact: round(explained[fact], 9))
    return best if explained[best] >= 0.1 else "survey"


@pytest.mark.parametrize("seed", range(12))
def test_the_spread_agrees_with_plain_statistics(seed):
    rng = np.random.default_rng(seed)
    drawn = {field: rng.integers(0, 2, 256) for field in spread.FACTS.values()}
    drawn["storeys"] = rng.integers(1, 13, 256)
    drawn["rooftop"] = drawn["soft"]  # a tie, which the first must win
    scores = rng.normal(40, 8, 256) + sum(rng.normal(0, 3) * v / v.std() for v in drawn.values())
    found = spread.of_scores(scores[None, None], Samples(drawn).at(None))

    bands = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 5, 6, 6])[drawn["storeys"]]
    groups = {fact: drawn[field] for fact, field in spread.FACTS.items()} | {"storeys": bands}
    assert NEXT_FACTS[found["next_fact"].item()] == plain_next_fact(scores, groups)
    percentiles = [found[name].item() for name in ("score_low", "score", "score_high")]
    assert percentiles == pytest.approx(np.percentile(scores, [10, 50, 90]))
    assert found["over_45"].item() == (scores > 45).mean()
