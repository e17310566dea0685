"""One address, as typed, into the doors that it names.

A door is a street and a number. The 鄰, the floor and the flat are no part of it: 鄰 are
redrawn, and every flat behind one door is in the same building.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from seisgis.addresses.areas import Area, split_area
from seisgis.addresses.spelling import NUMERAL, fold, from_chinese, to_chinese

# The price registry hid numbers in blocks of 30 (91~120號), and at first of 50.
MASK_WIDTHS = (30, 50)
# No building has more numbers than this along one street; a wider range is only a place.
WIDEST_BUILDING = 100
LONGEST_PIECE = 500

_FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")

_PIECES = re.compile(r"[;；\ufe54\ufe14\u037e\r\n]+")  # all that folding makes a semicolon
_BRACKETS = re.compile(r"[(（【\[][^()（）【】\[\]]*[)）】\]]")
_RENUMBERED = re.compile(
    r"[(（【\[]\s*(?:門牌)?(?:已|現)?[整改]編[為成後]?[:：]?([^)）】\]]*)[)）】\]]"
)
_LAND_LOT = re.compile(r"地號|建號|小段|段\d{4}-\d{4}")
_LEVEL = rf"(?:\d{{1,3}}|{NUMERAL}{{1,4}})"
_AND, _TO = "[、，,./及與和&]", "[至到~～]"
_MORE_SUBS = rf"(?:\s?(?:{_AND}|{_TO})\s?[之－-]\s?{_LEVEL})*"  # after 之1, of a door or a floor
_FLOOR = re.compile(
    rf"(?:地[下上]|[BbＢ]|第|(?<![\d之-])(?=\d)|(?={NUMERAL})){_LEVEL}(?:[、,.至~～-]{_LEVEL}){{0,40}}"
    rf"\s?(?:[樓層楼]|[FfＦ](?![A-Za-z]))(?![路街巷])(?:\s?[之－-]\s?{_LEVEL}{_MORE_SUBS})?"
    rf"|(?<=號)\s?(?:[Bb]\d|[A-Za-z]?\d+室|[之-]\d+[樓Ff])(?:[之-]\d+{_MORE_SUBS})?"
)
_NEIGHBOURHOOD = re.compile(rf"^[^\d路街]{{0,6}}?第?(?:\d+|{NUMERAL}+)\s?鄰(?![路街])")
_CHINESE_NUMBER = re.compile(
    rf"{NUMERAL}{{1,8}}(?=[巷弄衖號]|[、至]之|[之、至~-](?:\d|{NUMERAL})+[巷弄號之、至])"
)
_NUMBERED_ROAD = re.compile(r"(?<!\d)0?(\d{1,2})(?=[路街段])")
_SUB = rf"(?:\d+|{NUMERAL}{{1,3}})"
_BARE_SUBS = rf"(?:(?:、|{_TO})\d{{1,3}}){{1,40}}$"  # as in 29號之1、2、3
_SUB_AFTER = re.compile(rf"號[之附-]({_SUB}(?:{_BARE_SUBS})?)號?")
_FURTHER_SUB = rf"(?:之|-(?=\d+(?:[號、]|$)))({_SUB})號?"  # as in 5之1、之2號
_NUMBER = r"\d{1,5}(?:之\d{1,4}){0,3}"
_LIST = rf"{_NUMBER}(?:[、至]之?{_NUMBER})*"
_NUMBERS = re.compile(rf"(?<![\d之])({_LIST})號")
_NO_FINAL_WORD = re.compile(rf"(?<=[路街道段巷弄]){_LIST}$")
_LANE_ONLY = re.compile(r"\d+(?:之\d+)?([巷弄])")
_ROAD = re.compile(r"\D.*[路街道段巷弄]")
_AFTER_LAST_DOOR = re.compile(
    rf"(.*[號号](?:[之附－-]{_SUB}(?:{_BARE_SUBS})?)?{_MORE_SUBS})", re.DOTALL
)
_ONE_NUMBER = re.compile(r"(.*[^\d、,，.至~～之－\s-])(\d+(?:[之-]\d+)?)號")


def _in_digits(match: re.Match[str]) -> str:
    return str(from_chinese(match[0]))


def _in_numerals(match: re.Match[str]) -> str:
    return to_chinese(int(match[1]))


_REWRITES: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (_NEIGHBOURHOOD, ""),
    (re.compile(r"(?<=\d)\s+(?=\d+(?:[之-]\d+)?\s?號)"), "、"),
    (re.compile(r"[\s:|]"), ""),
    (re.compile(_AND + _FURTHER_SUB), r"、之\1號"),
    (re.compile(_TO + _FURTHER_SUB), r"至之\1號"),
    (_SUB_AFTER, r"之\1號"),
    (re.compile("號(?=[、至]之)"), ""),
    (_CHINESE_NUMBER, _in_digits),
    (re.compile(r"(?<=\d)-(?=\d)"), "之"),
    (re.compile(r"(?<=\d)號?[至到~](?=\d)|(?<=\d)號-(?=\d)"), "至"),
    (re.compile(r"(?<=\d)[,./及與和&](?=\d)"), "、"),
    (re.compile(r"(?<![\d號])[、,.]+"), ""),
    (re.compile(r"(?<!\d)0+(?=\d)"), ""),
    (_NUMBERED_ROAD, _in_numerals),
)


def rules() -> dict[str, object]:
    """The patterns of this module, for the map's ``address.js``. A function goes by its name."""
    patterns = {"pieces": _PIECES, "brackets": _BRACKETS, "floor": _FLOOR, "landLot": _LAND_LOT}
    patterns |= {"numbers": _NUMBERS, "noFinalWord": _NO_FINAL_WORD}
    return {name: pattern.pattern for name, pattern in patterns.items()} | {
        "rewrites": [(old.pattern, getattr(new, "__name__", new)) for old, new in _REWRITES],
        "maskWidths": MASK_WIDTHS,
    }


class Door(NamedTuple):
    area: Area
    street: str = ""  # road, section, lane and alley; or the hamlet
    number: int | None = None  # None when the text names only an area or a road
    sub: str = ""  # as in 5之1號
    last: int | None = None  # the end of a masked range that starts at `number`


class Address(NamedTuple):
    shown: str  # as typed, but without floor, flat and remarks
    doors: tuple[Door, ...]  # never empty


def parse(text: str) -> Address:
    """Read any text. What is not an address gives one door without a number."""
    doors: list[Door] = []
    shown: list[str] = []
    unnumbered = Door(Area())
    narrow = text.translate(_FULL_WIDTH_DIGITS)
    pieces = [piece.strip() for piece in _PIECES.split(narrow) if piece.strip()]
    for typed in dict.fromkeys(pieces):
        piece = typed[:LONGEST_PIECE]
        renumbered = _RENUMBERED.search(piece)
        bare = _without_floor(_BRACKETS.sub("", piece))
        found = _doors(bare, doors[-1] if doors else unnumbered)
        if found[0].number is None:
            unnumbered = unnumbered if unnumbered.area.town else found[0]
            continue
        shown.append(_tidy(bare))
        if renumbered:
            # Today's number goes first: the old one may now be another building's.
            bare = _without_floor(renumbered[1])
            new = [door for door in _doors(bare, found[-1]) if door.number is not None]
            found = new + found
            shown[-1] += f"（整編為{_tidy(bare)}）" if new else ""
        doors += found
    if not doors:
        return Address("；".join(dict.fromkeys(map(_without_floor, pieces))), (unnumbered,))
    return Address(_listed(shown), tuple(dict.fromkeys(doors)))


def first_piece(text: str) -> str:
    """The first address in a text, without its floor and remarks."""
    piece = _PIECES.split(text.translate(_FULL_WIDTH_DIGITS).strip())[0]
    return _without_floor(_BRACKETS.sub("", piece[:LONGEST_PIECE]))


def _without_floor(piece: str) -> str:
    """Floors come after a number: before it, 三層 is the name of a hamlet."""
    number = re.search(r"[號号]", piece) or re.search(r"\d", piece)
    start = number.start() if number else len(piece)
    return (piece[:start] + _FLOOR.sub(" ", piece[start:])).strip() or piece


def _tidy(piece: str) -> str:
    through_door = _AFTER_LAST_DOOR.match(piece)
    kept = through_door[1] if through_door else piece
    return re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", kept).strip("、，,")


def _listed(pieces: list[str]) -> str:
    """A permit gives every flat a line; 28號；30號 on one street become 28、30號."""
    numbers: dict[str, list[str]] = {}
    for piece in dict.fromkeys(pieces):
        if (match := _ONE_NUMBER.fullmatch(piece)) and "號" not in match[1]:
            numbers.setdefault(match[1], []).append(match[2])
        else:
            numbers.setdefault(piece, [])
    return "；".join(
        f"{stem}{'、'.join(sorted(found, key=_counting_order))}號" if found else stem
        for stem, found in numbers.items()
    )


def _counting_order(number: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", number)]


def _doors(piece: str, before: Door) -> list[Door]:
    """The doors of one piece. What it leaves unsaid comes from the door before it."""
    area, rest = split_area(fold(piece))
    if area.county or area.town:
        before = Door(area)
    elif area.village:
        before = Door(before.area._replace(village=area.village))
    if _LAND_LOT.search(rest):
        return [Door(before.area)]
    doors: list[Door] = []
    rest, start = _NO_FINAL_WORD.sub(r"\g<0>號", regular(rest)), 0
    for match in _NUMBERS.finditer(rest):
        area, street = _street(rest[start : match.start()], doors[-1] if doors else before)
        start = match.end()
        if street:
            doors += [Door(area, street, *number) for number in _numbers(match[1])]
    return doors or [Door(before.area)]


def regular(text: str) -> str:
    """The part after the area, with one way to write each number, list and range."""
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


def _street(lead: str, before: Door) -> tuple[Area, str]:
    """The street of the numbers that follow `lead`, which may only continue the one before."""
    lead = lead.strip("、,./&").removeprefix("及") if before.street else lead.strip("、,.")
    if not before.street:
        # Where there are no roads, the houses are numbered through the village.
        village = before.area.village[:-1]
        return before.area, lead if re.match(r"臨?[^\d臨]", lead) else village and village + lead
    if lane := _LANE_ONLY.match(lead):
        narrower = r"\d+(?:之\d+)?[巷弄].*" if lane[1] == "巷" else r"\d+(?:之\d+)?弄.*"
        return before.area, re.sub(narrower, "", before.street) + lead
    area, rest = split_area(lead)
    if area.town:
        return area, _NEIGHBOURHOOD.sub("", rest)
    if _ROAD.match(rest) or (rest and not _ROAD.match(before.street)):
        return before.area._replace(village=area.village or before.area.village), rest
    return before.area, before.street.removesuffix("臨") + ("臨" if rest == "臨" else "")


def _numbers(listed: str) -> Iterator[tuple[int, str, int | None]]:
    """The number, sub-number and end of mask of each door in a list such as 2、6至10."""
    previous = (0, "")
    for item in listed.split("、"):
        ends = item.split("至")
        first = _continuing(ends[0], previous)
        previous = _continuing(ends[-1], first) if len(ends) > 1 else first
        if _is_masked(first[0], previous[0]):
            yield first[0], "", previous[0]
        else:
            yield from ((*door, None) for door in _between(first, previous))


def _continuing(number: str, previous: tuple[int, str]) -> tuple[int, str]:
    """In 29之1、2、3號 and 29之1、之2號 the small numbers are further sub-numbers of 29."""
    main, _, sub = number.partition("之")
    if not main:
        return previous[0], sub
    if not sub and previous[1].isdigit() and int(previous[1]) < int(main) < previous[0]:
        return previous[0], main
    return int(main), sub


def _is_masked(first: int, last: int) -> bool:
    is_block = any(last % width == 0 and last - first == width - 1 for width in MASK_WIDTHS)
    return is_block or last - first > WIDEST_BUILDING or first == 0 < last


def _between(first: tuple[int, str], last: tuple[int, str]) -> list[tuple[int, str]]:
    if first[0] != last[0]:
        one_side = (last[0] - first[0]) % 2 == 0
        inner = [(n, "") for n in range(first[0], last[0] + 1, 2 if one_side else 1)][1:]
    elif (first[1] or "0").isdigit() and last[1].isdigit():
        subs = range(int(first[1] or 0) + 1, int(last[1]))
        inner = [(first[0], str(sub)) for sub in subs[:WIDEST_BUILDING]]
    else:
        inner = []
    return list(dict.fromkeys([first, *inner, last]))
