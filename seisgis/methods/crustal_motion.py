"""PGA and PGV in Taiwan's crustal earthquakes: Chao, Chiou, Hsu and Lin (2020).

The published coefficients, as OpenQuake lists them. Unlike Lin (2009), it lets soft soil yield in
strong shaking, and so amplify less.
"""

from typing import NamedTuple

import numpy as np

from seisgis.methods.ductility import Numbers
from seisgis.methods.spectrum import Floats


class Coefficients(NamedTuple):
    """The paper's c1 to c3, c8, c10, c14, c17, c19, c21, c23 to c27, and the soil's constant.

    c11, for magnitudes under 5, is left out: it changes neither measure by 0.01 %.
    """

    slip: tuple[float, float, float]  # reverse, strike-slip, normal
    magnitude: tuple[float, float]
    top_depth: float
    spreading: tuple[float, float]
    absorption: float
    soil: tuple[float, float]  # nonlinear, linear
    basin: float
    vs30_source: tuple[float, float]  # measured, inferred
    soil_constant: float


PGA_G = Coefficients(
    slip=(-0.519289, -0.615006, -0.648790),
    magnitude=(0.412853, -0.137618),
    top_depth=0.032501,
    spreading=(-1.303335, 0.387435),
    absorption=-0.00342957,
    soil=(-2.552557, -0.482076),
    basin=0.063611,
    vs30_source=(-0.568062, -0.644191),
    soil_constant=2.4,
)
PGV_CM_S = Coefficients(
    slip=(2.902935, 2.744218, 2.595607),
    magnitude=(0.821293, -0.209976),
    top_depth=0.015539,
    spreading=(-1.226553, 0.307658),
    absorption=-0.00096922,
    soil=(-6.117946, -0.670758),
    basin=0.095765,
    vs30_source=(0.393524, 0.392819),
    soil_constant=2400,
)
_SLIPS = {"reverse": 0, "unknown": 0, "strike_slip": 1, "normal": 2}
REFERENCE_MW, HINGE_MW = 6.5, 7.6
REFERENCE_VS30_M_S, ROCK_VS30_M_S = 760, 1180
NEAR_FIELD_KM = 10


def median(
    c: Coefficients,
    *,
    mw: float,
    slip: str,
    top_km: float,
    rupture_distance_km: Numbers,
    vs30_m_s: Numbers,
    vs30_is_measured: bool = False,
    basin_depth_m: float | None = None,
) -> Floats:
    """The geometric mean of the two horizontals. Unknown slip counts as reverse, the worst."""
    m = mw - REFERENCE_MW
    source = c.slip[_SLIPS[slip]] + c.top_depth * top_km + c.vs30_source[not vs30_is_measured]
    source += c.magnitude[0] * m + c.magnitude[1] * (m**2 - max(mw - HINGE_MW, 0) ** 2)
    spread = np.log1p(np.square(rupture_distance_km / NEAR_FIELD_KM)) / 2
    path = (c.spreading[0] + c.spreading[1] * m) * spread + c.absorption * rupture_distance_km
    nonlinear, linear = c.soil
    on_rock = np.exp(source + path + linear * np.log(ROCK_VS30_M_S / REFERENCE_VS30_M_S))
    speed = vs30_m_s / REFERENCE_VS30_M_S
    softness = np.minimum(speed, 1) ** 1.5
    yielding = (on_rock / softness + c.soil_constant) / (on_rock + c.soil_constant)
    site = linear * np.log(speed) + nonlinear * np.log(yielding)
    if basin_depth_m is not None:
        usual_m = ((vs30_m_s**2 + 355.4**2) / (1750**2 + 355.4**2)) ** -2.04
        site += c.basin * np.log(basin_depth_m / usual_m)
    return np.exp(source + path + site)
