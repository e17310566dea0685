"""Storeys, measures and coordinates, with their units and separators."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from seisgis.methods.performance import IMPORTANCES
from seisgis.schema.columns import MOST_STOREYS
from seisgis.text.typed import Fault, is_unknown, with_digits

M2_PER_PING = 400 / 121  # 3.3058

AREA_UNITS = dict.fromkeys(("m2", "m^2", "sqm", "平方公尺", "平方米"), 1.0) | {"坪": M2_PER_PING}
LENGTH_UNITS = {"m": 1.0, "公尺": 1.0, "米": 1.0, "cm": 0.01, "公分": 0.01, "ft": 0.3048}


@dataclass(frozen=True)
class Measure:
    """The units that a cell may name, and the values that are believed."""

    units: Mapping[str, float]
    low: float
    high: float


MEASURES = {
    "height_m": Measure(LENGTH_UNITS, 1.5, 520),
    "floor_area_m2": Measure(AREA_UNITS, 1, 1_500_000),
    "footprint_m2": Measure(AREA_UNITS, 1, 500_000),
    "occupants": Measure({"人": 1, "名": 1}, 0, 100_000),
    "importance": Measure({}, IMPORTANCES.min(), IMPORTANCES.max()),
    "vs30_m_s": Measure({"m/s": 1, "m/sec": 1, "公尺/秒": 1}, 50, 3000),
    "official_score": Measure({"分": 1}, -2, 110),
    "age": Measure({"年": 1, "years": 1, "y": 1}, 0, 400),
    "block_count": Measure({"棟": 1}, 1, math.inf),
}

_MEASURE = re.compile(r"(?:約|r ?=?)? ?([-+]?[0-9.,][0-9.,' ]*(?:e[-+]?[0-9]{1,3})?) ?(.*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SEXAGESIMAL = re.compile(
    r"(?:[en]|東經|北緯)? ?(\d{2,3})(?: ?[°度] ?|:| )(\d\d?(?:\.\d+)?) ?['′’分: ]? ?"
    r"(\d\d?(?:\.\d+)?)? ?(?:[\"”秒]|''|′′)? ?[en]?"
)
_BASEMENTS = re.compile(r"地下室?[共: ]*\d* ?(層|樓|f)?|b\d+f?|\d+b(?!\d)")
_EITHER = re.compile("[一二兩三四五六七八九]{2}")  # 二三層 is "two or three"
_STOREYS = re.compile(
    r"(?:地上|共)?[: ]*(-?\d+)(?:[.,]0*)? ?(?:層樓|樓層|層|樓|fl?|floors?|stor(?:eys?|ies|y))?"
)


def parse_storeys(folded: str) -> int | Fault | None:
    """Storeys above ground. A count of basements alone says nothing of them."""
    if _EITHER.search(folded):
        return Fault.UNREADABLE_NUMBER
    text = _BASEMENTS.sub("", with_digits(folded)).replace("平房", "").strip(" ,、/;()+")
    if "平房" in folded:  # one storey, which it may say twice
        is_one = not text or parse_storeys(text) == 1
        return 1 if is_one else Fault.UNREADABLE_NUMBER
    if is_unknown(folded) or text in ("", "無"):
        return None
    found = _STOREYS.fullmatch(text)
    if not found:
        return Fault.UNREADABLE_NUMBER
    storeys = int(found[1])
    return (storeys or None) if 0 <= storeys <= MOST_STOREYS else Fault.IMPLAUSIBLE


def parse_measure(
    folded: str, units: Mapping[str, float], *, scale: float = 1.0, decimal_comma: bool = False
) -> float | Fault | None:
    """A number in the field's own unit. `scale` converts a cell that names no unit."""
    if is_unknown(folded) or folded == "無":
        return None
    found = _MEASURE.fullmatch(folded)
    if not found or (found[2] and found[2] not in units):
        return Fault.UNREADABLE_NUMBER
    try:
        number = float(_with_decimal_point(re.sub("[ ']", "", found[1]), decimal_comma))
    except ValueError:
        return Fault.UNREADABLE_NUMBER
    if re.search(r"\d \d(?!\d\d(?!\d))", found[1]):  # "12 15" is two numbers, "12 150" one
        return Fault.UNREADABLE_NUMBER
    return number * units.get(found[2], scale)


def parse_coordinate(folded: str, *, decimal_comma: bool = False) -> float | Fault | None:
    """Metres, decimal degrees, or degrees, minutes and seconds."""
    if (found := _SEXAGESIMAL.fullmatch(folded)) and not re.fullmatch(r"\d+ \d{3}.*", folded):
        degrees, minutes, seconds = (float(part or 0) for part in found.groups())
        if max(minutes, seconds) >= 60:
            return Fault.UNREADABLE_NUMBER
        return degrees + minutes / 60 + seconds / 3600
    units = dict.fromkeys(("m", "°", "度", "e", "n", "°e", "°n", "° e", "° n"), 1.0)
    text = re.sub(r"^([en]|東經|北緯) ?(?=\d)", "", folded)
    return parse_measure(text, units, decimal_comma=decimal_comma)


def _with_decimal_point(number: str, decimal_comma: bool) -> str:
    grouping, decimal = ".," if decimal_comma else ",."
    if "," in number and "." in number:
        grouping, decimal = sorted(",.", key=number.rfind)
        whole, _, fraction = number.rpartition(decimal)
        is_grouped = _GROUPED[grouping].fullmatch(whole)
        return f"{whole.replace(grouping, '')}.{fraction}" if is_grouped else number
    if _GROUPED[grouping].fullmatch(number):
        return number.replace(grouping, "")
    if number.count(decimal) > 1 and _GROUPED[decimal].fullmatch(number):
        return number.replace(decimal, "")
    return number.replace(",", ".")
