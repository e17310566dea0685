"""Rows numbered through all the partitions."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Ints, single
from seisgis.engine.partitions import Partition


def first_rows(partitions: Sequence[Partition]) -> list[int]:
    """The number of each partition's first row, and last the number of rows."""
    return np.cumsum([0] + [partition.rows for partition in partitions]).tolist()


def rows_at(
    partitions: Sequence[Partition], rows: Ints, columns: Sequence[str] | None = None
) -> pa.Table:
    """These rows, in the order given."""
    firsts, order = first_rows(partitions), np.argsort(rows)
    wanted = rows[order]
    edges = np.searchsorted(wanted, firsts)
    pieces = [
        partition.take(wanted[start:stop] - first, columns)
        for partition, first, start, stop in zip(partitions, firsts, edges, edges[1:], strict=False)
        if stop > start
    ]
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    joined = pa.concat_tables(pieces, promote_options="permissive")
    return pa.table({name: single(joined[name]).take(back) for name in joined.column_names})
