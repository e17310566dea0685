"""Which points or outlines of another file belong to which building of a partition."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, Ints, Mask, floats, is_known, is_true
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, convert
from seisgis.schema import flags
from seisgis.schema.flags import Flag

BUILDING_COLUMNS = ("geometry", "lon", "flag_bits")
# Such a point is a neighbour's or a guess, and must not choose a footprint.
BORROWED_POINT = Flag.ADDRESS_MENDED | Flag.ADDRESS_NEIGHBOUR | Flag.ADDRESS_RANGE

# Door points are often set on the facade. Two metres is under half a townhouse's width.
REACH_M = 2.0
# Two outlines are one building if they share this much of the smaller.
LEAST_OVERLAP = 0.5

_EQUAL_WITHIN_M = 0.01
_MARGIN_DEGREES = 0.01
# Not `projection.METRES_PER_DEGREE`, whose slightly different scale would change results.
_M_PER_DEGREE = 110_760
_MID_LATITUDE = 24.0  # its cosine is within 2 % of any in Taiwan


@dataclass(frozen=True)
class Hits:
    """Pairs of a building and a row of the other file."""

    building: Ints
    other: Ints
    distance_m: Floats  # 0 when the row is on the building


def has_own_position(table: pa.Table) -> Mask:
    return is_known(table, "lon") & ~flags.has(flags.of(table), BORROWED_POINT)


def apart_m(first: pa.Table, second: pa.Table) -> Floats:
    """The distance between the points of two tables, row for row; NaN if either has none."""
    (x, y), (other_x, other_y) = (
        _metres(floats(table, "lon"), floats(table, "lat")) for table in (first, second)
    )
    return np.hypot(x - other_x, y - other_y)


def hits(buildings: pa.Table, crs: str, others: pa.Table, wanted: Mask) -> Hits:
    """The buildings that each wanted row lies on, else the nearest within reach.

    `others` has ``lon`` and ``lat``, and may have a ``geometry`` in degrees.
    """
    rows = np.flatnonzero(has_own_position(buildings))
    if not len(rows) or not wanted.any():
        return Hits(rows[:0], rows[:0], np.empty(0))
    shapes = _in_metres(wkb.to_shapely(buildings["geometry"].take(rows)), crs)
    x, y = _metres(floats(others, "lon"), floats(others, "lat"))
    west, south, east, north = shapely.total_bounds(shapes)
    margin = _MARGIN_DEGREES * _M_PER_DEGREE
    is_near = (
        (x > west - margin) & (x < east + margin) & (y > south - margin) & (y < north + margin)
    )
    near = np.flatnonzero(wanted & is_near)
    theirs = shapely.points(x[near], y[near])
    is_outline = is_true(others, "has_footprint")[near]
    if is_outline.any():
        outlines = wkb.to_shapely(others["geometry"].take(near[is_outline]))
        theirs[is_outline] = _in_metres(outlines, DEGREES)

    other, building = shapely.STRtree(shapes).query(theirs, "dwithin", distance=REACH_M)
    distance_m = shapely.distance(theirs[other], shapes[building])
    distance_m[distance_m < _EQUAL_WITHIN_M] = 0
    both = np.flatnonzero(is_outline[other] & (shapely.area(shapes)[building] > 0))
    is_apart = ~_overlap(theirs[other[both]], shapes[building[both]])
    distance_m[both[is_apart]] = np.nan
    kept = is_nearest(other, distance_m)
    return Hits(rows[building[kept]], near[other[kept]], distance_m[kept])


def is_nearest(group: Ints, distance_m: Floats) -> Mask:
    """The pairs whose distance is the least of their group. NaN never is."""
    least = np.full(group.max(initial=-1) + 1, np.inf)
    np.fmin.at(least, group, distance_m)
    is_on = least[group] == 0
    return distance_m <= np.where(is_on, 0, least[group] + _EQUAL_WITHIN_M)


def _overlap(first: np.ndarray, second: np.ndarray) -> Mask:
    smaller = np.minimum(shapely.area(first), shapely.area(second))
    # The change of system can leave a repaired outline invalid by a hair.
    shared = shapely.intersection(shapely.make_valid(first), shapely.make_valid(second))
    return shapely.area(shared) >= LEAST_OVERLAP * smaller


def _metres(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Good for a few metres, and spares projecting a whole city's points for each partition."""
    return lon * (_M_PER_DEGREE * np.cos(np.radians(_MID_LATITUDE))), lat * _M_PER_DEGREE


def _in_metres(shapes: np.ndarray, crs: str) -> np.ndarray:
    def project(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return _metres(*convert(x, y, crs, DEGREES))

    return shapely.transform(shapes, project, interleaved=False)
