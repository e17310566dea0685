"""Exact distances from many points to a line of many segments.

Measuring every point against every segment costs seconds for a million buildings. Instead, cells
are split in turn, and each hands its parts only the segments that can be nearest to some point in
it. A point is then measured against the two or three that are left.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.geo import ragged
from seisgis.geo.projection import Shapes

FINEST_CELL_M = 512.0
LEVELS = (6, 4, 2, 0)  # a cell of level n is 2**n finest cells wide
_ORIGIN_M = -(2**15) * FINEST_CELL_M  # 16 bits of cells each way then span the globe
_ROUNDING_M = 1e-6


@dataclass(frozen=True)
class Segments:
    """Straight pieces in metres, each from (x, y) to (x + dx, y + dy)."""

    x: Floats
    y: Floats
    dx: Floats
    dy: Floats

    @classmethod
    def of(cls, lines: Shapes) -> "Segments":
        xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        is_joined = line[1:] == line[:-1]
        start, step = xy[:-1][is_joined], np.diff(xy, axis=0)[is_joined]
        return cls(*start.T.copy(), *step.T.copy())

    def offsets(self, chosen: Ints, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The vector to each point from the nearest spot on the segment chosen for it."""
        east, north, dx, dy = (
            x - self.x[chosen],
            y - self.y[chosen],
            self.dx[chosen],
            self.dy[chosen],
        )
        along = (east * dx + north * dy) / np.maximum(dx * dx + dy * dy, _ROUNDING_M**2)
        np.clip(along, 0, 1, out=along)
        return east - along * dx, north - along * dy


def _spread(bits: Ints) -> Ints:
    """Sixteen bits with a zero put after each."""
    for shift, keep in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        bits = (bits | (bits << shift)) & keep
    return bits


class Points:
    """Points in metres, grouped by cell once for any number of lines. NaN marks an unknown one."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._count = len(x)
        known = np.flatnonzero((np.abs(x) < -_ORIGIN_M) & (np.abs(y) < -_ORIGIN_M))
        column, row = (((v[known] - _ORIGIN_M) / FINEST_CELL_M).astype(np.int64) for v in (x, y))
        key = _spread(column) | (_spread(row) << 1)  # in this order, cells of every level are runs
        order = np.argsort(key)
        self._rows, self._key = known[order], key[order]
        self._x, self._y = x[self._rows], y[self._rows]

    def distance_m(
        self, line: Segments, *, where: Mask | None = None, limit_m: float = np.inf
    ) -> Floats:
        """The distance to the line: infinite beyond the limit, NaN if unknown or not asked for."""
        asked = np.ones(len(self._rows), dtype=bool) if where is None else where[self._rows]
        distance = np.full(self._count, np.nan)
        distance[self._rows[asked]] = np.inf
        near = np.flatnonzero(asked & self._in_box(line, limit_m))
        if len(near):
            found = _nearest_m(line, self._x[near], self._y[near], self._key[near], limit_m)
            distance[self._rows[near]] = np.where(found <= limit_m, found, np.inf)
        return distance

    def _in_box(self, line: Segments, margin_m: float) -> Mask:
        inside = np.ones(len(self._rows), dtype=bool)
        for values, start, step in ((self._x, line.x, line.dx), (self._y, line.y, line.dy)):
            ends = np.concatenate([start, start + step])
            inside &= (values >= ends.min() - margin_m) & (values <= ends.max() + margin_m)
        return inside


def _nearest_m(line: Segments, x: Floats, y: Floats, key: Ints, limit_m: float) -> Floats:
    # The candidates of each cell are a span of `segments`. One cell holds everything at first.
    segments, counts = np.arange(len(line.x)), np.array([len(line.x)])
    first_point = np.array([0])
    for level in LEVELS:
        parents = first_point
        first_point = np.flatnonzero(np.diff(key >> (2 * level), prepend=-1))
        parent = np.searchsorted(parents, first_point, side="right") - 1
        entry, cell = ragged.spans(ragged.starts(counts)[parent], counts[parent])
        segments = segments[entry]
        kept = _can_be_nearest(line, segments, cell, _circles(x, y, first_point), limit_m)
        segments, counts = segments[kept], np.bincount(cell[kept], minlength=len(first_point))

    sizes = np.diff(first_point, append=len(x))
    each = np.repeat(counts, sizes)
    entry, point = ragged.spans(np.repeat(ragged.starts(counts), sizes), each)
    east, north = line.offsets(segments[entry], x[point], y[point])
    squared = np.full(len(x), np.inf)
    np.minimum.at(squared, point, east * east + north * north)
    return np.sqrt(squared)


def _circles(x: Floats, y: Floats, first_point: Ints) -> tuple[Floats, Floats, Floats]:
    """The centre and radius of a circle around the points of each cell."""
    west, east, south, north = (
        extreme.reduceat(values, first_point)
        for values in (x, y)
        for extreme in (np.minimum, np.maximum)
    )
    return (west + east) / 2, (south + north) / 2, np.hypot(east - west, north - south) / 2


def _can_be_nearest(
    line: Segments,
    segments: Ints,
    cell: Ints,
    circles: tuple[Floats, Floats, Floats],
    limit_m: float,
) -> Mask:
    """Whether each segment can be the nearest, within the limit, somewhere in its cell's circle.

    Within r of the centre, a segment gains at most min(2r, r·|Δu| + r²/2d) on the one that is
    nearest to the centre, at d. Δu is the difference of their unit vectors towards the centre.
    """
    x, y, radius = (values[cell] for values in circles)
    east, north = line.offsets(segments, x, y)
    distance = np.maximum(np.sqrt(east * east + north * north), _ROUNDING_M)
    least = np.full(len(circles[0]), np.inf)
    np.minimum.at(least, cell, distance)
    least = least[cell]

    is_best = distance == least
    best = np.zeros(len(circles[0]), dtype=np.intp)
    best[cell[is_best]] = np.flatnonzero(is_best)
    east, north, best = east / distance, north / distance, best[cell]
    turn = np.sqrt((east - east[best]) ** 2 + (north - north[best]) ** 2)
    gain = radius * np.minimum(2, turn + radius / (2 * least))
    return (distance - least <= gain + 4 * _ROUNDING_M) & (
        distance - radius <= limit_m + _ROUNDING_M
    )
