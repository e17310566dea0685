"""The buildings that documents are asked for, with their facts and cases as they stand now."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis.cases import buildings, naming, outlook, register, store
from seisgis.cases.events import Entry, tidy
from seisgis.cases.naming import MOST_NAMED
from seisgis.errors import SeisgisError
from seisgis.prioritise.programmes import is_public_building
from seisgis.publish.phrasing import Words
from seisgis.runs import provenance
from seisgis.runs.layout import SETTINGS
from seisgis.schema import stored
from seisgis.settings import Settings
from seisgis.text.dates import ROC_OFFSET
from seisgis.text.printable import first_few


@dataclass(frozen=True)
class Case:
    building: dict[str, Any]  # a row of the results, with `is_public`
    events: list[Entry]  # in force, by date
    due: date | None
    has_ended: bool

    @property
    def id(self) -> str:
        return self.building["id"]

    def last(self, *names: str) -> Entry | None:
        return next((entry for entry in reversed(self.events) if entry.event in names), None)


@dataclass
class Chosen:
    run: Path
    settings: Settings
    on: date
    cases: list[Case]
    notices: list[SeisgisError]

    @cached_property
    def words(self) -> Words:
        return Words(self.settings.lang)

    @property
    def day(self) -> str:
        """As offices name their files: 1150302."""
        is_roc = self.settings.lang == "zh-TW"
        return f"{self.on.year - ROC_OFFSET * is_roc}{self.on:%m%d}"

    @property
    def invented(self) -> str:
        """For every document about invented buildings; else empty."""
        return self.words("credits.notice.invented") if self.settings.invented else ""

    def usual_due(self, event: str) -> date | None:
        """The deadline that the settings give an event of this day."""
        days = getattr(self.settings.deadlines, event)
        return self.on + timedelta(days) if days else None

    def mark(self, *more: object) -> str:
        """Tells this choice of buildings from others of the same day."""
        named = "\n".join([*sorted(case.id for case in self.cases), *map(str, more)])
        return hashlib.sha256(named.encode("utf-8")).hexdigest()[:4]

    def warn(self, key: str, cases: Sequence[Case]) -> None:
        if cases:
            ids = first_few([case.id for case in cases], MOST_NAMED)
            self.notices.append(SeisgisError(key, count=len(cases), ids=ids))

    def leave_out(self, key: str, cases: Sequence[Case]) -> None:
        self.warn(key, cases)
        ids = {case.id for case in cases}
        self.cases = [case for case in self.cases if case.id not in ids]
        if not self.cases:
            raise SeisgisError("documents.none_left", reasons=self.notices)

    def or_blank(self, text: str | None, name: str) -> str:
        """What is not known is a blank that nobody can overlook."""
        label = self.words(f"letters.field.{name}")
        return tidy(text) or self.words("documents.blank", name=label)

    def contact(self) -> str:
        agency = self.settings.agency
        who = self.words.place(self.or_blank(agency.name, "agency"), tidy(agency.contact) or "")
        how = [tidy(agency.phone), tidy(agency.email)]
        ways = self.words.listed(filter(None, how)) or self.or_blank(None, "phone")
        return self.words("documents.contact", who=who, how=ways)

    def warn_of_blank_contact(self) -> None:
        agency = self.settings.agency
        if not (tidy(agency.name) and tidy(agency.phone + agency.email)):
            self.notices.append(SeisgisError("documents.no_agency", file=SETTINGS))


def choose(folder: Path, ids: Sequence[str], on: date) -> Chosen:
    """Each building once. An id may be an address, or one that the building used to have."""
    register.require_project(folder)
    if not (run := buildings.newest_run(folder)):
        raise SeisgisError("runs.no_results", folder=folder)
    if not ids:
        raise SeisgisError("documents.no_ids")
    with store.reading(folder) as db:
        named = naming.resolve(db, run, dict.fromkeys(ids))
    unknown = [*named.faults.values()]
    unknown += [SeisgisError("cases.no_such_building", name=id) for id in sorted(named.unlisted)]
    if unknown:
        raise SeisgisError("documents.unknown", count=len(unknown), faults=unknown[:MOST_NAMED])
    wanted = list(dict.fromkeys(named.ids[id] for id in ids))
    _require_records_read(run)
    found = outlook.up_to_date(folder, run, buildings.in_results(run, wanted, None))
    owned = pa.Table.from_pylist(found, pa.schema({"ownership": pa.string(), "use": pa.string()}))
    rows = {
        row["id"]: row | {"is_public": is_public}
        for row, is_public in zip(found, is_public_building(owned), strict=True)
    }
    states = {state["id"]: state for state in register.states(folder, on, wanted).to_pylist()}

    def case(id: str) -> Case:
        state = states.get(id, {"due": None, "is_open": True})
        events = [entry for entry in register.history(folder, id) if not entry.undone]
        return Case(rows.get(id, {"id": id}), events, state["due"], not state["is_open"])

    chosen = Chosen(run, register.settings_of(folder), on, list(map(case, wanted)), [])
    chosen.leave_out("documents.not_in_results", [c for c in chosen.cases if c.id not in rows])
    gone = [case for case in chosen.cases if case.building["status"] == "demolished"]
    chosen.leave_out("documents.demolished", gone)
    return chosen


def _require_records_read(run: Path) -> None:
    """A tag typed into the records since the run would be missing from its letter."""
    if changed := provenance.changed_since(stored.read_manifest(run), "records"):
        raise SeisgisError("documents.records_changed", file=changed[0])
