"""The kinds of single value in a survey, each read as people type it."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite, nan
from numbers import Real

from seisgis.errors import SeisgisError
from seisgis.text.dates import parse_date
from seisgis.text.typed import LONGEST_VALUE, Fault, fold
from seisgis.wording import LANGUAGES, Language, template

FAILED_FORMULA = "#VALUE!"  # stands for a formula that was never calculated
_FORMULA_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]?|Err:\d+")
_LONGEST_QUOTE = 40
# Control codes would drive the terminal, and half a surrogate pair cannot be written.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_NUMBER = re.compile(r"([-+]?(?:(?:\d{1,3}(?:,\d{3})+|\d+)\.?\d*|\.\d+)(?:e[-+]?\d+)?)(.*)")

# For each unit, the units that get typed in its place, and the factor that converts them.
_SLIPS: dict[str, dict[str, float]] = {
    "cm": {"m": 100, "mm": 0.1},
    "m": {"cm": 0.01, "mm": 0.001},
    "cm²": {"m²": 1e4, "mm²": 0.01},
    "m²": {"cm²": 1e-4},
    "kgf": {"tf": 1000},
    "tf": {"kgf": 0.001},
    "tf·m": {"kgf·m": 0.001, "kgf·cm": 1e-5},
    "kgf/cm²": {"MPa": 10.197, "psi": 0.07031},
    "tf/m²": {"kgf/m²": 0.001, "kN/m²": 0.102},
    "kgf/m²": {"tf/m²": 1000},
    "g": {"gal": 1 / 980},
    "%": {"1": 100},
    "": {"%": 0.01},
}


def plain(value: object) -> str:
    """Text for comparison: half-width, lower case and without spaces."""
    text = unicodedata.normalize("NFKC", as_text(value)).replace("−", "-")
    return "".join(text.casefold().split())


def as_text(value: object) -> str:
    """A spreadsheet holds the id 1001 as 1001.0."""
    is_whole = isinstance(value, float) and value.is_integer()
    text = f"{value:.0f}" if is_whole else str(value).strip()
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text)


def quoted(value: object) -> str:
    text = (
        "[…]" if isinstance(value, list) else "{…}" if isinstance(value, dict) else as_text(value)
    )
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"


def _refuse_formula_error(value: object) -> None:
    if isinstance(value, str) and _FORMULA_ERROR.fullmatch(value):
        raise SeisgisError("survey.failed_formula")


def figure(value: float) -> str:
    return f"{float(f'{value:.6g}'):,.12g}"


@dataclass(frozen=True)
class Number:
    """The limits are wide enough for any building, and narrow enough to catch a wrong unit."""

    low: float
    high: float
    unit: str = ""
    whole: bool = False
    or_zero: bool = False
    only: tuple[float, ...] = ()
    names: Mapping[str, float] = field(default_factory=dict, hash=False)
    absent = nan

    def read(self, value: object) -> float:
        number = value if type(value) is float else self._convert(value)
        if self.only and number not in self.only:
            choices = ", ".join(map(figure, self.only))
            raise SeisgisError("survey.not_a_choice", value=quoted(value), choices=choices)
        if not (self.low <= number <= self.high or (self.or_zero and number == 0)):
            raise self._out_of_range(number)
        if self.whole and not number.is_integer():
            raise SeisgisError("survey.not_whole", value=quoted(value))
        return number

    def _convert(self, value: object) -> float:
        text = plain(value) if isinstance(value, str | Real) else ""
        _refuse_formula_error(value)
        if text in self.names:
            return self.names[text]
        found = _NUMBER.fullmatch(text)
        if not found or found[1].lstrip("+-").startswith("0,"):
            raise SeisgisError("survey.not_a_number", value=quoted(value))
        number, unit = float(found[1].replace(",", "")), found[2]
        if unit == "%" and not self.unit:
            return number / 100
        if re.sub("[-.*]", "·", unit) in ("", plain(self.unit)):  # tf-m is tf·m
            return number
        if self.unit and unit[0].isalpha():
            raise SeisgisError("survey.other_unit", value=quoted(value), unit=self.unit)
        raise SeisgisError("survey.not_a_number", value=quoted(value))

    def _out_of_range(self, number: float) -> SeisgisError:
        if not isfinite(number):
            return SeisgisError("survey.not_a_number", value=number)
        unit = f" {self.unit}".rstrip()
        values = {
            "value": figure(number),
            "low": figure(self.low),
            "high": figure(self.high) + unit,
        }
        # A bare number is only mistaken for a percentage where it is a share.
        slips = _SLIPS.get(self.unit, {}) if self.unit or self.high < 1 else {}
        for other, factor in slips.items():
            if (self.low or self.high / 100) <= number * factor <= self.high:
                meant = figure(float(f"{number * factor:.4g}")) + unit
                key = "survey.share_slip" if other == "1" else "survey.unit_slip"
                return SeisgisError(key, **values, other=other, meant=meant)
        return SeisgisError("survey.out_of_range", **values)


def one_of(*numbers: float) -> Number:
    return Number(min(numbers), max(numbers), only=numbers)


@dataclass(frozen=True)
class Numbers:
    """A list, or one cell with the numbers set apart by commas or spaces."""

    each: Number
    absent = ()

    def read(self, value: object) -> tuple[float, ...]:
        if not isinstance(value, list | tuple):
            value = re.split(r"[,;、\s]+", unicodedata.normalize("NFKC", as_text(value)))
        return tuple(self.each.read(each) for each in value if each != "")


@dataclass(frozen=True)
class Choice:
    """A code, or its wording in either language. The first of `words` is the one to show."""

    labels: tuple[str, ...]
    words: tuple[str, ...]
    absent = ""

    def worded(self, label: str, lang: Language) -> str:
        return template(f"{self.words[0]}.{label}", lang)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {
            plain(spelling): label
            for label in self.labels
            for spelling in [label]
            + [template(f"{words}.{label}", lang) for words in self.words for lang in LANGUAGES]
        }

    def read(self, value: object) -> str:
        text = value if isinstance(value, str) else quoted(value)
        label = self._spellings.get(text) or self._spellings.get(plain(text))
        if label is None:
            choices = ", ".join(f"{self.worded(each, 'zh-TW')} ({each})" for each in self.labels)
            raise SeisgisError("survey.not_a_choice", value=quoted(value), choices=choices)
        return label


def choice(name: str, *labels: str) -> Choice:
    return Choice(labels, (f"survey_choices.{name}",))


@dataclass(frozen=True)
class YesNo:
    absent = None

    def read(self, value: object) -> bool:
        text = plain(quoted(value))
        if text in ("true", "yes", "y", "1", "是", "有"):
            return True
        if text in ("false", "no", "n", "0", "否", "無"):
            return False
        choices = "是 (true), 否 (false)"
        raise SeisgisError("survey.not_a_choice", value=quoted(value), choices=choices)


@dataclass(frozen=True)
class Text:
    absent = ""

    def read(self, value: object) -> str:
        if isinstance(value, list | dict):
            raise SeisgisError("survey.not_text", value=quoted(value))
        return as_text(value)


@dataclass(frozen=True)
class Date(Text):
    """ISO text, as far as the date is known."""

    def read(self, value: object) -> str:
        _refuse_formula_error(value)
        day = parse_date(fold(super().read(value)[:LONGEST_VALUE]))
        if isinstance(day, Fault):
            key = "survey.future_date" if day is Fault.FUTURE else "survey.not_a_date"
            raise SeisgisError(key, value=quoted(value))
        return day.iso if day else ""


Kind = Number | Numbers | Choice | YesNo | Text
