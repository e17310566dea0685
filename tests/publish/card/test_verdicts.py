"""The card of each kind of verdict, from rows written by hand."""

import pyarrow as pa
import pytest

from seisgis.publish.card import layout
from seisgis.publish.card.values import is_known, shown, values_of
from seisgis.publish.facts import Facts

FLATS = {
    **{"id": "a", "basis": "estimate", "score_low": 10.0, "score_high": 25.0, "risk": 15.0},
    **{"structure": "rc", "storeys": 9, "design_year": 2013, "rank": 3, "top_percent": 5},
    **{"level_475": "IO", "meets_existing": True, "pga_g": 0.4, "p_none": 0.9},
}
RED = {"hazard_tag": "紅單", "risk_class": "very_high", "action": "retrofit"}
RED |= {"flags": "raised_by_tag"}
WAITING = {"action": "complete_record", "status": "retrofitted"}
FAILED = {"basis": "detailed", "detailed_result": "fail", "score": 72.0, "risk_class": "very_high"}
RAISED = {"risk_class": "moderate", "action": "preliminary_evaluation"}


def card(building, lang="en"):
    row = {name: value for name, value in (FLATS | building).items() if value is not None}
    facts = Facts(pa.Table.from_pylist([row]))
    values = values_of(facts, "2024", lang)
    filling = {name: shown(value, 0) for name, value in values.items() if is_known(value)[0]}
    filling |= {"ranked": "99", "magnitude": "6.5", "fault": "F"}
    lines = layout.lines([], lang)
    held = zip(lines, layout.applies(lines, facts, values), strict=True)
    return "\n".join(f"{line.label}: {line.text.format(**filling)}" for line, on in held if on[0])


@pytest.mark.parametrize(
    ("building", "said", "unsaid"),
    [
        (
            RED,
            ["Very high (Red tag)", "Stop use; repair", "top 5%", "stays as computed", "far worse"],
            ["An engineer's result", "(estimated)", "Grade", "475-year", ": Yes"],
        ),
        (
            RED | {"design_year": None},
            ["class comes from the tag", "Too little is known to estimate its damage"],
            ["Risk index", "90%"],
        ),
        (
            RED | WAITING | {"flags": "check_tag_lifted;raised_by_tag"},
            ["Very high (Red tag)", "Confirm, and lift the tag", "not allow for the retrofit"],
            ["Stop use", "Fill the gaps", "up to the code"],
        ),
        (
            {"hazard_tag": "黃單", "risk_class": "very_high", "action": "detailed_evaluation"},
            ["Very high (estimated)", "Hazard tag: Yellow tag", "no performance objective"],
            ["Stop use"],
        ),
        (
            FAILED | WAITING | {"action": "retrofit", "flags": "failed_after_clearing"},
            ["a later evaluation finds it wanting", "score R is 72.00", "An engineer's result"],
            ["up to the code", "Stop use", "475-year"],
        ),
        (
            FAILED | WAITING | {"flags": "check_retrofit_date"},
            ["record both dates"],
            ["Fill the gaps", "up to the code"],
        ),
        (
            RAISED | {"flags": "raised_by_soft_storey", "risk": 2.0},
            ["six or more storeys", "as computed"],
            [],
        ),
        (
            {"risk_class": "too_little_known", "provisional_class": "low", "design_year": None},
            ["does not mean that it is safe. Provisional class: Low", "Year built: Unknown"],
            ["475-year", "Risk index", "90%", ": Yes"],
        ),
        (
            RAISED | {"flags": "raised_by_duty", "risk": 1.5},
            ["mandatory reporting"],
            ["held to at least"],
        ),
        (
            {"risk_class": "low", "action": "none", "status": "retrofitted", "top_percent": 100},
            ["up to the code", "Rank 3 of 99\n"],
            ["probably lies between", "in the top"],
        ),
        (
            FAILED | {"risk_class": "low", "action": "none", "status": "retrofitted"},
            ["no result from before that counts"],
            [],
        ),
        (
            RED | {"flags": "owner_declined", "cost_ntd": 16_250_000.0, "funded": False},
            ["The owners declined", "16,300,000"],
            ["does not reach"],
        ),
        (
            {"risk_class": "low", "action": "none", "status": "demolished", "rank": None},
            ["Demolished"],
            ["Low", "No action"],
        ),
    ],
)
def test_the_card_says_why_and_excuses_nothing(building, said, unsaid):
    text = card(building)
    assert [part for part in said if part not in text] == []
    assert [part for part in unsaid if part in text] == []


def test_results_without_top_percent_still_give_the_rank():
    assert "Rank 3 of 99\n" in card(RED | {"top_percent": None})


def test_a_red_tag_in_chinese():
    text = card(RED, "zh-TW")
    assert "極高風險（紅單）" in text
    assert "停止使用" in text


@pytest.mark.parametrize(("tag", "has_level"), [("黃單", False), (None, True)])
def test_a_tagged_building_has_no_level_as_in_the_lists(tag, has_level):
    facts = Facts(pa.table({"level_475": ["CP"], "hazard_tag": pa.array([tag], pa.string())}))
    assert is_known(values_of(facts, "2024", "en")["level_475"])[0] == has_level
