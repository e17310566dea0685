"""Damage of many buildings, read from a table over the shaking.

A building of which little is known is a mixture of some twenty types, and assessing each for each
building takes seconds for a million. But the buildings share few mixtures, and a mixture's damage
depends on the shaking alone. So each is worked out once, on a grid fine enough to interpolate a
chance to within 2e-6.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from seisgis.engine.arrays import Floats, Ints
from seisgis.methods import damage
from seisgis.methods.damage import Damage, Fragility

# Of ln(PGA in g). Below the grid nothing is damaged, and no scenario reaches its top of 20 g.
_LOWEST, _HIGHEST, _STEPS = -6, 3, 384
_POINTS = (_HIGHEST - _LOWEST) * _STEPS + 1
_MEASURES = 7  # four states, collapse, injuries and deaths


@dataclass(frozen=True)
class Mixture:
    """The types that some buildings may be, each with its weight."""

    rows: Ints
    weights: dict[Fragility, float]


def assess(mixtures: list[Mixture], pga_g: Floats, beta: float) -> list[Damage]:
    """The damage in each case of shaking, given as cases × buildings. NaN where the shaking is."""
    position = (np.log(pga_g) - _LOWEST).clip(0) * _STEPS
    below = np.fmin(position, _POINTS - 2).astype(np.intp)
    part = (position - below).clip(max=1)
    found = np.empty((_MEASURES, *pga_g.shape))
    for mixture in mixtures:
        curves = np.asarray(sum(w * _curves(each, beta) for each, w in mixture.weights.items()))
        at, rest = below[:, mixture.rows], part[:, mixture.rows]
        low, high = curves.take(at, axis=1), curves.take(at + 1, axis=1)
        found[..., mixture.rows] = low + (high - low) * rest
    return [Damage(case[:4], *case[4:]) for case in found.swapaxes(0, 1)]


@cache
def _curves(fragility: Fragility, beta: float) -> Floats:
    """Measures × points of the grid."""
    found = damage.assess(fragility, np.exp(np.linspace(_LOWEST, _HIGHEST, _POINTS)), beta)
    return np.stack([*found.exceedance, found.collapse, found.injuries, found.deaths])
