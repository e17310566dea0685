"""Centroid, area and a proof of validity for plain footprints, in NumPy.

Shapely needs an object for each building to do this, which takes ten times as long. A ring that
goes once round its centroid, always turning the same way, cannot cross itself and holds that
centroid. Most footprints are such rings; the rest are left to shapely.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.engine.arrays import Floats, Mask
from seisgis.geo.wkb import Rings

# Rings at a time, so that the working arrays stay in the processor's cache.
_BLOCK = 4096


@dataclass(frozen=True)
class Measured:
    x: Floats
    y: Floats
    area: Floats
    is_proven: Mask


def measure(rings: Rings) -> Measured:
    """Each ring as a polygon of its own. Trust the values only where `is_proven`."""
    count = len(rings.owner)
    x, y, area, proven = np.empty(count), np.empty(count), np.empty(count), np.empty(count, bool)
    with np.errstate(all="ignore"):
        for first in range(0, count, _BLOCK):
            starts = rings.starts[first : first + _BLOCK + 1]
            block = slice(first, first + _BLOCK)
            measured = _measure_block(rings.xy[starts[0] : starts[-1]], starts - starts[0])
            x[block], y[block], area[block], proven[block] = measured
    return Measured(x, y, area, proven)


def _measure_block(xy: Floats, starts: np.ndarray) -> tuple[Floats, Floats, Floats, Mask]:
    firsts, lasts, sizes = starts[:-1], starts[1:] - 1, np.diff(starts)
    # About each ring's first vertex, precision is kept and the steps between rings add nothing.
    first_x, first_y = xy.take(firsts, axis=0).T
    x, y = xy[:, 0] - np.repeat(first_x, sizes), xy[:, 1] - np.repeat(first_y, sizes)
    is_closed = (x[lasts] == 0) & (y[lasts] == 0)
    cross = _cross(x, y)
    cross[lasts[:-1]] = 0
    twice_area = np.add.reduceat(cross, firsts)
    centre_x = np.add.reduceat((x[:-1] + x[1:]) * cross, firsts) / (3 * twice_area)
    centre_y = np.add.reduceat((y[:-1] + y[1:]) * cross, firsts) / (3 * twice_area)

    x -= np.repeat(centre_x, sizes)
    y -= np.repeat(centre_y, sizes)
    share = _cross(x, y)
    share /= np.repeat(twice_area, sizes)[:-1]
    is_doubtful = ~(share > 1e-9)  # the edge turns back, or too little to be sure
    is_rising = (y[:-1] < 0) & (y[1:] >= 0)  # past the centroid, which it does once in each turn
    is_doubtful[lasts[:-1]] = is_rising[lasts[:-1]] = False
    ring = np.repeat(np.arange(len(sizes), dtype=np.int16), sizes)[:-1]
    is_proven = is_closed & (np.bincount(ring.compress(is_rising), minlength=len(sizes)) == 1)
    is_proven[ring.compress(is_doubtful)] = False
    return centre_x + first_x, centre_y + first_y, np.abs(twice_area) / 2, is_proven


def _cross(x: Floats, y: Floats) -> Floats:
    """Of each vertex with the next."""
    cross = x[:-1] * y[1:]
    cross -= x[1:] * y[:-1]
    return cross
