"""Which building each row of a join or records file speaks about: by id, door or position."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Floats, Ints, Mask, floats, is_known, mask, single, texts
from seisgis.engine.flow import Flow
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.tasks import Task
from seisgis.inventory.join.side_files import SideFile
from seisgis.inventory.place import overlay
from seisgis.schema import flags
from seisgis.schema.flags import Flag

_BUILDING_COLUMNS = (
    *overlay.BUILDING_COLUMNS,
    *("lat", "id", "doors", "towncode", "year_built", "has_footprint"),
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
    return flow.each(_find_pairs, side=side, crs=crs, by_position=by_position).together(
        _settle_pairs
    )


def _settle_pairs(partitions: list[Partition]) -> Matches:
    found = [
        pairs.set_column(0, "building", pc.add(pairs["building"], first))
        for partition, first in zip(partitions, first_buildings(partitions), strict=False)
        for pairs in noted([partition], "pairs")
    ]
    pairs = pa.concat_tables([_PAIRS.empty_table(), *found])
    by_id, by_door, by_point = (pairs.filter(pc.field("way") == way.value) for way in Way)
    settled = [_sure(by_id), _settle_doors(by_door), _settle_positions(by_point)]
    table = pa.concat_tables([part.select(settled[0].column_names) for part in settled])
    return Matches(*(table[field.name].to_numpy() for field in fields(Matches)))


def first_buildings(partitions: Sequence[Partition]) -> list[int]:
    """The number of each partition's first building, and last the number of buildings."""
    return np.cumsum([0] + [partition.rows for partition in partitions]).tolist()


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
    }
)
# The same street and number farther apart than this are two doors.
_SAME_DOOR_WITHIN_M = 500
# Positions are often rounded to whole metres.
_SAME_POINT_WITHIN_M = 1


def _find_pairs(partition: Partition, side: SideFile, crs: str, by_position: bool) -> Partition:
    if not side.rows.rows:
        return partition
    buildings, others = partition.read(_BUILDING_COLUMNS), side.rows.read()
    of_id = pc.index_in(texts(others, "id"), texts(buildings, "id"), skip_nulls=True)
    keyed = np.flatnonzero(mask(of_id.is_valid()))
    building, row, door = same_doors(buildings, others)
    found = [
        _table(buildings, others, Way.KEY, of_id.drop_null().to_numpy(), keyed),
        _table(buildings, others, Way.ADDRESS, building, row, door=door),
    ]
    if by_position:
        hits = overlay.hits(buildings, crs, others, overlay.has_own_position(others))
        pair = (hits.building, hits.other)
        found.append(_table(buildings, others, Way.POSITION, *pair, distance_m=hits.distance_m))
    return partition.noting("pairs", pa.concat_tables(found))


def _table(
    buildings: pa.Table, others: pa.Table, way: Way, building: Ints, row: Ints, **given: np.ndarray
) -> pa.Table:
    ours = buildings.select([c for c in buildings.column_names if c != "geometry"]).take(building)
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
        "is_outline": floats(others, "has_footprint")[row] == 1,
        "has_footprint": floats(ours, "has_footprint") == 1,
    }
    return pa.table(columns | given).cast(_PAIRS)


def same_doors(buildings: pa.Table, others: pa.Table) -> tuple[Ints, Ints, Ints]:
    """The building, the row and the row's door, for each door that they share."""
    ours = _each_door(buildings, "building", "ours")
    theirs = _each_door(others, "row", "theirs") if ours.num_rows else ours.slice(0, 0)
    if not theirs.num_rows:
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64)
    theirs = theirs.append_column("door", pa.array(np.arange(theirs.num_rows)))
    theirs = theirs.filter(pc.is_in(theirs["name"], single(ours["name"])))
    shared = theirs.join(ours, "name", join_type="inner", use_threads=False)
    # A building's point decides its township, and old records may name another.
    located = texts(buildings, "towncode").take(single(shared["building"]))
    named = single(shared["theirs"])
    fits = mask(pc.equal(named, "")) | mask(pc.equal(named, located))
    fits |= mask(pc.equal(named, shared["ours"])) & mask(pc.utf8_is_digit(named))
    shared = shared.filter(fits).group_by(["building", "row", "door"]).aggregate([])
    return shared["building"].to_numpy(), shared["row"].to_numpy(), shared["door"].to_numpy()


def _each_door(table: pa.Table, owner: str, township: str) -> pa.Table:
    lists = pc.split_pattern(texts(table, "doors"), ";")
    parts = pc.split_pattern(lists.flatten(), ":", max_splits=1)
    doors = pa.table(
        {
            owner: pc.list_parent_indices(lists).cast(pa.int64()),
            township: pc.list_element(parts, 0),
            "name": pc.list_element(parts, 1),
        }
    )
    # A masked range is a stretch of street, not a building.
    return doors.filter(pc.invert(pc.match_substring(doors["name"], "~")))


def _sure(pairs: pa.Table, **doubts: Mask) -> pa.Table:
    none = np.zeros(pairs.num_rows, dtype=bool)
    kept = pairs.select(["building", "row", "way", "distance_m", "has_id", "year_built"])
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
    is_shared = np.bincount(door)[door] > 1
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
