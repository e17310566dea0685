"""A sheet, described once for both workbook formats."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seisgis.publish import palette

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
    ruled: bool = True
    size_pt: int = 10
    colour: str = palette.INK
    fill: str | None = None


PLAIN = Style()
WRAPPED = Style(wrap=True)
COUNT = Style(decimals=0)
SHARE = Style(percent=True)
LINK = Style(colour=palette.ACCENT, underline=True)
TITLE = Style(bold=True, ruled=False, size_pt=14)
NOTE = Style(colour=palette.MUTED, ruled=False)
WARNING = Style(bold=True, colour=palette.WARM[1], ruled=False)
HEADING = Style(bold=True, wrap=True, centred=True, colour=palette.PAPER, fill=palette.ACCENT)


class Cell(NamedTuple):
    value: str | float | None
    style: Style = PLAIN
    link: str | None = None  # relative to the workbook


class Heading(NamedTuple):
    text: str
    width: float  # in digits; a Chinese character takes two


@dataclass(frozen=True)
class Sheet:
    """Lines of text, then one table whose headings stay in view and filter it."""

    name: str
    lines: Sequence[Cell]
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    frozen_columns: int = 0

    @property
    def heading_row(self) -> int:
        """Counted from zero."""
        return len(self.lines)

    def all_rows(self) -> Iterator[Sequence[Cell]]:
        yield from ([line] for line in self.lines)
        yield [Cell(heading.text, HEADING) for heading in self.headings]
        yield from self.rows


def printable(text: str) -> str:
    """The text, with a visible sign in place of each character that XML cannot hold."""
    if text.isprintable() and len(text) <= LONGEST_TEXT:
        return text
    text = text.replace("\r\n", "\n")[:LONGEST_TEXT]
    return _NOT_XML.sub(lambda found: chr(min(0x2400 + ord(found[0]), 0xFFFD)), text)
