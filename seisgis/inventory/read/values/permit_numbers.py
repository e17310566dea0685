"""What a permit's number, such as (074)南工使字第0310號, says of when a building went up."""

import re
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask
from seisgis.inventory.read.values.cells import as_text, matches
from seisgis.schema.columns import WHOLE
from seisgis.text.dates import ROC_OFFSET

_NUMBER = r"^\D{0,8}?(?P<year>[2-9]\d|0[2-9]\d|1\d\d)\D{0,12}[使建造字]\D{0,8}\d"
# A change of use, a replacement, a demolition and sundry works come long after the building.
LATER_WORK = "變更?使|變更?字|[補換]發|補使|拆|雜|室裝|[增修改]建"


class Permits(NamedTuple):
    year: pa.Array
    is_for_use: Mask  # issued at completion
    is_for_construction: Mask  # issued at design


def storeys_in(folded: str) -> int | None:
    found = re.search(r"\d[. ]([1-9]\d?)f$", folded)
    return int(found[1]) if found else None


def read(cells: pa.Array, heading: str) -> Permits:
    text = pc.utf8_normalize(as_text(cells), "NFKC")
    has = partial(matches, text)
    (digits,) = pc.extract_regex(text, _NUMBER).flatten()
    year = digits.cast(pa.int32()).fill_null(0).to_numpy() + ROC_OFFSET
    is_dated = (year > ROC_OFFSET) & (year <= date.today().year)
    is_first = has(r"\d") & ~has(LATER_WORK)
    is_for_construction = is_first & has("[建造]字|建[築造執照第0-9]") & ~has("使")
    is_for_use = is_first & ~is_for_construction & (has("使") | ("使" in heading))
    return Permits(
        pa.array(np.where(is_dated, year, 0), WHOLE, mask=~is_dated),
        is_for_use,
        is_for_construction,
    )
