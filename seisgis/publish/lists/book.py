"""What the two workbook formats share. Most cells repeat, so each distinct one is handled once."""

import html
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from zipfile import ZipFile

import numpy as np

from seisgis.publish.lists.sheet import BLANK, HEADING, Cell, Sheet
from seisgis.publish.phrasing import map_link
from seisgis.publish.templating import templates

WIDEST_COLUMN = 56
# Excel's limits
LONGEST_TEXT, LONGEST_LINK = 32_767, 2_079

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_PARTS = templates("lists/parts")


class Book:
    font = "Microsoft JhengHei"  # on every Windows since Vista; other systems substitute their own
    print_scale_percent = 65

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        positions: dict[Cell, int] = defaultdict(count().__next__)
        self.sheets, self._grids = sheets, {}
        for sheet in sheets:
            rows = [[line] + [BLANK] * (len(sheet.headings) - 1) for line in sheet.lines]
            rows += [[Cell(heading, HEADING) for heading in sheet.headings], *map(list, sheet.rows)]
            self._grids[sheet] = np.array([[*map(positions.__getitem__, row)] for row in rows])
        self._cells = cells = list(positions)
        self.styles = {style: n for n, style in enumerate(dict.fromkeys(c.style for c in cells), 1)}
        self._widths = np.array([width_in_digits(cell.value) for cell in cells])
        self._wraps = np.array([cell.style.wrap for cell in cells])
        self._breaks = np.array([str(cell.value).count("\n") for cell in cells])
        self._linked = np.array([0 < len(cell.link or "") <= LONGEST_LINK for cell in cells])
        self._to_map = [at for at in np.flatnonzero(self._linked).tolist() if _opens_map(cells[at])]
        self.widths = {sheet: self._column_widths(sheet) for sheet in sheets}

    def rows_xml(self, cell_xml: Callable[[Cell], str]) -> list[list[str]]:
        """Of each sheet, each row's cells end to end."""
        written = np.array([*map(cell_xml, self._cells)], dtype=object)
        return [[*map("".join, written[grid].tolist())] for grid in self._grids.values()]

    def lines_of_text(self, sheet: Sheet) -> list[int]:
        """About how many lines each row's longest cell wraps to."""
        grid = self._grids[sheet]
        lines = (
            np.ceil(self._widths[grid] / np.subtract(self.widths[sheet], 2)) + self._breaks[grid]
        )
        return lines.max(axis=1, where=self._wraps[grid], initial=1).astype(int).tolist()

    def links(self, sheet: Sheet) -> list[tuple[int, int, str | None]]:
        """The row, column and target of each."""
        grid = self._grids[sheet]
        places = np.argwhere(self._linked[grid]).tolist()
        return [(row, column, self._cells[grid[row, column]].link) for row, column in places]

    def linked_ids(self) -> list[str]:
        """The buildings that link to the map, by how near the top of any sheet they stand."""
        tops = np.full(len(self._cells), np.inf)
        for grid in self._grids.values():
            rows, columns = np.nonzero(self._linked[grid])
            np.minimum.at(tops, grid[rows, columns], rows)
        by_height = sorted(self._to_map, key=tops.tolist().__getitem__)
        return [str(self._cells[at].value) for at in by_height]

    def relink(self, by_id: Mapping[str, str]) -> None:
        for at in self._to_map:
            value, style, link = self._cells[at]
            self._cells[at] = Cell(value, style, by_id.get(str(value), link))

    def _column_widths(self, sheet: Sheet) -> list[int]:
        """In digits: room for nine in ten of a column's cells, and for its heading in two lines."""
        sample = self._grids[sheet][len(sheet.lines) + 1 :: len(sheet.rows) // 200 + 1]
        widest = WIDEST_COLUMN * (2 if len(sheet.headings) == 2 else 1)
        widths = []
        for heading, column in zip(sheet.headings, sample.T, strict=True):
            filled = column[self._widths[column] > 0]
            sizes = sorted(self._widths[filled].tolist()) or [0]
            # Text that is too long wraps, but a number would show as ####.
            needed = sizes[len(sizes) * 9 // 10 if self._wraps[filled].all() else -1]
            words = (len(word) for word in heading.split() if word.isascii())
            widths.append(
                min(max(needed, width_in_digits(heading) // 2 + 2, *words, 5) + 3, widest)
            )
        return widths


def _opens_map(cell: Cell) -> bool:
    return cell.link == map_link(str(cell.value))


def width_in_digits(value: str | float | None) -> int:
    text = "" if value is None else value if isinstance(value, str) else f"{value:,.1f}"
    # A Chinese character takes three bytes, and the room of two digits.
    return (len(text) + len(text.encode())) // 2


def escaped(text: str) -> str:
    """The text as XML, with a visible sign in place of each character that XML cannot hold."""
    if not text.isprintable():
        text = text.replace("\r\n", "\n")
        text = _NOT_XML.sub(lambda found: chr(min(0x2400 + ord(found[0]), 0xFFFD)), text)
    return html.escape(text[:LONGEST_TEXT])


def fill_part(package: ZipFile, name: str, template: str, **values: object) -> None:
    pieces = _PARTS.get_template(template).stream(values)
    pieces.enable_buffering(500)  # a long list is tens of megabytes, not worth holding whole
    with package.open(name, "w") as part:
        pieces.dump(part, "utf-8")
