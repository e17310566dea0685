"""The date and the document number that an office types beside a decision."""

import re
from datetime import date

from seisgis.text.dates import parse_date
from seisgis.text.typed import Fault

# An issuer is spelled from these alone, so that 暫緩 or 駁回 cannot pass for part of one.
_ISSUER = "臺北新桃園中南高雄基隆竹苗栗彰化投雲林嘉義屏東宜蘭花蓮澎湖金門連江市縣政府都建管工使授發務城營內國署局處寓用照安公築"  # noqa: E501
_DOCUMENT = re.compile(rf"(?:依據?|文號:?)? ?(?:[{_ISSUER}]*字 ?第?|第) ?\d{{5,}} ?號?(?:函|公告)?")
_DATE = re.compile(
    r"(?:依據?|業?已?於)?(?<![\d./-])((?:民國)?\d{2,4}年(?:\d\d?月(?:\d\d?日)?)?"
    r"|\d{2,4}(?:[./-]\d\d?){2}|\d{3,4}[./]\d\d?|\d{7,8}|(?:19|20)\d\d)(?![\d號])"
)


def uncited(folded: str) -> str | None:
    """The text without them. None if a date is yet to come, or the dates run backwards."""
    text = _DOCUMENT.sub("", folded)
    today = int(date.today().strftime("%Y%m%d"))
    is_done = "已" in text or "完成" in text
    before = 0
    for typed in _DATE.findall(text):
        day = parse_date(typed)
        if day is None or isinstance(day, Fault):
            return None
        # A year or a month that is still running may be a plan.
        last = day.number + (0 if day.number % 100 else 31 if day.number % 10_000 else 1231)
        if last < before or (day.number > today if is_done else last >= today):
            return None
        before = day.number
    return _DATE.sub("", text)
