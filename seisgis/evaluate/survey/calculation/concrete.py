"""PSERCB for a batch of RC or confined brick surveys of one variant."""

import numpy as np

from seisgis.evaluate.survey.calculation import concrete_members, frames, outlook
from seisgis.evaluate.survey.calculation.rows import Rows, given_or
from seisgis.methods import concrete, scoring
from seisgis.methods.capacity import Capacity, symmetry_factor
from seisgis.methods.ductility import (
    CT_CONCRETE_FRAME,
    Floats,
    Numbers,
    allowable_ductility,
    force_reduction,
)


def evaluate(buildings: Rows, redundancy: Numbers = 1.0) -> None:
    first, directions = buildings.parts[0], buildings.directions()
    dead_kgf, load_kgf = frames.weights_kgf(buildings)
    concrete_members.record_concrete_strength(buildings)
    storey = concrete.Storey(
        *concrete_members.strengths_kgf(directions, load_kgf[directions.parents]),
        weight=dead_kgf[directions.parents],
        column_ductility=redundancy
        * directions.of_survey("building.era", concrete.COLUMN_DUCTILITY),
        regularity=_regularity(buildings)[directions.parents],
        ductility_reduction=_ductility_reduction(directions),
    )
    buildings.record("Rcol", buildings.of_survey("building.era", concrete.COLUMN_DUCTILITY))
    period_s = frames.period_s(directions, CT_CONCRETE_FRAME)
    if first.variant == "2017":
        found = _capacity_2017(directions, storey, period_s)
    else:
        found = concrete.form_capacity(storey, period_s, directions.site)
    for j, each in enumerate(found.mechanisms, 1):
        uncorrected = 1 + (each.ductility - 1) / storey.ductility_reduction
        is_used = directions.is_calculated & (each.strength > 0)
        directions.record(f"j{j}.R0", uncorrected, is_used)
    most_ductile = np.maximum(storey.column_ductility, concrete.BRICK_WALL_DUCTILITY)
    capacity = frames.settle_capacity(directions, found, most_ductile)

    is_confined_brick = first.building.structure == "confined_brick"
    scale = concrete.CONFINED_BRICK_SCALE if is_confined_brick else 1
    danger = frames.score(buildings, capacity, rounded=scoring.round_half_up, scale=scale)
    if first.variant == "2017":
        buildings.record("band_2017", scoring.band_2017(danger))
    outlook.of_frames(buildings, directions, capacity, dead_kgf)


def _regularity(buildings: Rows) -> Floats:
    plan, elevation = frames.symmetry_weights(buildings)
    storeys = buildings.numbers("building.storeys")
    buildings.record("phi_plan", symmetry_factor(plan))
    buildings.record("phi_elevation", concrete.elevation_factor(elevation, storeys))
    return concrete.regularity(plan, elevation, storeys)


def _ductility_reduction(directions: Rows) -> Floats:
    """r. No source says how it follows from the walls, so without the engineer's it is 1."""
    stated = directions.numbers("ductility_reduction_r")
    softness = directions.of_survey("qualitative.soft_storey", scoring.SEVERITY)
    has_fewer_walls = np.array(["fewer_ground_walls" in each.notes for each in directions.results])
    is_calculated = directions.is_calculated
    directions.note("weak_storey_declared", (softness >= scoring.SEVERITY["medium"]) | (stated < 1))
    directions.note(
        "r_not_given", is_calculated & np.isnan(stated) & ((softness > 0) | has_fewer_walls)
    )
    reduction = given_or(stated, 1)
    directions.record("r", reduction, is_calculated)
    return reduction


def _capacity_2017(directions: Rows, storey: concrete.Storey, period_s: Floats) -> Capacity:
    site, system_ductility = directions.site, directions.numbers("R")
    allowed = allowable_ductility(system_ductility, site.in_basin)
    demand_g = site.design_demand_g(period_s, system_ductility)
    directions.record("Fu", force_reduction(allowed, period_s, site.corner_s))
    directions.record("demand", demand_g)
    directions.record(
        "V100u_kgf", directions.of_survey("building.importance") * demand_g * storey.weight
    )
    return concrete.capacity_2017(storey, period_s, site, system_ductility)
