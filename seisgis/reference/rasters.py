"""A user's grid file, opened safely, and the cells that points fall in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seisgis.engine.arrays import Floats, Ints
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES, TAIWAN, convert, settle_crs
from seisgis.untrusted.layers import without_gdal_warnings

# Formats that hold their own cells. A VRT or a web service's description can point anywhere.
DRIVERS = ["GTiff", "netCDF", "AAIGrid", "HFA", "GSBG", "GS7BG", "GSAG", "EHdr", "XYZ"]


@dataclass(frozen=True)
class Frame:
    """Where a grid's cells lie."""

    crs: str
    x: float  # of the outer corner of the first cell
    y: float
    cell_width: float
    cell_height: float  # negative when the first row is the northern one
    columns: int
    rows: int

    def cells(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints, Ints]:
        """The points that lie on the grid, and the row and column of each."""
        row, column = self._position(lon, lat)
        on = np.flatnonzero(
            (column >= 0) & (column < self.columns) & (row >= 0) & (row < self.rows)
        )
        return on, row[on].astype(np.intp), column[on].astype(np.intp)

    def over_taiwan(self) -> tuple[range, range]:
        """The rows and the columns that cover Taiwan."""
        west, south, east, north = TAIWAN
        lon, lat = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
        row, column = self._position(lon.ravel(), lat.ravel())
        return _covered(row, self.rows), _covered(column, self.columns)

    def _position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = convert(lon, lat, DEGREES, self.crs)
        return (y - self.y) / self.cell_height, (x - self.x) / self.cell_width


def _covered(positions: Floats, count: int) -> range:
    first, last = np.clip([positions.min(), positions.max() + 1], 0, count)
    return range(int(first), int(last))


@contextmanager
def open_raster(path: Path) -> Iterator[tuple[Any, Frame]]:
    """The rasterio dataset of a grid that covers some of Taiwan, and its frame."""
    import rasterio

    if not path.is_file():
        raise SeisgisError("site.no_file", file=path)
    try:
        with rasterio.Env(), without_gdal_warnings():
            dataset = rasterio.io.DatasetReader(str(path.resolve()), driver=DRIVERS, sharing=False)
        with rasterio.Env(), dataset:
            yield dataset, _frame(dataset, path)
    except rasterio.errors.RasterioError as error:
        raise SeisgisError("site.not_a_grid", file=path) from error


def _frame(dataset: Any, path: Path) -> Frame:
    at = dataset.transform
    if not dataset.count or at.is_identity or at.b or at.d:
        raise SeisgisError("site.grid_not_placed", file=path)
    crs = settle_crs(dataset.crs.to_wkt() if dataset.crs else None, dataset.bounds)
    frame = Frame(crs, at.c, at.f, at.a, at.e, dataset.width, dataset.height)
    if not all(frame.over_taiwan()):
        raise SeisgisError("site.not_in_taiwan", file=path)
    return frame


def read_window(dataset: Any, rows: range, columns: range) -> Floats:
    """The first band's values, with NaN where it has none or the window overhangs the grid."""
    top, left = max(rows.start, 0), max(columns.start, 0)
    bottom, right = min(rows.stop, dataset.height), min(columns.stop, dataset.width)
    # A masked read would open any mask file beside the grid, with any driver.
    stored = dataset.read(1, window=((top, bottom), (left, right)))
    values = stored.astype(np.float64) * dataset.scales[0] + dataset.offsets[0]
    if dataset.nodata is not None:
        values[stored == dataset.nodata] = np.nan
    overhang = (
        (top - rows.start, rows.stop - bottom),
        (left - columns.start, columns.stop - right),
    )
    return np.pad(values, overhang, constant_values=np.nan)
