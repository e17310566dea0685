"""One order for all buildings: by action, tagged first, then falling priority, falling risk, id.

Sorting millions of rows on five columns, one of them text, is slow. So one integer that holds the
leading digits of that order is sorted first, and the full comparison settles only its ties.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.arrays import Floats, Ints, Mask
from seisgis.columns import TOP_PERCENTS
from seisgis.partitions import Partition

LAST = np.iinfo(np.int64).max  # the key of a building that gets no rank
_VALUE_BITS = 58


def sort_keys(
    action: Ints, tagged: Mask, priority: Floats, risk: Floats, unranked: Mask
) -> NDArray[np.int64]:
    """A smaller key always comes first. Equal keys decide nothing."""
    has_priority = priority > 0
    group = action.astype(np.int64) << 2 | ~tagged << 1 | ~has_priority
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
