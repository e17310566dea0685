"""The slope of the ground at points, from an elevation model that is read only around them."""

from pathlib import Path

import numpy as np
from pyproj import Geod

from seisgis.engine.arrays import Floats
from seisgis.geo.projection import DEGREES, convert
from seisgis.reference.rasters import Frame, open_raster, read_window

WINDOW_CELLS = 512
# Files often mark the sea with -999 or -32767 without declaring it.
PLAUSIBLE_ELEVATION_M = (-200.0, 4100.0)
_EARTH = Geod(ellps="GRS80")


def slope_percent(path: Path, lon: Floats, lat: Floats) -> Floats:
    """The steepest gradient at the cell of each point, from heights in metres; NaN if unknown."""
    slope = np.full(len(lon), np.nan)
    with open_raster(path) as (dataset, frame):
        on, row, column = frame.cells(lon, lat)
        window = row // WINDOW_CELLS * frame.columns + column // WINDOW_CELLS
        order = np.argsort(window)
        for chosen in np.split(order, np.flatnonzero(np.diff(window[order])) + 1):
            if not len(chosen):
                continue
            rows = range(row[chosen].min() - 1, row[chosen].max() + 2)
            columns = range(column[chosen].min() - 1, column[chosen].max() + 2)
            heights_m = read_window(dataset, rows, columns)
            lowest, highest = PLAUSIBLE_ELEVATION_M
            heights_m[(heights_m < lowest) | (heights_m > highest)] = np.nan
            i, j, points = row[chosen] - rows.start, column[chosen] - columns.start, on[chosen]
            width_m, height_m = _cell_size_m(frame, lon[points], lat[points])
            across = _rise_m(heights_m[i, j - 1], heights_m[i, j], heights_m[i, j + 1]) / width_m
            along = _rise_m(heights_m[i - 1, j], heights_m[i, j], heights_m[i + 1, j]) / height_m
            slope[points] = 100 * np.hypot(across, along)
    return slope


def _rise_m(before: Floats, here: Floats, after: Floats) -> Floats:
    """The rise over one cell: the mean of both sides, or the one side that the model has."""
    behind, ahead = here - before, after - here
    return (
        np.where(np.isnan(behind), ahead, behind) + np.where(np.isnan(ahead), behind, ahead)
    ) / 2


def _cell_size_m(frame: Frame, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """A cell's sides on the ground, which holds for degrees and for any projection's scale."""
    x, y = convert(lon, lat, DEGREES, frame.crs)
    east = convert(x + frame.cell_width, y, frame.crs, DEGREES)
    north = convert(x, y + frame.cell_height, frame.crs, DEGREES)
    return _apart_m(lon, lat, *east), _apart_m(lon, lat, *north)


def _apart_m(lon: Floats, lat: Floats, other_lon: Floats, other_lat: Floats) -> Floats:
    latitude = np.radians(lat)
    w_squared = 1 - _EARTH.es * np.sin(latitude) ** 2
    east_m = np.radians(other_lon - lon) * _EARTH.a / np.sqrt(w_squared) * np.cos(latitude)
    north_m = np.radians(other_lat - lat) * _EARTH.a * (1 - _EARTH.es) / w_squared**1.5
    return np.hypot(east_m, north_m)
