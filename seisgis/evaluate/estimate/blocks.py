"""Sorted keys dealt into full blocks, each of a few sites of many types.

NumPy is quick only on arrays that stay in the processor's cache and yet are long enough to hide
the cost of each call. Two threads that make short calls only wait for each other.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import Ints, Mask

Arrays = dict[str, NDArray[Any]]

KEYS_IN_A_BLOCK, KEYS_IN_A_COLUMN = 512, 32


def worked_out(
    type_of: Ints, kind: Ints, chosen: Mask, work: Callable[[Ints, Ints], Arrays]
) -> Arrays:
    """For the chosen keys, what `work` gives for a block's keys and the types of its columns.

    `kind` is of each type. No block mixes kinds.
    """
    at, found = np.flatnonzero(chosen), Arrays()
    for block in _blocks(type_of[at], kind[type_of[at]]):
        for name, values in work(at[block], type_of[at[block[0]]]).items():
            if name not in found:
                found[name] = np.empty((len(at), *values.shape[block.ndim :]), values.dtype)
            found[name][block] = values
    return found


def _blocks(type_of: Ints, kind: Ints) -> Iterator[Ints]:
    """Positions of keys. A column is of one type, and a short one repeats its last."""
    in_type = np.arange(len(type_of)) - np.searchsorted(type_of, type_of)
    starts = np.flatnonzero(in_type % KEYS_IN_A_COLUMN == 0)
    heights = np.diff(starts, append=len(type_of))
    tallest_first = np.argsort(-heights, kind="stable")
    for one_kind in np.unique(kind[starts]):
        waiting = tallest_first[kind[starts[tallest_first]] == one_kind]
        while len(waiting):
            tallest = heights[waiting[0]]
            chosen, waiting = np.split(waiting, [KEYS_IN_A_BLOCK // tallest])
            yield starts[chosen] + np.minimum(np.arange(tallest)[:, None], heights[chosen] - 1)
