"""How far estimates lie from engineers' scores. Percentiles are (10th, 50th, 90th) × scores."""

import numpy as np

from seisgis.engine.arrays import Floats
from seisgis.evaluate.estimate.spread import PERCENTILES
from seisgis.schema.findings import Miss


def miss(found: Floats, percentiles: Floats) -> Miss:
    low, median, high = percentiles
    errors = np.sort(found - median)  # so that the rows' order cannot tell
    return {
        "count": len(found),
        "mean_error": round(float(np.abs(errors).mean()), 2),
        "bias": round(float(errors.mean()), 2),
        "inside": round(float(((found >= low) & (found <= high)).mean()), 4),
    }


def loss(found: Floats, percentiles: Floats) -> float:
    """The pinball loss, which only true percentiles make least."""
    shares, over = np.array(list(PERCENTILES.values()))[:, None], found - percentiles
    return float(np.maximum(shares * over, (shares - 1) * over).mean())
