"""From citizens' reports to the buildings that they are about."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, naming, store
from seisgis.engine.arrays import with_columns
from seisgis.schema.quakes import DamageReport
from seisgis.tables.places import townships


class Reported(NamedTuple):
    of_id: dict[str, list[DamageReport]]  # the earliest first
    outside: pa.Table  # `id`, `address` and the area of those that the results lack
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
    ids = {name: [id] for name, id in named.ids.items()}
    shared = [name for name, fault in named.faults.items() if fault.code == "cases.several_at_door"]
    ids |= _all_at_door(run, shared)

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
    return Reported(of_id, _outside(sorted(of_id.keys() - set(present))), unplaced)


def _all_at_door(run: Path, addresses: list[str]) -> dict[str, list[str]]:
    """Where several buildings share a door, a team must look at each."""
    found: dict[str, list[str]] = {}
    if addresses:
        every = buildings.in_results(run, None, ["id", "address", "county", "town"])
        asked = pa.table({"address": addresses})
        rows, at = buildings.at_addresses(*map(buildings.with_doors, (every, asked)))
        for id, position in zip(every["id"].take(rows).to_pylist(), at.tolist(), strict=True):
            found.setdefault(addresses[position], []).append(id)
    return found


def _outside(ids: list[str]) -> pa.Table:
    """An address that no building has is its own id, in the register too."""
    return with_areas(pa.table(dict.fromkeys(("id", "address"), pa.array(ids, pa.string()))))


def with_areas(table: pa.Table) -> pa.Table:
    """With the county and township of each address."""
    if not table.num_rows:
        return table
    towncodes, towns = buildings.with_doors(table)["towncode"], townships()
    areas = towns.take(pc.index_in(towncodes, towns["towncode"].combine_chunks()))
    return with_columns(table, **{name: areas[name] for name in areas.column_names})


def last_day(reports: Sequence[DamageReport], until: date) -> date | None:
    return max((report.on for report in reports if report.on <= until), default=None)
