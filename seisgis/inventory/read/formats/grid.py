"""A table inside a grid of text cells, with titles above it and totals and notes below."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, mask, single
from seisgis.inventory.read.formats.table import RESERVED, unique_names
from seisgis.text.typed import fold

HEADER_WITHIN_ROWS = 50

_UNIT = re.compile(
    r"[(\[].*[)\]]|m2?|cm|ft|m/s|坪|平方公尺|公尺|公分|層|樓|年|人|度|民國年?|西元年?|[-—]"
)
_TOTAL = (
    r"(?i)^((\p{Han}{0,6}\s*[合總小共]\s*計|總和|平均|(grand |sub-?)?totals?|sum|average)"
    r"[\s\d,:：()（）共筆棟件戶]*|共\s*[\d,]+\s*[筆棟件戶](資料)?)$"
)
_NOTE = (
    r"(?i)^([※*#`]|(備?註|附註|說明|單位|notes?|source|generated|exported|printed|page)[\s\d.:：]"
    r"|資料來源|資料日期|[製填]表|列印|承辦|以下空白|第\s*\d+\s*頁|[-=_]{3,}|\(\d+ rows?\))"
)
# A planner also marks an address with a star, in a list that may have no other column.
_MARKED_ADDRESS = r"^[※*#`][^:：,，。]*[區鄉鎮市][^:：,，。]*[\d０-９]號[^函令]*$"

IsHeading = Callable[[str], bool]


@dataclass(frozen=True)
class Header:
    names: list[str]
    rows_above_data: int
    recognised: int
    lines: list[Sequence[str]]  # as typed; files pasted end to end repeat them


def find_header(rows: Sequence[Sequence[str]], is_heading: IsHeading) -> Header:
    """The row with most known headings, with any second row of headings or units beside it."""
    top = rows[:HEADER_WITHIN_ROWS]
    known = [len({cell for cell in row if cell.strip() and is_heading(cell)}) for row in top]
    filled = [sum(bool(cell.strip()) for cell in row) for row in top]
    # A title such as "縣市" alone on its row is no header of a wider table.
    scores = [
        n if 2 * size >= min(4, max(filled)) else 0 for n, size in zip(known, filled, strict=True)
    ]
    best = scores.index(max(scores)) if any(scores) else filled.index(max(filled))
    lines, end = [top[best]], best + 1
    while end < len(top) and _continues_header(top[end], is_heading):
        lines.append(top[end])
        end += 1
    if best and filled[best - 1] > 1 and known[best - 1] and _has_no_numbers(top[best - 1]):
        is_translation = known[best - 1] >= 2 and filled[best - 1] >= filled[best]
        lines.insert(0 if is_translation else len(lines), top[best - 1])
    names = [_one_heading(cells, is_heading) for cells in zip_longest(*lines, fillvalue="")]
    return Header(unique_names(names), end, known[best], lines)


def _has_no_numbers(row: Sequence[str]) -> bool:
    return not any(re.fullmatch(r"[\d.,/ -]*\d", cell.strip()) for cell in row)


def _continues_header(row: Sequence[str], is_heading: IsHeading) -> bool:
    cells = [cell for cell in row if cell.strip()]
    known = sum(map(is_heading, cells))
    units = sum(bool(_UNIT.fullmatch(fold(cell))) for cell in cells)
    is_all_words = known + units >= len(cells) > 0
    return _has_no_numbers(cells) and (is_all_words or known >= max(2, len(cells) / 5))


def _one_heading(cells: Sequence[str], is_heading: IsHeading) -> str:
    cells = [cell.strip() for cell in cells if cell.strip()]
    if any(cell.startswith("地下") for cell in cells):  # under a merged 樓層數
        return "".join(cells)
    heading = next(
        filter(is_heading, [*cells, "".join(reversed(cells))]), cells[0] if cells else ""
    )
    units = [
        cell.strip("()（）[]") for cell in cells if cell != heading and _UNIT.fullmatch(fold(cell))
    ]
    return f"{heading} ({units[0]})" if units and units[0] not in heading else heading


def without_furniture(table: pa.Table, header: Header) -> pa.Table:
    """Drop blank rows, totals, footnotes and repeats of the header."""
    cells = [single(table[name]) for name in table.column_names if name not in RESERVED]
    first = _first_filled(cells)
    starts = [next((cell.strip() for cell in line if cell.strip()), "") for line in header.lines]
    drop = mask(pc.equal(first, ""))
    for pattern, most_filled in ((_TOTAL, None), (_NOTE, 1)):
        found = mask(pc.match_substring_regex(first, pattern))
        if found.any() and most_filled:
            is_address = mask(pc.match_substring_regex(first, _MARKED_ADDRESS))
            found = found & (_filled_count(cells) <= most_filled) & ~is_address
        drop = drop | found
    if mask(pc.is_in(pc.utf8_ltrim(first, "\ufeff"), pa.array(starts))).any():
        for line in header.lines:
            drop = drop | _repeats(cells, line)
    return table.filter(~drop) if drop.any() else table


def _first_filled(cells: Sequence[pa.Array]) -> pa.Array:
    first = pc.utf8_trim_whitespace(cells[0])
    for column in cells[1:]:
        is_blank = pc.equal(first, "")
        if not pc.any(is_blank).as_py():
            break
        first = pc.if_else(is_blank, pc.utf8_trim_whitespace(column), first)
    return first


def _filled_count(cells: Sequence[pa.Array]) -> np.ndarray:
    return np.sum(
        [mask(pc.not_equal(pc.utf8_trim_whitespace(column), "")) for column in cells], axis=0
    )


def _repeats(cells: Sequence[pa.Array], line: Sequence[str]) -> Mask:
    same = [
        mask(pc.equal(pc.utf8_trim(column, " \ufeff"), heading.strip()))
        for column, heading in zip(cells, line, strict=False)
        if heading.strip()
    ]
    return np.all(same, axis=0)
