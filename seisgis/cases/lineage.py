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
    def of(cls, links: Iterable[Link], first_number: Callable[[str], int | None]) -> "Lineage":
        threads: dict[str, list[Thread]] = {}
        heir: dict[str, str] = {}
        for number, id, event, former in links:
            given = threads.get(former, [(Stretch(former),)])
            held = threads.get(id, [(Stretch(id),)])
            if heir.pop(id, None) or (id not in threads and (first_number(id) or number) >= number):
                held = []  # it had no case of its own
            passed_on = [_handed(thread, number, id, event == "renumbered") for thread in given]
            threads[id] = [*held, *passed_on]
            if event != "split":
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
    def first_number(id: str) -> int | None:
        query = f"SELECT min(number) FROM events WHERE id = ? AND {store.IS_IN_FORCE}"
        return db.execute(query, [id]).fetchone()[0]  # type: ignore[no-any-return]

    return Lineage.of(links, first_number)
