"""CSV as spreadsheets open it safely: UTF-8 with a BOM, and no text that runs as a formula."""

import codecs
from collections.abc import Iterable
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import single, stored_bytes

# Spreadsheets skip leading blanks, and East Asian versions accept full-width signs.
_FORMULA = r"([\t\r\n]|[\s\x{3000}]*[=+\-@＝＋－＠])"


def write_csv(path: Path, tables: Iterable[pa.Table]) -> None:
    """Write tables of the same columns one after another, under one header."""
    with path.open("wb") as sink:
        sink.write(codecs.BOM_UTF8)
        for number, table in enumerate(tables):
            sink.write(csv_bytes(table, header=number == 0))


def csv_bytes(table: pa.Table, *, header: bool) -> pa.Buffer:
    names = pa.table([[name] for name in table.column_names], table.column_names)
    return end_to_end(pa.concat_arrays([csv_lines(names)[: int(header)], csv_lines(table)]))


def csv_lines(table: pa.Table, end: str = "\n") -> pa.StringArray:
    """Each row as a line of its own, so that they can be sorted; Arrow's writer joins them."""
    cells: list[pa.StringArray | str] = []
    for is_blank, alike in groupby(table.columns, lambda c: c.null_count == len(c)):
        # Joining costs by the cell, and a third of the results' columns are often blank.
        columns = list(map(single, alike))
        cells += ["," * (len(columns) - 1)] if is_blank else map(_cells, columns)
    join = partial(pc.binary_join_element_wise, null_handling="replace")
    if end or isinstance(cells[-1], str):
        cells[-1] = join(cells[-1], pa.nulls(len(table), pa.string()), end)
    return join(*cells, ",")


def end_to_end(text: pa.StringArray) -> pa.Buffer:
    """The strings in UTF-8, not copied."""
    _, offsets, content = text.buffers()
    start, stop = np.frombuffer(offsets, np.int32)[[text.offset, text.offset + len(text)]]
    return content[start:stop] if stop > start else pa.py_buffer(b"")


def as_typed(column: pa.Array) -> pa.Array:
    """Text read back from such a file, without the apostrophe that guarded it."""
    return pc.replace_substring_regex(column, f"^'{_FORMULA}", r"\1")


def _cells(column: pa.Array) -> pa.StringArray:
    if pa.types.is_floating(column.type) or pa.types.is_dictionary(column.type):
        encoded = column.dictionary_encode()
        distinct = encoded.dictionary
        is_number = pa.types.is_floating(distinct.type)
        return (distinct.cast(pa.string()) if is_number else _cells(distinct)).take(encoded.indices)
    text = column.cast(pa.string())
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return text
    opening = pc.if_else(pc.match_substring_regex(text, f"^{_FORMULA}"), "\"'", '"')
    if b'"' in stored_bytes(text):
        text = pc.replace_substring(text, '"', '""')
    return pc.binary_join_element_wise(opening, text, '"', "")
