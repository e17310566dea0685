"""Linking buildings that changed to those of the previous run, one to one.

Only buildings whose content differs come here, so the shapely objects made are few.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine import hashing
from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, floats, mask, texts
from seisgis.geo.crowding import NO_CROWD, crowds
from seisgis.geo.projection import Shapes
from seisgis.inventory.identity.shapes import drift_m, in_metres, overlaps
from seisgis.inventory.items import equal_pairs, occurrences, split
from seisgis.inventory.place.addresses.reading import is_address_range

MIN_OVERLAP = 0.3  # intersection over union
NEAR_M = 3.0  # less than the frontage of a townhouse
SAME_SPOT_M = 1.0
LOOK_ALIKE_M = 10.0
REBUILT_AFTER_YEARS = 10  # completed this much later, it is another building on the same plot
_MOST_AT_ONE_DOOR = 100
_PILE_CELL_M = 1000


@dataclass(frozen=True)
class Side:
    """The unmatched buildings of one run, as entries of the register."""

    entries: pa.Table
    outlines: Callable[[Ints], Shapes]  # the footprints at these positions, `in_metres`

    @cached_property
    def xy(self) -> Floats:
        return in_metres(floats(self.entries, "lon"), floats(self.entries, "lat"))

    def values(self, name: str, at: Ints) -> Floats:
        return floats(self.entries, name)[at]

    @cached_property
    def is_footprint(self) -> Mask:
        return floats(self.entries, "outline_m2") > 0

    @cached_property
    def is_piled(self) -> Mask:
        """So many lie on one another that neither overlap nor position tells them apart."""
        size_m = np.where(self.is_footprint, np.sqrt(floats(self.entries, "outline_m2")), NEAR_M)
        return crowds(self.xy, size_m) != NO_CROWD


@dataclass(frozen=True)
class Links:
    old_of: Ints  # for each new building, or UNKNOWN
    splits: dict[int, list[int]]  # old -> the new ones that it became
    joins: dict[int, list[int]]  # new -> the old ones that it took in


def is_rebuilt(year_now: Floats, year_before: Floats, previous_run_year: int) -> Mask:
    """A building finished since the last run, in an old one's place, must not take its records."""
    return (year_now >= previous_run_year - 1) & (year_before <= year_now - REBUILT_AFTER_YEARS)


def link(new: Side, old: Side, previous_run_year: int) -> Links:
    """Link footprints by shape and then overlap, and the rest by address and then position."""
    pairing = _Pairing(new, old, previous_run_year)
    i, j = _look_alikes(new, old)
    drift = drift_m(old.xy, j, new.xy[i] - old.xy[j])
    gap_m = np.hypot(*(new.xy[i] - old.xy[j] - drift[j]).T)
    pairing.offer(i, j, gap_m, allowed=new.is_footprint[i] & (gap_m <= NEAR_M))
    new_inside, old_inside = _by_overlap(pairing, drift)
    _by_label(pairing)
    _by_position(pairing, drift)
    _within_piles(pairing, drift)
    return Links(
        pairing.old_of,
        splits=_families(*new_inside, is_unlinked=pairing.free_new),
        joins=_families(*old_inside, is_unlinked=pairing.free_old),
    )


def at_one_place(new: Side, old: Side, new_merged: Mask, old_merged: Mask) -> tuple[Ints, Ints]:
    """Pairs that share a door, or a spot. Only one merged from rows may have another's door."""
    every = np.ones(len(new.xy), bool), np.ones(len(old.xy), bool)
    i, j = _at_one_door(new, old, *every)
    k, m = _near(new.xy, old.xy, ~new.is_piled, ~old.is_piled, SAME_SPOT_M)
    labels = texts(new.entries, "labels").take(k), texts(old.entries, "labels").take(m)
    on_spot = ~mask(pc.not_equal(*labels)) | new_merged[k] | old_merged[m]
    return np.append(i, k[on_spot]), np.append(j, m[on_spot])


class _Pairing:
    def __init__(self, new: Side, old: Side, previous_run_year: int) -> None:
        self.new, self.old, self._year = new, old, previous_run_year
        self.old_of = np.full(new.entries.num_rows, UNKNOWN)
        self.free_new = np.ones(new.entries.num_rows, bool)
        self.free_old = np.ones(old.entries.num_rows, bool)

    def offer(self, i: Ints, j: Ints, cost: Floats, *, allowed: Mask | bool = True) -> None:
        """Take the pairs in order of cost, leaving out those with a member already linked."""
        years = self.new.values("year_built", i), self.old.values("year_built", j)
        order = np.lexsort((j, i, cost))
        order = order[(allowed & ~is_rebuilt(*years, self._year))[order]]
        while len(order := order[self.free_new[i[order]] & self.free_old[j[order]]]):
            first_of_new, first_of_old = (np.unique(s[order], return_index=True)[1] for s in (i, j))
            best = order[np.intersect1d(first_of_new, first_of_old)]
            self.old_of[i[best]] = j[best]
            self.free_new[i[best]] = self.free_old[j[best]] = False


def _near(
    new_xy: Floats, old_xy: Floats, new: Mask, old: Mask, within_m: float
) -> tuple[Ints, Ints]:
    i = np.flatnonzero(new & np.isfinite(new_xy[:, 0]))
    j = np.flatnonzero(old & np.isfinite(old_xy[:, 0]))
    tree = shapely.STRtree(shapely.points(old_xy[j]))
    found = tree.query(shapely.points(new_xy[i]), "dwithin", within_m)
    return i[found[0]], j[found[1]]


def _look_alikes(new: Side, old: Side) -> tuple[Ints, Ints]:
    """Pairs of one area, or points of one year and height, with no other such building near."""
    i, j = _near(new.xy, old.xy, ~new.is_piled, ~old.is_piled, LOOK_ALIKE_M)
    same_area = np.isclose(new.values("outline_m2", i), old.values("outline_m2", j), rtol=1e-3)
    are_points = ~new.is_footprint[i] & ~old.is_footprint[j]
    alike = same_area | (are_points & (_disagreements(new, old, i, j) == 0))
    i, j = i[alike], j[alike]
    alone = (np.bincount(i)[i] == 1) & (np.bincount(j)[j] == 1)
    return i[alone], j[alone]


def _disagreements(new: Side, old: Side, i: Ints, j: Ints) -> Floats:
    """One for each of year and storeys that differs; a half if only one side knows it."""
    total = np.zeros(len(i))
    for name in ("year_built", "storeys"):
        now, before = new.values(name, i), old.values(name, j)
        total += (np.abs(now - before) > 0) + 0.5 * (np.isnan(now) != np.isnan(before))
    return total


def _by_overlap(pairing: _Pairing, drift: Floats) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
    """Also gives (whole, part) for new footprints mostly inside an old one, and the reverse."""
    i = np.flatnonzero(pairing.free_new & pairing.new.is_footprint & ~pairing.new.is_piled)
    j = np.flatnonzero(pairing.free_old & pairing.old.is_footprint & ~pairing.old.is_piled)
    if not len(i) or not len(j):
        return (j[:0], i[:0]), (i[:0], j[:0])
    found = overlaps(pairing.new.outlines(i), pairing.old.outlines(j), drift[j])
    i, j = i[found.new], j[found.old]
    cost = -found.over_union * found.likeness
    pairing.offer(i, j, cost.round(6), allowed=found.over_union >= MIN_OVERLAP)
    new_inside, old_inside = found.share_of_new > 0.5, found.share_of_old > 0.5
    return (j[new_inside], i[new_inside]), (i[old_inside], j[old_inside])


def _by_label(pairing: _Pairing) -> None:
    new, old = pairing.new, pairing.old
    i, j = _at_one_door(new, old, pairing.free_new, pairing.free_old)
    gap_m = np.nan_to_num(np.hypot(*(new.xy[i] - old.xy[j]).T))
    pairing.offer(i, j, _disagreements(new, old, i, j) + gap_m / 1e6)


def _at_one_door(new: Side, old: Side, free_new: Mask, free_old: Mask) -> tuple[Ints, Ints]:
    """A masked range is a place and not a building, and a campus has many footprints at a door."""
    (ours, of_new), (theirs, of_old) = _labels(new, free_new), _labels(old, free_old)
    our, their = equal_pairs(ours, theirs)
    i, j = of_new[our], of_old[their]
    is_one = ~is_address_range(ours)[our] | (_disagreements(new, old, i, j) == 0)
    is_one &= ~(new.is_footprint[i] & old.is_footprint[j])
    return i[is_one], j[is_one]


def _labels(side: Side, free: Mask) -> tuple[pa.Array, Ints]:
    rows = np.flatnonzero(free)
    labels, owner = split(texts(side.entries, "labels").take(rows), ";")
    is_telling = occurrences(labels) <= _MOST_AT_ONE_DOOR
    return labels.filter(is_telling), rows[owner[is_telling]]


def _by_position(pairing: _Pairing, drift: Floats) -> None:
    new, old = pairing.new, pairing.old
    free = pairing.free_new & ~new.is_piled, pairing.free_old & ~old.is_piled
    i, j = _near(new.xy, old.xy + drift, *free, NEAR_M)
    gap_m = np.hypot(*(new.xy[i] - old.xy[j] - drift[j]).T)
    disagreements = _disagreements(new, old, i, j)
    are_footprints = new.is_footprint[i] & old.is_footprint[j]
    size_ratio = new.values("outline_m2", i) / old.values("outline_m2", j)
    now, before = texts(new.entries, "labels").take(i), texts(old.entries, "labels").take(j)
    # Under another address it is the house next door, unless nothing else about it differs.
    is_elsewhere = mask(pc.not_equal(now, before)) & ((gap_m > SAME_SPOT_M) | (disagreements > 0))
    is_masked = is_address_range(now) & (disagreements > 0)
    allowed = np.where(
        are_footprints, (size_ratio > 2 / 3) & (size_ratio < 3 / 2), ~is_elsewhere & ~is_masked
    )
    pairing.offer(i, j, disagreements + gap_m / 10, allowed=allowed)


def _within_piles(pairing: _Pairing, drift: Floats) -> None:
    """Link a building of a pile only if no other near it has its area, year and storeys."""
    new, old = pairing.new, pairing.old
    if new.is_piled.any() or old.is_piled.any():
        ours, of_new = _marks(new, pairing.free_new)
        theirs, of_old = _marks(old, pairing.free_old)
        our, their = equal_pairs(ours, theirs)
        i, j = of_new[our], of_old[their]
        gap_m = np.hypot(*(new.xy[i] - old.xy[j] - drift[j]).T)
        pairing.offer(i, j, gap_m, allowed=(new.is_piled[i] | old.is_piled[j]) & (gap_m <= NEAR_M))


def _marks(side: Side, free: Mask) -> tuple[pa.Array, Ints]:
    rows = np.flatnonzero(free)
    traits = (
        side.values(trait, rows).round(1) for trait in ("outline_m2", "year_built", "storeys")
    )
    marks = hashing.combine(*map(hashing.of_numbers, (*traits, *(side.xy[rows].T // _PILE_CELL_M))))
    distinct, first, counts = np.unique(marks, return_index=True, return_counts=True)
    return pa.array(distinct[counts == 1]), rows[first[counts == 1]]


def _families(whole: Ints, part: Ints, *, is_unlinked: Mask) -> dict[int, list[int]]:
    """Wholes of several parts, where a part has no counterpart of its own in the other run."""
    is_family = (np.bincount(whole) > 1) & (np.bincount(whole, is_unlinked[part]) > 0)
    families: dict[int, list[int]] = {}
    for one, member in zip(whole[is_family[whole]], part[is_family[whole]], strict=True):
        families.setdefault(int(one), []).append(int(member))
    return families
