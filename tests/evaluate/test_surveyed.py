import json
import math
from pathlib import Path
from statistics import NormalDist

import pyarrow as pa
import pytest

from seisgis.evaluate.estimate import keys
from tests.evaluate.buildings import C, building, screen
from tests.quake.test_scenario import Meridian

CASE = json.loads((Path(__file__).parents[1] / "cases" / "rc07.json").read_text(encoding="utf-8"))
RC07 = CASE["inputs"] | {"variant": "2017"}  # R = 52.15; Ac1 = 0.201 g and Ac2 = 0.263 g


def detailed(capacity_475_g, capacity_2500_g):
    direction = {"capacity_475_g": capacity_475_g, "capacity_2500_g": capacity_2500_g}
    return {
        "building": RC07["building"],
        "detailed": {"directions": dict.fromkeys("xy", direction)},
    }


def surveyed(folder, rows, surveys, **settings):
    path = folder / "surveys.json"
    entries = [survey | {"id": name} for name, survey in surveys.items()]
    path.write_text(json.dumps(entries), encoding="utf-8")
    return screen(folder, rows, surveys=path, **settings)


def test_a_survey_is_one_sample_with_its_own_capacity(tmp_path):
    rows = [building(id="other"), building(id="seven", height_m=9.0, footprint_m2=200.0)]
    found = surveyed(tmp_path, rows, {"seven": RC07, "gone": RC07}, partitions=2, pounding=True)
    other, row = found.rows
    assert (row["basis"], row["method"], row["grade"]) == ("survey", "rc", "concern")
    assert row["score"] == row["score_low"] == row["score_high"] == 52.15
    slope = math.log(475 / 30) / math.log(4.2)
    assert row["risk"] == pytest.approx(2500 / 475 * (0.263 / 0.28) ** -slope)
    assert row["capacity_ratio"] == pytest.approx(0.201 / 0.28)
    assert (row["risk_class"], row["action"], row["rank"]) == ("high", "detailed_evaluation", 1)
    assert (row["level_475"], row["meets_existing"]) == ("beyond_CP", False)
    assert row["floor_area_used_m2"] == 7 * 200
    assert row["height_used_m"] == 20.65
    assert not row["flags"] & {"storeys_from_height", "importance_assumed"}

    assert (other["basis"], other["measures"]) == ("estimate", None)
    assert other["risk"] == pytest.approx(5.07, abs=0.005)
    assert [(p["id"], p["key"]) for p in found.problems] == [
        ("gone", "survey.survey_unmatched"),
        (None, "survey.surveys_unmatched"),
    ]


def test_a_survey_that_states_a_milder_site_keeps_its_score_and_gains_no_lower_risk(tmp_path):
    mild = {"SDS": 0.5, "SD1": 0.3, "SMS": 0.7, "SM1": 0.4}
    rows = [building(id="harsh", site=C), building(id="mild", site=mild)]
    found = surveyed(tmp_path, rows, {"harsh": RC07, "mild": RC07})  # which states SDS = 0.7
    slope = math.log(475 / 30) / math.log(4.2)
    expected = [2500 / 475 * (0.263 / (0.4 * sds)) ** -slope for sds in (1.06, 0.7)]
    assert found["risk"] == pytest.approx(expected)
    assert found["score"] == [52.15, 52.15]


def test_an_undated_survey_outranks_a_recorded_score_unless_that_has_a_worse_grade(tmp_path):
    rows = [building(id="near", official_score=50), building(id="far", official_score=70)]
    found = surveyed(tmp_path, rows, {"near": RC07, "far": RC07})
    assert found["score"] == [52.15, 70]
    assert [(p["id"], p["value"]) for p in found.problems] == [("far", "70")]


def test_a_survey_that_does_not_fit_the_record_is_reported(tmp_path):
    rows = {
        "same": building("src", 7),
        "blank": building(height_m=9.0),
        "wood": building("wood", 7),
        "low": building("rc", 4),
        "hospital": building("rc", 7, use="essential"),
    }
    rows = [building(id="other")] + [row | {"id": name} for name, row in rows.items()]
    found = surveyed(tmp_path, rows, {row["id"]: RC07 for row in rows[1:]})
    assert [(p["id"], p["column"], p["value"]) for p in found.problems] == [
        ("wood", "structure", "rc"),
        ("low", "storeys", "7"),
        ("hospital", "importance", "1"),
    ]


def test_a_detailed_survey_outranks_a_score_and_leaves_it_standing(tmp_path):
    rows = [building(id="scored", official_score=20), building(id="unscored", use="school")]
    found = surveyed(tmp_path, rows, dict.fromkeys(("scored", "unscored"), detailed(0.1, 0.14)))
    assert (found["score"], found["grade"]) == ([20, None], ["no_concern", None])
    assert (found["basis"], found["detailed_result"]) == (["detailed"] * 2, ["fail"] * 2)
    assert (found["action"], found["risk_class"]) == (["retrofit"] * 2, ["very_high"] * 2)
    assert "would_not_stay_usable" in found["flags"][1]


def test_what_the_city_recorded_since_outranks_the_survey(tmp_path):
    rows = [
        building(id="waiting"),
        building(id="retrofitted", status="retrofitted", evaluated_on="2024"),
        building(id="passed", detailed_result="pass", evaluated_on="2024"),
    ]
    surveys = {"waiting": RC07, "retrofitted": RC07, "passed": detailed(0.1, 0.14)}
    surveys = {id: survey | {"evaluated_on": "2020"} for id, survey in surveys.items()}
    found = surveyed(tmp_path, rows, surveys)
    assert found["action"] == ["detailed_evaluation", "none", "none"]
    assert found["meets_existing"] == [False, True, True]
    assert [measures is None for measures in found["measures"]] == [False, True, True]
    assert found.problems == []


def test_the_scenario_and_the_validation_use_the_survey(tmp_path):
    place = {"lon": 120.1, "lat": 23.0}
    rows = [building("wood", 1, 2015, id=str(n), **place) for n in range(10)]
    rows.append(building("rc", 7, 1990, id="twin", **place))
    found = surveyed(tmp_path, rows, {str(n): RC07 for n in range(10)}, fault=Meridian())
    # It has its twin's curves, moved by the capacity that the survey found.
    first, twin = found.rows[0], found.rows[-1]
    moved = NormalDist().inv_cdf(first["p_severe"]) - NormalDist().inv_cdf(twin["p_severe"])
    weaker = twin["capacity_ratio"] / first["capacity_ratio"]
    assert moved * 0.71 == pytest.approx(math.log(weaker), abs=0.01)
    assert list(found.findings["validation"]["by_structure"]) == ["wood"]


def test_surveys_that_match_nothing_change_nothing(tmp_path):
    found = surveyed(tmp_path, [building(id="other")], {"gone": RC07})
    assert found["risk"] == screen(tmp_path, [building()])["risk"]


def test_a_surveys_era_settles_the_doubt_left_by_a_completion_year(tmp_path):
    modern = RC07 | {"building": RC07["building"] | {"era": "post1997"}}
    rows = [building("rc", 7, year_built=2002, id=name) for name in ("old", "modern", "unseen")]
    found = surveyed(tmp_path, rows, {"old": RC07, "modern": modern})
    known = keys.unpack(keys.from_column(pa.array(found["estimate_key"])))
    # The form's last era does not say on which side of 1999 the design lies.
    assert known.older_samples.tolist() == [[0, 0, 256, 256], [0, 0, 0, 160], [0, 0, 24, 160]]
