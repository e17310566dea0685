"""Tables that people send, read into events: a list of events, the records, or a return."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa

from seisgis.cases import buildings, events
from seisgis.cases.events import CORRECTABLE, Entry, Event
from seisgis.engine.arrays import single
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES
from seisgis.inventory.blanks import records_workbook
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read import headings, recognition
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.formats import opening
from seisgis.inventory.read.formats.table import REJECTION, ROW, SHAPE, RawTable
from seisgis.inventory.read.selection import listed
from seisgis.inventory.read.sources import open_sources
from seisgis.inventory.read.values.cells import as_text
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.inventory.read.values.labels import parse_yes_no
from seisgis.schema.columns import CHOSEN_PREFIX, COLUMNS
from seisgis.schema.evidence import FINDINGS, LIFTINGS
from seisgis.settings import ReadOptions
from seisgis.text.csv_output import as_typed
from seisgis.text.typed import fold, vocabulary
from seisgis.wording import LANGUAGES, say

Shape = Literal["events", "export", "records", "return"]

TYPED = ("event", "on", "value", "due", "ref", "by", "note")
# What an export adds, so that it gives the same cases elsewhere.
BOOKKEEPING = ("number", "undone", "entered", "default_due", "same_row")
_KEYS = {"id", "address", "case_number"}
_OF_A_RETURN = {"case_number", "firm", "engineer", "grade"}
_OF_RESULTS = ("basis", "score_low", "risk_class", "provisional_class", "top_percent")
# The value was used, and on the cautious side.
_NO_FAULT = ("values.tag_from_text", "values.tag_not_lifted", "values.score_with_aside")


@dataclass
class Row:
    file: str
    number: int
    id: str | None = None
    address: str | None = None
    events: list[Event] = field(default_factory=list)  # their ids are yet to be found
    is_dated: bool = True
    fault: SeisgisError | None = None
    place: Mapping[str, Any] = field(default_factory=dict)  # as an export describes it


@dataclass
class Sheet:
    shape: Shape
    rows: list[Row]
    notices: list[SeisgisError]


def read(path: Path, work: Path, undated: date) -> Sheet:
    """`undated` is the day of the rows that give none."""
    is_known = recognition.heading_test(ReadOptions())
    tables = opening.visible_tables(
        path, work, lambda cell: is_known(cell) or _ours(cell) is not None
    )
    names = list(dict.fromkeys(name for _, table in tables for name in table.columns))
    personal = [name for name in names if _is_personal(name)]
    notices = [SeisgisError("cases.import.personal", columns=listed(personal))] if personal else []
    if of_events := [(name, table) for name, table in tables if "event" in _columns(table.columns)]:
        rows = [row for name, table in of_events for row in _events(name, table, undated)]
        is_export = all(_is_export(table) for _, table in of_events)
        return Sheet("export" if is_export else "events", rows, notices)
    named = [name for _, t in tables if _columns(t.columns).keys() & _KEYS for name in t.columns]
    if not named:
        raise SeisgisError("cases.import.no_shape", file=path.name, columns=listed(names))
    found = _columns(named)
    if "value" in found and found.keys().isdisjoint((*FINDINGS, "score")):  # else all were notes
        raise SeisgisError("cases.import.no_event", file=path.name, column=found["value"])
    sheet = _findings(path, list(dict.fromkeys(named)), work, undated)
    return replace(sheet, notices=[*notices, *sheet.notices])


def _ours(heading: str) -> str | None:
    spellings = vocabulary("cases")["headings"]
    for name in (*spellings, *BOOKKEEPING):
        if headings.key(heading) in map(headings.key, (name, *spellings.get(name, ()))):
            return str(name)
    return None


def _columns(names: list[str]) -> dict[str, str]:
    """The heading of each column that has a meaning, the register's own before the inventory's."""
    found: dict[str, str] = {}
    for heading in names:
        meaning = headings.meaning(heading)
        theirs = heading if heading in buildings.PLACES.names else meaning and meaning.field
        if name := _ours(heading) or theirs:
            found.setdefault(name, heading)
    return found


def _is_personal(heading: str) -> bool:
    is_ours = _ours(heading) or headings.meaning(heading)
    return not is_ours and bool(
        re.search(vocabulary("cases")["personal"]["pattern"], fold(heading))
    )


def _own(names: list[str], taken: Mapping[str, str]) -> list[str]:
    is_unnamed = re.compile(r"#\d+").fullmatch
    others = (name for name in names if name not in (*taken.values(), SHAPE))
    return [name for name in others if not (_is_personal(name) or is_unnamed(name))]


def _is_export(table: RawTable) -> bool:
    return {"id", *BOOKKEEPING} <= set(table.columns)


def _events(file: str, table: RawTable, undated: date) -> Iterator[Row]:
    is_export, found = _is_export(table), _columns(table.columns)
    wanted = (*TYPED, *buildings.PLACES.names, *BOOKKEEPING * is_export)
    columns = {name: heading for name, heading in found.items() if name in wanted}
    if is_export:  # whatever else is there is the user's own, however it is headed
        columns = {name: name for name in wanted if name in table.columns}
    for name, other in (("id", "case_number"), ("on", "evaluated_on")):
        if name not in columns and other in found and not is_export:
            columns[name] = found[other]
    if not columns.keys() & _KEYS:
        raise SeisgisError("cases.import.no_shape", file=file, columns=listed(table.columns))
    own = _own(table.columns, columns)
    for cells in table.batches([*columns.values(), *own]):
        text = {name: as_typed(as_text(cells[name])) for name in (*columns.values(), *own)}
        given = {name: text[heading] for name, heading in columns.items()}
        if "id" in given and not is_export:
            ids = read_field("id", single(cells[columns["id"]]), Habits())["id"]
            given["id"] = ids.values
        given |= {name: cells[name] for name in (ROW, REJECTION) if name in cells.column_names}
        given |= {CHOSEN_PREFIX + name: text[name] for name in own}
        for row in pa.table(given).to_pylist():
            yield _event_row(file, row, undated, is_export)


def _event_row(file: str, cells: dict[str, Any], undated: date, is_export: bool) -> Row:
    row = Row(file, cells[ROW], events.tidy(cells.get("id")), events.tidy(cells.get("address")))
    typed = {name: events.tidy(cells.get(name)) for name in TYPED}
    if cells.get(REJECTION):
        return replace(row, fault=_fault({"key": cells[REJECTION]}))
    if not any(typed.values()):
        return row
    try:
        on, due = events.day(typed["on"]), events.day(typed["due"])
        event = Event(row.id or row.address or "", typed["event"] or "", on or undated, due=due)
        said: dict[str, Any] = {name: typed[name] for name in ("value", "ref", "by", "note")}
        event = replace(event, **said, fields=_fields(cells))
        row.events, row.is_dated = [events.checked(event)], on is not None
        if is_export:
            row.events, row.place = [_exported(row.events[0], cells)], cells
    except SeisgisError as fault:
        row.events, row.fault = [], fault
    return row


def _exported(event: Event, cells: Mapping[str, str | None]) -> Entry:
    def is_true(name: str) -> bool:
        return parse_yes_no(fold(cells[name] or "")) is True

    event = replace(
        event, default_due=events.day(cells["default_due"]), same_row=is_true("same_row")
    )
    entered = events.tidy(cells["entered"]) or ""
    return Entry(**vars(event), number=0, batch=0, entered=entered, undone=is_true("undone"))


def _fields(cells: Mapping[str, Any]) -> dict[str, str]:
    own = (name for name in cells if name.startswith(CHOSEN_PREFIX) and cells[name])
    return {name.removeprefix(CHOSEN_PREFIX): cells[name] for name in own}


def _findings(path: Path, names: list[str], work: Path, undated: date) -> Sheet:
    """The records or a return, read exactly as a run reads the records."""
    records_workbook.is_ours(path)  # refuses one of a later release
    found = _columns(names)
    is_return = bool(found.keys() & _OF_A_RETURN) and not found.keys() & {"hazard_tag", "status"}
    stand_ins = {"id": "case_number", "official_score": "score", "evaluated_on": "on"}
    chosen = {
        n: found[other] for n, other in stand_ins.items() if other in found and n not in found
    }
    _refuse_estimates(path, names, chosen.get("official_score"))
    if is_return and not (found | chosen).keys() & set(FINDINGS):
        raise SeisgisError("cases.import.no_score", file=path.name, columns=listed(names))
    ours: dict[str, str] = {
        name: found[name] for name in ("ref", "by", "due", "engineer") if name in found
    }
    if "id" in found and "case_number" in found:
        ours.setdefault("ref", found["case_number"])
    if dates := (found | chosen).get("evaluated_on"):
        ours["day"] = dates  # as it was typed, since the inventory's reader keeps part of a bad one
    read = {heading: heading for heading in names if headings.meaning(heading)}
    own = [*ours.values(), *_own(names, read | chosen | ours)]
    options = ReadOptions(column=chosen, publish_columns=own)
    sources = open_sources([path], options, work, role="records")

    rows, notices = [], [_fault(each) for each in sources.problems.to_pylist()]
    for part in sources.parts:
        table, of_values = read_part(part, options)
        table, of_points = add_points(table, part.crs, DEGREES)
        faults: dict[int, SeisgisError] = {}
        for problem in pa.concat_tables([of_values, of_points]).to_pylist():
            if problem["key"] in _NO_FAULT:
                notices.append(located(part.file, problem["row"], _fault(problem)))
            else:
                faults.setdefault(problem["row"], _fault(problem))
        for cells in table.to_pylist():
            cells |= {name: cells.pop(CHOSEN_PREFIX + h, None) for name, h in ours.items()}
            row = Row(part.file, cells["row"], cells.get("id"), cells.get("address"))
            row.is_dated, row.fault = bool(cells.get("evaluated_on")), faults.pop(row.number, None)
            try:
                if is_return and "grade" in found:
                    _check_grade(cells, cells.get(CHOSEN_PREFIX + found["grade"]))
                row.events = _row_as_events(row, cells, undated, is_return)
            except SeisgisError as fault:
                row.fault = row.fault or fault
            rows.append(row)
        rows += [Row(part.file, number, fault=fault) for number, fault in faults.items()]
    return Sheet("return" if is_return else "records", rows, notices)


def _refuse_estimates(path: Path, names: list[str], score: str | None) -> None:
    ours = {*_OF_RESULTS, *(say(f"columns.{c}", lang) for c in _OF_RESULTS for lang in LANGUAGES)}
    if score and not ours.isdisjoint(names):
        raise SeisgisError("cases.import.estimates", file=path.name, column=score)


def _check_grade(cells: Mapping[str, Any], grade: str | None) -> None:
    """A grade that does not fit shows that 100 − R was written for R."""
    score, limits = cells.get("official_score"), vocabulary("cases")["grades"]
    if grade and score is None and not cells.get("detailed_result"):
        raise SeisgisError("cases.import.grade_alone", grade=grade)
    span = next((span for name, span in limits.items() if name in fold(grade or "")), None)
    if span and score is not None and not span[0] < score <= span[1]:
        raise SeisgisError("cases.import.grade_differs", grade=grade, score=score)


def _row_as_events(
    row: Row, cells: Mapping[str, Any], undated: date, is_return: bool
) -> list[Event]:
    tag, status, note = cells.get("hazard_tag"), cells.get("status"), cells.get("note")
    said = [
        ("scored", cells.get("official_score")),
        ("detailed", cells.get("detailed_result")),
        ("tag_lifted" if tag in LIFTINGS else "tagged", tag),
    ]
    said = [(event, str(value)) for event, value in said if value is not None]
    said += [(status, None)] if status and status != "standing" else []
    count = len(said)
    # A return repeats the facts that it was sent out with, and those correct nothing.
    stated = [] if is_return else [n for n in CORRECTABLE if n != "address"]
    if facts := [f"{name}={cells[name]}" for name in stated if cells.get(name) is not None]:
        said.append(("corrected", "; ".join(facts)))
    if not said and (note or status or (_fields(cells) and not is_return)):
        said.append(("note", status))
    dated, by = cells.get("evaluated_on"), cells.get("by") or cells.get("engineer")
    if dated and dated.count("-") < 2:
        raise SeisgisError("cases.not_a_day", text=cells.get("day") or dated)
    on = events.day(dated)
    common = Event(row.id or row.address or "", "", on or undated, ref=cells.get("ref"), by=by)
    made = [
        replace(common, event=event, value=value, same_row=0 < at < count)
        for at, (event, value) in enumerate(said)
    ]
    if made:
        due = events.day(cells.get("due"))
        made[-1] = replace(made[-1], note=note, due=due, fields=_fields(cells))
    return list(map(events.checked, made))


def located(file: str, row: int | None, fault: SeisgisError) -> SeisgisError:
    return SeisgisError("cases.import.row", file=file, row=row, fault=fault)


def _fault(problem: Mapping[str, Any]) -> SeisgisError:
    """One of the inventory's problems, in its own words."""
    column = problem.get("column") or ""
    name = SeisgisError(f"columns.{column}") if column in COLUMNS else column
    values = {"column": column, "value": problem.get("value") or "", "field": name}
    problem_, fix = (SeisgisError(f"{problem['key']}.{p}", **values) for p in ("problem", "fix"))
    return SeisgisError("cases.import.cell", problem=problem_, fix=fix)
