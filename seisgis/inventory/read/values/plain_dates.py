"""A fast path for dates written as 0840622, 840622, 19950622 or 1995-06-22.

A part of a large file holds some 20,000 distinct dates, and parsing each in Python took longer
than reading the file. Anything doubtful is left to `dates.parse_date`.
"""

from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints
from seisgis.inventory.read.values.cells import matches
from seisgis.text.dates import ROC_OFFSET

_PLAIN = r"^((0?[2-9]\d|1\d\d|(19|20)\d\d)\d{4}|(19|20)\d\d-\d\d-\d\d)$"
_DAYS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0])
_FIRST_YEAR = 1933  # 200105 may be May 2001, and day zero of a spreadsheet is in 1900


def plain_dates(text: pa.StringArray) -> Ints:
    """Each date as the Gregorian number yyyymmdd, or 0 where it is not plain."""
    is_plain = matches(text, _PLAIN)
    digits = pc.if_else(is_plain, text, "0")
    if pc.any(pc.equal(pc.binary_length(digits), len("1995-06-22"))).as_py():
        digits = pc.replace_substring(digits, "-", "")
    number = digits.cast(pa.int32()).to_numpy()
    number = np.where(number < 10_000_000, number + ROC_OFFSET * 10_000, number)
    year, month, day = number // 10_000, number // 100 % 100, number % 100
    is_real = (day >= 1) & (day <= _DAYS[np.minimum(month, 13)])
    return np.where(
        is_plain & is_real & (year >= _FIRST_YEAR) & (year <= date.today().year), number, 0
    )
