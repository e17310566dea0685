"""CSV as spreadsheets open it safely: UTF-8 with a BOM, and no text that runs as a formula."""

import codecs
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis.engine.arrays import single

# Spreadsheets skip leading blanks, and East Asian versions accept full-width signs.
_FORMULA = r"([\t\r\n]|[\s\x{3000}]*[=+\-@＝＋－＠])"


def write_csv(path: Path, tables: Iterable[pa.Table]) -> None:
    """Write tables of the same columns one after another, under one header."""
    with path.open("wb") as sink:
        sink.write(codecs.BOM_UTF8)
        for number, table in enumerate(tables):
            sink.write(csv_bytes(table, header=number == 0))


def csv_bytes(table: pa.Table, *, header: bool) -> pa.Buffer:
    names = _as_text(pa.array(table.column_names, pa.string())).to_pylist()
    safe = pa.table([_as_text(column) for column in table.columns], names)
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(safe, sink, pyarrow.csv.WriteOptions(include_header=header))
    return sink.getvalue()


def as_typed(column: pa.Array) -> pa.Array:
    """Text read back from such a file, without the apostrophe that guarded it."""
    return pc.replace_substring_regex(column, f"^'{_FORMULA}", r"\1")


def _as_text(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        encoded = single(column)
        return _as_text(encoded.dictionary).take(encoded.indices)
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    if not is_text or column.null_count == len(column):
        return column
    column = column.cast(pa.string())
    is_formula = pc.match_substring_regex(column, f"^{_FORMULA}")
    if not pc.any(is_formula).as_py():
        return column
    return pc.if_else(is_formula, pc.binary_join_element_wise("'", column, ""), column)
