"""Dates in the ROC and Gregorian calendars. The year is kept when the rest is bad."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from seisgis.text.typed import Fault, fold, is_unknown, with_digits

ROC_OFFSET = 1911
EARLIEST_YEAR = 1600
TAIWAN_OFFSET_S = 8 * 3600

_ERAS = {"民國": ROC_OFFSET, "roc": ROC_OFFSET, "昭和": 1925, "大正": 1911, "明治": 1867}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_DAY_ZERO = ((1899, 12, 30), (1899, 12, 31), (1900, 1, 0), (1900, 1, 1), (1911, 1, 1), (1912, 1, 1))
_FIRST_SERIAL = 12_000  # 1932. Smaller numbers are an ROC year and month, such as 10506.

_CLOCK = re.compile(r"[ t]*(上午|下午)? ?(?<!\d)\d\d?:\d\d.*$")
# Words around the year, spaces around 年月日, and the decimals of 1995.00.
_ORNAMENT = re.compile(r"^(西元|公元|約|ad) ?|年度$| (?=[年月日])|(?<=[年月]) |[.,]0+$")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?!\.000$)([ .,']\d{3})+|2\.000")  # by a number format: 1,995
_PERMIT = re.compile(r"\D{0,8}?(\d{2,4})(?:年度?|\))? ?[^\d\s年]{0,10}?[建營使雜字]\D{0,6}\d.*")
# Taipei's plans number a permit 101.0225, and may add its storeys: 101.0225.6F.
_DOTTED_PERMIT = re.compile(r"([3-9]\d|1[01]\d)\.\d{4}(?:\D.*)?")
_AGE_OR_YEAR = re.compile(r"約 ?\d{1,3} ?年?")
_ERA = re.compile(r"(?:中華)?(民國前|民前|民國|roc|昭和|大正|明治) ?(.*)")
_SEPARATED = re.compile(r"(\d{1,4})[-/.年 ]+(\d{0,4})[-/.月 ]*(\d{0,4})[-/.日號 ]*")
_NAMED_MONTH = re.compile(
    rf"(\d*)\w*?[-/ ]*({'|'.join(_MONTHS)})[a-z]*[-/., ]*(\d*?)\D*(\d{{2}}|\d{{4}})"
)


class Day(NamedTuple):
    """A Gregorian date. The month or day is 0 where it is unknown."""

    year: int
    month: int = 0
    day: int = 0

    @property
    def number(self) -> int:
        return self.year * 10_000 + self.month * 100 + self.day

    @property
    def iso(self) -> str:
        return "-".join(f"{part:02}" for part in self if part)


def parse_date(
    folded: str, *, zeros_lost: bool = False, may_be_future: bool = False
) -> Day | Fault | None:
    """A date, a year or a permit number. `zeros_lost`: its column has 840622 for 0840622."""
    if folded.startswith("約") and _AGE_OR_YEAR.fullmatch(with_digits(folded)):
        return Fault.AMBIGUOUS_DATE
    text = re.sub("[ .,']", "", folded) if _GROUPED.fullmatch(folded) else folded
    text = _ORNAMENT.sub("", _CLOCK.sub("", text))
    if is_unknown(text) or text == "無" or not text.strip("0-/. 年月日"):
        return None
    found = _any_form(with_digits(text.replace("元年", "1年")), zeros_lost)
    if isinstance(found, Fault):
        return found
    if found.year > date.today().year and not may_be_future:
        return Fault.FUTURE
    # Empty cells come out of Excel, Access and the ROC calendar as their day zero.
    if found.year < EARLIEST_YEAR or found in _DAY_ZERO:
        return Fault.IMPLAUSIBLE
    return _as_far_as_valid(found)


def whole_date(typed: str) -> date | None:
    """A day as a person types it, past or future; None if it names no single day."""
    found = parse_date(fold(typed), may_be_future=True)
    return date(*found) if isinstance(found, Day) and found.day else None


def _any_form(text: str, zeros_lost: bool) -> Day | Fault:
    if era := _ERA.fullmatch(text):
        return _in_era(era[1], era[2])
    if re.fullmatch(r"-?[0-9]{11,13}", text):  # JSON's milliseconds
        return _after(_UNIX_EPOCH, (int(text) // 1000 + TAIWAN_OFFSET_S) // 86_400)
    if re.fullmatch(r"[0-9]{5}\.[0-9]+", text):  # a spreadsheet's day and time
        return _after(_EXCEL_EPOCH, int(text[:5]))
    if re.fullmatch(r"[0-9]{1,8}|(19|20)[0-9]{12}", text):
        return _compact(text[:8], zeros_lost)
    if permit := _DOTTED_PERMIT.fullmatch(text):
        return Day(_gregorian(permit[1]))
    if parts := _SEPARATED.fullmatch(text):
        return _separated(*parts.groups(), is_marked="年" in text)
    if named := _NAMED_MONTH.fullmatch(text):
        return _with_named_month(named)
    if permit := _PERMIT.fullmatch(text):
        return Day(_gregorian(permit[1]))
    return Fault.UNREADABLE_DATE


def _with_named_month(named: re.Match[str]) -> Day:
    year, day = int(named[4]), int((named[1] or named[3] or "0")[:3])
    if year < 100:
        year += 2000 if 2000 + year <= date.today().year else 1900
    return Day(year, _MONTHS.index(named[2]) + 1, day)


def _in_era(era: str, rest: str) -> Day | Fault:
    if parts := re.fullmatch(r"(\d{1,3})(?:[-/.年 ]+(\d{0,2})[-/.月 ]*(\d{0,2})[日號]?)?", rest):
        year, month, day = (int(part or 0) for part in parts.groups())
        return Day(_ERAS[era] + year if era in _ERAS else ROC_OFFSET + 1 - year, month, day)
    if era == "民國" and re.fullmatch(r"\d{6,7}", rest):
        return _compact(rest.zfill(7), zeros_lost=False)
    return Fault.UNREADABLE_DATE


def _compact(digits: str, zeros_lost: bool) -> Day | Fault:
    size = len(digits)
    if size == 7 and digits.startswith("000"):  # old permits align a year, or year and month, right
        digits = digits.lstrip("0")
        return Day(_gregorian(digits[:2]), int(digits[2:] or 0))
    if size >= 7:
        return Day(_gregorian(digits[:-4]), int(digits[-4:-2]), int(digits[-2:]))
    if size == 6:
        return _six_digits(digits, zeros_lost)
    if size == 5:
        if zeros_lost:  # 30622 is 003-06-22, or 1983 to a spreadsheet
            return Fault.AMBIGUOUS_DATE
        if int(digits) >= _FIRST_SERIAL:
            return _after(_EXCEL_EPOCH, int(digits))
        return Day(_gregorian(digits[:3]), int(digits[3:]))
    if size == 4 and int(digits) >= 3000 and int(digits[2:]) <= 12:  # 07406 without its zero
        return Day(_gregorian(digits[:2]), int(digits[2:]))
    return Day(_gregorian(digits))


def _six_digits(digits: str, zeros_lost: bool) -> Day:
    """An ROC date without its zero, unless it is a Gregorian year and month."""
    first, middle, last = (int(digits[start : start + 2]) for start in (0, 2, 4))
    if first in (19, 20) and (middle > 12 or (last <= 12 and not zeros_lost)):
        return Day(int(digits[:4]), last)
    if first < 12 and middle > 12:  # 084622 is 084-6-22
        return Day(_gregorian(digits[:3]))
    return Day(_gregorian(digits[:2]), middle, last)


def _separated(first: str, second: str, third: str, *, is_marked: bool) -> Day | Fault:
    if len(second) > 2:  # 06/1995, or a span of years
        is_month = len(first) <= 2 and len(second) == 4 and not third
        return Day(int(second), int(first)) if is_month else Fault.UNREADABLE_DATE
    one, two, three = int(first), int(second or 0), int(third or 0)
    if len(third) > 2:
        if len(first) > 2:
            return Fault.UNREADABLE_DATE
        if one != two and max(one, two) <= 12:  # day and month may stand either way
            return Day(_gregorian(third))
        return Day(_gregorian(third), min(one, two), max(one, two))
    if len(first) <= 2 and one <= 31 and not is_marked:  # the year may stand first or last
        return Fault.AMBIGUOUS_DATE
    return Day(_gregorian(first), two, three)


def _gregorian(digits: str) -> int:
    year = int(digits)
    return year + ROC_OFFSET if 0 < year < 1000 else year


def _after(epoch: date, days: int) -> Day:
    return Day(*(epoch + timedelta(days)).timetuple()[:3])


def _as_far_as_valid(found: Day) -> Day:
    with suppress(ValueError):
        date(*found)
        return found
    return Day(found.year, found.month if 1 <= found.month <= 12 else 0)


def timestamp() -> str:
    """This moment as it is stored: ISO 8601, with the local offset."""
    return datetime.now().astimezone().isoformat(timespec="seconds")
