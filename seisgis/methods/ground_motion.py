"""PGA in Taiwan's shallow crustal earthquakes: Lin (2009), equation 4.1 and table 4.1.

A doctoral thesis of National Central University, as OpenQuake implements it. It has no term for
basins, hanging walls or the nonlinearity of soft soil.
"""

import numpy as np

from seisgis.methods.ductility import Numbers
from seisgis.methods.spectrum import Floats

# The row of the peak ground acceleration, in which C3 is zero.
C1, C2, C4, C5, H = 1.0109, 0.3822, -1.1634, 0.1722, 1.5184
C6, C7, C8 = -0.1907, 0.1322, -0.4741
HINGE_MW = 6.3
REFERENCE_VS30_M_S = 1130
VERIFIED_VS30_M_S = (150, 1500)  # the span of the author's test values


def median_g(*, mw: float, slip: str, rupture_distance_km: Numbers, vs30_m_s: Numbers) -> Floats:
    """The geometric mean of the two horizontals. Unknown slip counts as reverse, the worst."""
    above_hinge = mw - HINGE_MW
    size = above_hinge * (-H * C5 if above_hinge > 0 else C2)
    path = (C4 + C5 * above_hinge) * np.log(np.hypot(rupture_distance_km, np.exp(H)))
    faulting = {"normal": C6, "strike_slip": 0, "reverse": C7, "unknown": C7}[slip]
    return np.exp(C1 + size + path + faulting + C8 * np.log(vs30_m_s / REFERENCE_VS30_M_S))
