"""Weights, rounding and grades of form E1-5, parts 貳 and 參."""

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.ductility import Floats, Numbers

# The form prints 0.67 and 0.33, and its scores come out only with these, not with thirds.
SEVERITY = {"none": 0.0, "low": 0.33, "medium": 0.67, "high": 1.0}
SYMMETRY = {"good": 0.0, "fair": 0.5, "poor": 1.0}
CAPACITY_POINTS = 30
# The form grades at the outer two. The middle one is from the bands of 2017, and programmes use it.
CONCERN_OVER, ADVERSE_OVER, DEFINITE_CONCERN_OVER = SCORE_LIMITS = (30, 45, 60)
GRADE_LIMITS = (CONCERN_OVER, DEFINITE_CONCERN_OVER)


def round_half_up(value: Numbers) -> Floats:
    """To 0.01, as by hand: 0.175 becomes 0.18, although its binary form lies just below."""
    return np.floor(100 * value + 0.5 + 1e-9) / 100


def bays_weight(bays: Numbers) -> Floats:
    """靜不定程度. A mean count of bays is rounded half up."""
    return np.asarray(np.interp(np.floor(bays + 0.5), (1, 2, 3, 4), (1, 0.67, 0.33, 0)))


def basement_weight(area_ratio: Numbers) -> Floats:
    """地下室面積比."""
    return np.clip((1.5 - area_ratio) / 1.5, 0, 1)


def beam_weight(span_over_depth: Numbers) -> Floats:
    """梁之跨深比."""
    return np.clip((8 - span_over_depth) / 5, 0, 1)


def column_weight(height_over_depth: Numbers) -> Floats:
    """柱之高深比."""
    return np.clip((6 - height_over_depth) / 4, 0, 1)


def capacity_weight(capacity_ratio: Numbers) -> Floats:
    """Weight of a capacity item: 0 when capacity meets demand, 1 at a quarter of it."""
    return np.clip(4 / 3 * (1 - capacity_ratio), 0, 1)


def capacity_points(ratio_475: Numbers, ratio_2500: Numbers) -> Floats:
    """Both capacity items, unrounded, from Ac1/(I·A475) and Ac2/(I·A2500): 0 to 60."""
    return CAPACITY_POINTS * (capacity_weight(ratio_475) + capacity_weight(ratio_2500))


def grade(score: Numbers) -> NDArray[np.intp]:
    """0 尚無疑慮, 1 有疑慮 or 2 確有疑慮 for a known score R. A limit belongs to the better one."""
    return np.asarray(np.searchsorted(GRADE_LIMITS, np.round(score, 9)))


def band_2017(score: Numbers) -> NDArray[np.intp]:
    """The four bands, 1 to 4, that the PSERCB platform gave in 2017."""
    return np.asarray(np.searchsorted(SCORE_LIMITS, np.round(score, 9)) + 1)
