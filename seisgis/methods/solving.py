"""Root finding on whole arrays."""

from collections.abc import Callable

import numpy as np

from seisgis.methods.ductility import Floats, Numbers

_HALVINGS = 36  # leaves about 1e-11 of the interval


def bisect(rising: Callable[[Floats], Numbers], low: Numbers, high: Numbers) -> Floats:
    """Where a rising function crosses zero, or the nearer end if it never does."""
    step = np.asarray((high - low) / 2)
    trial = low + step
    for _ in range(_HALVINGS):
        step = step / 2
        trial = trial - step * np.sign(rising(trial))
    return trial
