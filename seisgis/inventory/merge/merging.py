"""Which rows are one building, decided across the whole inventory from their keys alone.

Rows are one building if they have the same id. Without ids, they are one if they have the same
footprint, point or doors, and no trait tells them apart. Nearness never merges anything.
`separating` then parts those whose places refute their id or point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine import hashing
from seisgis.engine.arrays import Ints, Mask
from seisgis.engine.hashing import Keys
from seisgis.inventory.merge import separating
from seisgis.inventory.merge.merge_keys import TRAITS, MergeKeys
from seisgis.schema import problems


@dataclass(frozen=True)
class Merged:
    building: Keys  # equal for the rows of one building
    shares_a_door: Mask  # a permit whose door another permit also names
    loses_id: Mask
    problems: pa.Table


def merge(parts: Sequence[MergeKeys], read: Callable[[Ints, Sequence[str]], pa.Table]) -> Merged:
    """`read` gives some columns of some rows, and is asked only about those that may merge."""

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])

    firsts = np.cumsum([0] + [len(part.place) for part in parts[:-1]])
    door = joined("door")
    door_row = np.concatenate([p.door_row + first for p, first in zip(parts, firsts, strict=True)])
    building = joined("place")
    if any(part.traits is not None for part in parts):
        of_no_id = ~joined("has_id")[door_row]
        _follow_doors(building, door[of_no_id], door_row[of_no_id], joined("door_only"))
        _keep_apart(building, joined("stands_alone"))
        _split_by_traits(building, parts, firsts)

    loses_id, found = np.zeros(len(building), dtype=bool), problems.none()
    if len(repeated := _repeated(building)):
        shared = np.flatnonzero(_is_among(building, repeated))
        rows, is_sale = read(shared, separating.COLUMNS), joined("is_sale")[shared]
        parted = separating.separate(rows, building[shared], is_sale, len(building))
        building[shared], loses_id[shared], found = parted

    of_permit = joined("is_permit")[door_row]
    permit_rows = door_row[of_permit]
    _, is_only = _only_value(door[of_permit], building[permit_rows], door[of_permit])
    shares_a_door = np.zeros(len(building), dtype=bool)
    shares_a_door[permit_rows[~is_only]] = True
    return Merged(building, shares_a_door, loses_id, found)


def _repeated(keys: Keys) -> Keys:
    ordered = np.sort(keys)
    return np.unique(ordered[1:][ordered[1:] == ordered[:-1]])


def _is_among(keys: Keys, ordered: Keys) -> Mask:
    return np.equal(ordered[np.searchsorted(ordered, keys) % len(ordered)], keys)


def _follow_doors(place: Keys, door: Keys, row: Ints, door_only: Mask) -> None:
    """A row known by one door alone takes the place of the one fuller row that has that door."""
    is_follower = door_only[row] & (np.bincount(row, minlength=len(place))[row] == 1)
    leader, is_only = _only_value(door[~is_follower], place[row[~is_follower]], door[is_follower])
    place[row[is_follower][is_only]] = leader[is_only]


def _keep_apart(place: Keys, stands_alone: Mask) -> None:
    """Number identical rows that name no building. They are interchangeable, so order is moot."""
    rows = np.flatnonzero(stands_alone)
    rows = rows[np.argsort(place[rows])]
    occurrence = np.arange(len(rows)) - np.searchsorted(place[rows], place[rows])
    place[rows] = hashing.combine(place[rows], occurrence.astype(np.uint64))


def _split_by_traits(place: Keys, parts: Sequence[MergeKeys], firsts: Ints) -> None:
    if not len(repeated := _repeated(place)):
        return
    rows, traits = [], []
    for part, first in zip(parts, firsts, strict=True):
        if part.traits is not None:
            own = place[first : first + len(part.place)]
            chosen = np.flatnonzero(_is_among(own, repeated) & ~part.has_id)
            rows.append(chosen + first)
            traits.append(part.traits[chosen])
    shared = np.concatenate(rows)
    building = _buildings_at_places(place[shared], np.concatenate(traits).astype(np.uint64))
    # A place that holds one building keeps its own key, however many rows come and go.
    _, is_only = _only_value(place[shared], building, place[shared])
    place[shared[~is_only]] = building[~is_only]


def _buildings_at_places(place: Keys, traits: Keys) -> Keys:
    """One building for each set of traits. A row with blanks joins the only one that it fits."""
    bit = 1 << np.arange(len(TRAITS))
    known = (traits != 0) @ bit
    building = hashing.combine(place, *traits.T)
    is_founder = np.ones(len(place), dtype=bool)
    for pattern in sorted(np.unique(known).tolist(), key=int.bit_count, reverse=True):
        seen = hashing.combine(place, *(traits * ((pattern & bit) != 0)).T)
        is_fuller = is_founder & (known & pattern == pattern) & (known != pattern)
        rows = np.flatnonzero(known == pattern)
        fitting, is_only = _only_value(seen[is_fuller], building[is_fuller], seen[rows])
        building[rows[is_only]], is_founder[rows[is_only]] = fitting[is_only], False
    return building


def _only_value(keys: Keys, values: Keys, wanted: Keys) -> tuple[Keys, Mask]:
    """For each wanted key, a value paired with it, and whether there is exactly one such value."""
    if not len(keys):
        return np.zeros(len(wanted), np.uint64), np.zeros(len(wanted), dtype=bool)
    order = np.lexsort((values, keys))
    keys, values = keys[order], values[order]
    first, after = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
    lowest = values[first % len(keys)]
    return lowest, (after > first) & (lowest == values[after - 1])
