"""Which polygon holds each point, without making a shapely object for the point.

A spatial join spends most of its time on those objects, under the interpreter's lock. Here the
points are sorted along strips of latitude, so that those in a polygon's box are a few runs, and
GEOS tests their bare coordinates.
"""

import threading

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import UNKNOWN, Floats, Ints
from seisgis.geo import ragged, wkb
from seisgis.geo.projection import TAIWAN, Shapes, in_taiwan

STRIP_DEGREES = 0.01  # about 1 km
_WEST, _SOUTH, _EAST, _NORTH = TAIWAN


def _strip(lat: Floats) -> Ints:
    return ((lat - _SOUTH) / STRIP_DEGREES).astype(np.intp)


def _along(strip: Ints, lon: Floats) -> Floats:
    """The position on all the strips laid end to end. Rounding may tie two, but never swap them."""
    return strip * 2 * (_EAST - _WEST) + lon


def boxes_of(polygons: pa.BinaryArray) -> Floats:
    """West, south, east and north × polygons."""
    return np.ascontiguousarray(shapely.bounds(wkb.to_shapely(polygons)).T)


class PolygonIndex:
    """Valid polygons in longitude and latitude, as WKB. Where several hold a point, the first wins.

    Threads may share an index. Each prepares its own copy of the polygons that it meets, since
    GEOS crashes when a prepared geometry is shared.
    """

    def __init__(self, polygons: pa.BinaryArray, boxes: Floats | None = None) -> None:
        self._polygons = polygons
        self._own = threading.local()
        self._box = boxes_of(polygons) if boxes is None else boxes

    def find(self, lon: Floats, lat: Floats) -> Ints:
        """The position of the first polygon that holds or touches each point, else `UNKNOWN`."""
        found = np.full(len(lon), UNKNOWN)
        if not len(rows := np.flatnonzero(in_taiwan(lon, lat))):
            return found
        along = _along(_strip(lat[rows]), lon[rows])
        order = np.argsort(along)
        rows = rows[order]
        lon, lat, is_open = lon[rows], lat[rows], np.ones(len(rows), dtype=bool)
        point, polygon = self._pairs_by_box(lon, lat, along[order])
        prepared = self._prepared(polygon)
        while len(point):  # each round tries the first candidate that every point has left
            first = np.full(len(rows), len(prepared))
            np.minimum.at(first, point, polygon)
            is_first = first[point] == polygon
            tried, against = point.compress(is_first), polygon.compress(is_first)
            hit = np.flatnonzero(shapely.intersects_xy(prepared[against], lon[tried], lat[tried]))
            found[rows[tried[hit]]], is_open[tried[hit]] = against[hit], False
            left = np.flatnonzero(~is_first & is_open[point])
            point, polygon = point[left], polygon[left]
        return found

    def near(self, lon: Floats, lat: Floats, degrees: float) -> Ints:
        """The polygons, in order, whose box comes this close to any of the points."""
        around = shapely.box(lon - degrees, lat - degrees, lon + degrees, lat + degrees)
        west, south, east, north = shapely.total_bounds(around)
        box = self._box
        met = np.flatnonzero(
            (box[0] <= east) & (box[1] <= north) & (box[2] >= west) & (box[3] >= south)
        )
        return met[np.unique(shapely.STRtree(around).query(shapely.box(*box[:, met]))[0])]

    def _pairs_by_box(self, lon: Floats, lat: Floats, along: Floats) -> tuple[Ints, Ints]:
        """In order of polygon, which keeps each one's edges in the processor's cache."""
        west, south = np.maximum(self._box[:2], [[lon.min()], [lat.min()]])
        east, north = np.minimum(self._box[2:], [[lon.max()], [lat.max()]])
        met = np.flatnonzero((west <= east) & (south <= north))
        bottom, top = _strip(south[met]), _strip(north[met])
        strip, owner = ragged.spans(bottom, top - bottom + 1)
        polygon = met[owner]
        start = np.searchsorted(along, _along(strip, west[polygon]))
        stop = np.searchsorted(along, _along(strip, east[polygon]), side="right")
        point, run = ragged.spans(start, stop - start)
        polygon, at = polygon[run], lat[point]
        kept = np.flatnonzero((at >= south[polygon]) & (at <= north[polygon]))
        return point[kept], polygon[kept]

    def _prepared(self, wanted: Ints) -> Shapes:
        if not hasattr(self._own, "polygons"):
            self._own.polygons = np.full(len(self._polygons), None, dtype=object)
        polygons = self._own.polygons
        is_wanted = np.bincount(wanted, minlength=len(polygons)) > 0
        new = np.flatnonzero(is_wanted & shapely.is_missing(polygons))
        polygons[new] = wkb.to_shapely(self._polygons.take(new))
        shapely.prepare(polygons[new])
        return polygons
