"""Lists of different lengths held as one flat array, which the spatial searches work on."""

import numpy as np

from seisgis.engine.arrays import Ints


def starts(counts: Ints) -> Ints:
    """Where each list begins in the flat array."""
    return np.cumsum(counts) - counts


def spans(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges ``first[i] : first[i] + counts[i]`` end to end, and the `i` of each entry."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (first - starts(counts))[owner], owner
