"""Design spectra of 建築物耐震設計規範及解說, chapter 2, in g at 5 % damping.

Each function serves the 475-year earthquake (SDS, SD1) and the 2,500-year one (SMS, SM1) alike.
Inputs broadcast together, and a NaN in any of them gives NaN for that site.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

GROUND_OVER_PLATEAU = 0.4
FREQUENT_DIVISOR, FREQUENT_DIVISOR_IN_BASIN = 4.2, 3.5
DRAFT_LONG_PERIOD_S, DRAFT_LONG_PERIOD_IN_BASIN_S = 5.0, 4.0


def corner_period_s(short_g: ArrayLike, one_second_g: ArrayLike) -> Floats:
    """T0, where the plateau ends."""
    return np.divide(one_second_g, short_g, dtype=np.float64)


def ground_acceleration_g(short_g: ArrayLike) -> Floats:
    """A475 from SDS, or A2500 from SMS. The importance factor is not included."""
    return np.multiply(GROUND_OVER_PLATEAU, short_g, dtype=np.float64)


def unfloored_acceleration_g(
    period_s: ArrayLike, short_g: ArrayLike, one_second_g: ArrayLike
) -> Floats:
    """Sa with S1/T continued to every long period, as displacements need it."""
    relative = np.divide(period_s, corner_period_s(short_g, one_second_g))
    rising = GROUND_OVER_PLATEAU + 3 * relative
    return np.multiply(short_g, np.minimum(rising, 1 / np.clip(relative, 1, np.inf)))


def spectral_acceleration_g(
    period_s: ArrayLike, short_g: ArrayLike, one_second_g: ArrayLike
) -> Floats:
    """SaD or SaM of the 2024 and 2011 editions, held at 0.4 of the plateau beyond 2.5·T0."""
    unfloored = unfloored_acceleration_g(period_s, short_g, one_second_g)
    return np.maximum(unfloored, ground_acceleration_g(short_g))


def draft_acceleration_g(
    period_s: ArrayLike, short_g: ArrayLike, one_second_g: ArrayLike, *, in_basin: ArrayLike
) -> Floats:
    """The elastic spectrum of the 2005 draft: no floor, and a fall with T² beyond TL."""
    long_s = np.where(in_basin, DRAFT_LONG_PERIOD_IN_BASIN_S, DRAFT_LONG_PERIOD_S)
    unfloored = unfloored_acceleration_g(period_s, short_g, one_second_g)
    return unfloored * long_s / np.maximum(period_s, long_s)


def frequent_acceleration_g(design_g: ArrayLike, *, in_basin: ArrayLike) -> Floats:
    """The 30-year acceleration that the code's minimum design force implies.

    In the 2024 and 2011 editions `design_g` must leave out the near-fault effect.
    """
    return np.divide(design_g, np.where(in_basin, FREQUENT_DIVISOR_IN_BASIN, FREQUENT_DIVISOR))
