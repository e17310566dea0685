"""Brick and wood."""

import math
from functools import cache
from statistics import fmean

import pytest

from seisgis.methods import bearing_walls
from seisgis.methods.concrete_members import unconfined_brick_kgf_cm2
from tests import cases
from tests.evaluate.survey.samples import GRADES, building, evaluate, example, notes, steps


def dormitory():
    inputs = cases.load("brick_dormitory")["inputs"]
    answers = {
        key: next(answer for answer, factor in table.items() if factor == q)
        for (key, table), q in zip(bearing_walls.BRICK_FACTORS.items(), inputs["q"], strict=True)
    }

    def walls(axis):
        return [
            {"thickness_cm": w["t_cm"], "length_cm": w[f"length_{axis}_cm"]}
            for w in inputs["walls"]
        ]

    return {
        "building": building(inputs, "brick"),
        "site": inputs["site"] | {"SMS": 1.0},  # not printed, and no check depends on it
        "floors": {
            "upper_floor_area_m2": sum(inputs["upper_floor_areas_m2"]),
            "roof_area_m2": inputs["roof_area_m2"],
            "roof": "timber",
        },
        "qualitative": answers,
        "piers": [
            {"width_cm": c["b_cm"], "depth_cm": c["d_cm"], "count": c["n"]}
            for c in inputs["columns"]
        ],
        "directions": {axis: {"brick_walls": walls(axis)} for axis in "xy"},
    }


def under_case_names(survey):
    result = evaluate(survey)
    names = {"tau": "tau_kgf_cm2", "T": "T_s", "T0D": "site.T0D", "SaD_Fu_m": "demand"}
    names |= {"column_area_cm2": "pier_area_cm2", "column_strength_kgf": "pier_total_kgf"}
    names |= {"A_LS": "Ac1_g", "A_CP": "Ac2_g", "W_kgf_in_running_text": "W_kgf"}
    for a in "xy":
        names |= {
            f"wall_area_{a}_cm2": f"{a}.wall_area_cm2",
            f"wall_strength_{a}_kgf": f"{a}.wall_total_kgf",
        }
        names |= {f"E_{a}": f"{a}.E", f"index_{a}": f"{a}.index", f"V_{a}_kgf": f"{a}.V_kgf"}
    found = result["steps"]
    return (
        found
        | {key: found.get(step) for key, step in names.items()}
        | {"grade": GRADES[result["grade"]]}
    )


@cache
def dormitory_results():
    return under_case_names(dormitory())


@pytest.mark.parametrize(("name", "check"), cases.checks("brick_dormitory"))
def test_printed_value(name, check):
    cases.assert_check(check, dormitory_results()[check["name"]])


def test_recomputed_values():
    cases.assert_recomputed("brick_dormitory", dormitory_results())
    cases.assert_recomputed("wood_synthetic_house", under_case_names(example("wood")))


def calibration():
    """How the source derives the constants that the product adopts."""
    inputs = cases.load("brick_calibration")["inputs"]
    half_wall, unloaded = fmean(inputs["half_wall_weights_kgf_m2"]), unconfined_brick_kgf_cm2(100)
    slope = math.cos(math.radians(inputs["adopted_pitch_deg"]))
    tiles = {name: weight / slope for name, weight in inputs["tiles_kgf_m2"].items()}
    beneath = half_wall + inputs["truss_kgf_m2"] + inputs["ceiling_kgf_m2"]
    return {
        "tau_one_storey": fmean(inputs["tau_one_storey_kgf_cm2"]),
        "tau_unloaded": unloaded,
        "tau_step": bearing_walls.brick_strength_kgf_cm2(1) - unloaded,
        "floor_weight": fmean(inputs["floor_weights_kgf_m2"]),
        "half_wall_weight": half_wall,
        "roof_pitch_mean_deg": fmean(inputs["roof_pitches_deg"]),
        **{f"tile_plan_{name}": weight for name, weight in tiles.items()},
        **{f"roof_{name}": weight + beneath for name, weight in tiles.items()},
    }


@pytest.mark.parametrize(("name", "check"), cases.checks("brick_calibration"))
def test_printed_calibration(name, check):
    cases.assert_check(check, calibration()[check["name"]])


def test_the_constants_are_the_calibrated_values_rounded():
    derived, tau = calibration(), bearing_walls.brick_strength_kgf_cm2
    cases.assert_recomputed("brick_calibration", derived)
    assert tau(1) == round(derived["tau_one_storey"], 2)
    assert tau(2) - tau(1) == pytest.approx(derived["tau_step"], abs=0.005)
    assert round(derived["floor_weight"], -1) == bearing_walls.BRICK_FLOOR_KGF_M2
    assert round(derived["roof_clay"], -2) == bearing_walls.BRICK_ROOF_KGF_M2["timber"]


def test_a_damaged_truss_counts_although_the_form_prints_a_product_of_five():
    assert (
        steps(example("brick", **{"qualitative.roof_truss_sound": False}))["Q"] == 0.5 * 0.95 * 0.8
    )


@pytest.mark.parametrize(
    "changes", [{"qualitative.heritage": True}, {"building.storeys": 4, "building.height_m": 12}]
)
def test_buildings_that_the_brick_form_does_not_cover_are_flagged(changes):
    assert evaluate(example("brick", **changes))["flags"] == ["outside_method_range"]


def test_an_answer_that_contradicts_the_height_is_noted():
    assert "taller_than_answered" in notes(example("brick", **{"building.height_m": 7.5}))


@pytest.mark.parametrize(("thickness", "strength"), [(4.9, 170), (5, 220), (7, 350), (9, 390)])
def test_bamboo_walls_by_thickness(thickness, strength):
    assert bearing_walls.bamboo_wall_kgf_m(thickness) == strength
