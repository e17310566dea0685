"""A table inside a grid of text cells, with titles above it and totals and notes below.

Every row that holds anything is a heading, a row of the table, or named in a warning.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, mask, single, stored_bytes, with_columns
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.inventory.read import headings, limits
from seisgis.inventory.read.formats.header import Header, Row
from seisgis.inventory.read.formats.table import REJECTION, ROW, RawTable, Reading, staged
from seisgis.inventory.read.values.cells import matches
from seisgis.schema import problems

_TOTAL = (
    r"(?i)^((\p{Han}{0,6}\s*[合總小共]\s*計|總和|平均|(grand |sub-?)?totals?|sum|average)"
    r"[\s\d,:：()（）共筆棟件戶]*|共\s*[\d,]+\s*[筆棟件戶](資料)?)$"
)
_TOTAL_WORDS = ("合計", "總計", "小計")
_COUNT = r"^(0|[1-9][\d,.]*)\s*[筆棟件戶]?$"
_NOTE = (
    r"(?i)^([※*#`]|(備?註|附註|說明|單位|notes?|source|generated|exported|printed|page)[\s\d.:：]"
    r"|資料來源|資料日期|[製填]表|列印|承辦|以下空白|第\s*\d+\s*頁|[-=_]{3,}|\(\d+ rows?\))"
)
# A planner also marks an address with a star, in a list that may have no other column.
_MARKED_ADDRESS = r"^[※*#`][^:：,，。]*[區鄉鎮市路街][^:：,，。]*[\d０-９]號[^函令]*$"
_DOOR = r"[路街道巷弄段村里鄰][^:：,，。]*[\d０-９]\s*號[^函令]{0,8}$"
_CODE = r"^[^\s:：年]{0,20}\d[A-Za-z]?$"
_COORDINATE = r"^\s*\d{3,7}(\D|$)"
# Not #N/A, by which a lookup says "unknown".
_FORMULA_ERROR = r"^(#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d{3})$"
_LONGEST_QUOTE = 40


def table_of(
    format: str, header: Header, body: Iterable[pa.Table], reading: Reading, file: str, **facts: Any
) -> RawTable:
    """The table under a header, with any of its rows that sorting has put above that."""
    limits.check_table(file, columns=len(header.names))
    sieve = _Sieve(header, reading)
    batches = map(sieve.sifted, chain(sieve.sorted_above(), body))
    table = staged(format, batches, reading.work, file, lacks_header=header.is_missing, **facts)
    return replace(table, problems=problems.combine([table.problems, *sieve.problems]))


def batched(rows: Iterable[Row], header: Header) -> Iterator[pa.Table]:
    """At least one batch."""
    rows = iter(rows)
    while True:
        batch = list(islice(rows, ROWS_PER_PARTITION))
        yield _as_table(batch, header.names)
        if len(batch) < ROWS_PER_PARTITION:
            return


def skipped_line(row: int, text: str) -> pa.Table:
    return problems.one("files.line_skipped", row=row, value=text[:_LONGEST_QUOTE])


def _as_table(rows: Sequence[Row], names: Sequence[str]) -> pa.Table:
    """Short rows are padded. A row with cells to spare has shifted, and cannot be trusted."""
    columns = {
        name: pa.array([cells[i] if i < len(cells) else "" for _, cells in rows], pa.string())
        for i, name in enumerate(names)
    }
    spare = ("".join(cells[len(names) :]).strip() for _, cells in rows)
    reasons = pa.array(["files.too_many_cells" if text else None for text in spare], pa.string())
    numbers = pa.array([number for number, _ in rows], pa.int64())
    return pa.table(columns | {ROW: numbers, REJECTION: reasons})


class _Sieve:
    """Takes titles, totals, notes and repeated headers out of a table, and keeps their warnings."""

    def __init__(self, header: Header, reading: Reading) -> None:
        self.header = header
        self.problems: list[pa.Table] = []
        meanings = {
            name: headings.meaning(name) for name in header.names if reading.is_heading(name)
        }
        # A column that only the user could name may be the id.
        self.fields = {name: found.field if found else "id" for name, found in meanings.items()}

    def sorted_above(self) -> Iterator[pa.Table]:
        """The rows above the header from the first building on. Those before it are titles."""
        above = self.header.above
        rows = _as_table(above, self.header.names)
        cells = self._cells(rows)
        has_id = self._any(rows, _CODE, "id", "sale_id") & (_filled_count(cells) > 1)
        is_building = (has_id | self._has_place(rows)) & ~_is_note(_first_filled(cells))
        start = next((n for n in np.flatnonzero(is_building) if not _counts(above[n][1])), None)
        for number, line in above[:start]:
            text = next((cell.strip() for cell in line if cell.strip()), "")
            if text and not re.fullmatch("sep=.?", text):  # an order to Excel, which hides it
                self.problems.append(skipped_line(number, text))
        if start is not None:
            self.problems.append(problems.one("files.header_sorted", row=self.header.last_row))
            yield rows.slice(start)

    def sifted(self, rows: pa.Table) -> pa.Table:
        rows = self._without_errors(rows)
        cells = self._cells(rows)
        first = _first_filled(cells)
        is_skipped = self._is_total(rows, first) | self._is_header(cells, first)
        if (is_note := _is_note(first)).any():
            is_skipped |= is_note & (_filled_count(cells) == 1)
        is_blank = mask(pc.equal(first, ""))
        if REJECTION in rows.column_names:
            is_blank = is_blank & mask(rows[REJECTION].is_null())
        if is_skipped.any():
            self._report(rows, is_skipped, "files.line_skipped", first)
        is_dropped = is_skipped | is_blank
        return rows.filter(~is_dropped) if is_dropped.any() else rows

    def _cells(self, rows: pa.Table) -> list[pa.Array]:
        return [single(rows[name]) for name in self.header.names]

    def _report(self, rows: pa.Table, where: Mask, key: str, text: pa.Array, **more: Any) -> None:
        quote = pc.utf8_slice_codeunits(text, 0, _LONGEST_QUOTE)
        numbers = pa.table({"row": rows[ROW]})
        self.problems.append(problems.where(numbers, where, key, value=quote, **more))

    def _without_errors(self, rows: pa.Table) -> pa.Table:
        for name in self.fields:
            cells = single(rows[name])
            stored = stored_bytes(cells)
            if b"#" in stored or b"Err:" in stored:
                is_error = matches(cells, _FORMULA_ERROR)
                self._report(rows, is_error, "files.formula_error", cells, column=name)
                rows = with_columns(rows, **{name: pc.if_else(is_error, "", cells)})
        return rows

    def _is_total(self, rows: pa.Table, first: pa.Array) -> Mask:
        """A remark such as 共2棟 reads like one, but a total has no id, address or point."""
        found = matches(first, _TOTAL).copy()
        for name in self.header.names[1:3]:  # a subtotal follows the name of its district
            found |= mask(pc.is_in(rows[name], pa.array(_TOTAL_WORDS)))
        if found.any():
            suspects = rows.filter(found)
            is_building = self._has_place(suspects)
            # After a bare 合計, a number under the ids counts them.
            starts = first.filter(found)
            is_bare = matches(starts, _TOTAL) & ~matches(starts, r"\d")
            for name in self._columns("id", "sale_id", "address", "land_lot"):
                text = pc.utf8_trim_whitespace(suspects[name])
                is_count = matches(text, _COUNT) & (is_bare | ~matches(text, r"^\d+$"))
                is_building |= matches(text, r"[\pL\pN]") & ~matches(text, _TOTAL) & ~is_count
            found[found] = ~is_building
        return found

    def _has_place(self, rows: pa.Table) -> Mask:
        found = self._any(rows, _COORDINATE, "x") | self._any(rows, r"\(|^0[01]\w{40}", "geometry")
        for name in self.header.names:
            found |= matches(rows[name], _DOOR)
        return found

    def _columns(self, *fields: str) -> list[str]:
        return [name for name, field in self.fields.items() if field in fields]

    def _any(self, rows: pa.Table, pattern: str, *fields: str) -> Mask:
        found = np.zeros(rows.num_rows, dtype=bool)
        for name in self._columns(*fields):
            found |= matches(pc.utf8_trim_whitespace(rows[name]), pattern)
        return found

    def _is_header(self, cells: Sequence[pa.Array], first: pa.Array) -> Mask:
        lines = self.header.lines
        starts = [next((cell.strip() for cell in line if cell.strip()), "") for line in lines]
        found = mask(pc.is_in(pc.utf8_ltrim(first, "\ufeff"), pa.array(starts)))
        if found.any():
            return found & np.any([_repeats(cells, line) for line in lines], axis=0)
        return found


def _is_note(first: pa.Array) -> Mask:
    found = matches(first, _NOTE)
    return found & ~matches(first, _MARKED_ADDRESS) if found.any() else found


def _counts(line: Sequence[str]) -> bool:
    """Official forms number their columns."""
    cells = [cell.strip() for cell in line if cell.strip()]
    return cells == [str(number) for number in range(1, len(cells) + 1)]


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
