"""A table into the register: all of it or nothing, and nothing that is there already."""

import sqlite3
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import backups, buildings, findings, lineage, naming, register, sheets, store
from seisgis.cases.events import Entry, Event
from seisgis.cases.sheets import Row, Shape
from seisgis.engine.arrays import is_known
from seisgis.errors import SeisgisError
from seisgis.prioritise import standing
from seisgis.schema import stored
from seisgis.schema.cases import LINKS
from seisgis.text.saving import scratch_folder

MOST_QUOTED = 30


@dataclass(frozen=True)
class Plan:
    """What importing a file will do, or has done."""

    shape: Shape
    rows: int
    events: list[Event]  # to be added
    known: int  # events that the register has already
    blank: int  # rows that say nothing yet
    undated: int  # events that took the day of the import
    bad: list[SeisgisError]  # one for each row, naming it and its fix
    notices: list[SeisgisError]
    batch: int | None = None  # once they are added, for `register.undo_batch`

    def refusal(self) -> SeisgisError:
        return SeisgisError(
            "cases.import.refused", count=len(self.bad), rows=self.bad[:MOST_QUOTED]
        )


def import_file(
    folder: Path,
    file: Path,
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    on: date | None = None,
    by: str | None = None,
) -> Plan:
    """`on` and `by` stand in where a row gives none. A dry run only lists the bad rows."""
    if (folder / stored.MANIFEST).is_file():
        raise SeisgisError("cases.is_one_run", folder=folder)
    with scratch_folder() as work:
        sheet = sheets.read(file, work, on or date.today())
    with store.reading(folder) as db:
        run = buildings.newest_run(folder)
        places = _find_buildings(db, run, sheet)
        if on is None:
            _doubt_undated_clearances(db, sheet.rows, _found_wanting(run))
        plan = _plan(db, sheet)
        sheet.notices += register.too_early(plan.events, places)[:MOST_QUOTED]  # the plan's too
    if dry_run:
        return plan
    if plan.bad and not skip_bad:
        raise plan.refusal()
    if not plan.events:
        return plan
    terms = register.settings_of(folder).deadlines
    with store.writing(folder) as db:
        plan = _plan(db, sheet)  # another may have imported it meanwhile
        events = plan.events
        if sheet.shape != "export":
            signed = (replace(event, by=event.by or by) for event in events)
            events = register.with_deadlines(signed, terms, places)
        if not events:
            return plan
        used = pa.array({id for e in events for id in (e.id, e.value)}, pa.string())
        buildings.remember(db, places.filter(pc.is_in(places["id"], used)))
        batch = store.append(db, events, "import")
        pairs = zip(batch.numbers, events, strict=True)
        store.undo(db, [n for n, e in pairs if isinstance(e, Entry) and e.undone], "undo", by)
    notices = plan.notices + backups.keep(folder, refresh=True)
    return replace(plan, batch=batch.batch, notices=notices)


def _find_buildings(db: sqlite3.Connection, run: Path | None, sheet: sheets.Sheet) -> pa.Table:
    """Give each row's events the id of their case, or the row its fault. Returns the places."""
    rows = [row for row in sheet.rows if row.events and not row.fault]
    if sheet.shape == "export":  # its cases may have outlived their buildings
        return _as_exported(rows)
    by_id = naming.resolve(db, run, {row.id: None for row in rows if row.id})
    shown = dict(zip(*by_id.places.select(["id", "address"]).to_pydict().values(), strict=True))
    asked = {r.address for r in rows if r.address != shown.get(by_id.ids.get(r.id or ""))}
    by_door = naming.resolve(db, run, sorted(filter(None, asked)))
    named = naming.Named(
        by_door.ids | by_id.ids,
        by_door.faults | by_id.faults,
        by_door.unlisted | by_id.unlisted,
        pa.concat_tables(map(buildings.as_places, (by_id.places, by_door.places))),
        by_door.at_one_door | by_id.at_one_door,
    )
    tagged = {named.ids.get(r.id or r.address or "") for r in rows if _has(r, "tagged")}
    is_unchecked = run is None and not store.revision(db)
    if is_unchecked:
        sheet.notices.append(SeisgisError("cases.import.unchecked"))
        unknown = [{"id": r.id, "address": r.address} for r in rows if r.id in named.faults]
        places = pa.concat_tables([named.places, pa.Table.from_pylist(unknown, buildings.PLACES)])
        ids = named.ids | {id: id for id in by_id.faults}
        named = named._replace(ids=ids, faults=by_door.faults, unlisted=set(), places=places)
    sheet.notices += [
        SeisgisError("cases.unlisted", address=id) for id in sorted(named.unlisted & tagged)
    ]
    allowed = named._replace(unlisted=named.unlisted - tagged)
    for row in rows:
        try:
            name = _name_of(row, named, sheet)
            row.events = [
                register.placed(db, run, replace(e, id=name), allowed) for e in row.events
            ]
        except SeisgisError as fault:
            row.fault = fault
    return named.places


def _has(row: Row, event: str) -> bool:
    return any(each.event == event for each in row.events)


def _name_of(row: Row, named: naming.Named, sheet: sheets.Sheet) -> str:
    """The id decides, unless the address shows it to be a slip."""
    of_id, of_address = named.ids.get(row.id or ""), named.ids.get(row.address or "")
    is_listed = of_address is not None and of_address not in named.unlisted
    if of_id and is_listed and of_id != of_address:
        raise SeisgisError(
            "cases.import.another_s", id=row.id, address=row.address, other=of_address
        )
    if of_id and of_address and not is_listed and sheet.shape == "records":
        moved = Event(of_id, "corrected", row.events[0].on, f"address={row.address}")
        row.events = [*row.events, moved]
    if row.id and not of_id and is_listed:  # such as an association's own number for the case
        row.events = [replace(event, ref=event.ref or row.id) for event in row.events]
        return str(row.address)
    return str(row.id or row.address)


def _as_exported(rows: list[Row]) -> pa.Table:
    def described(id: str, cells: Any) -> dict[str, object]:
        place: dict[str, Any] = {name: cells.get(name) or None for name in buildings.PLACES.names}
        for name, kind in (("lon", float), ("lat", float), ("year_built", int)):
            text, place[name] = place[name], None
            with suppress(TypeError, ValueError):
                place[name] = kind(text)
        return place | {"id": id}

    cells = {row.events[0].id: row.place for row in rows}
    return pa.Table.from_pylist([described(*each) for each in cells.items()], buildings.PLACES)


@lru_cache(maxsize=1 << 14)
def _is_adverse(event: str, value: str | None) -> bool:
    if event not in findings.EVIDENCE:
        return False
    said = findings.stated_by(pa.array([event]), pa.array([value], pa.string()))
    return bool(standing.is_adverse(said)[0])


def _found_wanting(run: Path | None) -> set[str]:
    """The buildings against which another file has a dated finding."""
    if (found := register.other_evidence(run)) is None:
        return set()
    is_adverse = is_known(found, "evaluated_on") & standing.is_adverse(found)
    return set(found["id"].filter(is_adverse).to_pylist())


def _doubt_undated_clearances(db: sqlite3.Connection, rows: list[Row], wanting: set[str]) -> None:
    """Dated today, an old pass or retrofit would answer whatever was found after it."""
    clearing = ("scored", "detailed", "tag_lifted", "retrofitted", "demolished")
    against: dict[str, set[int]] = {}
    for at, row in enumerate(rows):
        for event in (e for e in row.events if _is_adverse(e.event, e.value)):
            against.setdefault(event.id, set()).add(at)
    for at, row in enumerate(rows):
        clears = [
            e for e in row.events if e.event in clearing and not _is_adverse(e.event, e.value)
        ]
        if row.is_dated or row.fault or not clears:
            continue
        query = f"SELECT event, value FROM events WHERE id = ? AND {store.IS_IN_FORCE}"
        held = set(db.execute(query, [clears[0].id]))
        is_new = any((event.event, event.value) not in held for event in clears)
        held -= {(event.event, event.value) for event in row.events}
        is_contested = against.get(clears[0].id, set()) - {at} or any(_is_adverse(*e) for e in held)
        if is_new and (is_contested or clears[0].id in wanting):
            row.fault = SeisgisError("cases.import.needs_date")


def _plan(db: sqlite3.Connection, sheet: sheets.Sheet) -> Plan:
    heirs, is_export = lineage.read(db), sheet.shape == "export"

    def what(id: str, event: str, value: str | None, ref: str | None, note: str | None) -> Any:
        holder = id if event in LINKS else heirs.holder(id)
        return holder, event, value, ref, event == "note" and note

    # An event that was undone by itself stays out. A whole import that was undone may be mended
    # and imported again.
    query = """SELECT id, event, value, ref, note, "on", due FROM events WHERE ? OR number NOT IN
        (SELECT number FROM undoings JOIN batches USING (batch) WHERE origin = 'undo_batch')"""
    held = Counter((what(*row[:5]), *row[5:]) for row in db.execute(query, [is_export]))
    on_any_day = {key[0] for key in held}
    new: list[Event] = []
    known = undated = 0
    for row in (row for row in sheet.rows if not row.fault):
        follows = False
        for event in row.events:
            said = what(event.id, event.event, event.value, event.ref, event.note)
            key = (said, str(event.on), event.due and str(event.due))
            if is_held := held[key] > 0 or (not row.is_dated and said in on_any_day):
                known += 1
            else:
                same_row = event.same_row and (follows or (is_export and bool(new)))
                new.append(event if same_row == event.same_row else replace(event, same_row=False))
                undated += not row.is_dated
            # In an export, two events that are alike were both entered. Elsewhere it is a slip.
            held[key] = held[key] - is_held if is_export else 1
            follows = not is_held
    faulty = sorted((r for r in sheet.rows if r.fault), key=lambda row: (row.file, row.number))
    bad = [sheets.located(row.file, row.number, row.fault) for row in faulty if row.fault]
    blank = sum(not (row.events or row.fault) for row in sheet.rows)
    return Plan(sheet.shape, len(sheet.rows), new, known, blank, undated, bad, sheet.notices)
