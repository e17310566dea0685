"""One order for all buildings: by tier, then falling priority, falling risk, id."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.engine.arrays import Ints, Mask, in_order
from seisgis.engine.partitions import Partition
from seisgis.prioritise.verdict import DETAILED, Known
from seisgis.schema.columns import TOP_PERCENTS

_ORDER = {"tier": "ascending", "priority": "descending", "risk": "descending", "id": "ascending"}


class Tier(IntEnum):
    """The parts of the rank, in order."""

    RED_TAG = 0
    RETROFIT = 1
    TAGGED = 2
    DETAILED = 3
    QUEUE = 4  # an undated building waits for a visit like any other
    MINOR_RETROFIT = 5
    MINOR_DETAILED = 6
    MINOR_QUEUE = 7
    NONE = 8
    UNRANKED = 9


def tiers(action: Ints, known: Known, is_minor: Mask) -> NDArray[np.int8]:
    usual = np.array([Tier.RETROFIT, Tier.DETAILED, Tier.QUEUE, Tier.QUEUE, Tier.NONE])
    minor = np.array([Tier.MINOR_RETROFIT, Tier.MINOR_DETAILED, *[Tier.MINOR_QUEUE] * 2, Tier.NONE])
    return np.select(
        [known.demolished, known.red_tagged, known.tagged & (action == DETAILED), is_minor],
        [Tier.UNRANKED.value, Tier.RED_TAG.value, Tier.TAGGED.value, minor[action]],
        usual[action],
    ).astype(np.int8)


def top_percent(rank: Ints, ranked: int) -> Ints:
    """The least share of the ranked buildings that holds each rank. The first is always in 1 %."""
    last_ranks = -(-np.array(TOP_PERCENTS, np.int64) * ranked // 100)
    return np.array(TOP_PERCENTS, np.int32)[np.searchsorted(last_ranks, rank)]


def first_to_last(partitions: Sequence[Partition]) -> Ints:
    """Positions of the ranked buildings, counted through the partitions."""
    narrow = pa.concat_tables(partition.read(_ORDER) for partition in partitions).combine_chunks()
    # Every other task waits for this sort, which takes half the time on rows nearly in order.
    rough = _roughly_in_order(narrow)
    order = rough[pc.sort_indices(narrow.take(rough), list(_ORDER.items())).to_numpy()]
    return order[: np.count_nonzero(narrow["tier"].to_numpy() != Tier.UNRANKED)]


def _roughly_in_order(narrow: pa.Table) -> Ints:
    """By tier, then by the leading bits of the priority."""
    tier, priority, risk = (narrow[name].to_numpy() for name in ("tier", "priority", "risk"))
    rising = (priority + risk * 1e-20).astype(np.float32).view(np.int32)  # risk settles zeros
    return in_order(tier, -rising)
