"""Polygons as the page draws them: rings of whole pixels. ``assets/shapes.js`` reads them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Ints
from seisgis.geo import wkb
from seisgis.publish.map import packs, pixels


@dataclass(frozen=True)
class Outlines:
    rings: Ints  # of each shape; a point has none
    sizes: Ints  # of each ring, without its closing vertex
    x: Ints
    y: Ints

    @classmethod
    def of(cls, geometry: pa.Array | pa.ChunkedArray, crs: str) -> "Outlines":
        rings = wkb.rings(geometry)
        is_open = np.ones(len(rings.xy), dtype=bool)
        is_open[rings.starts[1:] - 1] = False
        x, y = pixels.from_crs(rings.xy[:, 0][is_open], rings.xy[:, 1][is_open], crs)
        return cls(np.bincount(rings.owner, minlength=len(geometry)), rings.sizes - 1, x, y)

    def packed(self, *, coarser_by: int = 0) -> str:
        """With `coarser_by`, the vertices are rounded to the pixels of that many zooms out."""
        half = (1 << coarser_by) >> 1
        return packs.pack(
            {
                "rings": packs.wholes(self.rings, coarserBy=coarser_by),
                "sizes": packs.wholes(self.sizes),
                "x": packs.path((self.x + half) >> coarser_by),
                "y": packs.path((self.y + half) >> coarser_by),
            }
        )
