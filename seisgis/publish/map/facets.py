"""The ways in which the map colours and filters buildings. Each sorts them into a few options."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seisgis import columns
from seisgis.arrays import Floats, Ints, Mask
from seisgis.methods.eras import ERAS, era_of
from seisgis.publish import palette
from seisgis.publish.card.facts import Facts
from seisgis.publish.palette import SETTLED
from seisgis.wording import Language, say

Test = Callable[[Facts], Mask]

RANK_SHARES = (0.01, 0.05, 0.1, 0.25, 0.5)
SHAKING_G = (1.0, 0.9, 0.8, 0.7, 0.6)
STOREYS = (16, 11, 6, 4, 2)
SEVERE_DAMAGE_PERCENT = (50, 25, 10, 5, 1)
STRENGTH_TF = (1000, 300, 100)


@dataclass(frozen=True)
class Option:
    code: str
    label: str
    when: Test
    colour: str | None = None
    focus: bool = False  # counts in the share that shades an area
    unknown: bool = False  # left out of that share
    hatched: bool = False


@dataclass(frozen=True)
class Facet:
    """A building takes the first option that fits, and the last if none does."""

    name: str
    title: str
    options: Sequence[Option]
    share: str | None = None  # what the shading of areas shows; only colourings have one

    def codes(self, facts: Facts) -> Ints:
        codes = np.full(facts.table.num_rows, len(self.options) - 1, dtype=np.uint8)
        for code, option in reversed(list(enumerate(self.options[:-1]))):
            codes[option.when(facts)] = code
        return codes

    def described(self) -> dict[str, Any]:
        options = [
            {name: value for name, value in vars(option).items() if value and name != "when"}
            for option in self.options
        ]
        return {"name": self.name, "title": self.title, "share": self.share, "options": options}


def facets(present: Collection[str], ranked: int, lang: Language) -> list[Facet]:
    """`present` are the run's columns, and ``change`` if it was compared with an earlier one."""
    make = _Maker(lang)
    optional = _optional(make)
    return [
        *_always(make, ranked),
        *(facet for column, facet in optional.items() if column in present),
        *_filters_only(make),
    ]


@dataclass(frozen=True)
class _Maker:
    lang: Language

    def say(self, key: str, **values: object) -> str:
        return say(key, self.lang, **values)

    def facet(self, name: str, options: Sequence[Option]) -> Facet:
        share = self.say(f"map.share.{name}") if options[0].colour else None
        return Facet(name, self.say(f"map.facet.{name}"), options, share)

    def labels(
        self,
        column: str,
        colours: Mapping[str, str | None],
        focus: Collection[str] = (),
        *,
        terms: str | None = None,
    ) -> list[Option]:
        def option(label: str) -> Option:
            words = self.say(f"{terms or 'terms.' + column}.{label}")
            return Option(label, words, lambda b: b.among(column, label), colours[label])

        return [replace(option(label), focus=label in focus) for label in colours]

    def bands(
        self,
        measure: Callable[[Facts], Floats],
        floors: Sequence[float],
        unit: str,
        scale: tuple[str, ...],
        focus_from: float = math.inf,
    ) -> list[Option]:
        """From the highest floor down, then what is under them all."""

        def option(low: float | None, high: float | None, colour: str) -> Option:
            shape = "under" if low is None else "from" if high is None else "between"
            words = self.say(f"map.band.{shape}", low=low, high=high, unit=unit)
            floor = low or 0
            return Option(
                str(floor), words, lambda b: measure(b) >= floor, colour, floor >= focus_from
            )

        colours = palette.steps(scale, len(floors) + 1)
        return list(map(option, [*floors, None], [None, *floors], colours))

    def other(self, code: str, when: Test = lambda b: b.every, colour: str | None = None) -> Option:
        return Option(code, self.say(f"map.option.{code}"), when, colour)

    def unknown(self, key: str = "terms.unknown") -> Option:
        return Option(
            "unknown", self.say(key), lambda b: b.every, palette.UNKNOWN, False, True, True
        )

    def unless_little_known(self, options: Sequence[Option]) -> list[Option]:
        """What follows from a guess must not look safe either."""

        def guarded(option: Option) -> Option:
            return replace(option, when=lambda b: option.when(b) & ~b.little_known)

        return [*map(guarded, options), self.unknown("terms.risk_class.too_little_known")]


def _always(make: _Maker, ranked: int) -> Iterator[Facet]:
    known = {name: palette.RISK_CLASS[name] for name in columns.RISK_CLASSES[:-1]}
    classes = make.labels("risk_class", known, ("very_high", "high"))
    little_known = make.unknown("terms.risk_class.too_little_known")
    yield make.facet("risk_class", [*classes, replace(little_known, code="too_little_known")])

    provisional = [
        replace(option, hatched=True, label=make.say("map.provisional", name=option.label))
        for option in make.labels(
            "provisional_class", known, ("very_high", "high"), terms="terms.risk_class"
        )
    ]
    yield make.facet("provisional_class", [*classes, *provisional, little_known])

    demolished = make.other("demolished", lambda b: ~b.standing, SETTLED)
    yield make.facet("rank", make.unless_little_known([*_rank_bands(make, ranked), demolished]))
    yield make.facet("era", [*_eras(make), make.unknown()])

    masonry = ("confined_brick", "brick", "earth")
    structures = make.labels("structure", palette.STRUCTURE, masonry)
    yield make.facet("structure", [*structures, make.unknown()])

    shaking = make.bands(lambda b: b.number("SDS").round(3), SHAKING_G, " g", palette.COOL)
    yield make.facet("shaking", [*shaking, make.unknown()])

    worst_first = dict(zip(columns.LEVELS[::-1], palette.WARM, strict=True))
    levels = make.labels("level_475", worst_first, ("beyond_CP", "CP"), terms="terms.level")
    unrated = make.other("unrated", lambda b: ~b.known("level_475"), SETTLED)
    yield make.facet("level_475", make.unless_little_known([*levels, unrated]))


def _rank_bands(make: _Maker, ranked: int) -> list[Option]:
    def option(first: int, last: int, colour: str, share: float) -> Option:
        words = make.say("map.ranks", first=f"{first:,}", last=f"{last:,}")
        code = str(round(100 * share))
        return Option(code, words, lambda b: b.number("rank") <= last, colour, share <= 0.1)

    shares = (*RANK_SHARES, 1)
    lasts = [math.ceil(share * ranked) for share in shares]
    firsts = [1, *(last + 1 for last in lasts[:-1])]
    return list(map(option, firsts, lasts, palette.WARM, shares))


def _eras(make: _Maker) -> list[Option]:
    def option(code: int, colour: str) -> Option:
        era = ERAS[code]
        words = make.say(f"terms.era.{era}")
        return Option(
            era, words, lambda b: era_of(b.number("design_year")) == code, colour, era != ERAS[-1]
        )

    return list(map(option, range(len(ERAS)), palette.steps(palette.COOL, len(ERAS))))


def _optional(make: _Maker) -> dict[str, Facet]:
    def severe_percent(b: Facts) -> Floats:
        return 100 * (b.number("p_extensive") + b.number("p_complete"))

    def strength_tf(b: Facts) -> Floats:
        most = np.fmax(b.number("add_strength_x_tf"), b.number("add_strength_y_tf"))
        return np.where(most > 0, most, np.nan)

    strong = columns.INTENSITIES[:3:-1]
    by_intensity = dict(zip(strong, palette.WARM, strict=True))
    intensities = make.labels("intensity", by_intensity)
    weak = make.other("weak_shaking", lambda b: b.known("intensity"), SETTLED)
    damage = make.bands(severe_percent, SEVERE_DAMAGE_PERCENT, "%", palette.WARM, 25)
    uncomputed = make.other("unrated", lambda b: ~b.known("p_complete"), SETTLED)
    strengths = make.bands(strength_tf, STRENGTH_TF, " tf", palette.WARM[:-1], 0)
    liquefaction = make.labels("liquefaction", palette.LIQUEFACTION, ("high",))
    slopes = make.bands(lambda b: b.number("slope_percent"), (30, 15), "%", palette.WARM[1:], 30)
    pounding = make.labels("pounding", palette.POUNDING, ("likely",))
    changes = {name: palette.CHANGE[name] for name in ("added", "changed")}
    changed = make.labels("change", changes, changes, terms="changes.change")
    funded = replace(make.other("funded", lambda b: b.true("funded"), palette.ACCENT), focus=True)
    options = {
        "intensity": [*intensities, weak, make.unknown()],
        "p_complete": make.unless_little_known([*damage, uncomputed]),
        "liquefaction": [*liquefaction, make.unknown()],
        "slope_percent": [*slopes, make.unknown()],
        "pounding": [*pounding, make.unknown()],
        "add_strength_x_tf": [*strengths, make.other("unsized", colour=SETTLED)],
        "funded": [funded, make.other("unfunded", colour=SETTLED)],
        "change": [*changed, make.other("unchanged", colour=SETTLED)],
    }
    names = {"p_complete": "damage", "slope_percent": "slope", "add_strength_x_tf": "strength"}
    return {column: make.facet(names.get(column, column), each) for column, each in options.items()}


def _filters_only(make: _Maker) -> Iterator[Facet]:
    def plain(column: str, labels: Sequence[str]) -> list[Option]:
        return make.labels(column, dict.fromkeys(labels))

    def storeys(low: int, high: int | None) -> Option:
        words = make.say(
            "map.storeys.from" if high is None else "map.storeys.between",
            low=low,
            high=high and high - 1,
        )
        return Option(str(low), words, lambda b: b.number("storeys") >= low)

    unknown = make.unknown()
    yield make.facet("action", plain("action", columns.ACTIONS))
    yield make.facet("basis", plain("basis", columns.BASES))
    yield make.facet("use", [*plain("use", columns.USES), unknown])
    single = make.other("one_storey", lambda b: b.known("storeys"))
    yield make.facet("storeys", [*map(storeys, STOREYS, [None, *STOREYS]), single, unknown])
    on_trace = make.other("on_fault_trace", lambda b: b.flagged("on_fault_trace"))
    beside = make.other("beside_fault_trace", lambda b: b.flagged("beside_fault_trace"))
    near = make.other("near_fault", lambda b: b.true("near_fault"))
    yield make.facet("fault", [on_trace, beside, near, make.other("unflagged")])
    unusable = make.other("would_not_stay_usable", lambda b: b.flagged("would_not_stay_usable"))
    yield make.facet("usable", [unusable, make.other("unflagged")])
    tags = plain("hazard_tag", columns.HAZARD_TAGS)
    yield make.facet("hazard_tag", [*tags, make.other("unflagged")])
    yield make.facet("status", [*plain("status", columns.STATUSES[:0:-1]), make.other("as_built")])
    pinned = make.other("pinned", lambda b: b.known("lon"))
    yield make.facet("pin", [pinned, make.other("by_area")])
