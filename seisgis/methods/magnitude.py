"""Magnitude from the length of a surface rupture, after Wells and Coppersmith (1994).

It can run low: the Chelungpu fault gives 7.2, and its earthquake of 1999 was Mw 7.6.
"""

import math

# a, b and σ of Mw = a + b·log10(L), by the fault's slip.
REGRESSIONS = {
    "reverse": (5.00, 1.22, 0.28),
    "normal": (4.86, 1.32, 0.34),
    "strike_slip": (5.16, 1.12, 0.28),
    "unknown": (5.08, 1.16, 0.28),
}


def moment_magnitude(length_km: float, slip: str, *, sigmas: float = 0) -> float:
    """Mw, so many standard deviations above the median."""
    a, b, sigma = REGRESSIONS[slip]
    return a + b * math.log10(length_km) + sigmas * sigma


def rupture_length_km(mw: float) -> float:
    """The length that gives this magnitude, for unknown slip."""
    a, b, _ = REGRESSIONS["unknown"]
    return 10 ** ((mw - a) / b)
