"""Small maps for paper, which need no script and no tiles."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, Mask, codes, mask, texts
from seisgis.publish import palette
from seisgis.publish.svg import path_of, round_length
from seisgis.schema.columns import INTENSITIES
from seisgis.tables import places

KM_PER_DEGREE = 111.0
LEAST_SPAN_KM, MARGIN = 0.6, 1.15
MOST_LABELS = 16
COLOUR_OF_LEVEL = (
    *[palette.SETTLED] * INTENSITIES.index("4"),
    *palette.WARM[::-1],
)


class Shaded(NamedTuple):
    outline: Any
    level: int
    town: str
    village: str | None


class Label(NamedTuple):
    name: str
    x: int
    y: int


class Pin(NamedTuple):
    row: int
    x: float
    y: float
    label_x: float
    label_y: float


def shaded_areas(buildings: pa.Table) -> list[Shaded]:
    """Each village at its strongest intensity, over the townships of buildings with no village."""
    level = codes(buildings, "intensity", INTENSITIES)
    area = ["towncode", "villcode", "town", "village"]
    table = pa.table({name: texts(buildings, name) for name in area} | {"level": level})
    found = table.filter(level >= 0).group_by(area).aggregate([("level", "max")])
    found = found.sort_by([(name, "ascending") for name in area])
    has_village = mask(found["villcode"].is_valid())
    of_kind: dict[places.Level, Mask] = {"township": ~has_village, "village": has_village}
    shaded: list[Shaded] = []
    for kind, chosen in of_kind.items():
        rows = found.filter(chosen)
        outlines = places.outlines(kind, texts(rows, places.CODE_COLUMN[kind]))
        shaded += map(Shaded, outlines, *(rows[n].to_pylist() for n in ("level_max", *area[2:])))
    return [area for area in shaded if area.outline is not None]


@dataclass(frozen=True)
class Sketch:
    """A frame in the units of an SVG `viewBox`, around some points."""

    width: int
    height: int
    lon: float  # of its centre
    lat: float
    per_km: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats, width: int, height: int) -> "Sketch | None":
        if not np.isfinite(lon).any():
            return None
        west, east, south, north = (float(f(v)) for v in (lon, lat) for f in (np.nanmin, np.nanmax))
        across_km = (east - west) * KM_PER_DEGREE * math.cos(math.radians(south))
        spans = ((width, across_km), (height, (north - south) * KM_PER_DEGREE))
        per_km = min(size / (max(km, LEAST_SPAN_KM) * MARGIN) for size, km in spans)
        return cls(width, height, (west + east) / 2, (south + north) / 2, per_km)

    def at(self, lon: Any, lat: Any) -> tuple[Any, Any]:
        per_degree = self.per_km * KM_PER_DEGREE
        x = self.width / 2 + (lon - self.lon) * per_degree * math.cos(math.radians(self.lat))
        return np.round(x, 1), np.round(self.height / 2 - (lat - self.lat) * per_degree, 1)

    def _seen(self, outlines: Any) -> Any:
        drawn = shapely.transform(outlines, self.at, interleaved=False)
        return shapely.clip_by_rect(drawn, -2, -2, self.width + 2, self.height + 2)

    def path(self, outlines: Any) -> str:
        return path_of(shapely.simplify(self._seen(outlines), 0.4))

    def labels(self, outlines: Any, names: list[str], wanted: Collection[str]) -> list[Label]:
        """The wanted names, and then those of the largest areas, as far as they have room."""
        seen = self._seen(outlines)
        sizes, labels = np.nan_to_num(shapely.area(seen)), list[Label]()
        for at in sorted(
            np.flatnonzero(sizes), key=lambda at: (names[at] not in wanted, -sizes[at])
        ):
            x, y = shapely.centroid(seen[at]).coords[0]
            is_free = all(abs(x - each.x) > 36 or abs(y - each.y) > 11 for each in labels)
            if is_free and (names[at] in wanted or (sizes[at] > 700 and len(labels) < MOST_LABELS)):
                labels.append(Label(names[at], round(min(max(x, 20), self.width - 20)), round(y)))
        return labels

    def pins(self, lon: Floats, lat: Floats) -> list[Pin]:
        """Each label goes to the nearest free spot beside its point, so that neighbours show."""
        pins: list[Pin] = []
        turns = np.arange(300)
        spiral = (12 + 4 * np.sqrt(turns)) * np.exp(2.4j * turns - 1j)
        x, y = self.at(lon, lat)
        points = (x + 1j * y)[np.isfinite(x)]
        taken = np.empty(0, complex)
        for row in np.flatnonzero(np.isfinite(x)).tolist():
            spots = x[row] + 1j * y[row] + spiral
            is_free = (abs(spots[:, None] - taken) > 16).all(axis=1)
            is_free &= (abs(spots[:, None] - points) > 9).all(axis=1)
            is_free &= (spots.imag > 8) & (spots.imag < self.height - 8)
            is_free &= (spots.real > 8) & (spots.real < self.width - 8)
            taken = np.append(taken, spot := spots[is_free.argmax()].round(1))
            pins.append(Pin(row, x[row], y[row], spot.real, spot.imag))
        return pins

    @property
    def scale_km(self) -> float:
        """A round length, at most a quarter of the width."""
        return round_length(self.width / 4 / self.per_km)
