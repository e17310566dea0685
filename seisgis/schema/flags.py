"""What was assumed or noticed about a building. ``translations/flags.toml`` explains each flag.

Stages carry them as bits of the column ``flag_bits``; results list their names. Bits are never
stored, so the order here may change. All 64 are in use: one more flag needs a wider column.
"""

from enum import IntFlag, auto

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint64]


class Flag(IntFlag):
    """One bit for each flag. Results spell the names in lower case."""

    # The record
    GEOMETRY_REPAIRED = auto()
    MIXED_STRUCTURE = auto()
    VALUE_NOT_BELIEVED = auto()
    YEAR_FROM_AGE = auto()
    ROWS_DISAGREE = auto()
    MERGED_ON_ADDRESS_RANGE = auto()
    SEVERAL_PERMITS = auto()
    MAYBE_SEVERAL_BUILDINGS = auto()
    JOINED = auto()
    JOIN_CONFLICT = auto()
    JOIN_UNCERTAIN = auto()
    YEAR_MAY_BE_NEIGHBOURS = auto()
    FROM_RECORDS = auto()
    # The place
    ADDRESS_NEIGHBOUR = auto()
    ADDRESS_RANGE = auto()
    ADDRESS_MENDED = auto()
    ADDRESS_FROM_POINTS = auto()
    PLACE_DISAGREES = auto()
    TOWNSHIP_NEAREST = auto()
    # The site
    ZONE_FROM_TOWNSHIP = auto()
    ZONE_FROM_NEAREST_VILLAGE = auto()
    TABLE_VALUE_INFERRED = auto()
    TABLE_VALUE_DISPUTED = auto()
    NEAR_UNLISTED_FAULT = auto()
    FAULT_DISTANCE_FROM_VILLAGE = auto()
    VS30_FROM_GRID = auto()
    VS30_FROM_VILLAGE = auto()
    SITE_CLASS_UNKNOWN = auto()
    SITE_FROM_TOWNSHIP = auto()
    # The evaluation
    DESIGN_YEAR_ESTIMATED = auto()
    STOREYS_FROM_HEIGHT = auto()
    STOREYS_FROM_FORM = auto()
    IMPORTANCE_ASSUMED = auto()
    SOFT_STOREY_LIKELY = auto()
    GUESSED_FROM_NEIGHBOURS = auto()
    LEARNED = auto()
    AUDIT_SAMPLE = auto()
    NO_OFFICIAL_METHOD = auto()
    SUBSTITUTE_FORMULA = auto()
    OUTSIDE_METHOD_RANGE = auto()
    SURVEY_QUERIED = auto()
    WEAK_STOREY = auto()
    FORBIDDEN_STOREY = auto()
    # The verdict
    FAILED_AFTER_CLEARING = auto()
    CHECK_RETROFIT_DATE = auto()
    CHECK_TAG_LIFTED = auto()
    RAISED_BY_TAG = auto()
    RAISED_BY_SURVEY = auto()
    RAISED_BY_SOFT_STOREY = auto()
    RAISED_BY_DUTY = auto()
    MINOR_BUILDING = auto()
    # The priority
    FLOOR_AREA_FROM_FOOTPRINT = auto()
    FLOOR_AREA_ASSUMED = auto()
    CHECK_RETROFIT_RECORD = auto()
    OWNER_DECLINED = auto()
    CHECK_PERMIT = auto()
    WOULD_NOT_STAY_USABLE = auto()
    # Ground, shape and neighbours
    ON_FAULT_TRACE = auto()
    BESIDE_FAULT_TRACE = auto()
    LIQUEFACTION_ZONE = auto()
    STEEP_SLOPE = auto()
    POUNDING_LIKELY = auto()
    REENTRANT_PLAN = auto()
    SLENDER_PLAN = auto()


NAMES = {flag: str(flag.name).lower() for flag in Flag}
_OF_BITS = [(flag.value, name) for flag, name in NAMES.items()]  # `value` is slow to get


def when(flag: Flag, condition: ArrayLike) -> Bits:
    """The flag's bit in each row where the condition holds, ready to be or-ed with others."""
    return np.asarray(condition, dtype=bool) * np.uint64(flag)


def has(bits: Bits, flag: Flag) -> NDArray[np.bool_]:
    return (bits & np.uint64(flag)) != 0


def of(table: pa.Table) -> Bits:
    """A table's flags so far; none if it has no such column yet."""
    if "flag_bits" not in table.column_names:
        return np.zeros(table.num_rows, dtype=np.uint64)
    return table["flag_bits"].to_numpy()


def names(bits: int) -> list[str]:
    return [name for bit, name in _OF_BITS if bits & bit]


def spell(bits: Bits) -> pa.DictionaryArray:
    """Each row's flag names, joined by semicolons."""
    encoded = pa.array(bits).dictionary_encode()
    spelled = [";".join(names(distinct)) for distinct in encoded.dictionary.to_pylist()]
    return pa.DictionaryArray.from_arrays(encoded.indices, pa.array(spelled, pa.string()))


def bits_of(spelled: str) -> int:
    """What `spell` wrote of one row. A name from another release counts for nothing."""
    given = spelled.split(";")
    return sum(flag.value for flag, name in NAMES.items() if name in given)
