"""One event, and how what a person typed becomes one. The inventory's own readers do the work."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa

from seisgis.errors import SeisgisError
from seisgis.geo.projection import in_taiwan
from seisgis.inventory.read import headings
from seisgis.inventory.read.values.fields import read_cell
from seisgis.schema.cases import EVENTS, INSPECTED, LINKS
from seisgis.schema.columns import GIVEN
from seisgis.schema.evidence import FINDINGS, LIFTED, LIFTINGS, WORST_TAG_FIRST
from seisgis.text.dates import whole_date
from seisgis.text.typed import fold, vocabulary
from seisgis.wording import LANGUAGES, subject

CORRECTABLE = (
    *("name", "address", "lon", "lat", "vs30_m_s", "site_class"),
    *(c.name for c in GIVEN if c.name not in ("note", "evaluated_on", *FINDINGS)),
)
# No deadline is this far off, so such a year is a slip, such as 2115 for 115.
LONGEST_TERM_YEARS = 30
EARLIEST_YEAR = 1945

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_NEXT_FACT = re.compile(r"\s*[;；,，]\s*(?=[^;；,，=＝]+[=＝])")


@dataclass(frozen=True)
class Event:
    id: str
    event: str
    on: date
    value: str | None = None
    due: date | None = None
    ref: str | None = None
    by: str | None = None
    note: str | None = None
    fields: Mapping[str, str] = field(default_factory=dict)  # the user's own
    # The deadline that it gives if none is running. `register.add` fills it from `[deadlines]`,
    # so that a later change of the settings moves no deadline that an owner was told.
    default_due: date | None = None
    # It was imported from the same row as the event before it, and is weighed as one with it.
    same_row: bool = False


@dataclass(frozen=True, kw_only=True)
class Entry(Event):
    """An event as the register holds it."""

    number: int
    batch: int
    entered: str  # ISO 8601, with the offset
    undone: bool


def typed(
    id: str,
    event: str,
    *,
    value: str | None = None,
    on: str | date | None = None,
    due: str | date | None = None,
    ref: str | None = None,
    by: str | None = None,
    note: str | None = None,
    fields: Mapping[str, str] | None = None,
) -> Event:
    """An event from a form or a command line, where blank means not given. `on` is then today."""
    happened, ends = day(on) or date.today(), day(due)
    return checked(Event(id, event, happened, value, ends, ref, by, note, fields or {}))


def checked(event: Event) -> Event:
    """The event in the register's own spelling. Raises if it cannot be true."""
    event = _spelled_out(event)
    name = named(event.event)
    if event.on > date.today():
        raise SeisgisError("cases.future", day=event.on)
    if event.on.year < EARLIEST_YEAR:
        raise SeisgisError("cases.not_a_day", text=event.on)
    if event.due and not event.on <= event.due <= date(event.on.year + LONGEST_TERM_YEARS, 1, 1):
        raise SeisgisError("cases.implausible_due", due=event.due, on=event.on)
    if name == "extended" and not event.due:
        raise SeisgisError("cases.needs_due")
    if not (id := tidy(event.id)):
        raise SeisgisError("cases.unnamed")
    own = {tidy(heading): tidy(text) for heading, text in event.fields.items()}
    return replace(
        event,
        id=id,
        event=name,
        value=_value(name, tidy(event.value)),
        ref=tidy(event.ref),
        by=tidy(event.by),
        note=tidy(event.note),
        fields={heading: text for heading, text in own.items() if heading and text},
    )


def _spelled_out(event: Event) -> Event:
    """An inspection's result, such as 紅單, is an event and its value in one word."""
    name, value = _results().get(_spelling(event.event), (event.event, event.value))
    return event if event.value else replace(event, event=name, value=value)


@cache
def _results() -> dict[str, tuple[str, str]]:
    return {
        _spelling(text): ("note" if value == INSPECTED else "tagged", value)
        for value, texts in vocabulary("cases")["results"].items()
        for text in texts
    }


def tidy(text: str | None) -> str | None:
    """Without padding, or the control characters that no document can hold."""
    return _UNPRINTABLE.sub("", text).strip() or None if text else None


@lru_cache(maxsize=1 << 14)
def day(given: str | date | None) -> date | None:
    """A day in either calendar; None if it is blank."""
    if not isinstance(given, str):
        return given
    return required_day(given) if given.strip() else None


def required_day(text: str) -> date:
    if not (found := whole_date(text)):
        raise SeisgisError("cases.not_a_day", text=text)
    return found


@lru_cache(maxsize=1 << 10)
def named(text: str) -> str:
    """An event's name from any of its spellings, such as 通知."""
    if not (name := _spellings().get(_spelling(text))):
        raise SeisgisError("cases.no_such_event", text=text, events=", ".join(EVENTS))
    return name


def _spelling(text: str) -> str:
    return re.sub("[ _-]|^已", "", fold(text))


@cache
def _spellings() -> dict[str, str]:
    worded = [pair for lang in LANGUAGES for pair in subject("cases", lang)["event"].items()]
    steps = [pair for lang in LANGUAGES for pair in subject("terms", lang)["case_step"].items()]
    others = [(name, t) for name, texts in vocabulary("cases")["events"].items() for t in texts]
    pairs = [*steps, *worded, *others, *((name, name) for name in EVENTS)]
    return {_spelling(text): name for name, text in pairs}


@lru_cache(maxsize=1 << 14)
def _value(event: str, text: str | None) -> str | None:
    match event:
        case "scored" | "detailed" | "tagged":
            column = {"scored": "official_score", "detailed": "detailed_result"}
            value = _read(column.get(event, "hazard_tag"), text)
            value = None if value in LIFTINGS else value
        case "tag_lifted":
            value = _lifted(text)
        case "corrected":
            facts = _corrections(text or "").items()
            value = "; ".join(f"{name}={fact}" for name, fact in facts)
        case _ if event in LINKS:
            value = text
        case _ if event in ("retrofitted", "demolished") and _is_unfinished(text):
            raise SeisgisError("cases.unfinished", event=event, text=text)
        case _:
            return text
    if not value:
        kind = "link" if event in LINKS else event
        raise SeisgisError(f"cases.needs_value.{kind}", text=text or "")
    return value


def _is_unfinished(text: str | None) -> bool:
    return bool(re.search(vocabulary("cases")["unfinished"]["pattern"], fold(text or "")))


def _lifted(text: str | None) -> str | None:
    """The tag that is lifted. To name none lifts all, as in the records."""
    value = _read("hazard_tag", text) if text else LIFTED
    if value in WORST_TAG_FIRST and fold(text or "").count("單") > 1:  # 紅單及黃單
        value = _read("hazard_tag", f"{text}解除")
    bare = value.removesuffix("解除") if value else None
    return bare if bare in WORST_TAG_FIRST else value


def _read(column: str, text: str | None) -> str | None:
    """A cell as the inventory would read it; None unless that raises no doubt."""
    if (found := read_cell(column, text)) is None:
        return None
    value: str | None = found.cast(pa.string())[0].as_py()
    return {"true": "yes", "false": "no"}.get(value or "", value)


def stated(text: str) -> dict[str, str]:
    """The facts of a `corrected` event, such as ``storeys=5; structure=rc``."""
    pairs = (pair.replace("＝", "=").partition("=") for pair in _NEXT_FACT.split(text))
    return {heading.strip(): cell.strip() for heading, _, cell in pairs}


def _corrections(text: str) -> dict[str, str]:
    facts = {}
    for heading, cell in stated(text).items():
        name = heading if heading in CORRECTABLE else _column(heading)
        if name not in CORRECTABLE or not cell:
            raise SeisgisError("cases.no_such_fact", text=text, facts=", ".join(CORRECTABLE))
        is_angle = name in ("lon", "lat") and re.fullmatch(r"\d+(\.\d+)?", fold(cell))
        if not (value := fold(cell) if is_angle else _read(name, cell)):
            raise SeisgisError("cases.unreadable_fact", fact=heading, text=cell)
        facts[name] = value
    if facts.keys() & {"lon", "lat"} and not _is_position(facts):
        raise SeisgisError("cases.needs_position", text=text)
    return facts


def _column(heading: str) -> str | None:
    meaning = headings.meaning(heading)
    name = meaning.field if meaning else None
    return {"x": "lon", "y": "lat"}.get(name or "", name)


def _is_position(facts: Mapping[str, str]) -> bool:
    try:
        lon, lat = (np.array([float(facts[name])]) for name in ("lon", "lat"))
    except (KeyError, ValueError):
        return False
    return bool(in_taiwan(lon, lat)[0])
