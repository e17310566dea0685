"""What surveys hand to a run."""

import json
from dataclasses import replace

import pyarrow as pa
import pytest

from seisgis.evaluate.survey.results import SCHEMA, read_surveys, survey_results
from seisgis.schema import flags, problems
from seisgis.schema.heirs import Kinship
from tests.evaluate.survey.samples import example

BASIN = {"basin_zone": 2, "SDS": 0.6, "SD1": 0.78, "SMS": 0.8, "SM1": 1.04, "liquefaction": None}


@pytest.fixture
def run(tmp_path):
    def results_of(surveys, buildings):
        (tmp_path / "s.json").write_text(json.dumps(surveys), encoding="utf-8")
        read = read_surveys(tmp_path / "s.json", "en")
        sites = pa.Table.from_pylist([BASIN | each for each in buildings if each["id"] in read.ids])
        table, found = survey_results(read, sites)
        assert table.schema == SCHEMA
        worded = problems.worded(problems.combine([read.problems, found]), "en")
        return {row["id"]: row for row in table.to_pylist()}, worded.to_pylist()

    return results_of


def test_a_survey_takes_the_site_of_its_building(run):
    surveys = [example("confined_brick", id="Ａ1", site=None), example("detailed", id=7, site=None)]
    rows, found = run(surveys, [{"id": "A1"}, {"id": "7", "liquefaction": "medium"}])
    house, school = rows["A1"], rows["7"]
    assert (house["score"], house["basis"]) == (57.8, "survey")
    assert (house["A_LS_g"], house["A_CP_g"]) == pytest.approx((0.1476, 0.1845), abs=0.00005)
    assert house["add_strength_x_tf"] == pytest.approx(58.515 * (0.32 / 0.1845 - 1), rel=0.001)
    assert (house["add_strength_y_tf"], flags.names(house["flag_bits"])) == (0, ["weak_storey"])
    assert (school["score"], school["basis"], school["detailed_result"]) == (
        None,
        "detailed",
        "fail",
    )
    assert school["measures"].endswith(";improve_ground")
    assert found == []


def test_no_survey_goes_unreported(run):
    surveys = [
        example("brick", id="elsewhere"),
        example("wood", id="bad", **{"building.storeys": None, "building.height_m": 360_000}),
        example("wood", id=None),
        example("wood", id="own site"),
    ]
    rows, found = run(surveys, [{"id": "bad"}, {"id": "own site"}])
    assert [(each["row"], each["code"]) for each in found] == [
        (1, "survey_unmatched"),
        (2, "bad_survey"),
        (2, "bad_survey"),
        (3, "bad_survey"),
        (4, "survey_site_differs"),
        (None, "surveys_left_out"),
        (None, "surveys_unmatched"),
    ]
    assert found[2]["problem"].endswith("building.storeys: a value is needed.")
    assert {id: row["SDS"] for id, row in rows.items()} == {"own site": 0.8}


def test_no_survey_matches(run):
    assert run([example("wood")], [])[0] == {}


def test_half_a_pass_is_reported_and_changes_nothing(run):
    only_x = {"directions": {"x": {"capacity_475_g": 0.5}}}
    surveys = [
        example("confined_brick", id="plain", site=None),
        example("confined_brick", id="both", site=None, detailed=only_x),
        example("detailed", id="alone", site=None, detailed=only_x),
    ]
    rows, found = run(surveys, [{"id": survey["id"]} for survey in surveys])
    assert rows == {"plain": rows["plain"], "both": rows["plain"] | {"id": "both", "row": 2}}
    assert [each["code"] for each in found] == ["detailed_not_confirmed"] * 2


def test_doubts_about_a_survey_that_is_used_reach_the_problems(run):
    survey = example("rc", id="A", site={"site_class": 3}, **{"loads.0.area_m2": 200})
    rows, found = run([survey], [{"id": "A"}])
    assert list(rows) == ["A"]
    assert "survey_queried" in flags.names(rows["A"]["flag_bits"])
    assert {each["code"] for each in found if each["row"]} == {
        "survey_ground_unused",
        "survey_queried",
    }
    assert [each["code"] for each in found if each["row"] is None] == ["surveys_queried"]


@pytest.mark.parametrize(
    ("weak_on", "sound_on", "counts"),
    [
        ("2023-12-31", "2024", "sound"),
        ("2024-04", "2024-05-01", "sound"),
        ("2024", "2023-05-01", "weak"),
        ("2024", "2024-05-01", "weak"),
        ("2024-05", "2024-05-01", "weak"),
        ("2024-05-01", "2024", "weak"),
        ("", "2024", "weak"),
        ("2024", "", "weak"),
    ],
)
def test_of_two_surveys_the_later_counts_and_else_the_worse(tmp_path, weak_on, sound_on, counts):
    strong = {"period_coefficient": 0.05, "column_total_kgf": 400_000}
    sound = {"evaluated_on": sound_on, "directions": {"x": strong, "y": strong}}
    weak = example("confined_brick", evaluated_on=weak_on)
    row = of_one_building(tmp_path, weak, example("confined_brick", **sound))
    assert row["row"] == {"weak": 1, "sound": 2}[counts]


@pytest.mark.parametrize("day", ["", "2024"])
def test_a_fail_is_worse_than_a_score_that_only_asks_for_a_detailed_evaluation(tmp_path, day):
    failed, scored = (example(kind, evaluated_on=day) for kind in ("detailed", "confined_brick"))
    assert of_one_building(tmp_path, failed, scored)["detailed_result"] == "fail"


def of_one_building(folder, under_former_id, under_own_id):
    surveys = [
        under_former_id | {"id": "former", "site": {}},
        under_own_id | {"id": "A", "site": {}},
    ]
    (folder / "s.json").write_text(json.dumps(surveys), encoding="utf-8")
    read = replace(read_surveys(folder / "s.json", "en"), heirs_of={0: {"A": Kinship.PROVEN}})
    [row] = survey_results(read, pa.Table.from_pylist([BASIN | {"id": "A"}]))[0].to_pylist()
    return row
