"""``priorities.csv``: every ranked building, in rank order.

The buildings are stored by place, and ten million do not fit in memory. So each row group is
first turned into lines of CSV on disk, and the lines are then gathered a range of ranks at a time.
"""

import codecs
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task
from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.publish.lists.csv_pieces import in_pieces, whole_lines
from seisgis.publish.phrasing import scores_as_shown
from seisgis.publish.row_groups import RowGroup, Stored, footer
from seisgis.schema.columns import COLUMNS
from seisgis.settings import PageOptions
from seisgis.text.csv_output import csv_bytes, end_to_end
from seisgis.wording import say

RANKS_AT_ONCE = 65_536
_SCORES = ("score", "score_low", "score_high", "official_score")
# These go last, since spreadsheets look the others up by position.
_ADDED_SINCE_0_1 = {
    *("p_before_2000", "top_percent", "case_step", "case_due", "city_cost_ntd"),
    *("pgv_cm_s", "p_severe"),
}


def invented_notice(options: PageOptions) -> dict[str, str]:
    """A last column. A line above the headings would break the programs that read the file."""
    return {"invented": say("credits.notice.invented", options.lang)} if options.invented else {}


def priorities_csv(stored: Stored, work: Path, fixed: Mapping[str, str] = {}) -> Task[None]:
    lines = stored.each(_format_csv_lines, work=work, fixed=fixed)
    return Task(_write_priorities_csv, stored.folder, lines, list(fixed))


def _write_priorities_csv(folder: Path, groups: list[Partition], fixed: list[str]) -> None:
    header = pa.schema(dict.fromkeys([*_names(folder), *fixed], pa.string())).empty_table()
    with (folder / "priorities.csv").open("wb") as sink:
        sink.write(codecs.BOM_UTF8 + csv_bytes(header, header=True))
        for first in range(1, sum(group.rows for group in groups) + 1, RANKS_AT_ONCE):
            pieces = pa.concat_tables(_from_rank(group.read(), first) for group in groups)
            lines = whole_lines(pieces.drop_columns("rank"))
            sink.write(end_to_end(lines.take(np.argsort(pieces["rank"].to_numpy()))))


def _names(folder: Path) -> list[str]:
    others = (n for n in footer(folder).schema.names if n not in ("rank", "geometry"))
    return ["rank", *sorted(others, key=_ADDED_SINCE_0_1.__contains__)]


def _format_csv_lines(group: RowGroup, work: Path, fixed: Mapping[str, str]) -> Partition:
    stored = group.select(_names(group.folder))
    buildings = pa.table(
        {name: _rounded(name, stored[name]) for name in stored.column_names}
        | {name: pa.repeat(text, len(stored)) for name, text in fixed.items()}
    )
    rank = buildings["rank"]
    order = np.argsort(rank.to_numpy())[: len(rank) - rank.null_count]  # the unranked come last
    return Partition.create(
        work, pa.table({"rank": rank.take(order)} | in_pieces(buildings, order))
    )


def _rounded(name: str, values: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    decimals = COLUMNS[name].decimals if name in COLUMNS else None
    if decimals is None:
        return values
    exact = arrays.single(values).to_numpy(zero_copy_only=False)
    rounded = np.round(exact, decimals)
    if name in _SCORES:
        on_a_limit = np.isin(rounded, SCORE_LIMITS)
        rounded[on_a_limit] = scores_as_shown(exact[on_a_limit])
    # Arrow would write a large whole float as 1.2e+10.
    return arrays.nullable(rounded, None if decimals else pa.int64())


def _from_rank(lines: pa.Table, first: int) -> pa.Table:
    start, stop = np.searchsorted(lines["rank"].to_numpy(), [first, first + RANKS_AT_ONCE])
    return lines[start:stop]
