from datetime import date

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisgis.inventory.read.values.plain_dates import plain_dates
from seisgis.text.dates import Day, parse_date
from seisgis.text.typed import Fault, fold

FULL_WIDTH = str.maketrans("0123456789/-.", "０１２３４５６７８９／－．")
SPELLINGS = [
    "{roc:03}{m:02}{d:02}",
    "{roc}{m:02}{d:02}",
    "{roc}年{m}月{d}日",
    "民國{roc}年{m:02}月{d:02}日",
    "中華民國 {roc} 年 {m} 月 {d} 日",
    "{roc:03}/{m:02}/{d:02}",
    "{roc}.{m}.{d}",
    "{y}{m:02}{d:02}",
    "{y}-{m:02}-{d:02}",
    "{y}/{m}/{d} 上午 12:00:00",
    "{y}-{m:02}-{d:02}T00:00:00+08:00",
    "{y}年{m}月{d}日",
    "{day:%d-%b-%Y}",
    "{day:%B %d, %Y}",
    "{serial}",
]


def parsed(text, **habits):
    return parse_date(fold(text), **habits)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0840622", (1995, 6, 22)),
        ("840622.0", (1995, 6, 22)),
        ("0660100", (1977, 1, 0)),
        ("0841399", (1995, 0, 0)),
        ("07406", (1985, 6, 0)),
        ("7406", (1985, 6, 0)),
        ("10506", (2016, 6, 0)),
        ("078", (1989, 0, 0)),
        ("073- -", (1984, 0, 0)),
        ("0000057", (1968, 0, 0)),
        ("0005506", (1966, 6, 0)),
        ("1995", (1995, 0, 0)),
        *((text, (1995, 0, 0)) for text in ("1,995", "1.995", "1\xa0995", "1995.000", "84.000")),
        ("199506", (1995, 6, 0)),
        ("06/1995", (1995, 6, 0)),
        ("6/22/1995", (1995, 6, 22)),
        ("01/02/1995", (1995, 0, 0)),
        ("Jun-95", (1995, 6, 0)),
        ("民國八十四年六月二十二日", (1995, 6, 22)),
        ("一九九五年", (1995, 0, 0)),
        ("民國元年", (1912, 0, 0)),
        ("民前2年", (1910, 0, 0)),
        ("昭和10年", (1935, 0, 0)),
        ("803779200000", (1995, 6, 22)),
        ("088建字第0221號", (1999, 0, 0)),
        ("042工營字第0418號", (1953, 0, 0)),
        ("(88)南工造字第123號", (1999, 0, 0)),
        ("88年建字第12號", (1999, 0, 0)),
    ],
)
def test_each_form_gives_its_date(text, expected):
    assert parsed(text) == expected


@pytest.mark.parametrize("text", ["", "-", "0", "0000000", "000/00/00", "不詳", "見使用執照", "無"])
def test_a_placeholder_is_unknown(text):
    assert parsed(text) is None


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (str(date.today().year + 1), Fault.FUTURE),
        ("1990622", Fault.FUTURE),
        ("1234", Fault.IMPLAUSIBLE),
        ("1899-12-30", Fault.IMPLAUSIBLE),
        ("01/02/03", Fault.AMBIGUOUS_DATE),
        ("6/22/95", Fault.AMBIGUOUS_DATE),
        ("1985-1990", Fault.UNREADABLE_DATE),
        ("70年代", Fault.UNREADABLE_DATE),
        ("很久以前", Fault.UNREADABLE_DATE),
    ],
)
def test_a_doubtful_date_is_not_guessed(text, fault):
    assert parsed(text) is fault


def test_five_digits_among_roc_numbers_are_not_a_spreadsheet_date():
    assert parsed("30622", zeros_lost=True) is Fault.AMBIGUOUS_DATE


@pytest.mark.parametrize("spelling", SPELLINGS)
@given(day=st.dates(date(1943, 1, 1), date(2025, 12, 31)), is_wide=st.booleans())
def test_any_day_reads_back_from_any_spelling(spelling, day, is_wide):
    serial = day.toordinal() - date(1899, 12, 30).toordinal()
    text = spelling.format(
        day=day, y=day.year, roc=day.year - 1911, m=day.month, d=day.day, serial=serial
    )
    assert parsed(text.translate(FULL_WIDTH) if is_wide else text) == (day.year, day.month, day.day)


@given(st.text("0123456789/-.: 年月日民國前建字第號十百元jan", max_size=16))
def test_any_text_gives_a_past_date_or_none(text):
    found = parsed(text)
    if isinstance(found, Day):
        assert date(found.year, found.month or 1, found.day or 1).year <= date.today().year


def test_the_fast_path_agrees_with_the_parser():
    years = [*range(0, 130, 3), 199, 1899, 1900, 1932, 1996, 2020, 2099]
    texts = [
        spelling.format(year, month, day)
        for spelling in ("{:03}{:02}{:02}", "{}{:02}{:02}", "{}-{:02}-{:02}")
        for year in years
        for month in (0, 1, 2, 6, 12, 13)
        for day in (0, 5, 29, 31, 32)
    ]
    quick = {text: n for text, n in zip(texts, plain_dates(pa.array(texts)), strict=True) if n}
    assert len(quick) > 500
    assert quick == {text: parsed(text).number for text in quick}
