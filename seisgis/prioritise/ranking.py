"""One order for all buildings: by tier, then falling priority, falling risk, id.

Sorting millions of rows on five columns, one of them text, is slow. So one integer that holds the
leading digits of that order is sorted first, and the full comparison settles only its ties.
"""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.engine.partitions import Partition
from seisgis.prioritise.verdict import DETAILED, Known
from seisgis.schema.columns import TOP_PERCENTS

LAST = np.iinfo(np.int64).max  # the key of a building that gets no rank
_VALUE_BITS = 58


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


def tiers(action: Ints, known: Known, is_minor: Mask) -> NDArray[np.int8]:
    usual = np.array([Tier.RETROFIT, Tier.DETAILED, Tier.QUEUE, Tier.QUEUE, Tier.NONE])
    minor = np.array([Tier.MINOR_RETROFIT, Tier.MINOR_DETAILED, *[Tier.MINOR_QUEUE] * 2, Tier.NONE])
    return np.select(
        [known.red_tagged, known.tagged & (action == DETAILED), is_minor],
        [Tier.RED_TAG.value, Tier.TAGGED.value, minor[action]],
        usual[action],
    ).astype(np.int8)


def sort_keys(tier: Ints, priority: Floats, risk: Floats, unranked: Mask) -> NDArray[np.int64]:
    """A smaller key always comes first. Equal keys decide nothing."""
    has_priority = priority > 0
    group = tier.astype(np.int64) << 1 | ~has_priority
    # Floats that are not negative sort as their bits do.
    leading = np.where(has_priority, priority, risk).view(np.int64) >> (63 - _VALUE_BITS)
    return np.where(unranked, LAST, ((group + 1) << _VALUE_BITS) - 1 - leading)


def top_percent(rank: Ints, ranked: int) -> Ints:
    """The least share of the ranked buildings that holds each rank. The first is always in 1 %."""
    last_ranks = -(-np.array(TOP_PERCENTS, np.int64) * ranked // 100)
    return np.array(TOP_PERCENTS, np.int32)[np.searchsorted(last_ranks, rank)]


def in_order(partitions: Sequence[Partition]) -> NDArray[np.intp]:
    """Positions of the ranked buildings, counted through the partitions, from first to last."""
    narrow = pa.concat_tables(
        partition.read(["sort_key", "priority", "risk", "id"]) for partition in partitions
    )
    keys = narrow["sort_key"].to_numpy()
    order = np.argsort(keys)[: np.count_nonzero(keys != LAST)]
    same_as_next = np.diff(keys[order], append=LAST) == 0
    del keys
    tied = np.flatnonzero(same_as_next | np.roll(same_as_next, 1))
    ties = pa.table({name: narrow[name].take(order[tied]) for name in narrow.column_names})
    directions = ("ascending", "descending", "descending", "ascending")
    settled = pc.sort_indices(ties, list(zip(ties.column_names, directions, strict=True)))
    order[tied] = order[tied[settled.to_numpy()]]
    return order
