"""Points dealt into compact groups of equal size, such as the areas of inspection teams.

Clustering alone gives one team a whole town and another two farms. So the points are halved in
turn, each time across the direction that leaves the two parts tightest.
"""

import numpy as np

from seisgis.engine.arrays import Floats, Ints

_DIRECTIONS = np.linspace(0, 2 * np.pi, 24, endpoint=False)


def compact_groups(x_m: Floats, y_m: Floats, count: int) -> Ints:
    """Each point's group, from 0 to `count` - 1. Sizes differ by at most one.

    Points without a position (NaN) fill the last groups. With fewer points than `count`, each is
    a group of its own. For groups of at most n, ask for ``math.ceil(len(x_m) / n)``.
    """
    count = max(min(count, len(x_m)), 1)
    sizes = np.full(count, len(x_m) // count)
    sizes[: len(x_m) % count] += 1
    is_placed = np.isfinite(x_m) & np.isfinite(y_m)
    placed = np.flatnonzero(is_placed)
    placed = placed[np.lexsort((y_m[placed], x_m[placed]))]  # so that row order cannot matter
    room = np.diff(sizes.cumsum().clip(max=len(placed)), prepend=0)
    in_order = _halved(np.column_stack([x_m, y_m]), placed, room[room > 0])
    group = np.empty(len(x_m), np.int64)
    group[np.concatenate([in_order, np.flatnonzero(~is_placed)])] = np.arange(count).repeat(sizes)
    return group


def _halved(xy: Floats, rows: Ints, sizes: Ints) -> Ints:
    """The rows in an order in which each group is one run."""
    if len(sizes) <= 1:
        return rows
    half = len(sizes) // 2
    cut, points = sizes[:half].sum(), xy[rows] - xy[rows].mean(axis=0)
    along = np.cos(_DIRECTIONS)[:, None] * points[:, 0]
    along += np.sin(_DIRECTIONS)[:, None] * points[:, 1]
    orders = np.argsort(along, axis=1, kind="stable")
    # The parts are tightest where their centres lie farthest apart.
    best = rows[orders[np.square(points[orders[:, :cut]].sum(axis=1)).sum(axis=1).argmax()]]
    return np.concatenate(
        [_halved(xy, best[:cut], sizes[:half]), _halved(xy, best[cut:], sizes[half:])]
    )
