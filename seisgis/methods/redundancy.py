"""The redundancy factor that 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017) proposes."""

import numpy as np

from seisgis.methods.ductility import Floats, Numbers

LOW, ORDINARY, HIGH = 0.8, 1.0, 1.25


def factor(bays: Numbers, frames: Numbers) -> Floats:
    """ρ, which multiplies the ductility. That one frame alone takes the lowest is our reading."""
    least = np.minimum(bays, frames)
    # A mean number of bays is rounded, and one bay settles it without the number of frames.
    cases = [np.fmin(bays, frames) < 1.5, least < 2.5, least >= 2.5]
    return np.select(cases, [LOW, ORDINARY, HIGH], np.nan)
