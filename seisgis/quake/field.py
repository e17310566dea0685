"""The shaking of a real earthquake at any place: its records, with the models between them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, codes, floats, texts
from seisgis.geo.projection import to_metres
from seisgis.methods import intensity, magnitude
from seisgis.quake import shaking
from seisgis.quake.shaking import Peaks
from seisgis.schema.quakes import Earthquake, Epicentre
from seisgis.tables import places

COLUMNS = ("lon", "lat", "villcode", "towncode", "vs30_m_s", "site_class")

# A station weighs as the inverse fourth power of its distance. At this distance it weighs as much
# as the earthquake's mean ratio to the models, and beyond it the shaking counts as a guess.
REACH_KM = 20
# What a record tells of its surroundings falls by e in this distance.
CORRELATION_KM = 10
# A station's own ground is in its record and its Vs30 is unknown, so all ground is taken alike.
ORDINARY_VS30_M_S = 400.0
DEEPEST_TOP_KM = 20  # Chao's term for depth grows without limit
_PAIRS_AT_ONCE = 1 << 15


class Field(NamedTuple):
    peaks: Peaks
    level: Ints
    recorded: Floats  # 1 at a station, and 0 far from all
    is_guess: Mask  # there are records, but none near


def positions(buildings: pa.Table) -> tuple[Floats, Floats]:
    """Each building's point, else one inside its village or township."""
    lon, lat = np.array(floats(buildings, "lon")), np.array(floats(buildings, "lat"))
    for level in ("village", "township"):
        if (lacking := np.isnan(lon)).any():
            areas = texts(buildings, places.CODE_COLUMN[level]).filter(lacking)
            encoded = areas.dictionary_encode(null_encoding="encode")
            points = shapely.point_on_surface(places.outlines(level, encoded.dictionary))
            at = encoded.indices.to_numpy()
            lon[lacking], lat[lacking] = shapely.get_x(points)[at], shapely.get_y(points)[at]
    return lon, lat


def at(buildings: pa.Table, quake: Earthquake) -> Field:
    x, y = _km(*positions(buildings))
    if not quake.stations:
        assert quake.epicentre is not None
        peaks = _modelled(quake.epicentre, x, y, shaking.vs30_m_s(buildings))
        return Field(peaks, intensity.level(*peaks), np.zeros(len(x)), np.zeros(len(x), bool))

    rows = [
        (s.lon, s.lat, s.pga_gal, s.pgv_cm_s, s.scale_gal, s.scale_cm_s) for s in quake.stations
    ]
    lon, lat, *measures = np.array(rows).T
    sx, sy = _km(lon, lat)
    recorded = np.log(np.array(measures) / np.tile([[intensity.GAL_PER_G], [1]], (2, 1)))

    def trend(x: Floats, y: Floats) -> Floats | float:
        if quake.epicentre is None:
            return 0
        return np.tile(
            np.log(_modelled(quake.epicentre, x, y, np.array(ORDINARY_VS30_M_S))), (2, 1)
        )

    ratios, nearest_km = _spread(recorded - trend(sx, sy), sx, sy, x, y, bool(quake.epicentre))
    logs, share = ratios + trend(x, y), np.exp(-nearest_km / CORRELATION_KM)
    is_guess = nearest_km > REACH_KM
    # An intensity given for a whole area holds throughout it, though not as surely as a record.
    for code in ("towncode", "villcode"):
        own = codes(buildings, code, [station.area or "" for station in quake.stations])
        inside = own != UNKNOWN
        logs[:, inside], share[inside], is_guess[inside] = recorded[:, own[inside]], 0, False
    pga_g, pgv_cm_s, scale_g, scale_cm_s = np.exp(logs)
    return Field(Peaks(pga_g, pgv_cm_s), intensity.level(scale_g, scale_cm_s), share, is_guess)


def _km(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    x, y = to_metres(lon, lat)
    return np.where(np.isfinite(x), x / 1000, np.nan), np.where(np.isfinite(y), y / 1000, np.nan)


def _modelled(source: Epicentre, x: Floats, y: Floats, vs30_m_s: Floats) -> Peaks:
    """The rupture's direction is unknown, so it reaches a quarter of its length every way."""
    reach_km = magnitude.rupture_length_km(source.magnitude) / 4
    ex, ey = _km(np.array([source.lon]), np.array([source.lat]))
    top_km = max(source.depth_km - reach_km, 0)
    km = np.hypot((np.hypot(x - ex, y - ey) - reach_km).clip(0), top_km)
    return shaking.predicted(source.magnitude, "unknown", min(top_km, DEEPEST_TOP_KM), km, vs30_m_s)


def _spread(
    values: Floats, sx: Floats, sy: Floats, x: Floats, y: Floats, fades_to_mean: bool
) -> tuple[Floats, Floats]:
    """Measures × stations as measures × places, and the distance to the nearest station."""
    summed = np.vstack([values, np.ones(len(sx))])
    totals, nearest = np.empty((len(summed), len(x))), np.empty(len(x))
    step = max(_PAIRS_AT_ONCE // len(sx), 1)
    # Squared distances as one product, which is several times quicker than their differences.
    # The last term adds a metre, so that a place may stand on a station.
    x, y, sx, sy = x - sx[0], y - sy[0], sx - sx[0], sy - sy[0]
    stations = np.column_stack([-2 * sx, -2 * sy, np.ones(len(sx)), sx * sx + sy * sy + 1e-6])
    points = np.stack([x, y, x * x + y * y, np.ones(len(x))])
    for start in range(0, len(x), step):
        some = slice(start, start + step)
        squared = stations @ points[:, some]
        nearest[some] = squared.min(axis=0)
        totals[:, some] = summed @ np.reciprocal(np.square(squared, out=squared), out=squared)
    if fades_to_mean:
        totals += summed.mean(axis=1, keepdims=True) / REACH_KM**4
    return totals[:-1] / totals[-1], np.sqrt(nearest)
