"""``priorities.csv``: every ranked building, in rank order.

The buildings are stored by place, and ten million do not fit in memory. So each row group is
first turned into lines of CSV on disk, and the lines are then gathered a range of ranks at a time.
"""

import codecs
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task
from seisgis.publish.row_groups import RowGroups, column_names, read_group
from seisgis.schema.columns import COLUMNS
from seisgis.text.csv_output import csv_bytes

FILE_NAME = "priorities.csv"
RANKS_AT_ONCE = 65_536


def priorities_csv(stored: RowGroups, work: Path) -> Task[None]:
    return Task(_write_priorities_csv, stored.folder, stored.each(_format_csv_lines, work=work))


def _write_priorities_csv(folder: Path, groups: list[Partition]) -> None:
    header = pa.schema(dict.fromkeys(_names(folder), pa.string())).empty_table()
    with (folder / FILE_NAME).open("wb") as sink:
        sink.write(codecs.BOM_UTF8)
        sink.write(csv_bytes(header, header=True))
        for first in range(1, sum(group.rows for group in groups) + 1, RANKS_AT_ONCE):
            sink.write(_gather(groups, first, first + RANKS_AT_ONCE))


def _names(folder: Path) -> list[str]:
    return ["rank", *(name for name in column_names(folder) if name not in ("rank", "geometry"))]


def _format_csv_lines(group: int, *, folder: Path, work: Path) -> Partition:
    names = _names(folder)
    buildings = read_group(folder, group, names)
    text = csv_bytes(pa.table({n: _rounded(n, buildings[n]) for n in names}), header=False)
    lines = pa.table({"rank": buildings["rank"], "line": _split_lines(text, buildings.num_rows)})
    return Partition.create(work, lines.drop_null().sort_by("rank"))


def _rounded(name: str, values: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    decimals = COLUMNS[name].decimals if name in COLUMNS else None
    if decimals is None:
        return values
    rounded = np.round(arrays.single(values).to_numpy(zero_copy_only=False), decimals)
    # Arrow would write a large whole float as 1.2e+10.
    return arrays.nullable(rounded, None if decimals else pa.int64())


def _split_lines(text: pa.Buffer, rows: int) -> pa.LargeBinaryArray:
    characters = np.frombuffer(text, dtype=np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    if len(ends) > rows:  # some lie inside a cell, after an odd number of quotes
        quotes = np.flatnonzero(characters == ord('"'))
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    offsets = pa.py_buffer(np.concatenate([[0], ends + 1]).astype(np.int64))
    return pa.Array.from_buffers(pa.large_binary(), rows, [None, offsets, text])


def _gather(groups: list[Partition], first_rank: int, end_rank: int) -> pa.Buffer:
    pieces = []
    for group in groups:
        lines = group.read()
        start, stop = np.searchsorted(lines["rank"].to_numpy(), [first_rank, end_rank])
        pieces.append(lines.slice(start, stop - start))
    gathered = pa.concat_tables(pieces)
    ordered = arrays.single(gathered["line"]).take(pc.sort_indices(gathered["rank"]))
    return ordered.buffers()[2][: pc.sum(pc.binary_length(ordered)).as_py()]
