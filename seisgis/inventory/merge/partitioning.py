"""Cut the buildings into compact partitions along a Hilbert curve."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import Floats, Ints, starts_a_run
from seisgis.engine.hashing import Keys

Positions = NDArray[np.uint32]

_WEST, _SOUTH, _SPAN_DEGREES = 117.9, 21.7, 5.0
_BITS = 16  # cells of 8 m
_NOWHERE = np.iinfo(np.uint32).max


@dataclass(frozen=True)
class Cut:
    """The rows of one partition, those of a building together, as indexes into all the rows."""

    rows: Ints
    building: Keys
    buildings: int


@cache
def _steps() -> tuple[Positions, Positions]:
    """By the curve's turn and four bits each of x and y: 8 bits of position, and the next turn."""
    entry = np.arange(1 << 10, dtype=np.uint32)
    is_swapped, is_flipped, x, y = entry >> 9, entry >> 8 & 1, entry >> 4 & 15, entry & 15
    position = np.zeros_like(entry)
    for shift in reversed(range(4)):
        right, up = (x >> shift & 1) ^ is_flipped, (y >> shift & 1) ^ is_flipped
        exchange = (right ^ up) & is_swapped
        right, up = right ^ exchange, up ^ exchange
        position = position << 2 | (3 * right) ^ up
        is_swapped, is_flipped = is_swapped ^ up ^ 1, is_flipped ^ (right & (up ^ 1))
    return position, (is_swapped << 9 | is_flipped << 8).astype(np.uint32)


def curve_positions(lon: Floats, lat: Floats) -> Positions:
    """How far along the curve each point lies. Buildings with no point come last."""
    has_point = np.isfinite(lon)
    x, y = (
        (np.where(has_point, degrees, 0) / _SPAN_DEGREES * 2**_BITS).astype(np.uint32)
        for degrees in (lon - _WEST, lat - _SOUTH)
    )
    digits, next_turn = _steps()
    position, turn = np.zeros((2, len(lon)), np.uint32)
    for shift in reversed(range(0, _BITS, 4)):
        entry = (turn | (x >> shift & 15) << 4 | y >> shift & 15).astype(np.intp)
        position, turn = position << 8 | digits.take(entry), next_turn.take(entry)
    return np.where(has_point, position, np.uint32(_NOWHERE))


def cut(building: Keys, position: Positions, count: int) -> list[Cut]:
    """At most `count` even cuts. The order depends on the buildings alone, never on their rows'."""
    ordered = np.sort(building)
    has_merges = bool(np.any(ordered[1:] == ordered[:-1]))
    del ordered
    if has_merges:
        _, number = np.unique(building, return_inverse=True)
        first_position = np.full(number.max() + 1, _NOWHERE, np.uint32)
        np.minimum.at(first_position, number, position)
        position = first_position[number]
        order = np.argsort(position.astype(np.uint64) << np.uint64(32) | number.astype(np.uint64))
    else:
        order = np.argsort(position.astype(np.uint64) << np.uint64(32) | building >> np.uint64(32))
    building, order = building[order], order.astype(np.uint32)
    starts = np.flatnonzero(starts_a_run(building))
    firsts = np.unique(np.linspace(0, len(starts), count + 1).round().astype(np.int64))
    edges = pairwise(np.append(starts, len(order))[firsts])
    return [
        Cut(order[start:stop], building[start:stop], size)
        for (start, stop), size in zip(edges, np.diff(firsts).tolist(), strict=True)
    ]
