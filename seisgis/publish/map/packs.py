"""Columns as compressed text that a script tag can carry. ``assets/packs.js`` reads them.

A page opened from a file may not fetch its data, and JSON of a million buildings is too slow to
parse. A pack is the length of a JSON header, the header, and the columns' bytes, deflated and in
base64. Whole numbers are split into byte planes, in which deflate finds long runs.
"""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from isal import isal_zlib
from numpy.typing import NDArray

from seisgis.engine.arrays import Floats, Ints, Mask, filled
from seisgis.text.csv_output import end_to_end

DATA_FOLDER = "map_data"

Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class Column:
    planes: Bytes  # (bytes in a value, rows)
    about: dict[str, Any] = field(default_factory=dict)
    text: pa.StringArray | None = None  # its UTF-8 follows the planes, which hold the lengths

    def __getitem__(self, rows: slice) -> "Column":
        text = None if self.text is None else self.text[rows]
        return Column(self.planes[:, rows], self.about, text)


def wholes(values: Ints, **about: Any) -> Column:
    """Whole numbers from zero up, in as few bytes as the largest needs."""
    width = (int(values.max(initial=0)).bit_length() + 7) // 8
    size = values.dtype.itemsize
    as_bytes = np.ascontiguousarray(values, f"<u{size}").view(np.uint8).reshape(-1, size)
    return Column(np.ascontiguousarray(as_bytes[:, :width].T), about)


def path(values: Ints) -> Column:
    """Coordinates, as the steps between them with the sign in the lowest bit."""
    steps = values.astype(np.int32)
    steps[1:] -= values[:-1].astype(np.int32, copy=False)
    return wholes((steps << 1) ^ (steps >> 31))


def numbers(units: Floats, decimals: int, **about: Any) -> Column:
    """Multiples of the last decimal, counted from just under the least. Zero means unknown."""
    base = np.fmin.reduce(units, initial=np.nan) - 1
    if np.isnan(base):
        base, stored = 0, np.zeros(len(units), np.uint8)
    else:
        stored = np.fmax(units - base, 0).astype(np.int64)
    return wholes(stored, base=base, decimals=decimals, **about)


def labels(values: pa.DictionaryArray) -> Column:
    """Positions in a list of words, counted from one. Zero means unknown."""
    return wholes(filled(values.indices) + 1, labels=values.dictionary.to_pylist())


def texts(values: pa.StringArray) -> Column:
    text = values.fill_null("")
    return Column(wholes(pc.binary_length(text).to_numpy()).planes, {"text": True}, text)


def bits(masks: Sequence[Mask]) -> Column:
    """For each row, one bit from each mask."""
    planes = np.zeros(((len(masks) + 7) // 8, len(masks[0])), dtype=np.uint8)
    for number, mask in enumerate(masks):
        bit = np.uint8(1 << number % 8)
        planes[number // 8] |= mask.view(np.uint8) * bit  # shifting bytes is slow
    return Column(planes)


def pack(columns: Mapping[str, Column]) -> str:
    header, pieces, position = {}, [], 0
    for name, column in columns.items():
        piece = column.planes.tobytes() + (b"" if column.text is None else end_to_end(column.text))
        width, rows = column.planes.shape
        header[name] = {"at": position, "width": width, "rows": rows, **column.about}
        pieces.append(piece)
        position += len(piece)
    opening = as_json(header).encode("utf-8")
    return squeezed(b"".join([len(opening).to_bytes(4, "little"), opening, *pieces]))


def squeezed(content: bytes | pa.Buffer) -> str:
    # Six times as fast as zlib's quickest level, and 2 % larger.
    return base64.b64encode(isal_zlib.compress(content, level=1)).decode("ascii")


def write_scripts(folder: Path, packed: Mapping[str, str]) -> None:
    (folder / DATA_FOLDER).mkdir(exist_ok=True)
    for name, text in packed.items():
        script = f'seisgisPack("{name}","{text}")'
        (folder / DATA_FOLDER / f"{name}.js").write_text(script, encoding="ascii")


def read_script(folder: Path, name: str) -> bytes | None:
    """What was squeezed into a script; None if that is absent or damaged."""
    try:
        text = (folder / DATA_FOLDER / f"{name}.js").read_bytes().split(b'"')[3]
        return isal_zlib.decompress(base64.b64decode(text))
    except (OSError, IndexError, ValueError, isal_zlib.error):  # type: ignore[misc]
        return None


def as_json(content: Any) -> str:
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
