"""Small maps for paper, which need no script and no tiles."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, codes, texts
from seisgis.publish import palette
from seisgis.schema.columns import INTENSITIES
from seisgis.tables import places

KM_PER_DEGREE = 111.0
LEAST_SPAN_KM, MARGIN = 0.6, 1.15
COLOUR_OF_LEVEL = (
    *[palette.SETTLED] * INTENSITIES.index("4"),
    *palette.WARM[::-1],
)


class Shaded(NamedTuple):
    outline: Any
    level: int


class Pin(NamedTuple):
    row: int
    x: float
    y: float
    label_x: float
    label_y: float


def shaded_areas(buildings: pa.Table) -> list[Shaded]:
    """Each village at its strongest intensity, over the townships of buildings with no village."""
    level = codes(buildings, "intensity", INTENSITIES)
    table = pa.table({n: texts(buildings, n) for n in ("towncode", "villcode")} | {"level": level})
    found = (
        table.filter(level >= 0).group_by(["towncode", "villcode"]).aggregate([("level", "max")])
    )
    found = found.sort_by([("towncode", "ascending"), ("villcode", "ascending")])
    shaded = []
    for kind, rows in (
        ("township", found.filter(found["villcode"].is_null())),
        ("village", found.filter(found["villcode"].is_valid())),
    ):
        outlines = places.outlines(kind, texts(rows, places.CODE_COLUMN[kind]))  # type: ignore[arg-type]
        shaded += map(Shaded, outlines, rows["level_max"].to_pylist())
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
        parts = shapely.get_parts(shapely.simplify(self._seen(outlines), 0.4))
        rings = (shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(parts))
        return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring) + "Z" for ring in rings)

    def labels(self, outlines: Any, names: list[str], most: int) -> list[tuple[str, float, float]]:
        """For the largest areas in view, where a name has room."""
        seen = self._seen(outlines)
        sizes = np.nan_to_num(shapely.area(seen))
        largest = [at for at in np.argsort(-sizes)[:most].tolist() if sizes[at] > 700]
        centres = (shapely.centroid(seen[at]) for at in largest)
        return [(names[at], round(c.x), round(c.y)) for at, c in zip(largest, centres, strict=True)]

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
        most = self.width / 4 / self.per_km
        power = 10 ** math.floor(math.log10(most))
        return max(step * power for step in (1, 2, 5) if step * power <= most)
