"""Tells a footprint that moved from one whose point did.

A footprint whose centroid lies outside it, such as a U, gets a point inside. Another CRS or a
rounded last digit can make that point jump to the other arm.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from seisgis.engine.arrays import Floats, Ints
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, convert, stored_crs


def centroids(path: Path, rows: Ints) -> Floats:
    """Longitude and latitude for these rows of a ``buildings.parquet``; NaN with no geometry."""
    found = np.full((len(rows), 2), np.nan)
    with pq.ParquetFile(path) as file:
        geo = (file.metadata.metadata or {}).get(b"geo")
        if geo is None:
            return found
        crs = stored_crs(geo)
        start = 0
        for group in range(file.num_row_groups):
            end = start + file.metadata.row_group(group).num_rows
            if (is_here := (rows >= start) & (rows < end)).any():
                column = file.read_row_group(group, ["geometry"], use_threads=False)["geometry"]
                found[is_here] = _centroids(column.take(rows[is_here] - start), crs)
            start = end
    return found


def _centroids(column: pa.ChunkedArray, crs: str) -> Floats:
    points = shapely.centroid(wkb.to_shapely(column))
    return np.column_stack(convert(shapely.get_x(points), shapely.get_y(points), crs, DEGREES))
