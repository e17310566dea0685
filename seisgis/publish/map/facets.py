"""The ways in which the map colours and filters buildings. Each sorts them into a few options."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.methods.eras import ERAS
from seisgis.publish import palette
from seisgis.publish.card.values import is_overdue
from seisgis.publish.facts import Facts, Test
from seisgis.publish.palette import SETTLED
from seisgis.publish.phrasing import Words
from seisgis.schema import columns
from seisgis.schema.cases import STEPS
from seisgis.wording import Language, say

SHAKING_G = (1.0, 0.9, 0.8, 0.7, 0.6)
STOREYS = (16, 11, 6, 4, 2)
SEVERE_DAMAGE_PERCENT = (50, 25, 10, 5, 1)
STRENGTH_TF = (1000, 300, 100)
# No verdict holds for what is demolished. Other facets colour it apart, but filter it by its facts.
_VERDICTS = (
    *("risk_class", "provisional_class", "top_percent", "action", "level_475", "damage"),
    *("strength", "funded"),
)


@dataclass(frozen=True)
class Option:
    code: str
    label: str
    when: Test
    colour: str | None = None
    focus: bool = False  # counts in the share that shades an area
    unknown: bool = False  # left out of that share, and never ruled out by a filter in silence
    hatched: bool = False
    demolished: bool = False  # counted apart


@dataclass(frozen=True)
class Facet:
    """A building takes the first option that fits, unless one sets the demolished apart."""

    name: str
    title: str
    options: Sequence[Option]
    share: str | None = None  # what the shading of areas shows; only colourings have one

    def codes(self, facts: Facts) -> Ints:
        codes = np.zeros(facts.table.num_rows, dtype=np.uint8)
        weakest_first = sorted(enumerate(self.options), key=lambda o: (o[1].demolished, -o[0]))
        for code, option in weakest_first:
            codes += (np.uint8(code) - codes) * option.when(facts)  # far quicker than a choice
        return codes

    def described(self) -> dict[str, object]:
        options = [
            {name: value for name, value in vars(option).items() if value and name != "when"}
            for option in self.options
        ]
        return {"name": self.name, "title": self.title, "share": self.share, "options": options}


def facets(present: Collection[str], lang: Language) -> list[Facet]:
    """`present` are the run's columns, and ``change`` if it was compared with an earlier one."""
    make = _Maker(lang)
    optional = _optional(make)
    return [
        *_always(make),
        *(facet for column, facet in optional.items() if column in present),
        *(_cases(make) if "case_step" in present else ()),
        *_filters_only(make),
    ]


@dataclass(frozen=True)
class _Maker:
    lang: Language

    def say(self, key: str, **values: object) -> str:
        return say(key, self.lang, **values)

    def facet(self, name: str, options: Sequence[Option]) -> Facet:
        share = self.say(f"map.share.{name}") if options[0].colour else None
        if name in _VERDICTS or (share and name != "change"):
            gone = self.other(
                "demolished", lambda b: ~b.standing & (name in _VERDICTS), palette.DEMOLISHED
            )
            options = [*options, replace(gone, demolished=True)]
        return Facet(name, self.say(f"map.facet.{name}"), options, share)

    def labels(
        self, column: str, colours: Mapping[str, str | None], focus: Collection[str] = ()
    ) -> list[Option]:
        def option(label: str, colour: str | None) -> Option:
            if column == "change":
                words = self.say(f"changes.change.{label}")
            else:
                words = Words(self.lang).term(column, label)
            return Option(label, words, lambda b: b.among(column, label), colour, label in focus)

        return list(map(option, colours, colours.values()))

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

    def unknown(
        self, key: str = "terms.unknown", code: str = "unknown", when: Test = lambda b: b.every
    ) -> Option:
        return Option(code, self.say(key), when, palette.UNKNOWN, unknown=True, hatched=True)

    def only_if(self, holds: Test, options: Sequence[Option]) -> list[Option]:
        """What follows from a guess, or would excuse a tag or a fail, must not look safe."""

        def guarded(option: Option) -> Option:
            def when(b: Facts) -> Mask:
                return option.when(b) & holds(b) & (option.focus | ~b.found_wanting)

            return replace(option, when=when)

        return [
            *map(guarded, options),
            self.unknown("map.option.found_wanting", "found_wanting", lambda b: b.found_wanting),
            self.unknown("terms.risk_class.too_little_known"),
        ]


def _always(make: _Maker) -> Iterator[Facet]:
    known = {name: palette.RISK_CLASS[name] for name in columns.RISK_CLASSES[:-1]}
    classes = make.labels("risk_class", known, ("very_high", "high"))
    little_known = make.unknown("terms.risk_class.too_little_known", "too_little_known")
    yield make.facet("risk_class", [*classes, little_known])

    provisional = [
        replace(option, hatched=True, label=make.say("map.provisional", name=option.label))
        for option in make.labels("provisional_class", known, ("very_high", "high"))
    ]
    yield make.facet("provisional_class", [*classes, *provisional, little_known])
    yield make.facet("top_percent", [*_top_shares(make), little_known])
    yield make.facet("era", [*_eras(make), make.unknown()])

    masonry = ("confined_brick", "brick", "earth")
    structures = make.labels("structure", palette.STRUCTURE, masonry)
    yield make.facet("structure", [*structures, make.unknown()])

    shaking = make.bands(lambda b: b.number("SDS").round(3), SHAKING_G, " g", palette.COOL)
    yield make.facet("shaking", [*shaking, make.unknown()])

    worst_first = dict(zip(columns.LEVELS[::-1], palette.WARM, strict=True))
    levels = make.labels("level_475", worst_first, ("beyond_CP", "CP"))
    yield make.facet("level_475", make.only_if(lambda b: b.rated, levels))


def _top_shares(make: _Maker) -> list[Option]:
    """A guess may put a building near the top, but it never puts one among the rest."""

    def option(after: int, percent: int, colour: str) -> Option:
        words = make.say("map.top.next" if after else "map.top.first", after=after, top=percent)
        return Option(
            str(percent), words, lambda b: b.number("top_percent") == percent, colour, focus=True
        )

    *leading, everyone = columns.TOP_PERCENTS
    rest = Option(str(everyone), make.say("map.top.rest"), lambda b: ~b.little_known, SETTLED)
    return [*map(option, [0, *leading], leading, palette.WARM[::2]), rest]


def _eras(make: _Maker) -> list[Option]:
    def option(code: int, colour: str) -> Option:
        era = ERAS[code]
        words = make.say(f"terms.era.{era}")
        return Option(era, words, lambda b: b.era == code, colour, era != ERAS[-1])

    return list(map(option, range(len(ERAS)), palette.steps(palette.COOL, len(ERAS))))


def _optional(make: _Maker) -> dict[str, Facet]:
    def severe_percent(b: Facts) -> Floats:
        return 100 * (b.number("p_extensive") + b.number("p_complete"))

    def shortfall_tf(b: Facts) -> Floats:
        return np.where(b.strength_to_add_tf > 0, b.strength_to_add_tf, np.nan)

    strong = columns.INTENSITIES[:3:-1]
    by_intensity = dict(zip(strong, palette.WARM, strict=True))
    intensities = make.labels("intensity", by_intensity)
    weak = make.other("weak_shaking", lambda b: b.known("intensity"), SETTLED)
    damage = make.bands(severe_percent, SEVERE_DAMAGE_PERCENT, "%", palette.WARM, 25)
    enough = make.other(
        "strong_enough", lambda b: (b.strength_to_add_tf == 0) & ~b.found_wanting, SETTLED
    )
    strengths = make.bands(shortfall_tf, STRENGTH_TF, " tf", palette.WARM[:-1], 0)
    liquefaction = make.labels("liquefaction", palette.LIQUEFACTION, ("high",))
    slopes = make.bands(lambda b: b.number("slope_percent"), (30, 15), "%", palette.WARM[1:], 30)
    likely, cannot_tell, clear = make.labels("pounding", palette.POUNDING, ("likely",))
    pounding = [likely, replace(cannot_tell, unknown=True, hatched=True), clear]
    changes = {name: palette.CHANGE[name] for name in ("added", "changed")}
    changed = make.labels("change", changes, changes)
    funded = replace(make.other("funded", lambda b: b.true("funded"), palette.ACCENT), focus=True)
    unfunded = make.other("unfunded", lambda b: b.number("cost_ntd") > 0, palette.WARM[3])
    unpriced = make.unknown("terms.risk_class.too_little_known", when=lambda b: b.little_known)
    options = {
        "intensity": [*intensities, weak, make.unknown()],
        "p_complete": make.only_if(lambda b: ~b.blind, damage),
        "liquefaction": [*liquefaction, make.unknown()],
        "slope_percent": [*slopes, make.unknown()],
        "pounding": [*pounding, make.unknown()],
        "add_strength_x_tf": [*strengths, enough, make.unknown("map.option.unsized", "unsized")],
        "funded": [funded, unfunded, unpriced, make.other("no_cost", colour=SETTLED)],
        "change": [*changed, make.other("unchanged", colour=SETTLED)],
    }
    names = {"p_complete": "damage", "slope_percent": "slope", "add_strength_x_tf": "strength"}
    return {column: make.facet(names.get(column, column), each) for column, each in options.items()}


def _cases(make: _Maker) -> Iterator[Facet]:
    steps = make.labels("case_step", dict.fromkeys(STEPS))
    yield make.facet("case_step", [*steps, make.other("no_case")])
    overdue = make.other("overdue", is_overdue)
    running = make.other("not_yet_due", lambda b: b.known("case_due"))
    yield make.facet("case_due", [overdue, running, make.other("no_deadline")])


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
