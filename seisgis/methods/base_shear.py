"""The force that a new building is designed for: 建築物耐震性能設計規範之研擬 (ABRI, 2005), 4.3.

For ordinary buildings outside the basin it is the design code's, and reproduces the printouts in
中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017). Other use groups are unverified.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.methods import performance
from seisgis.methods.ductility import Floats, modified_demand
from seisgis.methods.pushover import Earthquakes


@dataclass(frozen=True)
class DesignForce:
    """Arrays run over the frequent, 475-year and 2,500-year earthquakes."""

    acceleration_g: Floats  # Sa
    reduction: Floats  # Fu
    reduced_g: Floats  # (Sa/Fu)m
    coefficients: Floats  # V/W; the largest governs


def design_period_s(empirical_s: float, model_s: float) -> float:
    """A model's period counts up to 1.4 times the empirical one. With no model, pass NaN."""
    return empirical_s if np.isnan(model_s) else min(model_s, 1.4 * empirical_s)


def design_force(
    earthquakes: Earthquakes,
    *,
    period_s: float,
    ductility: float,
    alpha_y: float,
    group: int,
    in_basin: bool,
) -> DesignForce:
    allowed = performance.ductility_at(performance.NEW_OBJECTIVES[group], ductility, in_basin)
    acceleration = earthquakes.design_g(period_s)
    reduction = earthquakes.reduction(allowed, period_s)
    # The importance factor only moves the break points of (Sa/Fu)m.
    importance = performance.IMPORTANCES[group]
    reduced = importance * modified_demand(acceleration / reduction / importance)
    coefficients = reduced / (performance.ULTIMATE_OVER_FIRST_YIELD * alpha_y)
    frequent_share = earthquakes.short_g[0] / earthquakes.short_g[1]
    coefficients[0] = frequent_share * reduction[1] * reduced[1] / alpha_y
    return DesignForce(acceleration, reduction, reduced, coefficients)


def roof_force(base_shear: float, period_s: float) -> float:
    """Ft. Leaving it out up to 0.7 s is customary, and not checked against the code's text."""
    return min(0.07 * period_s, 0.25) * base_shear if period_s > 0.7 else 0.0


def floor_forces(base_shear: float, roof_force: float, weights: Floats, heights: Floats) -> Floats:
    """The rest of the base shear, shared out by weight times height."""
    return (base_shear - roof_force) * weights * heights / (weights @ heights)
