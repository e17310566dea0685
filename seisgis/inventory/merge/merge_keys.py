"""What each row offers for deciding which rows are one building."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine import hashing
from seisgis.engine.arrays import (
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    labelled,
    texts,
    with_columns,
)
from seisgis.engine.hashing import MISSING, Keys
from seisgis.geo import wkb
from seisgis.inventory.place.addresses.reading import each_door, is_address_range
from seisgis.schema.columns import HAZARD_TAGS

# Rows at one place are different buildings if they differ in one of these.
TRAITS = ("year_built", "storeys", "name", "structure")

# Stored runs link their ids by these keys, so neither this list nor the hashing may change.
_CONTENT = (
    *("name", "address", "towncode", "villcode", "lon", "lat", "structure", "storeys", "height_m"),
    *("year_built", "permit_year", "use", "form", "floor_area_m2", "occupants", "importance"),
    *("soft_storey", "arcade", "rooftop_addition", "ownership", "hazard_tag", "official_score"),
    *("detailed_result", "evaluated_on", "stage", "note", "status"),
)
_POINT_STEPS_PER_DEGREE = 1e7  # about a centimetre


@dataclass(frozen=True)
class MergeKeys:
    """One entry for each row, except that `door` has one for each door of a row."""

    place: Keys  # the id, footprint, point or doors; failing all, the row's content
    stands_alone: Mask  # nothing says which building it is, so it never merges
    traits: np.ndarray | None  # (rows, TRAITS), 0 for blank; None when every row has an id
    door: Keys
    door_row: Ints
    door_only: Mask  # has no id, footprint or point of its own
    has_id: Mask
    is_permit: Mask
    is_sale: Mask


def merge_keys(rows: pa.Table) -> MergeKeys:
    has_id = is_known(rows, "id")
    place = _keys(rows, "id")
    nothing = np.zeros(rows.num_rows, dtype=bool)
    is_permit = is_true(rows, "is_permit")
    door, door_row = _doors(rows, ~has_id | is_permit)
    kinds = has_id, is_permit, is_known(rows, "sale_id")
    if has_id.all():
        return MergeKeys(place, nothing, None, door, door_row, nothing, *kinds)

    by_shape = ~has_id & is_true(rows, "has_footprint")
    if by_shape.any():
        place = np.where(by_shape, _shape_keys(rows["geometry"]), place)
    # A point from the address file may be a neighbour's, so those rows go by their doors.
    by_point = (place == MISSING) & is_any(rows, "located_by", "geometry")
    if by_point.any():
        steps = (np.rint(floats(rows, c) * _POINT_STEPS_PER_DEGREE) for c in ("lon", "lat"))
        place = np.where(by_point, hashing.combine(*map(hashing.of_numbers, steps)), place)

    is_range = (place == MISSING) & is_address_range(texts(rows, "doors"))
    door_only = (place == MISSING) & ~is_range & is_known(rows, "doors")
    if door_only.any():
        door_sets = np.zeros(rows.num_rows, np.uint64)
        np.add.at(door_sets, door_row, door)
        place = np.where(door_only, door_sets, place)
    if is_range.any():
        place = np.where(is_range, _range_keys(rows), place)

    stands_alone = place == MISSING
    if stands_alone.any():
        tag = labelled(codes(rows, "hazard_tag", HAZARD_TAGS), HAZARD_TAGS)  # and no lifting
        stated = with_columns(rows, hazard_tag=tag)
        content = hashing.combine(*(_keys(stated, name) for name in _CONTENT))
        place = np.where(stands_alone, content, place)
    traits = _traits(rows) * ~(has_id | stands_alone)[:, None]
    return MergeKeys(place, stands_alone, traits, door, door_row, door_only, *kinds)


def _keys(rows: pa.Table, name: str) -> Keys:
    if name not in rows.column_names:
        return np.zeros(rows.num_rows, np.uint64)
    return hashing.of_column(rows[name])


def _traits(rows: pa.Table) -> np.ndarray:
    keys = {name: _keys(rows, name) for name in TRAITS}
    # The flats of one building are registered in different words and under different names.
    is_sale = is_known(rows, "sale_id")
    keys["name"], keys["structure"] = keys["name"] * ~is_sale, keys["structure"] * ~is_sale
    return np.column_stack([(k >> np.uint64(32)).astype(np.uint32) for k in keys.values()])


def _shape_keys(geometry: pa.ChunkedArray) -> Keys:
    """A key of each footprint's edges, whatever their order and direction."""
    rings = wkb.rings(geometry)
    bits = np.ascontiguousarray(rings.xy).view(np.uint64)
    vertex = hashing.mix(bits[:, 0] + (bits[:, 1] << np.uint64(29) | bits[:, 1] >> np.uint64(35)))
    edge = vertex[:-1] * vertex[1:] * (vertex[:-1] != vertex[1:])
    edge[rings.starts[1:-1] - 1] = 0
    keys = np.zeros(len(geometry), np.uint64)
    np.add.at(keys, rings.owner, np.add.reduceat(edge, rings.starts[:-1]))
    return hashing.mix(keys)


def _range_keys(rows: pa.Table) -> Keys:
    """A range holds many buildings, so only rows that agree on date and storeys are one."""
    date = np.where(is_known(rows, "built_on"), _keys(rows, "built_on"), _keys(rows, "year_built"))
    storeys = _keys(rows, "storeys")
    keys = hashing.combine(_keys(rows, "doors"), date, storeys)
    return keys * ((date != MISSING) & (storeys != MISSING))


def _doors(rows: pa.Table, wanted: Mask) -> tuple[Keys, Ints]:
    if not (wanted := wanted & is_known(rows, "doors")).any():
        return np.empty(0, np.uint64), np.empty(0, np.intp)
    keys = texts(rows, "doors")
    chosen = np.flatnonzero(wanted & ~is_address_range(keys))
    # The address of a row with a point need not name its township; the point has settled it.
    owner, _, street = each_door(keys.take(chosen))
    row = chosen[owner]
    township = hashing.of_column(rows["towncode"].take(row))
    return hashing.combine(township, hashing.of_column(street)), row
