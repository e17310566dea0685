"""Each building's performance levels, from its ladder. An estimate's ladder is the median one."""

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    UNKNOWN,
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    labelled,
    single,
)
from seisgis.evaluate.estimate.outcomes import Outcomes
from seisgis.methods import performance
from seisgis.methods.capacity import Site
from seisgis.methods.performance import RUNGS
from seisgis.methods.risk import LEAST_RISK
from seisgis.schema import columns, flags
from seisgis.schema.columns import LEVEL_COLUMNS
from seisgis.schema.flags import Bits, Flag

RESULT_COLUMNS = (*LEVEL_COLUMNS, "meets_new", "meets_existing")
# Schools shelter people; hospitals and fire stations are among the essential services.
NEEDED_AFTERWARDS = ("school", "essential")
# Essential functions are kept. It is what group III must hold, and so is asked of every school.
LAST_USABLE_LEVEL = performance.DC


def assess(outcomes: Outcomes) -> dict[str, pa.Array]:
    group, ladder = outcomes["use_group"], [outcomes[rung] for rung in RUNGS]
    site = Site(outcomes["sds"], float("nan"), outcomes["sms"], outcomes["in_basin"] == 1)
    demands = performance.demands_g(site, group)
    levels = [performance.level_under(ladder, demand) for demand in demands]

    def meets(objectives: Ints) -> pa.Array:
        return pa.array(performance.meets(levels, objectives, group), mask=levels[0] == UNKNOWN)

    results = (
        *(labelled(level, columns.LEVELS) for level in levels),
        meets(performance.NEW_OBJECTIVES),
        meets(performance.EXISTING_OBJECTIVES),
    )
    return dict(zip(RESULT_COLUMNS, results, strict=True))


def unmet(buildings: pa.Table) -> dict[str, pa.Array]:
    """A tag or a fail that stands, or a guess in doubt, meets no objective, whatever the ladder."""
    is_wanting = _is_found_wanting(buildings) | _is_guess_in_doubt(buildings)
    return {n: pc.if_else(is_wanting, False, single(buildings[n])) for n in RESULT_COLUMNS[-2:]}


def flag_unusable(buildings: pa.Table) -> Bits:
    """Buildings needed after an earthquake that are not shown to keep working."""
    needed = is_any(buildings, "use", *NEEDED_AFTERWARDS)
    in_last_group = is_any(buildings, "use_group", performance.USE_GROUPS[-1])
    needed |= in_last_group & ~is_any(buildings, "use", "hazardous")
    unusable = codes(buildings, "level_475", columns.LEVELS) > LAST_USABLE_LEVEL
    # The level says nothing of a building about which too little is known.
    unusable |= _is_found_wanting(buildings) | is_true(buildings, "too_little_known")
    unusable |= _is_guess_in_doubt(buildings)
    return flags.when(Flag.WOULD_NOT_STAY_USABLE, needed & unusable)


def _is_guess_in_doubt(buildings: pa.Table) -> Mask:
    """A dated building whose ladder comes from a guessed structure, and whose risk is not low."""
    is_guess = flags.has(flags.of(buildings), Flag.GUESSED_FROM_NEIGHBOURS)
    is_guess &= is_any(buildings, "basis", "estimate") & ~is_true(buildings, "too_little_known")
    return is_guess & (floats(buildings, "risk") >= LEAST_RISK["moderate"])


def _is_found_wanting(buildings: pa.Table) -> Mask:
    has_failed = is_any(buildings, "detailed_result", "fail") & ~is_true(buildings, "is_cleared")
    is_gone = is_any(buildings, "status", "demolished")
    return (has_failed | is_known(buildings, "hazard_tag")) & ~is_gone
