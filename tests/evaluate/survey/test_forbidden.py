"""Findings that rule out "no action", and the date that a run weighs a survey by."""

import json
from datetime import date, datetime
from pathlib import Path

import pyarrow as pa
import pytest

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.results import read_surveys, survey_results
from seisgis.evaluate.survey.workbook.writer import write_surveys
from seisgis.schema import flags
from tests.evaluate.survey.samples import changed, evaluate, example, notes

SOFT = Path(__file__).with_name("soft-surveys.json")
SITE = {"basin_zone": None, "SDS": 0.7, "SD1": 0.52, "SMS": 0.9, "SM1": 0.55}
STIFF = {"storeys.0.stiffness_x_kgf_cm": 1e6}
STRONG = {"storeys.0.strength_x_kgf": 1.4e6}


def softie(*, detailed=False, **changes):
    return changed(json.loads(SOFT.read_text(encoding="utf-8"))[detailed], changes)


def in_a_run(path):
    read = read_surveys(path, "en")
    sites = pa.Table.from_pylist([SITE | {"id": id} for id in read.ids])
    return survey_results(read, sites)[0].to_pylist()


def test_a_forbidden_storey_keeps_its_grade_and_reaches_the_run():
    rows = in_a_run(SOFT)
    assert [row["score"] for row in rows] == [26.25] * 2
    assert [each["grade"] for each in evaluate(SOFT)] == ["no_concern"] * 2
    assert [row["detailed_result"] for row in rows] == [None, None]
    for row in rows:
        assert flags.names(row["flag_bits"]) == ["weak_storey", "forbidden_storey"]
        assert "brace_soft_storey" in row["measures"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (STIFF | STRONG, set()),
        (STRONG | {"storeys.0.stiffness_x_kgf_cm": 750_000}, set()),  # soft, but not extremely
        (STIFF | STRONG | {"storeys.4.strength_x_kgf": 1.3e6}, {"weak_storey"}),  # 5.06/7.54
        (STRONG, {"extremely_soft_storey"}),
        (STIFF, {"weak_storey", "extremely_weak_storey"}),
        (STIFF | {"storeys.0.strength_x_kgf": 0.7 * 1.4e6 * 28 / 27}, {"weak_storey"}),
        (
            STIFF | STRONG | {"torsion": [{"id": "2F", "d_max_cm": 1.5, "d_avg_cm": 1}]},
            {"extreme_torsion"},
        ),
        (
            STIFF | STRONG | {"midrise": {"Vbs_x_tf": 100, "Vbs_y_tf": 2000}},
            {"grossly_short_of_strength"},
        ),
        (
            STIFF
            | STRONG
            | {"Cd": 4, "storeys.0.drift_ratio_x": 0.09}  # θ = 2,800·0.09/400/4 = 0.158
            | {f"storeys.{at}.weight_kgf": 400_000 for at in range(7)},
            {"unstable"},
        ),
    ],
)
def test_each_finding_sets_the_flag(changes, expected):
    findings = {"extremely_soft_storey", "weak_storey", "extremely_weak_storey"}
    findings |= {"extreme_torsion", "grossly_short_of_strength", "unstable"}
    assert findings & set(notes(softie(**changes))) == expected
    assert ("forbidden_storey" in evaluate(softie(**changes))["flags"]) == bool(expected)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "not_confirmed"),
        ({"detailed.no_extreme_irregularity": True}, "pass"),
        ({"detailed.no_extreme_irregularity": False}, "fail"),
        ({"detailed.directions.x.capacity_475_g": 0.2}, "fail"),
        (STIFF | STRONG, "pass"),
    ],
)
def test_a_stated_capacity_beside_an_extreme_storey_needs_an_answer(changes, verdict):
    assert evaluate(softie(detailed=True, **changes))["steps"]["detailed.verdict"] == verdict


@pytest.mark.parametrize(
    ("typed", "iso"),
    [
        *((each, "2024-04-05") for each in ("113/4/5", "民國１１３年４月５日", 1130405, 45387.0)),
        *((each, "2024-04-05") for each in (date(2024, 4, 5), datetime(2024, 4, 5, 9))),
        ("113年4月", "2024-04"),
        (2024, "2024"),
        ("不詳", None),
    ],
)
def test_dates_are_read_as_people_type_them(typed, iso):
    assert evaluate(example("wood", evaluated_on=typed))["evaluated_on"] == iso


@pytest.mark.parametrize(("typed", "why"), [("4/5/24", "clear date"), ("2999", "future")])
def test_a_doubtful_date_is_a_fault(typed, why):
    with pytest.raises(SeisgisError, match=f"evaluated_on: .*{why}"):
        evaluate(example("wood", evaluated_on=typed))


def test_the_date_reaches_the_run_from_yaml_and_a_workbook(tmp_path):
    survey = example("detailed", id="A")
    lines = [f"{key}: {json.dumps(value)}" for key, value in survey.items()]
    (tmp_path / "s.yaml").write_text("\n".join([*lines, "evaluated_on: 2024-04-05"]), "utf-8")
    write_surveys(tmp_path / "s.xlsx", [survey | {"evaluated_on": date(2024, 4, 5)}], "en")
    for name in ("s.yaml", "s.xlsx"):
        assert [row["evaluated_on"] for row in in_a_run(tmp_path / name)] == ["2024-04-05"]
