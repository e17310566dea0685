"""How the cells of each field are read. A new input column needs an entry here and its headings."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine.arrays import Ints, Mask, filled, map_distinct, mask
from seisgis.geo import wkb
from seisgis.inventory.read import limits
from seisgis.inventory.read.values import coordinates, curves, labels, tags
from seisgis.inventory.read.values.cells import (
    Parsed,
    Parser,
    as_text,
    distinct,
    is_numeric,
    matches,
    numbers,
    tidy_text,
    within,
)
from seisgis.inventory.read.values.numbers import MEASURES, parse_measure, parse_storeys
from seisgis.inventory.read.values.plain_dates import plain_dates
from seisgis.methods.performance import IMPORTANCES
from seisgis.methods.scoring import ADVERSE_OVER
from seisgis.schema.columns import COLUMNS, TEXT, WHOLE, YES_NO
from seisgis.text.dates import parse_date
from seisgis.text.typed import Fault, Warned, fold, is_unknown, vocabulary
from seisgis.untrusted import MOST_NESTING

_NO_HEIGHT = (-1, -999, -9999)  # what layers traced from imagery write for unknown
# Each part of a large file holds many of the same dates again.
_parse_date = lru_cache(maxsize=1 << 16)(parse_date)


@dataclass(frozen=True)
class Habits:
    """How one column of one file is written."""

    scale: float = 1.0  # from the unit that its heading names
    decimal_comma: bool = False
    zeros_lost: bool = False  # ROC dates are stored as numbers
    zero_is_blank: bool = False  # of ids: ArcGIS gives every new shape the Id 0
    is_pair: bool = False  # each cell holds both coordinates
    lifts_tags: bool = False  # in the city's records, "no tag" overrules the inventory
    codes: Mapping[str, str] = field(default_factory=dict)  # the user's own, folded


DATES = ("year_built", "permit_year", "use_permit_date", "issued_on", "evaluated_on")
_LABELS: dict[str, tuple[Parser, pa.DataType]] = {
    "storeys": (parse_storeys, WHOLE),
    "use": (labels.parse_use, TEXT),
    "form": (labels.parse_form, TEXT),
    "site_class": (labels.parse_site_class, WHOLE),
    **dict.fromkeys(("soft_storey", "arcade", "rooftop_addition"), (labels.parse_yes_no, YES_NO)),
    **{
        name: (partial(labels.parse_label, column=name), TEXT)
        for name in ("ownership", "detailed_result", "status")
    },
}


def read_field(name: str, cells: pa.Array, habits: Habits) -> dict[str, Parsed]:
    """The field's own column, and any other that its cells also fill."""
    if habits.codes:
        cells = map_distinct(as_text(cells), lambda cell: habits.codes.get(code(cell), cell), TEXT)
    if name in DATES:
        return _dates(name, cells, habits)
    if name == "structure":
        found = distinct(cells, labels.parse_structure)
        return {
            name: found.parsed(TEXT, lambda materials: materials.first),
            "is_mixed": Parsed(found.column(YES_NO, lambda materials: materials.is_mixed), {}),
        }
    if name == "hazard_tag":
        read_tag = partial(tags.parse_hazard_tag, denial_lifts=habits.lifts_tags)
        return {name: distinct(cells, read_tag).parsed(TEXT)}
    if name in _LABELS:
        parse, arrow_type = _LABELS[name]
        return {name: distinct(cells, parse).parsed(arrow_type)}
    if name in MEASURES:
        return {name: _measure(name, cells, habits)}
    if name in ("x", "y"):
        if habits.is_pair:
            return {name: coordinates.from_pairs(cells)[name]}
        return {name: coordinates.from_column(cells, decimal_comma=habits.decimal_comma)}
    if name == "id":
        return {name: _id(cells, habits)}
    return {name: _OTHERS.get(name, _text)(cells)}


def read_cell(name: str, cell: str | None) -> pa.Array | None:
    """One typed cell, read as a column of one. None if that raises any doubt."""
    parsed = read_field(name, pa.array([cell], pa.string()), Habits())[name]
    return None if any(where.any() for where in parsed.faults.values()) else parsed.values


def code(cell: str) -> str:
    """A cell as the user's table of codes names it. A spreadsheet drops the zero of 01."""
    folded = fold(cell)
    return (folded.lstrip("0") or "0") if folded.isdecimal() else folded


def labels_of(name: str) -> tuple[str, ...]:
    """What a code of this field may stand for; nothing for numbers and free text."""
    if name not in COLUMNS:
        return ()
    return ("yes", "no") if COLUMNS[name].type == YES_NO else COLUMNS[name].labels


def _dates(name: str, cells: pa.Array, habits: Habits) -> dict[str, Parsed]:
    parse = partial(_parse_date, zeros_lost=habits.zeros_lost)
    if name == "evaluated_on":
        return {name: distinct(cells, parse).parsed(TEXT, lambda day: day.iso)}
    plain: Ints = np.zeros(len(cells), dtype=np.int32)
    if not (is_numeric(cells) and (pc.max(cells).as_py() or 0) < 10_000):  # years are few
        cells = as_text(cells)
        plain = plain_dates(cells)
        cells = pc.if_else(plain > 0, None, cells)
    rest = distinct(cells, parse).parsed(WHOLE, lambda day: day.number)
    number = np.where(plain > 0, plain, filled(rest.values, 0))
    columns = {name: Parsed(pa.array(number // 10_000, WHOLE, mask=number == 0), rest.faults)}
    if name == "year_built" and (has_month := number % 10_000 > 0).any():
        columns["built_on"] = Parsed(pa.array(number, WHOLE, mask=~has_month), {})
    return columns


def _measure(name: str, cells: pa.Array, habits: Habits) -> Parsed:
    measure = MEASURES[name]
    parse = partial(
        parse_measure, units=measure.units, scale=habits.scale, decimal_comma=habits.decimal_comma
    )
    read = partial(_score, parse=parse) if name == "official_score" else parse
    values, faults = numbers(cells, read, scale=habits.scale, trust_points=not habits.decimal_comma)
    if name == "height_m":
        values = np.where(np.isin(values, _NO_HEIGHT), np.nan, values)
    if name == "importance":
        values = np.where(np.isin(values, (0, *IMPORTANCES)) | np.isnan(values), values, -1)
    if name == "official_score":  # a table's zero for "none" must not clear a building
        values = np.where(values == 0, -np.inf, values)
    return within(values, faults, measure.low, measure.high)


def _score(folded: str, parse: Parser) -> object:
    """A score with an aside, such as 65(X向) or 約25, counts only if it clears nothing."""
    bare = re.sub(r"^約|\([^()]*\)$", "", folded).strip()
    if bare == folded or is_unknown(folded):
        return parse(folded)
    score = parse(bare)
    is_adverse = isinstance(score, float) and score > ADVERSE_OVER
    return Warned(score, Fault.SCORE_WITH_ASIDE) if is_adverse else Fault.UNREADABLE_NUMBER


def _text(cells: pa.Array) -> Parsed:
    return Parsed(tidy_text(cells), {})


def _id(cells: pa.Array, habits: Habits) -> Parsed:
    if pa.types.is_integer(cells.type) and (pc.min(cells).as_py() or 0) > 0:
        return Parsed(as_text(cells), {})  # no blank is a positive number
    text = tidy_text(cells)
    blanks = [*vocabulary("labels")["no_id"], *(["0"] if habits.zero_is_blank else [])]
    if (is_blank := pc.is_in(text, pa.array(blanks))).true_count:
        text = pc.if_else(is_blank, None, text)
    if pa.types.is_integer(cells.type):
        return Parsed(text, {})
    if not is_numeric(cells) and pc.any(pc.starts_with(text, '="')).as_py():
        text = pc.replace_substring_regex(text, '^="(.*)"$', r"\1")  # Excel's way to keep zeros
    # Excel rounds long ids to 1.23457E+11, which would make many buildings one.
    is_rounded = matches(text, r"^\d([.,]\d+)?[eE]\+\d+$")
    return Parsed(pc.if_else(is_rounded, None, text), {Fault.ROUNDED_ID: is_rounded})


def _area_code(cells: pa.Array, *, size: int) -> Parsed:
    """An official code. Kinmen's and Matsu's lose their zero in a spreadsheet."""
    text = pc.replace_substring_regex(tidy_text(cells), "^(90(07|20))", r"0\1")
    return Parsed(pc.if_else(pc.equal(pc.utf8_length(text), size), text, None), {})


def _geometry(cells: pa.Array) -> Parsed:
    """WKB as it is; text as WKT, or as the hexadecimal WKB that PostGIS exports."""
    if pa.types.is_binary(cells.type) or pa.types.is_large_binary(cells.type):
        is_too_deep = limits.is_nested_too_deep(cells)
        kept = pc.if_else(is_too_deep, None, cells) if is_too_deep.any() else cells
        return _without_arcs(wkb.binary(kept), is_too_deep)
    text = pc.replace_substring_regex(tidy_text(cells), r"(?i)^srid=\d+;", "")
    is_hex = matches(text, "^0[01]([0-9a-fA-F]{2})+$")
    # Nesting is limited as it is in WKB.
    collections = pc.count_substring_regex(text, "(?i)collection|curve|surface")
    is_wkt = ~is_hex & mask(pc.less_equal(collections, MOST_NESTING))
    strings, shapes = text.to_numpy(zero_copy_only=False), np.full(len(text), None)
    with np.errstate(invalid="ignore", over="ignore"):
        binary = map_distinct(text.filter(is_hex), bytes.fromhex, pa.binary())
        shapes[is_hex] = wkb.to_shapely(_geometry(binary).values)
        is_curved = is_wkt & matches(text, "(?i)curve|circular|surface")
        is_wkt &= ~is_curved
        shapes[is_wkt] = shapely.from_wkt(strings[is_wkt], on_invalid="fix")
        if is_curved.any():
            straight = curves.straightened(list(strings[is_curved]))
            shapes[is_curved] = shapely.from_wkb(straight, on_invalid="fix")
    is_unreadable = shapely.is_missing(shapes) & mask(text.is_valid())
    return Parsed(wkb.from_shapely(shapes), {Fault.UNREADABLE_GEOMETRY: is_unreadable})


def _without_arcs(shapes: pa.BinaryArray, is_unreadable: Mask) -> Parsed:
    if (is_curved := curves.may_be_curved(shapes)).any():
        straight = curves.straightened(
            [each.hex() for each in shapes.filter(is_curved).to_pylist()]
        )
        shapes = pc.replace_with_mask(shapes, is_curved, pa.array(straight, pa.binary()))
        is_unreadable = is_unreadable | (is_curved & mask(shapes.is_null()))
    return Parsed(shapes, {Fault.UNREADABLE_GEOMETRY: is_unreadable})


_OTHERS: dict[str, Callable[[pa.Array], Parsed]] = {
    "geometry": _geometry,
    "towncode": partial(_area_code, size=8),
    "villcode": partial(_area_code, size=11),
}
