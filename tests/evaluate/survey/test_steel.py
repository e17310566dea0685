"""Steel and light steel."""

import re
from functools import cache

import pytest

from seisgis.methods import steel_members
from seisgis.methods.ductility import allowable_ductility, empirical_period_s, force_reduction
from tests import cases
from tests.evaluate.survey.samples import GRADES, building, evaluate, example, steel_loads, steps

PRINTED = ("steel_case1_12storey", "steel_case2_8storey", "steel_case3_14storey")
INVENTED = {"steel_synthetic_braced": "steel", "steel_synthetic_factory": "light_steel"}


@cache
def printed_results(name):
    """The cases print no members, so a frame gets the column strength that yields their Ac1."""
    inputs = cases.load(name)["inputs"]
    corner_s, ductility = inputs["assumed"]["T0D"], inputs["assumed"]["R_governing"]
    survey = example("steel", **{"qualitative.plan_symmetry": "good"}) | {
        "building": building(inputs, "steel"),
        "site": inputs["site"] | {"SD1": inputs["site"]["SDS"] * corner_s},
        "loads": steel_loads(inputs),
    }
    survey["qualitative"]["hinge_detail"] = "untreated" if ductility == 3.2 else "reduced_section"

    def with_both(**direction):
        return steps(survey | {"directions": {"x": direction, "y": direction}})

    coefficient = inputs["period_coefficient"]
    trial = with_both(period_coefficient=coefficient, column_total_kgf=1e6)
    frame = with_both(
        period_coefficient=coefficient, column_total_kgf=1e6 * inputs["Ac1"] / trial["Ac1_g"]
    )
    stated = with_both(Ac1_g=inputs["Ac1"], Ac2_g=inputs["Ac2"])
    period_s, printed_r = empirical_period_s(coefficient, inputs["height_m"]), inputs["R_printed"]
    full, allowed = (
        force_reduction(r, period_s, corner_s)
        for r in (printed_r, allowable_ductility(printed_r, True))
    )
    area_m2 = sum(load["area_m2"] for load in survey["loads"])
    return {
        "total_area_m2": area_m2,
        "mean_dead_tf_m2": frame["WD_kgf"] / 1000 / area_m2,
        "A475": stated["site.A475"],
        "A2500": stated["site.A2500"],
        "passes_475": stated["Ac1_ratio"] >= 1,
        "passes_2500": stated["Ac2_ratio"] >= 1,
        "points_15": stated["item.15"],
        "points_16": stated["item.16"],
        "T": frame["x.T_s"],
        "Ay": frame["x.j4.Ay_g"],
        "Vu_over_WD": frame["x.j4.Vu_kgf"] / frame["WD_kgf"],
        "Ac2_from_Ac1": frame["Ac2_g"],
        "Ac2_from_Ac1_with_printed_R": inputs["Ac1"] * full / allowed,
    }


@pytest.mark.parametrize(("name", "check"), cases.checks(*PRINTED))
def test_printed_value(name, check):
    cases.assert_check(check, printed_results(name)[check["name"]])


@pytest.mark.parametrize("name", PRINTED)
def test_recomputed_values_of_the_printed_cases(name):
    cases.assert_recomputed(name, printed_results(name))


def step_name(key):
    groups = {
        "col": "column",
        "sw": "rc_wall",
        "bc": "compression_brace",
        "bt": "tension_brace",
        "ms": "siding",
    }
    if found := re.fullmatch(r"V_(\w+)_([xy])_kgf", key):
        return f"{found[2]}.{groups[found[1]]}_total_kgf"
    if found := re.fullmatch(r"(Ay|R)_([xy])_(j\d)", key):
        return f"{found[2]}.{found[3]}.{'Ay_g' if found[1] == 'Ay' else 'R_star'}"
    if found := re.fullmatch(r"(Ac\d)(?:_([xy]))?", key):
        return f"{found[2] or ''}.{found[1]}_g".lstrip(".")
    names = {"T": "x.T_s", "SaD": "x.SaD", "W_D_kgf": "WD_kgf", "points_1_to_14": "observed_points"}
    return names.get(key, key.replace("points_", "item."))


@pytest.mark.parametrize("name", INVENTED)
def test_invented_cases_from_members_to_grade(name):
    """The template's steel examples are these two buildings."""
    result = evaluate(example(INVENTED[name]))
    found = result["steps"] | {"grade": GRADES[result["grade"]]}
    cases.assert_recomputed(
        name, {key: found[step_name(key)] for key in cases.load(name)["recomputed"]}
    )
    assert "substitute_formula" in result["flags"]


@pytest.mark.parametrize(("storeys", "k"), [(1, 0.2), (3, 0), (4, -3 / 70), (10, -0.3), (40, -0.3)])
def test_the_top_moment_of_a_ground_storey_column(storeys, k):
    assert steel_members.top_moment_ratio(storeys) == pytest.approx(k)


def test_a_buckled_column_counts_for_nothing():
    result = evaluate(example("light_steel", **{"loads.0.dead_tf_m2": 2}))
    assert result["steps"]["x.column_total_kgf"] == result["steps"]["Ac1_g"] == 0
    assert {"column_overloaded", "retrofit_not_sized"} & {note["code"] for note in result["notes"]}
    assert result["grade"] == "definite_concern"
