import numpy as np
import pytest

from tests.evaluate.buildings import building, old_flats, screen


def test_an_engineers_score_replaces_the_capacity(tmp_path):
    found = screen(tmp_path, [old_flats(official_score=r) for r in (25, 45, 60)])
    assert [f"{risk:.2f}" for risk in found["risk"]] == ["1.70", "6.86", "14.39"]
    assert found["score"] == found["score_low"] == found["score_high"] == [25, 45, 60]
    assert found["over_45"] == [0, 0, 1]
    assert set(found["basis"]) == {"official"}


def test_grade_class_and_action_turn_just_above_30_and_60(tmp_path):
    scores = (30, 30.01, 60, 60.01)
    found = screen(tmp_path, [building("wood", 1, official_score=r) for r in scores])
    assert found["grade"] == ["no_concern", "concern", "concern", "definite_concern"]
    # Wood is so light that its risk alone would never be very high.
    assert found["risk_class"] == ["low", "moderate", "moderate", "very_high"]
    assert found["action"] == ["none", "detailed_evaluation", "detailed_evaluation", "retrofit"]
    assert found["capacity_ratio"] == pytest.approx([(100 - r) / 70 for r in scores])


def test_the_worst_score_of_a_brick_house_gives_the_highest_rate(tmp_path):
    (row,) = screen(tmp_path, [building("brick", 1, official_score=100)]).rows
    assert row["risk"] == pytest.approx(2500 / 30 * 1.2)
    assert row["level_frequent"] == "beyond_CP"


def test_a_detailed_result_outranks_a_score(tmp_path):
    passed, failed = screen(
        tmp_path,
        [
            old_flats(official_score=70, detailed_result="pass"),
            building("rc", 4, 2010, official_score=10, detailed_result="fail"),
        ],
    ).rows
    assert passed["basis"] == failed["basis"] == "detailed"
    assert (passed["action"], passed["risk_class"], passed["risk"]) == ("none", "low", 1)
    assert (failed["action"], failed["risk_class"], failed["risk"]) == ("retrofit", "moderate", 2)
    assert (passed["meets_new"], failed["meets_new"]) == (True, False)


def test_a_verdict_alone_never_shows_the_estimate_as_a_score(tmp_path):
    (row,) = screen(tmp_path, [building(detailed_result="fail")]).rows
    assert [row[n] for n in ("score", "score_high", "over_60", "grade")] == [None] * 4
    assert (row["risk_class"], row["action"]) == ("high", "retrofit")


def test_finished_buildings_leave_the_queue(tmp_path):
    rows = [building(official_score=80, status=status) for status in ("retrofitted", "demolished")]
    found = screen(tmp_path, rows)
    assert (found["risk"], found["rank"], found["priority"]) == ([1, 0], [1, None], [0, 0])
    assert (found["risk_class"], found["action"]) == (["low"] * 2, ["none"] * 2)
    assert found["level_475"] == ["LS", None]
    assert found["meets_existing"] == [True, None]


def test_ten_scores_test_the_estimate(tmp_path):
    # The estimates are 16.87 / 42.81 / 63.00 for the flats and 47.22 / 71.75 / 85.09 for earth.
    flats, earth = [10, 20, 30, 40, 50, 70], [45, 60, 90, 95]
    rows = [old_flats(official_score=r) for r in flats]
    rows += [building("earth", 1, 1960, official_score=r) for r in earth]
    assert "validation" not in screen(tmp_path, [*rows[1:], old_flats()]).findings

    found = screen(tmp_path, [*rows, old_flats()], partitions=3).findings["validation"]
    assert (found["count"], found["inside"], found["below"], found["above"]) == (10, 0.5, 0.2, 0.3)
    assert found["warning"] is True
    bias = {"rc": np.mean(flats) - 42.81, "earth": np.mean(earth) - 71.75}
    assert {s: v["bias"] for s, v in found["by_structure"].items()} == pytest.approx(bias, abs=0.01)
    assert found["by_era"]["pre1974"]["inside"] == 0.25
    # Ranks 1 2 3 4 6 8 | 5 7 9 10 against 3.5 six times and 8.5 four times.
    assert found["rank_correlation"] == pytest.approx(45 / np.sqrt(82.5 * 60), abs=1e-4)


def test_a_range_that_holds_gives_no_warning(tmp_path):
    found = screen(tmp_path, [old_flats(official_score=30 + r) for r in range(10)]).findings
    assert found["validation"]["warning"] is False
    assert found["validation"]["rank_correlation"] is None


@pytest.mark.parametrize(
    ("flats", "earth", "doubts"),
    [(42, 71, []), (58, 82, ["too_kind"]), (25, 52, ["too_harsh"]), (60, 50, ["order"])],
)
def test_scores_inside_the_range_can_still_be_off_or_out_of_order(tmp_path, flats, earth, doubts):
    rows = [old_flats(official_score=flats), building("earth", 1, 1960, official_score=earth)] * 5
    found = screen(tmp_path, rows).findings["validation"]
    assert (found["inside"], found["doubts"], found["warning"]) == (1, doubts, bool(doubts))
