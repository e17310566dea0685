"""Reading a file of priors, and telling the user every fault in it at once."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.methods.eras import ERAS
from seisgis.schema.columns import MODELLED, MOST_STOREYS, USES
from seisgis.text import text_files

STRUCTURES = MODELLED

# The column of draws for each parameter that may have a spread. No structure needs both
# parameters that share a column.
DRAW_COLUMNS = {
    "storey_height": "storey_height",
    "column_area": "column_area",
    "roof_load": "column_area",
    "column_strength": "column_strength",
    "steel_strength": "column_strength",
    "bearing_wall": "column_strength",
    "brick_infill_area": "brick_infill_area",
    "rc_wall_area": "rc_wall_area",
    "code_strength": "code_strength",
    "soft_wall_share": "soft_wall_share",
    "soft_r": "soft_r",
    "rooftop_load": "rooftop_load",
    "layout_points": "layout_points",
    "minor_q": "layout_points",
    "condition_points": "condition_points",
}
CHANCES = (
    *("p_short_period", "p_loose_gable", "p_loose_top", "p_soft", "p_soft_likely"),
    *("p_rooftop", "p_poor", "p_fair"),
)
UNIT_COSTS = ("cost_survey", "cost_fixed", "cost_per_m2", "cost_replace_per_m2")
BY_USE = ("area_per_person",)
BY_DISTRICT = "district_factor"
FACTORS = ("capacity_factor", "capacity_scatter", BY_DISTRICT)  # what `--learn` fits
LARGEST_FACTOR = 20
PARAMETERS = (
    *DRAW_COLUMNS,
    *CHANCES,
    *UNIT_COSTS,
    *BY_USE,
    *FACTORS,
    *("dead_load", "column_growth", "brick_infill_strength", "rc_wall_strength"),
    *("lethality", "footprint", "stock"),
)
_AT_MOST_ONE = (*CHANCES, "soft_wall_share", "soft_r", "minor_q")
_ABOVE_ZERO = (
    *UNIT_COSTS,
    *("storey_height", "dead_load", "roof_load", "footprint", "area_per_person", "lethality"),
    *("column_area", "column_strength", "steel_strength", "bearing_wall", "minor_q"),
    "soft_wall_share",
)
_COLUMNS = ("parameter", "applies_to", "storeys", *ERAS, "spread", "max")
_WIDEST_SPREAD = 10
_MOST_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Row:
    parameter: str
    applies_to: tuple[str, ...]  # empty for all
    lowest: int
    highest: int
    medians: tuple[float, ...]  # by era
    spread: float
    limit: float


def read_text(path: Path) -> str:
    if untrusted.kind_of(path) != "text":
        raise SeisgisError("priors.not_csv", file=path.name)
    with untrusted.refusing_damage(path.name):
        return text_files.read_text(path)


def parse(text: str, file: str) -> list[Row]:
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error:
        raise SeisgisError("priors.not_csv", file=file) from None
    header, *body = [[_plain(cell) for cell in line] for line in lines] or [[]]
    if missing := [name for name in _COLUMNS if name not in header]:
        raise SeisgisError("priors.missing_columns", file=file, missing=", ".join(missing))

    rows, faults = [], []
    for number, line in enumerate(body, start=2):
        if not any(line):
            continue
        try:
            rows.append(_row(dict.fromkeys(_COLUMNS, "") | dict(zip(header, line, strict=False))))
        except SeisgisError as fault:
            faults.append(SeisgisError("priors.in_row", row=number, fault=fault))
    if faults:
        raise SeisgisError("priors.faults", file=file, faults=faults[:_MOST_FAULTS_SHOWN])
    return rows


def cells(rows: Iterable[Row]) -> list[dict[str, str]]:
    """The rows as `parse` reads them."""

    def written(row: Row) -> list[str]:
        heights = f"{row.lowest}~{row.highest}"
        numbers = (*row.medians, row.spread, row.limit)
        is_usual = [False] * len(ERAS) + [row.spread == 1, row.limit == math.inf]
        return [
            *(row.parameter, " ".join(row.applies_to), heights),
            *("" if usual else f"{n:.15g}" for n, usual in zip(numbers, is_usual, strict=True)),
        ]

    return [dict(zip(_COLUMNS, written(row), strict=True)) for row in rows]


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower()


def _row(cells: dict[str, str]) -> Row:
    name = cells["parameter"]
    if name not in PARAMETERS:
        nearest = get_close_matches(name, PARAMETERS, n=3, cutoff=0)
        raise SeisgisError("priors.unknown_parameter", value=name, nearest=", ".join(nearest))
    subjects = USES if name in BY_USE else STRUCTURES
    applies_to = tuple(re.findall(r"[^\s,;、]+", cells["applies_to"]))
    if name == BY_DISTRICT:
        _check_district(cells, applies_to)
    for subject in applies_to:
        if name != BY_DISTRICT and subject not in subjects:
            raise SeisgisError("priors.unknown_subject", value=subject, known=", ".join(subjects))

    spread = _number(cells, "spread") if cells["spread"] else 1
    if spread != 1 and name not in DRAW_COLUMNS:
        raise SeisgisError("priors.no_spread", parameter=name)
    if not 1 <= spread <= _WIDEST_SPREAD:
        raise SeisgisError("priors.spread_range", value=cells["spread"], most=_WIDEST_SPREAD)
    limit = _value(cells, "max") if cells["max"] else 1 if name in _AT_MOST_ONE else math.inf
    return Row(name, applies_to, *_storeys(cells["storeys"]), _medians(cells), spread, limit)


def _check_district(cells: dict[str, str], towncodes: tuple[str, ...]) -> None:
    is_plain = _storeys(cells["storeys"]) == (1, MOST_STOREYS) and len(set(_medians(cells))) == 1
    if not (is_plain and towncodes and all(re.fullmatch(r"\d{7,8}", code) for code in towncodes)):
        raise SeisgisError("priors.bad_district")


def _storeys(text: str) -> tuple[int, int]:
    if not text:
        return 1, MOST_STOREYS
    if found := re.fullmatch(r"(\d{1,3})\s*(?:([-~–])\s*(\d{0,3}))?", text):
        lowest = int(found[1])
        highest = int(found[3] or MOST_STOREYS) if found[2] else lowest
        if 1 <= lowest <= highest <= MOST_STOREYS:
            return lowest, highest
    raise SeisgisError("priors.bad_storeys", value=text, most=MOST_STOREYS)


def _medians(cells: dict[str, str]) -> tuple[float, ...]:
    """A blank era repeats the one to its left."""
    medians = [_value(cells, ERAS[0])]
    for era in ERAS[1:]:
        medians.append(_value(cells, era) if cells[era] else medians[-1])
    return tuple(medians)


def _value(cells: dict[str, str], column: str) -> float:
    name, value = cells["parameter"], _number(cells, column)
    if name in _AT_MOST_ONE and value > 1:
        raise SeisgisError("priors.over_one", parameter=name, value=cells[column])
    if name in FACTORS and not 1 / LARGEST_FACTOR <= value <= LARGEST_FACTOR:
        least, most = 1 / LARGEST_FACTOR, LARGEST_FACTOR
        raise SeisgisError("priors.factor_range", parameter=name, least=least, most=most)
    if name in _ABOVE_ZERO and value == 0:
        raise SeisgisError("priors.zero", parameter=name)
    return value


def _number(cells: dict[str, str], column: str) -> float:
    text = cells[column]
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise SeisgisError("priors.not_a_number", column=column, value=cells[column])
    return value
