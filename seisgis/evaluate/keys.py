"""The facts that an estimate depends on, packed in one integer for each building.

A million buildings share some tens of thousands of keys, and each is evaluated once. Sorted keys
bring together the sites of one *type*, a key less its demand, whose samples are drawn once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisgis.arrays import Floats, Ints

Keys = NDArray[np.int64]

NO, NOT_KNOWN, LIKELY, YES = range(4)
STEPS_PER_G = 100

# From the highest bits down.
_STOCK_BITS = {"structure": 3, "era": 3, "fewest_storeys": 7, "most_storeys": 7}
_DETAIL_BITS = {"soft_storey": 2, "rooftop": 2, "use_group": 2, "in_basin": 1}
_DEMAND_BITS = {"sds": 9, "sd1": 9, "sms": 9, "sm1": 9}
_BITS = _STOCK_BITS | _DETAIL_BITS | _DEMAND_BITS
_MAY_BE_UNKNOWN = ("structure", "era")


@dataclass(frozen=True)
class Facts:
    structure: Ints  # position in the priors' STRUCTURES, or -1
    era: Ints  # position in ERAS, or -1
    fewest_storeys: Ints
    most_storeys: Ints
    soft_storey: Ints  # NO, NOT_KNOWN, LIKELY or YES
    rooftop: Ints  # NO, NOT_KNOWN or YES
    use_group: Ints
    in_basin: Ints
    # In steps of 0.01 g. Only the gap to a neighbour needs SM1, which is otherwise left at 0.
    sds: Ints
    sd1: Ints
    sms: Ints
    sm1: Ints


def steps(demand_g: Floats) -> Ints:
    """Rounded half up, although the binary form of 0.285 lies just below it."""
    return (demand_g * STEPS_PER_G + (0.5 + 1e-9)).astype(np.int64)


def pack(facts: Facts) -> Keys:
    keys = np.zeros(np.shape(facts.structure), dtype=np.int64)
    for name, width in _BITS.items():
        keys <<= width
        keys += getattr(facts, name) + (name in _MAY_BE_UNKNOWN)
    return keys


def unpack(keys: Keys) -> Facts:
    values = {}
    for name, width in reversed(_BITS.items()):
        values[name] = (keys & ((1 << width) - 1)) - (name in _MAY_BE_UNKNOWN)
        keys = keys >> width
    return Facts(**values)


def types(keys: Keys) -> Keys:
    """The keys with their demand set to zero."""
    demand_bits = sum(_DEMAND_BITS.values())
    return keys >> demand_bits << demand_bits


def stock_types(keys: Keys) -> Keys:
    """The keys with all but structure, era and storeys set to zero."""
    other_bits = sum((_DETAIL_BITS | _DEMAND_BITS).values())
    return keys >> other_bits << other_bits


def distinct(keys: Keys) -> Keys:
    """Sorted. `np.unique` hashes integers first, which takes several times as long."""
    ordered = np.sort(keys)
    return ordered[np.diff(ordered, prepend=-1) != 0]
