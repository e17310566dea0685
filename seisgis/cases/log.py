"""The events in force as columns, and in the order of each case."""

import json
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases.lineage import Lineage
from seisgis.engine.arrays import Ints, Mask, mask, single
from seisgis.schema.cases import EVENTS
from seisgis.text.typed import vocabulary

SCHEMA = pa.schema(
    {
        **{"number": pa.int64(), "id": pa.string(), "event": pa.string(), "on": pa.date32()},
        **{"value": pa.string(), "due": pa.date32(), "default_due": pa.date32()},
        "same_row": pa.int8(),
    }
)
_BETWEEN = 0x1F  # `events.tidy` lets none in


def read(db: sqlite3.Connection, ids: Collection[str] | None = None) -> pa.Table:
    """By number. SQLite joins each column into one text, since a row at a time is far slower."""
    cells = {name: f"""ifnull("{name}", '')""" for name in SCHEMA.names}
    cells["same_row"] = "iif(same_row, '1', '0')"  # SQLite is slow to spell a number
    chosen, values = "events", []
    if ids is not None:
        chosen = "(SELECT * FROM events WHERE id IN (SELECT value FROM json_each(?)))"
        values = [json.dumps(list(ids))]
    elif db.execute("SELECT count(*) = (SELECT max(number) FROM events) FROM events").fetchone()[0]:
        del cells["number"]  # they count up from 1
    joined = (f"CAST(group_concat({cell}, '{_BETWEEN:c}') AS BLOB)" for cell in cells.values())
    found = db.execute(f"SELECT count(*), {', '.join(joined)} FROM {chosen}", values).fetchone()
    if not found[0]:
        return SCHEMA.empty_table()
    columns = {name: _cells(text or b"") for name, text in zip(cells, found[1:], strict=True)}
    events = pa.table({"number": np.arange(1, found[0] + 1)} | columns).cast(SCHEMA)
    if undone := [number for (number,) in db.execute("SELECT number FROM undoings")]:
        events = events.filter(~pc.field("number").isin(undone))
    return events if ids is None else events.sort_by("number")


def _cells(joined: bytes) -> pa.Array:
    """An empty one is null."""
    ends = np.append(np.flatnonzero(np.frombuffer(joined, np.uint8) == _BETWEEN), len(joined))
    offsets = np.append(0, ends - np.arange(len(ends))).astype(np.int32)
    is_filled = np.packbits(np.diff(offsets) > 0, bitorder="little")
    buffers = (is_filled, offsets, joined.translate(None, bytes([_BETWEEN])))
    return pa.Array.from_buffers(pa.binary(), len(ends), [*map(pa.py_buffer, buffers)]).cast(
        "string"
    )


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
        holders = pc.unique(pa.concat_arrays([ids.dictionary, linked])).sort()
        own = pc.index_in(ids.dictionary, holders).take(ids.indices).to_numpy()
        is_linked = mask(pc.is_in(holders, linked))[own]
        plain = np.flatnonzero(~is_linked)
        more = _of_linked(events, np.flatnonzero(is_linked), lineage)
        row = np.concatenate([plain, more["row"]])
        holder = np.concatenate([own[plain], pc.index_in(more["holder"], holders)])
        thread = np.concatenate([own[plain], more["thread"].to_numpy() + len(holders)])
        is_same = np.concatenate([np.ones(len(plain), bool), mask(more["is_same_building"])])
        day = days(events, "on")[row]
        order = np.argsort(_in_order(thread, day), kind="stable")
        kind = pc.index_in(events["event"], pa.array(EVENTS)).to_numpy()[row]
        row, thread, holder, kind, day = (v[order] for v in (row, thread, holder, kind, day))
        return cls(events, holders, row, thread, holder, kind, day, is_same[order])

    def with_others(self, others: pa.Table) -> "Log":
        """With an `id`, `event` and `on` from other files, first on its day in each thread.

        Their rows follow those of `events`. One that the thread has already is left out.
        """
        firsts = np.flatnonzero(np.diff(self.thread, prepend=-1) != 0)
        first, other = matches(self.holder[firsts], self.holders_of(others["id"]))
        thread, holder = self.thread[firsts[first]], self.holder[firsts[first]]
        day = days(others, "on")[other]
        kind = pc.index_in(others["event"], pa.array(EVENTS)).to_numpy()[other]
        own, new = _in_order(self.thread, self.day), _in_order(thread, day)
        kept = np.flatnonzero(~np.isin(new * len(EVENTS) + kind, own * len(EVENTS) + self.kind))
        kept = kept[np.lexsort((kind[kept], new[kept]))]
        at, row = np.searchsorted(own, new[kept]), self.events.num_rows + other
        added = {"row": row, "thread": thread, "holder": holder, "kind": kind, "day": day}
        return replace(
            self,
            events=pa.concat_tables([self.events, others], promote_options="default"),
            is_same_building=np.insert(self.is_same_building, at, True),
            **{name: np.insert(getattr(self, name), at, v[kept]) for name, v in added.items()},
        )

    def is_any(self, *names: str) -> Mask:
        return np.isin(EVENTS, names)[self.kind]

    def column(self, name: str, chosen: Mask | Ints) -> pa.Array:
        return single(self.events[name]).take(self.row[chosen])

    def latest(self, name: str) -> pa.Array:
        """For each holder, the last value in a column of the events."""
        at = np.flatnonzero(mask(self.events[name].is_valid())[self.row])
        at = at[np.lexsort((self.row[at], self.day[at]))]
        row = np.full(len(self.holders), -1)
        row[self.holder[at]] = self.row[at]
        return single(self.events[name].take(pa.array(row, mask=row < 0)))

    def holders_of(self, ids: pa.Array | pa.ChunkedArray) -> Ints:
        """Each id's position among the holders, or -1."""
        return pc.index_in(ids, self.holders).fill_null(-1).to_numpy()


NO_DAY = np.iinfo(np.int32).max


def days(events: pa.Table, name: str) -> Ints:
    return events[name].cast(pa.int32()).fill_null(NO_DAY).to_numpy()


def _in_order(thread: Ints, day: Ints) -> Ints:
    return thread.astype(np.int64) << 24 | day + (1 << 20)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of positions that hold the same value."""
    order = np.argsort(right, kind="stable")
    at, other = pairs(*(np.searchsorted(right[order], left, side) for side in ("left", "right")))
    return at, order[other]


def pairs(first: Ints, after: Ints) -> tuple[Ints, Ints]:
    """Each span's position, beside each number in that span."""
    span = np.repeat(np.arange(len(first)), after - first)
    return span, np.arange(len(span)) - (np.cumsum(after - first) - after)[span]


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
