"""How far the footprints of two runs have moved, and how much they overlap."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, Ints
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, METRES_PER_DEGREE, Shapes, convert

_DRIFT_CELL_M = 1000
_FEWEST_WITNESSES = 5
_AGREEMENT_M = 0.5


@dataclass(frozen=True)
class Overlaps:
    """Pairs of footprints that intersect."""

    new: Ints
    old: Ints
    share_of_new: Floats
    share_of_old: Floats
    over_union: Floats
    likeness: Floats  # of size and proportions, 0 to 1: tells a moved house from its neighbour


def in_metres(lon: Floats, lat: Floats) -> Floats:
    return np.column_stack([lon, lat]) * METRES_PER_DEGREE


def outlines(column: pa.ChunkedArray, crs: str) -> Shapes:
    shapes = shapely.transform(
        wkb.to_shapely(column), lambda xy: in_metres(*convert(xy[:, 0], xy[:, 1], crs, DEGREES))
    )
    # Projection can make two edges that nearly touched cross.
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    return shapes


def drift_m(xy: Floats, witnesses: Ints, moved_m: Floats) -> Floats:
    """The shift that most witnesses in each point's square kilometre share; else none.

    A new survey moves whole streets at once. Left in, a shift of half a frontage along a terrace
    would hand every house its neighbour's id.
    """
    column, row = np.nan_to_num(xy // _DRIFT_CELL_M).astype(np.int64).T
    cells, cell_of = np.unique(column * 100_000 + row, return_inverse=True)
    cell = cell_of[witnesses]
    count = np.bincount(cell, minlength=len(cells))
    seen = count >= _FEWEST_WITNESSES
    middle = (np.cumsum(count) - count + count // 2)[seen]
    drift = np.zeros((len(cells), 2))
    for axis, moved in enumerate(moved_m.T):
        drift[seen, axis] = moved[np.lexsort((moved, cell))][middle]
    agrees = np.hypot(*(moved_m - drift[cell]).T) <= _AGREEMENT_M
    drift[2 * np.bincount(cell, agrees, len(cells)) <= count] = 0
    return drift[cell_of]


def overlaps(new: Shapes, old: Shapes, drift: Floats) -> Overlaps:
    """Compare the new footprints with the old, each moved by its drift."""
    old = shapely.transform(
        old, lambda xy: xy + np.repeat(drift, shapely.get_num_coordinates(old), axis=0)
    )
    i, j = shapely.STRtree(old).query(new, "intersects")
    shared = shapely.area(shapely.intersection(new[i], old[j]))
    i, j, shared = i[shared > 0], j[shared > 0], shared[shared > 0]
    now, before = _measures(new)[i], _measures(old)[j]
    new_area, old_area = now[:, 0], before[:, 0]
    return Overlaps(
        new=i,
        old=j,
        share_of_new=shared / new_area,
        share_of_old=shared / old_area,
        over_union=shared / (new_area + old_area - shared),
        likeness=(np.minimum(now, before) / np.maximum(now, before)).prod(axis=1),
    )


def _measures(shapes: Shapes) -> Floats:
    bounds = shapely.bounds(shapes)
    return np.column_stack([shapely.area(shapes), bounds[:, 2:] - bounds[:, :2]])
