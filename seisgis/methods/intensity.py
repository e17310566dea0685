"""The Central Weather Administration's intensity scale of 2020, from peak ground acceleration.

From 80 gal the scale follows peak velocity, which we do not predict. The bounds above level 4 are
an unofficial approximation.
"""

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.ductility import Numbers

GAL_PER_G = 980.665
# Of the levels 1, 2, 3, 4, 5弱, 5強, 6弱, 6強 and 7.
LOWER_BOUNDS_GAL = (0.8, 2.5, 8, 25, 80, 140, 250, 440, 800)


def approximate_level(pga_g: Numbers) -> NDArray[np.intp]:
    """The position on the scale, from 0 to 9, or -1 for NaN."""
    return np.where(np.isnan(pga_g), -1, np.digitize(pga_g * GAL_PER_G, LOWER_BOUNDS_GAL))
