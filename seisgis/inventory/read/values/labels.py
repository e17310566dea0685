"""Structure, use and the other label columns, from the spellings of ``tables/vocabulary``."""

import csv
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from seisgis.inventory.read.values.citations import uncited
from seisgis.text.typed import VOCABULARY, Fault, fold, is_unknown, vocabulary
from seisgis.wording import LANGUAGES, subject

_LIST = re.compile(r"[、,;/+&|]|及|與")
_BRACKETS = re.compile(r"\(([^()]*)\)")
_STRUCTURE_ENDING = re.compile(r"(構造|結構|造|構)$")
_EXCLUSION = re.compile("不含|除外|不得|不包")
# What stands between the uses of a list by floor: 1F店舖.2F~5F(H2)住宅, 一樓店面 二至五樓住家.
_FLOOR = r"(?:地[上下]|第|[br])?[\d一二三四五六七八九十壹貳參肆伍陸柒捌玖拾]+"
_BETWEEN_USES = re.compile(
    rf"(?:{_FLOOR} ?(?:f|樓層?|層)? ?[-~至到] ?)?{_FLOOR} ?(?:f|樓層?|層)(?:以上)?為?"
    r"|(?<![a-z])[a-i]-?\d(?!\d)[類組]*|[.。:暨兼]|(?<=[^ -~]) | (?=[^ -~])"
)
# Of several uses the most demanding counts.
_USE_ORDER = (
    "essential",
    "hazardous",
    "school",
    "public",
    "mixed",
    "commercial",
    "industrial",
    "residential",
    "agricultural",
    "ancillary",
)
# A name such as 中山國小 ends in its use. 動物醫院 does too, and is no hospital.
_USE_ENDING = re.compile(
    "(?<!動物)(?<!寵物)(國小|國中|高中|高職|國民小學|國民中學|大學|醫院|消防分隊|派出所|區公所"
    "|圖書館|活動中心|市場|住宅|宿舍|事務所|零售業|服務業|工廠|廠房)$"
)
# These clear a building, and an aside can undo them: 拆除(預定), 通過(補強後).
_CLEARING = ("pass", "staged_retrofit", "retrofitted", "demolished", "no")


class Materials(NamedTuple):
    first: str
    is_mixed: bool


def parse_structure(folded: str) -> Materials | Fault | None:
    """The first material named, and whether another follows. Only whole words match."""
    listed = [folded] if _key(folded) in _spellings("structure") else _words(folded)
    words = [word for word in listed if not is_unknown(word) and word != "無"]
    found = [_material(word) for word in words]
    if not found:
        return None
    first = next((material for material in found if material != "other"), "other")
    return Fault.UNRECOGNISED if first is None else Materials(first, len(set(found)) > 1)


def parse_use(folded: str) -> str | Fault | None:
    """The class of one use, or of a list of them."""
    if whole := _spellings("use").get(_key(folded)):
        return None if whole == "unknown" else whole
    words = [word for word in _words(_BRACKETS.sub("、", folded)) if not is_unknown(word)]
    found = {use for word in words for use in _uses(word)}
    if found <= {None, "unknown"}:
        asides = [aside for aside in _BRACKETS.findall(folded) if not _EXCLUSION.search(aside)]
        found |= {_use(word) for aside in asides for word in _words(aside)}
    if None in found and found <= {None, "unknown", "ancillary"}:
        return Fault.UNRECOGNISED
    return combine_uses(filter(None, found))


def combine_uses(classes: Iterable[str]) -> str | None:
    found = set(classes)
    if "residential" in found and found & {"commercial", "industrial"}:
        found.add("mixed")
    return next((use for use in _USE_ORDER if use in found), None)


def parse_form(folded: str) -> str | Fault | None:
    """A form that implies a range of storeys. A shop or a factory is a known form with none."""
    found = parse_label(folded, "form")
    return None if isinstance(found, Fault) and not isinstance(parse_use(folded), Fault) else found


def parse_label(folded: str, column: str) -> str | Fault | None:
    """A label. An aside in brackets is passed over, unless the label clears the building."""
    if found := whole_label(folded, column):
        return found
    found = whole_label(_BRACKETS.sub("", folded), column)
    if found and found not in _CLEARING:
        return found
    # Beside such a label may stand only its date, its document, or itself in other words.
    parts = [part for part in re.split("[(),;]", uncited(folded) or "") if part.strip()]
    said = {whole_label(part, column) for part in parts}
    if len(said) == 1 and (found := said.pop()):
        return found
    return None if is_unknown(folded) else Fault.UNRECOGNISED


def whole_label(folded: str, column: str) -> str | None:
    return _spellings(column).get(_key(folded))


def parse_yes_no(folded: str) -> bool | Fault | None:
    found = parse_label(folded.removesuffix(".0"), "yes_no")
    return found == "yes" if isinstance(found, str) else found


def parse_site_class(folded: str) -> int | Fault | None:
    found = None if folded == "0" else parse_label(folded.removesuffix(".0"), "site_class")
    return int(found) if isinstance(found, str) else found


def _words(folded: str) -> list[str]:
    # A separator inside brackets does not end the word.
    shielded = _BRACKETS.sub(lambda aside: _LIST.sub(" ", aside[0]), folded)
    return [] if is_unknown(folded) else [word.strip() for word in _LIST.split(shielded)]


def _material(word: str) -> str | None:
    spellings = _spellings("structure")
    for form in (_key(word), _key(_BRACKETS.sub("", word))):
        stem = _STRUCTURE_ENDING.sub("", form)
        for spelling in (form, stem + "造", stem):
            if spelling in spellings:
                return spellings[spelling]
    return None


def _uses(word: str) -> set[str | None]:
    """The classes that a word names, once its floors and the code's groups are taken out."""
    if _key(word) in _spellings("use"):
        return {_use(word)}
    parts = [part for part in _BETWEEN_USES.split(word) if _key(part)]
    is_floor = not parts and bool(re.search("[f樓層]$", word))
    return {"unknown"} if is_floor else {_use(part) for part in parts or [word]}


def _use(word: str) -> str | None:
    spellings, key = _spellings("use"), _key(word)
    ending = None if key.startswith("非") else _USE_ENDING.search(key)  # 非住宅 is any other use
    found = spellings.get(key) or spellings.get(key.removesuffix("用"))
    return found or (spellings.get(ending[0]) if ending else None)


def _key(folded: str) -> str:
    return re.sub(r"[ _.-]", "", folded)


@cache
def _spellings(column: str) -> dict[str, str]:
    """Each spelling of a column's labels: the labels, their translations and the vocabulary."""
    pairs: list[tuple[str, str]] = []
    for lang in LANGUAGES:
        terms = subject("terms", lang)
        worded = {k: terms[k] for k in ("yes", "no")} if column == "yes_no" else terms[column]
        pairs += [(text, label) for label, word in worded.items() for text in (label, word)]
    if column in ("structure", "use"):
        with (VOCABULARY / f"{column}.csv").open(encoding="utf-8", newline="") as lines:
            pairs += [(row["spelling"], row["class"]) for row in csv.DictReader(lines)]
    else:
        pairs += [
            (text, label) for label, texts in vocabulary("labels")[column].items() for text in texts
        ]
    return {_key(fold(text)): label for text, label in pairs}
