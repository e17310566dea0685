"""Capacity and score of form E1-5, from storey strengths. Whole surveys are in tests/evaluate."""

import numpy as np
import pytest

from seisgis.methods import bearing_walls, concrete, ductility, scoring, steel
from seisgis.methods.capacity import Site
from tests import cases

GENERAL, BASIN = Site(0.7, 0.52, 0.9, False), Site(0.6, 0.78, 0.8, True)


def printed_building(name):
    inputs = cases.load(name)["inputs"]
    x, items, site = inputs["directions"]["x"], inputs["qualitative"], inputs["site"]
    storey = concrete.Storey(
        x["column_total_kgf"],
        x["rc_wall_total_kgf"],
        x["brick_wall_total_kgf"],
        weight=1000 * inputs["loads"][0]["dead_tf_m2"] * inputs["loads"][0]["area_m2"],
        column_ductility=concrete.COLUMN_DUCTILITY[inputs["building"]["era"]],
        regularity=concrete.regularity(
            scoring.SYMMETRY[items["plan_symmetry"]],
            scoring.SYMMETRY[items["elevation_symmetry"]],
            inputs["building"]["storeys"],
        ),
        ductility_reduction=x["ductility_reduction_r"],
    )
    period_s = ductility.empirical_period_s(x["period_coefficient"], inputs["building"]["height_m"])
    return storey, period_s, Site(site["SDS"], site["SD1"], site["SMS"], False)


@pytest.mark.parametrize("name", ["rc07", "rc10", "rc11", "rc12"])
def test_the_2017_variant_gives_the_printed_capacities(name):
    found = concrete.capacity_2017(*printed_building(name), 3.08)
    printed = {check["name"]: check["printed"] for check in cases.load(name)["checks"]}
    assert found.ac1_g == pytest.approx(printed["x.Ac1_g"], abs=0.0005)
    assert found.ac2_g == pytest.approx(printed["x.Ac2_g"], abs=0.0005)
    for j, mechanism in enumerate(found.mechanisms, 1):
        assert mechanism.strength == pytest.approx(printed.get(f"x.j{j}.Vu_kgf", 0), abs=1)


# No source prints a case on the current form. These are from a separate implementation.
@pytest.mark.parametrize(
    ("name", "r_star_2", "ac1_g", "ac2_g"),
    [
        ("rc07", 2.761, 0.2510, 0.3281),
        ("rc10", 2.792, 0.0658, 0.0877),
        ("rc11", 2.456, 0.2421, 0.3177),
        ("rc12", 2.747, 0.0484, 0.0562),
    ],
)
def test_the_current_form(name, r_star_2, ac1_g, ac2_g):
    found = concrete.form_capacity(*printed_building(name))
    assert found.mechanisms[1].ductility == pytest.approx(r_star_2, abs=0.0005)
    assert (found.ac1_g, found.ac2_g) == pytest.approx((ac1_g, ac2_g), abs=0.00005)


def reduction_as_printed(r, t, t0):
    q = (2 * r - 1) ** 0.5
    if t >= t0:
        return r
    if t >= 0.6 * t0:
        return q + (r - q) * (t - 0.6 * t0) / (0.4 * t0)
    return q if t >= 0.2 * t0 else q + (q - 1) * (t - 0.2 * t0) / (0.2 * t0)


def test_the_two_ramps_are_the_four_printed_branches():
    r, t, t0 = np.random.default_rng(1).uniform((1, 0.01, 0.4), (5, 1.8, 1.6), (500, 3)).T
    expected = list(map(reduction_as_printed, r, t, t0))
    np.testing.assert_allclose(ductility.force_reduction(r, t, t0), expected)


def test_the_three_branches_of_the_modified_demand():
    found = ductility.modified_demand(np.array([0.2, 0.3, 0.5, 0.8, 1.0]))
    np.testing.assert_allclose(found, [0.2, 0.3, 0.404, 0.56, 0.7])


def test_sites_by_samples_equal_one_building_at_a_time():
    rng = np.random.default_rng(2)
    strengths = rng.uniform(0, 0.4, (3, 8)) * (rng.random((3, 8)) > 0.3)
    period_s, sds = rng.uniform(0.1, 2, 8), np.array([[0.6], [0.8], [1.1]])
    sites = Site(sds, 0.55, 1.3 * sds, np.array([[True], [False], [False]]))
    together = concrete.form_capacity(concrete.Storey(*strengths, 1.0, 3.2), period_s, sites)
    for row, sample in np.ndindex(3, 8):
        storey = concrete.Storey(*strengths[:, sample], 1.0, 3.2)
        site = Site(sds[row, 0], 0.55, 1.3 * sds[row, 0], row == 0)
        alone = concrete.form_capacity(storey, period_s[sample], site)
        assert together.ac1_g[row, sample] == pytest.approx(alone.ac1_g)
        assert together.ac2_g[row, sample] == pytest.approx(alone.ac2_g)


def test_no_members_give_no_capacity_and_unknown_ones_an_unknown_capacity():
    columns = np.array([0.0, np.nan])
    of_concrete = concrete.form_capacity(concrete.Storey(columns, 0, 0, 1, 4.0), 0.5, GENERAL)
    of_steel = steel.form_capacity(steel.Storey(columns, 1, 3.2), 0.5, GENERAL)
    np.testing.assert_equal([of_concrete.ac2_g, of_steel.ac2_g], [[0, np.nan]] * 2)


def test_more_strength_in_any_group_never_lowers_the_storey_strength():
    rng = np.random.default_rng(3)
    before = rng.uniform(0.01, 0.5, (3, 200))
    after = before + rng.uniform(0, 0.2, (3, 200))
    weaker, stronger = (
        concrete.form_capacity(concrete.Storey(*each, 1.0, 2.4), 0.4, BASIN).mechanisms
        for each in (before, after)
    )
    assert all((a.strength <= b.strength).all() for a, b in zip(weaker, stronger, strict=True))


def test_the_printed_brick_dormitory():
    index = bearing_walls.basic_index(
        strength=bearing_walls.brick_strength_kgf_cm2(2) * (47903 + np.array([755174, 786235])),
        weight=bearing_walls.brick_weight_kgf(1514.7, 1514.7, 600),
        ductility=bearing_walls.BRICK_DUCTILITY,
        period_s=ductility.empirical_period_s(bearing_walls.PERIOD_COEFFICIENT, 8.86),
        site=Site(0.79, 0.69, np.nan, False),
        importance=1.0,
    )
    np.testing.assert_allclose(index, [99, 103], atol=0.5)


@pytest.mark.parametrize(("value", "rounded"), [(0.175, 0.18), (0.1749, 0.17), (1.005, 1.01)])
def test_halves_round_up(value, rounded):
    assert scoring.round_half_up(value) == rounded


def test_a_limit_belongs_to_the_better_grade():
    scores = np.array([-2, 30, 30.01, 45, 45.01, 60, 60.01, 108])
    assert scoring.grade(scores).tolist() == [0, 0, 1, 1, 1, 1, 2, 2]
    assert scoring.band_2017(scores).tolist() == [1, 1, 2, 2, 3, 3, 4, 4]
