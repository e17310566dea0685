"""Unread columns whose values look like a fact that the table lacks.

They are offered and never used: values cannot tell a year built from a year surveyed. Only the
first rows are tried, so the cost does not grow with the table.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Mask, is_any, mask, single
from seisgis.errors import SeisgisError
from seisgis.geo.projection import in_taiwan
from seisgis.inventory.read import crs, headings
from seisgis.inventory.read.formats.table import SHAPE, RawTable
from seisgis.inventory.read.recognition import Layout, find_column
from seisgis.inventory.read.values import coordinates, fields, labels, permit_numbers
from seisgis.inventory.read.values.cells import tidy_text
from seisgis.inventory.read.values.numbers import parse_storeys
from seisgis.schema import problems
from seisgis.schema.findings import Offer
from seisgis.text.dates import Day, parse_date
from seisgis.text.typed import LONGEST_VALUE, fold, vocabulary

Value = TypeVar("Value")

_PROBLEMS = {
    "year_built": "values.looks_like_years",
    "storeys": "values.looks_like_storeys",
    "structure": "values.looks_like_structures",
    "address": "values.looks_like_addresses",
    "coordinates": "values.looks_like_coordinates",
}
_GIVEN_BY = {
    "year_built": ("year_built", "permit_year", "use_permit_date", "permit_number"),
    "storeys": ("storeys",),
    "structure": ("structure",),
    "address": ("address", "house_number"),
    "coordinates": ("geometry", "x"),
}
_ROWS_TRIED, _MOST_PER_FACT = 400, 2
_MOSTLY = 0.8
_FIRST_YEAR = 1850
# Sales are recorded since 2012, and maps have been digital for about as long.
_LAST_YEAR_OF_OLD_STOCK = 2005
_DOOR = re.compile(r"[路街道巷弄村里鄰].*[\d一二三四五六七八九十] ?號")
_NO_DOOR = re.compile("地號|[<:。]")  # a plot of land, or prose that mentions an address


class _Likeness(NamedTuple):
    is_hinted: bool  # by the heading
    rows: int
    column: dict[str, str]


def find(
    file: str, table: RawTable, layout: Layout, *, declined: Sequence[str] = ()
) -> list[Offer]:
    """For each fact that most rows lack, the columns that would give it to many more of them."""
    # A remark, or a column headed 位置, may hold coordinates.
    read = {column for name, column in layout.pairs if name not in ("remarks", "address")}
    unread = [name for name in table.columns if name not in read and name != SHAPE]
    cells, found = table.sample.slice(0, _ROWS_TRIED), list[Offer]()
    for fact in _GIVEN_BY if unread else ():
        turned_off = ("x", "y", "geometry", fact) if fact == "coordinates" else (fact,)
        if fact in layout.constants or set(declined) & set(turned_off):
            continue
        known = _known(fact, cells, layout)
        if known >= cells.num_rows / 2:
            continue
        own = layout.columns.get(fact)
        names = [name for name in unread if name != own and not _is_ruled_out(name, fact)]
        like = (
            _like_coordinates(cells, names) if fact == "coordinates" else _like(fact, cells, names)
        )
        likely = sorted((e for e in like if e.rows > 2 * known), key=lambda e: e[:2], reverse=True)
        found += [
            Offer(file=file, fact=fact, column=column, share=round(rows / cells.num_rows, 2))
            for is_hinted, rows, column in likely[:_MOST_PER_FACT]
            if is_hinted == likely[0].is_hinted
        ]
    return found


def _option(offer: Offer, names: Sequence[str]) -> str:
    """As it can be pasted into any shell. A column is found whatever its spaces and punctuation."""

    def pasted(name: str, column: str) -> str:
        plain = re.sub(r"[^\w#:.@-]+", "_", column).strip("_")
        is_enough = find_column(plain, names) == column
        return f"{name}={plain}" if is_enough else f'"{name}={column}"'

    return " ".join(f"--column {pasted(*pair)}" for pair in offer["column"].items())


def warning(offer: Offer, names: Sequence[str]) -> pa.Table:
    column, value = " + ".join(offer["column"].values()), _option(offer, names)
    return problems.one(_PROBLEMS[offer["fact"]], file=offer["file"], column=column, value=value)


def apart(found: pa.Table) -> tuple[pa.Table, pa.Table]:
    """The problems that are no offers, and those that are."""
    is_offer = is_any(found, "key", *_PROBLEMS.values())
    return found.filter(~is_offer), found.filter(is_offer)


def with_places(refusal: SeisgisError, found: pa.Table) -> SeisgisError:
    """The refusal of a file that places nothing, with any offer among its problems that would."""
    is_place = is_any(found, "key", _PROBLEMS["address"], _PROBLEMS["coordinates"])
    options = found["value"].filter(is_place).to_pylist()
    return (
        SeisgisError("values.no_place_but", refusal=refusal, options=options)
        if options
        else refusal
    )


def _known(fact: str, cells: pa.Table, layout: Layout) -> int:
    is_known = np.zeros(cells.num_rows, dtype=bool)
    for name, column in layout.pairs:
        if name in _GIVEN_BY[fact]:
            habits = layout.habits.get((name, column), fields.Habits())
            values = fields.read_field(name, single(cells[column]), habits)[name].values
            if name == "permit_number":
                values = permit_numbers.read(values, column).year
            is_known |= mask(values.is_valid())
    return int(is_known.sum())


def _says(heading: str, fact: str, kind: str) -> bool:
    """Whether the heading has one of the words that `offers.toml` lists for or against the fact."""
    words = fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:200])).replace("_", " ")
    pattern = vocabulary("offers")[fact].get(kind)
    return bool(pattern and re.search(pattern, words))


def _is_ruled_out(heading: str, fact: str) -> bool:
    is_other = _says(heading, "any", "against") and not _says(heading, fact, "surely")
    return (
        is_other or _says(heading, fact, "against") or headings.is_listed(heading, "never_offered")
    )


def _like(fact: str, cells: pa.Table, names: Sequence[str]) -> Iterator[_Likeness]:
    for name in names:
        typed = tidy_text(cells[name]).drop_null().to_pylist()
        texts = [fold(text[:LONGEST_VALUE]) for text in typed]
        if rows := _JUDGES[fact](texts, name):
            yield _Likeness(_says(name, fact, "perhaps"), rows, {fact: name})


def _mostly(texts: Sequence[str], parse: Callable[[str], Value | None]) -> list[Value]:
    """The cells' values; none, as soon as too many cells have given no value."""
    values, misses = [], 0
    for tried, text in enumerate(texts, start=1):
        if (value := parse(text)) is not None:
            values.append(value)
        elif text.strip("0.-/ 無"):  # zero is a blank
            misses += 1
            if misses > (1 - _MOSTLY) * min(len(texts), tried + 30):
                return []
    return values if misses <= (1 - _MOSTLY) * (len(values) + misses) else []


def _counts_rows(numbers: Sequence[int]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(sorted(set(numbers)))]
    runs_on = [later - earlier == 1 for earlier, later in pairwise(numbers)]
    is_sorted_away = len(steps) == len(numbers) - 1 and steps.count(1) >= _MOSTLY * len(steps)
    return len(numbers) > 2 and (is_sorted_away or sum(runs_on) >= _MOSTLY * len(runs_on))


def _years(texts: Sequence[str], heading: str) -> int:
    is_hinted = _says(heading, "year_built", "perhaps")

    def year(text: str) -> int | None:
        day = parse_date(text)
        if not isinstance(day, Day) or day.year < _FIRST_YEAR:
            return None
        # Any small number reads as an ROC year, and any of five digits as a spreadsheet's day.
        if number := re.fullmatch(r"(\d+)(\.\d+)?", text):
            is_whole = not float(number[2] or 0)
            is_plain = int(number[1]) == day.year or (len(number[1]) > 5 and day.month)
            return day.year if is_whole and (is_plain or (is_hinted and day.year > 1930)) else None
        return day.year

    years = _mostly(texts, year)
    if not years or _says(heading, "year_built", "surely"):
        return len(years)
    is_spread = min(years) <= _LAST_YEAR_OF_OLD_STOCK and len(set(years)) > (len(years) > 1)
    return len(years) if is_spread and not _counts_rows(years) else 0


def _storeys(texts: Sequence[str], heading: str) -> int:
    counts = _mostly(texts, lambda text: _only(int, parse_storeys(text)))
    has_units = sum(bool(re.search("[層樓f]|平房", text)) for text in texts) > len(counts) / 2
    if not counts or has_units or _says(heading, "storeys", "perhaps"):
        return len(counts)
    # Bare numbers may be anything. A street's heights vary, and most of its buildings are low.
    is_street = len(set(counts)) > 2 and max(counts) > 3 and 2 <= median(counts) <= 15
    is_other = _counts_rows(counts) or _says(heading, "storeys", "unless_hinted")
    return len(counts) if is_street and not is_other else 0


def _structures(texts: Sequence[str], heading: str) -> int:
    found = _mostly(texts, lambda text: _only(labels.Materials, labels.parse_structure(text)))
    return sum(materials.first != "other" for materials in found)


def _addresses(texts: Sequence[str], heading: str) -> int:
    return len(_mostly(texts, lambda text: None if _NO_DOOR.search(text) else _DOOR.search(text)))


def _only(kind: type[Value], found: Any) -> Value | None:
    return found if isinstance(found, kind) else None


_JUDGES = {
    "year_built": _years,
    "storeys": _storeys,
    "structure": _structures,
    "address": _addresses,
}


def _like_coordinates(cells: pa.Table, names: Sequence[str]) -> Iterator[_Likeness]:
    xs: dict[str, Floats] = {}
    ys: dict[str, Floats] = {}
    for name in names:
        text = tidy_text(cells[name])
        first = "".join(text.drop_null()[:10].to_pylist())
        if not re.search(r"\d\d[.°度]|\d{6}", fold(first)):
            continue
        pair = coordinates.from_pairs(text)
        x, y = (pair[axis].values.to_numpy(zero_copy_only=False) for axis in "xy")
        if (rows := int(_is_here(x, y).sum())) > (len(text) - text.null_count) / 2:
            yield _Likeness(False, rows, {"coordinates": name})
            continue
        values = coordinates.from_column(text).values.to_numpy(zero_copy_only=False)
        given = values[np.isfinite(values) & (values != 0)]
        # Whole degrees are counts, and whole thousands of metres are money.
        if np.any(given % np.where(given > 360, 1000, 1)):
            middle = np.median(given)
            (ys if 21 < middle < 27 or middle > 2_000_000 else xs)[name] = values
    for y_name, y in ys.items():
        beside = sorted(xs, key=lambda name: abs(names.index(name) - names.index(y_name)))
        for x_name, x in ((name, xs[name]) for name in beside[:4]):
            rows = int(_is_here(x, y).sum())
            if rows and rows >= _MOSTLY * np.count_nonzero(np.nan_to_num(y)):
                yield _Likeness(False, rows, {"x": x_name, "y": y_name})
                break


def _is_here(x: Floats, y: Floats) -> Mask:
    return in_taiwan(x, y) | (crs.looks_like_tm2(x, y) & (x > 70_000))
