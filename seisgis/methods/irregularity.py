"""Irregular layouts: 建築物耐震性能設計規範之研擬 (ABRI, 2005), Tables 3-2 and 3-3."""

import numpy as np

from seisgis.methods.ductility import Floats

# Each is irregular beyond its limit.
SETBACK_RATIO = 1.3
OFFSET_RATIO = 1.0  # of a member's length in plan
OPENING_SHARE = 0.5
DIAPHRAGM_STIFFNESS_RATIO = 1.5
PROJECTION_SHARE = 0.15  # of the plan's length, which we ask of both wings


def step_from_below(values: Floats) -> Floats:
    """The larger over the smaller of each value and the nearest known one below it."""
    known = np.flatnonzero(~np.isnan(values))
    ratios = values[known[1:]] / values[known[:-1]]
    steps = np.full(len(values), np.nan)
    steps[known[1:]] = np.maximum(ratios, 1 / ratios)
    return steps
