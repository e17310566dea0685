"""Which buildings of this run take over the cases of those that the inventory no longer has."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, lineage
from seisgis.cases.lineage import Link
from seisgis.engine.arrays import floats, is_any, mask, single, texts, with_columns
from seisgis.engine.partitions import Partition
from seisgis.inventory.identity.links import REBUILT_AFTER_YEARS, SAME_SPOT_M
from seisgis.inventory.identity.succession import MOST_REDRAWN
from seisgis.inventory.join.matching import with_id
from seisgis.inventory.place import overlay
from seisgis.schema.cases import LINKS
from seisgis.schema.decisions import OTHER_IDS
from seisgis.schema.findings import CaseLink
from seisgis.schema.heirs import Kinship

_COLUMNS = (*overlay.BUILDING_COLUMNS, "lat", "id", "doors", "towncode", "year_built")


class City(NamedTuple):
    partitions: list[Partition]
    ids: pa.ChunkedArray
    crs: str
    previous: Path | None
    heirs: pa.Table  # of `schema.heirs`

    def has(self, ids: list[str]) -> set[str]:
        return set(self.ids.filter(pc.is_in(self.ids, pa.array(ids, pa.string()))).to_pylist())


def _link(id: str, event: str, former: str) -> CaseLink:
    return {"id": id, "event": event, "former": former}


def returns(
    links: list[Link], heirs: lineage.Lineage, events: pa.Table, city: City
) -> tuple[list[int], list[CaseLink]]:
    """For ids that are back in the inventory: the links to undo, and the links that lead back."""
    if not (heirs.heir and (back := city.has(list(heirs.heir)))):
        return [], []
    latest = {link.former: link for link in links if link.former in back and link.event != "split"}
    holders = {former: heirs.holder(former) for former in latest}
    present = city.has([*holders.values(), *(link.id for link in latest.values())])
    entered = events.filter(~is_any(events, "event", *LINKS))
    last = dict(zip(entered["id"].to_pylist(), entered["number"].to_pylist(), strict=True))
    undone, leading_back = [], []
    for former, link in latest.items():
        went_on = last.get(link.id, 0) > link.number or link.id in heirs.heir
        if link.id in present or not went_on:
            undone.append(link.number)
        else:
            is_same = link.event == "renumbered" and holders[former] not in present
            leading_back.append(
                _link(former, "renumbered" if is_same else "split", holders[former])
            )
    return undone, leading_back


def by_decision(lost: pa.Array, city: City) -> list[CaseLink]:
    """The building that the city merged each into, however far away it stands."""
    links = []
    for partition in city.partitions if len(lost) else ():
        now = partition.read(["id", OTHER_IDS])
        at = with_id(now, lost)
        heirs = texts(now, "id").take(at.drop_null()).to_pylist()
        pairs = zip(heirs, lost.filter(at.is_valid()).to_pylist(), strict=True)
        links += [_link(id, "merged", former) for id, former in pairs]
    return sorted(links, key=lambda link: link["former"])


def by_succession(
    holders: pa.Array, known: list[Link], events: pa.Table, city: City
) -> list[CaseLink]:
    """The renumberings, splits and merges that this run found among the buildings."""
    found = city.heirs.filter(pc.field("is_new") & pc.field("former").isin(holders))
    if not found.num_rows:
        return []
    is_doubtful = pc.field("former").isin(_demolished(events)) & (
        pc.field("kinship") == Kinship.SAME.value
    )
    linked = {(link.former, link.id) for link in known}
    links, parts = [], dict[str, list[str]]()
    for each in found.filter(~is_doubtful).to_pylist():
        former, id = each["former"], each["id"]
        if each["kinship"] != Kinship.PART:
            links.append(_link(id, "renumbered", former))
        elif (former, id) not in linked:
            parts.setdefault(former, []).append(id)
    remain = city.has(list(parts)) if parts else set()
    return links + [
        link for old, ids in parts.items() for link in _shared_out(old, ids, old in remain)
    ]


def _demolished(events: pa.Table) -> pa.Array:
    return single(events["id"].filter(is_any(events, "event", "demolished")))


def _shared_out(former: str, heirs: list[str], remains: bool = False) -> Iterator[CaseLink]:
    """The last link gives the id up, unless it remains."""
    for id in heirs:
        yield _link(id, "split" if remains or id != heirs[-1] else "merged", former)


def by_place(
    db: sqlite3.Connection, lost: pa.Array, events: pa.Table, city: City
) -> list[CaseLink]:
    """For a case whose building the previous run lacked too: a new or altered one at its place."""
    places = buildings.with_doors(buildings.described(db, city.previous, lost))
    is_gone = pc.is_in(lost, _demolished(events))
    pairs, new_ids = set(), set()
    for altered in _altered(city):
        by_door = buildings.at_addresses(altered, places)
        wanted = overlay.has_own_position(places)
        if "geometry" not in altered.column_names:
            wanted[:] = False
        near = overlay.hits(altered, city.crs, places, wanted)
        is_on = near.distance_m <= SAME_SPOT_M
        building = np.concatenate([by_door[0], near.building[is_on]])
        case = np.concatenate([by_door[1], near.other[is_on]])
        is_door = np.arange(len(case)) < len(by_door[0])
        years = floats(altered, "year_built")[building] - floats(places, "year_built")[case]
        fits = ~(years >= REBUILT_AFTER_YEARS) & (~mask(is_gone)[case] | (years == 0))
        ids = texts(altered, "id").take(building[fits]).to_pylist()
        pairs |= set(zip(lost.take(case[fits]).to_pylist(), ids, is_door[fits], strict=True))
        new_ids |= set(altered["id"].filter(altered["is_new"]).to_pylist())

    with_door = {former for former, _, is_door in pairs if is_door}
    heirs: dict[str, list[str]] = {}
    for former, id in sorted(
        {(f, id) for f, id, is_door in pairs if is_door or f not in with_door}
    ):
        heirs.setdefault(former, []).append(id)
    claims = Counter(id for ids in heirs.values() for id in ids)
    links: list[CaseLink] = []
    for former, ids in heirs.items():
        is_same = len(ids) == 1 and claims[ids[0]] == 1 and ids[0] in new_ids
        links += [_link(ids[0], "renumbered", former)] if is_same else _shared_out(former, ids)
    return links


def _altered(city: City) -> Iterator[pa.Table]:
    """A building that is as it was has taken in nothing, even if it shares a door."""
    columns = ["id", "address", "footprint_m2"]
    before = buildings.in_results(city.previous, None, columns)
    position, first = single(pc.index_in(city.ids, before["id"])), 0
    for partition in city.partitions:
        now, at = partition.read([*_COLUMNS, *columns[1:]]), position.slice(first, partition.rows)
        was, is_new, first = before.take(at), mask(at.is_null()), first + partition.rows
        addresses = (texts(table, "address").fill_null("") for table in (now, was))
        is_altered = is_new | mask(pc.not_equal(*addresses))
        is_altered |= floats(now, "footprint_m2") > MOST_REDRAWN * floats(was, "footprint_m2")
        if is_altered.any():
            yield with_columns(now, is_new=is_new).filter(is_altered)
