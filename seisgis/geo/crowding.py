"""Where so many shapes lie on one another that pairing each with each would cost the square."""

import numpy as np

from seisgis.engine import hashing
from seisgis.engine.arrays import Floats, Ints

CROWD = 32  # more than this many at one place
NO_CROWD = -1


def crowds(xy_m: Floats, size_m: Floats) -> Ints:
    """The number of each shape's crowd, or `NO_CROWD`; `size_m` is the root of its area.

    Shapes are counted in squares of about their own size, which hold only a few side by side.
    """
    crowd = np.full(len(size_m), NO_CROWD)
    known = np.flatnonzero(np.isfinite(xy_m[:, 0]) & (size_m > 0))
    side_m = np.exp2(np.ceil(np.log2(size_m[known])))
    square = hashing.combine(*map(hashing.of_numbers, (side_m, *(xy_m[known].T // side_m))))
    _, number, counts = np.unique(square, return_inverse=True, return_counts=True)
    crowd[known] = np.where(counts[number] > CROWD, number, NO_CROWD)
    return crowd
