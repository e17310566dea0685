"""Which polygon holds each point, without making a shapely object for the point.

A spatial join spends most of its time on those objects, under the interpreter's lock. Here a
grid lists the polygons whose box meets each cell, and GEOS tests bare coordinates against them.
"""

import threading

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import UNKNOWN, Floats, Ints
from seisgis.geo import ragged, wkb
from seisgis.geo.projection import TAIWAN, Shapes, in_taiwan

CELL_DEGREES = 0.005  # about 500 m
_WEST, _SOUTH, _EAST, _NORTH = TAIWAN
_COLUMNS, _ROWS = (int(side / CELL_DEGREES) + 1 for side in (_EAST - _WEST, _NORTH - _SOUTH))


def _cell(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    column = np.clip((lon - _WEST) / CELL_DEGREES, 0, _COLUMNS - 1)
    row = np.clip((lat - _SOUTH) / CELL_DEGREES, 0, _ROWS - 1)
    return column.astype(np.intp), row.astype(np.intp)


class PolygonIndex:
    """Valid polygons in longitude and latitude, as WKB. Where several hold a point, the first wins.

    Threads may share an index. Each prepares its own copy of the polygons that it meets, since
    GEOS crashes when a prepared geometry is shared.
    """

    def __init__(self, polygons: pa.BinaryArray) -> None:
        self._polygons = polygons
        self._own = threading.local()
        self._box = np.ascontiguousarray(shapely.bounds(wkb.to_shapely(polygons)).T)

        drawn = np.flatnonzero(np.isfinite(self._box[0]))
        left, bottom = _cell(*self._box[:2, drawn])
        right, top = _cell(*self._box[2:, drawn])
        row, owner = ragged.spans(bottom, top - bottom + 1)
        cell, strip = ragged.spans(row * _COLUMNS + left[owner], (right - left + 1)[owner])
        self._candidates = drawn[owner[strip]][np.argsort(cell, kind="stable")]
        self._counts = np.bincount(cell, minlength=_COLUMNS * _ROWS).astype(np.int32)
        self._starts = ragged.starts(self._counts).astype(np.int32)

    def find(self, lon: Floats, lat: Floats) -> Ints:
        """The position of the first polygon that holds or touches each point, else `UNKNOWN`."""
        found = np.full(len(lon), UNKNOWN)
        point, polygon = self._pairs_by_box(lon, lat)
        prepared = self._prepared(polygon)
        while len(point):  # each round tries the first candidate that every point has left
            is_first = np.diff(point, prepend=-1) != 0
            tried, against = point[is_first], polygon[is_first]
            # Testing one polygon at a stretch keeps its edges in the processor's cache.
            order = np.argsort(against)
            tried, against = tried[order], against[order]
            hit = shapely.intersects_xy(prepared[against], lon[tried], lat[tried])
            found[tried[hit]] = against[hit]
            is_left = ~is_first & (found[point] == UNKNOWN)
            point, polygon = point[is_left], polygon[is_left]
        return found

    def near(self, lon: Floats, lat: Floats, degrees: float) -> Ints:
        """The polygons, in order, whose box comes this close to any of the points."""
        around = shapely.box(lon - degrees, lat - degrees, lon + degrees, lat + degrees)
        return np.unique(shapely.STRtree(shapely.box(*self._box)).query(around)[1])

    def _pairs_by_box(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        inside = np.flatnonzero(in_taiwan(lon, lat))
        column, row = _cell(lon[inside], lat[inside])
        cell = row * _COLUMNS + column
        entry, owner = ragged.spans(self._starts[cell], self._counts[cell])
        point, polygon = inside[owner], self._candidates[entry]
        for axis, values in enumerate((lon, lat)):
            at = values[point]
            kept = np.flatnonzero(
                (at >= self._box[axis][polygon]) & (at <= self._box[axis + 2][polygon])
            )
            point, polygon = point[kept], polygon[kept]
        return point, polygon

    def _prepared(self, wanted: Ints) -> Shapes:
        if not hasattr(self._own, "polygons"):
            self._own.polygons = np.full(len(self._polygons), None, dtype=object)
        polygons = self._own.polygons
        is_wanted = np.bincount(wanted, minlength=len(polygons)) > 0
        new = np.flatnonzero(is_wanted & shapely.is_missing(polygons))
        polygons[new] = wkb.to_shapely(self._polygons.take(new))
        shapely.prepare(polygons[new])
        return polygons
