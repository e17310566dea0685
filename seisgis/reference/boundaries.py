"""The township and village that hold a point: by the official boundaries, else the shipped ones.

Townships are positions in `places.townships`, and villages positions in `Boundaries.villcodes`.
Those begin with `places.villages`; villages that only a newer official file has come after them.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis import compiled
from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, codes, is_valid, single
from seisgis.engine.shared import once
from seisgis.geo import polygon_index, wkb
from seisgis.geo.polygon_index import PolygonIndex, boxes_of
from seisgis.geo.projection import DEGREES, METRES, Shapes, convert_shapes, in_taiwan, to_metres
from seisgis.tables import places

OFFSHORE_M = 500.0
_LEAST_M_PER_DEGREE = 99_000.0  # of longitude, at Matsu


@dataclass(frozen=True)
class Found:
    township: Ints
    village: Ints
    is_offshore: Mask  # outside every township, but close to this one


@once
def _shipped(level: places.Level) -> PolygonIndex:
    outlines = places.outlines_wkb(level)
    made_from = (places.FOLDER / f"{level}s.parquet", Path(polygon_index.__file__))
    source = b"".join(path.read_bytes() for path in made_from)
    boxes = compiled.kept(f"{level}-boxes", source, lambda: boxes_of(outlines).tobytes())
    return PolygonIndex(outlines, np.frombuffer(boxes).reshape(4, -1))


class Boundaries:
    """`official` is a table from `read_boundaries`. It may cover only a part of the country."""

    def __init__(self, official: pa.Table | None = None) -> None:
        self.official = official
        villages = places.villages().select(["villcode", "towncode", "village"])
        if official is not None:
            named = official.filter(pc.field("villcode").is_valid()).select(villages.column_names)
            named = named.take(np.unique(named["villcode"].to_numpy(), return_index=True)[1])
            renamed = named["village"].take(pc.index_in(villages["villcode"], named["villcode"]))
            villages = villages.set_column(2, "village", pc.coalesce(renamed, villages["village"]))
            is_new = pc.invert(pc.is_in(named["villcode"], villages["villcode"]))
            villages = pa.concat_tables([villages, named.filter(is_new)])
        self.villcodes = single(villages["villcode"])
        self.village_names = single(villages["village"])
        # The last entry is for the unknown village.
        self.township_of = np.append(codes(villages, "towncode", places.towncodes()), UNKNOWN)
        if official is not None:
            self._index = PolygonIndex(wkb.binary(official["geometry"]))
            self._township = np.append(codes(official, "towncode", places.towncodes()), UNKNOWN)
            self._village = np.append(codes(official, "villcode", self.villcodes), UNKNOWN)

    def find(self, lon: Floats, lat: Floats) -> Found:
        township, village = np.full((2, len(lon)), UNKNOWN)
        is_open = in_taiwan(lon, lat)
        if self.official is not None:
            polygon = self._index.find(lon, lat)
            township, village = self._township[polygon], self._village[polygon]
            if (self._village != UNKNOWN).any():  # else the file holds townships only
                is_open &= polygon == UNKNOWN

        if len(rows := np.flatnonzero(is_open)):
            shipped = _shipped("village").find(lon[rows], lat[rows])
            agrees = (township[rows] == UNKNOWN) | (township[rows] == self.township_of[shipped])
            village[rows[agrees]] = shipped[agrees]
            township[rows[agrees]] = self.township_of[shipped[agrees]]
        if len(rows := np.flatnonzero(is_open & (township == UNKNOWN))):
            township[rows] = _shipped("township").find(lon[rows], lat[rows])

        is_outside = is_open & (township == UNKNOWN)
        if len(rows := np.flatnonzero(is_outside)):
            township[rows] = _offshore("township", lon[rows], lat[rows])
        # Some islets are drawn only among the villages.
        if len(rows := np.flatnonzero(is_outside & (township == UNKNOWN))):
            township[rows] = self.township_of[_offshore("village", lon[rows], lat[rows])]
        return Found(township, village, is_outside & (township != UNKNOWN))

    def outlines(self, villages: Ints) -> tuple[Shapes, Ints]:
        """The polygons of these shipped villages, official where possible, and whose each is."""
        if self.official is not None:
            chosen = np.flatnonzero(np.isin(self._village[:-1], villages))
            shapes = wkb.to_shapely(self.official["geometry"].take(chosen))
            if len(chosen):
                return shapes, self._village[chosen]
        drawn = villages[is_valid(places.outlines_wkb("village"))[villages]]
        return wkb.to_shapely(places.outlines_wkb("village").take(drawn)), drawn


def nearest(polygons: Shapes, lon: Floats, lat: Floats, within_m: float | None = None) -> Ints:
    """The position of the polygon nearest to each point, the first of equals, else `UNKNOWN`."""
    tree = shapely.STRtree(convert_shapes(polygons, DEGREES, METRES))
    point, polygon = tree.query_nearest(shapely.points(*to_metres(lon, lat)), max_distance=within_m)
    first = np.full(len(lon), len(polygons))
    np.minimum.at(first, point, polygon)
    return np.where(first < len(polygons), first, UNKNOWN)


def _offshore(level: places.Level, lon: Floats, lat: Floats) -> Ints:
    outlines = places.outlines_wkb(level)
    reach = OFFSHORE_M / _LEAST_M_PER_DEGREE
    close = _shipped(level).near(lon, lat, reach)
    found = nearest(wkb.to_shapely(outlines.take(close)), lon, lat, OFFSHORE_M)
    return np.append(close, UNKNOWN)[found]
