"""A city's address points, and the point of a door among them. No point is ever made up."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses.areas import county_of
from seisgis.engine.arrays import (
    Ints,
    Mask,
    codes,
    floats,
    is_valid,
    mask,
    single,
    starts_a_run,
    with_columns,
)
from seisgis.engine.partitions import Partition
from seisgis.geo import ragged
from seisgis.inventory.place.addresses import roads

COLUMNS = ("county", "towncode", "villcode", "street", "number", "sub", "lon", "lat")

NEIGHBOUR_WITHIN = 10  # door numbers
SAME_PLACE_DEGREES = 0.002  # about 200 m: the gates of one campus, not two hamlets

_NUMBER_BITS = 20
_NUMBERED_IN_LINE = "[路街道巷弄]"  # a hamlet's numbers are given in order of building


class Match(IntEnum):
    """How a door was found, from best to worst."""

    EXACT = 0
    MENDED = 1
    NEIGHBOUR = 2
    RANGE = 3
    AMBIGUOUS = 4
    NONE = 5


@dataclass(frozen=True)
class AddressPoints:
    points: Partition  # `COLUMNS` and `key`, in order of key
    streets: Partition  # `street`, whose position is the high part of the key
    roads: Partition  # `towncode` and `road`, each pair once

    @classmethod
    def create(cls, folder: Path, tables: Sequence[pa.Table]) -> "AddressPoints":
        doors = pa.concat_tables(tables)
        streets = pc.unique(doors["street"]).sort()
        key = _keys(codes(doors, "street", streets), doors["number"].to_numpy())
        order = [(name, "ascending") for name in ("key", "sub", "lon", "lat", "villcode")]
        points = with_columns(doors, key=key).sort_by(order)
        stored = (points, pa.table({"street": streets}), roads.distinct(doors))
        return cls(*(Partition.create(folder, table) for table in stored))

    def towncodes(self) -> pa.Array:
        return pc.unique(self.roads.read()["towncode"])

    def counties(self) -> list[str]:
        return sorted({county_of(code) for code in self.towncodes().to_pylist()})

    def find(self, doors: pa.Table, wanted: Mask) -> tuple[pa.Table, Ints]:
        """The point of each wanted door, null where there is none, and its `Match`."""
        points, streets = self.points.read(), single(self.streets.read()["street"])
        search = _Search(doors, points, codes(doors, "street", streets))
        is_masked = is_valid(doors["last"])
        has_township = wanted & mask(pc.not_equal(doors["towncode"], ""))
        # A door that names no township is found if the file has it in only one place.
        names_none = wanted & mask(pc.equal(doors["trouble"], ""))
        search.attempt(Match.EXACT, (has_township | names_none) & ~is_masked)

        is_mended = has_township & (search.how == Match.NONE) & (search.number >= 0)
        other = roads.mended(doors.filter(is_mended), self.roads.read())
        is_mended[is_mended] = is_valid(other)
        search.street[is_mended] = pc.index_in(other.drop_null(), streets).fill_null(-1)
        search.attempt(Match.MENDED, is_mended & ~is_masked)
        in_line = mask(pc.match_substring_regex(doors["street"], _NUMBERED_IN_LINE))
        search.attempt(Match.NEIGHBOUR, has_township & in_line & ~is_masked & ~is_mended)
        search.attempt(Match.RANGE, has_township & is_masked & ~is_mended)
        return points.take(pa.array(search.found, mask=search.found < 0)), search.how


def _keys(street: Ints, number: Ints) -> Ints:
    return (street.astype(np.int64) << _NUMBER_BITS) + number


class _Search:
    """Doors being looked for, in one way after another."""

    def __init__(self, doors: pa.Table, points: pa.Table, street: Ints) -> None:
        self.doors, self.points, self.street = doors, points, street.copy()
        self.number = doors["number"].fill_null(-1).to_numpy()
        self.last = doors["last"].fill_null(-1).to_numpy()
        self.found = np.full(doors.num_rows, -1)
        self.how = np.full(doors.num_rows, Match.NONE.value)

    def attempt(self, match: Match, wanted: Mask) -> None:
        """Give the wanted doors that are still open the point whose number is nearest."""
        open_doors = wanted & (self.how == Match.NONE) & (self.street >= 0) & (self.number >= 0)
        door, point = self._candidates(match, np.flatnonzero(open_doors))
        if not len(door):
            return
        target = (self.number + self.last) / 2 if match == Match.RANGE else self.number
        gap = np.abs(self.points["number"].to_numpy()[point] - target[door])
        door, point = _keep_least(door, point, ~self._agree("villcode", door, point), gap)

        starts = np.flatnonzero(starts_a_run(door))
        spread = [
            np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)
            for values in (floats(self.points, name)[point] for name in ("lon", "lat"))
        ]
        is_one_place = np.hypot(*spread) <= SAME_PLACE_DEGREES
        self.found[door[starts][is_one_place]] = point[starts][is_one_place]
        self.how[door[starts]] = np.where(is_one_place, match, Match.AMBIGUOUS)

    def _candidates(self, match: Match, wanted: Ints) -> tuple[Ints, Ints]:
        reach = NEIGHBOUR_WITHIN if match == Match.NEIGHBOUR else 0
        street, first = self.street[wanted], self.number[wanted]
        last = self.last[wanted] if match == Match.RANGE else first + reach
        keys = self.points["key"].to_numpy()
        start = np.searchsorted(keys, _keys(street, np.maximum(first - reach, 0)))
        stop = np.searchsorted(keys, _keys(street, last), side="right")
        point, which = ragged.spans(start, np.maximum(stop - start, 0))
        door = wanted[which]
        fitting = np.ones(len(door), dtype=bool)
        for name in ("county", "towncode"):
            fitting &= mask(pc.equal(self.doors[name], ""))[door] | self._agree(name, door, point)
        if match == Match.NEIGHBOUR:
            fitting &= (keys[point] - self.number[door]) % 2 == 0
        elif match != Match.RANGE:
            fitting &= self._agree("sub", door, point, blanks=True)
        return door[fitting], point[fitting]

    def _agree(self, name: str, door: Ints, point: Ints, *, blanks: bool = False) -> Mask:
        ours, theirs = self.doors[name].take(door), self.points[name].take(point)
        return mask(pc.equal(ours, theirs)) & (blanks | mask(pc.not_equal(ours, "")))


def _keep_least(door: Ints, point: Ints, elsewhere: Mask, gap: np.ndarray) -> tuple[Ints, Ints]:
    """Of each door's candidates, the nearest in number; of equals, those in its own village."""
    cost = 4 * gap + elsewhere
    starts = np.flatnonzero(starts_a_run(door))
    least = np.repeat(np.minimum.reduceat(cost, starts), np.diff(starts, append=len(door)))
    return door[cost == least], point[cost == least]
