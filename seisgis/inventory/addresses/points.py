"""A city's address points, and the point of a door among them. No point is ever made up."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.arrays import Ints, Mask, codes, floats, mask, single, texts, with_columns
from seisgis.inventory.addresses.areas import fits
from seisgis.inventory.addresses.column import spans
from seisgis.inventory.addresses.spelling import UNREADABLE
from seisgis.partitions import Partition

COLUMNS = ("county", "towncode", "villcode", "street", "number", "sub", "lon", "lat")

NEIGHBOUR_WITHIN = 10  # door numbers
SAME_PLACE_DEGREES = 0.002  # about 200 m: the gates of one campus, not two hamlets

_NUMBER_BITS = 20
_NUMBERED_IN_LINE = "[路街道巷弄]"  # a hamlet's numbers are given in order of building
_OTHER_ROAD_WORD = str.maketrans("路街", "街路")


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
    townships: Partition  # `county` and `towncode` of each that the points cover

    @classmethod
    def create(cls, folder: Path, tables: Sequence[pa.Table]) -> "AddressPoints":
        doors = pa.concat_tables(tables)
        streets = pc.unique(doors["street"]).sort()
        key = _keys(codes(doors, "street", streets), doors["number"].to_numpy())
        order = [(name, "ascending") for name in ("key", "sub", "lon", "lat", "villcode")]
        points = with_columns(doors, key=key).sort_by(order)
        townships = doors.group_by(["county", "towncode"]).aggregate([])
        stored = (points, pa.table({"street": streets}), townships)
        return cls(*(Partition.create(folder, table) for table in stored))

    def towncodes(self) -> pa.Array:
        return single(self.townships.read()["towncode"])

    def counties(self) -> list[str]:
        return self.townships.read()["county"].to_pylist()

    def find(self, doors: pa.Table, wanted: Mask) -> tuple[pa.Table, Ints]:
        """The point of each wanted door, null where there is none, and its `Match`."""
        points, streets = self.points.read(), single(self.streets.read()["street"])
        search = _Search(doors, points, codes(doors, "street", streets))
        is_masked = mask(doors["last"].is_valid())
        has_township = wanted & mask(pc.not_equal(doors["towncode"], ""))
        # A door that names no township is found if the file has it in only one place.
        names_none = wanted & mask(pc.equal(doors["trouble"], ""))
        search.attempt(Match.EXACT, (has_township | names_none) & ~is_masked)

        mended = _mended(doors, points, streets, (search.how == Match.NONE) & has_township)
        is_mended = mended >= 0
        search.street[is_mended] = mended[is_mended]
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

        starts = np.flatnonzero(np.diff(door, prepend=-1))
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
        which, point = spans(
            np.searchsorted(keys, _keys(street, np.maximum(first - reach, 0))),
            np.searchsorted(keys, _keys(street, last), side="right"),
        )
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
    starts = np.flatnonzero(np.diff(door, prepend=-1))
    least = np.repeat(np.minimum.reduceat(cost, starts), np.diff(starts, append=len(door)))
    return door[cost == least], point[cost == least]


def _mended(doors: pa.Table, points: pa.Table, streets: pa.Array, wanted: Mask) -> Ints:
    """For a street that its township lacks, the one street there that it could be; else -1.

    People confuse 路 and 街, and rare characters do not survive every system.
    """
    result = np.full(doors.num_rows, -1)
    wanted = wanted & mask(doors["number"].is_valid())
    if not wanted.any():
        return result
    asked = pc.binary_join_element_wise(doors["towncode"], doors["street"], ":").filter(wanted)
    asked = single(asked).dictionary_encode()
    pairs = [key.split(":", 1) for key in asked.dictionary.to_pylist()]
    known = _streets_by_township(points, {towncode for towncode, _ in pairs})
    mended = [known[towncode].mend(street) for towncode, street in pairs]
    found = pc.index_in(pa.array(mended, pa.string()), streets).take(asked.indices)
    result[wanted] = found.fill_null(-1).to_numpy()
    return result


class _Streets:
    """The streets of one township."""

    def __init__(self) -> None:
        self.names: set[str] = set()
        self.roads: set[str] = set()
        self.unreadable: set[str] = set()

    def add(self, street: str) -> None:
        self.names.add(street)
        self.roads.add(_road(street))
        if UNREADABLE in street:
            self.unreadable.add(street)

    def mend(self, street: str) -> str | None:
        road = _road(street)
        if road in self.roads:
            return None
        others = self.names if UNREADABLE in street else self.unreadable
        fitting = {name for name in others if fits(street, name)}
        fitting |= {road[:-1] + road[-1:].translate(_OTHER_ROAD_WORD) + street[len(road) :]}
        fitting &= self.names
        return fitting.pop() if len(fitting) == 1 else None


def _road(street: str) -> str:
    match = re.match(r".+?[路街]", street)
    return match[0] if match else street


def _streets_by_township(points: pa.Table, towncodes: set[str]) -> dict[str, _Streets]:
    near = points.select(["towncode", "street"])
    near = near.filter(pc.is_in(near["towncode"], pa.array(towncodes, pa.string())))
    distinct = near.group_by(near.column_names, use_threads=False).aggregate([])
    known: dict[str, _Streets] = defaultdict(_Streets)
    for towncode, street in zip(
        *(texts(distinct, c).to_pylist() for c in near.column_names), strict=True
    ):
        known[towncode].add(street)
    return known
