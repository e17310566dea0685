"""The events in force as columns, and in the order of each case."""

import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import blocks
from seisgis.cases.lineage import Lineage
from seisgis.engine.arrays import Ints, Mask, codes, filled, in_order, mask, single, starts_a_run
from seisgis.geo.ragged import spans
from seisgis.schema.cases import EVENTS
from seisgis.text.typed import vocabulary


def read(db: sqlite3.Connection, ids: Collection[str] | None = None) -> pa.Table:
    """By number."""
    events = blocks.every_event(db) if ids is None else blocks.events_of(db, ids)
    if undone := [number for (number,) in db.execute("SELECT number FROM undoings")]:
        events = events.filter(~np.isin(events["number"].to_numpy(), undone))
    return events


def _field(name: str) -> tuple[str, list[str]]:
    """The query for each event's number and text under a heading of the user's own."""
    if name in ("ref", *vocabulary("cases")["headings"]["ref"]):
        return "SELECT number, ref FROM events WHERE ref IS NOT NULL", []
    own = "SELECT number, each.value FROM events, json_each(fields) AS each"
    return f"{own} WHERE fields IS NOT NULL AND each.key = ?", [name]


def has_field(db: sqlite3.Connection, name: str) -> bool:
    return db.execute(*_field(name)).fetchone() is not None


def field(db: sqlite3.Connection, name: str, numbers: pa.ChunkedArray) -> pa.Array:
    found = dict(db.execute(*_field(name)).fetchall())
    at = pc.index_in(numbers, pa.array(found.keys(), pa.int64()))
    return single(pa.array(found.values(), pa.string()).take(at))


@dataclass(frozen=True)
class Log:
    """A row for each event of each thread: by thread, then by day, then as they were entered."""

    events: pa.Table
    holders: pa.Array  # the ids that hold a case, in order
    row: Ints  # of `events`
    thread: Ints
    holder: Ints
    kind: Ints  # of `EVENTS`
    day: Ints  # since 1970
    is_same_building: Mask

    @classmethod
    def of(cls, events: pa.Table, lineage: Lineage) -> "Log":
        linked = pa.array(list(lineage.threads), pa.string())
        ids = single(events["id"]).dictionary_encode()
        without_events = linked.filter(pc.invert(pc.is_in(linked, ids.dictionary)))
        names = pa.concat_arrays([ids.dictionary, without_events])
        by_name = pc.sort_indices(names).to_numpy()
        holders, place = names.take(by_name), np.empty(len(names), np.int32)
        place[by_name] = np.arange(len(names))
        holder = thread = place.take(ids.indices.to_numpy())
        row, is_same = np.arange(len(holder)), np.ones(len(holder), bool)
        if len(linked):
            is_linked = mask(pc.is_in(holders, linked))[holder]
            more, own = _of_linked(events, row[is_linked], lineage), holder[~is_linked]
            row = np.concatenate([row[~is_linked], more["row"]])
            holder = np.concatenate([own, pc.index_in(more["holder"], holders)])
            thread = np.concatenate([own, more["thread"].to_numpy() + len(holders)])
            is_same = np.concatenate([is_same[~is_linked], mask(more["is_same_building"])])
        day, event = days(events, "on"), single(events["event"])
        kind = pc.index_in(event.dictionary, pa.array(EVENTS)).cast(pa.int8())
        kind = kind.take(event.indices).to_numpy()
        order = in_order(thread, day.take(row))
        row, thread, holder = (values.take(order) for values in (row, thread, holder))
        kind, day = kind.take(row), day.take(row)
        return cls(events, holders, row, thread, holder, kind, day, is_same.take(order))

    def with_others(self, others: pa.Table) -> "Log":
        """With an `id`, `event` and `on` from other files, first on its day in each thread.

        Their rows follow those of `events`. One that the thread has already is left out.
        """
        firsts = np.flatnonzero(starts_a_run(self.thread))
        first, other = matches(self.holder[firsts], self.holders_of(others["id"]))
        thread, holder = self.thread[firsts[first]], self.holder[firsts[first]]
        day = days(others, "on")[other]
        kind = codes(others, "event", EVENTS)[other]
        own, new = _moment(self.thread, self.day), _moment(thread, day)
        kept = np.flatnonzero(~np.isin(new * len(EVENTS) + kind, own * len(EVENTS) + self.kind))
        kept = kept[np.lexsort((kind[kept], new[kept]))]
        at, row = np.searchsorted(own, new[kept]), self.events.num_rows + other
        added = {"row": row, "thread": thread, "holder": holder, "kind": kind, "day": day}
        return replace(
            self,
            events=pa.concat_tables(
                [self.events, others.select(["on"])], promote_options="default"
            ),
            is_same_building=np.insert(self.is_same_building, at, True),
            **{name: np.insert(getattr(self, name), at, v[kept]) for name, v in added.items()},
        )

    def is_any(self, *names: str) -> Mask:
        wanted = sum(1 << EVENTS.index(name) for name in set(names))
        return (self._bit_of_kind & wanted).astype(bool)

    @cached_property
    def _bit_of_kind(self) -> Ints:
        return np.left_shift(1, self.kind, dtype=np.int32)

    def column(self, name: str, chosen: Mask | Ints) -> pa.Array:
        return single(self.events[name]).take(self.row[chosen])

    def latest(self, name: str) -> pa.Array:
        """For each holder, the last value in a column of the events."""
        at = np.flatnonzero(mask(self.events[name].is_valid())[self.row])
        at = at[in_order(self.day[at], self.row[at])]
        row = np.full(len(self.holders), -1)
        row[self.holder[at]] = self.row[at]
        return single(self.events[name].take(pa.array(row, mask=row < 0)))

    def holders_of(self, ids: pa.Array | pa.ChunkedArray) -> Ints:
        """Each id's position among the holders, or -1."""
        return filled(pc.index_in(ids, self.holders))


NO_DAY = np.iinfo(np.int32).max


def days(events: pa.Table, name: str) -> Ints:
    return events[name].cast(pa.int32()).fill_null(NO_DAY).to_numpy()


def _moment(thread: Ints, day: Ints) -> Ints:
    return thread.astype(np.int64) << 24 | day + (1 << 20)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of positions that hold the same value."""
    order = np.argsort(right, kind="stable")
    first, after = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    other, at = spans(first, after - first)
    return at, order[other]


def _of_linked(events: pa.Table, rows: Ints, lineage: Lineage) -> pa.Table:
    threads = [(id, thread) for id, held in lineage.threads.items() for thread in held]
    stretches = pa.Table.from_pylist(
        [
            vars(stretch) | {"thread": number, "holder": id}
            for number, (id, thread) in enumerate(threads)
            for stretch in thread
        ],
        pa.schema(
            dict.fromkeys(("id", "holder"), pa.string())
            | dict.fromkeys(("after", "until", "thread"), pa.int64())
            | {"is_same_building": pa.bool_()}
        ),
    )
    theirs = events.select(["id", "number"]).take(rows).append_column("row", pa.array(rows))
    joined = theirs.join(stretches, "id", join_type="inner", use_threads=False)
    number = pc.field("number")
    is_within = (number > pc.field("after")) & (number <= pc.field("until"))
    return joined.filter(is_within).sort_by("row")
