"""The facts that an estimate depends on, as one string of bytes for each building.

A million buildings share some tens of thousands of keys, and each is evaluated once. A key holds
nothing but its own building's facts, so it means the same in every run. Sorted keys bring together
the sites of one *type*, a key less its demand, whose samples are drawn once.

To add a fact, add it to `Facts` and to `_LAYOUT`.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.methods.eras import ERAS, LAST_YEARS
from seisgis.tables.priors import SAMPLES
from seisgis.tables.priors_file import STRUCTURES

Keys = NDArray[np.void]

NO, NOT_KNOWN, LIKELY, YES = range(4)
STEPS_PER_G = 100
PARTS_OF_A_GUESS = 4
STEPS_PER_LOG_FACTOR = 20

_PARTICULARS = ("soft_storey", "rooftop", "use_group", "in_basin", "district")
_DEMAND = ("sds", "sd1", "sms", "sm1")
# In the order of sorting. Big-endian, so that a key is the same on every machine.
_LAYOUT = np.dtype(
    [
        *[(name, "i1") for name in ("structure", "fewest_storeys", "most_storeys")],
        ("structure_parts", "i1", len(STRUCTURES)),
        *[(name, "i1") for name in (*_PARTICULARS, "era")],
        ("older_samples", ">i2", len(LAST_YEARS)),
        *[(name, ">i2") for name in _DEMAND],
    ]
)
_KEY = np.dtype((np.void, _LAYOUT.itemsize))
_FIXED = pa.binary(_LAYOUT.itemsize)
SIZE = _LAYOUT.itemsize
_FIELDS = _LAYOUT.names or ()
# A row for each era, and last the row for unknown.
_SAMPLES_OF_ERA = np.triu(np.full((len(ERAS) + 1, len(LAST_YEARS)), SAMPLES))
_SAMPLES_OF_ERA[UNKNOWN] = UNKNOWN


@dataclass(frozen=True)
class Facts:
    structure: Ints  # position in the priors' STRUCTURES, or -1
    era: Ints  # of the design year: position in ERAS, or -1
    fewest_storeys: Ints
    most_storeys: Ints
    # Buildings × LAST_YEARS: how many of the samples were designed by the end of each era.
    # All are -1 where the era is left to the stock. A guess sets these and leaves `era` at -1.
    older_samples: Ints
    # Buildings × STRUCTURES: a guess at an unknown structure, out of PARTS_OF_A_GUESS. Else all 0.
    structure_parts: Ints
    soft_storey: Ints  # NO, NOT_KNOWN, LIKELY or YES
    rooftop: Ints  # NO, NOT_KNOWN or YES
    use_group: Ints
    in_basin: Ints
    district: Ints  # its factor on capacity, in steps of the logarithm
    # In steps of 0.01 g. Only the gap to a neighbour needs SM1, which is otherwise left at 0.
    sds: Ints
    sd1: Ints
    sms: Ints
    sm1: Ints

    def of_era(self, era: Ints | int, where: Mask) -> "Facts":
        """With that era as a certainty, in the chosen rows."""
        era = np.where(where, era, self.era)
        older = np.where(where[:, None], samples_of_era(era), self.older_samples)
        return replace(self, era=era, older_samples=older)

    def no_older_than(self, era: int, where: Mask) -> "Facts":
        """With every older or unknown era raised to that one, in the chosen rows."""
        known = self.of_era(era, where & (self.era == UNKNOWN))
        ruled_out = where[:, None] & (np.arange(len(LAST_YEARS)) < era)
        return replace(
            known,
            era=np.where(where, np.maximum(known.era, era), known.era),
            older_samples=np.where(ruled_out, 0, known.older_samples),
        )


def samples_of_era(era: Ints) -> Ints:
    """`older_samples` of buildings whose era is certain, or unknown."""
    return _SAMPLES_OF_ERA.take(era, axis=0)


def steps(demand_g: Floats) -> Ints:
    """Rounded half up, although the binary form of 0.285 lies just below it."""
    return (demand_g * STEPS_PER_G + (0.5 + 1e-9)).astype(np.int64)


def pack(facts: Facts) -> Keys:
    records = np.empty(len(facts.structure), _LAYOUT)
    for name in _FIELDS:
        records[name] = getattr(facts, name)
    return records.view(_KEY)


def unpack(keys: Keys) -> Facts:
    records = keys.view(_LAYOUT)
    return Facts(**{name: records[name].astype(np.int64) for name in _FIELDS})


def with_facts(keys: Keys, rows: Ints | slice, **facts: Ints | int) -> Keys:
    """A copy with these facts in the chosen rows."""
    records = keys.copy().view(_LAYOUT)
    for name, values in facts.items():
        records[name][rows] = values
    return records.view(_KEY)


def fact(keys: Keys, name: str) -> Ints:
    return keys.view(_LAYOUT)[name]


def types(keys: Keys) -> Keys:
    """The keys with their demand set to zero."""
    return _cleared(keys, *_DEMAND)


def stock_types(keys: Keys) -> Keys:
    """The keys with all but structure, era and storeys set to zero."""
    return _cleared(keys, *_PARTICULARS, *_DEMAND)


def _cleared(keys: Keys, *names: str) -> Keys:
    return with_facts(keys, slice(None), **dict.fromkeys(names, 0))


def distinct(keys: Keys) -> Keys:
    """Sorted. Arrow hashes bytes many times faster than NumPy sorts them."""
    return from_column(pc.unique(to_column(keys)).sort())


def positions(wanted: Keys, ordered: Keys) -> Ints:
    """Where each wanted key stands among sorted keys that hold them all."""
    encoded = pc.dictionary_encode(to_column(wanted))
    found = np.searchsorted(ordered, from_column(encoded.dictionary))
    return found.take(encoded.indices.to_numpy())


def to_column(keys: Keys) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(keys).view(np.uint8))
    return pa.Array.from_buffers(_FIXED, len(keys), [None, data]).cast(pa.binary())


def from_column(column: pa.Array | pa.ChunkedArray) -> Keys:
    if not len(column):
        return np.empty(0, _KEY)
    whole = pa.chunked_array(column.cast(_FIXED)).combine_chunks()
    return np.frombuffer(whole.buffers()[1], _KEY, len(whole), whole.offset * _KEY.itemsize)
