"""Shaking in Taiwan's shallow crustal earthquakes: Lin (2009), equation 4.1 and table 4.1.

A doctoral thesis of National Central University, as OpenQuake implements it. It has no term for
basins, hanging walls or the nonlinearity of soft soil.
"""

from typing import NamedTuple

import numpy as np

from seisgis.methods.ductility import Numbers
from seisgis.methods.spectrum import Floats


class Coefficients(NamedTuple):
    c1: float
    c3: float
    c4: float
    c6: float
    c7: float
    c8: float
    sigma: float


# By period in seconds; 0 is the peak ground acceleration.
TABLE = {
    0.0: Coefficients(1.0109, 0, -1.1634, -0.1907, 0.1322, -0.4741, 0.5363),
    0.3: Coefficients(1.8827, -0.0459, -1.0726, -0.2163, 0.1036, -0.4361, 0.5768),
    1.0: Coefficients(0.8642, -0.1687, -0.9001, -0.1505, 0.1372, -0.6916, 0.5741),
}
C2, C5, H = 0.3822, 0.1722, 1.5184
HINGE_MW = 6.3
REFERENCE_VS30_M_S = 1130
VERIFIED_VS30_M_S = (150, 1500)  # the span of the author's test values


def median_g(
    *, mw: float, slip: str, rupture_distance_km: Numbers, vs30_m_s: Numbers, period_s: float = 0
) -> Floats:
    """The geometric mean of the two horizontals. Unknown slip counts as reverse, the worst."""
    c = TABLE[period_s]
    above_hinge = mw - HINGE_MW
    size = above_hinge * (-H * C5 if above_hinge > 0 else C2) + c.c3 * (8.5 - mw) ** 2
    path = (c.c4 + C5 * above_hinge) * np.log(np.hypot(rupture_distance_km, np.exp(H)))
    faulting = {"normal": c.c6, "strike_slip": 0, "reverse": c.c7, "unknown": c.c7}[slip]
    return np.exp(c.c1 + size + path + faulting + c.c8 * np.log(vs30_m_s / REFERENCE_VS30_M_S))
