"""County, township and village from text, by matching against the list of their names."""

import re
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from seisgis.addresses.spelling import UNREADABLE, fold
from seisgis.tables import places

# Old records keep the names from before the mergers of 1990, 2004, 2010 and 2014.
_FORMER_COUNTIES = {
    "臺北縣": "新北市",
    "桃園縣": "桃園市",
    "臺中縣": "臺中市",
    "臺南縣": "臺南市",
    "高雄縣": "高雄市",
}
_SHORT_COUNTIES = {"北市": "臺北市", "高市": "高雄市"}
_FORMER_TOWNS = {
    "臺北市": {
        "木柵區": "文山區",
        "景美區": "文山區",
        "建成區": "大同區",
        "延平區": "大同區",
        "雙園區": "萬華區",
    },
    "高雄市": {"三民鄉": "那瑪夏區"},
    "彰化縣": {"員林鎮": "員林市"},
    "苗栗縣": {"頭份鎮": "頭份市"},
}
# Tainan's were merged, but Taichung and Chiayi still have districts of these names.
_FORMER_TOWNS_IF_COUNTY_NAMED = {("臺南市", "中區"): "中西區", ("臺南市", "西區"): "中西區"}

_POSTCODE = re.compile(r"\(?\d{3}(?:-?\d{2,3})?\)?\s*(?![\d之號巷弄鄰、,~至-])")
_COUNTRY = re.compile(r"(?:中華民國|臺灣省|福建省|臺灣(?!大道))\s*")
# A name followed by one of these only begins a road's name; but 路竹區 is a district.
_ROAD_END = re.compile(r"(?:路|街|大道)(?=$|[\d\s一二三四五六七八九十])")
_BRANCH_ROAD_END = re.compile(r"[東西南北一二三四五六七八九十\d]?" + _ROAD_END.pattern)
_WHOLE_ROAD = re.compile(
    r"\s*(?![東西南北中一二三四五六七八九十]+[路街])[^\d\s路街巷區鄉鎮市]{2,4}(?:路|街|大道)"
)
# A village since renamed or merged is known by what follows it: a 鄰, a road or its own hamlet.
_UNLISTED_VILLAGE = re.compile(
    r"([^\d\s路街巷]{2})[里村](?=\s*(?:\w{1,3}鄰|\1|\D{2,}(?:路|街|大道)))"
)


class Area(NamedTuple):
    """Names as `fold` spells them; empty where the text gives none."""

    county: str = ""
    town: str = ""
    village: str = ""


@dataclass(frozen=True)
class _Names:
    counties: dict[str, str]  # any spelling -> today's name
    towns: dict[str, dict[str, str]]  # any spelling -> county -> towncode
    villages: dict[str, dict[str, str]]  # towncode -> name without 里 or 村 -> villcode
    county_of: dict[str, str]  # by towncode
    village_names: frozenset[str]


@cache
def _names() -> _Names:
    townships = places.townships().to_pylist()
    towns: dict[str, dict[str, str]] = defaultdict(dict)
    for row in townships:
        towns[fold(row["town"])][row["county"]] = row["towncode"]
    _add_former_towns(towns)
    villages: dict[str, dict[str, str]] = {row["towncode"]: {} for row in townships}
    village_names: set[str] = set()
    listed = places.villages().select(["towncode", "village", "villcode"]).columns
    towncodes, names, villcodes = (column.to_numpy().tolist() for column in listed)
    folded = fold(",".join(names)).split(",")  # one call, since there are thousands
    for towncode, name, villcode in zip(towncodes, folded, villcodes, strict=True):
        stem = name[:-1]
        villages[towncode][stem] = villcode
        village_names.update([name] if len(stem) < 2 else [f"{stem}里", f"{stem}村"])
    county_of = {row["towncode"]: row["county"] for row in townships}
    counties = {name: name for name in county_of.values()} | _FORMER_COUNTIES | _SHORT_COUNTIES
    return _Names(counties, dict(towns), villages, county_of, frozenset(village_names))


def _add_former_towns(towns: dict[str, dict[str, str]]) -> None:
    for name, codes in list(towns.items()):
        for county in codes.keys() & _FORMER_COUNTIES.values():
            if len(name) > 2:  # 板橋區 was 板橋市, but 東區 was never anything else
                for ending in "鄉鎮市":
                    towns[name[:-1] + ending].setdefault(county, codes[county])
    for county, renamed in _FORMER_TOWNS.items():
        for former, name in renamed.items():
            towns[former][county] = towns[name][county]


@cache
def _todays_towns() -> dict[str, dict[str, str]]:
    """Any spelling -> county -> today's name."""
    names = {row["towncode"]: fold(row["town"]) for row in places.townships().to_pylist()}
    towns = {
        spelling: {county: names[code] for county, code in codes.items()}
        for spelling, codes in _names().towns.items()
    }
    for (county, former), name in _FORMER_TOWNS_IF_COUNTY_NAMED.items():
        towns[former][county] = name
    return towns


def todays_town(area: Area) -> str:
    """The name that the area's township has now, or else the one that it was given."""
    by_county = _todays_towns().get(area.town, {})
    names = {name for county, name in by_county.items() if area.county in ("", county)}
    return names.pop() if len(names) == 1 else area.town


def rules() -> dict[str, object]:
    """What the map's ``address.js`` needs to do as `split_area` and `todays_town` do."""
    patterns = {"postcode": _POSTCODE, "country": _COUNTRY, "unlistedVillage": _UNLISTED_VILLAGE}
    patterns |= {"roadEnd": _ROAD_END, "branchRoadEnd": _BRANCH_ROAD_END}
    return {name: pattern.pattern for name, pattern in patterns.items()} | {
        "counties": _names().counties,
        "towns": _todays_towns(),
        "villages": sorted(_names().village_names),
    }


def split_area(text: str) -> tuple[Area, str]:
    """The area that folded text opens with, and the rest of the text."""
    names, county, town = _names(), "", ""
    while True:  # people repeat the county, and put the postcode before or after it
        text = text.lstrip(" ,")
        if prefix := _COUNTRY.match(text) or _postcode(text):
            text = text[prefix.end() :]
        elif (name := _opening(text, names.counties)) and not (name == "桃園市" == county):
            county, text = county or names.counties[name], text[len(name) :]
        elif (name := _opening(text, names.towns)) and town in ("", name):
            town, text = name, text[len(name) :]
        elif not county and not town and (name := _county_without_ending(text)):
            county, text = name, text[2:]
        elif county and not town and (name := _town_without_ending(text, county)):
            town, text = name, text[2:]
        else:
            break
    if town == "桃園市" and (name := _opening(text, names.towns)):
        town, text = name, text[len(name) :]
    village = _opening(text, names.village_names, _BRANCH_ROAD_END)
    if not village and (unlisted := _UNLISTED_VILLAGE.match(text)):
        village = unlisted[0]
    return Area(county, town, village), text[len(village) :].lstrip(" ,")


def _county_without_ending(text: str) -> str:
    """臺北中山區: a county's first two characters count before one of its own townships."""
    names = _names()
    holders = names.towns.get(_opening(text[2:].lstrip(), names.towns), {})
    fitting = {names.counties.get(text[:2] + ending, "") for ending in "市縣"} & holders.keys()
    return fitting.pop() if len(fitting) == 1 else ""


def _town_without_ending(text: str, county: str) -> str:
    """臺北市松山試驗街: a township's do so before a whole road's name, unlike in 中山北路."""
    is_town = _WHOLE_ROAD.match(text, 2) and county in _townships_named(text[:2])
    return text[:2] if is_town and not _opening(text, _names().village_names) else ""


def _postcode(text: str) -> re.Match[str] | None:
    match = _POSTCODE.match(text)
    return match if match and match.end() < len(text) else None


def _opening(text: str, names: Container[str], road_end: re.Pattern[str] = _ROAD_END) -> str:
    """The longest of the names that opens the text, unless it only begins a road's name."""
    for length in (5, 4, 3, 2):
        if text[:length] in names and not road_end.match(text, length):
            return text[:length]
    return ""


def county_named(text: str) -> str:
    """Today's name of a county, also from 台南 or 臺北縣; empty if there is none or several."""
    if not text:  # many a run needs no names at all, and listing them is slow
        return ""
    counties, name = _names().counties, fold(text)
    if name in counties:
        return counties[name]
    found = [county for county in set(counties.values()) if county[:-1] == name]
    return found[0] if len(found) == 1 else ""


def area_of_columns(county: str, town: str, village: str) -> Area:
    """The area of a row's own columns, any of which may repeat the wider names."""
    parts = [split_area(fold(text))[0] for text in (county, town, village)]
    return Area(
        county_named(county) or parts[0].county or parts[1].county or parts[2].county,
        parts[1].town or _town_named(fold(town)) or parts[0].town or parts[2].town,
        parts[2].village or fold(village),
    )


def _town_named(stem: str) -> str:
    """A township column may leave out the ending: 板橋 for 板橋區."""
    return stem if stem and _townships_named(stem) else ""


def _townships_named(town: str) -> dict[str, str]:
    towns = _names().towns
    if town in towns:
        return towns[town]
    # 區 comes last, so that today's name wins over a former one.
    return {
        county: code
        for ending in "鄉鎮市區"
        for county, code in towns.get(town + ending, {}).items()
    }


def counties_holding(area: Area) -> frozenset[str]:
    """The counties in which the area may lie; none if it names nothing."""
    return frozenset([area.county] if area.county else _townships_named(area.town))


def township_code(area: Area, default_county: str) -> str:
    """The code of the one township that fits; empty if none does, or several."""
    town = _FORMER_TOWNS_IF_COUNTY_NAMED.get((area.county, area.town), area.town)
    codes = _townships_named(town)
    if area.county:
        return codes.get(area.county, "")
    if default_county in codes:
        return codes[default_county]
    fitting = list(codes.values())
    if len(fitting) > 1 and area.village:
        fitting = [code for code in fitting if village_code(code, area.village)]
    return fitting[0] if len(fitting) == 1 else ""


def township_of_village(county: str, village: str) -> str:
    """The code of a county's only township with such a village; else empty."""
    within = (code for code, name in _names().county_of.items() if name == county)
    fitting = [code for code in within if village and village_code(code, village)]
    return fitting[0] if len(fitting) == 1 else ""


def village_code(towncode: str, village: str) -> str:
    """The code of a township's village. 村 became 里 in the cities, so the ending is ignored."""
    codes = _names().villages.get(towncode, {})
    stem = village[:-1] if village.endswith(("里", "村")) else village
    if UNREADABLE not in stem:
        return codes.get(stem) or codes.get(village, "")
    fitting = [code for name, code in codes.items() if fits(stem, name)]
    return fitting[0] if len(fitting) == 1 else ""


def fits(first: str, second: str) -> bool:
    """Whether two names are the same but for characters that could not be read."""
    return len(first) == len(second) and all(
        a == b or UNREADABLE in (a, b) for a, b in zip(first, second, strict=True)
    )


def county_of(towncode: str) -> str:
    """The county of a township; empty if the code is not a township's."""
    return _names().county_of.get(towncode, "")
