"""Which rows of a grid of text cells are its headings."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from seisgis.inventory.read import headings
from seisgis.inventory.read.formats.table import unique_names
from seisgis.text.typed import fold

USUALLY_WITHIN_ROWS = 50
_SORTED_WITHIN_ROWS = 100_000

_UNIT = re.compile(
    r"[(\[].*[)\]]|m2?|cm|ft|m/s|坪|平方公尺|公尺|公分|層|樓|年|人|度|民國年?|西元年?|[-—]"
)
# A number, a date, a code such as A-17, or a house number.
_VALUE = re.compile(r"^([\d.,/ -]*\d|\w{1,4}[-_]?\d+)$|\d\s*號")

IsHeading = Callable[[str], bool]
Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells


@dataclass(frozen=True)
class Header:
    names: list[str]
    recognised: int
    lines: list[list[str]]  # as typed; files pasted end to end repeat them
    above: list[Row]
    last_row: int
    is_missing: bool  # the best that could be found is a row of values


def find_header(rows: Iterable[Row], is_heading: IsHeading) -> Header:
    """The row with most known headings, with any second row of headings or units beside it."""
    rows = iter(rows)
    top = list(islice(rows, USUALLY_WITHIN_ROWS))
    known = [_known(cells, is_heading) for _, cells in top]
    filled = [_filled(cells) for _, cells in top]
    # A title such as "縣市" alone on its row is no header of a wider table.
    scores = [
        n if 2 * size >= min(4, max(filled)) else 0 for n, size in zip(known, filled, strict=True)
    ]
    best = scores.index(max(scores)) if any(scores) else filled.index(max(filled))
    if known[best] < 2 and _has_values(top[best][1], is_heading):
        # Sorting a sheet with its header moves that to any row.
        for number, cells in islice(rows, _SORTED_WITHIN_ROWS):
            top.append((number, cells))
            if not _has_values(cells, is_heading) and _known(cells, is_heading) >= 2:
                best = len(top) - 1
                break
    return _header_at(best, top, is_heading)


def _header_at(best: int, top: list[Row], is_heading: IsHeading) -> Header:
    main = top[best][1]
    lines, start, end = [main], best, best + 1
    while end < len(top) and _continues_header(top[end][1], is_heading):
        lines.append(top[end][1])
        end += 1
    before = top[best - 1][1] if best else []
    if _filled(before) > 1 and _known(before, is_heading) and not _has_values(before, is_heading):
        is_translation = _known(before, is_heading) >= 2 and _filled(before) >= _filled(main)
        lines.insert(0 if is_translation else len(lines), before)
        start -= 1
    names = [_one_heading(cells, is_heading) for cells in zip_longest(*lines, fillvalue="")]
    known = _known(main, is_heading)
    is_missing = not known and _has_values(main, is_heading)
    return Header(unique_names(names), known, lines, top[:start], top[end - 1][0], is_missing)


def _known(row: Sequence[str], is_heading: IsHeading) -> int:
    return len({cell for cell in row if cell.strip() and is_heading(cell)})


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _has_values(row: Sequence[str], is_heading: IsHeading) -> bool:
    return any(
        _VALUE.search(cell.strip()) and not is_heading(cell) and not _UNIT.fullmatch(fold(cell))
        for cell in row
    )


def _continues_header(row: Sequence[str], is_heading: IsHeading) -> bool:
    cells = [cell for cell in row if cell.strip()]
    known = sum(map(is_heading, cells))
    units = sum(bool(_UNIT.fullmatch(fold(cell))) for cell in cells)
    is_all_words = known + units >= len(cells) > 0
    return not _has_values(cells, is_heading) and (is_all_words or known >= max(2, len(cells) / 5))


def _is_axis(cell: str) -> bool:
    found = headings.meaning(cell)
    return found is not None and found.field in ("x", "y")


def _one_heading(cells: Sequence[str], is_heading: IsHeading) -> str:
    cells = [cell.strip() for cell in cells if cell.strip()]
    if any(cell.startswith("地下") for cell in cells):  # under a merged 樓層數
        return "".join(cells)
    axes = [cell for cell in cells if _is_axis(cell)]  # say more than the 坐標 merged over them
    heading = next(
        filter(is_heading, [*axes, *cells, "".join(reversed(cells))]), cells[0] if cells else ""
    )
    units = [
        cell.strip("()（）[]") for cell in cells if cell != heading and _UNIT.fullmatch(fold(cell))
    ]
    return f"{heading} ({units[0]})" if units and units[0] not in heading else heading
