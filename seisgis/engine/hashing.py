"""64-bit keys for whole columns at once, the same on every machine.

Steps across partitions compare these instead of text and shapes, which would not fit in memory.
Among ten million keys, the chance that any two collide is about three in a million.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from seisgis.engine.arrays import mask, single

Keys = NDArray[np.uint64]

MISSING = np.uint64(0)


def mix(values: NDArray[np.integer]) -> Keys:
    """Scramble integers one to one (the SplitMix64 finaliser, in the public domain)."""
    keys = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    return keys


def combine(first: Keys, *others: Keys) -> Keys:
    for other in others:
        first = mix(mix(first) ^ other)
    return first


def of_numbers(values: NDArray[np.float64]) -> Keys:
    bits = (values + 0.0).view(np.uint64)  # adding zero turns -0.0 into 0.0
    return np.where(np.isnan(values), MISSING, mix(bits))


def of_column(column: pa.Array | pa.ChunkedArray) -> Keys:
    """A key for each value of a text, binary, numeric or yes/no column; `MISSING` for null."""
    column = single(column)
    if pa.types.is_dictionary(column.type):
        keys = pa.array(of_column(column.dictionary)).take(column.indices)
        return keys.fill_null(0).to_numpy()
    if pa.types.is_string(column.type) or pa.types.is_binary(column.type):
        return np.where(mask(column.is_valid()), _of_bytes(column), MISSING)
    return of_numbers(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _of_bytes(column: pa.Array) -> Keys:
    """The sum of each byte times a random multiplier for its position."""
    if not len(column):
        return np.empty(0, np.uint64)
    edges = np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)
    data = np.frombuffer(column.buffers()[2] or b"", np.uint8)[edges[0] : edges[-1]]
    edges, lengths = edges - edges[0], np.diff(edges)
    position = np.arange(len(data), dtype=np.int32) - np.repeat(edges[:-1], lengths)
    multipliers = mix(np.arange(lengths.max() + 1)) | np.uint64(1)
    running = np.zeros(len(data) + 1, np.uint64)
    np.cumsum(multipliers.take(position) * data, out=running[1:])
    # A closing byte of 1 tells "" from null and "a" from "a\\0".
    return mix(np.diff(running.take(edges)) + multipliers.take(lengths))
