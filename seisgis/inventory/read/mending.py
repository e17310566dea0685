"""Finding the rows that the city's decisions name, and what it typed in place of their cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import hashing
from seisgis.engine.arrays import Mask, mask, single, with_columns
from seisgis.engine.hashing import Keys
from seisgis.inventory.read.formats.table import REJECTION
from seisgis.inventory.read.recognition import ADDRESS_PARTS, Layout
from seisgis.inventory.read.values.cells import as_text
from seisgis.schema.decisions import Decision, as_numbers

# Stored decisions find their rows by these, so neither this list nor the hashing may change.
_TELLING = (
    *("id", "sale_id", "name", "address", "land_lot", "county", "town", "village", *ADDRESS_PARTS),
    *("x", "y", "geometry", "year_built", "permit_year", "permit_number", "storeys", "structure"),
    "floor_area_m2",
)
_OVERRULES = {"address": ("county", "town", "village", *ADDRESS_PARTS), "x": ("geometry",)}
_NEVER_DROPPED = ("hazard_tag", "remarks", "note")


def row_keys(cells: pa.Table, layout: Layout) -> Keys:
    """Of the cells that tell a row from others, whatever their headings and order."""
    keys = np.zeros(cells.num_rows, np.uint64)
    for name in (name for name in _TELLING if name in layout.columns):
        column = single(cells[layout.columns[name]])
        if pa.types.is_binary(column.type) or pa.types.is_large_binary(column.type):
            column = column.cast(pa.binary())
        else:
            column = pc.utf8_trim_whitespace(as_text(column))
        is_given = mask(pc.greater(pc.binary_length(column), 0))
        field = hashing.of_column(pa.array([name]))
        keys += hashing.mix(hashing.of_column(column) ^ field) * is_given
    return keys


@dataclass(frozen=True)
class Decided:
    """One entry for each row of a part."""

    keys: Keys
    typed: dict[str, pa.Array]  # by field; null where the file's cell stands
    confirmed: pa.Array

    @classmethod
    def of(cls, keys: Keys, decisions: Sequence[Decision]) -> "Decided":
        typed: dict[str, dict[int, str]] = {}
        confirmed: dict[int, str] = {}
        for each in decisions:  # the later one holds
            for key in as_numbers(each.rows):
                for name, text in each.values.items():
                    typed.setdefault(name, {})[key] = text
                if each.kind == "match":
                    confirmed[key] = each.buildings[0].id

        def spread(of_key: dict[int, str]) -> pa.Array:
            at = pc.index_in(pa.array(keys), pa.array(list(of_key), pa.uint64()))
            return pa.array(list(of_key.values()), pa.string()).take(at)

        return cls(keys, {name: spread(each) for name, each in typed.items()}, spread(confirmed))


def is_ragged(cells: pa.Table) -> Mask:
    if REJECTION not in cells.column_names:
        return np.zeros(cells.num_rows, dtype=bool)
    return mask(pc.equal(cells[REJECTION], "files.too_many_cells"))


def without_mended(cells: pa.Table, layout: Layout, decided: Decided) -> pa.Table:
    """Blank the cells that were typed over. Of a row whose cells had slipped, that is most."""
    gone: dict[str, Mask] = {}
    is_mended = np.zeros(cells.num_rows, dtype=bool)
    for name, typed in decided.typed.items():
        is_mended |= (is_typed := mask(typed.is_valid()))
        for field in (name, *_OVERRULES.get(name, ())):
            gone[field] = gone.get(field, False) | is_typed
    is_restored = is_mended & is_ragged(cells)
    blanked = [(REJECTION, is_restored)] if is_restored.any() else []
    for field, column in layout.pairs:
        slipped = is_restored & (field not in _NEVER_DROPPED)
        blanked.append((column, slipped | gone.get(field, False)))
    for column, where in blanked:
        if where.any():
            kept = pa.array(np.arange(cells.num_rows), mask=where)
            cells = with_columns(cells, **{column: cells[column].take(kept)})
    return cells
