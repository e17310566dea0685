"""A frame around some places, and the drawing of boundaries, shapes and numbered stops in it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from jinja2 import Template
from markupsafe import Markup

from seisgis.engine.arrays import Floats, Mask, texts
from seisgis.geo.projection import METRES_PER_DEGREE, Shapes
from seisgis.publish import palette
from seisgis.publish.templating import templates
from seisgis.tables import places

MARGIN, MOST_LABELS, PIN_RADIUS = 1.15, 16, 9
COARSEST_WITH_VILLAGES_M_PER_PX = 28


class Layer(NamedTuple):
    shapes: Shapes  # in longitude and latitude
    fill: str
    stroke: str = "none"


@dataclass(frozen=True)
class Frame:
    width: int  # in the units of an SVG `viewBox`
    height: int
    lon: float  # of its centre
    lat: float
    m_per_px: float

    @classmethod
    def around(
        cls, lon: Floats, lat: Floats, width: int, height: int, least_m: float = 600
    ) -> "Frame | None":
        if not np.isfinite(lon).any():
            return None
        low, high = np.nanmin([lon, lat], axis=1), np.nanmax([lon, lat], axis=1)
        spans_m = ((high - low) * METRES_PER_DEGREE).clip(least_m) * MARGIN
        mid_lon, mid_lat = (low + high) / 2
        return cls(width, height, mid_lon, mid_lat, (spans_m / (width, height)).max())

    def at(self, lon: Any, lat: Any) -> tuple[Any, Any]:
        x = self.width / 2 + (lon - self.lon) * METRES_PER_DEGREE[0] / self.m_per_px
        y = self.height / 2 - (lat - self.lat) * METRES_PER_DEGREE[1] / self.m_per_px
        return np.round(x, 1), np.round(y, 1)

    def shows(self, west: Floats, south: Floats, east: Floats, north: Floats) -> Mask:
        (left, bottom), (right, top) = self.at(west, south), self.at(east, north)
        return (right > 0) & (left < self.width) & (bottom > 0) & (top < self.height)

    def svg(
        self,
        title: str,
        about: Sequence[dict[str, Any]],
        *,
        layers: Sequence[Layer] = (),
        dots: Sequence[tuple[float, float]] = (),
        star: tuple[float, float] | None = None,
        stops: tuple[Floats, Floats] | None = None,
        first: int = 1,
    ) -> Markup:
        """The areas of the rows `about` are named first. Stops count from `first`."""
        is_close = self.m_per_px < COARSEST_WITH_VILLAGES_M_PER_PX
        by_village = is_close and all("village" in row for row in about)
        outlines, bounds, names = _areas("village" if by_village else "township")
        near = self.shows(*bounds)
        areas = self._seen(outlines[near])
        wanted = {row["village" if by_village else "town"] for row in about}
        return Markup(
            _template().render(
                frame=self,
                title=title,
                palette=palette,
                areas=_path(areas),
                layers=[(_path(self._seen(each.shapes)), *each[1:]) for each in layers],
                dots=[self.at(*each) for each in dots],
                star=star and self.at(*star),
                labels=self._labels(areas, names[near], wanted),
                pins=self._pins(*stops, first) if stops else [],
                radius=PIN_RADIUS,
                bar_m=_round_length(self.m_per_px * self.width / 4),
            )
        )

    def _seen(self, shapes: Shapes) -> Shapes:
        drawn = shapely.transform(shapes, self.at, interleaved=False)
        is_point = shapely.get_dimensions(drawn) == 0
        drawn[is_point] = shapely.buffer(drawn[is_point], 1.5, quad_segs=2)
        return shapely.clip_by_rect(drawn, -2, -2, self.width + 2, self.height + 2)

    def _labels(
        self, areas: Shapes, names: Any, wanted: Collection[str]
    ) -> list[tuple[str, int, int]]:
        """The wanted names, and then those of the largest areas, as far as they have room."""
        sizes, labels = np.nan_to_num(shapely.area(areas)), list[tuple[str, int, int]]()
        for at in sorted(np.flatnonzero(sizes), key=lambda n: (names[n] not in wanted, -sizes[n])):
            x, y = shapely.centroid(areas[at]).coords[0]
            is_free = all(abs(x - at_x) > 36 or abs(y - at_y) > 11 for _, at_x, at_y in labels)
            if is_free and (names[at] in wanted or (sizes[at] > 700 and len(labels) < MOST_LABELS)):
                labels.append((names[at], round(min(max(x, 20), self.width - 20)), round(y)))
        return labels

    def _pins(self, lon: Floats, lat: Floats, first: int) -> list[tuple[int, complex, complex]]:
        """Each stop's number, its point, and the nearest spot that hides no stop and no number."""
        x, y = self.at(lon, lat)
        placed = np.flatnonzero(np.isfinite(x)).tolist()
        stops = {first + row: complex(x[row], y[row]) for row in placed}
        step = PIN_RADIUS + 1
        across, down = (np.arange(step, edge - step, step) for edge in (self.width, self.height))
        spots = (across + 1j * down[:, None]).ravel()
        is_free, pins = np.ones(len(spots), bool), []
        for stop in stops.values():
            is_free &= abs(spots - stop) > PIN_RADIUS + 4
        for number, stop in stops.items():
            spot = spots[np.argmin(abs(spots - stop) + ~is_free * 1e6)]
            is_free &= abs(spots - spot) >= 2 * step
            pins.append((number, stop, spot))
        return pins


@cache
def _template() -> Template:
    return templates("sketch").get_template("sketch.html")


@cache
def _areas(level: places.Level) -> tuple[Shapes, Floats, Any]:
    table = places.villages() if level == "village" else places.townships()
    outlines = places.outlines(level, texts(table, places.CODE_COLUMN[level]))
    names = table["village" if level == "village" else "town"].to_numpy()
    return outlines, shapely.bounds(outlines).T, names


def _path(shapes: Shapes) -> str:
    """A ring's WKT is nearly an SVG path, and is written far faster than Python would."""
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(shapes, 0.4)))
    wkt = "".join(shapely.to_wkt(rings, rounding_precision=1))
    return wkt.replace("LINEARRING (", "M").replace(")", "Z")


def _round_length(most: float) -> float:
    """For a scale bar: 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most)
