"""Text as people type it, and what a parser answers when it cannot use it."""

import re
import unicodedata
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import seisgis.tables
from seisgis.compiled import shipped_toml

VOCABULARY = Path(seisgis.tables.__file__).with_name("vocabulary")
LONGEST_VALUE = 400  # characters; no date, number or label is longer

_VARIANTS = str.maketrans("台巿坐舖−", "臺市座鋪-", "\u200b\u200e\u200f\ufeff")
_DIGITS = dict(
    zip("〇○零一二兩三四五六七八九壹貳參肆伍陸柒捌玖", "0001223456789123456789", strict=True)
)
_POWERS = {"十": 10, "拾": 10, "百": 100}
_NUMERAL = re.compile(f"[{''.join(_DIGITS)}{''.join(_POWERS)}廿卅]+")


class Fault(Enum):
    """Why a cell gave no value, or needs a look. Each is in ``translations/values.toml``."""

    UNRECOGNISED = "unrecognised_spelling"
    UNREADABLE_NUMBER = "unreadable_number"
    UNREADABLE_DATE = "unreadable_date"
    AMBIGUOUS_DATE = "ambiguous_date"
    UNREADABLE_GEOMETRY = "unreadable_shape"
    UNREADABLE_PAIR = "unreadable_coordinates"
    ROUNDED_ID = "rounded_id"
    FUTURE = "future_year"
    IMPLAUSIBLE = "implausible_value"
    SCORE_WITH_ASIDE = "score_with_aside"
    TAG_FROM_TEXT = "tag_from_text"
    TAG_NOT_LIFTED = "tag_not_lifted"
    UNCLEAR_REMARK = "unclear_remark"


class Warned(NamedTuple):
    """A value that is used, and reported too."""

    value: Any
    fault: Fault


NOT_BELIEVED = (Fault.FUTURE, Fault.IMPLAUSIBLE)


@cache
def vocabulary(name: str) -> dict[str, Any]:
    return shipped_toml(VOCABULARY / f"{name}.toml")


def fold(text: str) -> str:
    """One spelling for text that differs in width, case, spacing or variant characters."""
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_VARIANTS)
    return " ".join(plain.split())


def is_unknown(folded: str) -> bool:
    return folded in _unknowns()


@cache
def _unknowns() -> frozenset[str]:
    return frozenset(map(fold, vocabulary("labels")["unknown"]))


def with_digits(text: str) -> str:
    """Chinese numerals as digits: 二十一 counts to 21, and 一九九五 spells 1995."""
    return _NUMERAL.sub(lambda found: _as_digits(found[0]), text)


def _as_digits(numeral: str) -> str:
    numeral = numeral.replace("廿", "二十").replace("卅", "三十")
    if not any(power in numeral for power in _POWERS):
        return "".join(_DIGITS[character] for character in numeral)
    total = digit = 0
    for character in numeral:
        if character in _POWERS:
            total, digit = total + (digit or 1) * _POWERS[character], 0
        elif digit:  # 三四十 is "thirty or forty", not a number
            return numeral
        else:
            digit = int(_DIGITS[character])
    return str(total + digit)
