"""Which lines a card can hold, in order, and when each applies.

The rules run here alone, on whole columns. The map is sent one bit per line and building, so its
card and ``seisgis explain`` cannot disagree. A line also needs all of its placeholders known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import methodcaller

import numpy as np

from seisgis.engine.arrays import Mask
from seisgis.methods.risk import LEAST_RISK
from seisgis.publish.card.values import is_overdue
from seisgis.publish.facts import Facts, Test
from seisgis.publish.reasons import REASONS, reasons_of
from seisgis.schema import flags
from seisgis.schema.columns import ACTIONS, DAMAGE_STATES, LEVEL_COLUMNS, NEXT_FACTS
from seisgis.schema.flags import Flag
from seisgis.wording import subject


def _always(facts: Facts) -> Mask:
    return facts.every


@dataclass(frozen=True)
class Rule:
    """A sentence of ``translations/``, a value under its column's heading, or both."""

    key: str | None = None
    when: Test = _always
    column: str | None = None


_GROUND = (
    Flag.ON_FAULT_TRACE,
    Flag.BESIDE_FAULT_TRACE,
    Flag.LIQUEFACTION_ZONE,
    Flag.STEEP_SLOPE,
    Flag.NEAR_UNLISTED_FAULT,
)
_SHAPE = (Flag.POUNDING_LIKELY, Flag.REENTRANT_PLAN, Flag.SLENDER_PLAN)
_TO_CHECK = (Flag.CHECK_PERMIT, Flag.CHECK_RETROFIT_RECORD, Flag.MAYBE_SEVERAL_BUILDINGS)
TO_CONFIRM = (Flag.CHECK_TAG_LIFTED, Flag.CHECK_RETROFIT_DATE)
FINDINGS = (Flag.FAILED_AFTER_CLEARING, Flag.FORBIDDEN_STOREY)
_FLOORS = (
    Flag.RAISED_BY_TAG,
    Flag.RAISED_BY_SURVEY,
    Flag.RAISED_BY_SOFT_STOREY,
    Flag.RAISED_BY_DUTY,
)
_SAID_ELSEWHERE = (
    *(*_GROUND, *_SHAPE, *_TO_CHECK, *TO_CONFIRM, *FINDINGS, *_FLOORS),
    *(Flag.MINOR_BUILDING, Flag.WEAK_STOREY, Flag.WOULD_NOT_STAY_USABLE, Flag.OWNER_DECLINED),
)


def sections() -> dict[str, list[Rule]]:
    return {
        "title": _title(),
        "place": _place(),
        "class": _class(),
        "verdict": list(_verdict()),
        "estimate": _estimate(),
        "result": _result(),
        "drivers": _drivers(),
        "next": [*_next_fact(), *of_flags(*_TO_CHECK)],
        "assumed": [*_unknowns(), *of_flags(*(f for f in Flag if f not in _SAID_ELSEWHERE))],
        "change": _change(),
        "retrofit": _values("add_strength_x_tf", "add_strength_y_tf", when=lambda b: b.open_case),
        "measures": _measures(),
        "performance": _performance(),
        "scenario": _scenario(),
        "site": [*_site(), *of_flags(*_GROUND)],
        "neighbours": [*_values("pounding"), *of_flags(*_SHAPE)],
        "programmes": list(_programmes()),
        "record": _record(),
        "casework": [
            *_values("case_step"),
            Rule("card.due", lambda b: ~is_overdue(b)),
            Rule("card.overdue", is_overdue),
            *_values("stage", "note"),
        ],
    }


def _values(*columns: str, when: Test = _always) -> list[Rule]:
    return [Rule(when=when, column=column) for column in columns]


def of_flags(*chosen: Flag) -> list[Rule]:
    def rule(name: str) -> Rule:
        return Rule(f"flags.{name}", lambda b: b.flagged(name) & b.standing)

    return [rule(flags.NAMES[flag]) for flag in chosen]


def any_flag(facts: Facts, *chosen: Flag) -> Mask:
    return facts.flagged(*(flags.NAMES[flag] for flag in chosen))


def _title() -> list[Rule]:
    return [
        Rule("card.name"),
        Rule("card.address", lambda b: ~b.known("name")),
        Rule("card.nameless", lambda b: ~b.known("name") & ~b.known("address")),
    ]


def _place() -> list[Rule]:
    return [
        Rule("card.address", lambda b: b.known("name")),
        Rule("card.village"),
        Rule("card.township", lambda b: ~b.known("village")),
        Rule("card.id", lambda b: b.known("name") | b.known("address")),
        Rule("card.no_pin", lambda b: ~b.known("lon")),
    ]


def _class() -> list[Rule]:
    def guessed(b: Facts) -> Mask:
        return b.open_case & b.estimated & ~b.little_known & ~_classed_by_tag(b)

    return [
        Rule("card.class_tagged", _classed_by_tag),
        Rule("card.class_estimated", guessed),
        Rule("card.class", lambda b: ~guessed(b) & ~_classed_by_tag(b)),
    ]


def _classed_by_tag(b: Facts) -> Mask:
    red = b.among("hazard_tag", "紅單")
    floor = np.where(red, b.among("risk_class", "very_high"), b.among("risk_class", "high"))
    return b.tagged & floor


def _verdict() -> Iterator[Rule]:
    def acts(action: str) -> Test:
        return lambda b: (
            b.among("action", action) & b.open_case & ~b.must_stop_use & ~any_flag(b, *TO_CONFIRM)
        )

    def leads(b: Facts) -> Mask:
        return b.number("top_percent") < 100

    def is_out_of_reach(b: Facts) -> Mask:
        return (b.number("cost_ntd") > 0) & (b.number("funded") == 0) & ~b.flagged("owner_declined")

    yield Rule("card.recommended", lambda b: b.standing & ~b.among("ownership", "public"))
    yield Rule("card.required", lambda b: b.standing & b.among("ownership", "public"))
    yield Rule("card.rank_in_top", leads)
    yield Rule("card.rank", lambda b: ~leads(b))
    yield Rule("card.provisional", lambda b: b.little_known)
    yield Rule("card.tag", lambda b: b.tagged & ~_classed_by_tag(b))
    yield Rule("card.red_tag", lambda b: b.must_stop_use)
    yield Rule("card.mended", lambda b: b.mended & ~b.estimated)
    yield from of_flags(*TO_CONFIRM, *FINDINGS)
    yield from (Rule(f"card.action.{action}", acts(action)) for action in ACTIONS)
    yield from of_flags(*_FLOORS, Flag.MINOR_BUILDING)
    yield Rule("card.cost", lambda b: b.number("cost_ntd") > 0)
    yield Rule("card.city_cost", lambda b: b.number("cost_ntd") > 0)
    yield Rule("card.funded", lambda b: (b.number("cost_ntd") > 0) & b.true("funded"))
    yield Rule("card.unfunded", is_out_of_reach)
    yield from of_flags(Flag.OWNER_DECLINED)


def _open_estimate(b: Facts) -> Mask:
    return b.estimated & b.open_case


def _estimate() -> list[Rule]:
    return [
        Rule("card.range", _open_estimate),
        Rule("card.shares", _open_estimate),
        Rule("card.blind", lambda b: _open_estimate(b) & b.blind & ~b.little_known),
        Rule("card.without_tag", lambda b: _open_estimate(b) & b.tagged),
        Rule("card.without_retrofit", lambda b: _open_estimate(b) & b.retrofitted),
        *_risk(lambda b: _open_estimate(b) & ~b.blind),
        Rule("card.only_an_estimate", _open_estimate),
    ]


def _result() -> list[Rule]:
    def scored(b: Facts) -> Mask:
        return ~b.estimated & b.standing

    def outdated(b: Facts) -> Mask:
        return b.retrofitted & ~b.flagged("failed_after_clearing")

    return [
        Rule("card.score", lambda b: scored(b) & ~outdated(b)),
        Rule("card.score_before_retrofit", lambda b: scored(b) & outdated(b)),
        *_values("basis", "grade", "detailed_result", "evaluated_on", when=scored),
        *_risk(lambda b: scored(b) & b.open_case),
    ]


def _risk(when: Test) -> list[Rule]:
    def is_held(b: Facts) -> Mask:
        return when(b) & any_flag(b, *_FLOORS) & np.isin(b.number("risk"), [*LEAST_RISK.values()])

    return [Rule("card.risk", when), Rule("card.risk_floor", is_held)]


def _drivers() -> list[Rule]:
    in_verdict = {flags.NAMES[flag] for flag in (*TO_CONFIRM, *FINDINGS, Flag.MINOR_BUILDING)}
    names = [name for name in REASONS if name not in in_verdict]
    return [Rule(f"reasons.{name}", partial(_has_reason, name)) for name in names]


def _has_reason(name: str, facts: Facts) -> Mask:
    return facts.once(reasons_of)[name]


def _next_fact() -> list[Rule]:
    def asks(fact: str) -> Test:
        return lambda b: b.among("next_fact", fact) & b.open_case

    return [Rule(f"card.next.{fact}", asks(fact)) for fact in NEXT_FACTS if fact != "none"]


def _unknowns() -> list[Rule]:
    def lacks(column: str, also: Test = _always) -> Rule:
        return Rule(
            f"card.unknown.{column}",
            lambda b: _open_estimate(b) & ~b.known(column) & also(b),
        )

    def has_height(b: Facts) -> Mask:
        return b.known("storeys") | b.flagged("storeys_from_height", "storeys_from_form")

    def may_be_soft(b: Facts) -> Mask:
        settled = b.flagged("soft_storey_likely") | b.among("status", "staged_retrofit")
        return ~settled & (b.number("storeys") != 1)

    return [
        Rule("learning.card.era", lambda b: _open_estimate(b) & has_height(b)),
        Rule("learning.card.era_any_height", lambda b: _open_estimate(b) & ~has_height(b)),
        lacks("design_year", lambda b: ~b.known("nearby_era")),
        Rule("learning.card.chance", lambda b: _open_estimate(b) & b.known("nearby_era")),
        Rule("learning.card.structure", _open_estimate),
        lacks("structure", lambda b: ~b.known("nearby_structure")),
        lacks("storeys", lambda b: ~b.flagged("storeys_from_height", "storeys_from_form")),
        lacks("soft_storey", may_be_soft),
        lacks("rooftop_addition"),
    ]


def _change() -> list[Rule]:
    return [
        Rule("card.added", lambda b: b.among("change", "added")),
        Rule("card.class_before", lambda b: b.among("change", "changed")),
        Rule("card.rank_before", lambda b: b.among("change", "changed")),
        Rule("card.cause"),
    ]


def _measures() -> list[Rule]:
    def suits(name: str) -> Test:
        return lambda b: b.lists("measures", name) & b.open_case

    return [Rule(f"measures.{name}", suits(name)) for name in subject("measures", "en")]


def _performance() -> list[Rule]:
    def from_record(b: Facts) -> Mask:
        return b.rated & b.open_case & ~b.among("basis", "survey")

    return [
        *_values("use_group", when=lambda b: b.rated),
        *_values(*LEVEL_COLUMNS),
        *_values("meets_existing", "meets_new", when=lambda b: b.rated & ~b.found_wanting),
        Rule("card.meets_none", lambda b: b.found_wanting),
        *of_flags(Flag.WOULD_NOT_STAY_USABLE),
        Rule("card.levels_estimated", from_record),
        Rule("card.levels_retrofitted", lambda b: b.rated & b.mended),
        Rule("card.levels_caveat", lambda b: b.rated),
    ]


def _scenario() -> list[Rule]:
    return [
        Rule("card.scenario", lambda b: b.known("pga_g")),
        Rule("card.intensity", column="intensity"),
        *_values("pga_g"),
        *(Rule(f"card.chance.{state}", column=state) for state in (*DAMAGE_STATES, "p_collapse")),
        *_values("loss_ntd", "injuries", "deaths"),
        Rule("card.damage_unknown", lambda b: b.known("pga_g") & b.blind),
        Rule("card.damage_worse", lambda b: b.known("pga_g") & ~b.blind & b.found_wanting),
        Rule("card.scenario_caveat", lambda b: b.known("pga_g") & ~b.blind),
    ]


def _site() -> list[Rule]:
    return [
        Rule("card.demand"),
        *_values("basin_zone", "site_class", "vs30_m_s", "fault_group", "fault_km"),
        *_values("liquefaction", "slope_percent"),
        Rule("card.outside_layer", lambda b: b.lacks("liquefaction"), column="liquefaction"),
        Rule("card.outside_layer", lambda b: b.lacks("slope_percent"), column="slope_percent"),
    ]


def _programmes() -> Iterator[Rule]:
    for name in subject("terms", "en")["programme"]:
        yield Rule(f"terms.programme.{name}", methodcaller("lists", "programmes", name))
    yield Rule("card.candidate_only", lambda b: b.known("programmes"))


def main_facts() -> list[Rule]:
    """The first four are named even where they are unknown."""

    def unknown(column: str) -> Rule:
        return Rule("terms.unknown", lambda b: ~b.known(column), column=column)

    always = ("structure", "storeys", "year_built", "use")
    return [
        *(rule for column in always for rule in (Rule(column=column), unknown(column))),
        *_values("permit_year", "height_m", "form", "soft_storey", "arcade", "rooftop_addition"),
    ]


def _record() -> list[Rule]:
    def area(source: str, when: Test) -> Rule:
        return Rule(f"card.floor_area.{source}", when, column="floor_area_used_m2")

    return [
        *main_facts(),
        area("given", lambda b: b.known("floor_area_m2")),
        area("measured", lambda b: b.flagged("floor_area_from_footprint")),
        area("assumed", lambda b: b.flagged("floor_area_assumed")),
        Rule("card.people_given", lambda b: b.known("occupants"), column="people"),
        Rule("card.people_estimated", lambda b: ~b.known("occupants"), column="people"),
        *_values("ownership", "hazard_tag", "status", "located_by", "source_rows"),
    ]
