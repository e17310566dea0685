"""Official boundaries: the national files of villages or townships, or a city's own."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES
from seisgis.geo.shapes import POLYGONS
from seisgis.reference.vector_files import Features, plain, read_features
from seisgis.tables import places

# The national ZIP also holds a small shapefile of one disputed village.
NATIONAL_PREFIXES = ("VILLAGE_NLSC", "VILLAGE_MOI", "TOWN_MOI", "TOWN_NLSC")
VILLAGE_CODES = ("VILLCODE", "VILLAGE_ID", "V_ID", "CPTVID", "村里代碼", "里代碼")
TOWNSHIP_CODES = ("TOWNCODE", "TOWN_ID", "鄉鎮市區代碼", "鄉鎮代碼")
VILLAGE_NAMES = ("VILLNAME", "VNAME", "V_NAME", "VILLAGE", "村里名稱", "村里", "里名")
TOWNSHIP_NAMES = ("TOWNNAME", "TNAME", "T_NAME", "TOWN", "鄉鎮市區名稱", "鄉鎮市區", "行政區")
COUNTY_NAMES = ("COUNTYNAME", "PNAME", "C_NAME", "COUNTY", "縣市名稱", "縣市")
LEAST_RECOGNISED_SHARE = 0.9


def read_boundaries(path: Path) -> pa.Table:
    """`villcode` (null for a township or a nameless area), `towncode`, `village` and `geometry`."""
    features = read_features(path, POLYGONS, DEGREES, prefixes=NATIONAL_PREFIXES)
    names = features.text(*VILLAGE_NAMES) or [""] * len(features.shapes)
    # Official files bracket a common character that stands in for a rare one.
    names = [re.sub(r"[\[\]]", "", name) for name in names]
    found = _codes(features, names)
    table = pa.table(
        {
            "villcode": pa.array(
                [c if len(c) == 11 and c.isdigit() else None for c in found], "string"
            ),
            "towncode": [code[:8] for code in found],
            "village": pa.array([name or None for name in names], pa.string()),
            "geometry": wkb.from_shapely(features.shapes),
        }
    )
    known = table.filter(pc.field("towncode").isin(places.towncodes()))
    if known.num_rows < LEAST_RECOGNISED_SHARE * table.num_rows:
        strange = next(code for code in found if code[:8] not in places.towncodes())
        raise SeisgisError("site.boundaries_unknown", file=path, example=strange or "-")
    return known.sort_by([("towncode", "ascending"), ("villcode", "ascending")])


def _codes(features: Features, village_names: list[str]) -> list[str]:
    if villages := features.text(*VILLAGE_CODES):
        return [_village_code(code) for code in villages]
    townships = features.text(*TOWNSHIP_CODES)
    towncodes = [code.zfill(8) for code in townships] if townships else _towncodes_by_name(features)
    by_name = {
        (village["towncode"], _folded(village["village"])): village["villcode"]
        for village in places.villages().to_pylist()
    }
    pairs = zip(towncodes, village_names, strict=True)
    return [by_name.get((towncode, _folded(name)), towncode) for towncode, name in pairs]


def _village_code(spelling: str) -> str:
    code = plain(spelling).replace("-", "")
    if re.fullmatch(r"6[3-8]\d{8}", code):  # a city's older code, such as 6301200042
        return f"{code[:2]}000{code[3:5]}0{code[7:]}"
    if re.fullmatch(r"1\d{9}|09\d{8}", code):  # a county's older code, such as 1000401-001
        return f"{code[:7]}0{code[7:]}"
    return code.zfill(11)  # as a number, Kinmen and Matsu lose their zero


def _towncodes_by_name(features: Features) -> list[str]:
    counties, towns = features.text(*COUNTY_NAMES), features.text(*TOWNSHIP_NAMES)
    if counties is None or towns is None:
        raise features.lacks("site.boundaries_uncoded")
    by_name = {
        _folded(town["county"] + town["town"]): town["towncode"]
        for town in places.townships().to_pylist()
    }
    names = [county + town for county, town in zip(counties, towns, strict=True)]
    return [by_name.get(_folded(name), name) for name in names]


def _folded(name: str) -> str:
    return plain(name).translate(str.maketrans("台峯舘", "臺峰館"))
