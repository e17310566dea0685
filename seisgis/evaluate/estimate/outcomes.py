"""The estimate of each key, from the forms run on its 256 plausible buildings.

NumPy is quick only on arrays that stay in the processor's cache and yet are long enough to hide
the cost of each call. So the keys are dealt into blocks of about one size: many sites of a common
type, or a few sites each of many rare ones. A site's variants differ only in the 2,500-year demand,
and so share their capacity. No key's result depends on its block.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.evaluate.estimate import forms, keys, samples, spread
from seisgis.evaluate.estimate.keys import Facts, Keys
from seisgis.methods.capacity import Site
from seisgis.methods.eras import ERAS
from seisgis.methods.risk import LEAST_RISK, risk
from seisgis.methods.scoring import CONCERN_OVER
from seisgis.schema import columns
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import MOST_STOREYS, STRUCTURES

Outcomes = dict[str, NDArray[Any]]

# The first fills a block. Less is as quick on one thread, but two then wait for each other.
SITES_OF_A_TYPE = (256, 64, 16, 4, 1)
MOST_VARIANTS = 2  # more would leave too many blocks half empty
# A task's size, in keys. Drawing a type's samples counts as several, for time and for memory.
TASK_SIZE, SIZE_OF_TYPE = 8192, 16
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
    """Results for sorted keys. An engineer's score replaces the capacity, not the range."""
    outcomes = _estimate(ordered, priors, engineers_scores)
    # A guess never clears a building. An undated one has no class, and the rest must look sound
    # without the guess at their structure too.
    is_cleared = keys.fact(ordered, "structure_parts").any(axis=1) & _looks_sound(outcomes)
    rows = np.flatnonzero(is_cleared & (keys.fact(ordered, "era") != UNKNOWN))
    if len(rows) and engineers_scores is None:
        stated = keys.with_facts(ordered[rows], slice(None), structure_parts=0)
        distinct = keys.distinct(stated)
        without, at = _estimate(distinct, priors, None), keys.positions(stated, distinct)
        is_in_doubt = ~_looks_sound(without)[at]
        for name, values in outcomes.items():
            values[rows[is_in_doubt]] = without[name][at[is_in_doubt]]
    return outcomes


def _looks_sound(outcomes: Outcomes) -> Mask:
    return (outcomes["risk"] < LEAST_RISK["moderate"]) & (outcomes["score"] <= CONCERN_OVER)


def _estimate(ordered: Keys, priors: Priors, engineers_scores: Floats | None) -> Outcomes:
    starts_type = _is_first(keys.types(ordered))
    type_of = np.cumsum(starts_type) - 1
    drawn = samples.draw(keys.unpack(ordered[starts_type]), priors)
    outcomes = {name: values[type_of] for name, values in _of_types(drawn).items()}
    facts = keys.unpack(ordered)
    sds, sd1, sms, sm1 = (
        g / keys.STEPS_PER_G for g in (facts.sds, facts.sd1, facts.sms, facts.sm1)
    )
    wants_gap = sm1.any()

    for block in _blocks(ordered, type_of, drawn):
        each, shared, first = block[..., None], block[:1, ..., None], block[0, 0, :, None]
        demand = forms.Demand(
            Site(sds[shared], sd1[shared], sms[each], facts.in_basin[first] == 1),
            facts.use_group[first],
            sm1[each] if wants_gap else None,
            None if engineers_scores is None else engineers_scores[each],
        )
        for name, values in _of_block(drawn.at(type_of[block[0, 0]]), demand).items():
            if name not in outcomes:
                outcomes[name] = np.empty(len(ordered), values.dtype)
            outcomes[name][block] = values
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


def _blocks(ordered: Keys, type_of: Ints, drawn: samples.Samples) -> Iterator[Ints]:
    """Positions of keys, as variants × sites × types. 5 sites are in blocks of 4 and of 1."""
    # Types that take the same branches of the forms go together.
    forms_used = np.bitwise_or.reduce(1 << drawn["form"], axis=1)
    has_code_floor = (drawn.get("code_strength", np.zeros((1, 1))) > 0).any(axis=1)
    at = np.arange(len(ordered))
    variant = at - np.maximum.accumulate(at * _is_first(keys.spectra(ordered)))
    spectra = np.flatnonzero(variant % MOST_VARIANTS == 0)
    counts = np.diff(spectra, append=len(ordered))
    kinds = np.column_stack([counts, (2 * forms_used + has_code_floor)[type_of[spectra]]])
    for variants, kind in np.unique(kinds, axis=0).tolist():
        firsts = spectra[(kinds == (variants, kind)).all(axis=1)]
        position = np.flatnonzero(_is_first(type_of[firsts]))
        left = np.diff(position, append=len(firsts))
        for sites in SITES_OF_A_TYPE:
            room = SITES_OF_A_TYPE[0] // sites
            while len(ready := np.flatnonzero(left >= sites)):
                for start in range(0, len(ready), room):
                    rows = position[ready[start : start + room]] + np.arange(sites)[:, None]
                    yield firsts[rows] + np.arange(variants)[:, None, None]
                position[ready] += sites
                left[ready] -= sites


def _of_types(drawn: samples.Samples) -> Outcomes:
    method = _METHOD[drawn["structure"]]
    return {
        "method": np.where((method == method[:, :1]).all(axis=1), method[:, 0], UNKNOWN),
        "p_before_2000": (drawn["era"] < len(ERAS) - 1).mean(axis=1),
        "mean_storeys": drawn["storeys"].mean(axis=1),
        "height_used_m": spread.median(drawn["height_m"]),
    }


def _of_block(drawn: samples.Samples, demand: forms.Demand) -> Outcomes:
    results = forms.run(drawn, demand)
    return {
        **spread.of_scores(results.pop("score"), drawn),
        "risk": risk(results["A_CP_g"], demand.site, drawn["lethality"]).mean(axis=-1),
        **{name: spread.median(values) for name, values in results.items()},
    }
