"""Part the rows that a repeated id or point has brought together, where their places refute it.

A geocoder gives one point to every address that it cannot find, and an id is mistyped or used
twice. Such a key is then no evidence at all, and its rows are one only where they share a door.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses.parser import WIDEST_BUILDING
from seisgis.engine import hashing
from seisgis.engine.arrays import (
    Ints,
    Mask,
    floats,
    is_any,
    is_known,
    is_true,
    single,
    starts_a_run,
    texts,
)
from seisgis.engine.hashing import Keys
from seisgis.inventory.items import joined_by_owner
from seisgis.inventory.merge.collapsing import FAR_APART_DEGREES
from seisgis.inventory.place.addresses.reading import each_door
from seisgis.schema import problems

COLUMNS = (
    *("file", "row", "id", "doors", "towncode", "lon", "lat", "located_by", "has_footprint"),
    *("year_built", "storeys"),
)
# A run says why it merged rows once this many, and this share of all, went for one reason.
MANY_ROWS, MANY_SHARE = 10, 0.1

_DOORS_APART_DEGREES = 0.0014  # about 150 m: more than the doors of one building
_NEXT_DOOR = 2
_MOST_ROADS_OF_SALES = 2  # a corner, or a second spelling
_DOOR = r"(?s)^(?P<street>.*?)(?P<number>\d{1,5})(?:[之~][\d之~]*)?號$"


class Separated(NamedTuple):
    building: Keys
    loses_id: Mask  # several buildings have it, so a record could not say which it means
    problems: pa.Table


@dataclass(frozen=True)
class _Doors:
    """One entry for each door of each row."""

    row: Ints
    name: Keys
    street: Keys  # with its lane and alley
    road: Keys  # only the street's first two characters
    number: Ints


def separate(rows: pa.Table, building: Keys, is_sale: Mask, rows_in_all: int) -> Separated:
    """`rows` are those that share their key with another."""
    _, group = np.unique(building, return_inverse=True)
    doors, has_id = _doors(rows), is_known(rows, "id")
    is_drawn = _any(group, is_true(rows, "has_footprint"))
    by_point = _any(group, is_any(rows, "located_by", "geometry")) & ~has_id & ~is_drawn

    same_door = _neighbours(doors.row, hashing.combine(building[doors.row], doors.name))
    is_refuted = by_point & ~_is_one_frontage(rows, building, group, doors, same_door)
    is_refuted &= ~(_any(group, is_sale) & _has_few_roads(group, doors))
    is_refuted |= has_id & _is_far_apart(rows, group, is_drawn)

    own = _own_keys(rows, doors, _components(rows.num_rows, same_door))
    is_parted = is_refuted & (_distinct(group, own)[group] > 1)
    building = np.where(is_parted, hashing.combine(building, own), building)
    reasons = {
        "id": has_id,
        "footprint": ~has_id & is_drawn,
        "point": by_point & ~is_parted,
        "address": ~has_id & ~is_drawn & (~by_point | is_parted),
    }
    points = problems.quoted_points(rows)
    found = [
        problems.where(rows, is_parted & ~has_id, "merging.point_shared", value=points),
        _ids_refused(rows.filter(is_parted & has_id)),
        *(_many_merged(rows, building, *reason, rows_in_all) for reason in reasons.items()),
    ]
    return Separated(building, is_parted & has_id, problems.combine(found))


def _doors(rows: pa.Table) -> _Doors:
    row, _, name = each_door(texts(rows, "doors"))
    street, number = pc.extract_regex(name, _DOOR).flatten()
    township = hashing.of_column(texts(rows, "towncode").take(row))
    return _Doors(
        row,
        hashing.combine(township, hashing.of_column(name)),
        hashing.of_column(street),
        hashing.of_column(pc.utf8_slice_codeunits(street, 0, 2)),
        number.cast(pa.int64()).fill_null(0).to_numpy(),
    )


def _is_one_frontage(
    rows: pa.Table, building: Keys, group: Ints, doors: _Doors, same_door: Ints
) -> Mask:
    """Whether a group's doors are next to each other, or near and of one year and height."""
    street = hashing.combine(building[doors.row], doors.street)
    side = hashing.combine(street, (doors.number % 2).astype(np.uint64))
    told = (is_known(rows, "year_built") & is_known(rows, "storeys"))[doors.row]
    links = [
        same_door,
        _neighbours(doors.row, side, doors.number, _NEXT_DOOR),
        _neighbours(doors.row[told], street[told], doors.number[told], WIDEST_BUILDING),
    ]
    frontage = _components(rows.num_rows, np.concatenate(links, axis=1))[doors.row]
    is_one = _distinct(group[doors.row], frontage, group.max() + 1)[group] <= 1
    _, of_street = np.unique(street, return_inverse=True)
    is_long = np.zeros(rows.num_rows, dtype=bool)
    is_long[doors.row[_spread(of_street, doors.number) > WIDEST_BUILDING]] = True
    return is_one & ~_any(group, is_long)


def _has_few_roads(group: Ints, doors: _Doors) -> Mask:
    """The price registry takes its points from the land lots, and its streets as people type."""
    roads = _distinct(group[doors.row], doors.road, group.max() + 1)
    return roads[group] <= _MOST_ROADS_OF_SALES


def _is_far_apart(rows: pa.Table, group: Ints, is_drawn: Mask) -> Mask:
    apart = np.hypot(*(_spread(group, floats(rows, name)) for name in ("lon", "lat")))
    are_doors = ~is_drawn & ~_any(group, ~is_known(rows, "doors"))
    in_townships = _distinct(group, hashing.of_column(texts(rows, "towncode")))[group] > 1
    limit = np.where(are_doors, _DOORS_APART_DEGREES, FAR_APART_DEGREES)
    return np.where(np.isnan(apart), in_townships, apart > limit)


def _own_keys(rows: pa.Table, doors: _Doors, component: Ints) -> Keys:
    """A key of each row's place that does not depend on the order of the rows."""
    least = np.full(rows.num_rows, np.iinfo(np.uint64).max)
    np.minimum.at(least, component[doors.row], doors.name)
    position = (hashing.of_numbers(floats(rows, name)) for name in ("lon", "lat"))
    place = hashing.combine(hashing.of_column(texts(rows, "towncode")), *position)
    return np.where(is_known(rows, "doors"), least[component], place)


def _neighbours(row: Ints, key: Keys, number: Ints | None = None, within: int = 0) -> Ints:
    """Pairs of rows with one key whose numbers follow each other closely enough."""
    number = np.zeros(len(row), dtype=np.int64) if number is None else number
    order = np.lexsort((number, key))
    row, key = row[order], key[order]
    is_linked = (key[1:] == key[:-1]) & (np.diff(number[order]) <= within)
    return np.stack([row[:-1][is_linked], row[1:][is_linked]])


def _components(count: int, pairs: Ints) -> Ints:
    """For each row, the lowest row that a chain of pairs leads to."""
    root = np.arange(count)
    while (ends := root[pairs]).size and np.any(ends[0] != ends[1]):
        np.minimum.at(root, ends.max(axis=0), ends.min(axis=0))
        while np.any(root != (higher := root[root])):
            root = higher
    return root


def _any(group: Ints, condition: Mask) -> Mask:
    return np.bincount(group, condition)[group] > 0


def _distinct(group: Ints, values: np.ndarray, count: int = 0) -> Ints:
    """How many different values each group has."""
    _, first = np.unique(hashing.combine(hashing.mix(group), hashing.mix(values)), True)
    return np.bincount(group[first], minlength=count)


def _spread(group: Ints, values: np.ndarray) -> np.ndarray:
    """Beside each value, its group's highest less its lowest; NaN if it has none."""
    low, high = np.full((2, group.max(initial=-1) + 1), np.nan)
    np.fmin.at(low, group, values.astype(float))
    np.fmax.at(high, group, values.astype(float))
    return np.asarray(high - low)[group]


def _ids_refused(rows: pa.Table) -> pa.Table:
    """One warning for each id, which lists its rows."""
    if not rows.num_rows:
        return problems.none()
    rows = pa.table({"id": texts(rows, "id"), "file": texts(rows, "file"), "row": rows["row"]})
    rows = rows.sort_by([(name, "ascending") for name in rows.column_names])
    owner = single(rows["id"]).dictionary_encode().indices.to_numpy()
    names = pc.binary_join_element_wise(texts(rows, "file"), texts(rows, "row"), ":")
    listed = joined_by_owner(names, owner, owner[-1] + 1, ", ").take(owner)
    return problems.where(rows, starts_a_run(owner), "merging.same_id_far_apart", value=listed)


def _many_merged(
    rows: pa.Table, building: Keys, reason: str, chosen: Mask, rows_in_all: int
) -> pa.Table:
    merged = int(chosen.sum()) - len(np.unique(building[chosen]))
    if merged < max(MANY_ROWS, MANY_SHARE * rows_in_all):
        return problems.none()
    files = pc.value_counts(texts(rows, "file").filter(chosen)).to_pylist()
    file = min(files, key=lambda each: (-each["counts"], each["values"]))["values"]
    figure = f"{merged:,} / {rows_in_all:,} ({merged / rows_in_all:.0%})"
    return problems.one(f"merging.many_merged_by_{reason}", file=file, value=figure)
