"""Gather the rows of a survey workbook into one survey for each building."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.checking import same_id
from seisgis.evaluate.survey.entry import Entry
from seisgis.evaluate.survey.schema import parsing
from seisgis.evaluate.survey.schema.kinds import FAILED_FORMULA, as_text
from seisgis.evaluate.survey.schema.parsing import Fault, fault
from seisgis.evaluate.survey.schema.surveys import newer_version
from seisgis.evaluate.survey.workbook.key_row import is_key_row, key_columns
from seisgis.evaluate.survey.workbook.layout import (
    AXIS,
    DIRECTION,
    ID,
    ROWS,
    SHEETS_SINCE_2,
    STRUCTURE,
    list_path,
)
from seisgis.evaluate.survey.workbook.uncalculated import uncalculated
from seisgis.schema.surveys import Stated
from seisgis.wording import LANGUAGES, subject

_HEADER_ROWS = 20


@dataclass
class _Table:
    name: str
    cells: list[list[Any]]
    key_row: int
    keys: dict[str, int]  # each key's column

    def __post_init__(self) -> None:
        lists = [key.partition(ROWS)[0] for key in self.keys if ROWS in key]
        self.rows = tuple(lists[0].split(".")) if lists else ()
        self.values = {
            key.rpartition(ROWS)[2]: at
            for key, at in self.keys.items()
            if key not in (ID, DIRECTION)
        }

    def records(self) -> Iterator[tuple[int, list[Any], Stated]]:
        """Each filled row's number, cells and values."""
        columns = list(self.values.items())
        for number, row in enumerate(self.cells[self.key_row + 1 :], self.key_row + 2):
            values = {key: row[at] for key, at in columns if row[at] != ""}
            if any(not isinstance(value, str) or value.strip() for value in values.values()):
                yield number, row, values

    def place(self, row: int, key: str) -> SeisgisError:
        at = self.values.get(key, self.keys.get(key))
        if at is None:
            return SeisgisError("survey.at_row", sheet=self.name, row=row, key=key or "-")
        heading = as_text(self.cells[self.key_row - 1][at]) if self.key_row else key
        heading = " ".join(heading.replace("*", "").split())
        cell = xl_rowcol_to_cell(row - 1, at)
        return SeisgisError("survey.at_cell", sheet=self.name, cell=cell, heading=heading)


@dataclass
class _Building(Entry):
    """The same checks serve every format, so their paths are led back to cells here."""

    data: Stated
    tables: list[_Table] = field(default_factory=list)
    own_rows: list[tuple[_Table, int]] = field(default_factory=list)
    list_rows: dict[parsing.Path, tuple[_Table, int]] = field(default_factory=dict)

    def place(self, path: parsing.Path) -> SeisgisError:
        for row_path, key in ((path, ID), ((*path, 0), ID), (path[:-1], path[-1] if path else ID)):
            if found := self.list_rows.get(row_path):
                return found[0].place(found[1], str(key))
        key = ".".join(map(str, path))
        for table, row in self.own_rows:
            if held := [each for each in table.keys if f"{each}.".startswith(f"{key}.")]:
                return table.place(row, held[0])
        rows = tuple(step for step in path if step not in ("directions", *AXIS.labels))
        for table in self.tables:
            if table.rows == rows or (key in table.keys and STRUCTURE not in table.keys):
                axes = "".join(f" ({step})".upper() for step in path if step in AXIS.labels)
                return SeisgisError("survey.at_sheet", sheet=table.name, axis=axes)
        return super().place(path)

    def add_values(self, table: _Table, number: int, values: Stated) -> None:
        self.own_rows.append((table, number))
        for key, value in values.items():
            *blocks, name = key.split(".")
            block = self._block(blocks)
            if name in block:
                self.hold_back(table, number, ID, SeisgisError("survey.repeated_row"))
            block[name] = value

    def add_to_list(self, table: _Table, number: int, row: list[Any], values: Stated) -> None:
        axis = None
        if DIRECTION in table.keys:
            try:
                axis = AXIS.read(row[table.keys[DIRECTION]])
            except SeisgisError:
                self.hold_back(table, number, DIRECTION, SeisgisError("survey.no_direction"))
                return
        *blocks, name = path = list_path(table.rows, axis)
        entries = self._block(blocks).setdefault(name, [])
        self.list_rows[(*path, len(entries))] = table, number
        entries.append(values)

    def hold_back(self, table: _Table, number: int, key: str, error: SeisgisError) -> None:
        """A fault in a row that has no place in the survey."""
        self.list_rows[table.name, number] = table, number
        self.faults.append(Fault((table.name, number, key), error))

    def _block(self, path: list[str]) -> Stated:
        block = self.data
        for step in path:
            block = block.setdefault(step, {})
        return block


def read_workbook(path: Path) -> list[Entry]:
    tables = _tables(path)
    entries: list[Entry] = []
    by_id: dict[str, _Building] = {}
    for table in (each for each in tables if STRUCTURE in each.keys):
        for number, row, values in table.records():
            id = as_text(row[table.keys[ID]])
            building = by_id[same_id(id)] = _Building({ID: id}, number, tables=tables)
            building.add_values(table, number, values)
            if not id:
                building.faults.append(fault(ID, "missing"))
            entries.append(building)
    for table in (each for each in tables if STRUCTURE not in each.keys):
        entries += _attach(table, by_id)
    return entries


def _attach(table: _Table, by_id: dict[str, _Building]) -> list[Entry]:
    """Give each row to its building. Those that name no building come back as faulty entries."""
    strays: dict[str, _Building] = {}
    building = last_cell = None
    runs: list[_Building] = []  # whose rows they are, from the top down
    for number, row, values in table.records():
        cell = row[table.keys[ID]]
        if cell != last_cell:
            id = same_id(as_text(cell))
            if not id and building:  # most likely the same as above, so that one is incomplete
                building.hold_back(table, number, ID, SeisgisError("survey.row_without_id"))
                continue
            building, last_cell = by_id.get(id) or strays.get(id), cell
        if building is None:
            building = strays[id] = _Building({ID: id}, number, is_survey=False)
            building.hold_back(table, number, ID, SeisgisError("survey.stray_row"))
        if not runs or runs[-1] is not building:
            runs.append(building)
        if table.rows:
            building.add_to_list(table, number, row, values)
        else:
            building.add_values(table, number, values)
    if strays:
        _hold_back_owners(table, runs, by_id)
    return list(strays.values())


def _hold_back_owners(table: _Table, runs: list[_Building], by_id: dict[str, _Building]) -> None:
    """A stray row amid one building's rows, or with nearly its id, is most likely that one's."""
    alike = {_loosely(id): building for id, building in by_id.items()}
    for above, stray, below in zip([None, *runs], runs, [*runs[1:], None], strict=False):
        owner = alike.get(_loosely(stray.data[ID])) or (above if above is below else None)
        if not stray.is_survey and owner and owner.is_survey:
            error = SeisgisError("survey.row_may_be_its_own", id=stray.data[ID])
            owner.hold_back(table, stray.number, ID, error)


def _loosely(id: str) -> str:
    """Without case, punctuation or leading zeros, and with O and l read as digits."""
    digits = id.casefold().translate(str.maketrans("oli", "011"))
    return re.sub(r"[\W_]|(?<!\d)0+", "", digits)


def _tables(path: Path) -> list[_Table]:
    tables = []
    with untrusted.open_workbook(path) as workbook:
        failed = uncalculated(path)
        sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
        cells = {name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items()}
        is_format_1 = _versions(cells.values(), path.name) <= {"1"}
        for name, sheet in sheets.items():
            if table := _table(name, cells[name], path.name, is_format_1=is_format_1):
                _mark_failed(table, failed.get(name, []))
                _fill_merged(table, sheet.merged_cell_ranges or [])
                tables.append(table)
    if not any(STRUCTURE in table.keys for table in tables):
        raise SeisgisError("survey.not_our_workbook", file=path.name)
    return tables


def _texts(row: list[Any]) -> list[str]:
    return [cell.strip() if isinstance(cell, str) else "" for cell in row]


def _versions(sheets: Iterable[list[list[Any]]], file: str) -> set[str]:
    """The format versions that a workbook states, unless one is beyond ours."""
    found = set()
    for row in (row for cells in sheets for row in cells[:_HEADER_ROWS]):
        if "format_version" in (texts := _texts(row))[:-1]:
            found.add(version := as_text(row[texts.index("format_version") + 1]))
            if newer := newer_version(version):
                problem = SeisgisError("survey.newer", **newer)
                raise SeisgisError("survey.fault", place=file, problem=problem)
    return found


def _table(name: str, cells: list[list[Any]], file: str, *, is_format_1: bool) -> _Table | None:
    for at, row in enumerate(cells[:_HEADER_ROWS]):
        if is_key_row(texts := _texts(row)):
            headings, place = cells[at - 1] if at else row, f"{file} ({name})"
            keys = key_columns(texts, headings, place, is_format_1=is_format_1)
            return _Table(name, cells, at, keys)
    # Passing over a sheet of members would lower, or raise, a score without a word.
    ours = (
        title
        for lang in LANGUAGES
        for sheet, title in subject("survey_workbook", lang)["sheets"].items()
        if not (is_format_1 and sheet in SHEETS_SINCE_2)
    )
    if name in ours and any(cell != "" for row in cells for cell in row):
        raise SeisgisError("survey.no_key_row", file=file, sheet=name)
    return None


def _mark_failed(table: _Table, failed: list[tuple[int, int]]) -> None:
    for row, column in failed:
        if table.key_row < row < len(table.cells) and column < len(table.cells[row]):
            table.cells[row][column] = FAILED_FORMULA


def _fill_merged(table: _Table, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged down over several rows holds its value for each of them."""
    for (top, left), (bottom, _) in ranges:
        if table.key_row < top < len(table.cells) and left < len(table.cells[top]):
            for row in table.cells[top + 1 : bottom + 1]:
                row[left] = table.cells[top][left]
