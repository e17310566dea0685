"""Every file of an earthquake's folder but its record."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, time
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import xlsxwriter

from seisgis.engine.arrays import map_distinct, texts
from seisgis.publish import palette
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import pages, statements
from seisgis.schema.cases import INSPECTED
from seisgis.schema.columns import COLUMNS
from seisgis.schema.quakes import QUEUE, Assessed, Day
from seisgis.text.csv_output import write_csv

PAGES = ("index.html", "teams.html", "map.html")
RETURNS = "teams.xlsx"
NAMES = (*PAGES, "buildings.parquet", "queue.csv", "daily.csv", "problems.csv", QUEUE, RETURNS)
STORED = ("id", "pga_g", "pgv_cm_s", "intensity", "p_severe", "inspect_rank", "is_guess")
_KEPT = (
    *("id", "name", "address", "town", "intensity", "p_severe", "inspect_rank", "reason", "report"),
    *("team", "is_ranked"),
)
_LISTED = (
    *("id", "name", "address", "town", "village", "lon", "lat"),
    *("hazard_tag", "people", "pga_g", "pgv_cm_s", "intensity", "p_severe"),
)
# The return sheet's columns, with their widths. The inspector fills in the last four.
_RETURNED = {
    **{"earthquake": 14, "team": 6, "id": 20, "address": 44},
    **{"event": 20, "on": 13, "by": 14, "note": 40},
}


def write(found: Assessed, paths: Mapping[str, Path]) -> None:
    """`paths` says where to write each of `NAMES`."""
    words = Words(found.record.lang)
    with ThreadPoolExecutor(1) as beside:
        tables = beside.submit(_write_tables, found, words, paths)
        pages.write(found, words, *(paths[name] for name in PAGES))
    tables.result()


def _write_tables(found: Assessed, words: Words, paths: Mapping[str, Path]) -> None:
    pq.write_table(found.buildings.select(STORED), paths["buildings.parquet"], store_schema=False)
    pq.write_table(found.queue.select(_KEPT), paths[QUEUE], store_schema=False)
    write_csv(paths["queue.csv"], [_queue(found.queue, words)])
    headings = [words(f"quake.column.{name}") for name in Day._fields]
    write_csv(
        paths["daily.csv"], [pa.table(list(map(list, zip(*found.days, strict=True))), headings)]
    )
    write_csv(paths["problems.csv"], [_problems(found, words)])
    _write_returns(found, words, paths[RETURNS])


def _queue(queue: pa.Table, words: Words) -> pa.Table:
    def listed(name: str) -> pa.ChunkedArray:
        decimals = COLUMNS[name].decimals
        return queue[name] if decimals is None else pc.round(queue[name], decimals)

    own = {
        "reason": map_distinct(queue["reason"], lambda r: words(f"quake.reason.{r}"), pa.string()),
        "report": queue["report"],
        "team": queue["team"],
        "result": map_distinct(
            queue["result"].fill_null(""),
            lambda r: statements.result(r or None, words),
            pa.string(),
        ),
        "is_guess": map_distinct(queue["is_guess"], lambda g: words.term("", g), pa.string()),
    }
    return pa.table(
        {words("quake.column.rank"): queue["inspect_rank"]}
        | {words(f"columns.{name}"): listed(name) for name in _LISTED}
        | {words(f"quake.column.{name}"): values for name, values in own.items()}
    )


def _problems(found: Assessed, words: Words) -> pa.Table:
    rows = [
        report.model_dump(include={"file", "id", "address", "note"})
        | {"row": str(report.row), "problem": words("quake.unplaced")}
        for report in found.unplaced
    ]
    names = ("file", "row", "id", "address", "note", "problem")
    return pa.Table.from_pylist(rows, pa.schema(dict.fromkeys(names, pa.string())))


def _write_returns(found: Assessed, words: Words, path: Path) -> None:
    """A table of events for ``seisgis cases import``, in which a row left blank says nothing."""
    rows, name = pages.assigned(found.queue), found.record.name
    results = [statements.result(each, words) for each in ("紅單", "黃單", INSPECTED)]
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime.combine(found.record.earthquake.on, time())})
        sheet = book.add_worksheet(words("quake.returns"))
        heading = book.add_format(
            {"bold": True, "bg_color": palette.ACCENT, "color": palette.PAPER}
        )
        given = book.add_format({"num_format": "@"})
        blank = book.add_format({"num_format": "@", "bg_color": "#fff9e0", "border": 4})
        for column, (key, width) in enumerate(_RETURNED.items()):
            sheet.write_string(0, column, words(f"quake.returned.{key}"), heading)
            sheet.set_column(column, column, width, given)
        cells = (texts(rows, each).to_pylist() for each in ("team", "id", "address"))
        for row, values in enumerate(zip(*cells, strict=True), start=1):
            for column, value in enumerate((name, *values)):
                sheet.write_string(row, column, value or "", given)
            sheet.write_row(row, 4, [None] * 4, blank)
        sheet.data_validation(1, 4, rows.num_rows + 200, 4, {"validate": "list", "source": results})
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, rows.num_rows, len(_RETURNED) - 1)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
