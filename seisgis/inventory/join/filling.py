"""Fill the gaps of buildings from the joined rows about them. What is stated is never replaced."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, Mask, floats, is_valid, mask
from seisgis.inventory.join import facts
from seisgis.schema import evidence, flags
from seisgis.schema.columns import CHOSEN_PREFIX
from seisgis.schema.flags import Flag

_GATHERED = {"note": "；", "address": "；", "doors": ";"}
_DATED = (*evidence.FINDINGS, "evaluated_on")
_SETTLED = (*facts.SETTLED, "footprint_m2", "built_on")
# A difference in one of these could change the result. Areas and heights always differ a little.
_MATTERS = ("structure", "storeys", "year_built", "permit_year", "soft_storey", "rooftop_addition")
# An age is rounded, and completion is dated in more than one way.
_YEARS_THAT_AGREE = 1


def columns_of(rows: pa.Table) -> list[str]:
    """The columns that these rows can fill."""
    return [
        name
        for name in rows.column_names
        if name in (*_SETTLED, *_GATHERED, *_DATED) or name.startswith(CHOSEN_PREFIX)
    ]


def filled(buildings: pa.Table, rows: pa.Table, building: Ints) -> dict[str, pa.Array]:
    """The buildings' new columns and flags. `building` says which one each row is about."""
    count, bits = buildings.num_rows, flags.of(buildings)
    rows = facts.without(rows, ["permit_year"], _permit_follows(rows, buildings, building))
    columns, in_conflict = {}, np.zeros(count, dtype=bool)
    for name in (name for name in columns_of(rows) if name not in _DATED):
        own = facts.plain(buildings, name)
        if name in _GATHERED:
            value = facts.gathered(rows, building, count, name, _GATHERED[name])
        else:
            fact = facts.settle(rows, building, count, name)
            value = fact.value
            if name in _MATTERS:
                in_conflict[building[fact.is_overruled]] = True
                in_conflict |= _differ(name, own, value)
            if name in facts.FLAGS_OF_VALUE:
                given = flags.of(rows)[fact.source] & facts.FLAGS_OF_VALUE[name]
                bits = bits | given * _fills(own, value)
        columns[name] = pc.coalesce(own, value)
        bits = bits | flags.when(Flag.JOINED, _fills(own, value))

    if (has_finding := evidence.has_finding(rows)).any():
        columns[evidence.COLUMN] = evidence.added(buildings, rows, building, evidence.Source.JOIN)
        bits = bits | flags.when(Flag.JOINED, np.isin(np.arange(count), building[has_finding]))
    return columns | {"flag_bits": pa.array(bits | flags.when(Flag.JOIN_CONFLICT, in_conflict))}


def _permit_follows(rows: pa.Table, buildings: pa.Table, building: Ints) -> Mask:
    """A permit from after completion is an addition's, and would make the building look new."""
    oldest = np.full(buildings.num_rows, np.nan)
    np.fmin.at(oldest, building, floats(rows, "year_built"))
    own = floats(buildings, "year_built")
    return floats(rows, "permit_year") > np.where(np.isnan(own), oldest, own)[building]


def _fills(own: pa.Array, value: pa.Array) -> Mask:
    return ~is_valid(own) & is_valid(value)


def _differ(name: str, own: pa.Array, value: pa.Array) -> Mask:
    if name == "year_built":
        return mask(pc.greater(pc.abs(pc.subtract(own, value)), _YEARS_THAT_AGREE))
    return mask(pc.not_equal(own, value))
