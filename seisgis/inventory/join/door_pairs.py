"""The doors that the rows of a join or records file share with a partition's buildings."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses.parser import WIDEST_BUILDING
from seisgis.engine import hashing
from seisgis.engine.arrays import Mask, filled, mask, single, texts, with_columns
from seisgis.geo import ragged
from seisgis.inventory.join import crowds
from seisgis.inventory.place.addresses.reading import each_door, is_address_range

_SHARED = pa.schema(
    {
        "building": pa.int64(),
        "row": pa.int64(),
        "door": pa.int64(),  # which of all the rows' doors
        "by_range": pa.bool_(),  # only if 5-17號 means 5 to 17
        "is_sampled": pa.bool_(),
    }
)
_WITH_SUB = r"(?s)^(?P<street>.*[^\d之])(?P<first>\d{1,5})之(?P<last>\d{1,4})號$"


def shared_doors(
    buildings: pa.Table, others: pa.Table, of_id: pa.Array, only: Mask | None
) -> pa.Table:
    """Of a crowded door's buildings, a row gets a sample and that of its id, unless in `only`."""
    ours = _each_door(buildings)
    theirs = _each_door(others) if ours.num_rows else ours
    if not theirs.num_rows:
        return _SHARED.empty_table()
    ours = ours.rename_columns(["building", "ours", "name", "ours_by_range"])
    theirs = theirs.rename_columns(["row", "theirs", "name", "theirs_by_range"])
    theirs = theirs.append_column("door", pa.array(np.arange(theirs.num_rows)))
    theirs = theirs if only is None else theirs.filter(only[theirs["row"].to_numpy()])
    theirs = theirs.filter(pc.is_in(theirs["name"], single(ours["name"])))
    ours = ours.filter(pc.is_in(ours["name"], single(theirs["name"])))
    ours = with_columns(ours, located=texts(buildings, "towncode").take(single(ours["building"])))

    place = (hashing.of_column(ours[name]) for name in ("name", "ours", "located", "ours_by_range"))
    is_paired, is_crowded = crowds.sample(hashing.combine(*place))
    ours = with_columns(ours, is_sampled=is_crowded & (only is None))
    is_paired |= only is not None
    keyed = with_columns(theirs, building=of_id.take(single(theirs["row"])).cast(pa.int64()))
    shared = pa.concat_tables(
        [
            _joined(theirs, ours.filter(is_paired), ["name"]),
            _joined(keyed, ours.filter(~is_paired), ["name", "building"]),
        ]
    )
    # A building's point decides its township, and old records may name another.
    named = single(shared["theirs"])
    fits = mask(pc.equal(named, "")) | mask(pc.equal(named, shared["located"]))
    fits |= mask(pc.equal(named, shared["ours"])) & mask(pc.utf8_is_digit(named))
    shared = with_columns(
        shared, by_range=pc.or_(shared["ours_by_range"], shared["theirs_by_range"])
    )
    return shared.filter(fits).group_by(_SHARED.names).aggregate([]).cast(_SHARED)


def _joined(theirs: pa.Table, ours: pa.Table, keys: list[str]) -> pa.Table:
    both = theirs.join(ours, keys, join_type="inner", use_threads=False)
    return both.select(sorted(both.column_names))


def _each_door(table: pa.Table) -> pa.Table:
    owner, township, name = each_door(texts(table, "doors"))
    doors = pa.table(
        {"owner": owner, "township": township, "name": name, "by_range": np.zeros(len(name), bool)}
    ).filter(~is_address_range(name))
    return pa.concat_tables([doors, _as_ranges(doors, texts(table, "address"))])


def _as_ranges(doors: pa.Table, addresses: pa.Array) -> pa.Table:
    """A hyphen usually means 之, but 5-17號 may also be the doors from 5 to 17 on one side."""
    has_hyphen = mask(pc.match_substring_regex(addresses, r"\d號?[-－–—−‐‑─]\d"))
    doors = doors.filter(has_hyphen[doors["owner"].to_numpy()])
    street, *ends = pc.extract_regex(texts(doors, "name"), _WITH_SUB).flatten()
    first, last = (filled(end.cast(pa.int64()), 0) for end in ends)
    is_range = (last > first) & (last - first <= WIDEST_BUILDING) & ((last - first) % 2 == 0)
    counts = np.where(is_range, (last - first) // 2 + 1, 0)
    step, which = ragged.spans(np.zeros_like(first), counts)
    number = pa.array(first[which] + 2 * step).cast(pa.string())
    return with_columns(
        doors.take(which),
        name=pc.binary_join_element_wise(street.take(which), number, "號", ""),
        by_range=np.ones(len(which), dtype=bool),
    )
