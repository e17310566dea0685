"""Coordinates as whole Web Mercator pixels at zoom 20, which are 0.14 m wide in Taiwan.

PROJ takes longer over a million outlines than all the rest of the map. Across a few kilometres
any projection is nearly quadratic, so PROJ projects a small grid and a fitted polynomial does the
rest. The fit is checked, and where it is off by a quarter of a pixel PROJ does every vertex.
"""

import numpy as np

from seisgis.engine.arrays import Floats, Ints
from seisgis.geo.projection import DEGREES, convert

WORLD_PX = 256 * 2**20
TOLERANCE_PX = 0.25

_U, _V = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 1, 5)))
_TERMS = np.column_stack([np.ones_like(_U), _U, _V, _U * _U, _U * _V, _V * _V])
_FIT = np.linalg.pinv(_TERMS)


def from_degrees(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    x, y = _mercator(lon, lat)
    return _whole(x), _whole(y)


def from_crs(x: Floats, y: Floats, crs: str) -> tuple[Ints, Ints]:
    """Quick for vertices that lie close together."""
    if len(x) > len(_U):
        left, bottom = x.min(), y.min()
        width, height = (x.max() - left) or 1e-9, (y.max() - bottom) or 1e-9
        grid = np.column_stack(_projected(left + _U * width, bottom + _V * height, crs))
        weights = _FIT @ grid
        if np.abs(_TERMS @ weights - grid).max() < TOLERANCE_PX:
            u, v = (x - left) / width, (y - bottom) / height
            return _quadratic(u, v, weights[:, 0]), _quadratic(u, v, weights[:, 1])
    across, down = _projected(x, y, crs)
    return _whole(across), _whole(down)


def _quadratic(u: Floats, v: Floats, weights: Floats) -> Ints:
    constant, by_u, by_v, by_uu, by_uv, by_vv = weights
    return _whole(constant + u * (by_u + by_uu * u + by_uv * v) + v * (by_v + by_vv * v))


def _projected(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats]:
    return _mercator(*convert(x, y, crs, DEGREES))


def _mercator(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    down = 0.5 - np.arcsinh(np.tan(np.radians(lat))) / (2 * np.pi)
    return (lon / 360 + 0.5) * WORLD_PX, down * WORLD_PX


def _whole(pixels: Floats) -> Ints:
    return np.rint(pixels).astype(np.int32)
