"""Joins by key that must come before rows are merged, and the test that two files share ids."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    Ints,
    is_known,
    is_valid,
    mask,
    texts,
    with_columns,
)
from seisgis.inventory.items import equal_pairs
from seisgis.inventory.join import facts, filling
from seisgis.inventory.join.matching import Matches, Way
from seisgis.inventory.place.geometry import with_points
from seisgis.schema import flags
from seisgis.schema.flags import Bits, Flag

_SERIAL_NUMBER = r"^[1-9][0-9]{0,6}$"
_SAME_BUILDING_WITHIN_M = 100


def joined_bits(table: pa.Table) -> Bits:
    """For each row, one bit for each joined file that has a row about it."""
    if "joined_bits" not in table.column_names:
        return np.zeros(table.num_rows, dtype=np.uint64)
    return table["joined_bits"].fill_null(0).to_numpy()


def fill_sales(rows: pa.Table, tables: Sequence[pa.Table]) -> tuple[pa.Table, list[Ints]]:
    """Fill each sale from the rows with its number, such as the price registry's `_build` table.

    Year and storeys decide which sales are one building, and the number is gone after that.
    """
    if not tables or "sale_id" not in rows.column_names:
        nothing: Ints = np.empty(0, np.int64)
        return rows, [nothing] * len(tables)
    sales = texts(rows, "sale_id").dictionary_encode()
    used: list[Ints] = []
    offered, sale_of = [], []
    for table in tables:
        key = pc.coalesce(texts(table, "sale_id"), texts(table, "id"))
        sale = pc.index_in(key, sales.dictionary, skip_nulls=True)
        used.append(np.flatnonzero(is_valid(sale)))
        sale_of.append(sale.drop_null().to_numpy())
        names = [name for name in filling.columns_of(table) if name not in facts.SIZES]
        offered.append(table.select([*names, "file", "row", "flag_bits"]).take(used[-1]))

    file = np.repeat(np.arange(len(tables), dtype=np.uint64), [len(each) for each in used])
    row, other = equal_pairs(sales.indices, pa.array(np.concatenate(sale_of)))
    bits = np.zeros(rows.num_rows, dtype=np.uint64)
    np.bitwise_or.at(bits, row, np.uint64(1) << file[other])
    if len(row):
        joined = pa.concat_tables(offered, promote_options="permissive").take(other)
        rows = with_columns(rows, **filling.filled(rows, joined, row))
    return with_columns(rows, joined_bits=bits), used


def fill_positions(rows: pa.Table, tables: Sequence[pa.Table]) -> pa.Table:
    """Give a row that has no position that of the joined row with its id."""
    located = [_positions(rows, t) for t in tables if {"id", "lon"} <= set(t.column_names)]
    if not located or "id" not in rows.column_names:
        return rows
    points = pa.concat_tables(located).sort_by([("lon", "ascending"), ("lat", "ascending")])
    found = points.take(pc.index_in(texts(rows, "id"), points["id"], skip_nulls=True))
    is_filled = ~is_known(rows, "lon") & is_known(found, "lon")
    rows = with_points(rows, is_filled, found, "geometry")
    return with_columns(rows, flag_bits=flags.of(rows) | flags.when(Flag.JOINED, is_filled))


def _positions(rows: pa.Table, table: pa.Table) -> pa.Table:
    usable = is_known(table, "lon")
    # Serial numbers may agree by chance, and here the addresses can say which row is which.
    if "address" in rows.column_names and "address" in table.column_names:
        usable &= ~mask(pc.match_substring_regex(texts(table, "id"), _SERIAL_NUMBER))
    points = pa.table({name: facts.plain(table, name) for name in ("id", "lon", "lat")})
    return points.filter(usable)


def are_coincidence(matches: Matches, rows: pa.Table) -> bool:
    """Whether both files merely number their rows 1, 2, 3, as the places of the rows then show."""
    by_key, by_place = matches[matches.way == Way.KEY], matches[matches.way != Way.KEY]
    is_serial = pc.match_substring_regex(texts(rows, "id").take(by_key.row), _SERIAL_NUMBER)
    if not len(by_key) or not mask(is_serial).all():
        return False
    is_confirmed = by_key.is_among(by_place)
    is_elsewhere = np.isin(by_key.row, by_place.row[~by_place.is_sampled])
    is_elsewhere |= by_key.distance_m > _SAME_BUILDING_WITHIN_M
    return bool(np.sum(is_elsewhere & ~is_confirmed) > np.sum(is_confirmed))
