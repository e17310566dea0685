"""How much an inventory may hold. Taiwan has under ten million buildings.

The limits on bytes, archives and nesting hold for every file, and are in `seisgis.untrusted`.
"""

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.errors import SeisgisError

MOST_ROWS = 100_000_000
MOST_FILES = 20_000
MOST_COLUMNS = 2_000
MOST_VERTICES = 1_000_000  # of one shape
MOST_ARRAY_BYTES = 1 << 30  # of a JSON array of records, which is held in memory
MOST_LINE_BYTES = 1 << 26  # of one row of a CSV file

_VERTEX_BYTES = 16


def check_table(file: str, *, rows: int = 0, columns: int = 0) -> None:
    if rows > MOST_ROWS:
        raise SeisgisError("files.too_many_rows", file=file, limit=MOST_ROWS)
    if columns > MOST_COLUMNS:
        raise SeisgisError("files.too_many_columns", file=file, limit=MOST_COLUMNS)


def check_vertices(file: str, wkb: pa.Array, row_numbers: pa.Array) -> None:
    too_many = pc.greater(pc.binary_length(wkb), MOST_VERTICES * _VERTEX_BYTES)
    if pc.any(too_many).as_py():
        row = row_numbers.filter(too_many)[0].as_py()
        raise SeisgisError("files.too_many_vertices", file=file, row=row, limit=MOST_VERTICES)
