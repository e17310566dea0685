"""Random buildings against the forms written out plainly, for what no printed case covers."""

import random
from math import exp, floor, hypot, pi, sqrt

import pytest

from tests.evaluate.survey.samples import evaluate, example

PHI = {"good": 1, "fair": 0.95, "poor": 0.85}
RCOL = {"pre1974": 2.4, "1974-1982": 3.2, "1982-1997": 4.0, "post1997": 4.8}


def clip(x, low, high):
    return max(low, min(high, x))


def hundredths(x):
    return floor(100 * x + 0.5 + 1e-9) / 100


def sad(t, site):
    t0 = site["SD1"] / site["SDS"]
    if t <= 0.2 * t0:
        return site["SDS"] * (0.4 + 3 * t / t0)
    if t <= t0:
        return site["SDS"]
    return site["SD1"] / t if t <= 2.5 * t0 else 0.4 * site["SDS"]


def ra(r, site):
    return 1 + (r - 1) / (2 if site["taipei_basin"] else 1.5)


def fu(r, t, site):
    t0, q = site["SD1"] / site["SDS"], sqrt(2 * r - 1)
    if t >= t0:
        return r
    if t >= 0.6 * t0:
        return q + (r - q) * (t - 0.6 * t0) / (0.4 * t0)
    return q if t >= 0.2 * t0 else q + (q - 1) * (t - 0.2 * t0) / (0.2 * t0)


def modified(x):
    return x if x <= 0.3 else 0.52 * x + 0.144 if x < 0.8 else 0.7 * x


def best(mechanisms, t, site):
    return (
        max(ay * fu(ra(r, site), t, site) for ay, r in mechanisms),
        max(ay * fu(r, t, site) for ay, r in mechanisms),
    )


def random_building(rng, kind, most_storeys):
    sds, in_basin = rng.uniform(0.5, 1.1), rng.random() < 0.4
    corner = rng.choice([1.05, 1.3, 1.6]) if in_basin else rng.uniform(0.45, 0.95)
    storeys = rng.randint(1, most_storeys)
    survey = example(kind, id=str(rng.random()))
    survey["site"] = {"SDS": sds, "SD1": corner * sds, "SMS": 1.3 * sds, "taipei_basin": in_basin}
    survey["building"] |= {"storeys": storeys, "height_m": 3.3 * storeys}
    survey["building"]["importance"] = rng.choice([1, 1.25, 1.5])
    if "loads" in survey:
        survey["loads"][0]["area_m2"] = storeys * rng.uniform(80, 250)
        for key in ("plan_symmetry", "elevation_symmetry"):
            survey["qualitative"][key] = rng.choice(list(PHI))
    return survey


def concrete_groups(direction):
    groups = [0, 0, 0]
    for c in direction["columns"]:
        e = 4 + sqrt(4 * 0.71 / pi) + sqrt(c["main_steel_cm2"] / (8 * pi))
        ties = 3 * 0.71 * 2800 / c["tie_spacing_cm"]
        vs, vm = (0.53 * sqrt(210) * c["width_cm"] + ties) * (c["depth_cm"] - e), c["Vm_kgf"]
        if c["clear_height_cm"] / c["depth_cm"] <= 2:
            groups[1] += c["count"] * vs
        else:
            groups[0] += c["count"] * min(vm, vs) * clip(0.1 + 0.8 * vs / vm, 0.5, 0.9)
    for w in direction.get("rc_walls", ()):
        groups[1] += (0.53 * sqrt(210) + 0.0025 * 2800) * 15 * w["length_cm"] * w["count"]
    units = {"four_sides": 3.79, "three_sides": 2.978, "none": 0.0337 * 100**0.885}
    for w in direction["brick_walls"]:
        if "storey" not in w:
            groups[2] += units[w["confinement"]] * 24 * w["length_cm"] * w["count"]
    return groups


def concrete_capacity(survey, direction):
    site, building, answers = survey["site"], survey["building"], survey["qualitative"]
    is_2017, groups = survey["variant"] == "2017", concrete_groups(direction)
    weight = 1200 * survey["loads"][0]["area_m2"]
    t = direction["period_coefficient"] * building["height_m"] ** 0.75
    taper = clip((building["storeys"] - 2) / 5, 0, 1)
    phi = PHI[answers["plan_symmetry"]] * (1 - (1 - PHI[answers["elevation_symmetry"]]) * taper)
    full, mechanisms = (RCOL[building["era"]], 2, 3), []
    for own, cv, old, new in (
        (1, (0.65, 0.85, 0.95), (0.35, 1, 0.45), (0.05, 1, 0.37)),
        (2, (0.95, 0, 0.85), (0.70, 0, 1), (0.58, 0, 1)),
        (0, (1, 0, 0), (1, 0, 0), (1, 0, 0)),
    ):
        if not groups[own]:
            continue
        mu = [old[g] * full[g] if is_2017 else new[g] * (full[g] - 1) + 1 for g in range(3)]
        total = sum(cv[g] * groups[g] for g in range(3))
        r0 = max(1, sum(mu[g] * cv[g] * groups[g] for g in range(3)) / total)
        f = fu(ra(3.08, site), t, site)
        demand = modified(sad(t, site) / f) * f if is_2017 else sad(t, site)
        ay = phi * total * 0.4 * site["SDS"] / (demand * weight)
        mechanisms.append((ay, 1 + direction["ductility_reduction_r"] * (r0 - 1)))
    return best(mechanisms, t, site)


def assert_capacity(survey, result, of_direction, numbers, rounded=float):
    found, importance = result["steps"], survey["building"]["importance"]
    each = [of_direction(survey, survey["directions"][axis]) for axis in "xy"]
    for at, (name, plateau) in enumerate((("Ac1_g", "SDS"), ("Ac2_g", "SMS"))):
        expected = [pair[at] for pair in each]
        assert [found[f"x.{name}"], found[f"y.{name}"]] == pytest.approx(expected)
        ratio = rounded(min(expected)) / (importance * 0.4 * survey["site"][plateau])
        points = 30 * rounded(clip(4 / 3 * (1 - ratio), 0, 1))
        assert found[f"item.{numbers[at]}"] == pytest.approx(points)


def test_concrete():
    rng, surveys = random.Random(1), []
    for _ in range(150):
        survey = random_building(rng, "rc", 16)
        survey["variant"] = rng.choice(["E1-5", "2017"])
        survey["building"]["era"] = rng.choice(list(RCOL))
        for direction in survey["directions"].values():
            direction |= {"R": 3.08, "ductility_reduction_r": rng.uniform(0.5, 1)}
            direction["period_coefficient"] = rng.choice([0.05, 0.07])
            for column in direction["columns"]:
                column |= {"Vm_kgf": rng.uniform(5e3, 6e4), "tie_spacing_cm": rng.uniform(8, 35)}
            column["clear_height_cm"] = rng.choice([60, 70, 71, 80, 300])
            direction["brick_walls"][0]["confinement"] = rng.choice(["four_sides", "none"])
            direction["brick_walls"] *= rng.randint(0, 1)
        surveys.append(survey)
    for survey, result in zip(surveys, evaluate(surveys), strict=True):
        assert_capacity(survey, result, concrete_capacity, (14, 15), hundredths)


def section(member):
    b, h, tb, th = (member[key] for key in ("width_cm", "depth_cm", "flange_cm", "web_cm"))
    is_box, hw = member["shape"] == "box", h - 2 * tb
    u = 2 * th if is_box else th
    area = b * h - (b - u) * hw
    weak = h * b**3 - hw * (b - u) ** 3 if is_box else 2 * tb * b**3 + hw * th**3
    radius = sqrt(min(b * h**3 - (b - u) * hw**3, weak) / 12 / area)
    if member["shape"] == "h_weak":
        return area, radius, tb * b**2 / 2 + hw * th**2 / 4, 2 * b * tb
    return area, radius, (b * h**2 - (b - u) * hw**2) / 4, u * h


def buckling(length, radius, fy):
    slender = length / (pi * radius) * sqrt(fy / 2.04e6)
    return fy * exp(-0.419 * slender**2) if slender <= 1.5 else 0.877 * fy / slender**2


def steel_groups(survey, direction):
    [load], [c], n = survey["loads"], direction["columns"], survey["building"]["storeys"]
    walls = sum(15 * w["length_cm"] * w["count"] for w in direction.get("rc_walls", ()))
    area, radius, z, shear_area = section(c)
    carried = 1000 * (load["dead_tf_m2"] + load["live_tf_m2"] / 2) * load["area_m2"]
    stress = buckling(c["clear_height_cm"], radius, c["fy"])
    p = carried / (area * c["count"] + walls) / (0.85 * stress)
    k = 0.1 * (3 - n) if n <= 3 else 3 * (3 - n) / 70 if n <= 10 else -0.3
    k *= survey["building"]["structure"] == "steel"
    moment = 0.9 * z * c["fy"] * (9 / 8 * (1 - p) if p >= 0.2 else 1 - p / 2)
    vm, vs = (1 + k) * moment / c["clear_height_cm"], 0.6 * c["fy"] * shear_area
    columns = c["count"] * min(vm, vs) * clip(0.5 + 0.5 * vs / vm, 0.75, 1) * (p < 1)
    pushed = pulled = 0
    for b in direction.get("braces", ()):
        length = hypot(b["run_cm"], b["rise_cm"])
        share = b["count"] * b["run_cm"] / length
        if b["action"] == "compression":
            pushed += share * section(b)[0] * buckling(length, section(b)[1], b["fy"])
        elif b["action"] == "tension":
            pulled += share * (b.get("area_cm2") or section(b)[0]) * b["fy"]
        else:
            pulled += share * 1000 * b["axial_force_tf"]
    return pushed, (0.53 * sqrt(210) + 7) * walls, pulled, columns


def steel_capacity(survey, direction):
    site, answers, [load] = survey["site"], survey["qualitative"], survey["loads"]
    t = direction["period_coefficient"] * survey["building"]["height_m"] ** 0.75
    phi = PHI[answers["plan_symmetry"]] * PHI[answers["elevation_symmetry"]]
    per_kgf = phi * site["SDS"] / (2500 * sad(t, site) * load["dead_tf_m2"] * load["area_m2"])
    groups = steel_groups(survey, direction)
    if survey["building"]["structure"] == "light_steel":
        siding = 0.58 * 2400 * 300 * 0.005 * 2 * ("siding" in direction)
        return [per_kgf * (sum(groups) + siding)] * 2
    full, mechanisms = (1.5, 2, 4, 3.2 if answers["hinge_detail"] == "untreated" else 4.8), []
    for cv, cr in (
        ((0.85, 1, 0.75, 0.3), (1, 0.4, 0.15, 0)),
        ((0, 0.85, 0.8, 0.45), (0, 1, 0.2, 0)),
        ((0, 0, 1, 0.8), (0, 0, 1, 0.3)),
        ((0, 0, 0, 1), (0, 0, 0, 1)),
    ):
        if total := sum(cv[g] * groups[g] for g in range(4)):
            r = sum((cr[g] * (full[g] - 1) + 1) * cv[g] * groups[g] for g in range(4)) / total
            mechanisms.append((per_kgf * total, r))
    return best(mechanisms, t, site)


@pytest.mark.parametrize(("kind", "most_storeys"), [("steel", 25), ("light_steel", 3)])
def test_steel(kind, most_storeys):
    rng, surveys = random.Random(2), []
    for _ in range(75):
        survey = random_building(rng, kind, most_storeys)
        survey["qualitative"]["hinge_detail"] = rng.choice(["untreated", "cover_plate"])
        for direction in survey["directions"].values():
            direction["columns"][0]["shape"] = rng.choice(["box", "h_strong", "h_weak"])
            direction["columns"][0]["clear_height_cm"] = rng.uniform(60, 600)
            for brace in direction.get("braces", ()):
                brace["run_cm"] = rng.uniform(200, 900)
        surveys.append(survey)
    for survey, result in zip(surveys, evaluate(surveys), strict=True):
        assert_capacity(survey, result, steel_capacity, (15, 16))


@pytest.mark.parametrize("kind", ["brick", "wood"])
def test_bearing_walls(kind):
    rng = random.Random(3)
    surveys = [random_building(rng, kind, 3) for _ in range(50)]
    for survey in surveys if kind == "brick" else ():
        survey["floors"]["upper_floor_area_m2"] = 120 * (survey["building"]["storeys"] - 1)
    for survey, result in zip(surveys, evaluate(surveys), strict=True):
        site, building = survey["site"], survey["building"]
        upper, t = building["storeys"] - 1, 0.05 * building["height_m"] ** 0.75
        if kind == "brick":
            strength = (2.22 + 0.24 * upper) * (4 * 35 * 35 + 3 * 35 * 450)
            weight, r, q = 120 * (1210 * upper + 600), 1.2, 0.5 * 0.95
        else:
            strength, weight, r, q = (
                14 * 350 + 8 * 220 + 4 * 200,
                90 * (220 + 240 * upper),
                1.6,
                0.9,
            )
        demand = modified(sad(t, site) / fu(ra(r, site), t, site)) * building["importance"]
        index = 70 * strength / (demand * weight) * q
        assert result["score"] == pytest.approx(clip(100 - index, 0, 100))
