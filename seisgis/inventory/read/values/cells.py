"""From a column of cells to a column of values, parsing each distinct cell once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Floats, Ints, Mask, filled, mask, nullable, single
from seisgis.text.csv_output import as_typed
from seisgis.text.dates import TAIWAN_OFFSET_S
from seisgis.text.typed import LONGEST_VALUE, Fault, Warned, fold, vocabulary

# From folded text to a value, a Fault, both as Warned, or None for unknown.
Parser = Callable[[str], Any]

_PLAIN_NUMBER = r"^-?[0-9]{1,15}(\.[0-9]+)?$"


@dataclass(frozen=True)
class Parsed:
    """A column's values, and the rows that have each kind of fault."""

    values: pa.Array
    faults: Mapping[Fault, Mask]


@dataclass(frozen=True)
class Distinct:
    """What each distinct cell means, and which of them each row holds."""

    meanings: list[Any]
    positions: Ints

    def column(self, arrow_type: pa.DataType, pick: Callable[[Any], Any] | None = None) -> pa.Array:
        """The values row by row, or the part of each that `pick` takes. Text is a dictionary."""
        values = [_value(meaning) for meaning in self.meanings]
        if pick:
            values = [None if value is None else pick(value) for value in values]
        column = pa.array(values, arrow_type)
        return (column.dictionary_encode() if arrow_type == pa.string() else column).take(
            self.positions
        )

    def parsed(self, arrow_type: pa.DataType, pick: Callable[[Any], Any] | None = None) -> Parsed:
        met = [each.fault if isinstance(each, Warned) else each for each in self.meanings]
        faults = {
            fault: np.array([each is fault for each in met])[self.positions]
            for fault in dict.fromkeys(each for each in met if isinstance(each, Fault))
        }
        return Parsed(self.column(arrow_type, pick), faults)


def _value(meaning: Any) -> Any:
    if isinstance(meaning, Warned):
        return meaning.value
    return None if isinstance(meaning, Fault) else meaning


def distinct(cells: pa.Array, parse: Parser) -> Distinct:
    if not (pa.types.is_dictionary(cells.type) or is_numeric(cells)):
        cells = as_text(cells)
    encoded = cells.dictionary_encode()
    texts = pc.utf8_slice_codeunits(as_text(encoded.dictionary), 0, LONGEST_VALUE).to_pylist()
    meanings = [None if text is None else parse(fold(text)) for text in texts]
    positions = filled(encoded.indices.cast(pa.int32()), len(texts))
    return Distinct([*meanings, None], positions)


def numbers(
    cells: pa.Array, parse: Parser, *, scale: float, trust_points: bool
) -> tuple[Floats, dict[Fault, Mask]]:
    """A column of measures, which seldom repeat: only cells that are no plain number are parsed."""
    if is_numeric(cells):
        return _floats(cells) * scale, {}
    text = as_text(cells)
    is_plain = matches(text, _PLAIN_NUMBER) & trust_points
    if is_plain.all():
        return _floats(text) * scale, {}
    rest = distinct(pc.if_else(is_plain, None, text), parse).parsed(pa.float64())
    plain = _floats(pc.if_else(is_plain, text, None)) * scale
    return np.where(is_plain, plain, _floats(rest.values)), dict(rest.faults)


def within(values: Floats, faults: dict[Fault, Mask], low: float, high: float) -> Parsed:
    """Measures with the implausible ones taken out. Zero means unknown unless the range has it."""
    is_inside = (values >= low) & (values <= high)
    is_implausible = ~is_inside & (values != 0) & ~np.isnan(values)
    kept = nullable(np.where(is_inside, values, np.nan))
    return Parsed(kept, faults | {Fault.IMPLAUSIBLE: is_implausible})


def is_numeric(cells: pa.Array) -> bool:
    return pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type)


def matches(text: pa.Array | pa.ChunkedArray, pattern: str) -> Mask:
    """The cells in which the pattern is found. A blank matches nothing."""
    return mask(pc.match_substring_regex(text, pattern))


def as_text(cells: pa.Array | pa.ChunkedArray) -> pa.StringArray:
    """Cells of any type as a person would read them: 1995.0 as 1995."""
    cells = single(cells)
    if pa.types.is_dictionary(cells.type):
        return as_text(cells.dictionary).take(cells.indices)
    if pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type):
        values = _floats(cells)
        is_whole = (np.abs(values) < 2**53) & (values == np.round(values))
        whole = pa.array(np.where(is_whole, values, 0).astype(np.int64)).cast(pa.string())
        return pc.if_else(is_whole, whole, nullable(values).cast(pa.string()))
    if pa.types.is_timestamp(cells.type):  # by hand, since Windows has no table of time zones
        shift = pa.scalar(TAIWAN_OFFSET_S if cells.type.tz else 0, pa.duration("s"))
        cells = pc.add(cells.cast(pa.timestamp(cells.type.unit)), shift).cast(
            pa.date32(), safe=False
        )
    if pa.types.is_list(cells.type) or pa.types.is_large_list(cells.type):
        items = type(cells).from_arrays(cells.offsets, as_text(cells.values).fill_null(""))
        return pc.if_else(cells.is_valid(), pc.binary_join(items, "；"), None)
    try:
        return cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # a picture, or nested records
        return pa.nulls(len(cells), pa.string())


def tidy_text(cells: pa.Array | pa.ChunkedArray) -> pa.StringArray:
    """Text without its padding, and null where it is blank or only says "unknown"."""
    if is_numeric(cells):
        return as_text(cells)
    text = pc.utf8_trim(pc.utf8_trim_whitespace(as_text(cells)), "\u200b\ufeff")
    if pc.any(pc.starts_with(text, "'")).as_py():  # our own lists guard formulas so
        text = as_typed(text)
    unknowns = vocabulary("labels")["unknown"]
    spelled = [*unknowns, *map(str.upper, unknowns), "NaN", "None", "Null", "<Null>", "Unknown"]
    return pc.if_else(pc.is_in(text, pa.array(spelled)), None, text)


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
