"""Wrong and missing values in JSON and YAML. Workbooks have their own tests."""

import json
import math
import random

import pytest
import yaml

from seisgis.errors import SeisgisError, message
from tests.evaluate.survey.samples import KINDS, changed, concrete_case, evaluate, example, examples

COLUMN, STEEL_COLUMN = "directions.x.columns.0.", "directions.y.columns.0."
CURVE = "detailed.directions.x.curve."


def faults(survey):
    with pytest.raises(SeisgisError) as raised:
        evaluate(survey)
    assert message(raised.value, "zh-TW") != str(raised.value)
    return [line.removeprefix("  - ") for line in str(raised.value).splitlines()[1:]]


@pytest.mark.parametrize(
    ("kind", "path", "value", "hint"),
    [
        ("rc", COLUMN + "depth_cm", 0.35, "If it is in m, enter 35 cm"),
        ("rc", COLUMN + "clear_height_cm", 3, "If it is in m, enter 300 cm"),
        ("rc", COLUMN + "clear_height_cm", 3000, "If it is in mm, enter 300 cm"),
        ("rc", COLUMN + "tie_spacing_cm", 200, "If it is in mm, enter 20 cm"),
        ("rc", COLUMN + "main_steel_cm2", 1.8, "0.1 % of the section"),
        ("rc", COLUMN + "Vm_kgf", 63.5, "If it is in tf, enter 63,500 kgf"),
        ("rc", COLUMN + "Vm_kgf", 300, "If it is in tf, enter 300,000"),
        ("rc", COLUMN + "depth_cm", "0.35 m", "must be given in cm"),
        ("rc", COLUMN + "depth_cm", "35,5", "not a number"),
        ("rc", COLUMN + "count", 2.5, "whole number"),
        ("rc", COLUMN + "count", True, "not a number"),
        ("rc", COLUMN + "count", math.nan, "not a number"),
        ("rc", "materials_kgf_cm2.fc", 21, "If it is in MPa, enter 214.1 kgf/cm²"),
        ("rc", "materials_kgf_cm2.fc", 3000, "If it is in psi, enter 210.9 kgf/cm²"),
        ("rc", "materials_kgf_cm2.fy", 420, "If it is in MPa, enter 4,283 kgf/cm²"),
        ("rc", "materials_kgf_cm2.fyv", None, "members need"),
        ("rc", "loads.0.dead_tf_m2", 1200, "If it is in kgf/m², enter 1.2 tf/m²"),
        ("rc", "loads.0.live_tf_m2", 2, "If it is in kN/m², enter 0.204 tf/m²"),
        ("rc", "loads", None, "at least one row"),
        ("rc", "building.height_m", 1600, "If it is in cm, enter 16 m"),
        ("rc", "building.height_m", 3.2, "does not fit 5 storeys"),
        ("rc", "building.importance", 1.1, "not one of: 1, 1.25, 1.5"),
        ("rc", "building.structure", "src", "not one of"),
        ("rc", "building.era", None, "a value is needed"),
        ("rc", "qualitative.bays", None, "a value is needed"),
        ("rc", "qualitative.plan_symmetry", "bad", "不良 (poor)"),
        ("rc", "qualitative", [1], "must be a block"),
        ("rc", "extra_points.tilts", 1, "Did you mean `tilt`"),
        ("rc", "directions.y.rc_walls.0.steel_ratio", 0.25, "If it is in %, enter 0.0025"),
        ("rc", "directions.y.rc_walls.0.length_cm", 3, "If it is in m, enter 300 cm"),
        ("rc", "site.SMS", 0.5, "swapped"),
        ("rc", "site.taipei_basin", None, "Taipei basin"),
        ("rc", "format_version", 3, "Update seisgis"),
        ("confined_brick", "directions.x.column_total_kgf", 40, "If it is in tf, enter 40,000 kgf"),
        ("confined_brick", "directions.x.column_total_kgf", 400, "If it is in tf"),
        ("steel", STEEL_COLUMN + "width_cm", 400, "If it is in mm, enter 40 cm"),
        ("steel", "directions.y.braces.0.axial_force_tf", 1e5, "If it is in kgf, enter 100 tf"),
        ("steel", "directions.x.siding_total_kgf", 5000, "only light steel counts siding"),
        ("light_steel", STEEL_COLUMN + "web_cm", 6.5, "If it is in mm"),
        ("brick", "floors.upper_floor_area_m2", None, "a value is needed"),
        ("brick", "directions.x.brick_walls.0.length_cm", 4.5, "If it is in m, enter 450 cm"),
        ("wood", "directions.x.wood_walls.1.length_m", 800, "lengths are in metres"),
        ("detailed", CURVE + "3.roof_m", 0.01, "must keep growing"),
        ("detailed", CURVE + "5.roof_m", 7, "in metres"),
        ("detailed", CURVE + "4.shear_tf", 24_000, "both in tf"),
        ("detailed", CURVE + "0.shear_tf", 5, "starts with no base shear"),
        ("detailed", "detailed.floors.0.shape_x", None, "a value is needed"),
    ],
)
def test_one_wrong_value_gives_one_message_at_its_key(kind, path, value, hint):
    [found] = faults(example(kind, **{path: value}))
    steps = (f"[{int(step) + 1}]" if step.isdigit() else f".{step}" for step in path.split("."))
    assert found.startswith("".join(steps).lstrip(".") + ": ")
    assert hint in found


def test_the_printed_totals_typed_in_tf_are_caught():
    for name in ("rc07", "rc10", "rc11", "rc12"):
        for key, total in concrete_case(name)["directions"]["x"].items():
            if key.endswith("total_kgf") and total:
                [found] = faults(
                    changed(concrete_case(name), {f"directions.x.{key}": total / 1000})
                )
                assert "in tf" in found


def test_all_faults_come_in_one_go_even_those_across_values():
    changes = {"building.storeys": "five", "materials_kgf_cm2.fc": None, "qualitative.bays": None}
    changes |= {COLUMN + "count": 0, COLUMN + "width_cm": None, "site": None}
    assert {line.partition(":")[0] for line in faults(example("rc", **changes))} == {
        "building.storeys",
        "materials_kgf_cm2.fc",
        "qualitative.bays",
        "directions.x.columns[1].count",
        "directions.x.columns[1].width_cm",
        "site.SDS",
    }


def test_a_bad_survey_does_not_stop_or_change_the_others():
    batch = [
        *examples(),
        example("rc", id="bad", **{"building.storeys": 0}),
        "stray",
        concrete_case("rc07"),
    ]
    results = evaluate(batch)
    assert [each["place"] for each in results[7]["errors"]] == ["building.storeys"]
    assert (results[7]["score"], results[8]["score"], results[9]["score"]) == (None, None, 52.15)
    assert results[:7] == [evaluate(survey) for survey in examples()]


def test_surveys_of_one_kind_give_the_same_together_as_alone():
    rng = random.Random(1)
    batch = [concrete_case(name) for name in ("rc07", "rc10", "rc11", "rc12")]
    for number in range(12):
        changes = {
            "id": str(number),
            "site.SDS": rng.uniform(0.5, 0.8),
            "site.taipei_basin": number % 3 == 0,
        }
        batch.append(
            example(KINDS[number % 4], **changes, **{"building.importance": rng.choice([1, 1.5])})
        )
    for together, survey in zip(evaluate(batch), batch, strict=True):
        assert together["steps"] == pytest.approx(evaluate(survey)["steps"])


def test_two_surveys_with_one_id_are_both_held_back():
    results = evaluate([example("rc", id="A1"), example("wood", id="Ａ１"), example("brick")])
    assert ["errors" in result for result in results] == [True, True, False]


def paths(data, prefix=""):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from paths(value, f"{prefix}{key}.")


@pytest.mark.filterwarnings("error")
def test_any_slip_gives_a_result_or_a_message_and_never_a_crash():
    rng, batch = random.Random(2), []
    slips = [None, 0, -1, 0.001, 1, 3, 1e3, 1e300, "", "x", True, [], {}, [{}], [1]]
    for number in range(700):
        survey = rng.choice([*examples(), concrete_case("rc12")]) | {"id": number}
        batch.append(changed(survey, {rng.choice(list(paths(survey))): rng.choice(slips)}))
    results = json.loads(json.dumps(evaluate(batch), allow_nan=False))
    assert 100 < sum("errors" in result for result in results) < 650


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp950"])
@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_json_and_yaml_in_the_usual_encodings(tmp_path, suffix, encoding):
    survey = example("brick")
    text = (
        json.dumps(survey, ensure_ascii=False)
        if suffix == "json"
        else yaml.dump(survey, allow_unicode=True)
    )
    (tmp_path / f"s.{suffix}").write_text(text, encoding=encoding)
    assert evaluate(tmp_path / f"s.{suffix}") == evaluate(survey)


def test_yaml_keeps_ids_as_typed_and_follows_anchors(tmp_path):
    rest = example("confined_brick", id=None, directions=None)
    (tmp_path / "s.yml").write_text(
        yaml.dump(rest)
        + "id: 0012\nvariant: ~\ndirections:\n"
        + "  x: &x {period_coefficient: .05, column_total_kgf: 4e4, brick_wall_total_kgf: 30000}\n"
        + "  y: {<<: *x, brick_wall_total_kgf: 150000}\n",
        encoding="utf-8",
    )
    result = evaluate(tmp_path / "s.yml")
    assert (result["id"], result["score"], result["steps"]["y.brick_wall_total_kgf"]) == (
        "0012",
        57.8,
        150_000,
    )


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("s.json", '{"building": {}\n"site"}', "not valid JSON at line 2"),
        ("s.json", '{"loads": [], "loads": []}', "`loads` twice"),
        ("s.json", "[]", "holds no survey"),
        pytest.param("s.json", "[" * 100_000, "is not a survey", id="nested too deep"),
        ("s.yaml", "building:\n\tstoreys: 3", "not valid YAML at line 2"),
        ("s.yaml", "site: {}\nsite: {}", "`site` twice"),
        ("s.txt", "just words", "is not a survey"),
        ("s.csv", "id,score\n1,2", "is not a survey"),
    ],
)
def test_unreadable_files(tmp_path, name, text, hint):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(SeisgisError, match=hint):
        evaluate(tmp_path / name)


def test_a_comma_that_splits_a_number_between_braces_is_named():
    loads = yaml.safe_load("[{dead_tf_m2: 1.2, live_tf_m2: 0.2, area_m2: 12,500}]")
    [found] = faults(example("rc", loads=loads))
    assert "ends a number at a comma" in found
