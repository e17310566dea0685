"""The chance that an order puts a case of one kind before a case of the other."""

import numpy as np

from seisgis.engine.arrays import Floats, Mask

Z_95 = 1.96


def auc(values: Floats, is_case: Mask) -> float:
    """A higher value comes first, and a tie counts as half. Both kinds must be present."""
    others, cases = np.sort(values[~is_case]), np.sort(values[is_case])
    beaten = sum(np.searchsorted(others, cases, side).sum() for side in ("left", "right"))
    return float(beaten / (2 * len(others) * len(cases)))


def interval(area: float, cases: int, others: int) -> tuple[float, float]:
    """The true areas within two standard errors, by Hanley and McNeil's variance at each of them.

    Unlike an error taken at the measured area, it does not shrink to nothing at 0 or 1.
    """
    true = np.linspace(0, 1, 1001)
    pairs = 1 + (cases - 1) * true / (1 + true) + (others - 1) * (1 - true) / (2 - true)
    mirrored = 1 + (others - 1) * true / (1 + true) + (cases - 1) * (1 - true) / (2 - true)
    error = np.sqrt(true * (1 - true) * np.maximum(pairs, mirrored) / (cases * others))
    kept = true[np.abs(true - area) <= Z_95 * error + 0.0005]
    return round(float(kept[0]), 3), round(float(kept[-1]), 3)
