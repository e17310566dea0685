import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisgis.methods import amplification, near_fault, spectrum

with Path(__file__).with_name("site_factors.csv").open(encoding="utf-8") as file:
    PRINTED_FACTORS = list(csv.DictReader(file))
READERS = {"Fa": amplification.short_period_factor, "Fv": amplification.one_second_factor}


def test_every_printed_site_factor():
    found = [READERS[r["factor"]](float(r["S"]), int(r["site_class"])) for r in PRINTED_FACTORS]
    np.testing.assert_allclose(found, [float(row["value"]) for row in PRINTED_FACTORS])


def test_factors_are_linear_between_knots_and_held_beyond():
    np.testing.assert_allclose(READERS["Fa"]([0.3, 0.65, 1.4], 3), [1.2, 1.15, 1.0])
    np.testing.assert_allclose(READERS["Fv"]([0.2, 0.425, 0.9], 2), [1.5, 1.25, 1.1])


def test_an_unknown_class_or_value_gives_no_factor():
    factors = READERS["Fa"]([0.5, np.nan, np.nan, 0.5], [np.nan, 1, 2, 2])
    assert np.isnan(factors).tolist() == [True, True, True, False]


def test_site_classes_at_their_limits():
    speeds = [179.9, 180, 269.9, 270, 360, 360.1]
    assert amplification.site_class(speeds).tolist() == [3, 2, 2, 1, 1, 1]
    assert amplification.site_class(speeds, draft_2005=True).tolist() == [3, 2, 2, 2, 2, 1]
    assert np.isnan(amplification.site_class([np.nan, np.inf, 0, -999])).all()


@given(st.floats(0, 8), st.floats(0.3, 1.3), st.floats(0.4, 1.6))
def test_the_spectrum_follows_the_printed_branches(period, sds, corner):
    if period <= 0.2 * corner:
        expected = sds * (0.4 + 3 * period / corner)
    elif period <= corner:
        expected = sds
    else:
        expected = sds * corner / period if period <= 2.5 * corner else 0.4 * sds
    assert spectrum.spectral_acceleration_g(period, sds, sds * corner) == pytest.approx(expected)


def test_long_periods_without_the_floor():
    assert spectrum.unfloored_acceleration_g(6, 0.6, 0.96) == pytest.approx(0.16)
    draft = spectrum.draft_acceleration_g(
        [4, 6, 6], 0.6, 0.96, in_basin=np.array([True, True, False])
    )
    np.testing.assert_allclose(draft, [0.24, 0.96 * 4 / 36, 0.96 * 5 / 36])


def test_a_band_includes_its_upper_end_and_the_draft_has_its_own_base():
    km, upto = np.array([0, 2, 2.001, 5, 5.001, np.nan]), np.array([2.0, 5.0])
    factors, township = np.tile([1.23, 1.06], (4, 1)), np.array([[0.7], [0.4], [0.9], [0.5]])
    np.testing.assert_allclose(
        near_fault.values_2011_g(km, upto, factors, township)[0],
        [0.861, 0.861, 0.742, 0.742, 0.7, np.nan],
    )
    np.testing.assert_allclose(
        near_fault.values_2005_g(km, upto, factors, township)[0],
        [0.984, 0.984, 0.848, 0.848, 0.7, np.nan],
    )
