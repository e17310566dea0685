"""A pandas or GeoPandas data frame, as a table like any file's."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis.geo import wkb
from seisgis.inventory.read.formats.table import (
    SHAPE,
    RawTable,
    flattened,
    numbered,
    staged,
    unique_names,
)

NAME = "DataFrame"


def read(frame: Any, work: Path) -> RawTable:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    series = [frame.iloc[:, position] for position in range(frame.shape[1])]
    shapes = [each for each in series if each.dtype.name == "geometry"]
    active = getattr(frame, "active_geometry_name", None)
    shapes.sort(key=lambda each: each.name != active)
    plain = [each for each in series if each.dtype.name != "geometry"]
    columns = dict(
        zip(unique_names(str(each.name) for each in plain), map(_column, plain), strict=True)
    )
    crs = None
    if shapes:
        columns[SHAPE] = wkb.from_shapely(shapes[0].to_numpy())
        crs = shapes[0].array.crs
    return staged(
        NAME,
        numbered([flattened(pa.table(columns))]),
        work,
        NAME,
        crs=crs.to_wkt() if crs else None,
    )


def _column(series: Any) -> pa.Array:
    if series.dtype.name.startswith("period"):  # which Arrow would count from 1970
        series = series.astype("string")
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        # Mixed types, or shapely objects, which print as WKT.
        return pa.array(
            series.astype(object).map(str, na_action="ignore"), pa.string(), from_pandas=True
        )
