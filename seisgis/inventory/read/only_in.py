"""``--only-in``: the counties and districts to which a run keeps."""

from difflib import get_close_matches

import numpy as np
import pyarrow as pa

from seisgis.addresses import areas
from seisgis.addresses.spelling import fold
from seisgis.engine.arrays import Mask, codes, is_any, is_known, labelled
from seisgis.errors import SeisgisError
from seisgis.schema import problems
from seisgis.settings import ReadOptions
from seisgis.tables.places import township_names


def towncodes(options: ReadOptions) -> list[str]:
    """Of every place named. ``--county`` settles a district's name that several counties have."""
    county = areas.county_named(options.county or "")
    return sorted({code for place in options.only_in for code in _towncodes(place, county)})


def outside(rows: pa.Table, options: ReadOptions) -> tuple[Mask, pa.Table]:
    """The placed rows that lie elsewhere, and their rejections."""
    if not options.only_in:
        return np.zeros(rows.num_rows, dtype=bool), problems.none()
    is_outside = is_known(rows, "towncode") & ~is_any(rows, "towncode", *towncodes(options))
    by_code = township_names()
    names = labelled(codes(rows, "towncode", list(by_code)), list(by_code.values()))
    key = "values.outside_area"
    return is_outside, problems.where(rows, is_outside, key, severity="rejected", value=names)


def _towncodes(place: str, default_county: str) -> list[str]:
    text = fold(place).replace(" ", "")
    if county := areas.county_named(text):
        return [code for code in township_names() if areas.county_of(code) == county]
    counties = sorted(set(map(areas.county_of, township_names())))
    fitting = [county for county in counties if county[:-1] == text]  # 新竹 and 嘉義
    named, rest = areas.split_area(text)
    if not (fitting or named.village or (named.town and rest)):
        area = areas.Area(named.county, named.town or rest)
        if code := areas.township_code(area, default_county):
            return [code]
        holders = () if named.county else sorted(areas.counties_holding(area))
        fitting = [township_names()[areas.township_code(area, county)] for county in holders]
    if fitting:
        raise SeisgisError("values.place_ambiguous", place=place, nearest=", ".join(fitting))
    nearest = get_close_matches(text, [*counties, *township_names().values()], n=5, cutoff=0.4)
    examples = ", ".join(nearest or ["臺北市", "臺北市大安區"])
    raise SeisgisError("values.place_unknown", place=place, nearest=examples)
