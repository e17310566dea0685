# ruff: noqa: F401, F811
from string import Formatter

import pyarrow as pa
import pytest

from seisgis.errors import SeisgisError
from seisgis.publish.card import layout
from seisgis.publish.card.explain import card_of, explain
from seisgis.publish.card.values import is_known, shown, values_of
from seisgis.publish.facts import Facts
from tests.command import seisgis_command
from tests.publish.small_town import HOSTILE, buildings_of, manifest_of, small_town


@pytest.fixture(scope="module")
def buildings(small_town):
    return buildings_of(small_town)


@pytest.fixture
def card(small_town):
    """A building's sections in English, as text by heading."""

    def sections(name):
        found = {}
        for section in card_of(small_town, manifest_of(small_town), name, "en"):
            lines = [": ".join(filter(None, line)) for line in section.lines]
            found.setdefault(section.heading, []).extend(lines)
        return {heading: "\n".join(lines) for heading, lines in found.items()}

    return sections


def test_an_estimate_has_a_range_and_neither_score_nor_grade(card, buildings):
    soft, told = buildings.loc["SOFT"], card("SOFT")
    assert f"between {soft.score_low:.0f} and {soft.score_high:.0f}" in told["Estimate (推估)"]
    assert f"{100 * soft.over_45:.0f}% over 45" in told["Estimate (推估)"]
    assert "Evaluation" not in told
    assert f"Rank {soft['rank']:.0f} of {len(buildings) - 1}" in told[None]
    assert "soft or weak storey" in told["What drives it"]
    assert "rooftop addition" in told["What was assumed"]
    assert "soft storey" not in told["What was assumed"]
    assert f"{buildings.columns[-1]}: -2+3" in told["For staff (not on the printed sheet)"]


def test_the_median_of_an_estimate_never_reaches_the_page():
    table = pa.table({"basis": ["estimate", "official"], "score": [41.0, 41.0]})
    score = values_of(Facts(table), "2024", "en")["score"]
    assert (is_known(score).tolist(), shown(score, 1)) == ([False, True], "41.00")


def test_a_score_just_over_a_limit_is_not_shown_as_the_limit():
    table = pa.table({"basis": ["official"] * 3, "score": [30.004, 31.004, 30.0]})
    score = values_of(Facts(table), "2024", "en")["score"]
    assert [shown(score, row) for row in range(3)] == ["30.004", "31.00", "30.00"]


def test_an_engineers_result_has_its_score_and_grade(card):
    told = card("X0")
    assert "R is 70.00" in told["Evaluation"]
    assert "Grade: Definite concern" in told["Evaluation"]
    assert "Estimate (推估)" not in told


def test_an_action_is_a_recommendation_unless_the_building_is_public(card):
    assert "Recommended: Retrofit" in card("X0")[None]
    assert "Recommended" not in card("SCHOOL")[None]
    assert "Next step: Preliminary evaluation" in card("SCHOOL")[None]


def test_what_is_demolished_or_retrofitted_gets_no_estimate(card):
    assert card("GONE")[None].endswith("Demolished")
    assert "Estimate (推估)" not in card("GONE").keys() | card("MENDED").keys()


def test_what_lies_beyond_the_score(card, buildings):
    told, surveyed = card("SURVEYED"), buildings.loc["SURVEYED"]
    assert f"x (tf): {surveyed.add_strength_x_tf:,.0f}" in told["Size of a retrofit (indicative)"]
    assert "475-year earthquake" in told["In an earthquake (indicative)"]
    assert 0 < surveyed.p_collapse < 0.0005
    assert "collapse: <0.1%" in told["Earthquake scenario (estimate)"]
    assert f"no damage: {100 * surveyed.p_none:.0f}%" in told["Earthquake scenario (estimate)"]
    assert "Governing fault: Hsinhua Fault" in told["The site"]
    assert "soft or weak storey" in told["Measures that suit the survey (indicative)"]
    assert "American" in told["Earthquake scenario (estimate)"]
    assert "Cause:" in told["Since the previous run"]
    assert "Size of a retrofit (indicative)" not in card("SOFT")


@pytest.mark.parametrize("lang", ["en", "zh-TW"])
def test_every_placeholder_has_a_value(lang, small_town):
    values = values_of(Facts(pa.table({"id": ["a"]})), "2024", lang)
    known = values.keys() | layout.constants(manifest_of(small_town), 1, lang).keys()
    used = {part[1] for line in layout.lines([], lang) for part in Formatter().parse(line.text)}
    assert used - known == {None}


def test_an_unknown_id_gets_the_buildings_that_mention_it(small_town):
    with pytest.raises(SeisgisError, match="SCHOOL  虛構國小"):
        explain(small_town, "國小")
    with pytest.raises(SeisgisError, match=r"has the id “nothing”\. Take the id from"):
        explain(small_town, "nothing")


def test_the_command_prints_the_card_as_typed(small_town):
    done = seisgis_command("explain", small_town.parent, "X2")
    assert done.returncode == 0
    assert done.stdout.startswith(f"{HOSTILE[2]}\n")
    assert "\n評估結果\n  危險度 R 為 72.00 分" in done.stdout
