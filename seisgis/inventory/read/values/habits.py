"""How a table writes its values, where one cell alone could be read in two ways.

Every row has a say, so that their order cannot change what a cell means.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import mask, single, stored_bytes
from seisgis.engine.tasks import in_parallel
from seisgis.inventory.read import headings
from seisgis.inventory.read.formats.table import Piece
from seisgis.inventory.read.values.cells import as_text, is_numeric
from seisgis.inventory.read.values.fields import DATES, Habits
from seisgis.inventory.read.values.numbers import MEASURES

Source = tuple[str, str]  # a field, and the column that it is read from
Tally = Callable[[pa.Array], Mapping[str, int]]

_DECIMAL_COMMA = r"\d,(\d\d?|\d{4,})([^\d,.]|$)|\d\.\d{3},\d|\d{4},\d"
_DECIMAL_POINT = r"\d\.(\d\d?|\d{4,})([^\d,.]|$)|\d,\d{3}\.\d|\d{4}\.\d"
_THOUSANDS = r"(^|[^\d,.])[1-9]\d{0,2},\d{3}([^\d.]|$)"
# One slip such as 12,5 must not turn a whole column of 1,234 into a little over one.
_THOUSANDS_PER_DECIMAL = 20


def habits_of(
    sources: Sequence[Source],
    sample: pa.Table,
    pieces: Sequence[Piece],
    codes: Mapping[str, Mapping[str, str]],
) -> dict[Source, Habits]:
    """`sample` only tells which columns are stored as numbers."""
    pairs = {column for name, column in sources if name == "x" and ("y", column) in sources}
    typed = [
        column
        for name, column in sources
        if name in (*MEASURES, "x", "y") and column not in pairs and not is_numeric(sample[column])
    ]
    seen = _tallied(
        pieces,
        [(column, _zeros) for name, column in sources if name == "id"]
        + [(column, _compact_dates) for name, column in sources if name in DATES]
        + [(column, _commas) for column in typed],
    )
    decimal_comma = False
    if commas := sum(seen[column, "commas"] for column in typed):
        against = _tallied(pieces, [(column, _points) for column in typed])
        decimal_comma = commas > sum(
            against[column, "points"] + against[column, "thousands"] / _THOUSANDS_PER_DECIMAL
            for column in typed
        )
    return {
        (name, column): Habits(
            scale=_scale(name, column),
            decimal_comma=decimal_comma,
            zeros_lost=seen[column, "stripped"] > seen[column, "compact"] / 4
            and not seen[column, "padded"],
            zero_is_blank=seen[column, "zeros"] > 1,
            is_pair=column in pairs,
            codes=codes.get(name, {}),
        )
        for name, column in sources
    }


def _scale(name: str, column: str) -> float:
    units = MEASURES[name].units if name in MEASURES else {}
    return units.get(headings.unit_of(column) or "", 1.0)


def _tallied(pieces: Sequence[Piece], wanted: list[tuple[str, Tally]]) -> Counter[tuple[str, str]]:
    return sum(in_parallel(_tally, pieces, wanted=wanted) if wanted else [], Counter())


def _tally(piece: Piece, *, wanted: list[tuple[str, Tally]]) -> Counter[tuple[str, str]]:
    cells = piece.read(list(dict.fromkeys(column for column, _ in wanted)))
    return Counter(
        {
            (column, sign): count
            for column, tally in wanted
            for sign, count in tally(single(cells[column])).items()
        }
    )


def _zeros(cells: pa.Array) -> dict[str, int]:
    is_zero = pc.equal(cells, 0) if is_numeric(cells) else pc.equal(as_text(cells), "0")
    return {"zeros": is_zero.true_count}


def _compact_dates(cells: pa.Array) -> dict[str, int]:
    """ROC dates that were stored as numbers have lost their zero: 840622 for 0840622."""
    if is_numeric(cells) and (pc.max(cells).as_py() or 0) < 10_000:  # years
        return {}
    text = _plain(cells)
    size = pc.binary_length(text).fill_null(0).to_numpy()
    is_compact = (size >= 5) & (size <= 7) & mask(pc.ascii_is_decimal(text))
    signs = {
        "compact": is_compact,
        "stripped": is_compact & (size == 6) & mask(pc.greater_equal(text, "3")),
        "padded": is_compact & mask(pc.less(text, "1")),
    }
    return {sign: int(np.count_nonzero(where)) for sign, where in signs.items()}


def _commas(cells: pa.Array) -> dict[str, int]:
    stored = stored_bytes(as_text(cells))
    if b"," not in stored and stored.isascii():  # as in most files, which are spared the pattern
        return {}
    return {"commas": pc.match_substring_regex(_plain(cells), _DECIMAL_COMMA).true_count}


def _points(cells: pa.Array) -> dict[str, int]:
    text, patterns = _plain(cells), {"points": _DECIMAL_POINT, "thousands": _THOUSANDS}
    return {sign: pc.match_substring_regex(text, patterns[sign]).true_count for sign in patterns}


def _plain(cells: pa.Array) -> pa.StringArray:
    text = as_text(cells)
    if not stored_bytes(text).isascii():
        text = pc.utf8_normalize(text, "NFKC")
    return pc.ascii_trim_whitespace(text)
