"""The lines of the sheet that an owner is handed.

They are chosen apart from the card's, so that nothing added there reaches an owner: the sheet holds
what is on record, and no estimate, rank, budget or scenario.
"""

from seisgis.engine.arrays import Mask
from seisgis.publish.card import rules
from seisgis.publish.card.rules import Rule
from seisgis.publish.facts import Facts
from seisgis.publish.reasons import TAGS
from seisgis.schema.columns import ACTIONS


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


def _is_cleared(b: Facts) -> Mask:
    """A pass or a retrofit on record counts only while nothing calls for another step."""
    answered = b.retrofitted | b.among("detailed_result", "pass")
    return answered & ~b.waiting & b.standing


def _finding() -> list[Rule]:
    def is_scored(b: Facts) -> Mask:
        return ~b.estimated & b.standing & ~_is_cleared(b)

    def is_overruled(b: Facts) -> Mask:
        """Beside a tag or a fail, the grade 尚無疑慮 would reassure."""
        return b.among("grade", "no_concern") & b.waiting

    def tag(name: str) -> Rule:
        return Rule(f"owner.{name}", lambda b: b.tagged & b.among("hazard_tag", TAGS[name]))

    def is_only_screened(b: Facts) -> Mask:
        return b.estimated & b.standing & ~b.tagged

    return [
        *map(tag, TAGS),
        Rule("owner.failed", lambda b: b.among("detailed_result", "fail") & b.open_case),
        *rules.of_flags(*rules.FINDINGS),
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
        return rules.any_flag(b, *rules.TO_CONFIRM) & b.among("action", "complete_record")

    def step(action: str) -> Rule:
        return Rule(
            f"owner.step.{action}",
            lambda b: b.among("action", action) & b.standing & ~b.must_stop_use & ~to_confirm(b),
        )

    return [
        Rule("owner.step.stop_use", lambda b: b.must_stop_use),
        Rule("owner.step.confirm", to_confirm),
        *map(step, ACTIONS),
        Rule("owner.step.damage", lambda b: b.standing & ~b.must_stop_use),
    ]
