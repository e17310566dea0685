"""One order for all buildings: by tier, then falling priority, falling risk, id."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.engine.arrays import Ints, Mask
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


def in_order(partitions: Sequence[Partition]) -> NDArray[np.intp]:
    """Positions of the ranked buildings, counted through the partitions, from first to last."""
    narrow = pa.concat_tables(partition.read(_ORDER) for partition in partitions).combine_chunks()
    # Every other task waits for this sort, which takes half the time on rows nearly in order.
    rough = _roughly_in_order(narrow)
    order = rough[pc.sort_indices(narrow.take(rough), list(_ORDER.items())).to_numpy()]
    return order[: np.count_nonzero(narrow["tier"].to_numpy() != Tier.UNRANKED)]


def _roughly_in_order(narrow: pa.Table) -> NDArray[np.intp]:
    """By one number for each row: its tier, the leading bits of its priority, and its position."""
    tier, priority, risk = (narrow[name].to_numpy() for name in ("tier", "priority", "risk"))
    rising = (priority + risk * 1e-20).astype(np.float32).view(np.uint32)  # risk settles zeros
    keys = (tier.astype(np.uint32) << 28 | ~(rising << 1) >> 4).astype(np.uint64) << 32
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    return keys.astype(np.uint32).astype(np.intp)
