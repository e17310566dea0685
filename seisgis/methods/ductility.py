"""How ductility lowers the force to be resisted: 建築物耐震設計規範及解說, sections 2.6 and 2.9.

Every form shares these functions. Inputs broadcast together, and NaN stays NaN.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Numbers = Floats | float
Choices = NDArray[np.bool_] | bool


def empirical_period_s(coefficient: Numbers, height_m: Numbers) -> Floats:
    """T = Ct·hn^0.75."""
    return np.multiply(coefficient, np.power(height_m, 0.75))


def allowable_ductility(ductility: Numbers, in_basin: Choices) -> Floats:
    """Ra, the part of the ductility capacity R that the 475-year earthquake may use."""
    return 1 + np.subtract(ductility, 1) / np.where(in_basin, 2, 1.5)


def force_reduction_at(period_s: Numbers, corner_s: Numbers) -> Callable[[Numbers], Floats]:
    """Fu as a function of ductility alone, for those who need it several times at one period.

    The code prints four branches. They are two ramps: from 1 to the equal-energy value
    √(2R − 1) up to 0.2·T0, and from there to R between 0.6·T0 and T0.
    """
    relative = np.divide(period_s, corner_s)
    to_equal_energy = np.clip(5 * relative, 0, 1)
    to_equal_displacement = np.clip(2.5 * relative - 1.5, 0, 1)
    # Most buildings are too stiff to reach the second ramp, and the estimate has millions.
    on_second_ramp = to_equal_displacement.any()

    def reduction(ductility: Numbers) -> Floats:
        equal_energy = np.sqrt(2 * ductility - 1)
        factor = to_equal_energy * (equal_energy - 1)
        factor += 1
        if on_second_ramp:
            factor += to_equal_displacement * (ductility - equal_energy)
        return factor

    return reduction


def force_reduction(ductility: Numbers, period_s: Numbers, corner_s: Numbers) -> Floats:
    """Fu for a ductility of 1 or more, on a spectrum with corner period T0."""
    return force_reduction_at(period_s, corner_s)(ductility)


def modified_demand(demand_g: Numbers) -> Floats:
    """(Sa/Fu)m, which credits stiff buildings for the damping of the soil."""
    middle = 0.52 * demand_g + 0.144
    return np.maximum(np.minimum(demand_g, middle), 0.7 * demand_g)
