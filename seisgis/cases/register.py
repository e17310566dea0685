"""What commands and the app do with the register. `folder` is always a results folder."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis import settings_file
from seisgis.cases import backups, buildings, findings, lineage, log, naming, store
from seisgis.cases.events import Entry, Event, checked
from seisgis.cases.log import Log
from seisgis.cases.timeline import Timeline
from seisgis.engine.arrays import single, with_columns
from seisgis.errors import SeisgisError
from seisgis.runs.layout import SETTINGS
from seisgis.schema import evidence, stored
from seisgis.schema.cases import DUE_SOON_DAYS, INSPECTED, LINKS
from seisgis.settings import Deadlines, Settings


class Added(NamedTuple):
    batch: int  # for `undo_batch`
    numbers: range
    notices: list[SeisgisError]  # to be shown, not raised


def add(folder: Path, events: Iterable[Event]) -> Added:
    """Add all the events or none. An id may be an address."""
    require_project(folder)
    given = list(map(checked, events))
    with store.reading(folder) as db:
        run = buildings.newest_run(folder)
        named = naming.resolve(db, run, dict.fromkeys(e.id for e in given))
        found = [placed(db, run, event, named) for event in given]
    found = with_deadlines(found, settings_of(folder).deadlines, named.places)
    with store.writing(folder) as db:
        buildings.remember(db, named.places)
        batch = store.append(db, found, "add")
    notices = [SeisgisError("cases.unlisted", address=id) for id in sorted(named.unlisted)]
    notices += too_early(found, named.places)
    return Added(*batch, notices + backups.keep(folder, refresh=False))


def placed(db: sqlite3.Connection, run: Path | None, event: Event, named: naming.Named) -> Event:
    """The event under the id of its case. Only a tag opens one at an address with no building."""
    if event.id in named.faults:
        raise named.faults[event.id]
    id = named.ids[event.id]
    if id in named.unlisted and event.event != "tagged" and event.value != INSPECTED:
        raise SeisgisError("cases.no_building_there", address=event.id)
    if event.event in LINKS:
        former = str(event.value)
        if not buildings.remembered(db, [former]).num_rows or lineage.read(db).holder(former) == id:
            raise SeisgisError("cases.needs_value.link", text=former)
        if event.event != "split" and buildings.in_results(run, [former], ["id"]).num_rows:
            raise SeisgisError("cases.still_there", id=former)
    return replace(event, id=id)


def too_early(events: Iterable[Event], places: pa.Table) -> list[SeisgisError]:
    """A notice for each result or status that is older than its building."""
    built = dict(zip(places["id"].to_pylist(), places["year_built"].to_pylist(), strict=True))
    return [
        SeisgisError("cases.before_built", id=e.id, year=str(year), event=e.event, on=e.on)
        for e in events
        if e.event in findings.EVIDENCE and e.on.year < (year := built.get(e.id) or 0)
    ]


def with_deadlines(events: Iterable[Event], terms: Deadlines, places: pa.Table) -> list[Event]:
    reports = pc.match_substring(places["programmes"], "mandatory_report")
    must_report = set(places["id"].filter(reports).to_pylist())
    days, years = terms.model_dump(), terms.mandatory_report_years

    def default_due(event: Event) -> date | None:
        if term := days.get(event.event):
            return event.on + timedelta(term)
        recurs = years and event.event in ("scored", "detailed") and event.id in must_report
        return _years_after(event.on, years) if recurs else None

    return [replace(event, default_due=default_due(event)) for event in events]


def _years_after(day: date, years: int) -> date:
    is_leap_day = (day.month, day.day) == (2, 29)
    return day.replace(year=day.year + years, day=day.day - is_leap_day)


def settings_of(folder: Path) -> Settings:
    """The folder's settings file; for a run from Python, which has none, those of that run."""
    if (folder / SETTINGS).is_file():
        return settings_file.load(folder / SETTINGS)
    run = buildings.newest_run(folder)
    return settings_file.of_run(stored.read_manifest(run)["settings"] if run else {})


def require_project(folder: Path) -> None:
    """A mistyped folder must not start a second register, or read as one without cases."""
    if not (store.exists(folder) or store.backups(folder) or buildings.newest_run(folder)):
        raise SeisgisError("runs.no_results", folder=folder)
    if (folder / stored.MANIFEST).is_file():
        raise SeisgisError("cases.is_one_run", folder=folder)


def undo(folder: Path, number: int, *, by: str | None = None) -> Entry:
    """Take one event back. It stays in the history, marked as undone."""
    require_project(folder)
    with store.writing(folder) as db:
        found = store.entries(db, "number = ?", [number]) if 0 < number < lineage.OPEN_END else []
        if not found:
            raise SeisgisError("cases.no_such_number", number=number)
        if found[0].undone:
            raise SeisgisError("cases.undone_already", number=number)
        store.undo(db, [number], "undo", by)
    backups.keep(folder, refresh=False)
    return replace(found[0], undone=True)


def undo_batch(folder: Path, batch: int, *, by: str | None = None) -> list[int]:
    """Take back what one `add` or import added. Returns the numbers that were still in force."""
    require_project(folder)
    with store.writing(folder) as db:
        of_batch = "SELECT number FROM events WHERE batch = ?"
        if not 0 < batch < lineage.OPEN_END or not db.execute(of_batch, [batch]).fetchone():
            raise SeisgisError("cases.no_such_batch", number=batch)
        numbers = [n for (n,) in db.execute(f"{of_batch} AND {store.IS_IN_FORCE}", [batch])]
        store.undo(db, numbers, "undo_batch", by)
    backups.keep(folder, refresh=False)
    return numbers


def identify(folder: Path, name: str) -> str:
    """The id of the building or case that an id, a former id or an address means."""
    require_project(folder)
    with store.reading(folder) as db:
        named = naming.resolve(db, buildings.newest_run(folder), [name := name.strip()])
    if name in named.faults:
        raise named.faults[name]
    if named.unlisted:
        raise SeisgisError("cases.no_such_building", name=name)
    return named.ids[name]


def history(folder: Path, id: str) -> list[Entry]:
    """A building's events by date, with those that it inherited and those that were undone."""
    with store.reading(folder) as db:
        heirs = lineage.read(db)
        found = {
            entry.number: entry
            for thread in heirs.of_building(heirs.holder(id))
            for each in thread
            for entry in store.entries(db, "id = ?", [each.id])
            if each.after < entry.number <= each.until or entry.id == id
        }
    return sorted(found.values(), key=lambda entry: (entry.on, entry.number))


def entries(folder: Path, numbers: range | None = None) -> list[Entry]:
    """All the events as they were entered, or those of one `add`."""
    span = (numbers.start, numbers.stop) if numbers is not None else (0, lineage.OPEN_END)
    with store.reading(folder) as db:
        return store.entries(db, "number >= ? AND number < ?", span)


def revision(folder: Path) -> str | None:
    """A run whose ``run.json`` has another under ``cases`` is behind the register."""
    with store.reading(folder) as db:
        return store.revision(db)


def timeline(folder: Path, ids: Sequence[str] | None = None) -> Timeline:
    """Of all cases, or of at least those named."""
    require_project(folder)
    with store.reading(folder) as db:
        heirs = lineage.read(db)
        sources = ids and {s.id for id in ids for t in heirs.of_building(id) for s in t}
        events = log.read(db, sources)
    return Timeline.of(Log.of(events, heirs), other_evidence(buildings.newest_run(folder)))


def other_evidence(run: Path | None) -> pa.Table | None:
    if run is None or not (run / stored.BEFORE_CASES).is_file():
        return None
    with pq.ParquetFile(run / stored.BEFORE_CASES) as file:
        return findings.with_ids(file.read(["id", evidence.COLUMN]))


def states(folder: Path, on: date | None = None, ids: Sequence[str] | None = None) -> pa.Table:
    """Each case at the end of a day: `id`, `is_open`, `step`, `since`, `due` and `is_declined`."""
    found = timeline(folder, ids).states(on)
    return found if ids is None else found.filter(pc.is_in(found["id"], pa.array(ids, pa.string())))


def described(folder: Path, cases: pa.Table) -> pa.Table:
    """A table with an `id`, with each building's name, address, district and `in_inventory`."""
    with store.reading(folder) as db:
        places = buildings.described(db, buildings.newest_run(folder), single(cases["id"]))
    return with_columns(cases, **dict(zip(places.column_names, places.columns, strict=True)))


def due(folder: Path, on: date | None = None, within_days: int = DUE_SOON_DAYS) -> pa.Table:
    """`described` states that are `overdue` or soon due, the earliest first."""
    on = on or date.today()
    last = on + min(timedelta(within_days), date.max - on)
    soon = states(folder, on).filter(pc.field("due") <= last)
    soon = with_columns(soon, overdue=pc.less(soon["due"], on))
    return described(folder, soon.sort_by([("due", "ascending"), ("id", "ascending")]))
