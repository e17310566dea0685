"""Which coordinate system a file is in."""

from collections.abc import Iterable
from functools import cache

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS
from pyproj.exceptions import CRSError

from seisgis.engine.arrays import Floats, Mask
from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, METRES, convert, in_taiwan

TM2, TM2_ISLANDS = METRES, "EPSG:3825"
TWD67_DEGREES, TWD67_TM2 = "EPSG:3821", "EPSG:3828"

_BY_NAME = {"WGS84": DEGREES, "TWD97": TM2, "TM2": TM2, "TWD67": TWD67_TM2}
_TWD67_SEMI_MAJOR_M = 6378160.0
_ISLAND_COUNTIES = ("澎湖", "金門", "連江")
_SAMPLE_SIZE = 2000
_MOSTLY = 0.8


def looks_like_tm2(x: Floats, y: Floats) -> Mask:
    """Kinmen has negative eastings when it is given in the main island's zone."""
    return (x >= -60_000) & (x <= 400_000) & (y >= 2_400_000) & (y <= 2_950_000)


def is_degrees(crs: str) -> bool:
    return crs in (DEGREES, TWD67_DEGREES)


def sample_xy(geometry: pa.Array | pa.ChunkedArray) -> tuple[Floats, Floats]:
    """A corner of some of the shapes in a WKB column, for `settle`."""
    step = max(1, len(geometry) // _SAMPLE_SIZE)
    corners = shapely.bounds(wkb.to_shapely(geometry.take(np.arange(0, len(geometry), step))))
    return corners[:, 0], corners[:, 1]


def settle(
    declared: str | None,
    x_sample: ArrayLike,
    y_sample: ArrayLike,
    *,
    file: str,
    chosen: str | None,
    county: str | None,
) -> str:
    """A file's system: the user's choice, else its own, else a guess.

    Degrees and metres cannot be mistaken for each other, so there the values win over any label.
    """
    x, y = np.asarray(x_sample, dtype=float), np.asarray(y_sample, dtype=float)
    in_degrees = np.sum(in_taiwan(x, y) | in_taiwan(y, x))
    in_metres = np.sum(looks_like_tm2(x, y) | looks_like_tm2(y, x))
    for label in filter(None, (chosen, declared)):
        crs = _canonical(label, file)
        if (in_degrees >= in_metres) if is_degrees(crs) else (in_degrees <= in_metres):
            return crs
        if crs == TWD67_TM2 and label is declared:
            return TWD67_DEGREES
    if in_metres > in_degrees:
        return _tm2_zone(x, y, file, county)
    if not in_degrees and np.any((np.abs(x) > 360) & (np.abs(y) > 360)):
        first = np.argmax((np.abs(x) > 360) & (np.abs(y) > 360))
        raise SeisgisError("geometry.crs_unknown", file=file, x=x[first], y=y[first])
    return DEGREES


def shared_by(systems: Iterable[str | None]) -> str:
    """The system of the results: the inputs' own if they share one, else degrees."""
    modern = {TWD67_TM2: TM2, TWD67_DEGREES: TM2}
    found = {modern.get(crs, crs) for crs in systems if crs}
    return found.pop() if len(found) == 1 else DEGREES


@cache
def _canonical(label: str, file: str) -> str:
    """One spelling for each system, whichever way a .prj file or the user describes it."""
    label = label.strip()
    try:
        crs = CRS(_BY_NAME.get(label.upper().replace(" ", ""), label)).to_2d()
    except CRSError:
        raise SeisgisError("geometry.crs_unreadable", file=file, crs=label[:60]) from None
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    if not crs.ellipsoid or not (crs.is_geographic or crs.is_projected):
        raise SeisgisError("geometry.crs_unreadable", file=file, crs=crs.name)
    is_twd67 = crs.ellipsoid.semi_major_metre == _TWD67_SEMI_MAJOR_M
    if crs.is_geographic:
        return TWD67_DEGREES if is_twd67 else DEGREES

    operation = crs.coordinate_operation
    parameters = {p.name: float(p.value) for p in operation.params} if operation else {}
    is_tm2 = parameters.get("False easting") == 250_000
    meridian = parameters.get("Longitude of natural origin") if is_tm2 else None
    if is_twd67 and meridian != 121:
        raise SeisgisError("geometry.no_datum_shift", file=file)
    if meridian == 121:
        return TWD67_TM2 if is_twd67 else TM2
    return TM2_ISLANDS if meridian == 119 else crs.to_string()


def _tm2_zone(x: Floats, y: Floats, file: str, county: str | None) -> str:
    """Penghu, Kinmen and Matsu have a zone of their own, with the same range of values."""
    x, y = np.minimum(x, y), np.maximum(x, y)
    plausible = looks_like_tm2(x, y)
    x, y = x[plausible], y[plausible]
    lon, lat = convert(x, y, TM2_ISLANDS, DEGREES)
    is_penghu = (lon > 119.3) & (lat > 23.1) & (lat < 23.85) & (lon < 119.75)
    is_kinmen = (lon > 118.1) & (lon < 118.5) & (lat > 24.35) & (lat < 24.55)
    if np.mean(is_penghu | is_kinmen | (lat > 25.9)) < _MOSTLY or not _on_land(lon, lat):
        return TM2
    if not _on_land(*convert(x, y, TM2, DEGREES)):
        return TM2_ISLANDS
    if county is None:
        raise SeisgisError("geometry.zone_ambiguous", file=file)
    return TM2_ISLANDS if county.startswith(_ISLAND_COUNTIES) else TM2


def _on_land(lon: Floats, lat: Floats) -> bool:
    from seisgis.tables import places

    land = places.outlines("township", places.townships()["towncode"].to_pylist())
    near, _ = shapely.STRtree(land).query(shapely.points(lon, lat), "dwithin", distance=0.003)
    return len(np.unique(near)) >= _MOSTLY * len(lon)
