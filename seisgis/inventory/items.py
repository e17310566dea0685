"""Cells that list several items, such as a building's doors or rows, and items that are equal."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, single


def split(cells: pa.Array, separator: str) -> tuple[pa.Array, Ints]:
    """Every item, and beside it its owner: the position of its cell."""
    lists = pc.split_pattern(cells, separator)
    return lists.flatten(), pc.list_parent_indices(lists).to_numpy()


def joined_by_owner(values: pa.Array, owner: Ints, count: int, separator: str) -> pa.Array:
    """Text in order of owner, joined into one value for each owner; null where it has none."""
    offsets = np.searchsorted(owner, np.arange(count + 1)).astype(np.int32)
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, values), separator)
    return pc.if_else(np.diff(offsets) > 0, joined, None)


def equal_pairs(ours: pa.Array, theirs: pa.Array) -> tuple[Ints, Ints]:
    """The two positions of every pair of equal values. Null equals nothing."""
    left = pa.table({"value": ours, "i": np.arange(len(ours))})
    right = pa.table({"value": theirs, "j": np.arange(len(theirs))})
    pairs = left.join(right, "value", join_type="inner", use_threads=False)
    return pairs["i"].to_numpy(), pairs["j"].to_numpy()


def occurrences(values: pa.Array | pa.ChunkedArray) -> Ints:
    """Beside each value, how often it occurs. None may be null."""
    number = single(values).dictionary_encode().indices.to_numpy()
    return np.bincount(number)[number]
