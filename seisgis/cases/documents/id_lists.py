"""The ids in any table that has a column of them, such as the map's export."""

from pathlib import Path

from seisgis.engine.arrays import single
from seisgis.errors import SeisgisError
from seisgis.inventory.read import headings, recognition
from seisgis.inventory.read.formats import opening
from seisgis.inventory.read.formats.table import REJECTION, ROW, RawTable
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.settings import ReadOptions
from seisgis.text.saving import scratch_folder


def read_ids(file: Path) -> list[str]:
    with scratch_folder() as work:
        tables = opening.visible_tables(file, work, recognition.heading_test(ReadOptions()))
        found = [(table, column) for _, table in tables if (column := _id_column(table))]
        if not found:
            raise SeisgisError("documents.no_id_column", file=file)
        lists = [_ids(file, *each) for each in found]
    # The published workbook has a sheet for each list. To guess would write to the wrong homes.
    if len({frozenset(ids) for ids in lists if ids}) > 1:
        sheets = ", ".join(table.layer or "-" for table, _ in found)
        raise SeisgisError("documents.several_lists", file=file, sheets=sheets)
    return max(lists, key=len)


def _id_column(table: RawTable) -> str | None:
    meant = [(m, name) for name in table.columns if (m := headings.meaning(name))]
    return min(((m, name) for m, name in meant if m.field == "id"), default=(None, None))[1]


def _ids(file: Path, table: RawTable, column: str) -> list[str]:
    ids = []
    for cells in table.batches([column]):
        read = read_field("id", single(cells[column]), Habits())["id"].values
        for id, row in zip(read.to_pylist(), cells.to_pylist(), strict=True):
            if not id or row.get(REJECTION):
                raise SeisgisError("documents.row_without_id", file=file, row=row[ROW])
            ids.append(id)
    return ids
