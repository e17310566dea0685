"""The rows of each building, made into one. Conflicts go to the cautious value, never to order."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine.arrays import (
    UNKNOWN,
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    labelled,
    mask,
    nullable,
    single,
    starts_a_run,
    texts,
    with_columns,
)
from seisgis.engine.hashing import Keys
from seisgis.geo import wkb
from seisgis.geo.shapes import repair
from seisgis.inventory.items import joined_by_owner, split
from seisgis.inventory.merge.caution import HIGHEST, LOWEST, MOST_CAUTIOUS_FIRST
from seisgis.inventory.place.addresses.reading import is_address_range
from seisgis.inventory.place.overlay import BORROWED_POINT
from seisgis.schema import decisions, evidence, flags, problems
from seisgis.schema.columns import COLUMNS, LOCATED_BY
from seisgis.schema.flags import Flag

_WORTH_A_WARNING = ("year_built", "storeys", "structure")
# These describe the point, so they come from the one row whose point is used.
_PLACE = ("file", "row", "geometry", "lon", "lat", "located_by", "towncode", "villcode")
_PLACE_FLAGS = np.uint64(BORROWED_POINT | Flag.TOWNSHIP_NEAREST)
FAR_APART_DEGREES = 0.005  # about 500 m


@dataclass(frozen=True)
class _Groups:
    """Rows that lie together by building."""

    rows: pa.Table
    starts: Ints
    number: Ints  # each row's building

    def lowest(self, values: np.ndarray) -> np.ndarray:
        return np.fmin.reduceat(values, self.starts)

    def highest(self, values: np.ndarray) -> np.ndarray:
        return np.fmax.reduceat(values, self.starts)

    def spread(self, values: np.ndarray) -> np.ndarray:
        return self.highest(values) - self.lowest(values)

    def first_by(self, *keys: tuple[pa.Array, str]) -> Ints:
        """Each building's first row in this order, nulls last."""
        columns = {"building": self.number} | {str(n): key for n, (key, _) in enumerate(keys)}
        order = zip(columns, ["ascending", *(direction for _, direction in keys)], strict=True)
        return pc.sort_indices(pa.table(columns), list(order)).to_numpy()[self.starts]


def collapse(rows: pa.Table, building: Keys) -> tuple[pa.Table, pa.Table]:
    """One row for each building, in the order given, and warnings about rows that disagree."""
    rows = with_columns(rows, source_rows=_row_names(rows), content_key=building)
    is_first = starts_a_run(building)
    is_alone = is_first & np.append(is_first[1:], True)
    if is_alone.all():
        return rows, problems.none()

    starts = np.flatnonzero(is_first[~is_alone])
    number = np.cumsum(is_first[~is_alone]) - 1
    merged, found = _collapse_groups(_Groups(rows.filter(~is_alone), starts, number))
    source = np.flatnonzero(is_first)
    source[~is_alone[source]] = rows.num_rows + np.arange(merged.num_rows)
    return pa.concat_tables([rows, merged.cast(rows.schema)]).take(source), found


def _row_names(rows: pa.Table) -> pa.Array:
    files, numbers = single(rows["file"]).dictionary_encode().dictionary, texts(rows, "row")
    if len(files) == 1:  # several times faster
        return pc.binary_replace_slice(numbers, 0, 0, f"{files[0].as_py()}:")
    return pc.binary_join_element_wise(texts(rows, "file"), numbers, ":")


def _collapse_groups(groups: _Groups) -> tuple[pa.Table, pa.Table]:
    rows = groups.rows
    best_placed = groups.first_by(
        (codes(rows, "located_by", LOCATED_BY), "ascending"),
        (flags.of(rows) & _PLACE_FLAGS, "ascending"),
        (nullable(floats(rows, "footprint_m2")), "descending"),
        *((nullable(floats(rows, name)), "ascending") for name in ("lon", "lat")),
        *((texts(rows, name), "ascending") for name in ("towncode", "villcode", "source_rows")),
    )
    merged = rows.take(best_placed)
    settled, disagree = {}, {}
    for name in set(rows.column_names) - {*_PLACE, "has_footprint", "content_key", "flag_bits"}:
        settled[name], disagree[name] = _settle(groups, name)

    warned = [name for name in _WORTH_A_WARNING if name in disagree]
    is_decided = groups.highest(is_true(rows, decisions.UNITED))
    is_far_apart = _is_far_apart(groups) & ~is_decided
    bits = np.bitwise_or.reduceat(flags.of(rows), groups.starts) & ~_PLACE_FLAGS
    bits |= flags.of(merged) | flags.when(Flag.ROWS_DISAGREE, is_far_apart)
    for name in warned:
        bits |= flags.when(Flag.ROWS_DISAGREE, disagree[name])
    by_range = is_address_range(texts(merged, "doors")) & ~is_known(merged, "id")
    by_range &= ~is_any(merged, "located_by", "geometry")
    bits |= flags.when(Flag.MERGED_ON_ADDRESS_RANGE, by_range)

    merged = _join_footprints(groups, with_columns(merged, **settled, flag_bits=bits))
    found = [
        problems.where(
            merged, disagree[name], "geometry.rows_disagree", column=name, value=texts(merged, name)
        )
        for name in warned
    ]
    found.append(problems.where(merged, is_far_apart, "geometry.same_id_far_apart"))
    return merged, problems.combine(found)


def _settle(groups: _Groups, name: str) -> tuple[pa.Array, Mask]:
    """One value of a column for each building, and whether its rows disagreed."""
    rows, agreed = groups.rows, np.zeros(len(groups.starts), dtype=bool)
    if name in LOWEST or name in HIGHEST:
        values = floats(rows, name)
        chosen = groups.lowest(values) if name in LOWEST else groups.highest(values)
        return nullable(chosen, rows[name].type), groups.spread(values) > 0
    if name in MOST_CAUTIOUS_FIRST:
        return _settle_label(groups, name)
    if name == evidence.COLUMN:
        entries, row = evidence.entries(rows)
        return evidence.listed(entries, groups.number[row], len(agreed)), agreed
    if name == "joined_bits":
        bits = rows[name].fill_null(0).to_numpy()  # only files of sales have them yet
        return pa.array(np.bitwise_or.reduceat(bits, groups.starts)), agreed
    if name == "source_rows":
        order = pa.table({"n": groups.number, "file": texts(rows, "file"), "row": rows["row"]})
        in_order = rows[name].take(
            pc.sort_indices(order, [(c, "ascending") for c in order.schema.names])
        )
        return joined_by_owner(single(in_order), groups.number, len(agreed), ";"), agreed
    if name == "doors":
        return _all_distinct(groups, texts(rows, name), ";"), agreed
    if name == decisions.OTHER_IDS:
        return _all_distinct(groups, texts(rows, name), decisions.SEPARATOR), agreed
    if name == "address":
        return _addresses(groups), agreed
    values = single(rows[name])
    first = groups.first_by((values, "descending" if name == "evaluated_on" else "ascending"))
    return values.take(first), agreed


def _settle_label(groups: _Groups, name: str) -> tuple[pa.Array, Mask]:
    order = MOST_CAUTIOUS_FIRST[name]
    given = codes(groups.rows, name, order)
    caution = np.where(given == UNKNOWN, np.nan, given)
    chosen = groups.lowest(caution)
    if name == "use":  # shops and flats in one building
        has_shops = groups.highest(given == order.index("commercial"))
        chosen[has_shops & (chosen == order.index("residential"))] = order.index("mixed")
    column = pa.table({name: labelled(np.nan_to_num(chosen, nan=UNKNOWN), order)})
    labels = COLUMNS[name].labels
    return labelled(codes(column, name, labels), labels), groups.spread(caution) > 0


def _addresses(groups: _Groups) -> pa.Array:
    """The one address that names every door, if there is one; else one for each set of doors."""
    address = texts(groups.rows, "address")
    # One door is the same whether or not its address names the township.
    doors = pc.replace_substring_regex(texts(groups.rows, "doors"), "[^;:]*:", "")
    by_length = (pc.utf8_length(address), "descending"), (address, "ascending")
    fullest = groups.first_by((pc.utf8_length(doors), "descending"), *by_length)
    every_door = _all_distinct(groups, doors, ";")
    has_more = mask(pc.greater(pc.utf8_length(every_door), pc.utf8_length(doors.take(fullest))))
    if not has_more.any():
        return address.take(fullest)
    kind = pc.coalesce(doors, address, "").dictionary_encode().indices.to_numpy()
    _, number, sizes = np.unique(
        groups.number.astype(np.int64) * len(kind) + kind, return_inverse=True, return_counts=True
    )
    longest = _Groups(groups.rows, np.cumsum(sizes) - sizes, number).first_by(*by_length)
    listed = _all_distinct(groups, address.take(longest[number]), "；")
    return pc.if_else(has_more, listed, address.take(fullest))


def _all_distinct(groups: _Groups, lists: pa.Array, separator: str) -> pa.Array:
    item, row = split(lists, separator)
    items = pa.table({"owner": groups.number[row], "item": item}).group_by(["owner", "item"])
    distinct = items.aggregate([]).sort_by([("owner", "ascending"), ("item", "ascending")])
    owner = distinct["owner"].to_numpy()
    return joined_by_owner(single(distinct["item"]), owner, len(groups.starts), separator)


def _is_far_apart(groups: _Groups) -> Mask:
    """Rows that share a door as well as their id stay together, but one place must be wrong."""
    rows = groups.rows
    apart = np.hypot(*(groups.spread(floats(rows, name)) for name in ("lon", "lat")))
    township = texts(rows, "towncode").dictionary_encode().indices.to_numpy(zero_copy_only=False)
    is_far = np.where(apart > 0, apart > FAR_APART_DEGREES, groups.spread(township) > 0)
    return is_far & is_known(rows, "id")[groups.starts]


def _join_footprints(groups: _Groups, merged: pa.Table) -> pa.Table:
    """A building drawn in several pieces under one id gets them all, and their joint area."""
    rows = groups.rows
    is_named = is_known(rows, "id") | is_true(rows, decisions.UNITED)
    is_piece = is_true(rows, "has_footprint") & is_named
    in_pieces = np.add.reduceat(is_piece, groups.starts, dtype=int) > 1
    if not in_pieces.any():
        return merged
    is_piece &= in_pieces[groups.number]
    pieces = wkb.to_shapely(rows["geometry"].filter(is_piece))
    m2_per_unit = np.zeros(len(in_pieces))
    piece_scale = floats(rows, "footprint_m2")[is_piece] / shapely.area(pieces)
    np.maximum.at(m2_per_unit, groups.number[is_piece], piece_scale)
    polygons, piece = shapely.get_parts(pieces, return_index=True)
    _, owner = np.unique(groups.number[is_piece][piece], return_inverse=True)
    whole = repair(shapely.multipolygons(polygons, indices=owner))
    area_m2 = floats(merged, "footprint_m2").copy()
    area_m2[in_pieces] = shapely.area(whole) * m2_per_unit[in_pieces]
    geometry = pc.replace_with_mask(
        wkb.binary(merged["geometry"]), pa.array(in_pieces), wkb.from_shapely(whole)
    )
    return with_columns(merged, geometry=geometry, footprint_m2=nullable(area_m2))
