"""Distances from the ground to a surface that slopes down from a line, as a fault does."""

from dataclasses import dataclass

import numpy as np

from seisgis.engine.arrays import Floats
from seisgis.geo.distances import Segments

# Distances are exact at the nodes of this lattice and interpolated between them, which spares a
# million points times every segment. Only within a cell of the line is the error over some tens
# of metres, and there it stays under half a cell.
LATTICE_M = 500.0
_NODES_AT_ONCE = 512
_ROW = 2**20  # a node's key is its column times this, plus its row


@dataclass(frozen=True)
class DippingSurface:
    top: Segments
    down_m: tuple[float, float, float]  # east, north and down, from the top edge to the bottom

    def distance_m(self, x: Floats, y: Floats) -> Floats:
        """NaN for an unknown point."""
        known = np.isfinite(x) & np.isfinite(y)
        column, east = np.divmod(x[known] / LATTICE_M, 1)
        row, north = np.divmod(y[known] / LATTICE_M + _ROW / 2, 1)
        cells, cell = np.unique(column * _ROW + row, return_inverse=True)
        nodes, node = np.unique(np.add.outer((0, _ROW, 1, _ROW + 1), cells), return_inverse=True)
        xs, ys = nodes // _ROW * LATTICE_M, (nodes % _ROW - _ROW / 2) * LATTICE_M
        at_node = np.empty(len(nodes))
        for start in range(0, len(nodes), _NODES_AT_ONCE):
            some = slice(start, start + _NODES_AT_ONCE)
            at_node[some] = self._exact_m(xs[some], ys[some])
        sw, se, nw, ne = at_node[node.reshape(4, -1)].take(cell, axis=1)
        lower, upper = sw + (se - sw) * east, nw + (ne - nw) * east
        distance = np.full(len(x), np.nan)
        distance[known] = lower + (upper - lower) * north
        return distance

    def _exact_m(self, x: Floats, y: Floats) -> Floats:
        """Each segment sweeps a parallelogram, with `s` along it and `t` down it, both 0 to 1."""
        top, (east, north, down) = self.top, self.down_m
        px, py = x[:, None] - top.x, y[:, None] - top.y
        ps, pt = px * top.dx + py * top.dy, px * east + py * north
        ss, tt = (top.dx**2 + top.dy**2).clip(1e-6), east**2 + north**2 + down**2
        st = top.dx * east + top.dy * north
        # The plane's best s, held to the segment; then the best t for it, and the best s for that.
        s = ((ps * tt - pt * st) / (ss * tt - st**2)).clip(0, 1)
        t = ((pt - s * st) / tt).clip(0, 1)
        s = ((ps - t * st) / ss).clip(0, 1)
        squared = px**2 + py**2 + s * (s * ss - 2 * ps + 2 * t * st) + t * (t * tt - 2 * pt)
        return np.sqrt(squared.min(axis=1).clip(0))
