"""What the text of each row says about its place: its township, village and doors."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses import areas
from seisgis.addresses.areas import Area
from seisgis.addresses.column import parse_column
from seisgis.addresses.spelling import fold
from seisgis.engine.arrays import (
    Ints,
    Mask,
    is_known,
    map_distinct,
    mask,
    single,
    texts,
    with_columns,
)
from seisgis.inventory.items import joined_by_owner, split

TEXT_COLUMNS = ("address", "land_lot", "county", "town", "village")
# In a door's key, for a township that was named but not recognised. Empty means none was named.
UNSETTLED = "?"

_CONTEXT = ("county", "town", "village", "towncode", "villcode")
_SEPARATOR = "\x1f"
_SETTLED = pa.struct(
    dict.fromkeys(("county", "towncode", "villcode", "trouble", "named"), pa.string())
)


@dataclass(frozen=True)
class Reading:
    shown: pa.StringArray  # each row's address without floor and flat; else its land lot
    # `column.DOORS` and `_SETTLED`, at least one for each row; names and codes are empty if unknown
    doors: pa.Table

    @property
    def firsts(self) -> Ints:
        """The position among the doors of each row's first."""
        return np.searchsorted(self.doors["owner"].to_numpy(), np.arange(len(self.shown)))


def has_text(rows: pa.Table) -> bool:
    return any(is_known(rows, name).any() for name in TEXT_COLUMNS)


def read_places(rows: pa.Table, default_county: str) -> Reading:
    """`default_county` settles the district names that several counties share."""
    shown, doors = parse_column(texts(rows, "address").fill_null(""))
    lot = texts(rows, "land_lot")
    lot_area = pc.extract_regex(lot, r"^(?P<area>[^段]{0,14})").flatten()[0]
    parts = [pc.replace_substring(texts(rows, name), _SEPARATOR, "") for name in _CONTEXT]
    context = _joined(*parts, pc.replace_substring(lot_area, _SEPARATOR, ""))
    keys = _joined(context.take(single(doors["owner"])), single(doors["area"]))
    settled = map_distinct(keys, lambda key: _settle(key, default_county), _SETTLED)
    doors = with_columns(doors, **dict(zip(_SETTLED.names, settled.flatten(), strict=True)))
    return Reading(pc.if_else(pc.equal(shown, ""), lot, shown), doors)


def counties_named(rows: pa.Table) -> set[frozenset[str]]:
    """For each district that the rows name, the counties that have one of that name."""
    if not has_text(rows):
        return set()
    # The opening of an address is enough, and has far fewer distinct values.
    openings = [
        pc.extract_regex(
            texts(rows, name), r"^(?P<area>.{0,12}?[區区鄉乡鎮镇市巿].{0,4})"
        ).flatten()[0]
        for name in ("address", "land_lot")
    ]
    named = {
        areas.split_area(fold(text))[0]
        for opening in openings
        for text in opening.drop_null().unique().to_pylist()
    }
    columns = (pc.replace_substring(texts(rows, c), _SEPARATOR, "") for c in ("county", "town"))
    for key in _joined(*columns).unique().to_pylist():
        county, town = key.split(_SEPARATOR)
        named.add(areas.area_of_columns(county, town, ""))
    return set(filter(None, map(areas.counties_holding, named)))


def _joined(*parts: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*parts, _SEPARATOR, null_handling="replace")


@lru_cache(maxsize=50_000)
def _settle(key: str, default_county: str) -> tuple[str, str, str, str, str]:
    """The row's own columns decide, then its address, then its land lot."""
    county, town, village, towncode, villcode, lot, area = key.split(_SEPARATOR, 6)
    of_address = Area(*area.split("|", 2))
    of_columns = areas.area_of_columns(county, town, village)
    of_lot = areas.split_area(fold(lot))[0]
    given = next(filter(areas.county_of, (towncode, villcode[:8])), "")
    county = of_address.county or of_columns.county or areas.county_of(given) or of_lot.county
    village = of_address.village or of_columns.village

    by_address, by_columns, by_lot = (
        areas.township_code(Area(area.county or county, area.town, village), default_county)
        for area in (of_address, of_columns, of_lot)
    )
    by_columns = given or by_columns
    code = by_columns or by_address or by_lot
    town = of_address.town or of_columns.town or of_lot.town or town
    if not code and not town:
        code = areas.township_of_village(county, village)
    trouble = ""
    if by_address and by_address != code:
        # In the price registry it is the address that is wrong, as its village shows.
        trouble = "districts_differ"
        if areas.village_code(by_address, village) and not areas.village_code(code, village):
            code = by_address
    elif not code and town:
        is_shared = not county and len(areas.counties_holding(Area(town=town))) > 1
        trouble = "township_ambiguous" if is_shared else "township_unknown"

    if not (code and villcode.startswith(code)):
        villcode = areas.village_code(code, village) or areas.village_code(code, of_columns.village)
    return areas.county_of(code) or county, code, villcode, trouble, county + town


def door_keys(doors: pa.Table, count: int) -> pa.Array:
    """The column ``doors``: each row's ``towncode:street number``, joined by semicolons."""
    doors = doors.filter(doors["number"].is_valid())
    towncode, last = texts(doors, "towncode"), texts(doors, "last")
    is_unsettled = mask(pc.equal(towncode, "")) & mask(pc.not_equal(texts(doors, "trouble"), ""))
    keys = pc.binary_join_element_wise(
        *(pc.if_else(is_unsettled, UNSETTLED, towncode), ":", texts(doors, "street")),
        *(door_numbers(doors), pc.if_else(last.is_valid(), "~", ""), last.fill_null(""), "號", ""),
    )
    return joined_by_owner(keys, doors["owner"].to_numpy(), count, ";")


def door_numbers(doors: pa.Table) -> pa.Array:
    sub = texts(doors, "sub")
    between = pc.if_else(pc.equal(sub, ""), "", "之")
    return pc.binary_join_element_wise(texts(doors, "number"), sub, between)


def each_door(keys: pa.Array) -> tuple[Ints, pa.Array, pa.Array]:
    """The inverse of `door_keys`: each door's owner, its township, and its street and number."""
    doors, owner = split(keys, ";")
    parts = pc.split_pattern(doors, ":", max_splits=1)
    return owner, pc.list_element(parts, 0), pc.list_element(parts, 1)


def is_address_range(keys: pa.Array | pa.ChunkedArray) -> Mask:
    """Doors masked as a range of numbers, such as 91~120號: a stretch of street, not a building."""
    return mask(pc.match_substring(keys, "~"))
