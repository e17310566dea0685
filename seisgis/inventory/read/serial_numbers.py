"""Ids that only count rows, and start again in each file, sheet or district.

Taken for ids, they would merge different buildings. They are sought in every row, since a list
may have been sorted after it was numbered.
"""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import mask, single
from seisgis.engine.tasks import in_parallel
from seisgis.inventory.read import headings
from seisgis.inventory.read.formats.table import Piece, RawTable
from seisgis.inventory.read.recognition import PLACES, Layout
from seisgis.inventory.read.values.cells import as_text, is_numeric, matches
from seisgis.inventory.read.values.fields import code

Table = tuple[RawTable, Layout]
Places = dict[str, set[tuple[object, ...]]]  # where the rows numbered 0 to 2 are

# A program that held the numbers as decimals writes 1 as 1.0.
_WHOLE = r"^\s*([0-9０-９]+)(?:[.．][0０]*)?\s*$"


def restarting(tables: Sequence[Table], *, within_one: bool) -> list[int]:
    """The positions of the tables whose ids are row numbers."""
    suspects = [n for n, table in enumerate(tables) if _has_numbers(*table)]
    loose = [n for n in suspects if within_one and _is_vague(tables[n][1].columns["id"])]
    serial = [n for n in (suspects if len(suspects) > 1 else loose) if _counts_rows(*tables[n])]
    if len(serial) < 2 and not set(serial) & set(loose):
        return []
    places = {n: _places(*tables[n], (*PLACES, "y")) for n in serial}
    if not set.intersection(*(found.get("1") or found["0"] for found in places.values())):
        return serial
    return [
        n for n in serial if n in loose and all(len(places[n].get(id, ())) > 1 for id in ("1", "2"))
    ]


def _has_numbers(table: RawTable, layout: Layout) -> bool:
    if "id" not in layout.columns or not table.rows:
        return False
    cells = as_text(table.sample[layout.columns["id"]])
    return bool(matches(cells, _WHOLE).any())


def _is_vague(heading: str) -> bool:
    meaning = headings.meaning(heading)
    return meaning is not None and meaning.is_vague


def _counts_rows(table: RawTable, layout: Layout) -> bool:
    found = _places(table, layout, ()).keys()
    return any(found >= set(start[: table.rows]) for start in ("01", "12"))


def _places(table: RawTable, layout: Layout, fields: Sequence[str]) -> Places:
    named = (layout.columns[name] for name in ("id", *fields) if name in layout.columns)
    columns = list(dict.fromkeys(named))
    places: Places = {}
    for rows in in_parallel(_lowest, table.pieces(columns), columns=columns):
        for id, *place in zip(*rows.to_pydict().values(), strict=True):
            places.setdefault(code(id), set()).add(tuple(map(str, place)))
    return places


def _lowest(piece: Piece, *, columns: list[str]) -> pa.Table:
    cells = piece.read(columns).select(columns)
    ids = single(cells[0])
    if is_numeric(ids):
        is_low = mask(pc.and_(pc.greater_equal(ids, 0), pc.less_equal(ids, 2)))
    else:
        is_low = matches(as_text(ids), r"^\s*[0０]*[0-2０-２](?:[.．][0０]*)?\s*$")
    low = cells.filter(is_low)
    numbers = pc.replace_substring_regex(as_text(low[0]), _WHOLE, r"\1")
    return low.set_column(0, columns[0], numbers)
