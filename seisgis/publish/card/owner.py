"""The lines of the sheet that an owner is handed.

They are chosen apart from the card's, so that nothing added there reaches an owner: the sheet holds
what is on record, and no estimate, rank, budget or scenario.
"""

from seisgis.engine.arrays import Mask
from seisgis.publish.card import rules
from seisgis.publish.card.rules import Rule
from seisgis.publish.facts import Facts


def sections() -> dict[str, list[Rule]]:
    card = rules.sections()
    return {
        "title": card["title"],
        "place": [rule for rule in card["place"] if rule.key != "card.no_pin"],
        "finding": _finding(),
        "to_do": _to_do(),
        "programmes": card["programmes"],
        "facts": [
            *rules.main_facts(),
            *(Rule(column=column) for column in ("floor_area_m2", "status", "evaluated_on")),
        ],
    }


def _tag(b: Facts, tag: str) -> Mask:
    return b.tagged & b.among("hazard_tag", tag)


def _is_cleared(b: Facts) -> Mask:
    """A pass or a retrofit on record counts only while nothing calls for another step."""
    answered = b.retrofitted | b.among("detailed_result", "pass")
    return answered & b.among("action", "none") & b.standing


def _has_failed(b: Facts) -> Mask:
    return b.among("detailed_result", "fail") & b.open_case


def _finding() -> list[Rule]:
    def is_scored(b: Facts) -> Mask:
        return ~b.estimated & b.standing & ~_is_cleared(b)

    def is_overruled(b: Facts) -> Mask:
        """Beside a tag or a fail, the grade 尚無疑慮 would reassure."""
        return b.among("grade", "no_concern") & ~b.among("action", "none")

    def is_only_screened(b: Facts) -> Mask:
        return b.estimated & b.standing & ~b.tagged

    def stands(flag: str) -> Rule:
        return Rule(f"flags.{flag}", lambda b: b.flagged(flag) & b.standing)

    return [
        Rule("owner.red_tag", lambda b: _tag(b, "紅單")),
        Rule("owner.yellow_tag", lambda b: _tag(b, "黃單")),
        Rule("owner.chloride_tag", lambda b: _tag(b, "海砂屋")),
        Rule("owner.failed", _has_failed),
        stands("failed_after_clearing"),
        stands("forbidden_storey"),
        Rule("owner.scored", lambda b: is_scored(b) & b.known("grade") & ~is_overruled(b)),
        Rule("owner.scored_in_vain", lambda b: is_scored(b) & is_overruled(b)),
        Rule("owner.passed", lambda b: _is_cleared(b) & b.among("detailed_result", "pass")),
        Rule("owner.retrofitted", lambda b: _is_cleared(b) & b.retrofitted),
        Rule("owner.demolished", lambda b: ~b.standing),
        Rule("owner.no_finding", is_only_screened),
        Rule("owner.not_softened", lambda b: b.standing & ~is_only_screened(b) & ~_is_cleared(b)),
    ]


def _to_do() -> list[Rule]:
    def to_confirm(b: Facts) -> Mask:
        awaits = b.flagged("check_tag_lifted", "check_retrofit_date")
        return awaits & b.among("action", "complete_record")

    def step(action: str) -> Rule:
        return Rule(
            f"owner.step.{action}",
            lambda b: b.among("action", action) & b.standing & ~b.must_stop_use & ~to_confirm(b),
        )

    return [
        Rule("owner.step.stop_use", lambda b: b.must_stop_use),
        Rule("owner.step.confirm", to_confirm),
        *map(step, ("retrofit", "detailed_evaluation", "preliminary_evaluation")),
        *map(step, ("complete_record", "none")),
        Rule("owner.step.damage", lambda b: b.standing & ~b.must_stop_use),
    ]
