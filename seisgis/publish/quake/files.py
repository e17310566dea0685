"""Every file of an earthquake's folder but its record."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import map_distinct, texts
from seisgis.publish.phrasing import Words
from seisgis.publish.plain_sheet import Column, write_sheet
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
    *("team", "is_ranked", "is_guess"),
)
_LISTED = (
    *("id", "name", "address", "town", "village", "lon", "lat"),
    *("hazard_tag", "people", "pga_g", "pgv_cm_s", "intensity", "p_severe"),
)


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

    def column(key: str, width: int, *contents: Any) -> Column:
        return Column(words(f"quake.returned.{key}"), width, *contents)

    team, id, address = (texts(rows, each).to_pylist() for each in ("team", "id", "address"))
    columns = [
        column("earthquake", 14, [name] * rows.num_rows),
        *(column("team", 6, team), column("id", 20, id), column("address", 44, address)),
        column("event", 20, None, {"validate": "list", "source": results}),
        *(column("on", 13), column("by", 14), column("note", 40)),
    ]
    write_sheet(path, words("quake.returns"), columns, made=found.record.earthquake.on)
