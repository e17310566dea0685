"""The register in a run: each building gets its evidence, corrections and step."""

import sqlite3
import uuid
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.cases import backups, buildings, findings, following, lineage, log, progress, store
from seisgis.cases.events import CORRECTABLE, Event
from seisgis.cases.lineage import Link
from seisgis.cases.log import Log
from seisgis.cases.timeline import Timeline
from seisgis.engine.arrays import (
    Ints,
    codes,
    in_order,
    is_known,
    labelled,
    mask,
    single,
    texts,
    with_columns,
)
from seisgis.engine.flow import Dealt, Flow, Report
from seisgis.engine.partitions import Partition, first_rows
from seisgis.engine.tasks import Task
from seisgis.errors import SeisgisError
from seisgis.inventory.join import facts, records
from seisgis.inventory.place.addresses.address_file import Locate
from seisgis.schema import evidence, flags, problems, stored
from seisgis.schema.cases import STEPS
from seisgis.schema.columns import CHOSEN_PREFIX
from seisgis.schema.findings import CaseLink, Manifest
from seisgis.schema.flags import Flag

MOST_UNMATCHED_IN_FINDINGS = 100


class _Read(NamedTuple):
    log: Log  # with the published fields, and put in order while the city is being prepared
    links: list[Link]


class _Rows(NamedTuple):
    table: pa.Table
    building: Ints


class _Share(NamedTuple):
    evidence: _Rows
    corrections: _Rows
    columns: _Rows


def revision(folder: Path) -> str | None:
    if not store.exists(folder):
        return None
    with store.reading(folder) as db:
        return store.revision(db)


def own_columns(folder: Path, wanted: Sequence[str]) -> list[str]:
    """Those of the columns to be published that the events have."""
    if not (wanted and store.exists(folder)):
        return []
    with store.reading(folder) as db:
        return [name for name in wanted if log.has_field(db, name)]


def apply_cases(
    flow: Flow,
    heirs: Task[pa.Table],
    folder: Path,
    previous: Path | None,
    published: list[str],
    today: date,
    crs: str,
    relocate: Task[Locate],
) -> Flow:
    if not store.exists(folder):
        return flow
    read = Task(_read_register, folder, published)
    dealt = flow.together(_share_cases, read, heirs, folder, previous, today, crs)
    return flow.deal(dealt, _apply_cases, crs=crs, relocate=relocate)


def _read_register(folder: Path, published: list[str]) -> _Read:
    with store.reading(folder) as db:
        events = log.read(db)
        own = {CHOSEN_PREFIX + name: log.field(db, name, events["number"]) for name in published}
        links = lineage.links(db)
        heirs = lineage.of(db, links)
    return _Read(Log.of(with_columns(events, **own), heirs), links)


def _share_cases(
    partitions: list[Partition],
    read: _Read,
    heirs: pa.Table,
    folder: Path,
    previous: Path | None,
    today: date,
    crs: str,
) -> Dealt:
    ids = pa.chunked_array([texts(partition.read(["id"]), "id") for partition in partitions])
    city = following.City(partitions, ids, crs, previous, heirs)
    with store.reading(folder) as db:
        followed = _follow(db, read, city)
        found, building = followed.log, followed.building
        timeline = Timeline.of(found, _other_evidence(partitions))
        states = timeline.states()
        holder = found.holders_of(states["id"])
        lost = states.filter((building[holder] < 0) & mask(states["is_open"]))
        places = buildings.described(db, None, single(lost["id"]))

    everything = (
        findings.evidence_of(found),
        findings.corrections_of(found),
        _columns(found, states, holder),
    )
    starts = first_rows(partitions)
    dealt = (_by_partition(table, building[of_row], starts) for table, of_row in everything)
    shares = list(map(_Share, *dealt))
    unmatched = with_columns(places.select(["id", "address", "town"]), step=lost["step"])
    summary = progress.summary(timeline, states, today)
    summary["unmatched"] = unmatched.slice(0, MOST_UNMATCHED_IN_FINDINGS).to_pylist()
    summary["unmatched_count"] = unmatched.num_rows
    summary["linked"], summary["unlinked"] = followed.linked, followed.unlinked
    return Dealt(shares, Report({"cases": summary}, _warnings(found, unmatched, followed.linked)))


class _Followed(NamedTuple):
    log: Log
    building: Ints  # of each holder, or -1
    linked: list[CaseLink]
    unlinked: list[int]


def _follow(db: sqlite3.Connection, read: _Read, city: following.City) -> _Followed:
    """New links count at once. `finish` writes them, so that a run that fails leaves none."""
    events = read.log.events
    unlinked, new = following.returns(read.links, lineage.of(db, read.links), events, city)
    kept = [link for link in read.links if link.number not in unlinked]

    def as_now() -> tuple[Log, Ints]:
        found = read.log
        if new or unlinked:
            numbered = (Link(lineage.UNWRITTEN + n, **link) for n, link in enumerate(new))
            found = Log.of(events, lineage.of(db, [*kept, *numbered]))
        holder = found.holders_of(city.ids)
        building = np.full(len(found.holders), -1)
        building[holder[holder >= 0]] = np.flatnonzero(holder >= 0)
        return found, building

    found, building = as_now()
    count, has_events = len(new), np.bincount(found.holder, minlength=len(building)) > 0
    lost = found.holders.filter(has_events & (building < 0))
    new += following.by_decision(lost, city)
    settled = pa.array([link["former"] for link in new], pa.string())
    holders = found.holders.filter(has_events & ~mask(pc.is_in(found.holders, settled)))
    new += following.by_succession(holders, kept, events, city)
    formers = pa.array([link["former"] for link in new], pa.string())
    if len(lost := lost.filter(pc.invert(pc.is_in(lost, formers)))):
        new += following.by_place(db, lost, events, city)
    if len(new) > count:
        found, building = as_now()
    return _Followed(found, building, new, unlinked)


def _other_evidence(partitions: list[Partition]) -> pa.Table:
    return pa.concat_tables(
        findings.with_ids(partition.read(["id", evidence.COLUMN])) for partition in partitions
    )


def _columns(found: Log, states: pa.Table, holder: Ints) -> tuple[pa.Table, Ints]:
    """A row for each holder. `holder` is that of each state."""
    at = _positions(holder, len(found.holders))
    due = single(states["due"]).dictionary_encode()
    columns = {
        "case_step": labelled(codes(states, "step", STEPS), STEPS).take(at),
        "case_due": due.dictionary.cast(pa.string()).take(due.indices.take(at)),
        "is_declined": states["is_declined"].take(at),
    }
    for name in (name for name in found.events.column_names if name.startswith(CHOSEN_PREFIX)):
        columns[name] = found.latest(name)
    return pa.table(columns), np.arange(len(found.holders))


def _positions(chosen: Ints, count: int) -> pa.Array:
    """Where each of `count` rows is among the chosen; null for the rest."""
    at = np.full(count, -1, np.int32)
    at[chosen] = np.arange(len(chosen))
    return pa.array(at, mask=at < 0)


def _by_partition(table: pa.Table, building: Ints, starts: list[int]) -> list[_Rows]:
    order = in_order(np.searchsorted(starts, building, "right"))
    cuts = np.searchsorted(np.sort(building), starts)
    return [
        _Rows(table.take(order[a:b]), building[order[a:b]] - first)
        for (a, b), first in zip(pairwise(cuts), starts[:-1], strict=True)
    ]


def _warnings(found: Log, unmatched: pa.Table, linked: list[CaseLink]) -> pa.Table:
    """Each names its case's last event, in the place of a row."""
    links = pa.Table.from_pylist(linked, pa.schema(dict.fromkeys(Link._fields[1:], pa.string())))
    is_same = pc.field("event") == "renumbered"
    known_as = pc.coalesce(texts(unmatched, "address"), texts(unmatched, "id"))
    kinds = {
        "case_unmatched": with_columns(unmatched, former=known_as),
        "case_renumbered": links.filter(is_same),
        "case_inherited": links.filter(~is_same),
    }
    warnings = []
    for key, cases in kinds.items():
        if count := cases.num_rows:
            last = found.latest("number").take(pc.index_in(cases["id"], found.holders))
            rows = with_columns(cases, file=pa.repeat(stored.CASES, count), row=last)
            every = np.ones(count, bool)
            warnings.append(problems.where(rows, every, f"cases.{key}", value=cases["former"]))
    return problems.combine(warnings)


def _apply_cases(partition: Partition, share: _Share, crs: str, relocate: Locate) -> Partition:
    if share.corrections.table.num_rows:
        partition = records.apply_rows(partition, share.corrections, crs, relocate)
    own = [name for name in share.columns.table.column_names if name.startswith(CHOSEN_PREFIX)]
    found = partition.read(["flag_bits", evidence.COLUMN, *own])
    theirs = share.columns.table.take(_positions(share.columns.building, partition.rows))
    bits = flags.of(found) | flags.when(Flag.OWNER_DECLINED, mask(theirs["is_declined"]))
    columns = {name: theirs[name] for name in ("case_step", "case_due")}
    columns |= {name: pc.coalesce(theirs[name], texts(found, name)) for name in own}
    if share.evidence.table.num_rows:
        columns[evidence.COLUMN] = evidence.added(found, *share.evidence, evidence.Source.RECORD)
        bits[share.evidence.building] |= np.uint64(Flag.FROM_RECORDS)
    return partition.adding(pa.table(columns | {"flag_bits": bits}))


def keep_for_outlook(before: Flow, after: Flow, draft: Path) -> Task[Report]:
    """Save what the results hide of buildings with evidence or corrections, for `outlook`."""
    return Task(_write_before_cases, before.partitions, after.partitions, draft)


def _write_before_cases(before: list[Partition], after: list[Partition], draft: Path) -> Report:
    tables = []
    for was, now in zip(before, after, strict=True):
        if not now.rows:
            continue
        found = now.read(["id", "flag_bits", "survey", evidence.COLUMN])
        entries, building = evidence.entries(found)
        is_other = mask(pc.not_equal(entries["file"].fill_null(""), stored.CASES))
        is_kept = flags.has(flags.of(found), Flag.FROM_RECORDS) | is_known(found, "survey")
        is_kept[building] = True
        if not is_kept.any():
            continue
        others = evidence.listed(entries.filter(is_other), building[is_other], now.rows)
        stated = was.read([*CORRECTABLE, "flag_bits"]).filter(is_kept)
        plain = {name: facts.plain(stated, name) for name in CORRECTABLE}
        kept = with_columns(found.drop_columns("flag_bits"), evidence=others).filter(is_kept)
        spelled = flags.spell(flags.of(stated)).cast(pa.string())
        tables.append(with_columns(kept, **plain, flags=spelled))
    if tables:
        partial = after[0].folder / f"{uuid.uuid4().hex}.parquet"
        whole = pa.concat_tables(tables, promote_options="permissive")
        pq.write_table(whole, partial, use_dictionary=False, write_statistics=False)
        partial.replace(draft / stored.BEFORE_CASES)
    return Report()


def finish(folder: Path, draft: Path, run: Manifest) -> list[SeisgisError]:
    """Write the links that the run found, and back the register up. Returns what to tell."""
    if "cases" not in run:
        try:
            store.require_not_gone(folder)
        except SeisgisError as gone:
            return [gone]
        return []
    linked, unlinked = run["cases"]["linked"], run["cases"]["unlinked"]
    if linked or unlinked:
        events = [Event(link["id"], link["event"], date.today(), link["former"]) for link in linked]
        places = buildings.in_results(draft, {event.id for event in events}, buildings.PLACES.names)
        with store.writing(folder) as db:
            in_force = {link.number for link in lineage.links(db)}
            store.undo(db, sorted(in_force.intersection(unlinked)), "run", None)
            buildings.remember(db, places)
            if events:
                store.append(db, events, "run")
    return backups.keep(folder, refresh=True)
