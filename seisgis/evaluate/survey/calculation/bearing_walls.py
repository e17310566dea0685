"""The brick and wood parts of the form, each for a batch of surveys."""

from typing import Any

import numpy as np

from seisgis.evaluate.survey.calculation import outlook
from seisgis.evaluate.survey.calculation.rows import Rows, given_or, weaker
from seisgis.methods import bearing_walls
from seisgis.methods.bearing_walls import LASTING_FACTORS
from seisgis.methods.ductility import (
    Floats,
    Numbers,
    allowable_ductility,
    empirical_period_s,
    force_reduction,
)


def evaluate_brick(buildings: Rows) -> None:
    directions, storeys = buildings.directions(), buildings.numbers("building.storeys")
    roofs = [
        bearing_walls.BRICK_ROOF_KGF_M2.get(each.floors.roof, np.nan) for each in buildings.parts
    ]
    roof_kgf_m2 = given_or(buildings.numbers("floors.roof_kgf_m2"), roofs)
    upper_m2 = given_or(buildings.numbers("floors.upper_floor_area_m2"), 0)
    weight = bearing_walls.brick_weight_kgf(
        upper_m2, buildings.numbers("floors.roof_area_m2"), roof_kgf_m2
    )
    tau = np.asarray(bearing_walls.brick_strength_kgf_cm2(storeys))
    pier_cm2 = _section_cm2(buildings.members("piers", "pier"), "width_cm", "depth_cm")
    wall_cm2 = _section_cm2(
        directions.members("brick_walls", "brick_wall"), "thickness_cm", "length_cm"
    )
    wall_kgf = tau[directions.parents] * wall_cm2

    buildings.record("roof_kgf_m2", roof_kgf_m2)
    buildings.record("tau_kgf_cm2", tau)
    buildings.record("pier_area_cm2", pier_cm2)
    buildings.record("pier_total_kgf", tau * pier_cm2)
    directions.record("wall_area_cm2", wall_cm2)
    directions.record("wall_total_kgf", wall_kgf)
    buildings.note("brick_storeys", storeys > bearing_walls.BRICK_MOST_STOREYS)
    buildings.note("heritage", buildings.equals("qualitative.heritage", True))
    strength = wall_kgf + (tau * pier_cm2)[directions.parents]
    factors, ductility = bearing_walls.BRICK_FACTORS, bearing_walls.BRICK_DUCTILITY
    _index(buildings, directions, strength, np.asarray(weight), ductility, factors)


def evaluate_wood(buildings: Rows) -> None:
    directions = buildings.directions()
    weight = bearing_walls.wood_weight_kgf(
        buildings.numbers("floors.floor_area_each_m2"),
        buildings.numbers("building.storeys"),
        buildings.numbers("floors.roof_kgf_m2"),
    )
    walls = directions.members("wood_walls", "wood_wall")
    unit_kgf_m = np.select(
        [walls.equals("kind", kind) for kind in ("bamboo_mud", "lath_plaster", "unknown")],
        [
            bearing_walls.bamboo_wall_kgf_m(walls.numbers("thickness_cm")),
            bearing_walls.LATH_WALL_KGF_M,
            bearing_walls.UNKNOWN_WALL_KGF_M,
        ],
        walls.numbers("strength_kgf_m"),
    )
    each_kgf = unit_kgf_m * walls.numbers("length_m")
    walls.record("unit_kgf_m", unit_kgf_m)
    walls.record("V_kgf", each_kgf)
    strength = walls.total(each_kgf * walls.numbers("count"))
    factors, ductility = bearing_walls.WOOD_FACTORS, bearing_walls.WOOD_DUCTILITY
    _index(buildings, directions, strength, np.asarray(weight), ductility, factors)


def _section_cm2(members: Rows, one_side: str, other_side: str) -> Floats:
    area = members.numbers(one_side) * members.numbers(other_side) * members.numbers("count")
    members.record("area_cm2", area)
    return members.total(area)


def _index(
    buildings: Rows,
    directions: Rows,
    strength_kgf: Floats,
    weight_kgf: Floats,
    ductility: float,
    factors: dict[str, dict[Any, float]],
) -> None:
    site = buildings.site
    period_s = empirical_period_s(
        bearing_walls.PERIOD_COEFFICIENT, buildings.numbers("building.height_m")
    )
    allowed = allowable_ductility(ductility, site.in_basin)
    each_q = {
        f"q.{number}": buildings.of_survey(f"qualitative.{key}", table)
        for number, (key, table) in enumerate(factors.items(), 1)
    }
    condition = np.prod(list(each_q.values()), axis=0)
    steps: dict[str, Numbers] = {
        "W_kgf": weight_kgf,
        "T_s": period_s,
        "SaD": site.sad_g(period_s),
        "ductility": ductility,
        "Ra": allowed,
        "Fu": force_reduction(allowed, period_s, site.corner_s),
        "demand": site.design_demand_g(period_s, ductility),
        "Q": condition,
    }
    buildings.record_all(steps | each_q)

    of_building = directions.parents
    shared: dict[str, Numbers] = {
        "strength": strength_kgf,
        "ductility": ductility,
        "period_s": period_s[of_building],
        "importance": directions.of_survey("building.importance"),
    }
    basic = bearing_walls.basic_index(
        weight=weight_kgf[of_building], site=directions.site, **shared
    )
    index = basic * condition[of_building]
    directions.record_all({"V_kgf": strength_kgf, "E": basic, "index": index})
    buildings.record("index", weaker(index))
    buildings.record("R", bearing_walls.score(weaker(index)))
    capacity = bearing_walls.index_capacity(index=index, site=directions.site, **shared)
    lasting = [q for key, q in zip(factors, each_q.values(), strict=True) if key in LASTING_FACTORS]
    repaired = basic * np.prod([np.ones_like(condition), *lasting], axis=0)[of_building]
    outlook.of_bearing_walls(
        buildings, directions, capacity, repaired / bearing_walls.PASSING_INDEX
    )
