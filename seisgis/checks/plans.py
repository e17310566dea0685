"""Plans that an earthquake treats badly, recognised from footprints in metres."""

import numpy as np
import shapely

from seisgis.engine.arrays import Floats, Ints, Mask, starts_a_run
from seisgis.geo.projection import Shapes
from seisgis.methods.irregularity import PROJECTION_SHARE

# A re-entrant corner lies at least this share of the plan's width inside its convex hull.
LEAST_DEPTH_SHARE = 0.1
LEAST_TURN = np.radians(30)
SLENDER_RATIO = 5.0  # of length to width; the draft sets none
DETAIL_M = 0.3  # smaller jogs in a wall are not part of the plan's shape


def irregular_plans(footprints: Shapes) -> tuple[Mask, Mask]:
    """Whether each polygon has a re-entrant corner, and whether it is slender."""
    outlines = shapely.simplify(_largest_outlines(footprints), DETAIL_M)
    xy, owner = shapely.get_coordinates(shapely.orient_polygons(outlines), return_index=True)
    is_edge = owner[1:] == owner[:-1]
    points = xy[:, 0] + 1j * xy[:, 1]
    corners, edges, owner = points[:-1][is_edge], np.diff(points)[is_edge], owner[:-1][is_edge]
    first = np.flatnonzero(starts_a_run(owner))

    # Turn each plan so that most of its walls run along the axes.
    direction = np.add.reduceat(np.abs(edges) * np.exp(4j * np.angle(edges)), first)
    turn = np.exp(-0.25j * np.angle(direction))[owner]
    at, leaving = (corners - corners[first][owner]) * turn, edges * turn
    previous = np.arange(len(owner)) - 1
    previous[first] = np.append(first[1:], len(owner)) - 1
    arriving = leaving[previous]

    # Outlines run anticlockwise, so a turn to the right is a corner that points inwards.
    is_corner = np.angle(leaving * arriving.conj()) < -LEAST_TURN
    opening = np.exp(1j * np.angle(leaving)) - np.exp(1j * np.angle(arriving))
    sides = []
    for axis in (np.real, np.imag):
        side, projection = _projections(axis(at), axis(opening), first, owner)
        is_corner &= projection > PROJECTION_SHARE * side[owner]
        sides.append(side)
    width, length = np.sort(sides, axis=0)

    suspects = owner[is_corner]
    hulls = shapely.get_exterior_ring(shapely.convex_hull(outlines[suspects]))
    depth = shapely.distance(
        hulls, shapely.points(corners[is_corner].real, corners[is_corner].imag)
    )
    is_reentrant = np.zeros(len(footprints), dtype=bool)
    is_reentrant[suspects[depth > LEAST_DEPTH_SHARE * width[suspects]]] = True
    return is_reentrant, length > SLENDER_RATIO * width


def _projections(at: Floats, opening: Floats, first: Ints, owner: Ints) -> tuple[Floats, Floats]:
    """Along one axis: each plan's length, and how far it reaches past each corner's open side."""
    low, high = np.minimum.reduceat(at, first), np.maximum.reduceat(at, first)
    return high - low, np.where(opening > 0, high[owner] - at, at - low[owner])


def _largest_outlines(footprints: Shapes) -> Shapes:
    largest = footprints.copy()
    several = np.flatnonzero(shapely.get_type_id(footprints) == shapely.GeometryType.MULTIPOLYGON)
    parts, owner = shapely.get_parts(footprints[several], return_index=True)
    order = np.lexsort((-shapely.area(parts), owner))
    largest[several] = parts[order[np.unique(owner[order], return_index=True)[1]]]
    holed = shapely.get_num_interior_rings(largest) > 0
    largest[holed] = shapely.polygons(shapely.get_exterior_ring(largest[holed]))
    return largest
