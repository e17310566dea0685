"""A grid of Vs30, cut to Taiwan and held in memory."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, floats
from seisgis.errors import SeisgisError
from seisgis.reference.rasters import Frame, open_raster, read_window

MOST_CELLS = 40_000_000  # the main island at 50 m
PLAUSIBLE_M_S = (50.0, 3500.0)
LEAST_PLAUSIBLE_SHARE = 0.95
# Longitudes and latitudes of open sea on three sides of the main island.
OPEN_SEA = (np.array([119.9, 122.1, 119.8]), np.array([24.4, 23.4, 22.3]))


@dataclass(frozen=True)
class Vs30Grid:
    frame: Frame
    values_m_s: Floats  # NaN where unknown

    def at(self, lon: Floats, lat: Floats) -> Floats:
        """The value of the cell that holds each point, else NaN."""
        on, row, column = self.frame.cells(lon, lat)
        found = np.full(len(lon), np.nan)
        found[on] = self.values_m_s[row, column]
        return found

    @property
    def table(self) -> pa.Table:
        frame = {"frame": json.dumps(asdict(self.frame))}
        return pa.table({"vs30_m_s": self.values_m_s.ravel()}, metadata=frame)

    @classmethod
    def from_table(cls, table: pa.Table) -> "Vs30Grid":
        frame = Frame(**json.loads(table.schema.metadata[b"frame"]))
        return cls(frame, floats(table, "vs30_m_s").reshape(frame.rows, frame.columns))


def read_vs30(path: Path) -> Vs30Grid:
    with open_raster(path) as (dataset, whole):
        rows, columns = whole.over_taiwan()
        if len(rows) * len(columns) > MOST_CELLS:
            raise SeisgisError("site.vs30_too_fine", file=path, most=f"{MOST_CELLS:,}")
        values = read_window(dataset, rows, columns)
    frame = replace(
        whole,
        x=whole.x + columns.start * whole.cell_width,
        y=whole.y + rows.start * whole.cell_height,
        columns=len(columns),
        rows=len(rows),
    )
    grid = Vs30Grid(frame, values)
    # The USGS mosaic gives water a firm velocity, which would pass for ground along the coast.
    at_sea = grid.at(*OPEN_SEA)
    if (at_sea == at_sea[0]).all() and np.nanmin(values) < np.nanmax(values):
        values[values == at_sea[0]] = np.nan

    is_plausible = (values >= PLAUSIBLE_M_S[0]) & (values <= PLAUSIBLE_M_S[1])
    if is_plausible.sum() <= LEAST_PLAUSIBLE_SHARE * (values > 0).sum():
        raise SeisgisError("site.not_vs30", file=path)
    values[~is_plausible] = np.nan
    return grid
