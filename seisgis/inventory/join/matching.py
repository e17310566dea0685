"""Which building each row of a join or records file speaks about: by id, door or position."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import hashing
from seisgis.engine.arrays import (
    Floats,
    Ints,
    Mask,
    floats,
    is_known,
    is_true,
    is_valid,
    mask,
    single,
    texts,
)
from seisgis.engine.flow import Flow
from seisgis.engine.partitions import Partition, first_rows, noted
from seisgis.engine.tasks import Task
from seisgis.inventory.identity.codes import loosely
from seisgis.inventory.items import split
from seisgis.inventory.join import crowds
from seisgis.inventory.join.door_pairs import shared_doors
from seisgis.inventory.join.side_files import SideFile
from seisgis.inventory.place import overlay
from seisgis.schema import decisions, flags
from seisgis.schema.flags import Flag

_BUILDING_COLUMNS = (
    *overlay.BUILDING_COLUMNS,
    *("lat", "id", "address", "doors", "towncode", "year_built", "has_footprint"),
    decisions.OTHER_IDS,
)


class Way(IntEnum):
    """How a row found its building, from surest to least sure."""

    KEY = 0
    ADDRESS = 1
    POSITION = 2


@dataclass(frozen=True)
class Matches:
    """Pairs of a building and a row. Buildings are numbered through all the partitions."""

    building: Ints
    row: Ints
    way: Ints
    distance_m: Floats  # by position: from the outline. Otherwise: between the points, or NaN
    is_uncertain: Mask  # the row may well be about a neighbour
    is_partial: Mask  # the row names only some of the doors that stand on a footprint
    by_range: Mask  # found only by reading a hyphen as a range of doors
    is_sampled: Mask  # the row is of a crowd for which others speak, and passes nothing on
    has_id: Mask  # of the building
    year_built: Floats  # of the building

    def __getitem__(self, chosen: Mask | Ints) -> "Matches":
        return Matches(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.row)

    def is_spread(self) -> Mask:
        """Whether the row is paired with other buildings too."""
        return np.bincount(self.row)[self.row] > 1

    def is_among(self, others: "Matches") -> Mask:
        """Whether the same row and building are paired there too."""
        width = max(self.building.max(initial=0), others.building.max(initial=0)) + 1
        return np.isin(self.row * width + self.building, others.row * width + others.building)

    def surest(self) -> "Matches":
        """For each row, only the pairs found in its surest way."""
        return self[overlay.is_nearest(self.row, self.way.astype(float))]


def candidates(flow: Flow, side: Task[SideFile], crs: str, *, by_position: bool) -> Task[Matches]:
    """Every pair that any way finds, with each way's own doubts settled across the partitions."""
    found = flow.each(_find_pairs, side=side, crs=crs, by_position=by_position)
    return found.together(_settle_pairs, side, crs, by_position)


def _settle_pairs(
    partitions: list[Partition], side: SideFile, crs: str, by_position: bool
) -> Matches:
    pairs = _numbered(partitions, [noted([partition], "pairs") for partition in partitions])
    if mask(pairs["is_sampled"]).any():
        others = side.rows.read()
        decides = _deciding_rows(pairs, others)
        whole = [[_pairs(partition, others, crs, by_position, decides)] for partition in partitions]
        rest = pairs.filter(~decides[pairs["row"].to_numpy()])
        pairs = pa.concat_tables([rest, _numbered(partitions, whole)])
    by_id, by_door, by_point = (pairs.filter(pc.field("way") == way.value) for way in Way)
    by_range = by_door.filter(pc.field("by_range"))
    settled = [
        _sure(by_id),
        _settle_doors(by_door.filter(~pc.field("by_range"))),
        _settle_positions(by_point),
    ]
    # A hyphen is read as a range only where neither the row nor the building found anything else.
    for name, found in (("row", pa.concat_tables(settled)), ("building", settled[1])):
        by_range = by_range.filter(pc.invert(pc.is_in(by_range[name], single(found[name]))))
    table = pa.concat_tables([*settled, _settle_doors(by_range)])
    return Matches(*(table[field.name].to_numpy() for field in fields(Matches)))


def _numbered(partitions: list[Partition], found: list[list[pa.Table]]) -> pa.Table:
    tables = [
        pairs.set_column(0, "building", pc.add(pairs["building"], first))
        for own, first in zip(found, first_rows(partitions), strict=False)
        for pairs in own
    ]
    return pa.concat_tables([_PAIRS.empty_table(), *tables])


def _deciding_rows(pairs: pa.Table, others: pa.Table) -> Mask:
    """Rows are at one place if they were given the same sample, and can be matched alike."""
    row, way, building = (pairs[name].to_numpy() for name in ("row", "way", "building"))
    ways = is_known(others, "id").astype(np.uint64) << np.uint64(len(Way))
    np.bitwise_or.at(ways, row, np.uint64(1) << way.astype(np.uint64))
    decides = np.zeros(others.num_rows, dtype=bool)
    of_id = np.full(others.num_rows, -1)
    of_id[row[way == Way.KEY]] = building[way == Way.KEY]
    for each in (Way.ADDRESS, Way.POSITION):
        is_sampled = mask(pairs["is_sampled"]) & (way == each) & (building != of_id[row])
        if len(rows := np.unique(row[is_sampled])):
            place = hashing.mix(ways)
            np.add.at(place, row[is_sampled], hashing.mix(hashing.mix(building[is_sampled])))
            decides[rows] |= crowds.deciding(others.take(rows), place[rows])
    return decides


def near_ids(ids: pa.Array, partitions: Sequence[Partition]) -> pa.Array:
    """For each id, a building's that differs only in case, width, punctuation or needless zeros."""
    if ids.null_count == len(ids):
        return ids
    wanted = loosely(ids)
    known = (texts(partition.read(["id"]), "id") for partition in partitions)
    near = pa.concat_arrays([own.filter(pc.is_in(loosely(own), wanted)) for own in known]).sort()
    return near.take(pc.index_in(wanted, loosely(near), skip_nulls=True))


_PAIRS = pa.schema(
    {
        "building": pa.int64(),
        "row": pa.int64(),
        "way": pa.int64(),
        "distance_m": pa.float64(),
        "has_id": pa.bool_(),
        "year_built": pa.float64(),
        "door": pa.int64(),  # by address: which of all the rows' doors
        "towncode": pa.string(),  # of the building
        "listed_doors": pa.int64(),  # how many doors the address file gave the building
        "is_outline": pa.bool_(),  # of the row
        "has_footprint": pa.bool_(),  # of the building
        "by_range": pa.bool_(),
        "is_sampled": pa.bool_(),
    }
)
# The same street and number farther apart than this are two doors.
_SAME_DOOR_WITHIN_M = 500
# Positions are often rounded to whole metres.
_SAME_POINT_WITHIN_M = 1


def _find_pairs(partition: Partition, side: SideFile, crs: str, by_position: bool) -> Partition:
    if not side.rows.rows:
        return partition
    return partition.noting("pairs", _pairs(partition, side.rows.read(), crs, by_position, None))


def _pairs(
    partition: Partition, others: pa.Table, crs: str, by_position: bool, only: Mask | None
) -> pa.Table:
    """Every row's pairs, with a sample of any crowd; or all the pairs of `only` these rows."""
    buildings = partition.read(_BUILDING_COLUMNS)
    wanted = np.ones(others.num_rows, dtype=bool) if only is None else only
    of_id = with_id(buildings, pc.coalesce(texts(others, decisions.CONFIRMED), texts(others, "id")))
    keyed = np.flatnonzero(is_valid(of_id) & wanted)
    doors = shared_doors(buildings, others, of_id, only)
    found = [
        _table(buildings, others, Way.KEY, of_id.take(keyed).to_numpy(), keyed),
        _table(
            buildings, others, Way.ADDRESS, **{n: doors[n].to_numpy() for n in doors.schema.names}
        ),
    ]
    if by_position and (wanted := wanted & overlay.has_own_position(others)).any():
        point = (hashing.of_numbers(floats(buildings, name)) for name in ("lon", "lat"))
        is_own = overlay.has_own_position(buildings).astype(np.uint64)
        is_paired, is_crowded = crowds.sample(hashing.combine(is_own, *point))
        paired = np.flatnonzero(is_paired | (only is not None))
        chosen = buildings if len(paired) == buildings.num_rows else buildings.take(paired)
        hits = overlay.hits(chosen, crs, others, wanted)
        building = paired[hits.building]
        given = {"distance_m": hits.distance_m, "is_sampled": is_crowded[building] & (only is None)}
        found.append(_table(buildings, others, Way.POSITION, building, hits.other, **given))
    return pa.concat_tables(found)


def with_id(buildings: pa.Table, ids: pa.Array) -> pa.Array:
    """The building that has each id, or that the city's decisions gave it to."""
    found = pc.index_in(ids, texts(buildings, "id"), skip_nulls=True)
    if decisions.OTHER_IDS not in buildings.column_names:
        return found
    others, building = split(texts(buildings, decisions.OTHER_IDS), decisions.SEPARATOR)
    at = pc.index_in(ids, others, skip_nulls=True)
    return pc.coalesce(found, pa.array(building, found.type).take(at))


def _table(
    buildings: pa.Table, others: pa.Table, way: Way, building: Ints, row: Ints, **given: np.ndarray
) -> pa.Table:
    narrow = [name for name in buildings.column_names if name not in ("geometry", "address")]
    ours = buildings.select(narrow).take(building)
    theirs = others.select(
        [c for c in ("row", "lon", "lat", "flag_bits") if c in others.schema.names]
    )
    door_count = pc.add(pc.count_substring(texts(ours, "doors"), ";"), 1).fill_null(0).to_numpy()
    columns = {
        "building": building,
        "row": row,
        "way": np.full(len(row), way.value),
        "distance_m": overlay.apart_m(ours, theirs.take(row)),
        "has_id": is_known(ours, "id"),
        "year_built": floats(ours, "year_built"),
        "door": np.zeros(len(row), dtype=np.int64),
        "towncode": texts(ours, "towncode"),
        "listed_doors": door_count * flags.has(flags.of(ours), Flag.ADDRESS_FROM_POINTS),
        "is_outline": is_true(others, "has_footprint")[row],
        "has_footprint": is_true(ours, "has_footprint"),
        "by_range": np.zeros(len(row), dtype=bool),
        "is_sampled": np.zeros(len(row), dtype=bool),
    }
    return pa.table(columns | given).cast(_PAIRS)


def same_doors(buildings: pa.Table, others: pa.Table) -> tuple[Ints, Ints, Ints]:
    """The building, the row and the row's door, for each door that they surely share."""
    count = others.num_rows
    shared = shared_doors(buildings, others, pa.nulls(count, pa.int64()), np.ones(count, bool))
    shared = shared.filter(~pc.field("by_range"))
    return shared["building"].to_numpy(), shared["row"].to_numpy(), shared["door"].to_numpy()


def _sure(pairs: pa.Table, **doubts: Mask) -> pa.Table:
    none = np.zeros(pairs.num_rows, dtype=bool)
    kept = pairs.select([f.name for f in fields(Matches) if f.name in _PAIRS.names])
    for name in ("is_uncertain", "is_partial"):
        kept = kept.append_column(name, pa.array(doubts.get(name, none)))
    return kept


def _settle_doors(pairs: pa.Table) -> pa.Table:
    pairs = pairs.filter(~(floats(pairs, "distance_m") > _SAME_DOOR_WITHIN_M))
    door = pairs["door"].to_numpy()
    township = texts(pairs, "towncode").dictionary_encode().indices.to_numpy().astype(float)
    # A door that names no township and is found in several is nobody's.
    is_elsewhere = ~overlay.is_nearest(door, township)
    pairs = pairs.filter(~np.isin(door, door[is_elsewhere]))

    door, building, row = (pairs[name].to_numpy() for name in ("door", "building", "row"))
    is_shared = (np.bincount(door)[door] > 1) | mask(pairs["by_range"])
    order = np.lexsort((is_shared, building, row))
    starts = np.flatnonzero(np.diff(row[order], prepend=-1) | np.diff(building[order], prepend=-1))
    once, doors_named = order[starts], np.diff(starts, append=len(order))
    is_partial = doors_named < pairs["listed_doors"].to_numpy()[once]
    return _sure(pairs.take(once), is_uncertain=is_shared[once], is_partial=is_partial)


def _settle_positions(pairs: pa.Table) -> pa.Table:
    pairs = pairs.filter(overlay.is_nearest(pairs["row"].to_numpy(), floats(pairs, "distance_m")))
    row = pairs["row"].to_numpy()
    # An outline may hold several buildings, but a point that does is on a wall or in an overlap.
    is_shared = (np.bincount(row)[row] > 1) & ~mask(pairs["is_outline"])
    are_points = ~mask(pairs["is_outline"]) & ~mask(pairs["has_footprint"])
    is_beside = floats(pairs, "distance_m") > np.where(are_points, _SAME_POINT_WITHIN_M, 0)
    return _sure(pairs, is_uncertain=is_shared | is_beside)
