"""The shaking that an earthquake is expected to give at a distance, and the ground under it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, floats
from seisgis.methods import crustal_motion, ground_motion

# Where only the class of ground is known, the slow end of it. Unknown ground is soft.
VS30_OF_CLASS_M_S = {1: 270, 2: 180, 3: 150}


class Peaks(NamedTuple):
    """Geometric means of the two horizontals."""

    pga_g: Floats
    pgv_cm_s: Floats


def predicted(mw: float, slip: str, top_km: float, km: Floats, vs30_m_s: Floats) -> Peaks:
    """PGA is the geometric mean of two models, and PGV comes from the one that has it."""
    first = ground_motion.median_g(mw=mw, slip=slip, rupture_distance_km=km, vs30_m_s=vs30_m_s)
    second, pgv_cm_s = (
        crustal_motion.median(
            measure, mw=mw, slip=slip, top_km=top_km, rupture_distance_km=km, vs30_m_s=vs30_m_s
        )
        for measure in (crustal_motion.PGA_G, crustal_motion.PGV_CM_S)
    )
    return Peaks(np.sqrt(first * second), pgv_cm_s)


def vs30_m_s(buildings: pa.Table) -> Floats:
    speed_m_s, site_class = floats(buildings, "vs30_m_s"), floats(buildings, "site_class")
    of_class = np.select(
        [site_class == each for each in VS30_OF_CLASS_M_S],
        list(VS30_OF_CLASS_M_S.values()),
        min(VS30_OF_CLASS_M_S.values()),
    )
    return np.where(np.isnan(speed_m_s), of_class, speed_m_s).clip(*ground_motion.VERIFIED_VS30_M_S)
