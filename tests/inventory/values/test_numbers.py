import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisgis.inventory.read.values.numbers import (
    AREA_UNITS,
    parse_coordinate,
    parse_measure,
    parse_storeys,
)
from seisgis.text.typed import Fault, fold


def in_chinese(number):
    digits = "零一二三四五六七八九"
    if number >= 100:
        rest = number - 100
        return "一百" + (
            ""
            if not rest
            else f"零{digits[rest]}"
            if rest < 10
            else "一" * (rest < 20) + in_chinese(rest)
        )
    tens, ones = divmod(number, 10)
    return (digits[tens] if tens > 1 else "") + "十" * (tens > 0) + (digits[ones] if ones else "")


@pytest.mark.parametrize(
    "spelling",
    [
        "{n}",
        "{n:03}",
        "{n}.0",
        "{n}層",
        "{n} F",
        "{zh}層",
        "{zh}樓",
        "地上{zh}層、地下二層",
        "B2/{n}F",
    ],
)
@given(st.integers(1, 120))
def test_any_count_of_storeys_reads_back(spelling, storeys):
    assert parse_storeys(fold(spelling.format(n=storeys, zh=in_chinese(storeys)))) == storeys


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("廿一層", 21),
        ("１２層", 12),
        ("平房", 1),
        *((text, None) for text in ("000", "地下二層", "B1", "見其他登記事項", "")),
        *((text, Fault.IMPLAUSIBLE) for text in ("340", "-3")),
        *((text, Fault.UNREADABLE_NUMBER) for text in ("3-5", "2.5", "三四十層", "5+1", "很高")),
    ],
)
def test_storeys(text, expected):
    assert parse_storeys(fold(text)) == expected


@given(st.text("0123456789一二十百廿層樓地上下fb.,-/ ", max_size=12))
def test_any_text_gives_possible_storeys_or_none(text):
    found = parse_storeys(fold(text))
    assert not isinstance(found, int) or 1 <= found <= 120


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1234,5", "1 234,5", "1'234.5㎡")),
        *((text, 1234) for text in ("1,234", "１２３４ 平方公尺", "1.234E+03", "約1234m²")),
        ("1.234.567", 1234567),
        ("100坪", pytest.approx(330.58, abs=0.01)),
        *((text, Fault.UNREADABLE_NUMBER) for text in ("12 15", "1,2,3", "3 acres", "10-20", ".")),
    ],
)
def test_measures(text, expected):
    assert parse_measure(fold(text), AREA_UNITS) == expected


def test_the_files_other_numbers_settle_a_lone_separator():
    assert parse_measure("1,234", {}, decimal_comma=True) == 1.234
    assert parse_measure("1.234", {}, decimal_comma=True) == 1234


@pytest.mark.parametrize(
    "text",
    ["121°30'36\"", "121° 30′ 36″ E", "東經121度30分36秒", "121.51°E", "E121.51", "121°30.6'"],
)
def test_degrees_in_any_notation(text):
    assert parse_coordinate(fold(text)) == pytest.approx(121.51)


def test_metres_with_spaces_are_not_degrees_and_minutes():
    assert parse_coordinate("305 012.5") == 305012.5
