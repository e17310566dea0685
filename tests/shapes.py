"""Seeded footprints of every kind that files hold, in TM2 metres near Taichung."""

import numpy as np
import pyarrow as pa
import shapely
from shapely import affinity


def assorted_wkb(seed, count=600):
    rng = np.random.default_rng(seed)
    return pa.array([_one(rng) for _ in range(count)], pa.binary())


def _one(rng):
    corners = rng.integers(3, 14)
    angles = np.sort(rng.uniform(0, 2 * np.pi, corners))[:: rng.choice([1, -1])]
    radii = rng.uniform(3, 20, corners)
    xy = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    pentagram = np.radians(np.arange(5) * 144)
    box = shapely.box(0, 0, 20, 12)
    shape = [
        shapely.Polygon(xy),
        shapely.Polygon(xy),
        shapely.Polygon(rng.permutation(xy)),  # usually crosses itself
        shapely.Polygon(9 * np.column_stack([np.cos(pentagram), np.sin(pentagram)])),
        box.difference(shapely.box(4, 3, 16, 9)),  # a courtyard
        box.difference(shapely.box(2, 2, 18, 12)),  # a U, whose centroid is outside it
        shapely.MultiPolygon([box, affinity.translate(box, 30)]),
        shapely.MultiPolygon([box]),
        shapely.Point(0, 0),
        None,
    ][rng.integers(10)]
    if shape is None:
        return None
    shape = affinity.translate(shape, rng.uniform(210e3, 220e3), rng.uniform(2670e3, 2680e3))
    if rng.random() < 0.15:
        shape = shapely.force_3d(shape, 12)
    return shapely.to_wkb(shape, byte_order=int(rng.random() > 0.15), flavor="iso")
