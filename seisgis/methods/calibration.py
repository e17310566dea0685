"""What brings the Hazus curves to the damage seen in Taiwan. This is ours, and no published method.

It is fitted to Chi-Chi (1999) and Meinong (2016), which `benchmarks/earthquakes.py` reproduces.
"""

import numpy as np

from seisgis.methods.spectrum import Floats

# The two fitted constants: a factor on every median, and the scatter at a known shaking.
STRENGTH, BETA_RECORDED = 3.5, 0.5
BETA_PREDICTED = 0.71  # with a scatter of 0.5 in the shaking
# How far a building's own capacity may move its medians. Less credit is given than blame.
CAPACITY_FACTORS = (1 / 3, 2)
# Of a total, over its estimate.
LOW, HIGH = 0.1, 3


def hazus_pga_g(pga_g: Floats, pgv_cm_s: Floats, capacity_factor: Floats) -> Floats:
    """Where to read a Hazus curve. Velocity tells a damaging pulse from a short, sharp jolt."""
    return np.sqrt(pga_g * pgv_cm_s / 100) / (STRENGTH * capacity_factor)
