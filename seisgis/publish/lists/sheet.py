"""A sheet, described once for both workbook formats."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from seisgis.publish import palette

PRINT_SCALE_PERCENT = 65
WIDEST_COLUMN = 56
LONGEST_TEXT = 32_767  # Excel's limit for a cell
FONT = "Microsoft JhengHei"  # on every Windows since Vista; other systems substitute their own

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")


class Style(NamedTuple):
    decimals: int | None = None  # with thousands separated; None leaves a year as it is
    percent: bool = False
    wrap: bool = False
    bold: bool = False
    underline: bool = False
    centred: bool = False
    size_pt: int = 10
    colour: str = palette.INK
    fill: str | None = None


PLAIN = Style()
WRAPPED = Style(wrap=True)
COUNT = Style(decimals=0)
SHARE = Style(percent=True)
LINK = Style(colour=palette.ACCENT, underline=True)
TITLE = Style(bold=True, size_pt=14)
NOTE = Style(colour=palette.MUTED)
WARNING = Style(bold=True, colour=palette.WARM[1])
HEADING = Style(bold=True, wrap=True, centred=True, colour=palette.PAPER, fill=palette.ACCENT)


class Cell(NamedTuple):
    value: str | float | None
    style: Style = PLAIN
    link: str | None = None  # relative to the workbook


BLANK = Cell(None)


@dataclass(frozen=True)
class Sheet:
    """Lines of text, then one table whose headings stay in view and filter it."""

    name: str
    lines: Sequence[Cell]
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    frozen_columns: int = 1

    @property
    def heading_row(self) -> int:
        """Counted from zero."""
        return len(self.lines)

    @cached_property
    def widths(self) -> list[int]:
        """In digits: room for nine in ten of a column's cells, and for its heading in two lines."""
        sample = self.rows[:: len(self.rows) // 200 + 1]
        widest = WIDEST_COLUMN * (2 if len(self.headings) == 2 else 1)
        widths = []
        for column, heading in enumerate(self.headings):
            cells = [row[column] for row in sample]
            filled = sorted(_width(cell) for cell in cells if cell.value is not None) or [0]
            # Text that is too long wraps, but a number would show as ####.
            wraps = all(cell.style.wrap for cell in cells if cell.value is not None)
            needed = filled[len(filled) * 9 // 10 if wraps else -1]
            words = (_width(Cell(word)) for word in heading.split() if word.isascii())
            least = max(_width(Cell(heading)) // 2 + 2, *words, 5)
            widths.append(min(max(needed, least) + 3, widest))
        return widths

    def lines_of_text(self, row: Sequence[Cell]) -> int:
        """About how many lines the row's longest cell wraps to."""
        wrapped = (
            math.ceil(_width(cell) / (width - 2)) + str(cell.value).count("\n")
            for cell, width in zip(row, self.widths, strict=False)
            if cell.style.wrap and cell.value is not None
        )
        return max(wrapped, default=1)

    def all_rows(self) -> Iterator[Sequence[Cell]]:
        yield from ([line] for line in self.lines)
        yield [Cell(heading, HEADING) for heading in self.headings]
        yield from self.rows


def _width(cell: Cell) -> int:
    text = cell.value if isinstance(cell.value, str) else f"{cell.value:,.1f}"
    # A Chinese character takes three bytes, and the room of two digits.
    return (len(text) + len(text.encode())) // 2


def printable(text: str) -> str:
    """The text, with a visible sign in place of each character that XML cannot hold."""
    if text.isprintable() and len(text) <= LONGEST_TEXT:
        return text
    text = text.replace("\r\n", "\n")[:LONGEST_TEXT]
    return _NOT_XML.sub(lambda found: chr(min(0x2400 + ord(found[0]), 0xFFFD)), text)
