"""The whole register as one table, which imports into another folder as the same cases."""

import json
from pathlib import Path

import pyarrow as pa
import xlsxwriter

from seisgis.cases import buildings, register, store
from seisgis.engine.arrays import single
from seisgis.errors import SeisgisError
from seisgis.inventory.read.formats.table import unique_names
from seisgis.runs.layout import RECORDS
from seisgis.text.csv_output import write_csv
from seisgis.text.saving import draft_of

MOST_ROWS_OF_A_SHEET = 1_048_575
_EVENTS = """SELECT number, id, event, "on", value, due, ref, events."by", note,
    iif(undoings.number IS NULL, NULL, 'yes') AS undone,
    coalesce(first_entered, entered) AS entered, default_due,
    iif(same_row, 'yes', NULL) AS same_row, fields
    FROM events JOIN batches USING (batch) LEFT JOIN undoings USING (number) ORDER BY number"""


def table(folder: Path) -> pa.Table:
    register.require_project(folder)
    with store.reading(folder) as db:
        found = db.execute(_EVENTS)
        names = [column[0] for column in found.description]
        cells = list(zip(*found.fetchall(), strict=True)) or [()] * len(names)
        columns = {
            name: pa.array(values, pa.int64() if name == "number" else pa.string())
            for name, values in zip(names, cells, strict=True)
        }
        ids = columns["id"].dictionary_encode()
        places = buildings.described(db, None, ids.dictionary)
    fields = single(columns.pop("fields")).dictionary_encode()
    own = [json.loads(text) for text in fields.dictionary.to_pylist()]
    columns |= {name: places[name].take(ids.indices) for name in buildings.PLACES.names[1:]}
    headings = list(dict.fromkeys(heading for each in own for heading in each))
    more = (
        pa.array([each.get(h) for each in own], pa.string()).take(fields.indices) for h in headings
    )
    return pa.table([*columns.values(), *more], unique_names([*columns, *headings]))


def export(folder: Path, file: Path) -> int:
    """Write it as ``.csv`` or ``.xlsx``. Returns the number of events."""
    if (suffix := file.suffix.lower()) not in (".csv", ".xlsx"):
        raise SeisgisError("cases.wrong_suffix", file=file, suffixes=".csv, .xlsx")
    refuse_records(folder, file)
    events = table(folder)
    if suffix == ".xlsx" and events.num_rows > MOST_ROWS_OF_A_SHEET:
        raise SeisgisError("cases.too_many_rows", file=file, count=events.num_rows)
    with draft_of(file) as draft:
        if suffix == ".csv":
            write_csv(draft, [events])
        else:
            _write_workbook(draft, events)
    return events.num_rows


def refuse_records(folder: Path, file: Path) -> None:
    if file.resolve() == (folder / RECORDS).resolve():
        raise SeisgisError("cases.is_the_records", file=file)


def _write_workbook(path: Path, events: pa.Table) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("events")
        sheet.write_row(0, 0, events.column_names, book.add_format({"bold": True}))
        sheet.set_column(1, events.num_columns, 14)
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, events.num_rows, events.num_columns - 1)
        rows = (row for batch in events.to_batches(10_000) for row in batch.to_pylist())
        for at, row in enumerate(rows, 1):
            for column, value in enumerate(row.values()):
                if value is not None:  # not `write`, to which {=1} is a formula
                    write = sheet.write_string if isinstance(value, str) else sheet.write_number
                    write(at, column, value)
