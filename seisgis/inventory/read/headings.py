"""What a column's heading says: its field, its unit, and for coordinates their axis."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from seisgis.text.typed import fold, vocabulary
from seisgis.wording import LANGUAGES, subject

DBF_NAME_BYTES = 10

_ASIDE = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]?")
_UNIT = re.compile(r"(平方公尺|平方米|公尺|公分|坪|(?<=[^a-z])(m2|sqm|cm|m|ft))$")
_OTHER_MEANING = re.compile("地下|basement|below|移轉|代碼|代號|編碼|code")
_SYSTEMS = (
    "(?:twd|wgs|tm|epsg|3826|3825|3828|4326|97|67|84|121|119|2|二度分帶|座標"
    "|coord(?:inate)?|point|center|centroid|中心點?|pos)*"
)
_AXES = {
    "x": "lon|long|lng|longitude|經度|東經|x|e|east|easting|橫",
    "y": "lat|latitude|緯度|北緯|y|n|north|northing|縱",
}


class Meaning(NamedTuple):
    field: str
    order: int  # among the field's headings
    is_vague: bool = False


def key(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def fields() -> list[str]:
    return [*vocabulary("headings")["fields"], "x", "y"]


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning | None:
    if heading == "_id":  # an open-data portal's row number
        return None
    if found := next(filter(None, map(_meanings().get, _forms(heading))), None):
        return found
    return next((Meaning(axis, 0) for axis in _AXES if system_of(heading, axis) is not None), None)


def meaning_if_cut(heading: str) -> Meaning | None:
    """A Shapefile keeps ten bytes of a name. What is left counts if only one field starts so."""
    found = _cut_meanings().get(fold(heading), set())
    is_certain = len({each and each.field for each in found}) == 1
    return min(filter(None, found), default=None) if is_certain else None


def is_listed(heading: str, layout: str) -> bool:
    listed = vocabulary("headings")["layouts"][layout]
    keys = {key(each) for each in listed if not each.startswith("@")}  # @id is not any id
    return heading in listed or any(form in keys for form in _forms(heading))


def meanings_beside(names: Sequence[str]) -> dict[str, Meaning]:
    """By `key`, the headings that have a meaning only in the layout that these names show."""
    return {
        key(heading): Meaning(name, -1)
        for layout, fields in vocabulary("headings")["beside"].items()
        if any(is_listed(each, layout) for each in names)
        for name, listed in fields.items()
        for heading in listed
    }


def system_of(heading: str, axis: str) -> str | None:
    """What a coordinate's heading says besides its axis, which the other axis will say too."""
    for form in (key(heading), *_forms(heading)):
        if found := re.fullmatch(f"({_SYSTEMS})({_AXES[axis]})({_SYSTEMS})", form):
            if form in ("e", "n"):
                return None
            return found[1] + found[3] + ("°" if re.match("l|.[度經緯]", found[2]) else "")
    return None


def unit_of(heading: str) -> str | None:
    folded = fold(heading)
    for text in (*_ASIDE.findall(folded), folded):
        if unit := _UNIT.search(f" {text.strip()}"):
            return unit[0]
    return None


def _forms(heading: str) -> Iterator[str]:
    """The heading, then without its brackets and unit, then each language of a bilingual one."""
    folded = fold(heading[:200])
    yield key(folded)
    asides = _ASIDE.findall(folded)
    if any(_OTHER_MEANING.search(aside) for aside in asides):
        return
    bare = _ASIDE.sub("", folded).strip()
    yield key(bare)
    yield key(_UNIT.sub("", bare))
    if bilingual := re.fullmatch(r"([^a-z]+)[ /]([a-z_ ]+)", bare):
        yield key(bilingual[1])
    if "地上" in asides:
        yield key(f"地上{bare}")


def _listed() -> Iterator[tuple[str, Meaning]]:
    listed = vocabulary("headings")
    for name, others in listed["fields"].items():
        own = [subject("columns", lang).get(name, name) for lang in LANGUAGES]
        for order, heading in enumerate([name, *own, *others]):
            yield heading, Meaning(name, order)
        for order, heading in enumerate(own, start=1):
            yield _ASIDE.sub("", fold(heading)).strip(), Meaning(name, order)
    for name, vague in listed["vague"].items():
        for order, heading in enumerate(vague):
            yield heading, Meaning(name, order, is_vague=True)


@cache
def _meanings() -> dict[str, Meaning]:
    return {key(heading): found for heading, found in reversed(list(_listed()))}


@cache
def _cut_meanings() -> dict[str, set[Meaning | None]]:
    cut: dict[str, set[Meaning | None]] = {}
    others = [(heading, None) for heading in vocabulary("headings")["layouts"]["false_friends"]]
    for heading, found in [*_listed(), *others]:
        for encoding in ("utf-8", "cp950"):
            raw = heading.encode(encoding, "replace")
            if len(raw) > DBF_NAME_BYTES:
                cut.setdefault(fold(raw[:DBF_NAME_BYTES].decode(encoding, "ignore")), set()).add(
                    found
                )
    return cut
