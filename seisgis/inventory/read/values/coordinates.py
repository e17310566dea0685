"""Coordinates in a column each, or both in one cell."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import mask, nullable
from seisgis.inventory.read.values.cells import Parsed, numbers, tidy_text
from seisgis.inventory.read.values.numbers import parse_coordinate
from seisgis.text.typed import Fault

_WRAPPING = r"(?i)^(point ?z?)? ?[(\[] ?| ?[)\]]$|(lat|lon|lng|[xy]|[經緯]度)[a-z]* ?[:=] ?"
_REMARK = r"(\.\d+) ?\p{Han}{2}\D*$"  # 26.158, 119.944暫停使用
# KML adds an altitude. The semicolon is also what a list of two numbers is joined with.
_PAIR = r"^(?P<first>[^,;/、]+?) ?[,;/、] ?(?P<second>[^,;/、]+?)(?:[,;] ?-?\d{1,4}(?:\.\d+)?)?$"


def from_column(cells: pa.Array, *, decimal_comma: bool = False) -> Parsed:
    parse = partial(parse_coordinate, decimal_comma=decimal_comma)
    values, faults = numbers(cells, parse, scale=1, trust_points=not decimal_comma)
    return Parsed(nullable(np.where(np.isinf(values), np.nan, values)), faults)


def from_pairs(cells: pa.Array) -> dict[str, Parsed]:
    """In Taiwan the longitude is the larger of two degrees, and the easting the smaller metres."""
    text = pc.replace_substring_regex(pc.utf8_normalize(tidy_text(cells), "NFKC"), _WRAPPING, "")
    text = pc.replace_substring_regex(text, _REMARK, r"\1")
    text = pc.replace_substring_regex(text, r"^([^\s,;/、]+)\s+([^\s,;/、]+)$", r"\1,\2")
    halves = pc.extract_regex(text, _PAIR).flatten()
    first, second = (from_column(half).values.to_numpy(zero_copy_only=False) for half in halves)
    low, high = np.minimum(first, second), np.maximum(first, second)
    is_unreadable = mask(text.is_valid()) & np.isnan(low)
    is_degrees = high <= 360
    return {
        "x": Parsed(
            nullable(np.where(is_degrees, high, low)), {Fault.UNREADABLE_PAIR: is_unreadable}
        ),
        "y": Parsed(nullable(np.where(is_degrees, low, high)), {}),
    }
