"""How the lists and the report put codes, numbers and single buildings into words."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.publish import reasons
from seisgis.publish.shortlists import Building
from seisgis.publish.totals import Area
from seisgis.publish.withholding import PublicArea
from seisgis.schema.columns import LEVEL_COLUMNS
from seisgis.schema.findings import Scenario
from seisgis.text.dates import ROC_OFFSET
from seisgis.wording import Language, say, subject

_STRAY_SHARE = 0.01
# The columns whose labels are worded under another name.
_SHARED_TERMS = {
    **dict.fromkeys(LEVEL_COLUMNS, "level"),
    **dict.fromkeys(("provisional_class", "class_before"), "risk_class"),
}
_MONEY_UNITS = {
    "zh-TW": ((1e12, "兆"), (1e8, "億"), (1e4, "萬")),
    "en": ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")),
}


@dataclass(frozen=True)
class Words:
    """The words of one language. Calling it gives a sentence, with thousands separated."""

    lang: Language

    def __call__(self, key: str, /, **values: object) -> str:
        if not values:
            return _fixed(key, self.lang)
        counts = {name: f"{value:,}" for name, value in values.items() if type(value) is int}
        return say(key, self.lang, **values | counts)

    def term(self, kind: str, label: object) -> str:
        """A label in words. `kind` is its column, or a table of ``terms.toml``."""
        terms, kind = subject("terms", self.lang), _SHARED_TERMS.get(kind, kind)
        if isinstance(label, bool):
            return terms["yes" if label else "no"]
        return terms["unknown"] if label in (None, "unknown") else terms[kind][str(label)]

    def headings(self, *names: str) -> list[str]:
        """The lists' own heading for each column, or else that of the results."""
        own = subject("lists", self.lang)["heading"]
        return [own.get(name) or self(f"columns.{name}") for name in names]

    def listed(self, items: Iterable[str]) -> str:
        return self("phrases.list_separator").join(items)

    def clauses(self, items: Iterable[str]) -> str:
        return self("phrases.clause_separator").join(items)

    def sentences(self, items: Iterable[str]) -> str:
        return self("phrases.sentence_separator").join(items)

    def money(self, ntd: float) -> str:
        """Three figures, in the large units that the language counts in."""
        for size, unit in _MONEY_UNITS[self.lang]:
            if ntd >= size:
                return self("phrases.money_in_units", amount=rough(ntd / size), unit=unit)
        return self.money_in_full(ntd)

    def money_in_full(self, ntd: float) -> str:
        return self("phrases.money", amount=round(ntd))

    def date(self, iso: str) -> str:
        day = datetime.fromisoformat(iso)
        return self(
            "phrases.date",
            iso=day.date().isoformat(),
            roc_year=day.year - ROC_OFFSET,
            month=day.month,
            day=day.day,
        )

    def year(self, year: int) -> str:
        return (
            self("phrases.year", year=str(year), roc_year=year - ROC_OFFSET)
            if year > ROC_OFFSET
            else str(year)
        )

    def place(self, larger: str, smaller: str) -> str:
        return self("phrases.place", larger=larger, smaller=smaller).strip()

    def fault(self, scenario: Scenario) -> str:
        return (self.lang == "en" and scenario["fault_english"]) or scenario["fault"]

    def region(self, townships: Sequence[Area | PublicArea]) -> str:
        """A short name for the ground that an inventory covers."""
        townships = _but_for_strays(_but_for_strays(townships, "county"), "code")
        counties = list(dict.fromkeys(str(township.county) for township in townships))
        if len(townships) == 1:
            return self.place(counties[0], str(townships[0].town))
        if len(counties) > 3:
            return self("phrases.many_counties", count=len(counties))
        return self.listed(counties)

    def address(self, address: str | None, most: int = 2) -> str | None:
        """The first of a building's door numbers. An estate can have hundreds."""
        doors = address.split("；") if address else []
        if len(doors) <= most:
            return address
        return self("phrases.doors", first="；".join(doors[:most]), count=len(doors))

    def door(self, building: Mapping[str, Any]) -> str | None:
        """The first address from its district on, for a table that has little room."""
        doors = self.address(building["address"], 1)
        if not doors:
            return None
        town = building["town"]
        return doors[doors.index(town) :] if town in doors else self.place(town, doors)

    def action(self, building: Building) -> str:
        """Only of a public building can the city decide the next step; others it recommends."""
        action = building["action"]
        if action == "retrofit" and building["hazard_tag"] == "紅單":
            return self("phrases.step.red_tag")
        for flag in ("check_tag_lifted", "check_retrofit_date"):
            if action == "complete_record" and flag in names_in(building, "flags"):
                return self(f"phrases.step.{flag}")
        name = self.term("action", action)
        if action in ("none", "complete_record") or building["ownership"] == "public":
            return name
        return self("phrases.recommended", action=name.lower())

    def risk_class(self, building: Building) -> str:
        name = self.term("risk_class", building["risk_class"])
        if building["risk_class"] != "too_little_known" or not building["provisional_class"]:
            return name
        provisional = self.term("risk_class", building["provisional_class"])
        return self("phrases.provisional", name=name, provisional=provisional.lower())

    def level(self, building: Building, column: str) -> str:
        return self.term("level", building[column] if building["rated"] else None)

    def reason(self, building: Building, most: int | None = None) -> str:
        return self.clauses(reasons.worded(building["reason_bits"], self.lang)[:most])

    def tie(self, building: Building) -> str | None:
        if building["tie"] is None:
            return None
        first, last = building["tie"]
        return self("phrases.tie", first=first, last=last)

    def floor_area_source(self, building: Building) -> str:
        flags = names_in(building, "flags")
        if "floor_area_assumed" in flags:
            return self("phrases.floor_area.assumed")
        measured = "floor_area_from_footprint" in flags
        return self("phrases.floor_area.measured" if measured else "phrases.floor_area.given")

    def measures(self, building: Building) -> str:
        return self.clauses([self(f"measures.{code}") for code in names_in(building, "measures")])


@cache
def _fixed(key: str, lang: Language) -> str:
    """Long tables say the same few things on every row."""
    return say(key, lang)


def _but_for_strays(townships: Sequence[Any], by: str) -> list[Any]:
    """Those of one county or township, if it holds all but a few buildings along its border."""
    counts: Counter[str] = Counter()
    for township in townships:
        counts[getattr(township, by)] += township.buildings or 0
    for main, count in counts.most_common(1):
        if count > (1 - _STRAY_SHARE) * counts.total():
            return [township for township in townships if getattr(township, by) == main]
    return list(townships)


def score_decimals(scores: ArrayLike) -> NDArray[np.intp]:
    """Two, or as many as keep an R such as 30.004 from reading as the limit that it is over."""
    exact = np.round(np.asarray(scores, dtype=float), 9)
    is_over_as_shown = [
        np.searchsorted(sorted(SCORE_LIMITS), np.round(exact, decimals))
        for decimals in range(2, 10)
    ]
    return 2 + np.argmax(np.equal(is_over_as_shown, is_over_as_shown[-1]), axis=0)


def scores_as_shown(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    scale = 10.0 ** score_decimals(scores)
    return np.rint(scores * scale) / scale


def score(value: float) -> str:
    return score_in_full(value).rstrip("0").rstrip(".")


def score_in_full(value: float) -> str:
    return f"{value:.{score_decimals(value)}f}"


def district_page(towncode: str | None) -> str:
    return f"districts/{quote(str(towncode), safe='')}.html"


def names_in(building: Mapping[str, Any], column: str) -> list[str]:
    return building[column].split(";") if building.get(column) else []


def map_link(building_id: str) -> str:
    return f"map.html#id={quote(building_id, safe='')}"


def percent(part: float, whole: float = 1) -> str:
    """A share that is never rounded to none or to all."""
    if not whole:
        return "–"
    share = part / whole
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def exact_percent(share: float) -> str:
    """A share that a rule states, such as a subsidy's."""
    return f"{100 * share:g}%"


def rough(number: float) -> str:
    """About three figures of an uncertain number, with no trailing zeros."""
    decimals = 0 if number >= 100 else 1 if number >= 10 else 2
    text = f"{np.nextafter(number, np.inf):,.{decimals}f}"  # so that a half goes up, as on paper
    return text.rstrip("0").rstrip(".") if decimals else text
