"""Which Hazus curves stand for a Taiwanese building. This is our assumption; none is verified.

A building whose structure, height or era is unknown is a mixture of the plausible buildings that
its estimate is made from. Its own capacity, against the usual one of its type, moves its curves.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    Floats,
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    texts,
    with_columns,
)
from seisgis.evaluate.estimate import facts, keys, outcomes, samples, stored_guesses
from seisgis.evaluate.estimate.forms import AC1
from seisgis.methods import performance
from seisgis.methods.calibration import CAPACITY_FACTORS
from seisgis.methods.damage import (
    EXTENSIVE,
    HIGH_CODE,
    LOW_CODE,
    MEDIANS,
    MODERATE_CODE,
    PRE_CODE,
    Fragility,
)
from seisgis.methods.eras import ERAS
from seisgis.methods.spectrum import ground_acceleration_g
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import STRUCTURES

TYPE_COLUMNS = ("estimate_key", "detailed_result", "hazard_tag", "is_cleared")
COLUMNS = (*TYPE_COLUMNS, "basis", "official_score", "capacity_ratio", "use_group", "SDS")
# What stored results need for `with_working_columns`.
RESULT_COLUMNS = (
    *facts.COLUMNS,
    *stored_guesses.COLUMNS,
    *("basis", "method", "capacity_ratio", "use_group", "detailed_result", "hazard_tag", "status"),
    *("official_score", "action"),
)

CODE_LEVEL_OF_ERA = (PRE_CODE, LOW_CODE, LOW_CODE, MODERATE_CODE, HIGH_CODE)
HEIGHT_BANDS = (4, 8)  # the fewest storeys of a mid-rise and of a high-rise
# For low, mid and high rise, the type and whose curves it uses; then the highest code level.
TYPES = {
    "rc": ((("C1L", "C1L"), ("C1M", "C1M"), ("C1H", "C1H")), HIGH_CODE),
    "confined_brick": ((("C3L", "C3L"), ("C3M", "C3M"), ("C3H", "C3H")), LOW_CODE),
    "brick": ((("URML", "URML"),) * 3, LOW_CODE),
    "earth": ((("URML", "URML"),) * 3, PRE_CODE),
    "wood": ((("W1", "S1L"),) * 3, MODERATE_CODE),
    "light_steel": ((("S3", "S1L"),) * 3, MODERATE_CODE),
    "steel": ((("S1L", "S1L"), ("S1M", "C1M"), ("S1H", "C1H")), HIGH_CODE),
}
ERA_OF_A_RETROFIT = ERAS.index("1997-1999")
# The usual building of a type stands on ordinary ground in a middling zone. In steps of 0.01 g.
USUAL_SITE = {"sds": 70, "sd1": 52, "sms": 90}

# Of the means of a mixture's medians. The weaker the shaking, the more its weakest curves count.
_POWERS = np.array([1, -6])
_OF_CELL = [
    Fragility(*types, min(level, TYPES[structure][1]))
    for structure in STRUCTURES
    for types in TYPES[structure][0]
    for level in CODE_LEVEL_OF_ERA
]
_FRAGILITIES = sorted(set(_OF_CELL))
_POSITION = np.reshape([_FRAGILITIES.index(f) for f in _OF_CELL], (len(STRUCTURES), -1, len(ERAS)))


class Mixture(NamedTuple):
    """The curves that some buildings may follow, each with its weight."""

    rows: Ints
    weights: dict[Fragility, float]


class Usual(NamedTuple):
    types: keys.Keys  # sorted
    capacity_g: Floats  # Ac1
    mixture: Ints  # each type's position in `weights`
    weights: list[dict[Fragility, float]]


def mixtures(buildings: pa.Table, of_types: Usual) -> list[Mixture]:
    """The buildings, grouped by the curves that apply to them."""
    of_row = of_types.mixture[keys.positions(_stock_keys(buildings), of_types.types)]
    groups = np.split(np.argsort(of_row, kind="stable"), np.bincount(of_row).cumsum()[:-1])
    return [Mixture(*each) for each in zip(groups, of_types.weights, strict=False) if len(each[0])]


def mean_over(
    mixed: list[Mixture], pga_g: Floats, count: int, measure: Callable[[Fragility, Floats], Floats]
) -> Floats:
    """`count` measures × buildings, weighted over each one's curves. NaN where the shaking is."""
    found, is_shaken = np.full((count, len(pga_g)), np.nan), ~np.isnan(pga_g)
    for every_row, weights in mixed:
        rows = every_row[is_shaken[every_row]]
        own_g = pga_g[rows]
        found[:, rows] = sum(weight * measure(curves, own_g) for curves, weight in weights.items())
    return found


def types_of(buildings: pa.Table) -> pa.Table:
    """Those that set the curves, and those that judged buildings would have by their age."""
    by_age = _keys_by_age(buildings.filter(np.logical_or(*_verdicts(buildings))))
    both = np.concatenate([_stock_keys(buildings), by_age])
    return pa.table({"type": pc.unique(keys.to_column(both))})


def usual(types: list[pa.Table], priors: Priors) -> Usual:
    """Each type's curves, and its estimate when only its structure, storeys and era are known."""
    ordered = keys.distinct(keys.from_column(pa.concat_tables(types)["type"]))
    known, count = keys.unpack(ordered), len(ordered)
    plain = keys.pack(
        replace(
            known,
            soft_storey=np.where(known.most_storeys == 1, keys.NO, keys.NOT_KNOWN),
            rooftop=np.full(count, keys.NOT_KNOWN),
            **{name: np.full(count, steps) for name, steps in USUAL_SITE.items()},
        )
    )
    # What a city learned is how its buildings differ from the usual ones.
    capacity_g, unlearned = np.empty(count), priors.unlearned()
    for some in outcomes.cut_into_tasks(plain):
        capacity_g[some] = outcomes.estimate(plain[some], unlearned)[AC1]
    return Usual(ordered, capacity_g, *_mixed(known, priors))


def _mixed(types: keys.Facts, priors: Priors) -> tuple[Ints, list[dict[Fragility, float]]]:
    """Many types draw the same curves as often, and so share a mixture."""
    structure, storeys, era = samples.pick_cells(types, priors)
    drawn = np.sort(_POSITION[structure, np.digitize(storeys, HEIGHT_BANDS), era])
    alike: dict[tuple[int, ...], int] = {}
    mixture = [alike.setdefault(tuple(each), len(alike)) for each in drawn.tolist()]
    weights = [{_FRAGILITIES[at]: n / SAMPLES for at, n in Counter(e).items()} for e in alike]
    return np.array(mixture, np.min_scalar_type(len(alike))), weights


def capacity_factor(buildings: pa.Table, of_types: Usual) -> Floats:
    """Each building's capacity over the usual one of its type; 1 where it is unknown."""
    factor, mixture = _against(_stock_keys(buildings), buildings, of_types)
    sound, unsound = _verdicts(buildings)
    if not (rows := sound | unsound).any():
        return factor
    # A verdict changes both the curves and the usual capacity, and the two pull opposite ways.
    # `by_age` times `shifts` leaves the new curves as strong as those of the building's age.
    judged, is_sound = buildings.filter(rows), sound[rows]
    by_age, mixture_by_age = _against(_keys_by_age(judged), judged, of_types)
    medians = np.array([_severe_medians(weights) for weights in of_types.weights])
    shifts = medians[mixture_by_age] / medians[mixture[rows]]
    bounds = np.column_stack([factor[rows], np.ones(len(by_age)), by_age[:, None] * shifts])
    factor[rows] = np.where(is_sound, bounds.max(axis=1), bounds.min(axis=1))
    return factor


def _against(types: keys.Keys, buildings: pa.Table, of_types: Usual) -> tuple[Floats, Ints]:
    """Each building's factor as one of the given type, and that type's mixture."""
    ratio = floats(buildings, "capacity_ratio")
    importance = performance.IMPORTANCES[codes(buildings, "use_group", performance.USE_GROUPS)]
    own_g = ratio * importance * ground_acceleration_g(floats(buildings, "SDS"))
    at = keys.positions(types, of_types.types)
    factor = np.nan_to_num(own_g / of_types.capacity_g[at], nan=1)
    # A score shows no capacity beyond the code's, so the best of scores must not count against it.
    by_score = is_known(buildings, "official_score") & ~is_any(buildings, "basis", "survey")
    least, most = CAPACITY_FACTORS
    return factor.clip(np.where(by_score & (ratio > 0.99), 1, least), most), of_types.mixture[at]


def _severe_medians(weights: dict[Fragility, float]) -> Floats:
    """A mixture's median of extensive damage, as it acts in strong shaking and in weak."""
    medians = np.array([MEDIANS[f.curves_of][f.code_level][EXTENSIVE] for f in weights], float)
    return (medians ** _POWERS[:, None] @ list(weights.values())) ** (1 / _POWERS)


def with_working_columns(results: pa.Table) -> pa.Table:
    """Stored results, with the two columns that only a run holds made again from the rest."""
    surveyed = pc.if_else(is_any(results, "basis", "survey"), texts(results, "method"), None)
    known = with_columns(results, structure=pc.coalesce(surveyed, texts(results, "structure")))
    # Either may stand beside an adverse result. Only the action tells which of them came last.
    is_answered = is_any(results, "status", "retrofitted")
    is_answered |= is_any(results, "detailed_result", "pass")
    return with_columns(
        results,
        estimate_key=keys.to_column(
            stored_guesses.restored(keys.pack(facts.read(known).facts), results)
        ),
        is_cleared=is_answered & is_any(results, "action", "none"),
    )


def _verdicts(buildings: pa.Table) -> tuple[Mask, Mask]:
    """Those found sound, and those found unsound."""
    sound = is_true(buildings, "is_cleared") & ~is_known(buildings, "hazard_tag")
    unsound = is_any(buildings, "detailed_result", "fail") | is_any(buildings, "hazard_tag", "紅單")
    return sound, unsound & ~sound


def _keys_by_age(buildings: pa.Table) -> keys.Keys:
    return keys.stock_types(keys.from_column(buildings["estimate_key"]))


def _stock_keys(buildings: pa.Table) -> keys.Keys:
    """Structure, storeys and era. An engineer's verdict counts for more than the age."""
    stock = _keys_by_age(buildings)
    sound, unsound = _verdicts(buildings)
    judged = sound | unsound
    known = keys.unpack(stock[judged]).of_era(0, unsound[judged])
    stock[judged] = keys.pack(known.no_older_than(ERA_OF_A_RETROFIT, sound[judged]))
    return stock
