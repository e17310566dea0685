"""Site class and amplification of 建築物耐震設計規範及解說, chapter 2."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from seisgis.methods.spectrum import Floats

FIRM, ORDINARY, SOFT = 1, 2, 3
SOFT_BELOW_M_S, FIRM_FROM_M_S, DRAFT_FIRM_ABOVE_M_S = 180.0, 270.0, 360.0

# The same in every edition. Firm ground is 1.0 throughout.
SS_G = (0.5, 0.6, 0.7, 0.8, 0.9)
FA = {
    ORDINARY: (1.1, 1.1, 1.0, 1.0, 1.0),
    SOFT: (1.2, 1.2, 1.1, 1.0, 1.0),
}
S1_G = (0.30, 0.35, 0.40, 0.45, 0.50)
FV = {
    ORDINARY: (1.5, 1.4, 1.3, 1.2, 1.1),
    SOFT: (1.8, 1.7, 1.6, 1.5, 1.4),
}


def site_class(vs30_m_s: ArrayLike, *, draft_2005: bool = False) -> Floats:
    """1 firm, 2 ordinary or 3 soft; NaN for a speed that is missing, infinite or not positive."""
    speed = np.asarray(vs30_m_s, dtype=np.float64)
    is_firm = speed > DRAFT_FIRM_ABOVE_M_S if draft_2005 else speed >= FIRM_FROM_M_S
    classes = np.where(is_firm, FIRM, np.where(speed < SOFT_BELOW_M_S, SOFT, ORDINARY))
    return np.where(np.isfinite(speed) & (speed > 0), classes, np.nan)


def short_period_factor(ss_g: ArrayLike, site_class: ArrayLike) -> Floats:
    """Fa, read at the firm-ground value that already includes any near-fault effect."""
    return _factor(ss_g, site_class, SS_G, FA)


def one_second_factor(s1_g: ArrayLike, site_class: ArrayLike) -> Floats:
    """Fv, read at the firm-ground value that already includes any near-fault effect."""
    return _factor(s1_g, site_class, S1_G, FV)


def _factor(
    firm_g: ArrayLike,
    site_class: ArrayLike,
    knots_g: tuple[float, ...],
    table: Mapping[int, tuple[float, ...]],
) -> Floats:
    values_g, classes = np.broadcast_arrays(np.asarray(firm_g, dtype=np.float64), site_class)
    factor = np.where((classes == FIRM) & ~np.isnan(values_g), 1.0, np.nan)
    for row, factors in table.items():
        chosen = classes == row
        factor[chosen] = np.interp(values_g[chosen], knots_g, factors)
    return factor
