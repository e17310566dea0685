"""The buildings that cases are about: in the newest results, or as the register last saw them."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, texts, with_columns
from seisgis.inventory.identity import register
from seisgis.inventory.join.matching import same_doors
from seisgis.inventory.place.addresses.reading import door_keys, read_places
from seisgis.schema import stored
from seisgis.schema.columns import COLUMNS

PLACES = pa.schema(
    {
        name: COLUMNS[name].type
        for name in (
            *("id", "name", "address", "county", "town", "ownership", "programmes"),
            *("lon", "lat", "year_built"),
        )
    }
)


def newest_run(folder: Path) -> Path | None:
    runs = [*reversed(stored.kept_runs(folder)), folder / "latest"]
    return next((run for run in runs if (run / stored.BUILDINGS).is_file()), None)


def in_results(
    run: Path | None, ids: Collection[str] | pa.Array | None, columns: Sequence[str] | None
) -> pa.Table:
    """Those of the columns that the run has, for those of the buildings that it has."""
    if run is None:
        return PLACES.empty_table()
    if ids is not None and not isinstance(ids, pa.Array):
        ids = pa.array(list(ids), pa.string())
    return register.in_results(run, ids, columns)


def as_places(buildings: pa.Table) -> pa.Table:
    given, unknown = buildings.column_names, pa.nulls(buildings.num_rows)
    columns = [buildings[name] if name in given else unknown for name in PLACES.names]
    return pa.table(columns, PLACES.names).cast(PLACES)


def remembered(db: sqlite3.Connection, ids: Collection[str]) -> pa.Table:
    query = "SELECT * FROM places WHERE id IN (SELECT value FROM json_each(?))"
    rows = db.execute(query, [json.dumps(list(ids))]).fetchall()
    return pa.table([[row[at] for row in rows] for at in range(len(PLACES))], schema=PLACES)


def remember(db: sqlite3.Connection, places: pa.Table) -> None:
    rows = zip(*(column.to_pylist() for column in as_places(places).columns), strict=True)
    # A case stays with the programmes that it began under, whatever becomes of the building.
    latest = [f"{name} = excluded.{name}" for name in PLACES.names if name != "programmes"]
    db.executemany(
        f"INSERT INTO places VALUES ({', '.join('?' * len(PLACES))}) ON CONFLICT DO UPDATE SET "
        f"{', '.join(latest)}, programmes = coalesce(programmes, excluded.programmes)",
        rows,
    )


def described(db: sqlite3.Connection, run: Path | None, ids: pa.Array) -> pa.Table:
    """`PLACES` for each id in turn, and `in_inventory`. With no run, as last remembered."""
    present = as_places(in_results(run, ids, PLACES.names))
    is_present = pc.is_in(ids, present["id"])
    both = pa.concat_tables(
        [present, remembered(db, ids.filter(pc.invert(is_present)).to_pylist())]
    )
    return with_columns(both.take(pc.index_in(ids, both["id"])), id=ids, in_inventory=is_present)


def with_doors(places: pa.Table) -> pa.Table:
    """The table with its addresses read as the inventory's are."""
    context = [name for name in ("county", "town", "towncode") if name in places.column_names]
    reading = read_places(places.select(["address", *context]), "")
    towncode = texts(reading.doors.take(reading.firsts), "towncode")
    doors = door_keys(reading.doors, places.num_rows)
    return with_columns(places, shown=reading.shown, doors=doors, towncode=towncode)


def at_addresses(buildings: pa.Table, addresses: pa.Table) -> tuple[Ints, Ints]:
    """Pairs of a building and an address that share a door. Both tables have their doors."""
    if not (buildings.num_rows and addresses.num_rows):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    pairs = np.unique(np.stack(same_doors(buildings, addresses)[:2]), axis=1)
    return pairs[0], pairs[1]
