"""What the samples of a key add up to: the range of the score, and the fact that drives it."""

import numpy as np

from seisgis.engine.arrays import Ints
from seisgis.evaluate.estimate.samples import Samples
from seisgis.methods.ductility import Floats
from seisgis.methods.scoring import CONCERN_OVER, SCORE_LIMITS
from seisgis.schema import columns
from seisgis.tables.priors import SAMPLES

PERCENTILES = {"score_low": 0.1, "score": 0.5, "score_high": 0.9}
# The samples' field that each fact would settle, in the order that breaks ties.
FACTS = {
    "year": "era",
    "storeys": "storeys",
    "structure": "structure",
    "soft_storey": "soft",
    "rooftop": "rooftop",
}
STOREY_BANDS = (2, 3, 4, 6, 11)  # where each band after the first starts
LEAST_USEFUL_SHARE = 0.1

_NEXT_FACT = np.array([columns.NEXT_FACTS.index(fact) for fact in FACTS])
_SURVEY, _NONE = (columns.NEXT_FACTS.index(name) for name in ("survey", "none"))


def percentile(ordered: Floats, share: float) -> Floats:
    """Of samples already sorted along the last axis, interpolated linearly."""
    below, part = divmod(share * (SAMPLES - 1), 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + 1]
    return low + part * (high - low)


def median(values: Floats) -> Floats:
    return percentile(np.sort(values), 0.5)  # NumPy vectorises a sort, but not `np.median`


def of_scores(scores: Floats, samples: Samples) -> dict[str, Floats | Ints]:
    ordered = np.sort(scores)
    spread = {name: percentile(ordered, share) for name, share in PERCENTILES.items()}
    shares = {
        f"over_{limit}": np.bitwise_count(np.packbits(scores > limit, axis=-1)).sum(-1) / SAMPLES
        for limit in SCORE_LIMITS
    }
    is_clear = spread["score_high"] <= CONCERN_OVER
    wanted = _NONE if is_clear.all() else _next_fact(scores, samples)
    return {**spread, **shares, "next_fact": np.where(is_clear, _NONE, wanted)}


def _next_fact(scores: Floats, samples: Samples) -> Ints:
    """The fact whose groups explain the largest share of the scores' variance."""
    deviations = scores - scores.mean(axis=-1, keepdims=True)
    total = np.maximum(np.vecdot(deviations, deviations), np.finfo(float).tiny)
    explained = np.zeros((len(FACTS), *total.shape))
    for between_groups, field in zip(explained, FACTS.values(), strict=True):
        groups = samples[field]
        if (groups == groups[:, :1]).all():
            continue
        if field == "storeys":
            groups = np.digitize(groups, STOREY_BANDS)
        present = np.flatnonzero(np.bincount(groups.ravel()))
        members = (groups == present.reshape(-1, *[1] * scores.ndim)).astype(float)
        sums = np.vecdot(deviations, members)
        between_groups += (sums**2 / members.sum(axis=-1).clip(1)).sum(axis=0)
    # Two facts that split the samples alike must tie, in whatever order they were summed.
    shares = (explained / total).round(9)
    is_useful = shares.max(axis=0) >= LEAST_USEFUL_SHARE
    return np.where(is_useful, _NEXT_FACT[shares.argmax(axis=0)], _SURVEY)
