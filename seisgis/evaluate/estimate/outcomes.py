"""The estimate of each key, from the forms run on its 256 plausible buildings.

Keys that differ only in the 2,500-year demand, or in an engineer's score, share their capacity.
No key's result depends on which others it is worked out with.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.evaluate.estimate import blocks, forms, keys, samples, spread
from seisgis.evaluate.estimate.keys import Facts, Keys
from seisgis.methods.capacity import Site
from seisgis.methods.eras import ERAS
from seisgis.methods.risk import LEAST_RISK, risk
from seisgis.methods.scoring import CONCERN_OVER
from seisgis.schema import columns
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import MOST_STOREYS, STRUCTURES

Outcomes = dict[str, NDArray[Any]]

# A task's size, in keys. Drawing a type's samples counts as several, for time and for memory.
TASK_SIZE, SIZE_OF_TYPE = 16384, 16
# From this chance of a design before 2000, a year alone is too little to give a class.
LEAST_CHANCE_OF_OLD = 0.5

_YEAR, _PERMIT_YEAR, _NONE = map(columns.NEXT_FACTS.index, ("year", "permit_year", "none"))
_METHOD = np.array([columns.METHODS.index("brick" if s == "earth" else s) for s in STRUCTURES])


def cut_into_tasks(ordered: Keys) -> list[slice]:
    """Runs of sorted keys that take similar time."""
    size = np.cumsum(1 + SIZE_OF_TYPE * _is_first(keys.types(ordered)))
    starts = np.flatnonzero(np.diff(size // TASK_SIZE, prepend=-1))
    return [slice(start, end) for start, end in pairwise([*starts.tolist(), len(ordered)])]


def estimate(ordered: Keys, priors: Priors, engineers_scores: Floats | None = None) -> Outcomes:
    """Results for sorted keys. Where there is an engineer's score, it sets the ladder and risk."""
    scores = np.full(len(ordered), np.nan) if engineers_scores is None else engineers_scores
    outcomes = _estimate(ordered, priors, scores)
    # A guess never clears a building. An undated one has no class, and the rest must look sound
    # without the guess at their structure too.
    is_cleared = keys.fact(ordered, "structure_parts").any(axis=1) & _looks_sound(outcomes)
    rows = np.flatnonzero(is_cleared & (keys.fact(ordered, "era") != UNKNOWN) & np.isnan(scores))
    if len(rows):
        stated = keys.with_facts(ordered[rows], slice(None), structure_parts=0)
        distinct = keys.distinct(stated)
        without = _estimate(distinct, priors, np.full(len(distinct), np.nan))
        at = keys.positions(stated, distinct)
        is_in_doubt = ~_looks_sound(without)[at]
        for name, values in outcomes.items():
            values[rows[is_in_doubt]] = without[name][at[is_in_doubt]]
    return outcomes


def _looks_sound(outcomes: Outcomes) -> Mask:
    return (outcomes["risk"] < LEAST_RISK["moderate"]) & (outcomes["score"] <= CONCERN_OVER)


def _estimate(ordered: Keys, priors: Priors, scores: Floats) -> Outcomes:
    starts_type = _is_first(keys.types(ordered))
    type_of = np.cumsum(starts_type) - 1
    drawn = samples.draw(keys.unpack(ordered[starts_type]), priors)
    outcomes = {name: values[type_of] for name, values in _of_types(drawn).items()}
    facts = keys.unpack(ordered)
    demand = _demand(facts)
    starts_site = _is_first(keys.spectra(ordered) if demand.sm1 is None else ordered)
    # Types that take the same branches of the forms go together.
    forms_used = np.bitwise_or.reduce(1 << drawn["form"], axis=1)
    has_code_floor = (drawn.get("code_strength", np.zeros((1, 1))) > 0).any(axis=1)
    kind = (2 * forms_used + has_code_floor)[type_of]

    with np.errstate():
        np.setbufsize(SAMPLES)  # or NumPy copies each site's demand out to every sample
        for block in blocks.deal(starts_type, starts_site, ~np.isnan(scores), kind):
            for rows, found in _of_block(block, drawn.at(type_of[block.sites[0]]), demand, scores):
                for name, values in found.items():
                    if name not in outcomes:
                        outcomes[name] = np.zeros(len(ordered), values.dtype)
                    outcomes[name][rows] = values
    outcomes["next_fact"][_wants_permit(facts, outcomes)] = _PERMIT_YEAR
    outcomes["next_fact"][(facts.era == UNKNOWN) & (facts.older_samples[:, 0] != UNKNOWN)] = _YEAR
    return outcomes | {"too_little_known": _too_little_known(facts).astype(np.int8)}


def _wants_permit(known: Facts, outcomes: Outcomes) -> Mask:
    """Where a year is known and the era is still in doubt, only the permit can settle it."""
    in_doubt = ((known.older_samples > 0) & (known.older_samples < SAMPLES)).any(axis=1)
    # A chance of an old design too small to show in the range can still raise the risk.
    in_the_tail = (outcomes["next_fact"] == _NONE) & (outcomes["risk"] > 1)
    explains_most = outcomes["next_fact"] == _YEAR
    return (known.era != UNKNOWN) & in_doubt & (explains_most | in_the_tail)


def _too_little_known(known: Facts) -> Mask:
    any_height = (known.fewest_storeys == 1) & (known.most_storeys == MOST_STOREYS)
    may_be_old = known.older_samples[:, -1] >= LEAST_CHANCE_OF_OLD * SAMPLES
    return (known.era == UNKNOWN) | (may_be_old & (known.structure == UNKNOWN) & any_height)


def _is_first(ordered: NDArray[Any]) -> Mask:
    return np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]


def _demand(known: Facts) -> forms.Demand:
    sds, sd1, sms, sm1 = (
        steps[:, None] / keys.STEPS_PER_G for steps in (known.sds, known.sd1, known.sms, known.sm1)
    )
    site = Site(sds, sd1, sms, known.in_basin[:, None] == 1)
    return forms.Demand(site, known.use_group[:, None], sm1 if sm1.any() else None)


def _of_types(drawn: samples.Samples) -> Outcomes:
    method = _METHOD[drawn["structure"]]
    return {
        "method": np.where((method == method[:, :1]).all(axis=1), method[:, 0], UNKNOWN),
        "p_before_2000": (drawn["era"] < len(ERAS) - 1).mean(axis=1),
        "mean_storeys": drawn["storeys"].mean(axis=1),
        "height_used_m": spread.median(drawn["height_m"]),
    }


def _of_block(
    block: blocks.Block, drawn: samples.Samples, demand: forms.Demand, scores: Floats
) -> Iterator[tuple[Ints, Outcomes]]:
    """Positions of keys, and their outcomes. The later ones replace the earlier."""
    found = forms.capacities(drawn, demand.at(block.sites, block.sites[0]))
    found = {name: values.reshape(-1, SAMPLES) for name, values in found.items()}
    ac1_g, ac2_g = (found[name][block.site_of_plain] for name in (forms.AC1, forms.AC2))
    asked = demand.at(block.plain, block.plain[0])
    outcomes = spread.of_scores(forms.scores(ac1_g, ac2_g, drawn, asked), drawn)
    outcomes["risk"] = risk(ac2_g, asked.site, drawn["lethality"]).mean(axis=-1)
    outcomes |= {name: spread.median(values)[block.site_of_plain] for name, values in found.items()}
    yield block.plain, outcomes

    read = samples.Samples({n: drawn[n] for n in ("form", "points", "lethality") if n in drawn})
    for start in range(0, len(block.fitted), blocks.KEYS_IN_A_BLOCK):
        some = slice(start, start + blocks.KEYS_IN_A_BLOCK)
        rows, sites = block.fitted[some], block.site_of_fitted[some]
        own, asked = read.at(sites % block.sites.shape[1]), demand.at(rows, rows)
        ladder = {rung: found[rung][sites] for rung in forms.RUNGS}
        ladder = forms.fitted(ladder, scores[rows, None], own, asked)
        outcomes = {name: spread.median(values) for name, values in ladder.items()}
        outcomes["risk"] = risk(ladder[forms.AC2], asked.site, own["lethality"]).mean(axis=-1)
        yield rows, outcomes
