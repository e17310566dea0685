"""The overturning moment of 建築物耐震性能設計規範之研擬 (ABRI, 2005), at the base."""

import numpy as np

from seisgis.methods.ductility import Floats, Numbers

LEAST_RATIO = 1.5  # of the weight's moment to the overturning moment; the limit is ours


def reduction(floors_above: Numbers) -> Floats:
    """τ: the floors of a tall building do not all take their greatest force at once."""
    return np.clip(1 - 0.02 * (floors_above - 10), 0.8, 1)


def base_moment(forces: Floats, heights: Floats) -> float:
    return float(reduction(len(forces)) * (forces @ heights))


def resisting_moment(weight: Numbers, base_width: Numbers) -> Numbers:
    """About the edge of the base, with no help from a basement or piles."""
    return weight * base_width / 2
