"""A result that lacks an input, or rests on doubtful ones, says so."""

import numpy as np
import pytest

from tests.evaluate.survey.samples import concrete_case, evaluate, example, notes, steps

X = "directions.x."


@pytest.mark.parametrize(
    ("kind", "changes", "code"),
    [
        ("rc", {"loads.0.area_m2": 200}, "floor_area_small"),  # one floor of five
        ("steel", {"loads.0.area_m2": 400}, "floor_area_small"),
        ("rc", {X + "columns.0.count": 20}, "columns_differ"),
        ("steel", {X + "columns": None}, "no_columns"),
        ("confined_brick", {X + "column_total_kgf": None}, "no_columns"),
        ("confined_brick", {"site.taipei_basin": False}, "basin_and_corner"),
        ("wood", {"site.taipei_basin": True}, "basin_and_corner"),
        ("rc", {"building.era": "post1997"}, "built_before_era"),
        ("rc", {"directions.y.rc_walls.0.shear_wall": True}, "period_of_bare_frame"),
        ("steel", {X + "period_coefficient": 0.085}, "period_of_bare_frame"),
        ("steel", {"qualitative.bracing": "none"}, "braces_answered_none"),
        ("brick", {X + "brick_walls.0.thickness_cm": 24}, "thinner_than_answered"),
        ("brick", {"building.height_m": 7.5}, "taller_than_answered"),
        ("brick", {"building.storeys": 1, "floors.upper_floor_area_m2": 0}, "taller_than_answered"),
        ("rc", {"detailed.directions.x.capacity_475_g": 0.3}, "only_475_stated"),
    ],
)
def test_values_that_sit_badly_together(kind, changes, code):
    assert code in notes(example(kind, **changes))
    assert code not in notes(example(kind))


def with_storeys(first, **every):
    levels = [{"level": f"{n}F", "elevation_cm": 320 * (n - 1), **every} for n in range(2, 7)]
    levels[0] |= first
    return example("rc", storeys=levels)


@pytest.mark.parametrize(
    ("first", "every", "code"),
    [
        ({"stiffness_x_kgf_cm": None}, {"stiffness_x_kgf_cm": 1e5}, "softness_unchecked"),
        ({}, {"strength_x_kgf": 3e5}, "weakness_unchecked"),
        ({}, {"drift_ratio_x": 0.01, "shear_x_kgf": 1e5}, "stability_unchecked"),
        (
            {},
            {"drift_ratio_x": 0.05, "shear_x_kgf": 1e5, "weight_kgf": 24e4},
            "no_deflection_amplification",
        ),
    ],
)
def test_a_check_that_lacks_a_value_does_not_look_passed(first, every, code):
    assert code in notes(with_storeys(first, **every))
    assert code not in notes(concrete_case("rc07"))


def test_one_stated_stiffness_does_not_hide_the_soft_storey_of_a_model():
    first = {"stiffness_x_kgf_cm": 5e4, "drift_ratio_x": 0.004}
    survey = with_storeys(first, drift_ratio_x=0.002, shear_x_kgf=1e5)
    assert steps(survey)["stiffness_ratio_x.2F"] == pytest.approx(0.5)
    assert "extremely_soft_storey" in notes(survey)


def test_the_detailed_margin_is_that_of_the_worst_curve():
    def curve(case, yield_m, yield_tf, end_m):
        points = ((0, 0), (yield_m, yield_tf), (end_m, yield_tf))
        return [{"case": case, "roof_m": d, "shear_tf": v} for d, v in points]

    def found(*points):
        return steps(example("detailed", **{"detailed.directions.x.curve": list(points)}))

    # The strong, brittle curve lacks more tonnes; the weak one has the lesser margin.
    weak, strong = curve("a", 0.005, 70, 0.12), curve("b", 0.01, 400, 0.011)
    assert found(*weak)["detailed.margin"] < found(*strong)["detailed.margin"]
    assert found(*weak)["x.retrofit.added_tf"] < found(*strong)["x.retrofit.added_tf"]
    assert found(*weak, *strong)["detailed.margin"] == found(*weak)["detailed.margin"]


def test_numbers_from_numpy_are_numbers():
    survey = example("confined_brick", **{"building.storeys": np.int64(3)})
    assert evaluate(survey)["score"] == 57.8


def test_text_that_cannot_be_printed_is_replaced():
    assert evaluate(example("wood", id="a\x1b[2J\ud800"))["id"] == "a\ufffd[2J\ufffd"
