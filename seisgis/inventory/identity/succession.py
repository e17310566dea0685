"""Which buildings of this run are those that the previous run knew under other ids."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import (
    UNKNOWN,
    Ints,
    Mask,
    floats,
    is_valid,
    mask,
    single,
    texts,
    with_columns,
)
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task
from seisgis.inventory.identity import links, register
from seisgis.inventory.identity.codes import loosely
from seisgis.inventory.identity.links import Side
from seisgis.inventory.identity.shapes import outlines
from seisgis.inventory.items import equal_pairs, occurrences, split
from seisgis.inventory.join.matching import with_id
from seisgis.inventory.place.addresses.reading import door_keys, read_places
from seisgis.inventory.place.overlay import apart_m
from seisgis.schema import heirs, problems, stored
from seisgis.schema.decisions import OTHER_IDS
from seisgis.schema.findings import Checksum
from seisgis.schema.heirs import Kinship

# A footprint that grew by more may have taken in its neighbour.
MOST_REDRAWN = 1.2

_COMPARED = ("id", "source_rows", "address", "footprint_m2")
_PAIRS = pa.schema({"former": pa.string(), "id": pa.string(), "kinship": pa.int8()})


class _Changed(NamedTuple):
    """The buildings of one run whose id the other run lacks (`is_loose`), or that were altered."""

    rows: pa.Table
    entries: pa.Table

    @property
    def is_loose(self) -> Mask:
        return mask(self.rows["is_loose"])

    def only(self, chosen: Mask) -> "_Changed":
        return _Changed(self.rows.filter(chosen), self.entries.filter(chosen))


def follow_ids(
    flow: Flow, crs: str, previous: Path | None, draft: Path, files: Sequence[Checksum]
) -> tuple[Flow, Task[pa.Table]]:
    """Also gives the table of `schema.heirs`, which it leaves in `draft` for the next run."""
    found = flow.together(trace_heirs, list(flow.reports), crs, previous, draft, files)
    return flow.reporting(Task(_report, found)), found


def trace_heirs(
    partitions: list[Partition],
    reports: list[Report],
    crs: str,
    previous: Path | None,
    draft: Path,
    files: Sequence[Checksum],
) -> pa.Table:
    if previous is None:
        return heirs.SCHEMA.empty_table()
    ids = pa.chunked_array([texts(partition.read(["id"]), "id") for partition in partitions])
    found = decided = _PAIRS.empty_table()
    if not _are_the_same(ids, before := register.in_results(previous, None, ["id"])["id"]):
        found = _pairs(partitions, crs, previous, files)
        found = pa.concat_tables([found, _of_footprints(reports)])
        decided = _by_decision(partitions, single(before.filter(pc.invert(pc.is_in(before, ids)))))
    table = _handed_on(heirs.read(previous), _settled(found, decided, ids), ids)
    if table.num_rows:
        pq.write_table(table, draft / stored.HEIRS)
    return table


def _are_the_same(ids: pa.ChunkedArray, before: pa.ChunkedArray) -> bool:
    # An unchanged inventory keeps its order, and is then spared hashing every id.
    return len(ids) == len(before) and (
        ids.equals(before) or bool(mask(pc.is_in(before, ids)).all())
    )


def _report(table: pa.Table) -> Report:
    count = len(pc.unique(table["former"].filter(table["is_new"])))
    said = [problems.one("identity.ids_changed", value=f"{count:,}")] if count else []
    return Report(problems=problems.combine(said))


def _pairs(
    partitions: list[Partition], crs: str, previous: Path, files: Sequence[Checksum]
) -> pa.Table:
    manifest = stored.read_manifest(previous)
    now, before = _inventory(files), _inventory(manifest.get("checksums", []))
    has_same_rows = bool(now) and now == before
    new, old = _changed(partitions, previous, has_same_rows)
    found = [_PAIRS.empty_table()]
    for rule in (*([_by_source_rows] if has_same_rows else []), _by_spelling):
        found.append(pairs := rule(new, old))
        new = new.only(~mask(pc.is_in(new.rows["id"], pairs["id"])))
        old = old.only(~mask(pc.is_in(old.rows["id"], pairs["former"])))
    if new.rows.num_rows and old.rows.num_rows and (new.is_loose.any() or old.is_loose.any()):
        year = datetime.fromisoformat(manifest["created"]).year
        found.append(_by_place(new, old, crs, previous, year))
    return pa.concat_tables(found)


def _inventory(files: Sequence[Checksum]) -> set[tuple[str, str]]:
    own = (file for file in files if file["role"] == "inventory")
    return {(PureWindowsPath(file["path"]).name, file["sha256"]) for file in own}


def _changed(
    partitions: list[Partition], previous: Path, has_same_rows: bool
) -> tuple[_Changed, _Changed]:
    """A building that is as it was has taken in nothing, even if it shares a door."""
    now = pa.concat_tables(_compared(partition.read(_COMPARED)) for partition in partitions)
    before = _compared(register.in_results(previous, None, _COMPARED))
    at = single(pc.index_in(now["id"], before["id"]))
    was = before.take(at)
    if has_same_rows:
        is_altered = mask(pc.not_equal(now["source_rows"], was["source_rows"]))
    else:
        ratio = floats(now, "footprint_m2") / floats(was, "footprint_m2").clip(min=1e-6)
        is_altered = (ratio > MOST_REDRAWN) | (ratio < 1 / MOST_REDRAWN)
        is_altered |= mask(pc.not_equal(now["address"], was["address"]))
        is_altered |= mask(pc.not_equal(_row_count(now), _row_count(was)))
    is_new, is_gone = ~is_valid(at), np.ones(before.num_rows, bool)
    is_gone[at.drop_null().to_numpy()] = False

    wanted = now["id"].filter(is_new | is_altered)
    whole = (p.read([*register.SOURCE_COLUMNS, *_COMPARED[1:3]]) for p in partitions)
    chosen = [rows.filter(pc.is_in(texts(rows, "id"), wanted)) for rows in whole]
    entries = pa.concat_tables(map(register.entries, chosen)).sort_by("id")
    rows = pa.concat_tables(map(_with_outlines, chosen)).sort_by("id")
    new = _Changed(
        with_columns(rows, is_loose=pc.is_in(rows["id"], now["id"].filter(is_new))), entries
    )

    is_wanted = is_gone | mask(pc.is_in(before["id"], wanted))
    rows = with_columns(before, is_loose=is_gone).filter(is_wanted).sort_by("id")
    return new, _Changed(rows, _entries_before(previous, rows))


def _compared(buildings: pa.Table) -> pa.Table:
    columns = {name: texts(buildings, name) for name in _COMPARED[:3]}
    return pa.table(columns | {"footprint_m2": floats(buildings, "footprint_m2")})


def _with_outlines(buildings: pa.Table) -> pa.Table:
    has_any = "geometry" in buildings.column_names
    geometry = buildings["geometry"] if has_any else pa.nulls(buildings.num_rows)
    return with_columns(_compared(buildings), geometry=geometry.cast(pa.binary()))


def _row_count(buildings: pa.Table) -> pa.Array:
    return pc.add(pc.count_substring(texts(buildings, "source_rows"), ";"), 1)


def _entries_before(previous: Path, rows: pa.Table) -> pa.Table:
    """Results hold no doors, so the addresses of a run that made no ids are read again."""
    ids = single(rows["id"])
    entries = register.read(previous, ids)
    entries = entries.take(pc.index_in(ids, entries["id"]))
    if not entries["labels"].null_count and (previous / stored.IDS).exists():
        return entries
    places = register.in_results(previous, ids, ["id", "address", "county", "town", "towncode"])
    places = places.take(pc.index_in(ids, places["id"])).drop_columns("id")
    if not len(ids) or "address" not in places.column_names:
        return entries
    doors = door_keys(read_places(places, "").doors, len(ids))
    return with_columns(entries, labels=pc.coalesce(doors, texts(entries, "labels")))


def _paired(new: _Changed, old: _Changed, i: Ints, j: Ints, kinship: Ints | Kinship) -> pa.Table:
    kinships = np.full(len(i), kinship, np.int8)
    return pa.table([old.rows["id"].take(j), new.rows["id"].take(i), kinships], schema=_PAIRS)


def _by_source_rows(new: _Changed, old: _Changed) -> pa.Table:
    """The same files, read under other settings or by another release."""
    ours, of_new = split(texts(new.rows, "source_rows"), ";")
    theirs, of_old = split(texts(old.rows, "source_rows"), ";")
    our, their = equal_pairs(ours, theirs)
    i, j = of_new[our], of_old[their]
    now, before = new.rows.take(i), old.rows.take(j)
    # Should the two runs have counted rows differently, the row is another building's.
    is_another = mask(pc.not_equal(now["address"], before["address"]))
    is_another &= apart_m(new.entries.take(i), old.entries.take(j)) > links.SAME_SPOT_M
    is_another &= mask(pc.equal(pc.add(_row_count(now), _row_count(before)), 2))
    return _paired(new, old, i[~is_another], j[~is_another], Kinship.PROVEN)


def _by_spelling(new: _Changed, old: _Changed) -> pa.Table:
    """67 and 67.0, say."""
    i, j = equal_pairs(loosely(texts(new.rows, "id")), loosely(texts(old.rows, "id")))
    fits = new.is_loose[i] & old.is_loose[j] & ~_is_rebuilt(new, old, i, j)
    fits &= ~(apart_m(new.entries.take(i), old.entries.take(j)) > links.LOOK_ALIKE_M)
    return _paired(new, old, i[fits], j[fits], Kinship.PROVEN)


def _is_rebuilt(new: _Changed, old: _Changed, i: Ints, j: Ints) -> Mask:
    return _years_later(new, old, i, j) >= links.REBUILT_AFTER_YEARS


def _years_later(new: _Changed, old: _Changed, i: Ints, j: Ints) -> np.ndarray:
    return floats(new.entries, "year_built")[i] - floats(old.entries, "year_built")[j]


def _by_place(new: _Changed, old: _Changed, crs: str, previous: Path, year: int) -> pa.Table:
    """Linked as buildings without ids are. Any that is left over goes with all at its place."""
    sides = (
        Side(new.entries, lambda at: outlines(new.rows["geometry"].take(at), crs)),
        register.side_of(previous, old.entries),
    )
    found = links.link(*sides, year)
    i = np.flatnonzero(found.old_of != UNKNOWN)
    j = found.old_of[i]
    is_sure = new.is_loose[i] & old.is_loose[j] & ~_has_twin(new)[i] & ~_has_twin(old)[j]
    i, j = i[is_sure], j[is_sure]
    free_new, free_old = new.is_loose.copy(), old.is_loose.copy()
    free_new[i] = free_old[j] = False
    kinship = np.where(_years_later(new, old, i, j) == 0, Kinship.PROVEN, Kinship.SAME)

    of_rows = (mask(pc.greater(_row_count(side.rows), 1)) for side in (new, old))
    family = [(part, one) for one, parts in found.splits.items() for part in parts]
    family += [(one, part) for one, parts in found.joins.items() for part in parts]
    near = np.array(family, np.int64).reshape(-1, 2).T
    near_i, near_j = np.concatenate([near, np.stack(links.at_one_place(*sides, *of_rows))], axis=1)
    is_left = free_new[near_i] | free_old[near_j]
    # A building that only gained rows has given none to the newcomer at its door.
    has_shrunk = _has_shrunk(old, new)
    is_left &= (old.is_loose | has_shrunk)[near_j]
    i, j = np.append(i, near_i[is_left]), np.append(j, near_j[is_left])
    kinship = np.append(kinship, np.full(is_left.sum(), Kinship.PART))
    fits = ~_is_rebuilt(new, old, i, j)
    return _paired(new, old, i[fits], j[fits], kinship[fits])


def _has_shrunk(old: _Changed, new: _Changed) -> Mask:
    """It lost rows, floor or doors."""
    now = new.rows.take(pc.index_in(old.rows["id"], new.rows["id"]))
    lengths = (pc.utf8_length(texts(rows, "address")) for rows in (now, old.rows))
    has_shrunk = mask(pc.less(_row_count(now), _row_count(old.rows))) | mask(pc.less(*lengths))
    return has_shrunk | (floats(now, "footprint_m2") < floats(old.rows, "footprint_m2"))


def _has_twin(side: _Changed) -> Mask:
    """Nothing that is compared tells it from another, so its link would be a guess."""
    marks = side.entries.drop_columns(["id", "content_key", "retired"]).columns
    joined = pc.binary_join_element_wise(
        *(mark.cast(pa.string()) for mark in marks), "|", null_handling="replace"
    )
    return occurrences(joined) > 1


def _of_footprints(reports: list[Report]) -> pa.Table:
    """The splits and joins that were found while the buildings got their ids."""
    pairs = []
    for report in (each for each in reports if "identity" in each.findings):
        found = report.findings["identity"]["lineage"]
        pairs += [(split["from"], part) for split in found["splits"] for part in split["to"]]
        pairs += [(part, join["to"]) for join in found["joins"] for part in join["from"]]
    rows = [{"former": former, "id": id, "kinship": Kinship.PART} for former, id in pairs]
    return pa.Table.from_pylist(rows, _PAIRS)


def _by_decision(partitions: list[Partition], gone: pa.Array) -> pa.Table:
    """The city said that these are one building, however far apart they stand."""
    found = [_PAIRS.empty_table()]
    for partition in (each for each in partitions if OTHER_IDS in each.columns):
        now = partition.read(["id", OTHER_IDS])
        at = with_id(now, gone)
        ids = texts(now, "id").take(at.drop_null())
        proven = pa.array(np.full(len(ids), Kinship.PROVEN, np.int8))
        found.append(pa.table([gone.filter(at.is_valid()), ids, proven], schema=_PAIRS))
    return pa.concat_tables(found)


def _settled(pairs: pa.Table, decided: pa.Table, ids: pa.ChunkedArray) -> pa.Table:
    """Each link once. It is a renumbering only if it is the only link at both of its ends."""
    pairs = pairs.filter(pc.invert(pc.is_in(pairs["former"], single(decided["former"]))))
    pairs = pa.concat_tables([pairs, decided])
    pairs = _once(pairs.filter(pc.field("former") != pc.field("id")), {"kinship": "max"})
    kept = ids.filter(pc.is_in(ids, single(pairs["former"])))  # hashes the few, not the city
    remains = mask(pc.is_in(pairs["former"], single(kept)))
    is_alone = ~remains & (occurrences(pairs["former"]) == 1) & (occurrences(pairs["id"]) == 1)
    is_alone |= mask(pc.is_in(pairs["former"], single(decided["former"])))
    return with_columns(
        pairs,
        kinship=np.where(is_alone, pairs["kinship"].to_numpy(), Kinship.PART).astype(np.int8),
        parted_on=pc.if_else(remains, date.today().isoformat(), pa.scalar(None, pa.string())),
        is_new=np.ones(pairs.num_rows, bool),
    )


def _once(pairs: pa.Table, by: dict[str, str]) -> pa.Table:
    grouped = pairs.group_by(["former", "id"], use_threads=False).aggregate(list(by.items()))
    return grouped.rename_columns({f"{name}_{way}": name for name, way in by.items()})


def _handed_on(earlier: pa.Table, new: pa.Table, ids: pa.ChunkedArray) -> pa.Table:
    """The earlier links, led on through the new ones, and the new ones."""
    if not (earlier.num_rows or new.num_rows):
        return earlier
    names = ["former", "id", "kinship", "parted_on", "is_new"]
    # An id that is back in the inventory takes its casework back.
    is_void = pc.and_(earlier["parted_on"].is_null(), pc.is_in(earlier["former"], ids))
    earlier = earlier.filter(pc.invert(is_void)).filter(pc.field("former") != pc.field("id"))
    earlier = with_columns(earlier, is_new=np.zeros(earlier.num_rows, bool)).select(names)
    steps = new.select(names[:4]).rename_columns(["id", "next", "next_kinship", "next_parted_on"])
    onward = earlier.join(steps, "id", join_type="inner", use_threads=False)
    onward = with_columns(
        onward,
        id=onward["next"],
        kinship=pc.min_element_wise(onward["kinship"], onward["next_kinship"]),
    )
    is_given_up = pc.is_in(earlier["id"], new.filter(new["parted_on"].is_null())["former"])
    parts = (earlier.filter(pc.invert(is_given_up)), onward, new)
    table = pa.concat_tables(part.select(names).cast(earlier.schema) for part in parts)
    table = table.filter(pc.field("former") != pc.field("id"))

    keepers = pc.unique(table["former"].filter(pc.is_in(table["former"], ids)))
    count = len(keepers)
    own = [pa.repeat(Kinship.PROVEN.value, count), pa.nulls(count), np.zeros(count, bool)]
    table = pa.concat_tables([table, pa.table([keepers, keepers, *own], names).cast(table.schema)])
    table = _once(table, {"kinship": "min", "parted_on": "max", "is_new": "any"})
    table = with_columns(table, is_present=pc.is_in(table["id"], ids))
    return table.select(heirs.SCHEMA.names).sort_by([(name, "ascending") for name in names[:2]])
