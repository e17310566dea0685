"""Firm-ground values beside one fault group, by 建築物耐震設計規範及解說, chapter 2.

Values and factors run down the first axis in the order SsD, S1D, SsM, S1M. Sites, or the entries
of a table, run along the second. A NaN distance gives NaN for that site.
"""

import numpy as np

from seisgis.methods.spectrum import Floats

DRAFT_BASE_G = np.array([[0.8], [0.45], [1.0], [0.55]])


def values_2024_g(distance_km: Floats, knots_km: Floats, values_g: Floats) -> Floats:
    """The table's own values, linear between its distances and held beyond its ends."""
    return np.stack([np.interp(distance_km, knots_km, row) for row in values_g])


def values_2011_g(
    distance_km: Floats, upto_km: Floats, factors: Floats, township_g: Floats
) -> Floats:
    """The township's values times NA or NV of the band that holds the distance."""
    return township_g * band_factors(distance_km, upto_km, factors)


def values_2005_g(
    distance_km: Floats, upto_km: Floats, factors: Floats, township_g: Floats
) -> Floats:
    """As in 2011, but inside a band the factors multiply fixed values."""
    base_g = np.where(distance_km <= upto_km[-1], DRAFT_BASE_G, township_g)
    return base_g * band_factors(distance_km, upto_km, factors)


def band_factors(distance_km: Floats, upto_km: Floats, factors: Floats) -> Floats:
    """NA and NV. A band includes its upper end, and past the last band the factors are 1."""
    extended = np.column_stack([factors, np.ones(len(factors))])
    found = extended[:, np.searchsorted(upto_km, distance_km, side="left")]
    return np.where(np.isnan(distance_km), np.nan, found)
