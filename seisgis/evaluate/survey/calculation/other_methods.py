"""The street-house and mid/high-rise methods, shown beside PSERCB where their inputs exist."""

from collections.abc import Sequence
from math import isnan

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.schema.concrete import (
    BrickWall,
    ConcreteSurvey,
    Direction,
    Midrise,
    RcWall,
    StreetHouse,
    has_exteriors,
)
from seisgis.methods import midrise, street_house
from seisgis.methods.ductility import Numbers, allowable_ductility, empirical_period_s
from seisgis.schema.columns import AXES


def add_other_methods(result: Result, survey: ConcreteSurvey) -> None:
    if survey.street_house:
        _street_house(result, survey, survey.street_house)
    has_inputs = all(has_exteriors(d) and d.is_calculated for _, d in survey.directions.items())
    if survey.midrise or has_inputs:
        _midrise(result, survey, survey.midrise or Midrise())


def _ground_cm2(walls: Sequence[RcWall | BrickWall], *confinements: str) -> float:
    return sum(
        wall.thickness_cm * wall.length_cm * wall.count
        for wall in walls
        if wall.storey == "ground" and wall.confinement in confinements
    )


def _first_given(*values: Numbers) -> float:
    return next(float(value) for value in values if not isnan(value))


def _street_house(result: Result, survey: ConcreteSurvey, house: StreetHouse) -> None:
    storeys, floors_m2 = survey.building.storeys, survey.floor_area_m2
    for axis, direction in survey.directions.items():
        columns = direction.columns
        areas = {
            "columns_cm2": sum(each.area_cm2 * each.count for each in columns),
            "brick_three_sides_cm2": _ground_cm2(direction.brick_walls, "three_sides"),
            "brick_four_sides_cm2": _ground_cm2(direction.brick_walls, "four_sides"),
            # A wall whose confinement was not recorded takes the lower credit.
            "rc_three_sides_cm2": _ground_cm2(direction.rc_walls, "three_sides", ""),
            "rc_four_sides_cm2": _ground_cm2(direction.rc_walls, "four_sides"),
        }
        ratio = street_house.column_floor_ratio(floor_area_m2=floors_m2, **areas)
        capacity_g = street_house.capacity_g(ratio, storeys)
        basic = street_house.basic_index(capacity_g, result.steps["site.A475"])
        short = (each.count for each in columns if each.is_short)
        factors = street_house.adjustments(
            has_corner_arcades=house.corner_arcades,
            has_discontinuous_walls=house.discontinuous_walls,
            year_built=house.gregorian_year,
            short_column_share=sum(short) / sum(each.count for each in columns),
        )
        each_q = {f"q{number}": factor for number, factor in enumerate(factors, 1)}
        index = street_house.index(basic, factors)
        result.record(
            f"street_house.{axis}",
            **areas,
            **each_q,
            CFR=ratio,
            Ap_g=capacity_g,
            E=basic,
            Is=index,
        )
    least = min(result.steps[f"street_house.{axis}.Is"] for axis in AXES)
    result.record("street_house", floor_area_m2=floors_m2, Is=least)
    result.steps["street_house.passes"] = least >= street_house.PASSING_INDEX
    if storeys > street_house.MOST_STOREYS:
        result.note("street_house_range")
    elif storeys > street_house.STOREY_CAP:
        result.note("street_house_capped")


def _midrise(result: Result, survey: ConcreteSurvey, stated: Midrise) -> None:
    building, constants = survey.building, midrise.CONSTANTS[stated.constants]
    exterior, interior = midrise.column_strengths_tf_m2(building.storeys, constants)
    mean_floor_m2 = survey.floor_area_m2 / building.storeys
    of_floors = midrise.weight_tf(
        _first_given(stated.floor_area_each_m2, mean_floor_m2),
        building.storeys,
        midrise.CONSTANTS[stated.weight_constants or stated.constants],
    )
    weight_tf = _first_given(stated.weight_tf, of_floors)
    result.record(
        "midrise", tau_exterior_tf_m2=exterior, tau_interior_tf_m2=interior, W_tf=weight_tf
    )

    ratios = []
    for axis, direction in survey.directions.items():
        coefficient = _first_given(stated.period_coefficient, direction.period_coefficient)
        steps = _midrise_demand(
            result, stated.R, empirical_period_s(coefficient, building.height_m)
        )
        strength_tf = getattr(stated, f"Vbs_{axis}_tf")
        if isnan(strength_tf):
            strength_tf = _midrise_strength_tf(result, axis, direction, building.storeys, constants)
        if axis == "x":
            result.record("midrise", **steps)
        for period in ("475", "2500"):
            ratios.append(
                strength_tf / (building.importance * steps[f"demand_{period}"] * weight_tf)
            )
            steps[f"Rcd_{period}"] = ratios[-1]
            steps[f"Ap_{period}_g"] = ratios[-1] * result.steps[f"site.A{period}"]
        result.record(f"midrise.{axis}", Vbs_tf=strength_tf, **steps)
        if min(ratios[-2:]) < midrise.GROSSLY_SHORT_RCD:
            result.note("grossly_short_of_strength", axis.upper())
    result.record("midrise", E=100 * min(ratios))
    result.steps["midrise.passes"] = bool(min(ratios) >= 1)
    is_fitted = building.storeys in midrise.FITTED_STOREYS and building.structure == "rc"
    if not is_fitted or building.era == "post1997":
        result.note("midrise_range")


def _midrise_demand(result: Result, ductility: float, period_s: Numbers) -> dict[str, Numbers]:
    site = result.demand
    design = midrise.demand(
        allowable_ductility(ductility, site.in_basin), period_s, site.sds, site.sd1
    )
    greatest = midrise.demand(ductility, period_s, site.sms, site.sm1)
    names = ("T_s", "SaD", "Fu", "demand_475", "SaM", "FuM", "demand_2500")
    return dict(zip(names, (period_s, *design, *greatest), strict=True))


def _midrise_strength_tf(
    result: Result, axis: str, direction: Direction, storeys: float, constants: midrise.Constants
) -> Numbers:
    exterior_cm2 = sum(each.area_cm2 * each.exterior_count for each in direction.columns)
    every_cm2 = sum(each.area_cm2 * each.count for each in direction.columns)
    areas = {
        "exterior_columns_m2": exterior_cm2 / 1e4,
        "interior_columns_m2": (every_cm2 - exterior_cm2) / 1e4,
        "brick_three_sides_m2": _ground_cm2(direction.brick_walls, "three_sides") / 1e4,
        "brick_four_sides_m2": _ground_cm2(direction.brick_walls, "four_sides") / 1e4,
    }
    result.record(f"midrise.{axis}", **areas)
    if direction.rc_walls or direction.rc_wall_total_kgf > 0:
        result.note("midrise_lower_bound", axis.upper())
    return midrise.base_shear_strength_tf(storeys=storeys, constants=constants, **areas)
