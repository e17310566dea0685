"""First-mode displacement, and the gap that a building must leave to its neighbour.

From 建築物耐震性能設計規範之研擬, 子計畫一 (ABRI, 2005), §4.6 and §5.3.4, which print no example.
A period from the forms is shorter than a model's, so a gap computed from it is on the low side.
"""

import numpy as np

from seisgis.methods import performance
from seisgis.methods.capacity import Capacity, Site
from seisgis.methods.ductility import Floats, Numbers, force_reduction, force_reduction_at
from seisgis.methods.performance import Positions
from seisgis.methods.spectrum import unfloored_acceleration_g

GRAVITY_M_S2 = 9.8
# Two neighbours seldom reach their peaks together.
SHARE_OF_2500_YEAR_DISPLACEMENT = 0.7

# Table 4-2, moment frames.
_STOREYS = (1, 2, 3, 4, 5, 10, 15, 20, 50)
_K1 = (1, 0.83, 0.78, 0.75, 0.73, 0.67, 0.62, 0.57, 0.56)
_K2 = (1, 1, 1, 1, 0.98, 0.87, 0.79, 0.73, 0.72)


def roof_m(
    *,
    period_s: Numbers,
    ductility: Numbers,
    storeys: Numbers,
    short_g: Numbers,
    one_second_g: Numbers,
) -> Floats:
    """Equations 2-10 and 4-36 at the ductility μ, under one earthquake's own spectrum."""
    acceleration = unfloored_acceleration_g(period_s, short_g, one_second_g) * GRAVITY_M_S2
    elastic_m = (period_s / (2 * np.pi)) ** 2 * acceleration
    inelastic = ductility / force_reduction(ductility, period_s, one_second_g / short_g)
    return inelastic * elastic_m / np.interp(storeys, _STOREYS, _K1)


def drift(roof_m: Numbers, height_m: Numbers, storeys: Numbers) -> Floats:
    """The greatest storey drift ratio that goes with a roof displacement."""
    return np.divide(roof_m, height_m * np.interp(storeys, _STOREYS, _K2))


def design_roofs_m(
    capacity: Capacity, site: Site, *, sm1: Numbers, storeys: Numbers, group: Positions
) -> tuple[Floats, Floats]:
    """The roof's displacement at 475 and 2,500 years, at the levels set for a new building."""
    full = governing_ductility(capacity, site)

    def roof(earthquake: int, short_g: Numbers, one_second_g: Numbers) -> Floats:
        level = performance.NEW_OBJECTIVES[group, earthquake]
        return roof_m(
            period_s=capacity.period_s,
            ductility=performance.ductility_at(level, full, site.in_basin),
            storeys=storeys,
            short_g=short_g,
            one_second_g=one_second_g,
        )

    return roof(1, site.sds, site.sd1), roof(2, site.sms, sm1)


def own_gap_m(roof_475_m: Numbers, roof_2500_m: Numbers) -> Floats:
    """The gap that a building leaves on its own side."""
    return np.maximum(roof_475_m, SHARE_OF_2500_YEAR_DISPLACEMENT * roof_2500_m)


def governing_ductility(capacity: Capacity, site: Site) -> Numbers:
    """R of the mechanism that gives Ac2."""
    reduction = force_reduction_at(capacity.period_s, site.corner_s)
    best_g: Numbers = -1.0
    ductility: Numbers = np.nan
    for each in capacity.mechanisms:
        reached_g = each.yield_g * reduction(each.ductility)
        ductility = np.where(reached_g > best_g, each.ductility, ductility)
        best_g = np.maximum(best_g, reached_g)
    return ductility
