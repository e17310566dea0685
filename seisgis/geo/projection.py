"""Between longitude/latitude, the metres that distances are measured in, and a layer's own CRS."""

import json
from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from seisgis.engine.arrays import Floats, Mask

Shapes = NDArray[np.object_]

DEGREES, METRES = "EPSG:4326", "EPSG:3826"
# West, south, east and north of Taiwan with Penghu, Kinmen and Matsu, with a margin of sea.
TAIWAN = (118.0, 21.7, 122.3, 26.5)
# East and north. Within 2 % from Kinmen to Matsu, and a hundred times quicker than a projection.
METRES_PER_DEGREE = (101_700, 110_750)
# What PROJ finds between the two, after a search of its database that each thread would repeat.
_TM2 = "proj=tmerc lat_0=0 lon_0=121 k=0.9999 x_0=250000 y_0=0 ellps=GRS80"
_STEPS = {
    (DEGREES, METRES): f"step proj=unitconvert xy_in=deg xy_out=rad step {_TM2}",
    (METRES, DEGREES): f"step inv {_TM2} step proj=unitconvert xy_in=rad xy_out=deg",
}


def stored_crs(geo: bytes) -> str:
    """The CRS that the ``geo`` metadata of a ``buildings.parquet`` names."""
    return CRS(json.loads(geo)["columns"]["geometry"]["crs"]).to_string()


def in_taiwan(lon: Floats, lat: Floats) -> Mask:
    west, south, east, north = TAIWAN
    return (lon >= west) & (lon < east) & (lat >= south) & (lat < north)


def settle_crs(declared: str | None, bounds: Sequence[float]) -> str:
    """A layer's CRS. Its values outrank its header, and bare metres are TWD97 TM2."""
    in_degrees = max(abs(edge) for edge in bounds) <= 361
    if in_degrees:
        is_twd67 = declared is not None and CRS(declared).is_geographic and _is_twd67(declared)
        return str(declared) if is_twd67 else DEGREES
    return declared if declared is not None and CRS(declared).is_projected else METRES


def _is_twd67(crs: str) -> bool:
    datum = CRS(crs).datum
    return datum is not None and datum.name.endswith(("1967", "TWD67"))


@cache
def _route(source: str, target: str) -> list[Transformer]:
    if source == target:
        return []
    if steps := _STEPS.get((source, target)):
        return [Transformer.from_pipeline(f"proj=pipeline {steps}")]
    # PROJ knows TWD67's datum shift only as a step to EPSG:3826; any other way is 850 m off.
    stops = [source, target]
    if METRES not in stops and any(map(_is_twd67, stops)):
        return _route(source, METRES) + _route(METRES, target)
    return [Transformer.from_crs(source, target, always_xy=True)]


def convert(x: Floats, y: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    # pyproj takes an array of one value for a scalar, which NumPy has deprecated.
    pair = (x.tolist(), y.tolist()) if len(x) == 1 else (x, y)
    for step in _route(source, target):
        pair = step.transform(*pair)
    return np.asarray(pair[0]), np.asarray(pair[1])


def to_metres(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    return convert(lon, lat, DEGREES, METRES)


def convert_shapes(shapes: Shapes, source: str, target: str) -> Shapes:
    return shapely.transform(shapes, lambda x, y: convert(x, y, source, target), interleaved=False)
