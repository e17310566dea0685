"""The estimate of each key, from the forms run on its 256 plausible buildings.

Keys that differ only in the 2,500-year demand, or in an engineer's score, share their capacity.
No key's result depends on which others it is worked out with.
"""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, starts_a_run
from seisgis.evaluate.estimate import blocks, forms, keys, samples, spread
from seisgis.evaluate.estimate.eras import OfEachEra
from seisgis.evaluate.estimate.keys import Facts, Keys
from seisgis.methods.capacity import Site
from seisgis.methods.eras import ERAS
from seisgis.methods.risk import LEAST_RISK, risk
from seisgis.methods.scoring import CONCERN_OVER
from seisgis.schema import columns
from seisgis.schema.columns import MOST_STOREYS
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import STRUCTURES

Outcomes = dict[str, NDArray[Any]]

# A task's size, in keys. Drawing a type's samples counts as several, for time and for memory.
TASK_SIZE, SIZE_OF_TYPE = 16384, 16
# From this chance of a design before 2000, a year alone is too little to give a class.
LEAST_CHANCE_OF_OLD = 0.5

_YEAR, _PERMIT_YEAR, _NONE = map(columns.NEXT_FACTS.index, ("year", "permit_year", "none"))
_STRUCTURE = columns.NEXT_FACTS.index("structure")
_METHOD = np.array([columns.METHODS.index("brick" if s == "earth" else s) for s in STRUCTURES])


def cut_into_tasks(ordered: Keys) -> list[slice]:
    """Runs of sorted keys that take similar time. The last are short, so threads end together."""
    left = np.cumsum((1 + SIZE_OF_TYPE * starts_a_run(keys.types(ordered)))[::-1])[::-1]
    size = np.where(left < TASK_SIZE, TASK_SIZE // 4, TASK_SIZE)
    starts = np.flatnonzero(starts_a_run(left // size * size))
    return [slice(start, end) for start, end in pairwise([*starts.tolist(), len(ordered)])]


def estimate(ordered: Keys, priors: Priors, engineers_scores: Floats | None = None) -> Outcomes:
    """Results for sorted keys. Where there is an engineer's score, it sets the ladder and risk."""
    scores = np.full(len(ordered), np.nan) if engineers_scores is None else engineers_scores
    outcomes = _estimate(ordered, priors, scores)
    # A guess never clears a building. An undated one has no class, and the rest must look sound
    # without the guess at their structure too. The doubt sets a floor: if it brought back the
    # figures without the guess, a building could get worse by looking better.
    moderate = LEAST_RISK["moderate"]
    is_mild = keys.fact(ordered, "structure_parts").any(axis=1) & (outcomes["risk"] < moderate)
    rows = np.flatnonzero(is_mild & (keys.fact(ordered, "era") != UNKNOWN) & np.isnan(scores))
    if len(rows):
        stated = keys.with_facts(ordered[rows], slice(None), structure_parts=0)
        distinct = keys.distinct(stated)
        without = _estimate(distinct, priors, np.full(len(distinct), np.nan))
        is_in_doubt = (without["risk"] >= moderate) | (without["score"] > CONCERN_OVER)
        rows = rows[is_in_doubt[keys.positions(stated, distinct)]]
        outcomes["risk"][rows], outcomes["next_fact"][rows] = moderate, _STRUCTURE
    return outcomes


def _estimate(ordered: Keys, priors: Priors, scores: Floats) -> Outcomes:
    facts, type_of = keys.unpack(ordered), np.cumsum(starts_a_run(keys.types(ordered))) - 1
    demand, site_of = _demand(facts)
    is_first = starts_a_run(type_of) | starts_a_run(site_of)
    with np.errstate():
        np.setbufsize(SAMPLES)  # or NumPy copies each site's demand out to every sample
        each_era = OfEachEra.of(ordered, type_of, site_of, demand, priors)
        drawn = each_era.samples("form", "points", "lethality", "height_m", *spread.FACTS.values())
        outcomes = {name: values[type_of] for name, values in _of_types(drawn).items()}
        dealt = partial(blocks.worked_out, type_of, samples.forms_used(drawn))

        ladders = dealt(is_first, partial(_ladder, each_era))
        outcomes |= {name: values[is_first.cumsum() - 1] for name, values in ladders.items()}
        is_asked = starts_a_run(ordered)
        ranges = dealt(is_asked, partial(_range_and_risk, each_era, drawn, demand))
        outcomes |= {name: values[is_asked.cumsum() - 1] for name, values in ranges.items()}
        fitted = dealt(~np.isnan(scores), partial(_at_score, each_era, drawn, demand, scores))
        for name, values in fitted.items():
            outcomes[name][~np.isnan(scores)] = values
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


def _demand(known: Facts) -> tuple[forms.Demand, Ints]:
    """With a number for each distinct site, going only by what a capacity depends on."""
    steps = np.array([known.sds, known.sd1, known.sms, known.sm1])
    sds, sd1, sms, sm1 = steps[..., None] / keys.STEPS_PER_G
    site = Site(sds, sd1, sms, known.in_basin[:, None] == 1)
    wants_gap = sm1.any()
    steps = steps if wants_gap else steps[:2]
    _, site_of = np.unique(np.ravel_multi_index(steps, steps.max(axis=1) + 1), return_inverse=True)
    return forms.Demand(site, known.use_group[:, None], sm1 if wants_gap else None), site_of


def _of_types(drawn: samples.Samples) -> Outcomes:
    method = _METHOD[drawn["structure"]]
    return {
        "method": np.where((method == method[:, :1]).all(axis=1), method[:, 0], UNKNOWN),
        "p_before_2000": (drawn["era"] < len(ERAS) - 1).mean(axis=1),
        "mean_storeys": drawn["storeys"].mean(axis=1),
        "height_used_m": spread.median(drawn["height_m"]),
    }


def _ladder(each_era: OfEachEra, rows: Ints, types: Ints) -> Outcomes:
    found = each_era.capacities(rows, types, each_era.found)
    return {name: spread.median(values) for name, values in found.items()}


def _range_and_risk(
    each_era: OfEachEra, drawn: samples.Samples, demand: forms.Demand, rows: Ints, types: Ints
) -> Outcomes:
    drawn, demand = drawn.at(types), demand.at(rows)
    ac1_g, ac2_g = each_era.capacities(rows, types, (forms.AC1, forms.AC2)).values()
    outcomes = spread.of_scores(forms.scores(ac1_g, ac2_g, drawn, demand), drawn)
    return outcomes | {"risk": risk(ac2_g, demand.site, drawn["lethality"]).mean(axis=-1)}


def _at_score(
    each_era: OfEachEra,
    drawn: samples.Samples,
    demand: forms.Demand,
    scores: Floats,
    rows: Ints,
    types: Ints,
) -> Outcomes:
    drawn, demand = drawn.at(types), demand.at(rows)
    ladder = each_era.capacities(rows, types, forms.RUNGS)
    ladder = forms.fitted(ladder, scores[rows, None], drawn, demand)
    outcomes = {name: spread.median(values) for name, values in ladder.items()}
    return outcomes | {"risk": risk(ladder[forms.AC2], demand.site, drawn["lethality"]).mean(-1)}
