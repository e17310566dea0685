"""Each building's performance levels, from its ladder. An estimate's ladder is the median one."""

import pyarrow as pa

from seisgis import columns, flags
from seisgis.arrays import UNKNOWN, Ints, Mask, codes, floats, is_known, labelled
from seisgis.evaluate.estimate import Outcomes
from seisgis.evaluate.forms import RUNGS
from seisgis.flags import Bits, Flag
from seisgis.methods import performance
from seisgis.methods.capacity import Site

RESULT_COLUMNS = ("level_frequent", "level_475", "level_2500", "meets_new", "meets_existing")
# Schools shelter people; hospitals and fire stations are among the essential services.
NEEDED_AFTERWARDS = ("school", "essential")
# Essential functions are kept. It is what group III must hold, and so is asked of every school.
LAST_USABLE_LEVEL = performance.DC


def assess(buildings: pa.Table, outcomes: Outcomes) -> dict[str, pa.Array]:
    group, ladder = outcomes["use_group"], [outcomes[rung] for rung in RUNGS]
    site = Site(outcomes["sds"], float("nan"), outcomes["sms"], outcomes["in_basin"] == 1)
    demands = performance.demands_g(site, group)
    levels = [performance.level_under(ladder, demand) for demand in demands]
    failed = _still_failed(buildings)

    def meets(objectives: Ints) -> pa.Array:
        met = performance.meets(levels, objectives, group) & ~failed
        return pa.array(met, mask=(levels[0] == UNKNOWN) & ~failed)

    results = (
        *(labelled(level, columns.LEVELS) for level in levels),
        meets(performance.NEW_OBJECTIVES),
        meets(performance.EXISTING_OBJECTIVES),
    )
    return dict(zip(RESULT_COLUMNS, results, strict=True))


def flag_unusable(buildings: pa.Table) -> Bits:
    """Buildings needed after an earthquake that are not shown to keep working."""
    needed = codes(buildings, "use", NEEDED_AFTERWARDS) != UNKNOWN
    in_last_group = codes(buildings, "use_group", performance.USE_GROUPS[-1:]) != UNKNOWN
    needed |= in_last_group & (codes(buildings, "use", ["hazardous"]) == UNKNOWN)
    unusable = codes(buildings, "level_475", columns.LEVELS) > LAST_USABLE_LEVEL
    # The level says nothing of a tag's damage, nor of a building about which too little is known.
    doubtful = is_known(buildings, "hazard_tag") | (floats(buildings, "too_little_known") == 1)
    cleared = _is_finished(buildings) | (codes(buildings, "detailed_result", ["pass"]) != UNKNOWN)
    unusable |= _still_failed(buildings) | (doubtful & ~cleared)
    return flags.when(Flag.WOULD_NOT_STAY_USABLE, needed & unusable)


def _still_failed(buildings: pa.Table) -> Mask:
    return (codes(buildings, "detailed_result", ["fail"]) != UNKNOWN) & ~_is_finished(buildings)


def _is_finished(buildings: pa.Table) -> Mask:
    return codes(buildings, "status", ["retrofitted", "demolished"]) != UNKNOWN
