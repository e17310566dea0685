"""Joints, irregularities, skewed columns, boreholes, redundancy and overturning.

The joint ratios are printed in the 2017 report. The other figures were worked apart from this code.
"""

import numpy as np
import pytest

import seisgis
from seisgis.errors import SeisgisError
from tests.evaluate.survey.samples import (
    BEAM,
    LOG,
    evaluate,
    example,
    notes,
    steps,
    with_every_check,
)
from tests.evaluate.survey.test_forbidden import STIFF, STRONG, softie

SOUND = STIFF | STRONG
TAINAN = {"lon": 120.2, "lat": 23.0}


def with_joints(*joints, **changes):
    return example("rc", **{"directions.x.joints": list(joints)}, **changes)


def joint(column, hogging, sagging, **more):
    beams = {"beam_hogging_tf_m": hogging, "beam_sagging_tf_m": sagging}
    return {"column_below_tf_m": column, **beams, **more}


@pytest.mark.parametrize(
    ("column", "beams", "exterior", "ratio", "printed"),
    [
        (213, (80.102, 109.08), True, 3.905, 3.9),
        (213, (80.102, 109.08), False, 2.252, 2.3),
        (213, (136, 170), False, 1.392, 1.3),
        (225, (181, 208), True, 2.163, 2.2),
        (92, (97, 120), False, 0.848, 0.85),
        (248, (235, 233), False, 1.060, 1.1),
        (365, (375, 392), False, 0.952, 0.95),
        (85, (79, 72), False, 1.126, 1.1),
    ],
)
def test_the_printed_joints(column, beams, exterior, ratio, printed):
    survey = with_joints(joint(column, *beams, exterior=exterior))
    found = steps(survey)["x.joint.1.ratio"]
    assert found == pytest.approx(printed, abs=0.1)
    assert found == pytest.approx(ratio, abs=0.0005)
    assert ("weak_columns" in notes(survey)) == (printed < 1.2)


def test_joints_from_a_listed_column_and_a_beam_section():
    changes = {"directions.x.columns.0.Vm_kgf": 40_000, "materials_kgf_cm2.fy": 4200}
    inside = {"column": "C1", "count": 3, **BEAM}
    found = steps(with_joints(inside, inside | {"exterior": "是", "count": 1}, **changes))
    names = ("1.below_tf_m", "1.hogging_tf_m", "1.sagging_tf_m", "1.ratio", "2.ratio")
    expected = [60, 70.30, 49.48, 1.002, 1.707]
    assert [found[f"x.joint.{name}"] for name in names] == pytest.approx(expected, rel=0.0005)
    assert found["x.joints.least_ratio"] == found["x.joint.1.ratio"]
    assert found["x.joints.failing_share"] == 0.75
    assert "y.joints.failing_share" not in found


def test_a_weak_joint_gets_a_measure_beside_any_grade_and_queries_a_confirmation():
    weak = {"directions.x.joints": [joint(85, 79, "72 tf-m")], "directions.x.Ac1_g": 0.4}
    weak |= {"directions.x.Ac2_g": 0.5, "directions.y.Ac1_g": 0.4, "directions.y.Ac2_g": 0.5}
    result = evaluate(softie(**SOUND, **weak))
    assert (result["grade"], result["measures"]) == ("no_concern", ["strengthen_columns"])
    confirmed = softie(detailed=True, **weak, **{"detailed.no_storey_mechanism": True})
    assert "mechanism_denied" in notes(confirmed)
    assert "mechanism_denied" not in notes(softie(detailed=True, **weak))
    assert "no_beams" in notes(softie(plan={"flat_slab": True}))


def floors(key, *values, **each):
    rows = [
        {"level": f"{n + 1}F", "elevation_cm": 300 * n, key: value, **each}
        for n, value in enumerate(values, 1)
    ]
    return {"storeys": rows[::-1]}


def wall(**values):
    return {"offsets": [{"level": "2F", "length_m": 4, **values}]}


def corner(x, y):
    return {"plan": {"plan_x_m": 40, "plan_y_m": 30, "projection_x_m": x, "projection_y_m": y}}


@pytest.mark.parametrize("kind", ["rc", "steel"])
@pytest.mark.parametrize(
    ("changes", "code", "step"),
    [
        (floors("width_x_m", 30, 30, 22, 22), "setback", ("setback_x.4F", 1.364)),
        (floors("width_x_m", 30, 24), None, ("setback_x.3F", 1.25)),
        (floors("width_x_m", 26, 20), None, ("setback_x.3F", 1.3)),
        (floors("width_y_m", 18, None, 24), "setback", ("setback_y.4F", 1.333)),
        (floors("width_x_m", 30, 8) | {"storeys.0.penthouse": True}, None, None),
        (wall(in_plane_offset_m=4.5), "in_plane_offset", ("offset_ratio.1", 1.125)),
        (wall(in_plane_offset_m=3), None, None),
        (wall(out_of_plane_offset_m=1.2), "out_of_plane_offset", None),
        (wall(stops=True), "out_of_plane_offset", None),
        (
            floors("opening_area_m2", 330, gross_area_m2=600),
            "diaphragm",
            ("opening_share.2F", 0.55),
        ),
        (floors("opening_area_m2", 280, gross_area_m2=600), None, None),
        (floors("diaphragm_stiffness", 16, 10), "diaphragm", ("diaphragm_step.3F", 1.6)),
        (floors("diaphragm_stiffness", 10, 15), None, None),
        (corner(12, 9), "reentrant_corner", ("projection_share.y", 0.3)),
        (corner(5, 4), None, ("projection_share.y", 0.133)),
        (corner(12, 4), None, None),
        ({"plan": {"non_parallel": True}}, "non_parallel", None),
    ],
)
def test_irregularities(kind, changes, code, step):
    regular = {f"qualitative.{view}_symmetry": "good" for view in ("plan", "elevation")}
    regular |= {"building.storeys": 6, "building.height_m": 21}
    if kind == "rc":
        regular |= {"qualitative.soft_storey": "none", "directions.x.brick_walls": None}
        regular |= {"directions.x.ductility_reduction_r": 1}
    plain, result = (evaluate(example(kind, **regular, **each)) for each in ({}, changes))
    before, after = ({note["code"] for note in each["notes"]} for each in (plain, result))
    expected = set()
    if code:
        view = "elevation" if code in ("setback", "in_plane_offset") else "plan"
        expected = {code, "beyond_static", f"{view}_answered_good"}
        expected |= {"support_forces"} if "offset" in code else set()
        expected |= set() if code in ("setback", "non_parallel") else {"collector_forces"}
    assert after - before - {"storeys_missing"} == expected
    assert result["score"] == plain["score"]
    if step:
        assert result["steps"][step[0]] == pytest.approx(step[1], abs=0.0005)
    if "support_forces" in expected:
        assert "support_discontinuous_walls" in result["measures"]


@pytest.mark.parametrize(("angle", "kgf"), [(0, 10_758), (30, 9317), (45, 11_568), (90, 16_360)])
def test_a_skewed_column_is_projected_beside_the_form(angle, kgf):
    plain = steps(example("rc"))
    found = steps(example("rc", **{"directions.x.columns.0.angle_deg": angle}))
    projected = found.get("x.column.C1.V_projected_kgf", found["x.column.C1.V_kgf"])
    assert projected == pytest.approx(kgf, abs=1)
    assert (found["R"], found["x.Ac1_g"]) == (plain["R"], plain["x.Ac1_g"])
    if angle:
        total = plain["x.column_total_kgf"] + 10 * (kgf - 10_758)
        stated = steps(example("rc", **{"directions.x.column_total_kgf": total}))
        assert found["skew.R"] == stated["R"]
        assert found["skew.x.Ac1_g"] == pytest.approx(stated["x.Ac1_g"], rel=0.0002)


def test_a_circle_has_no_angle():
    circle = {"directions.x.columns.0.shape": "circle", "directions.x.columns.0.width_cm": None}
    turned = example("rc", **circle, **{"directions.x.columns.0.angle_deg": 45})
    assert evaluate(turned) == evaluate(example("rc", **circle))


def layers(*rows):
    keys = ("thickness_m", "soil", "spt_n", "su_kgf_cm2", "vs_m_s")
    return [dict(zip(keys, row, strict=False)) for row in rows]


def test_the_readings_of_a_log():
    found = steps(example("wood", **{"site.layers": LOG}))
    means = {"N": (10.71, 3), "N_sand": (18.46, 2), "su_clay": (0.4, 3), "Vs30": (201.7, 2)}
    for name, (mean, site_class) in means.items():
        assert found[f"borehole.{name}"] == pytest.approx(mean, rel=0.0005)
        assert found[f"borehole.{name}_class"] == site_class
    assert (found["borehole.site_class"], found["borehole.use"]) == (3, "unused")


@pytest.mark.parametrize(
    ("log", "site_class"),
    [
        (layers((30, "sand", 5, None, 270)), 1),  # measured speeds count before N
        (layers((20, "", None, None, 180), (40, "", None, None, 180), (5, "sand", 0)), 2),
        (layers((3.1, "clay", None, 0.25, 300), (27, "sand", None, None, 400)), 3),
        (layers((3, "clay", None, 0.25, 300), (27, "sand", None, None, 400)), 1),
        (layers((10, "clay", None, 1.1), (20, "sand", 50)), 2),
        (layers((10, "clay", None, 1.1), (20, "sand", 51)), 1),
        (layers((1, "clay", 0), (29, "sand", 60)), 3),
        (layers(*[(0.3, "sand", 15)] * 100), 2),
    ],
)
def test_the_class_of_a_log(log, site_class):
    assert steps(example("wood", **{"site.layers": log}))["borehole.site_class"] == site_class


def test_a_log_sets_the_demand_as_a_stated_class_does():
    def at(**ground):
        return seisgis.evaluate_survey(example("rc", site=TAINAN | ground))

    rock = layers((30, "", None, None, 600))
    soft, firm, overruled = at(layers=LOG), at(layers=rock), at(layers=LOG, site_class=1)
    assert soft["steps"]["site.SD1"] == at(site_class=3)["steps"]["site.SD1"]
    assert firm["steps"]["site.SD1"] == at(site_class=1)["steps"]["site.SD1"]
    assert overruled["steps"]["site.SD1"] == firm["steps"]["site.SD1"] < soft["steps"]["site.SD1"]
    assert "firmer_than_log" in [note["code"] for note in overruled["notes"]]
    assert [each["steps"]["borehole.use"] for each in (soft, overruled)] == ["used", "unused"]


@pytest.mark.parametrize("key", ["qualitative.bays", "directions.x.bays", "directions.x.frames"])
def test_one_bay_or_frame_is_a_what_if(key):
    found = steps(softie(**{key: 1}))
    names = ("x.Ac1_g", "x.Ac2_g", "redundancy.x.Ac1_g", "redundancy.x.Ac2_g")
    expected = [0.2263, 0.3017, 0.1861, 0.2414]
    assert [found[name] for name in names] == pytest.approx(expected, abs=0.00005)
    assert (found["redundancy.y.Ac1_g"] < found["y.Ac1_g"]) == (key == "qualitative.bays")
    assert found["redundancy.R"] > found["R"]


@pytest.mark.parametrize(
    ("bays", "frames", "rho"), [(2, 2, 1), (5, 2, 1), (3, 3, 1.25), (3, "", None)]
)
def test_more_bays_earn_nothing(bays, frames, rho):
    found = steps(softie(**{"directions.x.bays": bays, "directions.x.frames": frames}))
    assert (found.get("x.redundancy.rho"), found.get("redundancy.R")) == (rho, None)


def test_what_ifs_keep_to_their_own_building_in_a_batch():
    surveys = [
        example("rc", id="plain"),
        with_every_check(),
        example("rc", id="y", **{"directions.y.frames": 1, "directions.y.columns.0.angle_deg": 20}),
        *(example(kind, **{"directions.x.bays": 1}) for kind in ("steel", "light_steel")),
    ]
    results = evaluate(surveys)
    assert results == [evaluate(survey) for survey in surveys]
    assert ["redundancy.R" in each["steps"] for each in results] == [False, True, True, True, False]


def test_overturning():
    storeys = [
        {"level": f"{n + 1}F", "elevation_cm": 310 * n, "weight_kgf": 500_000}
        | {"force_x_kgf": 1e6 * n / 136, "force_y_kgf": 1e6 * n / 136}
        for n in range(1, 17)
    ]
    tower = {"building.storeys": 16, "building.height_m": 49.6}
    tower |= {"directions.x.base_width_m": 10, "directions.y.base_width_m": 12}
    survey = softie(storeys=storeys, **tower)
    found = [steps(survey)[f"x.overturning.{name}"] for name in ("tau", "M0_tf_m", "ratio")]
    assert found == pytest.approx([0.88, 30_008, 1.333], rel=0.0005)
    assert "(X)" in notes(survey)["overturning"]
    assert "check_uplift" in evaluate(survey)["measures"]
    assert "overturning_unchecked" in notes(softie(storeys=storeys[1:], **tower))


def test_overturning_under_the_design_force_includes_the_roof_force():
    changes = {
        "detailed.design": {"R": 4, "alpha_y": 1.5, "period_coefficient": 0.07},
        "detailed.floors": [{"height_m": h, "weight_tf": 400} for h in (24, 8, 16)],
        "detailed.directions.x.base_width_m": 6,
    }
    found = steps(softie(detailed=True, **changes))
    shear, roof = found["x.design.V_tf"], found["x.design.Ft_tf"]
    assert roof > 0
    moment = (shear - roof) * (8**2 + 16**2 + 24**2) / 48 + roof * 24
    assert found["x.overturning.ratio"] == pytest.approx(1200 * 3 / moment)


def test_no_check_moves_the_score():
    plain, random = evaluate(example("rc")), np.random.default_rng(1)
    surveys = [with_every_check() | {"id": str(at)} for at in range(20)]
    for direction in (each for survey in surveys for each in survey["directions"].values()):
        direction |= {"bays": random.integers(1, 5), "frames": random.integers(1, 5)}
        for column in direction["columns"]:
            column["angle_deg"] = random.uniform(0, 90)
    assert {(each["score"], each["grade"]) for each in evaluate(surveys)} == {
        (plain["score"], plain["grade"])
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"site.layers": LOG[:2]}, r"layers\[2\].thickness_m: the log ends at 16 m"),
        ({"site.layers": layers((30, "sand"))}, "needs its Vs, N or su"),
        ({"site.layers": layers((30, "", 12))}, "soil: a value is needed"),
        ({"site.layers": layers((30, "sand", None, 0.5))}, "give no class"),
        ({"directions.x.joints": [{"column": "C9", **BEAM}]}, "exactly one listed column"),
        ({"directions.x.joints": [BEAM]}, "name a listed column"),
        ({"directions.x.joints": [{"column": "C1"}]}, "give the beam's moment"),
        ({"directions.x.joints": [joint(85_000, 79, 72)]}, "kgf·m, enter 85"),
        (wall(), "give an offset"),
        (corner(12, None), "projection_y_m: a value is needed"),
        (corner(41, 9), "swapped"),
        (floors("opening_area_m2", 330), "gross_area_m2: a value is needed"),
    ],
)
def test_half_an_input_is_a_fault(changes, message):
    with pytest.raises(SeisgisError, match=message):
        evaluate(example("rc", **changes))


def test_a_joint_takes_the_column_of_that_name_and_not_of_that_row():
    changes = {
        "directions.x.columns.0.name": None,
        "directions.x.columns.1.name": "1",
        "directions.x.columns.1.Vm_kgf": 40_000,
        "directions.x.columns.1.clear_height_cm": 300,
        "directions.x.joints": [{"name": "J", "column": "1", **BEAM}],
    }
    # 40 tf, over half of 3 m
    assert steps(example("rc", **changes))["x.joint.J.below_tf_m"] == pytest.approx(60)
