"""The events as columns. SQLite keeps rows, and takes most of a second to turn a million over.

So the register also holds each full block of events as Arrow columns, written in the transaction
that fills it. A block is only a copy: `store`'s triggers drop it if one of its rows ever changes,
and the rows are read in the place of one that is missing or fails its checksum.
"""

import json
import sqlite3
import zlib
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa

SCHEMA = pa.schema(
    {
        **{"number": pa.int64(), "id": pa.string()},
        **{"event": pa.dictionary(pa.int8(), pa.string()), "on": pa.date32()},
        **{"value": pa.string(), "due": pa.date32(), "default_due": pa.date32()},
        "same_row": pa.int8(),
    }
)
SIZE = 8192  # a part of the register's format: an event's block is its number // SIZE
_BETWEEN = 0x1F  # `events.tidy` lets none in


def pack(db: sqlite3.Connection) -> None:
    """Copy the full blocks that have no copy yet."""
    held = {block for (block,) in db.execute("SELECT block FROM blocks")}
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    for block in sorted(set(range(_last_number(db) // SIZE)) - held):
        with suppress(pa.ArrowInvalid):  # a spoilt row must not stop new events from being kept
            rows, sink = _of_block(db, block), pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, SCHEMA, options=options) as writer:
                writer.write_table(rows)
            packed = sink.getvalue().to_pybytes()
            row = (block, zlib.crc32(packed, block), packed)
            db.execute("INSERT INTO blocks VALUES (?, ?, ?)", row)


def every_event(db: sqlite3.Connection) -> pa.Table:
    """By number, with those that were undone."""
    # It walks the pages of the rows, so that damage to them is told though copies are read.
    db.execute("SELECT count(*) FROM events NOT INDEXED").fetchone()
    options = pa.ipc.IpcReadOptions(use_threads=False)
    copies = {
        block: pa.ipc.open_stream(packed, options=options).read_all()
        for block, crc32, packed in db.execute(
            "SELECT block, crc32, CAST(ifnull(packed, '') AS BLOB) FROM blocks"
        )
        if packed and crc32 == zlib.crc32(packed, block)
    }
    every = range(_last_number(db) // SIZE + 1)
    return pa.concat_tables(copies.get(n) or _of_block(db, n) for n in every).combine_chunks()


def events_of(db: sqlite3.Connection, ids: Collection[str]) -> pa.Table:
    where = "id IN (SELECT value FROM json_each(?))"
    return _of_rows(db, where, [json.dumps(list(ids))])


def _last_number(db: sqlite3.Connection) -> int:
    return db.execute("SELECT max(number) FROM events").fetchone()[0] or 0


def _of_block(db: sqlite3.Connection, block: int) -> pa.Table:
    return _of_rows(db, "number >= ? AND number < ?", [block * SIZE, (block + 1) * SIZE])


def _of_rows(db: sqlite3.Connection, where: str, values: Sequence[object]) -> pa.Table:
    """SQLite joins each column into one text, since a row at a time is far slower."""
    joined = ", ".join(
        f"""CAST(group_concat(ifnull("{name}", ''), '{_BETWEEN:c}') AS BLOB)"""
        for name in SCHEMA.names
    )
    query = f"SELECT count(*), {joined} FROM events WHERE {where}"
    count, *texts = db.execute(query, values).fetchone()
    if not count:
        return SCHEMA.empty_table()
    rows = pa.table([_cells(text or b"") for text in texts], SCHEMA.names)
    return rows.cast(SCHEMA).sort_by("number")


def _cells(joined: bytes) -> pa.Array:
    """An empty one is null."""
    ends = np.append(np.flatnonzero(np.frombuffer(joined, np.uint8) == _BETWEEN), len(joined))
    offsets = np.append(0, ends - np.arange(len(ends))).astype(np.int32)
    is_filled = np.packbits(np.diff(offsets) > 0, bitorder="little")
    buffers = (is_filled, offsets, joined.translate(None, bytes([_BETWEEN])))
    cells = pa.Array.from_buffers(pa.binary(), len(ends), [*map(pa.py_buffer, buffers)])
    return cells.cast(pa.string())
