"""RC and confined brick, from members to verdict, with the methods and indicators beside them."""

from functools import cache

import pytest

from tests import cases
from tests.evaluate.survey.samples import changed, concrete_case, evaluate, example, notes, steps


@cache
def case_steps(name):
    """The steps under the names of the checks, some of which derive a value that is stated."""
    found = steps(concrete_case(name))
    survey = concrete_case(name)
    for column in survey["directions"]["x"]["columns"]:
        del column["Vm_kgf"]
    if "floor_area_each_m2" in survey["midrise"]:
        del survey["midrise"]["weight_tf"]
    derived = steps(survey)
    return (
        found
        | {
            key: value
            for key, value in derived.items()
            if key.endswith((".Vm_kgf", "midrise.W_tf"))
        }
        | {"x.column_total_kgf": found.get("x.column_sum_kgf")}
        | {"x.column_total_substitute_kgf": derived.get("x.column_sum_kgf")}
    )


@pytest.mark.parametrize(("name", "check"), cases.checks("rc07", "rc10", "rc11", "rc12"))
def test_printed_value(name, check):
    cases.assert_check(check, case_steps(name)[check["name"]])


def test_the_inputs_of_a_case_stand_as_a_survey_on_the_current_form():
    result = evaluate(cases.load("rc07")["inputs"])
    assert (result["score"], result["grade"]) == (52.15, "concern")
    assert result["steps"]["x.j1.R_star"] == pytest.approx(1.438, abs=0.0005)
    assert "band_2017" not in result["steps"]
    assert "substitute_formula" not in result["flags"]


def test_confined_brick_scales_six_items_in_both_variants():
    # From a separate implementation: no source prints a confined brick case.
    found = steps(example("confined_brick"))
    assert found["x.j2.Vu_kgf"] == pytest.approx(58_515.25)
    assert (found["Ac1_g"], found["Ac2_g"]) == pytest.approx((0.1476, 0.1845), abs=0.00005)
    assert (found["item.14"], found["item.15"], found["R"]) == (15.0, 17.4, 57.8)
    assert "item.1" not in found
    in_2017 = {"variant": 2017, "directions.x.R": 3.08, "directions.y.R": 3.08}
    assert steps(example("confined_brick", **in_2017))["R"] == 56.6


def test_walls_and_short_columns_by_hand():
    found = steps(example("rc"))
    assert found["y.rc_wall_total_kgf"] == pytest.approx((0.53 * 210**0.5 + 7) * 15 * 300 * 2)
    assert found["y.brick_wall_total_kgf"] == pytest.approx(3.79 * 24 * 500 * 6)
    assert found["x.brick_wall_total_kgf"] == pytest.approx(2.978 * 24 * 380 * 2)  # none from above
    assert found["x.rc_wall_total_kgf"] == found["x.column.C3.Vs_kgf"]
    # The columns, 28,900 cm², share W with the 9,000 cm² of wall that lie the other way.
    assert found["x.column.C1.N_kgf"] == pytest.approx(1_300_000 * 1750 / 37_900)
    loose = steps(example("rc", **{"directions.y.brick_walls.0.confinement": "none"}))
    assert loose["y.brick_wall.B3.unit_kgf_cm2"] == pytest.approx(1.98, abs=0.005)


def test_a_total_counts_before_its_members_and_frees_the_score_of_their_substitute():
    survey = example("rc", **{"directions.y.brick_wall_total_kgf": 50_000})
    assert steps(survey)["y.brick_wall_total_kgf"] == 50_000
    assert "(Y)" in notes(survey)["totals_differ"]
    assert "(X)" in notes(survey)["brick_walls"]


def test_a_column_that_cannot_carry_its_load_counts_for_nothing():
    survey = example("rc", **{"loads.0.area_m2": 20_000})
    assert steps(survey)["x.column_total_kgf"] == 0
    assert "X C1" in notes(survey)["column_overloaded"]


def test_a_soft_storey_without_r_and_a_skewed_column_are_noted():
    changes = {"directions.x.ductility_reduction_r": None, "directions.y.columns.1.skewed": True}
    survey = example("rc", **changes)
    assert "(X)" in notes(survey)["r_not_given"]
    assert "(Y C2)" in notes(survey)["skewed_columns"]
    assert "outside_method_range" in evaluate(survey)["flags"]


def test_cores_lower_the_concrete_strength():
    survey = example("rc", **{"materials_kgf_cm2.cores": "289 103、143, 173"})
    assert steps(survey)["fc_kgf_cm2"] == pytest.approx(137.33, abs=0.005)
    assert steps(survey)["x.column.C1.Vs_kgf"] < steps(example("rc"))["x.column.C1.Vs_kgf"]


def street_house(storeys=3):
    column = example("rc")["directions"]["x"]["columns"][0] | {"width_cm": 30, "depth_cm": 40}
    direction = {
        "period_coefficient": 0.07,
        "columns": [column | {"count": 9}, column | {"count": 1, "clear_height_cm": 80}],
        "brick_walls": [
            {"thickness_cm": 20, "length_cm": 200, "confinement": "three_sides"},
            {"thickness_cm": 20, "length_cm": 300, "confinement": "four_sides"},
        ],
    }
    changes = {
        "building.storeys": storeys,
        "loads.0.area_m2": 300,
        "directions": {"x": direction, "y": direction},
        "street_house": {"year_built": 69, "corner_arcades": "是", "discontinuous_walls": "否"},
    }
    return example("rc", **changes)


def test_the_street_house_method():
    # From a separate implementation: the report prints no case.
    found = steps(street_house())
    assert found["street_house.x.CFR"] == pytest.approx(0.00538)
    assert found["street_house.x.Ap_g"] == pytest.approx(0.320)
    assert found["street_house.Is"] == pytest.approx(87.94, abs=0.005)
    assert not found["street_house.passes"]


def test_a_street_house_gains_nothing_above_four_storeys_and_is_out_of_range_above_six():
    assert steps(street_house(6))["street_house.Is"] == steps(street_house(4))["street_house.Is"]
    assert "street_house_capped" in notes(street_house(6))
    assert "street_house_range" in notes(street_house(7))


def test_the_midrise_strength_from_columns_matches_the_print_for_a_single_bay():
    survey = concrete_case("rc11")
    columns = [
        each | {"exterior_count": each["count"]} for each in survey["directions"]["x"]["columns"]
    ]
    changed(survey, {"directions.y.columns": columns, "midrise.Vbs_y_tf": None})
    assert steps(survey)["midrise.y.Vbs_tf"] == pytest.approx(607, abs=1)
    assert "midrise_range" not in notes(survey)
    assert "midrise_range" in notes(concrete_case("rc07"))


def test_the_column_check_responds_to_the_ten_storey_collapse():
    found = steps(concrete_case("rc10"))
    # C0 by hand: 50 × 50 cm, N/Ag = 91.3 kgf/cm², d = 43.04 cm, two #3 legs at 30 cm.
    shear_kgf = (0.53 * (1 + 91.3 / 140) * 210**0.5 * 50 + 1.42 * 2800 / 30) * 43.04
    assert found["x.column.C0.Vp_over_V0"] == pytest.approx(32_021.56 / shear_kgf, rel=0.002)
    modes = [value for key, value in found.items() if key.endswith("failure_mode")]
    assert modes.count("shear") > len(modes) / 2
    assert "flexure" not in modes


@pytest.mark.parametrize(
    ("hooks", "mode"), [("135", "flexure"), ("90", "flexure_shear"), (None, "flexure_shear")]
)
def test_flexure_needs_seismic_hooks(hooks, mode):
    survey = example("rc", **{"directions.x.columns.0.tie_spacing_cm": 10})
    survey["directions"]["x"]["columns"][0]["hooks"] = hooks
    assert steps(survey)["x.column.C1.failure_mode"] == mode


def with_storeys(**columns):
    rows = [
        dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)
    ]
    levels = [
        {"level": f"{n + 2}F", "elevation_cm": 320 * (n + 1)} | row for n, row in enumerate(rows)
    ]
    return example("rc", storeys=levels[::-1])


@pytest.mark.parametrize(
    ("stiffness", "finding"),
    [
        ([85, 100, 100, 100, 100], None),
        ([79, 100, 100, 100, 100], "soft_storey"),  # by the mean of three alone
        ([69, 100, 70, 70, 70], "soft_storey"),
        ([59, 100, 70, 70, 70], "extremely_soft_storey"),
    ],
)
def test_soft_storeys(stiffness, finding):
    found = notes(with_storeys(stiffness_y_kgf_cm=[1000 * each for each in stiffness]))
    assert {code for code in found if code.endswith("soft_storey")} == {finding} - {None}
    assert finding is None or "Y 2F" in found[finding]


def test_a_weak_storey_is_judged_against_its_design_shear_and_a_light_roof_is_no_irregularity():
    survey = with_storeys(
        strength_x_kgf=[300e3] * 5,
        shear_x_kgf=[130e3, 100e3, 90e3, 80e3, 70e3],
        weight_kgf=[240e3, 400e3, 240e3, 240e3, 100e3],
    )
    assert notes(survey)["weak_storey"].endswith(": X 2F.")
    assert notes(survey)["mass"].endswith(": 3F.")


def test_stability_needs_every_storey():
    survey = concrete_case("rc07")
    assert steps(survey)["theta_draft_x.2FL"] == pytest.approx(0.062, abs=0.0005)
    del survey["storeys"][0]
    assert "theta_x.2FL" not in steps(survey)
    assert "storeys_missing" in notes(survey)


def test_torsion_and_eccentricity_are_noted_and_never_change_the_score():
    edges = [
        {"id": name, "d_max_cm": ratio, "d_avg_cm": 1} for name, ratio in (("a", 1.3), ("b", 1.5))
    ]
    survey = concrete_case("rc12") | {"torsion": edges}
    found = notes(survey)
    assert [found[code][-6:].split()[-1] for code in ("torsion", "extreme_torsion")] == ["a.", "b."]
    assert found["eccentricity"].endswith(": x_2FL.")
    assert evaluate(survey)["score"] == 78.66
