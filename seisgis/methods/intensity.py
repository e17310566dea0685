"""The Central Weather Administration's intensity scale of 2020.

Peak acceleration decides up to level 4. From 80 gal the level follows peak velocity.
"""

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.ductility import Numbers

GAL_PER_G = 980.665
# Of the levels 1 to 4, and then of 5弱, 5強, 6弱, 6強 and 7.
LOWER_BOUNDS_GAL = (0.8, 2.5, 8, 25)
LOWER_BOUNDS_CM_S = (15, 30, 50, 80, 140)
BY_VELOCITY_FROM_GAL = 80
# For a record that gives only its level: the geometric middle of each band. From 5弱 the scale
# bounds no acceleration, so those are the unofficial 80, 140, 250, 440 and 800 gal.
TYPICAL_GAL = (0.45, 1.4, 4.5, 14, 45, 106, 187, 332, 593, 1070)
TYPICAL_CM_S = (0.08, 0.26, 0.84, 2.6, 8.4, 21, 39, 63, 106, 185)


def level(pga_g: Numbers, pgv_cm_s: Numbers) -> NDArray[np.intp]:
    """The position on the scale, from 0 to 9, or -1 for NaN."""
    gal = pga_g * GAL_PER_G
    above_4 = np.digitize(pgv_cm_s, LOWER_BOUNDS_CM_S) * (gal >= BY_VELOCITY_FROM_GAL)
    return np.where(np.isnan(gal + pgv_cm_s), -1, np.digitize(gal, LOWER_BOUNDS_GAL) + above_4)
