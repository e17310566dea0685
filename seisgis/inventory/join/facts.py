"""Several rows about one building, made into one value for each column.

A dated row overrules those dated earlier. Whatever still differs goes to the cautious value,
so the order of the rows never matters.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    Floats,
    Ints,
    Mask,
    codes,
    day_span,
    floats,
    is_any,
    is_known,
    is_valid,
    mask,
    single,
    texts,
)
from seisgis.inventory.items import joined_by_owner
from seisgis.inventory.merge.caution import HIGHEST, LOWEST, MOST_CAUTIOUS_FIRST
from seisgis.methods.scoring import CONCERN_OVER
from seisgis.schema import flags
from seisgis.schema.columns import CHOSEN_PREFIX, COLUMNS, GIVEN
from seisgis.schema.evidence import FINDINGS, LIFTINGS
from seisgis.schema.flags import Flag

# The columns that take one row's value. Findings are weighed as evidence, and notes are gathered.
SETTLED = (
    *("name", "vs30_m_s", "site_class"),
    *(column.name for column in GIVEN if column.name not in ("note", "evaluated_on", *FINDINGS)),
)
# What a value says of itself travels with it.
FLAGS_OF_VALUE = {
    "year_built": np.uint64(Flag.YEAR_FROM_AGE | Flag.YEAR_MAY_BE_NEIGHBOURS),
    "structure": np.uint64(Flag.MIXED_STRUCTURE),
}
# These measure one building, so a row that covers several cannot give them to each.
SIZES = ("floor_area_m2", "footprint_m2", "occupants")


@dataclass(frozen=True)
class Fact:
    """One column's outcome. `value` and `source` are null or -1 for a building that got none."""

    value: pa.Array  # for each building
    source: Ints  # for each building, the row that gave the value
    is_overruled: Mask  # for each row: it says otherwise, and no later date explains that

    @property
    def is_given(self) -> Mask:
        return self.source >= 0


def settle(rows: pa.Table, building: Ints, count: int, name: str) -> Fact:
    """`building` says which of `count` buildings each row is about."""
    current = np.flatnonzero(_is_current(rows, building, count, is_known(rows, name)))
    caution = _caution(rows, name)[current]
    date = _ranks(texts(rows, "evaluated_on"))[current]
    doubts = flags.of(rows)[current] & FLAGS_OF_VALUE.get(name, np.uint64(0))
    order = current[np.lexsort((doubts, -date, caution, building[current]))]
    source = np.full(count, -1)
    source[building[order[::-1]]] = order[::-1]  # the first of each building is written last

    values = plain(rows, name)
    is_overruled = np.zeros(rows.num_rows, dtype=bool)
    chosen = values.take(source[building[current]])
    is_overruled[current] = mask(pc.not_equal(values.take(current), chosen))
    return Fact(values.take(pa.array(source, mask=source < 0)), source, is_overruled)


def _is_current(rows: pa.Table, building: Ints, count: int, has_value: Mask) -> Mask:
    dates = texts(rows, "evaluated_on")
    if dates.null_count == len(dates):
        return has_value
    first_day, last_day = day_span(dates)
    latest = np.full(count, np.nan)
    np.fmax.at(latest, building[has_value], first_day[has_value])
    return has_value & ~(last_day < latest[building])


def _caution(rows: pa.Table, name: str) -> Floats:
    """Lower is more cautious. Text that has no cautious side goes in its own order."""
    if name in MOST_CAUTIOUS_FIRST:
        return codes(rows, name, MOST_CAUTIOUS_FIRST[name]).astype(float)
    if name in HIGHEST:
        return -floats(rows, name)
    return floats(rows, name) if name in LOWEST else _ranks(plain(rows, name))


def _ranks(values: pa.Array) -> Floats:
    """Each value's place in order, with null before all."""
    ranks = pc.rank(values, tiebreaker="dense").to_numpy()
    return np.where(is_valid(values), ranks, 0.0)


def plain(table: pa.Table, name: str) -> pa.Array:
    """A column in its declared type and without a dictionary; all null if it is absent."""
    if name not in COLUMNS:
        return texts(table, name)
    if name not in table.column_names:
        return pa.nulls(table.num_rows, COLUMNS[name].type)
    return single(table[name].cast(COLUMNS[name].type))


def gathered(rows: pa.Table, building: Ints, count: int, name: str, separator: str) -> pa.Array:
    """All that the rows say in a text column, each once and the earliest first."""
    said = pa.table({"owner": building, "text": texts(rows, name)})
    said = said.append_column("date", texts(rows, "evaluated_on")).filter(is_known(rows, name))
    said = said.group_by(["owner", "text"]).aggregate([("date", "min")])
    said = said.sort_by([(column, "ascending") for column in ("owner", "date_min", "text")])
    return joined_by_owner(single(said["text"]), said["owner"].to_numpy(), count, separator)


def clears(rows: pa.Table) -> dict[str, Mask]:
    """For each column that can take a building off the list, the rows whose value would."""
    return {
        "status": is_known(rows, "status") & ~is_any(rows, "status", "standing"),
        "detailed_result": is_any(rows, "detailed_result", "pass"),
        "official_score": floats(rows, "official_score") <= CONCERN_OVER,
        "hazard_tag": is_any(rows, "hazard_tag", *LIFTINGS),
    }


def chosen_columns(rows: pa.Table) -> list[str]:
    """The user's own, which may name people and so are for a certain match alone."""
    return [name for name in rows.column_names if name.startswith(CHOSEN_PREFIX)]


def without(rows: pa.Table, names: Iterable[str], chosen: Mask) -> pa.Table:
    """The rows, with these columns unknown in the chosen ones."""
    for name in set(names).intersection(rows.column_names):
        values = pc.if_else(chosen, None, single(rows[name]))
        rows = rows.set_column(rows.column_names.index(name), name, values)
    return rows
