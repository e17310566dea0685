"""Move the buildings whose position or address the city's records correct."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine.arrays import (
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    mask,
    texts,
    with_columns,
)
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, convert
from seisgis.inventory.join import facts
from seisgis.inventory.place.addresses.address_file import Locate
from seisgis.inventory.place.overlay import BORROWED_POINT
from seisgis.schema import flags, problems
from seisgis.schema.columns import LOCATED_BY
from seisgis.schema.flags import Flag

_PLACE = ("lon", "lat", "located_by", "towncode", "villcode")
_PLACE_FLAGS = np.uint64(BORROWED_POINT | Flag.PLACE_DISAGREES | Flag.TOWNSHIP_NEAREST)


def moved(
    buildings: pa.Table, rows: pa.Table, building: Ints, crs: str, relocate: Locate
) -> tuple[dict[str, pa.Array], pa.Table]:
    """The buildings' new place columns, none if nothing moves, and warnings."""
    is_typed = is_any(rows, "located_by", "geometry") & is_known(rows, "lon")
    rows = facts.without(rows, ["towncode", "villcode"], is_typed)
    own = buildings.select([name for name in _PLACE if name in buildings.column_names])
    wanted = is_typed | _has_better_address(own.take(building), rows)
    if not wanted.any():
        return {}, problems.none()
    names = [name for name in ("file", "row", "id", "evaluated_on") if name in rows.column_names]
    place = {name: facts.plain(rows, name) for name in _PLACE}
    rows = with_columns(rows.select([*names, "flag_bits"]), **place).filter(wanted)
    located, _ = relocate(rows)
    is_lost = ~is_known(located, "towncode")
    found = problems.where(rows, is_lost, "records.record_position_unusable")

    building = building[wanted][~is_lost]
    located = located.filter(~is_lost)
    if not len(building):
        return {}, found
    spot = pc.binary_join_element_wise(
        pa.array(codes(located, "located_by", LOCATED_BY)).cast(pa.string()),  # the finest first
        *(texts(located, name) for name in _PLACE),
        " ",
        null_handling="skip",
    )
    fact = facts.settle(with_columns(located, spot=spot), building, buildings.num_rows, "spot")
    differing = problems.where(located, fact.is_overruled, "records.record_positions_differ")
    chosen = located.take(pa.array(fact.source, mask=~fact.is_given))
    return _columns(buildings, chosen, fact.is_given, crs), problems.combine([found, differing])


def _has_better_address(buildings: pa.Table, rows: pa.Table) -> Mask:
    """A corrected address moves only a building that had no coordinates of its own."""
    by_text = ~is_any(buildings, "located_by", "geometry")
    differs = {
        name: mask(pc.not_equal(texts(rows, name), texts(buildings, name).fill_null("")))
        for name in ("towncode", "villcode")
    }
    has_point = is_known(rows, "lon") & ~(
        is_known(buildings, "lon") & flags.has(flags.of(rows), BORROWED_POINT)
    )
    is_finer = differs["villcode"] & ~is_known(buildings, "lon")
    return by_text & (has_point | differs["towncode"] | is_finer)


def _columns(buildings: pa.Table, chosen: pa.Table, moves: Mask, crs: str) -> dict[str, pa.Array]:
    columns = {
        name: pc.if_else(moves, facts.plain(chosen, name), facts.plain(buildings, name))
        for name in _PLACE
    }
    x, y = convert(floats(chosen, "lon"), floats(chosen, "lat"), DEGREES, crs)
    geometry = facts.plain(buildings, "geometry")
    # An outline that holds the corrected point was right all along. Any other is misplaced.
    keeps_shape = ~moves
    outlines = wkb.to_shapely(geometry.filter(moves))
    keeps_shape[moves] = shapely.intersects_xy(outlines, x[moves], y[moves])
    own_bits, new_bits = flags.of(buildings), chosen["flag_bits"].fill_null(0).to_numpy()
    return columns | {
        "geometry": pc.if_else(keeps_shape, geometry, wkb.points(x, y)),
        "has_footprint": pa.array(keeps_shape & is_true(buildings, "has_footprint")),
        "flag_bits": pa.array(
            np.where(moves, own_bits & ~_PLACE_FLAGS | new_bits & _PLACE_FLAGS, own_bits)
        ),
    }
