"""Detailed evaluations, and the size and kind of a retrofit."""

from functools import cache

import numpy as np
import pytest

from seisgis.methods import base_shear, concrete_members, performance, pushover, retrofit
from seisgis.methods.capacity import Site
from tests import cases
from tests.evaluate.survey.samples import (
    changed,
    concrete_case,
    evaluate,
    example,
    notes,
    pushover_case,
    steps,
)

FRAME, SCHOOL = "detailed_synthetic_frame", "detailed_synthetic_school"
CONFIRMED = {
    f"detailed.{key}": True
    for key in ("members_within_level", "no_storey_mechanism", "no_extreme_irregularity")
}


def stated(x, y=None, importance=1.25):
    """A building in the basin with only the engineer's capacities, for 475 and 2,500 years."""
    keys = ("capacity_475_g", "capacity_2500_g")
    directions = {
        "x": dict(zip(keys, x, strict=False)),
        "y": dict(zip(keys, x if y is None else y, strict=False)),
    }
    return example(
        "detailed", detailed={"directions": directions}, **{"building.importance": importance}
    )


def design_steps(site, *, height_m, importance, model_s, **design):
    survey = stated([0.3], importance=importance) | {"site": site}
    changes = {"building.height_m": height_m, "building.storeys": 7, "detailed.design": design}
    changes |= {"detailed.floors": [{"height_m": height_m, "weight_tf": 1000}]}
    found = steps(changed(survey, changes | {"detailed.directions.x.model_period_s": model_s}))
    return {
        key.removeprefix("x.design."): value for key, value in found.items() if "x.design." in key
    }


def base_shear_results():
    inputs, found = cases.load("detailed_base_shear")["inputs"], {}
    for run in inputs["runs"]:
        design = {"R": run["R"], "alpha_y": run["alpha_y"], "period_coefficient": run["Ct"]}
        each = design_steps(
            inputs["site"], height_m=run["height_m"], importance=1, model_s=run["T_model"], **design
        )
        each["Ft_tf"] *= run["V_tf"] / each["V_tf"]  # the weights are not printed
        found |= {f"{run['id']}.{key}": value for key, value in each.items()}
    return found


def floor_force_results():
    found = {}
    for run in cases.load("detailed_floor_forces")["inputs"]["runs"]:
        floors = np.array([run["floor_weights_tf"], run["floor_heights_m"]])
        forces = base_shear.floor_forces(run["V_tf"], run["Ft_tf"], *floors)
        found |= {f"{run['id']}.F{number}": force for number, force in enumerate(forces, 1)}
    return found


def survey_results():
    inputs = cases.load("detailed_survey")["inputs"]
    found = {"SRA_14pct": pushover.damping_factors(0.14)[0]}
    for floor, cores in inputs["cores"].items():
        found[f"fc_{floor}"] = concrete_members.strength_from_cores_kgf_cm2(
            np.array(cores), inputs["design_fc"]
        )
    for name, capacities in inputs["reported_capacity_g"].items():
        each = steps(stated(capacities))
        found |= {
            f"{name}.passes_{years}": each[f"x.detailed_ratio_{years}"] >= 1
            for years in (475, 2500)
        }
    return found


PRINTED = {
    "detailed_base_shear": cache(base_shear_results),
    "detailed_floor_forces": cache(floor_force_results),
    "detailed_survey": cache(survey_results),
}


@pytest.mark.parametrize(("name", "check"), cases.checks(*PRINTED))
def test_printed_value(name, check):
    cases.assert_check(check, PRINTED[name]()[check["name"]])


@pytest.mark.parametrize("name", [FRAME, SCHOOL])
def test_invented_curves(name):
    found = {
        key.removeprefix("x.curve.1."): value for key, value in steps(pushover_case(name)).items()
    }
    if name == SCHOOL:  # its frequent earthquake, an elastic one, takes 2.33 for our 3.5/1.5
        found |= {key: found[key] * 3.5 / 1.5 / 2.33 for key in found if key.endswith("frequent_m")}
    cases.assert_recomputed(name, found)


def test_a_demand_beyond_the_curve_has_no_point_and_a_worse_cross_check_is_noted():
    found = steps(pushover_case(SCHOOL))
    assert "x.curve.1.roof_damped_2500_m" not in found
    assert found["x.curve.1.level_damped_2500"] == "beyond_CP"
    assert {"cross_check_worse", "drift_from_shape"} <= set(notes(pushover_case(SCHOOL)))


def test_invented_building_without_a_curve():
    name = "detailed_synthetic_no_curve"
    inputs = cases.load(name)["inputs"]
    site, group = inputs["site"], performance.USE_GROUPS.index(inputs["use_group"])
    earthquakes = retrofit.three_earthquakes(
        Site(site["SDS"], site["SD1"], site["SMS"], False), site["SM1"], group
    )
    design = {"R": inputs["R"], "alpha_y": inputs["alpha_y"], "period_coefficient": 0.07}
    found = design_steps(
        site, height_m=inputs["height_m"], importance=1.25, model_s=inputs["T"], **design
    )
    found = {f"design.{key}": value for key, value in found.items()}
    for key, objectives in (
        ("new", performance.NEW_OBJECTIVES),
        ("existing", performance.EXISTING_OBJECTIVES),
    ):
        shared = {
            "weight": inputs["W_tf"],
            "allowed": retrofit.allowed_ductility(objectives[group], inputs["R"], False),
        }
        found[f"Vreq_force_{key}_tf"] = retrofit.by_force(
            earthquakes, period_s=inputs["T"], **shared
        )
        found[f"Vreq_displacement_{key}_tf"], found[f"T_max_{key}"] = retrofit.by_displacement(
            earthquakes,
            height_m=inputs["height_m"],
            storeys=inputs["storeys"],
            drift_limits=pushover.DRIFT_LIMITS[objectives[group]],
            **shared,
        )
    cases.assert_recomputed(name, found)


def test_invented_storey_stiffness():
    name = "detailed_synthetic_stiffness"
    inputs = cases.load(name)["inputs"]
    [columns], [beams], coupled, bay = (
        inputs[key] for key in ("columns", "beams", "coupled_wall", "braced_bay")
    )
    braced = {"modulus_kgf_cm2": bay["E_kgf_cm2"], "bay_cm": bay["l_cm"]}
    braced |= {"column_area_cm2": bay["Ac_cm2"], "area_cm2": bay["Ad_cm2"]}
    elements = {
        "frame": {
            "element": "frame",
            "column_inertia_cm4": columns["n"] * columns["I_cm4"],
            "beam_inertia_over_span_cm3": beams["n"] * beams["I_cm4"] / beams["l_cm"],
        },
        "wall": {"element": "wall", "area_cm2": inputs["wall_area_cm2"]},
        "coupled_wall": {"element": "coupled_walls", "beam_inertia_cm4": coupled["I_cm4"]}
        | {"bay_cm": coupled["l_cm"], "clear_span_cm": coupled["b_cm"]},
        **{
            key: braced | {"element": kind}
            for key, kind in (("diagonal",) * 2, ("X", "x_brace"), ("K", "k_brace"))
        },
    }
    # A storey for each kind of bay.
    levels = [
        {"level": key, "elevation_cm": inputs["h_cm"] * at} for at, key in enumerate(elements, 1)
    ]
    rows = [
        {"level": key, "modulus_kgf_cm2": inputs["E_kgf_cm2"]} | each
        for key, each in elements.items()
    ]
    found = steps(example("rc", storeys=levels, **{"directions.x.stiffness": rows}))
    cases.assert_recomputed(
        name, {f"K_{key}_kgf_cm": found[f"stiffness_x.{key}"] for key in elements}
    )


def scaled(survey, factor, axes="xy"):
    for axis in axes:
        for point in survey["detailed"]["directions"][axis]["curve"]:
            point["shear_tf"] *= factor
    return survey


@pytest.mark.parametrize("seed", range(5))
def test_a_two_line_curve_raised_to_the_displacement_routes_strength_just_meets_its_objective(seed):
    dy, ductility, vy = np.random.default_rng(seed).uniform((0.01, 2, 100), (0.08, 5, 400))
    points = [{"roof_m": d, "shear_tf": v} for d, v in ((0, 0), (dy, vy), (dy * ductility, vy))]
    survey = changed(pushover_case(FRAME), {"detailed.directions.x.curve": points})
    before = steps(survey)
    assert (before["x.curve.1.Vy_tf"], before["x.curve.1.dy_m"]) == pytest.approx((vy, dy))
    after = steps(scaled(survey, before["x.curve.1.Vreq_displacement_existing_tf"] / vy))
    assert after["x.margin_existing"] == pytest.approx(1)


def test_the_worst_curve_governs_and_a_push_the_other_way_may_be_negative():
    survey = pushover_case(FRAME)
    curve = survey["detailed"]["directions"]["x"]["curve"]
    weaker = steps(scaled(pushover_case(FRAME), 0.5))
    curve += [
        {"case": "−"} | {key: -(0.5 if key == "shear_tf" else 1) * p[key] for key in p}
        for p in curve
    ]
    found = steps(survey)
    assert found["x.governing_curve"] == "−"
    for name in ("detailed.margin", "detailed.A_collapse_g", "x.retrofit.added_tf"):
        assert found[name] == pytest.approx(weaker[name])
    assert found["y.retrofit.added_tf"] == 0


@pytest.mark.parametrize(
    ("changes", "verdict", "result"),
    [
        (CONFIRMED, "pass", "pass"),
        ({}, "not_confirmed", None),
        (CONFIRMED | {"detailed.directions.y": None}, "not_confirmed", None),
        (CONFIRMED | {"detailed.no_storey_mechanism": False}, "fail", "fail"),
    ],
)
def test_a_sufficient_margin_passes_only_when_confirmed(changes, verdict, result):
    found = evaluate(changed(pushover_case(FRAME), changes))
    assert (found["steps"]["detailed.verdict"], found["detailed_result"]) == (verdict, result)
    assert (found["basis"], found["score"], found["grade"]) == ("detailed", None, None)
    assert found["steps"]["performance.meets_existing"] == (verdict != "fail")


def test_stated_capacities_meet_the_code_without_i_unless_a_target_is_given():
    survey = stated([0.2783, 0.3525])
    assert evaluate(survey)["detailed_result"] == "pass"
    assert evaluate(changed(survey, {"detailed.target_475_g": 0.3}))["detailed_result"] == "fail"


def test_a_detailed_evaluation_replaces_all_but_the_score():
    preliminary = evaluate(example("rc"))
    result = evaluate(example("rc", detailed=stated([0.14], [0.3])["detailed"]))
    assert (result["score"], result["basis"]) == (preliminary["score"], "detailed")
    assert result["steps"]["performance.A_LS_g"] == 0.14
    # Half the demand of 0.28 g, so as much again as the present strength.
    assert result["steps"]["x.retrofit.added_tf"] == pytest.approx(
        preliminary["steps"]["x.j2.Vu_kgf"] / 1000
    )
    assert evaluate(example("rc", detailed=stated([0.3])["detailed"]))["measures"] == []


def test_the_strength_to_add_to_the_eleven_storey_case():
    found = steps(concrete_case("rc11"))
    assert found["x.retrofit.present_tf"] == pytest.approx(1130, abs=0.5)
    assert found["x.retrofit.added_tf"] == pytest.approx(1129.82 / 0.756 - 1129.82, abs=1.5)
    assert "y.retrofit.added_tf" not in found
    assert "retrofit_not_sized" in notes(concrete_case("rc11"))


def test_adding_that_strength_meets_the_form():
    before = steps(example("confined_brick"))
    factor = 1 + before["x.retrofit.added_tf"] / before["x.retrofit.present_tf"]
    totals = {
        "directions.x.column_total_kgf": 40_000 * factor,
        "directions.x.brick_wall_total_kgf": 30_000 * factor,
    }
    after = steps(example("confined_brick", **totals))
    assert min(after["Ac1_ratio"], after["Ac2_ratio"]) == pytest.approx(1)


def test_stated_ac1_and_ac2_never_give_a_better_ladder_than_the_members_behind_them():
    for kind in ("rc", "confined_brick", "steel", "light_steel"):
        full = steps(example(kind))
        capacities = {key: full[f"x.{key}"] for key in ("Ac1_g", "Ac2_g")}
        survey = example(kind, **{"directions.x": capacities})
        survey.pop("street_house", None)
        brief = steps(survey)
        for level in ("OP", "IO", "DC"):
            assert 0 < brief[f"x.A_{level}_g"] <= full[f"x.A_{level}_g"] * (1 + 1e-9)


@pytest.mark.parametrize(
    ("kind", "measures"),
    [
        (
            "rc",
            "brace_soft_storey add_walls_or_braces separate_walls confine_columns"
            " support_discontinuous_walls",
        ),
        ("steel", "add_walls_or_braces improve_steel_joints improve_braces"),
        ("brick", "add_ring_beam repair_damage"),
        ("wood", "add_walls_or_braces repair_damage"),
    ],
)
def test_measures_follow_the_findings(kind, measures):
    assert evaluate(example(kind))["measures"] == measures.split()


def test_a_brick_building_is_sized_as_repaired():
    found = steps(example("brick", **{"qualitative.walls_thick_enough": False}))
    present_tf = 2.46 * (4 * 35 * 35 + 3 * 35 * 450) / 1000
    # The gables and cracks, 0.5 × 0.95, can be mended; the thin walls, 0.9, stay.
    assert found["x.retrofit.by_margin_tf"] == pytest.approx(present_tf * 70 / (0.9 * found["x.E"]))
    unrepaired_tf = present_tf * 70 / (0.5 * 0.95 * 0.9 * found["x.E"]) - present_tf
    assert found["x.retrofit.added_unrepaired_tf"] == pytest.approx(unrepaired_tf)


def with_curve(*points):
    curve = [{"roof_m": roof_m, "shear_tf": shear_tf} for roof_m, shear_tf in points]
    return changed(pushover_case(FRAME), {"detailed.directions.x.curve": curve})


def test_a_sudden_drop_ends_the_curve_and_takes_nothing_from_its_area():
    found = steps(with_curve((0, 0), (0.05, 400), (0.2, 400), (0.2, 90), (0.3, -20)))
    fit = [found[f"x.curve.1.{name}"] for name in ("Vy_tf", "dy_m", "du_m")]
    assert fit == pytest.approx([400, 0.05, 0.2])


@pytest.mark.filterwarnings("error")
def test_a_brittle_curve_has_no_ductility():
    survey = with_curve((0, 0), (0.02, 200), (0.04, 400))
    assert steps(survey)["x.curve.1.mu_u"] == pytest.approx(1)
    assert steps(survey)["x.level_475"] == "beyond_CP"
    assert "X 1" in notes(survey)["curve_ends_at_peak"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_levels_and_points_keep_their_order_on_any_curve(seed):
    rng = np.random.default_rng(seed)
    roofs_m, shears_tf = rng.uniform(0.002, 0.06, 7).cumsum(), rng.uniform(50, 900, 7)
    found = steps(with_curve((0, 0), *zip(roofs_m, shears_tf, strict=True)))
    limits_m = [found[f"x.curve.1.d_{level}_m"] for level in performance.LEVELS[:-1]]
    assert limits_m == sorted(limits_m)
    levels = [
        performance.LEVELS.index(found[f"x.level_{each}"]) for each in ("frequent", 475, 2500)
    ]
    assert levels == sorted(levels)
    assert (found["x.margin_existing"] >= 1) == all(levels <= performance.EXISTING_OBJECTIVES[0])
    assert (found["x.retrofit.added_tf"] > 0) == (found["x.margin_existing"] < 1)
