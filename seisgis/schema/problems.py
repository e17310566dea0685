"""Rows that were rejected or need a look. Stages give codes; `worded` gives them sentences.

A key such as ``values.future_year`` names an entry of ``translations/`` with a ``problem`` and a
``fix``, which may quote ``{column}`` and ``{value}``, or ``{field}`` for the column's name in
the reader's language. Its last part is the stable code.
"""

from collections.abc import Iterable
from string import Formatter
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, floats, map_distinct, nullable, single, texts
from seisgis.wording import Language, subject, template

Severity = Literal["rejected", "warning"]

SCHEMA = pa.schema(
    {
        "file": pa.string(),
        "row": pa.int64(),
        "id": pa.string(),
        "severity": pa.string(),
        "key": pa.string(),
        "column": pa.string(),
        "value": pa.string(),
    }
)
WORDED_COLUMNS = ["file", "row", "id", "severity", "code", "problem", "fix"]
LONGEST_QUOTE = 200


def none() -> pa.Table:
    return SCHEMA.empty_table()


def one(
    key: str,
    *,
    file: str | None = None,
    row: int | None = None,
    id: str | None = None,
    column: str | None = None,
    value: str | None = None,
) -> pa.Table:
    """A single warning, such as one about a whole file."""
    fields = {"file": file, "row": row, "id": id, "column": column, "value": value}
    return pa.Table.from_pylist([fields | {"severity": "warning", "key": key}], SCHEMA)


def where(
    rows: pa.Table,
    condition: Mask,
    key: str,
    *,
    severity: Severity = "warning",
    column: str | None = None,
    value: pa.Array | pa.ChunkedArray | None = None,
) -> pa.Table:
    """One problem for each of the rows where the condition holds; `value` runs beside `rows`.

    ``rejected`` is for rows of the inventory that reach no building, and for nothing else.
    """
    if not condition.any():
        return none()
    chosen = rows.select([c for c in ("file", "row", "id") if c in rows.column_names])
    chosen, count = chosen.filter(condition), int(condition.sum())
    unknown = pa.nulls(count)
    fields = {name: chosen[name] for name in chosen.column_names} | {
        "severity": pa.repeat(severity, count),
        "key": pa.repeat(key, count),
        "column": unknown if column is None else pa.repeat(column, count),
        "value": unknown if value is None else value.filter(condition),
    }
    return pa.table({name: fields.get(name, unknown) for name in SCHEMA.names}).cast(SCHEMA)


def quoted_points(rows: pa.Table, decimals: int = 6) -> pa.Array:
    """Each row's longitude and latitude, as a problem's value."""
    degrees = (nullable(floats(rows, name).round(decimals)) for name in ("lon", "lat"))
    return pc.binary_join_element_wise(*(each.cast(pa.string()) for each in degrees), ", ")


def combine(tables: Iterable[pa.Table]) -> pa.Table:
    return pa.concat_tables([none(), *tables])


def worded(found: pa.Table, lang: Language) -> pa.Table:
    """The table of ``problems.csv``: rejections first, then by file and row."""
    types = dict.fromkeys(WORDED_COLUMNS, pa.string()) | {"row": pa.int64()}
    parts = [pa.schema(types).empty_table()]
    fields = subject("columns", lang)
    for key in found["key"].unique().to_pylist():
        rows = found.filter(pc.field("key") == key)
        named = map_distinct(rows["column"], lambda name: fields.get(name, name), pa.string())
        rows = rows.append_column("field", named)
        part = rows.select(WORDED_COLUMNS[:4])
        part = part.append_column("code", pa.repeat(key.rpartition(".")[2], rows.num_rows))
        for name in ("problem", "fix"):
            part = part.append_column(name, _fill(template(f"{key}.{name}", lang), rows))
        parts.append(part)
    order = ("severity", "file", "row", "id", "code", "problem")
    return pa.concat_tables(parts).sort_by([(name, "ascending") for name in order])


def _fill(sentence: str, rows: pa.Table) -> pa.Array:
    pieces = []
    for literal, name, _, _ in Formatter().parse(sentence):
        pieces.append(pa.repeat(literal, rows.num_rows))
        if name:
            pieces.append(
                pc.utf8_slice_codeunits(texts(rows, name).fill_null(""), 0, LONGEST_QUOTE)
            )
    return single(pc.binary_join_element_wise(*pieces, ""))
