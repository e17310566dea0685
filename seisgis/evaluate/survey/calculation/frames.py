"""The steps that concrete and steel share: weight, period, mechanisms and the score."""

from collections.abc import Callable, Mapping

import numpy as np

from seisgis.engine.arrays import Mask
from seisgis.evaluate.survey.calculation.rows import Rows, given_or, weaker
from seisgis.methods import concrete_members, items, scoring
from seisgis.methods.capacity import Capacity, Mechanism
from seisgis.methods.ductility import (
    Floats,
    Numbers,
    allowable_ductility,
    empirical_period_s,
    force_reduction_at,
)

Rounding = Callable[[Numbers], Floats]
_ADDED_POINTS = ("staged_or_doubtful_quality", "past_disaster", "live_load_raised", "tilt")


def weights_kgf(buildings: Rows) -> tuple[Floats, Floats]:
    """WD, the seismic weight, and W, which loads the columns. NaN where no loads are given."""
    loads = buildings.members("loads", "load")
    area = 1000 * loads.numbers("area_m2")
    dead = loads.total(loads.numbers("dead_tf_m2") * area)
    dead = np.where(dead > 0, dead, np.nan)
    with_live = dead + 0.5 * loads.total(loads.numbers("live_tf_m2") * area)
    buildings.record("WD_kgf", dead)
    buildings.record("W_kgf", with_live)
    return dead, with_live


def period_s(directions: Rows, largest_coefficient: float) -> Floats:
    """A direction that gives only Ac1 and Ac2 takes the longest period, the cautious one."""
    coefficient = given_or(directions.numbers("period_coefficient"), largest_coefficient)
    period = empirical_period_s(coefficient, directions.of_survey("building.height_m"))
    steps = {"T_s": period, "SaD": directions.site.sad_g(period)}
    directions.record_all(steps, directions.is_calculated)
    return period


def wall_cm2(walls: Rows) -> Floats:
    return walls.numbers("thickness_cm") * walls.numbers("length_cm")


def rc_wall_kgf_cm2(walls: Rows) -> Floats:
    return concrete_members.rc_wall_kgf_cm2(
        steel_ratio=walls.numbers("steel_ratio"),
        fc=walls.of_survey("materials_kgf_cm2.wall_fc"),
        fy=walls.of_survey("materials_kgf_cm2.wall_fy"),
    )


def group_strength_kgf(directions: Rows, group: str, of_members: Floats) -> Floats:
    """The engineer's total for a group of members if there is one, else their sum."""
    stated = directions.numbers(f"{group}_total_kgf")
    used = given_or(stated, of_members)
    directions.record(f"{group}_sum_kgf", of_members, of_members > 0)
    directions.record(f"{group}_total_kgf", used, directions.is_calculated)
    directions.note(
        "totals_differ", (of_members > 0) & (abs(stated - of_members) > 0.1 * of_members)
    )
    return used


def counts(directions: Rows, group: str) -> Mask:
    """Whether the members of a group, rather than a stated figure, enter the score."""
    return np.isnan(directions.numbers(f"{group}_total_kgf")) & directions.is_calculated


def settle_capacity(directions: Rows, found: Capacity, greatest_ductility: Numbers) -> Capacity:
    """Record the mechanisms, and put in the capacities that a direction states outright."""
    site, is_calculated = directions.site, directions.is_calculated
    reduction = force_reduction_at(found.period_s, site.corner_s)
    for j, each in enumerate(found.mechanisms, 1):
        allowed = allowable_ductility(each.ductility, site.in_basin)
        steps = {
            "Vu_kgf": each.strength,
            "Ay_g": each.yield_g,
            "R_star": each.ductility,
            "Ra_star": allowed,
            "Fu_475": reduction(allowed),
            "Fu_2500": reduction(each.ductility),
            "Ac1_g": each.yield_g * reduction(allowed),
            "Ac2_g": each.yield_g * reduction(each.ductility),
        }
        for name, values in steps.items():
            directions.record(f"j{j}.{name}", values, is_calculated & (each.strength > 0))

    ac1_g = given_or(directions.numbers("Ac1_g"), found.ac1_g)
    ac2_g = given_or(directions.numbers("Ac2_g"), found.ac2_g)
    directions.note("capacity_stated", ~is_calculated)
    # The more ductile the unknown mechanism, the sooner it yields: assume the most that can be.
    least_yield_g = ac1_g / reduction(allowable_ductility(greatest_ductility, site.in_basin))
    mechanisms = tuple(
        Mechanism(
            np.where(is_calculated, each.strength, np.nan),
            np.where(is_calculated, each.yield_g, least_yield_g),
            np.where(is_calculated, each.ductility, greatest_ductility),
        )
        for each in found.mechanisms
    )
    return Capacity(mechanisms, found.period_s, ac1_g, ac2_g)


def score(
    buildings: Rows, capacity: Capacity, *, rounded: Rounding = np.asarray, scale: float = 1
) -> Floats:
    """R. `rounded` applies to the capacities, each weight and the sums, as the platform does."""
    structure = buildings.parts[0].building.structure

    def points(number: int, full: int, weight: Floats) -> Floats:
        earned = rounded(full * rounded(weight))
        buildings.record(f"weight.{number}", rounded(weight))
        buildings.record(f"item.{number}", earned)
        return earned

    observed = sum(
        points(item.number, item.points, _weight(buildings, item))
        for item in items.OF_STRUCTURE[structure]
    )
    buildings.record("observed_points", np.round(observed, 9))
    total = scale * observed
    site, importance = buildings.site, buildings.of_survey("building.importance")
    capacities = {"Ac1": (capacity.ac1_g, site.a475_g), "Ac2": (capacity.ac2_g, site.a2500_g)}
    for number, name in zip(items.capacity_numbers(structure), capacities, strict=True):
        of_directions, demand_g = capacities[name]
        scored_g = rounded(weaker(of_directions))
        buildings.record(f"{name}_scored_g", scored_g)
        weight = scoring.capacity_weight(scored_g / (importance * demand_g))
        total = total + points(number, scoring.CAPACITY_POINTS, weight)

    added = np.nansum([buildings.numbers(f"extra_points.{name}") for name in _ADDED_POINTS], axis=0)
    extra = added - given_or(buildings.numbers("extra_points.live_load_lowered"), 0)
    danger = rounded(rounded(total) + extra)
    buildings.record_all({"P": rounded(total), "S": extra, "R": danger})
    return danger


def _weight(buildings: Rows, item: items.Item) -> Floats:
    key = "building.era" if item.key == "era" else f"qualitative.{item.key}"
    if isinstance(item.weight, Mapping):
        return buildings.of_survey(key, item.weight)
    return item.weight(buildings.of_survey(key))


def symmetry_weights(rows: Rows) -> tuple[Floats, Floats]:
    """Of the plan and of the elevation."""
    return (
        rows.of_survey("qualitative.plan_symmetry", scoring.SYMMETRY),
        rows.of_survey("qualitative.elevation_symmetry", scoring.SYMMETRY),
    )
