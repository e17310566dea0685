"""How a case follows its building through renumbering, merges and splits.

A thread is the events of one id up to a link, then those of the id that took the case over. A
building that took in two cases holds two threads, so the end of one never ended the other.
"""

import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from seisgis.cases import store

OPEN_END = 2**62
UNWRITTEN = 2**61  # the number of a link that a run has found, and is yet to write


class Link(NamedTuple):
    number: int
    id: str
    event: str
    former: str


@dataclass(frozen=True)
class Stretch:
    """The events of an id, between two numbers."""

    id: str
    after: int = 0
    until: int = OPEN_END
    is_same_building: bool = True  # as the holder: only renumbered since


Thread = tuple[Stretch, ...]


@dataclass(frozen=True)
class Lineage:
    threads: dict[str, list[Thread]]  # of each id that a link names
    heir: dict[str, str]  # of each id that was given up

    @classmethod
    def of(cls, links: Iterable[Link], has_events: Callable[[Stretch], bool]) -> "Lineage":
        threads: dict[str, list[Thread]] = {}
        heir: dict[str, str] = {}

        def with_events(id: str, until: int) -> list[Thread]:
            held = threads.get(id, [(Stretch(id),)])
            return [t for t in held if len(t) > 1 or has_events(replace(t[0], until=until))]

        for number, id, event, former in links:
            given = with_events(former, number)
            passed_on = [_handed(thread, number, id, event == "renumbered") for thread in given]
            threads[id] = [*with_events(id, number), *passed_on] or [(Stretch(id, number - 1),)]
            heir.pop(id, None)
            if event == "split":
                threads.setdefault(former, [(Stretch(former),)])
            else:
                threads[former], heir[former] = [(Stretch(former, number),)], id
        return cls(threads, heir)

    def of_building(self, id: str) -> list[Thread]:
        return self.threads.get(id, [(Stretch(id),)])

    def holder(self, id: str) -> str:
        """The id under which the case is kept now."""
        while id in self.heir:
            id = self.heir[id]
        return id


def _handed(thread: Thread, number: int, heir: str, is_same: bool) -> Thread:
    so_far = (
        replace(s, until=min(s.until, number), is_same_building=s.is_same_building and is_same)
        for s in thread
    )
    return (*so_far, Stretch(heir, number - 1))


def links(db: sqlite3.Connection) -> list[Link]:
    where = f"{store.IS_LINK} AND {store.IS_IN_FORCE}"
    found = db.execute(f"SELECT number, id, event, value FROM events WHERE {where} ORDER BY number")
    return list(map(Link._make, found))


def read(db: sqlite3.Connection) -> Lineage:
    return of(db, links(db))


def of(db: sqlite3.Connection, links: Iterable[Link]) -> Lineage:
    def has_events(stretch: Stretch) -> bool:
        where = f"id = ? AND number > ? AND number < ? AND NOT {store.IS_LINK}"
        query = f"SELECT 1 FROM events WHERE {where} AND {store.IS_IN_FORCE}"
        return bool(db.execute(query, [stretch.id, stretch.after, stretch.until]).fetchone())

    return Lineage.of(links, has_events)
