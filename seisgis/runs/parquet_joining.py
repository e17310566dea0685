"""Join Parquet files of one schema end to end, without decoding them.

Arrow encodes a file on one thread, which left the other cores, or a whole cluster, idle for the
longest step of a run. So each task encodes its own partition, and only bytes are written here. A
file's footer says where each column starts; those offsets are moved by where the file now lies.
Field numbers are those of ``parquet.thrift``, and the footer is in Thrift's compact protocol.
"""

import io
import os
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

Struct = dict[int, tuple[int, Any]]  # field number -> type and value

_MAGIC = b"PAR1"
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _STRUCT = *range(1, 10), 12
_FILE_ROWS, _FILE_ROW_GROUPS = 3, 4
_GROUP_CHUNKS, _GROUP_OFFSET, _GROUP_ORDINAL = 1, 5, 7
_CHUNK_OFFSET, _CHUNK_METADATA, _CHUNK_PAGE_INDEXES = 2, 3, (4, 5, 6, 7)
_PAGE_OFFSETS = (9, 10, 11, 14)  # of the data, index and dictionary pages and the Bloom filter


@dataclass(frozen=True)
class Joined:
    """A file that so far has no footer. A step that is taken twice writes the same bytes again."""

    path: Path
    end: int = len(_MAGIC)
    rows: int = 0
    groups: tuple[bytes, ...] = ()  # as the footer will describe them
    first_footer: Struct | None = None

    @classmethod
    def create(cls, path: Path) -> "Joined":
        with path.open("xb") as file:
            file.write(_MAGIC)
        return cls(path)

    def adding(self, part: pa.Buffer) -> "Joined":
        """With the row groups of `part`, which is a whole Parquet file."""
        content = memoryview(part)
        footer_start = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
        footer = _decode(_STRUCT, io.BytesIO(content[footer_start:]))
        groups = footer[_FILE_ROW_GROUPS][1][1]
        for group in groups:
            _move(group, by=self.end - len(_MAGIC))
        return replace(
            self,
            end=self._write(content[len(_MAGIC) : footer_start]),
            rows=self.rows + footer[_FILE_ROWS][1],
            groups=(*self.groups, *(_encode(_STRUCT, group) for group in groups)),
            first_footer=self.first_footer or footer,
        )

    def finish(self) -> None:
        """Write the footer, under the first part's metadata."""
        totals = {_FILE_ROWS: (_I64, self.rows), _FILE_ROW_GROUPS: (_LIST, (_STRUCT, self.groups))}
        footer = _encode(_STRUCT, (self.first_footer or {}) | totals)
        self._write(footer + len(footer).to_bytes(4, "little") + _MAGIC)

    def _write(self, content: bytes | memoryview) -> int:
        with self.path.open("r+b") as file:
            file.seek(self.end)
            file.write(content)
            if sys.platform == "linux":
                # This starts the disk now, so that sealing the run has little to wait for.
                with suppress(OSError):
                    os.posix_fadvise(file.fileno(), self.end, len(content), os.POSIX_FADV_DONTNEED)
        return self.end + len(content)


def _move(group: Struct, *, by: int) -> None:
    def shift(struct: Struct, *fields: int) -> None:
        for field in fields:
            if struct.get(field, (_I64, 0))[1]:  # zero stands for none
                struct[field] = _I64, struct[field][1] + by

    shift(group, _GROUP_OFFSET)
    group.pop(_GROUP_ORDINAL, None)
    for chunk in group[_GROUP_CHUNKS][1][1]:
        shift(chunk, _CHUNK_OFFSET)
        shift(chunk[_CHUNK_METADATA][1], *_PAGE_OFFSETS)
        for field in _CHUNK_PAGE_INDEXES:  # optional, and full of offsets of their own
            chunk.pop(field, None)


def _decode(kind: int, data: BinaryIO) -> Any:
    if kind in (_I16, _I32, _I64):
        zigzag = _read_varint(data)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind == _LIST:
        count, item = divmod(data.read(1)[0], 16)
        count = _read_varint(data) if count == 15 else count
        return item, [_decode(item, data) for _ in range(count)]
    if kind == _STRUCT:
        struct, field = {}, 0
        while header := data.read(1)[0]:
            step, item = divmod(header, 16)
            field = field + step if step else _decode(_I16, data)
            struct[field] = item, b"" if item in (_TRUE, _FALSE) else _decode(item, data)
        return struct
    if kind == _BINARY:
        return data.read(_read_varint(data))
    return data.read({_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}[kind])


def _encode(kind: int, value: Any) -> bytes:
    if kind in (_I16, _I32, _I64):
        return _varint((value << 1) ^ (value >> 63))
    if kind == _LIST:
        item, items = value
        count = b"" if len(items) < 15 else _varint(len(items))
        header = bytes([min(len(items), 15) << 4 | item]) + count
        return header + b"".join(_encode(item, each) for each in items)
    if kind == _STRUCT and not isinstance(value, bytes):
        pieces, last = [], 0
        for field, (item, content) in value.items():
            is_near = 0 < field - last < 16
            pieces.append(bytes([is_near * (field - last) << 4 | item]))
            pieces += [b"" if is_near else _encode(_I16, field), _encode(item, content)]
            last = field
        return b"".join([*pieces, b"\0"])
    return _varint(len(value)) + value if kind == _BINARY else value


def _read_varint(data: BinaryIO) -> int:
    value, shift = 0, 0
    while (byte := data.read(1)[0]) >= 0x80:
        value, shift = value | (byte & 0x7F) << shift, shift + 7
    return value | byte << shift


def _varint(value: int) -> bytes:
    encoded = bytearray()
    while value >= 0x80:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*encoded, value])
