"""Epicentres and station records, checked and completed wherever they come from."""

import re

import numpy as np

from seisgis.errors import SeisgisError
from seisgis.geo.projection import TAIWAN
from seisgis.methods.intensity import (
    BY_VELOCITY_FROM_GAL,
    LOWER_BOUNDS_CM_S,
    LOWER_BOUNDS_GAL,
    TYPICAL_CM_S,
    TYPICAL_GAL,
)
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import Epicentre, Note, Station
from seisgis.text.typed import fold, with_digits

OFFSHORE_DEG = 2.5  # beyond the islands. Farther than this, the models have no data.
MAGNITUDES, DEPTHS_KM = (2, 9), (0, 350)
DEEPEST_CRUSTAL_KM = 35
MOST_GAL, MOST_CM_S = 5000, 700

_LEVEL = re.compile(r"(?:震度)?([0-7])(?:\.0)?級?(弱|強|强|-|\+|lower|upper|weak|strong)?級?")
_LOWER = ("弱", "-", "lower", "weak")
_MARGIN = 1.1


def is_near_taiwan(lon: float, lat: float, margin_deg: float = 0) -> bool:
    west, south, east, north = TAIWAN
    return west - margin_deg <= lon <= east + margin_deg and (
        south - margin_deg <= lat <= north + margin_deg
    )


def epicentre(lon: float, lat: float, depth_km: float, magnitude: float) -> Epicentre:
    if is_near_taiwan(lat, lon, OFFSHORE_DEG):
        raise SeisgisError("quake.swapped", lon=lat, lat=lon)
    if not is_near_taiwan(lon, lat, OFFSHORE_DEG):
        raise SeisgisError("quake.outside", lon=lon, lat=lat)
    for name, value, (low, high) in (
        ("magnitude", magnitude, MAGNITUDES),
        ("depth", depth_km, DEPTHS_KM),
    ):
        if not low <= value <= high:
            raise SeisgisError(f"quake.implausible_{name}", value=value, low=low, high=high)
    return Epicentre(lon=lon, lat=lat, depth_km=depth_km, magnitude=magnitude)


def model_notes(source: Epicentre) -> list[Note]:
    """What must be said when the models alone give the shaking."""
    codes = ["model_only", *["deep"] * (source.depth_km > DEEPEST_CRUSTAL_KM)]
    return [Note(code=code) for code in codes]


def level_of(typed: str) -> int | None:
    """The position on the scale. A 5 or a 6 of the scale before 2020 takes its upper half."""
    if not (found := _LEVEL.fullmatch(with_digits(fold(typed)).replace(" ", ""))):
        return None
    digit, half = found.groups()
    if digit in "56":
        return INTENSITIES.index(digit + ("弱" if half in _LOWER else "強"))
    return None if half else INTENSITIES.index(digit)


def station(
    name: str,
    lon: float,
    lat: float,
    *,
    gal: float | None = None,
    cm_s: float | None = None,
    level: int | None = None,
) -> Station | None:
    """What is missing is taken as typical of what is given. None if nothing can be used."""
    if (gal is not None and not 0 <= gal <= MOST_GAL) or (
        cm_s is not None and not 0 <= cm_s <= MOST_CM_S
    ):
        gal = cm_s = None
    if level is not None:
        gal, cm_s = gal or TYPICAL_GAL[level], cm_s or TYPICAL_CM_S[level]
    elif gal and not cm_s:
        cm_s = float(np.interp(gal, TYPICAL_GAL, TYPICAL_CM_S))
    elif cm_s and not gal:
        gal = float(np.interp(cm_s, TYPICAL_CM_S, TYPICAL_GAL))
    if not (gal and cm_s):
        return None
    scale_gal, scale_cm_s = gal, cm_s
    if level is not None:  # the stated level is the official one, whatever the horizontals give
        scale_gal, scale_cm_s = _within(level, gal, cm_s)
    return Station(
        name=name,
        lon=lon,
        lat=lat,
        pga_gal=gal,
        pgv_cm_s=cm_s,
        scale_gal=scale_gal,
        scale_cm_s=scale_cm_s,
    )


def _within(level: int, gal: float, cm_s: float) -> tuple[float, float]:
    """The peaks, moved just far enough to give the level, with a margin for what is beside them."""
    by_gal, by_cm_s = (0, *LOWER_BOUNDS_GAL, np.inf), (0, *LOWER_BOUNDS_CM_S, np.inf)
    if level <= 4:
        gal = min(max(gal, by_gal[level] * _MARGIN), by_gal[level + 1] / _MARGIN)
        return gal, min(cm_s, by_cm_s[1] / _MARGIN)
    cm_s = min(max(cm_s, by_cm_s[level - 4] * _MARGIN), by_cm_s[level - 3] / _MARGIN)
    return max(gal, BY_VELOCITY_FROM_GAL * _MARGIN), cm_s
