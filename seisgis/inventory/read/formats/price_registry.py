"""The price registry's (實價登錄) table of buildings, whose places are in the table of sales."""

import re
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.inventory.read.formats.opening import InputFile
from seisgis.inventory.read.formats.table import RawTable, staged

_KEY = "編號"
_BUILD_TABLE = re.compile(r"(.*lvr_land_[abc])_build(\.csv)", re.I)
_BORROWED = re.compile("鄉鎮市區|.*門牌|建物型態")


def main_file(file: InputFile) -> InputFile | None:
    """The table of sales beside a `_build` table."""
    named = _BUILD_TABLE.fullmatch(file.path.name)
    if not named or not (path := file.path.with_name(named[1] + named[2])).is_file():
        return None
    return replace(file, path=path, name=path.name)


def with_places(buildings: RawTable, sales: RawTable, work: Path) -> RawTable:
    if not all(table.rows and _KEY in table.columns for table in (buildings, sales)):
        return buildings
    names = [
        name
        for name in sales.columns
        if _BORROWED.fullmatch(name) and name not in buildings.columns
    ]
    places = pa.concat_tables(sales.batches([_KEY, *names]))

    def placed(rows: pa.Table) -> pa.Table:
        positions = pc.index_in(rows[_KEY], places[_KEY].combine_chunks())
        for name in names:
            rows = rows.append_column(name, places[name].take(positions))
        return rows

    batches = map(placed, buildings.batches(buildings.columns))
    facts = {"encoding": buildings.encoding, "problems": buildings.problems}
    return staged(buildings.format, batches, work, _KEY, **facts)
