"""Exact distances from many points to a line of many segments.

Measuring every point against every segment costs seconds for a million buildings. Instead, cells
are split in turn, and each hands its parts only the segments that can be nearest to some point in
it. A point is then measured against the two or three that are left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from seisgis.engine.arrays import Floats, Ints, Mask, starts_a_run
from seisgis.geo import ragged
from seisgis.geo.projection import Shapes

FINEST_CELL_M = 256.0
LEVELS = (0, 1, 3, 5, 7)  # a cell of level n is 2**n finest cells wide
_ORIGIN_M = -(2**15) * FINEST_CELL_M  # 16 bits of cells each way reach far beyond Taiwan
_WORTH_A_CELL = 8  # points on average, below which the finest cells cost more than they save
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

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        """West, east, south and north."""
        x, y = np.append(self.x, self.x + self.dx), np.append(self.y, self.y + self.dy)
        return x.min(), x.max(), y.min(), y.max()

    @cached_property
    def _squared_length(self) -> Floats:
        return np.maximum(self.dx * self.dx + self.dy * self.dy, _ROUNDING_M**2)

    def offsets(self, chosen: Ints, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The vector to each point from the nearest spot on the segment chosen for it."""
        east, north = x - self.x[chosen], y - self.y[chosen]
        dx, dy = self.dx[chosen], self.dy[chosen]
        along = (east * dx + north * dy) / self._squared_length[chosen]
        np.clip(along, 0, 1, out=along)
        return east - along * dx, north - along * dy


def _spread(bits: Ints) -> Ints:
    """Sixteen bits with a zero put after each."""
    for shift, keep in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        bits = (bits | (bits << shift)) & keep
    return bits


class _Cells:
    """The cells of one level that hold points. Each is a run of points, or of finer cells."""

    def __init__(self, key: Ints, box: Sequence[Floats]) -> None:
        self.first = np.flatnonzero(starts_a_run(key))
        self.sizes = np.diff(self.first, append=len(key))
        extremes = zip((np.minimum, np.maximum) * 2, box, strict=True)
        self.box = west, east, south, north = [e.reduceat(v, self.first) for e, v in extremes]
        # The centre and radius of a circle around the points of each.
        self.circles = np.array([west + east, south + north, np.hypot(east - west, north - south)])
        self.circles /= 2


class Points:
    """Points in metres, grouped by cell once for any number of lines. NaN marks an unknown one."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._is_known = (np.abs(x) < -_ORIGIN_M) & (np.abs(y) < -_ORIGIN_M)
        known = np.flatnonzero(self._is_known)
        column, row = (((v[known] - _ORIGIN_M) / FINEST_CELL_M).astype(np.uint32) for v in (x, y))
        key = _spread(column) | (_spread(row) << 1)  # in this order, cells of every level are runs
        order = np.argsort(key)
        self._rows, key = known[order], key[order]
        self._x, self._y = x[self._rows], y[self._rows]
        self._levels: list[_Cells] = []  # the finest first
        box = [self._x, self._x, self._y, self._y]
        is_dense = len(key) > _WORTH_A_CELL * np.count_nonzero(np.diff(key))
        for level in LEVELS if is_dense else LEVELS[1:]:
            self._levels.append(cells := _Cells(key >> (2 * level), box))
            key, box = key[cells.first], cells.box

    def distance_m(self, line: Segments, *, limit_m: float = np.inf) -> Floats:
        """The distance to the line: infinite beyond the limit, and NaN for an unknown point."""
        distance = np.where(self._is_known, np.inf, np.nan)
        rows, found_m = self.within(line, limit_m, self._is_known)
        distance[rows] = found_m
        return distance

    def within(self, line: Segments, limit_m: float, where: Mask) -> tuple[Ints, Floats]:
        """Those of the chosen points that are no farther from the line, and their distances."""
        if not len(chosen := self._near_box(line, limit_m)) or not where.any():
            return np.empty(0, np.intp), np.empty(0)
        is_asked = [where[self._rows]]
        for cells in self._levels:
            is_asked.append(np.logical_or.reduceat(is_asked[-1], cells.first))

        # The candidates of each cell are a span of `segments`. At first, they are all of them.
        segments = np.arange(len(line.x))
        chosen = chosen[is_asked.pop()[chosen]]
        starts, counts = np.zeros_like(chosen), np.full_like(chosen, len(segments))
        for cells in reversed(self._levels):
            entry, cell = ragged.spans(starts, counts)
            segments, circles = segments[entry], cells.circles.take(chosen, axis=1)
            kept = np.flatnonzero(_can_be_nearest(line, segments, cell, circles, limit_m))
            segments, counts = segments[kept], np.bincount(cell[kept], minlength=len(chosen))
            parts, parent = ragged.spans(cells.first[chosen], cells.sizes[chosen] * (counts > 0))
            kept = np.flatnonzero(is_asked.pop()[parts])
            chosen, parent = parts[kept], parent[kept]
            starts, counts = ragged.starts(counts)[parent], counts[parent]

        # The parts of the finest cells are points.
        x, y, squared = self._x[chosen], self._y[chosen], np.full(len(chosen), np.inf)
        entry, point = ragged.spans(starts, counts)
        east, north = line.offsets(segments[entry], x[point], y[point])
        np.minimum.at(squared, point, east * east + north * north)
        distance = np.sqrt(squared)
        kept = np.flatnonzero(distance <= limit_m)
        return self._rows[chosen[kept]], distance[kept]

    def _near_box(self, line: Segments, margin_m: float) -> Ints:
        """The coarsest cells that come this close to the line's box."""
        west, east, south, north = self._levels[-1].box
        left, right, bottom, top = line.box
        gap_m = np.max([left - east, west - right, bottom - north, south - top], axis=0)
        return np.flatnonzero(gap_m <= margin_m + _ROUNDING_M)


def _can_be_nearest(
    line: Segments, segments: Ints, cell: Ints, circles: Floats, limit_m: float
) -> Mask:
    """Whether each segment can be the nearest, within the limit, somewhere in its cell's circle.

    Within r of the centre, a segment gains at most min(2r, r·|Δu| + r²/2d) on the one that is
    nearest to the centre, at d. Δu is the difference of their unit vectors towards the centre.
    """
    x, y, radius = circles.take(cell, axis=1)
    east, north = line.offsets(segments, x, y)
    distance = np.maximum(np.sqrt(east * east + north * north), _ROUNDING_M)
    least = np.full(len(circles[0]), np.inf)
    np.minimum.at(least, cell, distance)
    least = least[cell]

    nearest = np.flatnonzero(distance == least)
    best = np.zeros(len(circles[0]), dtype=np.intp)
    best[cell[nearest]] = nearest
    east, north, best = east / distance, north / distance, best[cell]
    turn = np.sqrt((east - east[best]) ** 2 + (north - north[best]) ** 2)
    gain = radius * np.minimum(2, turn + radius / (2 * least))
    return (distance - least <= gain + 4 * _ROUNDING_M) & (
        distance - radius <= limit_m + _ROUNDING_M
    )
