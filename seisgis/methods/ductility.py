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

# Ct of the empirical period: of any other building, of a bare concrete frame, and of a steel one.
CT_OTHER, CT_CONCRETE_FRAME, CT_STEEL_FRAME = 0.05, 0.07, 0.085
GREATEST_DUCTILITY = 4.8  # R


def empirical_period_s(coefficient: Numbers, height_m: Numbers) -> Floats:
    """T = Ct·hn^0.75."""
    return np.multiply(coefficient, np.power(height_m, 0.75))


def allowable_ductility(ductility: Numbers, in_basin: Choices) -> Floats:
    """Ra, the part of the ductility capacity R that the 475-year earthquake may use."""
    return 1 + np.subtract(ductility, 1) / np.where(in_basin, 2, 1.5)


def force_reduction_at(period_s: Numbers, corner_s: Numbers) -> Callable[[Numbers], Floats]:
    """Fu as a function of ductility alone, for those who need it several times at one period.

    The code prints four branches. They are two ramps: from 1 to the equal-energy value
    √(2R − 1) up to 0.2·T0, and from there to R between 0.6·T0 and T0. Where no period is on
    a ramp, the result has the shape of the ductility alone.
    """
    relative = np.divide(period_s, corner_s)
    # In most blocks of the estimate, every building is past the first ramp or before the second.
    is_past, is_before = 5 * relative.min(initial=1) >= 1, 2.5 * relative.max(initial=0) <= 1.5
    to_equal_energy = 1.0 if is_past else np.clip(5 * relative, 0, 1)
    to_equal_displacement = 0.0 if is_before else np.clip(2.5 * relative - 1.5, 0, 1)

    def reduction(ductility: Numbers) -> Floats:
        equal_energy = np.sqrt(2 * ductility - 1)
        factor = equal_energy if is_past else to_equal_energy * (equal_energy - 1) + 1
        return factor if is_before else to_equal_displacement * (ductility - equal_energy) + factor

    return reduction


def force_reduction(ductility: Numbers, period_s: Numbers, corner_s: Numbers) -> Floats:
    """Fu for a ductility of 1 or more, on a spectrum with corner period T0."""
    return force_reduction_at(period_s, corner_s)(ductility)


def modified_demand(demand_g: Numbers) -> Floats:
    """(Sa/Fu)m, which credits stiff buildings for the damping of the soil."""
    middle = 0.52 * demand_g + 0.144
    return np.maximum(np.minimum(demand_g, middle), 0.7 * demand_g)
