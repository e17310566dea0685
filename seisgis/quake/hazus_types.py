"""Which Hazus curves stand for a Taiwanese building. This is our assumption; none is verified.

A building whose structure, height or era is unknown is a mixture of the plausible buildings that
its estimate is made from.
"""

from collections import Counter

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import floats, is_any, is_known, is_true
from seisgis.evaluate.estimate import keys, samples
from seisgis.methods.damage import HIGH_CODE, LOW_CODE, MODERATE_CODE, PRE_CODE, Fragility
from seisgis.methods.eras import ERAS
from seisgis.methods.scoring import GRADE_LIMITS
from seisgis.quake.damage_curves import Mixture
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import STRUCTURES

COLUMNS = ("estimate_key", "basis", "score", "detailed_result", "hazard_tag", "is_cleared")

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

_OF_CELL = [
    Fragility(*types, min(level, TYPES[structure][1]))
    for structure in STRUCTURES
    for types in TYPES[structure][0]
    for level in CODE_LEVEL_OF_ERA
]
_FRAGILITIES = sorted(set(_OF_CELL))
_POSITION = np.reshape([_FRAGILITIES.index(f) for f in _OF_CELL], (len(STRUCTURES), -1, len(ERAS)))


def mixtures(buildings: pa.Table, priors: Priors) -> list[Mixture]:
    """The buildings, grouped by the curves that apply to them."""
    stock_keys = _stock_keys(buildings)
    distinct = keys.distinct(stock_keys)
    structure, storeys, era = samples.pick_cells(keys.unpack(distinct), priors)
    drawn = _POSITION[structure, np.digitize(storeys, HEIGHT_BANDS), era]
    alike, of_key = np.unique(np.sort(drawn), axis=0, return_inverse=True)
    of_row = of_key[keys.positions(stock_keys, distinct)]
    groups = np.split(np.argsort(of_row, kind="stable"), np.bincount(of_row).cumsum())
    return [
        Mixture(rows, {_FRAGILITIES[at]: n / SAMPLES for at, n in Counter(types).items()})
        for rows, types in zip(groups[:-1], alike.tolist(), strict=True)
    ]


def _stock_keys(buildings: pa.Table) -> keys.Keys:
    """Structure, storeys and era. An engineer's verdict counts for more than the age."""
    facts = keys.unpack(keys.from_column(buildings["estimate_key"]))
    is_tagged = is_known(buildings, "hazard_tag")
    sound = is_true(buildings, "is_cleared") & ~is_tagged
    by_engineer = ~is_any(buildings, "basis", "estimate")
    unsound = is_any(buildings, "detailed_result", "fail") | is_any(buildings, "hazard_tag", "紅單")
    unsound |= by_engineer & (floats(buildings, "score") > GRADE_LIMITS[-1])
    facts = facts.of_era(0, unsound & ~sound).no_older_than(ERA_OF_A_RETROFIT, sound)
    return keys.stock_types(keys.pack(facts))
