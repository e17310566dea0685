"""What the register says of the inspections since an earthquake, and the totals of each day."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.aftermath.reported import last_day
from seisgis.cases import lineage, store
from seisgis.schema.cases import INSPECTED
from seisgis.schema.evidence import WORST_TAG_FIRST
from seisgis.schema.quakes import DamageReport, Day
from seisgis.wording import LANGUAGES, say

RED, YELLOW, NO_TAG, GONE = "紅單", "黃單", INSPECTED, "demolished"
Reports = Mapping[str, Sequence[DamageReport]]


class Visit(NamedTuple):
    on: date
    result: str  # RED, YELLOW, NO_TAG, or GONE if it was demolished with no tag


Visits = dict[str, list[Visit]]  # by id, the earliest first


def visits(folder: Path, since: date, other_quakes: Collection[str]) -> Visits:
    """Every tag or inspection from that day on, unless it came on another earthquake's sheet."""
    where = """"on" >= ? AND (event IN ('tagged', 'tag_lifted', 'demolished') OR value = ?)"""
    with store.reading(folder) as db:
        entries, heirs = store.entries(db, where, [str(since), INSPECTED]), lineage.read(db)
    headings = [say("quake.returned.earthquake", lang) for lang in LANGUAGES]
    found: Visits = {}
    tagged_on: dict[str, date] = {}
    for entry in sorted(entries, key=lambda entry: entry.on):
        if entry.undone or any(entry.fields.get(name) in other_quakes for name in headings):
            continue
        id = heirs.holder(entry.id)
        standing = found[id][-1].result if id in found else NO_TAG
        # An earlier tag may be lifted at a desk, and one of that very day still stands.
        if entry.event == "tag_lifted" and (
            standing not in (RED, YELLOW) or tagged_on[id] == entry.on
        ):
            continue
        if entry.event == "tagged" and entry.value in (RED, YELLOW):
            tagged_on[id] = entry.on
        if (result := _after(standing, entry.event, entry.value)) is not None:
            found.setdefault(id, []).append(Visit(entry.on, result))
    return found


def _after(standing: str, event: str, value: str | None) -> str | None:
    """A tag stands until it is lifted, as it does in the yearly list. None if this is no visit."""
    if event == "tagged":
        return (RED if standing == RED else value) if value in (RED, YELLOW) else None
    if event == "tag_lifted":
        return None if value in WORST_TAG_FIRST and value != standing else NO_TAG
    return GONE if (event, standing) == ("demolished", NO_TAG) else standing


def done(seen: Visits, reports: Reports, until: date = date.max) -> dict[str, str]:
    """The result for each building that has been seen, and not reported again on a later day."""
    return {
        id: visit.result
        for id, visit in _latest(seen, until).items()
        if visit.on >= (last_day(reports.get(id, ()), until) or date.min)
    }


def _latest(seen: Visits, until: date) -> dict[str, Visit]:
    return {id: visit for id, each in seen.items() for visit in each if visit.on <= until}


def daily(since: date, seen: Visits, reports: Reports, ranked: pa.ChunkedArray) -> list[Day]:
    """A row for each day on which anything happened, and for today.

    `ranked` are the ids that are in the queue for a reason other than a report.
    """
    touched = pa.array([*seen, *reports], pa.string())
    known = set(ranked.filter(pc.is_in(ranked, touched)).to_pylist())
    dated = [*(v.on for each in seen.values() for v in each)]
    dated += [report.on for each in reports.values() for report in each]
    days = []
    for day in sorted({since, max(since, date.today()), *dated}):
        heard = {id for id, each in reports.items() if last_day(each, day)}
        results = [visit.result for visit in _latest(seen, day).values() if visit.result != GONE]
        waiting = len(ranked) - len(known) + len((heard | known) - done(seen, reports, day).keys())
        days.append(
            Day(day, len(heard), len(results), results.count(RED), results.count(YELLOW), waiting)
        )
    return days
