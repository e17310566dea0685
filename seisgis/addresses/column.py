"""A whole column of addresses into a table of doors.

`parser.parse` takes some 50 µs, and a city has a million addresses that all differ. But they
share a few thousand roads, and nearly all end in the same plain way. So Arrow cuts the plain
ones into road and numbers, and only each distinct road and each unusual address reach Python.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses.parser import Address, Door, parse
from seisgis.addresses.spelling import fold
from seisgis.engine.arrays import Ints, mask, single
from seisgis.geo import ragged

DOORS = pa.schema(
    {
        "owner": pa.int64(),  # the position of the address in its column
        "area": pa.string(),  # county|town|village
        "street": pa.string(),
        "number": pa.int64(),
        "sub": pa.string(),
        "last": pa.int64(),
    }
)

_COUNT = "[1-9][0-9]{0,3}"
_PLAIN = (
    r"^(?P<road>[^ -~]+(?:[0-9]+鄰[^ -~]*)?(?:[1-9]段)?)"
    rf"(?P<lane>(?:{_COUNT}巷)?(?:{_COUNT}弄)?)(?P<number>{_COUNT})(?P<sub>(?:[之-]{_COUNT})?)號"
    r" ?(?:(?:[1-9][0-9]?|[一二三四五六七八九十]{1,3})[樓F](?:[之-][0-9]{1,3})?)?$"
)
# Any number would do: a road is plain if the parser leaves this one as it is.
_PROBE_NUMBER = 9


class Parsed(NamedTuple):
    shown: pa.StringArray  # row for row beside the addresses
    doors: pa.Table  # in order of owner; at least one row for each address that is not null


def parse_column(addresses: pa.StringArray) -> Parsed:
    encoded = addresses.dictionary_encode()
    typed = encoded.dictionary
    shown, plain_doors = _parse_plain(_narrow_digits(typed))
    unusual = np.flatnonzero(mask(shown.is_null()))
    parsed = [parse(text) for text in typed.take(unusual).to_pylist()]
    others = pa.array([address.shown for address in parsed], pa.string())
    shown = pc.replace_with_mask(shown, shown.is_null(), others)
    doors = pa.concat_tables([plain_doors, _table(unusual, parsed)]).sort_by("owner")
    return Parsed(shown.take(encoded.indices), _for_each_row(doors, encoded))


def _narrow_digits(texts: pa.StringArray) -> pa.StringArray:
    """Full-width digits as plain ones. In UTF-8 they are EF BC 90 to EF BC 99."""
    if not pc.any(pc.match_substring_regex(texts, "[０-９]")).as_py():
        return texts
    offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1)
    data = np.frombuffer(texts.buffers()[2], np.uint8, offsets[-1]).copy()
    starts = np.flatnonzero(data[:-2] == 0xEF)
    starts = starts[(data[starts + 1] == 0xBC) & (data[starts + 2] - np.uint8(0x90) < 10)]
    data[starts] = data[starts + 2] - 0x90 + ord("0")
    narrowed = np.delete(data, np.concatenate([starts + 1, starts + 2]))
    offsets = (offsets - 2 * np.searchsorted(starts, offsets)).astype(np.int32)
    return pa.StringArray.from_buffers(len(texts), pa.py_buffer(offsets), pa.py_buffer(narrowed))


def _parse_plain(texts: pa.StringArray) -> tuple[pa.StringArray, pa.Table]:
    """What to show, null where the address is not plain, and the doors of those that are."""
    road, lane, number, sub = pc.extract_regex(texts, _PLAIN).flatten()
    roads = road.dictionary_encode()
    read = [_read_road(text) for text in roads.dictionary.to_pylist()]
    area, street = (
        pa.array([found and found[part] for found in read], pa.string()).take(roads.indices)
        for part in range(2)
    )
    is_plain = area.is_valid()
    shown = pc.if_else(
        is_plain, pc.binary_join_element_wise(road, lane, number, sub, "號", ""), None
    )
    doors = {
        "owner": np.arange(len(texts)),
        "area": area,
        "street": pc.binary_join_element_wise(street, lane, ""),
        "number": number.cast(pa.int64()),
        "sub": pc.utf8_slice_codeunits(sub, 1),
        "last": pa.nulls(len(texts), pa.int64()),
    }
    return shown, pa.table(doors, DOORS).filter(is_plain)


@lru_cache(maxsize=100_000)
def _read_road(road: str) -> tuple[str, str] | None:
    """The area and street of the text before the numbers, if numbers cannot change them."""
    if "號" in fold(road):
        return None
    probe = f"{road}{_PROBE_NUMBER}號"
    shown, doors = parse(probe)
    area, street = doors[0][:2]
    if shown != probe or doors != (Door(area, street, _PROBE_NUMBER),) or street[-1].isdigit():
        return None
    return "|".join(area), street


def _table(owners: Ints, parsed: list[Address]) -> pa.Table:
    rows = [
        (owner, "|".join(door.area), *door[1:])
        for owner, address in zip(owners.tolist(), parsed, strict=True)
        for door in address.doors
    ]
    if not rows:
        return DOORS.empty_table()
    return pa.table([list(column) for column in zip(*rows, strict=True)], schema=DOORS)


def _for_each_row(doors: pa.Table, encoded: pa.DictionaryArray) -> pa.Table:
    """From the doors of each distinct address to the doors of each row."""
    starts = np.searchsorted(doors["owner"].to_numpy(), np.arange(len(encoded.dictionary) + 1))
    rows = np.flatnonzero(mask(encoded.is_valid()))
    distinct = single(encoded.indices.drop_null()).to_numpy()
    taken, which = ragged.spans(starts[distinct], np.diff(starts)[distinct])
    return doors.take(taken).set_column(0, "owner", pa.array(rows[which], pa.int64()))
