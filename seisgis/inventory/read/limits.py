"""How much an inventory may hold. Taiwan has under ten million buildings.

The limits on bytes, archives and nesting hold for every file, and are in `seisgis.untrusted`.
"""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, mask
from seisgis.errors import SeisgisError
from seisgis.untrusted import MOST_NESTING

MOST_ROWS = 100_000_000
MOST_FILES = 20_000
MOST_COLUMNS = 2_000
MOST_VERTICES = 1_000_000  # of one shape
MOST_ARRAY_BYTES = 1 << 30  # of a JSON array of records, which is held in memory
MOST_LINE_BYTES = 1 << 26  # of one row of a CSV file

_VERTEX_BYTES = 16
_SHALLOW_BYTES = 4096  # too few for a dangerous depth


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


def is_nested_too_deep(wkb: pa.Array) -> Mask:
    """Collections inside collections, thousands deep, would overflow the stack of GEOS."""
    too_deep = np.zeros(len(wkb), dtype=bool)
    long = np.flatnonzero(mask(pc.greater(pc.binary_length(wkb), _SHALLOW_BYTES)))
    too_deep[long] = [_is_too_deep(shape) for shape in wkb.take(long).to_pylist()]
    return too_deep


def _is_too_deep(shape: bytes) -> bool:
    position, members_left = 0, [1]
    try:
        while members_left and len(members_left) <= MOST_NESTING:
            if not members_left[-1]:
                members_left.pop()
                continue
            members_left[-1] -= 1
            position, members = _past_header(shape, position)
            members_left.append(members)
    except (struct.error, IndexError):  # cut short, which GEOS finds out for itself
        return False
    return bool(members_left)


def _past_header(shape: bytes, position: int) -> tuple[int, int]:
    """Where the next geometry of some WKB starts, and how many members this one has."""
    whole = "<I" if shape[position] else ">I"
    (code,) = struct.unpack_from(whole, shape, position + 1)
    iso, kind = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(code >> 31) or iso in (1, 3), bool(code >> 30 & 1) or iso in (2, 3)
    vertex_bytes = 8 * (2 + has_z + has_m)
    position += 9 if code >> 29 & 1 else 5  # with or without an SRID
    if kind == 1:
        return position + vertex_bytes, 0
    (count,) = struct.unpack_from(whole, shape, position)
    if kind in (2, 8):  # a line or an arc
        return position + 4 + count * vertex_bytes, 0
    position += 4
    for _ in range(count if kind == 3 else 0):  # the rings of a polygon
        position += 4 + struct.unpack_from(whole, shape, position)[0] * vertex_bytes
    return position, 0 if kind == 3 else count
