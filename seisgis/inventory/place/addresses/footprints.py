"""Door numbers for footprints, so that the city can write to them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    is_known,
    is_true,
    is_valid,
    single,
    starts_a_run,
    texts,
    with_columns,
)
from seisgis.engine.partitions import Partition
from seisgis.inventory.items import joined_by_owner
from seisgis.inventory.place import overlay
from seisgis.inventory.place.addresses.points import AddressPoints
from seisgis.inventory.place.addresses.reading import door_keys, door_numbers
from seisgis.schema import flags
from seisgis.schema.flags import Flag
from seisgis.tables import places


def add_door_numbers(partition: Partition, points: AddressPoints, crs: str) -> Partition:
    """A footprint with no door of its own takes those on it, or failing any, those beside it."""
    buildings = partition.read([*overlay.BUILDING_COLUMNS, "has_footprint", "address", "doors"])
    needs_doors = is_true(buildings, "has_footprint") & ~is_known(buildings, "doors")
    if not needs_doors.any():
        return partition
    listed = points.points.read()
    hits = overlay.hits(buildings, crs, listed, np.ones(listed.num_rows, dtype=bool))
    has_any_on = np.isin(hits.building, hits.building[hits.distance_m == 0])
    kept = needs_doors[hits.building] & ((hits.distance_m == 0) | ~has_any_on)

    names = ["owner", "towncode", "street", "number", "sub"]
    doors = with_columns(listed.take(hits.other[kept]), owner=hits.building[kept])
    doors = doors.group_by(names).aggregate([])
    doors = with_columns(doors, digits=pc.utf8_length(doors["sub"]))
    doors = doors.sort_by([(name, "ascending") for name in (*names[:-1], "digits", "sub")])
    keys, address = door_keys(doors, partition.rows), _addresses(doors, partition.rows)
    is_given = is_valid(keys)
    return partition.adding(
        pa.table(
            {
                "doors": pc.coalesce(keys, texts(buildings, "doors")),
                "address": pc.coalesce(address, texts(buildings, "address")),
                "flag_bits": flags.of(buildings) | flags.when(Flag.ADDRESS_FROM_POINTS, is_given),
            }
        )
    )


def _addresses(doors: pa.Table, count: int) -> pa.Array:
    """Sorted doors as one address for each street: 臺北市士林區某某路340、342號."""
    townships = places.townships()
    township = townships.take(pc.index_in(doors["towncode"], single(townships["towncode"])))
    street = single(
        pc.binary_join_element_wise(township["county"], township["town"], doors["street"], "")
    )
    owner = doors["owner"].to_numpy()
    opens_street = starts_a_run(owner) | starts_a_run(street.dictionary_encode().indices.to_numpy())
    starts = np.flatnonzero(opens_street)
    numbers = joined_by_owner(door_numbers(doors), np.cumsum(opens_street) - 1, len(starts), "、")
    lines = pc.binary_join_element_wise(street.take(starts), numbers, "號", "")
    return joined_by_owner(lines, owner[starts], count, "；")
