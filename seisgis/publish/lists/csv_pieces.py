"""Lines of CSV cut into pieces, of which those that repeat are formatted and stored once.

Neighbours share their place, and buildings of one kind their estimate and their verdict. Whole
lines take nearly twice as long to format, and more than twice the disk until they are in order.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, single
from seisgis.publish.row_groups import decoded
from seisgis.text.csv_output import csv_lines

# The last column of each piece. They decide the speed alone, and never the text.
_END_OF_VARIED = {"lat", "fault_km", "people", "benefit"}
_END_OF_REPEATED = {"site_class", "SM1", "status", "provisional_class", "flags"}


def in_pieces(table: pa.Table, rows: Ints) -> dict[str, pa.Array]:
    """Of those rows, in that order."""
    return {
        f"piece {number}": _piece(table.select(names), rows, names[-1] == table.column_names[-1])
        for number, names in enumerate(_cut(table.column_names))
    }


def whole_lines(pieces: pa.Table) -> pa.StringArray:
    return single(pc.binary_join_element_wise(*decoded(pieces).columns, ","))


def _piece(cells: pa.Table, rows: Ints, is_last: bool) -> pa.Array:
    end = "\n" if is_last else ""
    if cells.column_names[-1] in _END_OF_VARIED:
        return csv_lines(cells, end).take(rows)
    kind, examples = _distinct_rows(cells)
    return pa.DictionaryArray.from_arrays(kind[rows], csv_lines(cells.take(examples), end))


def _distinct_rows(table: pa.Table) -> tuple[Ints, Ints]:
    """Each row's position among the distinct rows, and a row that is an example of each."""
    filled = [column for column in table.columns if column.null_count < len(column)]
    keys = filled or table.columns[:1]
    names = [*map(str, range(len(keys)))]
    numbered = pa.table([*keys, np.arange(len(table), dtype=np.int32)], [*names, "row"])
    grouped = numbered.group_by(names, use_threads=False).aggregate([("row", "list")])
    alike = single(grouped["row_list"])
    rows, kind = alike.flatten().to_numpy(), np.empty(len(table), np.int32)
    kind[rows] = alike.value_parent_indices()
    return kind, rows[alike.offsets[:-1]]


def _cut(names: list[str]) -> Iterator[list[str]]:
    start = 0
    for stop, name in enumerate(names, 1):
        if name in _END_OF_VARIED | _END_OF_REPEATED or stop == len(names):
            yield names[start:stop]
            start = stop
