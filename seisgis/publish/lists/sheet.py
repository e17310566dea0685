"""A sheet, described once for both workbook formats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seisgis.publish import palette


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


@dataclass(frozen=True, eq=False)
class Sheet:
    """Lines of text, then one table whose headings stay in view and filter it."""

    name: str
    lines: Sequence[Cell]
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    frozen_columns: int = 1
