"""Damage, repair cost and casualties from peak ground acceleration, by FEMA's Hazus 5.1 and 6.1.

The figures are those of NHERI SimCenter's Damage and Loss Model Library, and describe buildings
of the United States. States run slight, moderate, extensive, complete, along the first axis.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from seisgis.methods.ductility import Numbers
from seisgis.methods.spectrum import Floats

PRE_CODE, LOW_CODE, MODERATE_CODE, HIGH_CODE = range(4)
EXTENSIVE = 2  # among the states
# Hundredths of g, by code level. L is 1 to 3 storeys, M 4 to 7, and H 8 or more.
MEDIANS = {
    "C1L": ((10, 12, 21, 36), (12, 15, 27, 45), (16, 23, 41, 77), (21, 35, 70, 137)),
    "C1M": ((9, 13, 26, 43), (12, 17, 32, 54), (13, 21, 49, 89), (15, 27, 73, 161)),
    "C1H": ((8, 12, 21, 35), (10, 15, 27, 44), (11, 18, 41, 74), (11, 22, 62, 135)),
    "C3L": ((10, 14, 21, 35), (12, 17, 26, 44)),
    "C3M": ((9, 14, 25, 41), (11, 17, 32, 51)),
    "C3H": ((8, 13, 27, 43), (9, 16, 33, 53)),
    "S1L": ((9, 13, 22, 38), (12, 17, 30, 48), (15, 22, 42, 80), (19, 31, 64, 149)),
    "URML": ((13, 17, 26, 37), (14, 20, 32, 46)),
}
# The share of complete damage that is collapse.
COLLAPSE = {
    **{"C1L": 0.13, "C1M": 0.10, "C1H": 0.05, "C3L": 0.15, "C3M": 0.13, "C3H": 0.10},
    **{"S1L": 0.08, "S1M": 0.05, "S1H": 0.03, "S3": 0.03, "W1": 0.03, "URML": 0.15},
}
# Per cent of occupants in the four states and then in a collapse, by the type's first letters.
# Injuries are Hazus's severities 2 and 3, which need a hospital; deaths are severity 4.
INJURIES = {
    "C1": (0, 0.03, 0.101, 1.01, 25),
    "C3": (0, 0.025, 0.101, 1.01, 25),
    "S1": (0, 0.025, 0.101, 1.01, 25),
    "S3": (0, 0.025, 0.101, 1.01, 23),
    "W1": (0, 0.03, 0.101, 1.01, 23),
    "UR": (0, 0.401, 0.202, 2.02, 25),
}
DEATHS = {
    **dict.fromkeys(("C1", "C3", "S1"), (0, 0, 0.001, 0.01, 10)),
    **dict.fromkeys(("S3", "W1"), (0, 0, 0.001, 0.01, 5)),
    "UR": (0, 0.001, 0.002, 0.02, 10),
}
# Shares of the cost of replacement. Only extensive damage depends on the occupancy.
SLIGHT_REPAIR, MODERATE_REPAIR = 0.02, 0.10
EXTENSIVE_REPAIR = {
    **{"house": 0.447, "flats": 0.413, "retail": 0.414, "hospital": 0.398},
    **{"school": 0.435, "government": 0.402, "light_industry": 0.355},
}

_TABLE_REACH, _TABLE_STEPS_PER_SIGMA = 8, 1024


@dataclass(frozen=True, order=True)
class Fragility:
    """A Hazus building type at a code level. One whose curves we lack borrows another's."""

    building_type: str
    curves_of: str
    code_level: int


@dataclass(frozen=True)
class Damage:
    exceedance: Floats  # the chance of each state or worse
    collapse: Floats
    injuries: Floats  # as shares of the occupants
    deaths: Floats


def assess(fragility: Fragility, pga_g: Floats, beta: float) -> Damage:
    """For a flat array of known accelerations."""
    exceedance = chance_of(range(4), fragility, pga_g, beta)
    collapse = COLLAPSE[fragility.building_type] * exceedance[-1]
    injuries, deaths = (
        _expected([*exceedance, collapse], *per_cent[fragility.building_type[:2]]) / 100
        for per_cent in (INJURIES, DEATHS)
    )
    return Damage(exceedance, collapse, injuries, deaths)


def chance_of(states: Sequence[int], fragility: Fragility, pga_g: Floats, beta: float) -> Floats:
    """Of each of these states or worse."""
    medians_g = np.take(MEDIANS[fragility.curves_of][fragility.code_level], states) / 100
    return _normal_cdf((np.log(pga_g) - np.log(medians_g)[:, None]) / beta)


def repair_share(exceedance: Floats, extensive_repair: Numbers) -> Floats:
    """The expected cost of repair, over that of replacement."""
    return _expected(list(exceedance), SLIGHT_REPAIR, MODERATE_REPAIR, extensive_repair, 1)


def _expected(exceedance: list[Floats], *in_state: Numbers) -> Floats:
    """Each state reached adds its step over the one before."""
    steps = (value - before for value, before in zip(in_state, (0, *in_state), strict=False))
    return np.asarray(sum(chance * step for chance, step in zip(exceedance, steps, strict=True)))


def _normal_cdf(z: Floats) -> Floats:
    """Φ, which NumPy lacks, interpolated in a table to within 3e-8."""
    values, slopes = _normal_table()
    position = (z.clip(-_TABLE_REACH, _TABLE_REACH) + _TABLE_REACH) * _TABLE_STEPS_PER_SIGMA
    below = position.astype(np.intp)
    return values.take(below) + slopes.take(below) * (position - below)


@cache
def _normal_table() -> tuple[Floats, Floats]:
    points = np.linspace(-_TABLE_REACH, _TABLE_REACH, 2 * _TABLE_REACH * _TABLE_STEPS_PER_SIGMA + 1)
    values = np.array([math.erfc(-z / math.sqrt(2)) / 2 for z in points.tolist()])
    return values, np.diff(values, append=values[-1])
