"""Each building's performance levels, from its ladder. An estimate's ladder is the median one."""

import numpy as np
import pyarrow as pa

from seisgis import columns, flags
from seisgis.arrays import UNKNOWN, codes, labelled
from seisgis.evaluate.estimate import Outcomes
from seisgis.evaluate.forms import RUNGS
from seisgis.flags import Bits, Flag
from seisgis.methods import performance
from seisgis.methods.capacity import Site

LEVEL_COLUMNS = ("level_frequent", "level_475", "level_2500")
# Schools shelter people; hospitals and fire stations are among the essential services.
NEEDED_AFTERWARDS = ("school", "essential")
LAST_USABLE_LEVEL = performance.DC  # essential functions are kept


def assess(buildings: pa.Table, outcomes: Outcomes) -> tuple[dict[str, pa.Array], Bits]:
    group, ladder = outcomes["use_group"], [outcomes[rung] for rung in RUNGS]
    site = Site(outcomes["sds"], np.nan, outcomes["sms"], outcomes["in_basin"] == 1)
    demands = performance.demands_g(site, group)
    levels = [performance.level_under(ladder, demand) for demand in demands]
    unknown = levels[0] == UNKNOWN
    failed = codes(buildings, "detailed_result", ["fail"]) != UNKNOWN
    failed &= codes(buildings, "status", ["retrofitted", "demolished"]) == UNKNOWN

    def meets(objectives: np.typing.NDArray[np.int64]) -> pa.Array:
        met = performance.meets(levels, objectives, group) & ~failed
        return pa.array(met, mask=unknown & ~failed)

    added = {
        "use_group": labelled(group, performance.USE_GROUPS),
        **{n: labelled(v, columns.LEVELS) for n, v in zip(LEVEL_COLUMNS, levels, strict=True)},
        "meets_new": meets(performance.NEW_OBJECTIVES),
        "meets_existing": meets(performance.EXISTING_OBJECTIVES),
    }
    needed = codes(buildings, "use", NEEDED_AFTERWARDS) != UNKNOWN
    unusable = (levels[1] > LAST_USABLE_LEVEL) | failed
    return added, flags.when(Flag.WOULD_NOT_STAY_USABLE, needed & unusable)
