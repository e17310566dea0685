"""The buildings around a package's stops, for its map."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Mask, floats, is_any
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, convert_shapes, stored_crs
from seisgis.publish import palette
from seisgis.publish.row_groups import footer, row_groups
from seisgis.publish.sketch.frame import Frame, Layer

# Beyond these a house is less than a dot, or the page grows heavy.
COARSEST_M_PER_PX, MOST_NEIGHBOURS = 8, 8000
_REACH_DEGREES = 0.0005  # of an outline from its building's point


class Surroundings:
    """What the frames show of a run's buildings, read once for all of them."""

    def __init__(self, run: Path, frames: list[Frame]) -> None:
        shapes, points = [pa.array([], pa.binary())], [np.empty((2, 0))]
        for group in row_groups(run):
            table = group.select(["lon", "lat", "status"])
            at = np.array([floats(table, "lon"), floats(table, "lat")])
            is_shown = np.any([_shown(frame, at) for frame in frames], axis=0)
            if (is_shown := is_shown & ~is_any(table, "status", "demolished")).any():
                shapes.append(wkb.binary(group["geometry"]).filter(is_shown))
                points.append(at[:, is_shown])
        self._shapes, self._points = pa.concat_arrays(shapes), np.hstack(points)
        self._crs = stored_crs(footer(run).metadata[b"geo"])

    def layers(self, frame: Frame, chosen: list[bytes | None]) -> list[Layer]:
        near = self._shapes.filter(_shown(frame, self._points))
        neighbours, own = (
            convert_shapes(wkb.to_shapely(shapes.drop_null()), self._crs, DEGREES)
            for shapes in (
                near if len(near) <= MOST_NEIGHBOURS else near[:0],
                pa.array(chosen, pa.binary()),
            )
        )
        return [
            Layer(neighbours, palette.RULE, palette.UNKNOWN),
            Layer(own, f"{palette.ACCENT}80", palette.ACCENT),
        ]


def _shown(frame: Frame, points: Floats) -> Mask:
    if frame.m_per_px > COARSEST_M_PER_PX:
        return np.zeros(points.shape[1], bool)
    return frame.shows(*(points - _REACH_DEGREES), *(points + _REACH_DEGREES))
