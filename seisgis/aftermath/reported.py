"""From citizens' reports to the buildings that they are about."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, naming, store
from seisgis.engine.arrays import with_columns
from seisgis.schema.quakes import DamageReport
from seisgis.tables.places import townships

_PLACE = ["id", "name", "address", "county", "town", "lon", "lat"]


class Reported(NamedTuple):
    of_id: dict[str, list[DamageReport]]  # the earliest first
    outside: pa.Table  # the places of those that the results lack
    unplaced: list[DamageReport]


def merged(kept: Iterable[DamageReport], given: Iterable[DamageReport]) -> tuple[DamageReport, ...]:
    """A file may repeat yesterday's rows, and each report keeps the day it was first heard.

    The same words under another date of their own are a new report, as after an aftershock.
    """
    every = [(report, True) for report in kept] + [(report, report.is_dated) for report in given]
    heard: dict[tuple[str, str, str], dict[date, DamageReport]] = {}
    for report, counts in sorted(every, key=lambda each: each[0].on):
        days = heard.setdefault((report.id, report.address, report.note), {})
        if counts or not days:
            days.setdefault(report.on, report)
    return tuple(report for days in heard.values() for report in days.values())


def find(folder: Path, run: Path, reports: Sequence[DamageReport]) -> Reported:
    """The address decides before the id, which may be the call centre's own serial number."""
    names = dict.fromkeys(name for r in reports for name in (r.address, r.id) if name)
    with store.reading(folder) as db:
        named = naming.resolve(db, run, names)
    # Where several buildings share a door, a team must look at each.
    ids = {name: [id] for name, id in named.ids.items()} | named.at_one_door

    of_id, unplaced = dict[str, list[DamageReport]](), []
    for report in sorted(reports, key=lambda report: report.on):
        by_door, by_id = ids.get(report.address, []), ids.get(report.id, [])
        is_unlisted = bool(named.unlisted.intersection(by_door))
        trusts_id = by_id and (
            set(by_id) <= set(by_door) or (is_unlisted and not report.id.isdigit())
        )
        found = by_id if trusts_id else by_door or by_id
        for id in found:
            of_id.setdefault(id, []).append(report)
        if not found:
            unplaced.append(report)
    present = set(buildings.in_results(run, list(of_id), ["id"])["id"].to_pylist()) if of_id else ()
    return Reported(of_id, outside(folder, of_id.keys() - set(present)), unplaced)


def outside(folder: Path, ids: Collection[str]) -> pa.Table:
    """Those that the results lack, as the register last saw them, each with its township."""
    with store.reading(folder) as db:
        kept = buildings.remembered(db, ids).select(_PLACE)
    # An address that no building has is its own id, in the register too.
    new = [{"id": id, "address": id} for id in set(ids) - set(kept["id"].to_pylist())]
    places = pa.concat_tables([kept, pa.Table.from_pylist(new, kept.schema)]).sort_by("id")
    if not places.num_rows:
        return places
    towncodes, towns = buildings.with_doors(places)["towncode"], townships()
    areas = towns.take(pc.index_in(towncodes, towns["towncode"].combine_chunks()))
    return with_columns(places, **{name: areas[name] for name in areas.column_names})


def last_day(reports: Sequence[DamageReport], until: date) -> date | None:
    return max((report.on for report in reports if report.on <= until), default=None)
