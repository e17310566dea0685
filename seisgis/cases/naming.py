"""Which case a person means by an id or an address."""

import sqlite3
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, lineage
from seisgis.engine.arrays import single, with_columns
from seisgis.errors import SeisgisError
from seisgis.schema.heirs import now_called
from seisgis.tables.places import townships
from seisgis.text.printable import first_few

MOST_NAMED = 8


class Named(NamedTuple):
    ids: dict[str, str]  # by what was typed
    faults: dict[str, SeisgisError]  # by what was typed
    unlisted: set[str]  # the ids of addresses that neither the results nor the register have
    places: pa.Table  # for the register to remember
    at_one_door: dict[str, list[str]]  # the ids behind each address that has several: a fault


def resolve(db: sqlite3.Connection, run: Path | None, names: Collection[str]) -> Named:
    """An id of the results or of the register, in any case of letters; else an address."""
    heirs = lineage.read(db)
    held = {name: heirs.holder(name) for name in names}
    places = buildings.in_results(run, {*names, *held.values()}, buildings.PLACES.names)
    present = set(places["id"].to_pylist())
    known = present | set(buildings.remembered(db, {*held.values()} - present)["id"].to_pylist())
    ids = {name: id for name, id in held.items() if id in known}
    if not (rest := [name for name in names if name not in ids]):
        return Named(ids, {}, set(), places, {})

    asked = buildings.with_doors(pa.table({"address": pa.array(rest, pa.string())}))
    found = _candidates(db, run, asked)
    faults, at_one_door, unlisted = {}, {}, list[dict[str, str]]()
    by_door: dict[str, str] = {}
    became = now_called(run, rest)
    for name, matches, row in zip(rest, found, asked.to_pylist(), strict=True):
        holders = became.get(name) or sorted({heirs.holder(id) for id in matches})
        several = first_few(holders, MOST_NAMED)
        if len(holders) == 1:
            ids[name] = holders[0]
        elif name in became:
            faults[name] = SeisgisError("upgrading.now_several", id=name, ids=several)
        elif holders:
            faults[name] = SeisgisError("cases.several_at_door", address=name, ids=several)
            at_one_door[name] = holders
        elif row["doors"]:
            ids[name] = by_door.setdefault(row["doors"], row["shown"])
            area = townships().filter(pc.field("towncode") == row["towncode"]).to_pylist()
            unlisted.append(row | {"id": ids[name]} | (area[0] if area else {}))
        else:
            faults[name] = SeisgisError("cases.no_such_building", name=name)
    more = buildings.in_results(run, set(ids.values()) - present, buildings.PLACES.names)
    new = pa.Table.from_pylist([r | {"address": r["shown"]} for r in unlisted], buildings.PLACES)
    places = pa.concat_tables(map(buildings.as_places, (places, more, new)))
    return Named(ids, faults, set(new["id"].to_pylist()), places, at_one_door)


def _candidates(db: sqlite3.Connection, run: Path | None, asked: pa.Table) -> list[list[str]]:
    """For each name, the buildings that it may mean. Those that the inventory has come first."""
    has_doors = asked["doors"].null_count < asked.num_rows
    columns = ["id", "address", "county", "town"] if has_doors else ["id"]
    present = buildings.as_places(buildings.in_results(run, None, columns))
    kept = pa.array([id for (id,) in db.execute("SELECT id FROM places")], pa.string())
    gone = buildings.remembered(
        db, kept.filter(pc.invert(pc.is_in(kept, present["id"]))).to_pylist()
    )
    found: list[list[str]] = [[] for _ in range(asked.num_rows)]
    for places in (present, gone):
        is_settled = list(map(bool, found))
        ids = single(places["id"])
        folded = pa.table({"key": _folded(ids), "id": ids})
        typed = with_columns(pa.table({"key": _folded(asked["address"])}), at=range(len(found)))
        same = typed.join(folded, "key", join_type="inner", use_threads=False)
        pairs = list(zip(same["id"].to_pylist(), same["at"].to_pylist(), strict=True))
        if has_doors and places.num_rows:
            building, row = buildings.at_addresses(buildings.with_doors(places), asked)
            pairs += zip(ids.take(building).to_pylist(), row.tolist(), strict=True)
        for id, at in pairs:
            if not is_settled[at]:
                found[at].append(id)
    return found


def _folded(ids: pa.Array | pa.ChunkedArray) -> pa.Array:
    return single(pc.utf8_upper(pc.utf8_normalize(ids, "NFKC")))
