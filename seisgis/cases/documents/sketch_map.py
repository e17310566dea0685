"""A map that needs no network: numbered stops among their neighbours and village boundaries."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, METRES, Shapes, convert_shapes, stored_crs, to_metres
from seisgis.publish.row_groups import footer, row_groups
from seisgis.publish.svg import path_of, round_length
from seisgis.tables import places

WIDTH, HEIGHT, MARGIN, BADGE_RADIUS = 720, 480, 50, 10
LEAST_M_PER_PX = 0.3
# Beyond these a house is less than a dot, or the page grows heavy.
COARSEST_WITH_NEIGHBOURS_M_PER_PX, MOST_NEIGHBOURS = 8, 8000
_MOST_AREAS_NAMED = 25


class Frame(NamedTuple):
    x_m: float  # of the centre
    y_m: float
    m_per_px: float

    @classmethod
    def around(cls, xy_m: Floats) -> "Frame":
        low, high = xy_m.min(axis=0), xy_m.max(axis=0)
        scale = ((high - low) / (WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN)).max()
        x_m, y_m = (low + high) / 2
        return cls(x_m, y_m, max(scale, LEAST_M_PER_PX))

    def pixels(self, xy_m: Floats) -> Floats:
        return (xy_m - self[:2]) / self.m_per_px * (1, -1) + (WIDTH / 2, HEIGHT / 2)

    def shows(self, xy_m: Floats) -> arrays.Mask:
        x, y = self.pixels(xy_m).T
        return (abs(x - WIDTH / 2) < WIDTH / 2 + MARGIN) & (
            abs(y - HEIGHT / 2) < HEIGHT / 2 + MARGIN
        )


class Surroundings:
    """What the frames show of a run's buildings and of the villages, read once for all of them."""

    def __init__(self, run: Path, frames: list[Frame]) -> None:
        close = [f for f in frames if f.m_per_px <= COARSEST_WITH_NEIGHBOURS_M_PER_PX]
        shapes, positions, towns = [pa.array([], pa.binary())], [np.empty((0, 2))], set()
        for group in row_groups(run):
            table = group.select(["lon", "lat", "status", "towncode"])
            xy_m = np.column_stack(to_metres(*(arrays.floats(table, n) for n in ("lon", "lat"))))
            towns |= set(table["towncode"].unique().to_pylist())
            is_shown = np.any([np.zeros(len(xy_m), bool), *(f.shows(xy_m) for f in close)], axis=0)
            if (is_shown := is_shown & ~arrays.is_any(table, "status", "demolished")).any():
                shapes.append(wkb.binary(group["geometry"]).filter(is_shown))
                positions.append(xy_m[is_shown])
        self._shapes, self._xy_m = pa.concat_arrays(shapes), np.concatenate(positions)
        self._crs = stored_crs(footer(run).metadata[b"geo"])
        villages = places.villages()
        villages = villages.filter(arrays.is_any(villages, "towncode", *filter(None, towns)))
        self._names = np.array(villages["village"].to_pylist())
        outlines = places.outlines("village", arrays.single(villages["villcode"]))
        self._villages = shapely.make_valid(convert_shapes(outlines, DEGREES, METRES))

    def sketch(self, frame: Frame, stops_m: Floats, shapes: list[bytes | None]) -> dict[str, Any]:
        """What the template draws, in pixels. Stops are numbered in the order given."""
        near = np.flatnonzero(frame.shows(self._xy_m))
        is_clear = frame.m_per_px <= COARSEST_WITH_NEIGHBOURS_M_PER_PX
        near = near if is_clear and len(near) <= MOST_NEIGHBOURS else near[:0]
        page = shapely.box(-2, -2, WIDTH + 2, HEIGHT + 2)
        areas = shapely.intersection(shapely.transform(self._villages, frame.pixels), page)
        is_named = shapely.area(areas) > WIDTH * HEIGHT / _MOST_AREAS_NAMED / 4
        middles = shapely.get_coordinates(shapely.point_on_surface(areas[is_named]))
        stops = frame.pixels(stops_m)
        bar_m = round_length(frame.m_per_px * WIDTH / 5)
        return {
            "size": (WIDTH, HEIGHT),
            "radius": BADGE_RADIUS,
            "villages": path_of(shapely.simplify(areas[shapely.area(areas) > 0], 0.5)),
            "names": list(zip(self._names[is_named], middles.round().tolist(), strict=True)),
            "neighbours": path_of(self._in_pixels(self._shapes.take(near), frame)),
            "chosen": path_of(self._in_pixels(pa.array(shapes, pa.binary()), frame)),
            "stops": np.column_stack([stops, _badges(stops)]).round(1).tolist(),
            "bar": (bar_m, round(bar_m / frame.m_per_px, 1)),
        }

    def _in_pixels(self, shapes: pa.BinaryArray, frame: Frame) -> Shapes:
        found = convert_shapes(wkb.to_shapely(shapes.drop_null()), self._crs, METRES)
        found = shapely.transform(found, frame.pixels)
        is_point = shapely.get_dimensions(found) == 0
        found[is_point] = shapely.buffer(found[is_point], 1.5, quad_segs=2)
        return found


def _badges(stops: Floats) -> Floats:
    """For each stop, the nearest place for its number that hides no stop and no other number."""
    step = 2 * BADGE_RADIUS + 2
    across, down = np.meshgrid(
        *(np.arange(step, edge - step, step / 2) for edge in (WIDTH, HEIGHT))
    )
    spots = across.ravel() + 1j * down.ravel()
    is_free, badges = np.ones(len(spots), bool), np.empty_like(stops)
    for stop in stops @ (1, 1j):
        is_free &= abs(spots - stop) > BADGE_RADIUS + 5
    for at, stop in enumerate(stops @ (1, 1j)):
        spot = spots[np.argmin(abs(spots - stop) + ~is_free * 1e6)]
        is_free &= abs(spots - spot) >= step
        badges[at] = spot.real, spot.imag
    return badges
