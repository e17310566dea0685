"""A detailed evaluation, which takes the place of the preliminary one in all but the score."""

from math import isnan

import numpy as np

from seisgis.evaluate.survey.calculation import curves, outlook
from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.calculation.rows import Rows, given_or
from seisgis.evaluate.survey.schema.detailed import Design, Detailed, DetailedDirection
from seisgis.methods import base_shear, performance
from seisgis.methods.capacity import Capacity, Mechanism
from seisgis.methods.ductility import GREATEST_DUCTILITY, allowable_ductility, empirical_period_s
from seisgis.schema.columns import AXES

# These rule out a pass by curves, and a stated capacity passes only if the engineer denies them.
_EXTREME = ("extremely_soft_storey", "extreme_torsion")


def add_detailed(result: Result, detailed: Detailed) -> None:
    margins = []
    for axis, direction in detailed.directions.items():
        if detailed.design:
            _design_force(result, detailed, detailed.design, axis)
        if direction.is_evaluated:
            margins.append(_replace_direction(result, detailed, axis))
        else:
            result.note("direction_not_detailed", axis.upper())

    answers = list(detailed.confirmations)
    of_curves = (result.steps.get(f"{axis}.A_collapse_g") for axis in AXES)
    if collapses_g := [each for each in of_curves if each is not None]:
        result.steps["detailed.A_collapse_g"] = min(collapses_g)
        answers.append(not result.has(*_EXTREME))
    else:  # the engineer's own capacity already answers for them
        answers = [answer for answer in answers if answer is not None]
        if result.has(*_EXTREME):
            answers.append(detailed.no_extreme_irregularity)
    if False in answers:
        result.note("condition_failed")
    result.steps["detailed.margin"] = min(margins)
    result.steps["detailed.verdict"] = _verdict(margins, answers)
    if result.steps["detailed.verdict"] == "not_confirmed":
        result.note("not_confirmed")


def _replace_direction(result: Result, detailed: Detailed, axis: str) -> float:
    """Record the direction's steps, and give its least margin."""
    present_tf = result.steps.get(f"{axis}.retrofit.present_tf")
    for name in [name for name in result.steps if name.startswith(f"{axis}.retrofit.")]:
        del result.steps[name]
    if detailed.directions[axis].curve:
        steps = curves.evaluate_curves(result, detailed, axis)
        margin = steps["margin_existing"]
    else:
        steps = _stated_capacity(result, detailed, axis, present_tf)
        margin = steps["retrofit.margin"]
    result.steps |= {f"{axis}.{name}": value for name, value in steps.items()}
    return margin


def _verdict(margins: list[float], answers: list[bool | None]) -> str:
    if round(min(margins), 9) < 1 or False in answers:
        return "fail"
    return "pass" if len(margins) == len(AXES) and all(answers) else "not_confirmed"


def _stated_capacity(
    result: Result, detailed: Detailed, axis: str, present_tf: float | None
) -> dict[str, float]:
    """Against A475 and A2500 without I, as published evaluations do, or the engineer's targets."""
    direction = detailed.directions[axis]
    steps = {}
    for period in ("475", "2500"):
        capacity_g = getattr(direction, f"capacity_{period}_g")
        target_g = getattr(detailed, f"target_{period}_g")
        if isnan(target_g):
            target_g = result.steps[f"site.A{period}"]
            if result.survey.building.importance > 1 and not isnan(capacity_g):
                result.note("target_without_importance")
        if not isnan(capacity_g):
            result.steps[f"detailed.target_{period}_g"] = target_g
            steps[f"detailed_ratio_{period}"] = capacity_g / target_g
    if isnan(direction.capacity_2500_g):
        result.note("only_475_stated", axis.upper())
    margin = min(steps.values())
    steps |= {"retrofit.margin": margin, "retrofit.falls_short": round(margin, 9) < 1}
    if present_tf:
        steps["retrofit.present_tf"] = present_tf
        if steps["retrofit.falls_short"]:
            steps["retrofit.by_margin_tf"] = present_tf / margin

    _cautious_ladder(result, axis, direction)
    return steps


def _cautious_ladder(result: Result, axis: str, direction: DetailedDirection) -> None:
    """The stated capacities are LS and CP; the lower rungs are the least that fit them."""
    rows = Rows([direction], [result], [f"{axis}."], np.zeros(1, dtype=np.intp))
    collapse_g = given_or(rows.numbers("capacity_2500_g"), direction.capacity_475_g)
    life_safety_g = np.minimum(direction.capacity_475_g, collapse_g)
    in_basin = result.demand.in_basin
    yield_g = life_safety_g / allowable_ductility(GREATEST_DUCTILITY, in_basin)
    mechanism = Mechanism(np.nan, yield_g, GREATEST_DUCTILITY)
    capacity = Capacity((mechanism,), np.inf, life_safety_g, collapse_g)
    outlook.record_ladder(rows, performance.ladder_g(capacity, rows.site))
    result.note("capacity_stated", axis.upper())


def _design_force(result: Result, detailed: Detailed, design: Design, axis: str) -> None:
    empirical_s = float(
        empirical_period_s(design.period_coefficient, result.survey.building.height_m)
    )
    period_s = base_shear.design_period_s(empirical_s, detailed.directions[axis].model_period_s)
    force = base_shear.design_force(
        curves.earthquakes_at(result),
        period_s=period_s,
        ductility=design.R,
        alpha_y=design.alpha_y,
        group=result.use_group,
        in_basin=result.demand.in_basin,
    )
    heights_m, weights_tf = np.array([(f.height_m, f.weight_tf) for f in detailed.floors_upward]).T
    shear_tf = float(force.coefficients.max() * weights_tf.sum())
    roof_tf = base_shear.roof_force(shear_tf, period_s)
    steps = {"T": period_s, "V_tf": shear_tf, "Ft_tf": roof_tf, "C_frequent": force.coefficients[0]}
    for at, period in ((1, "475"), (2, "2500")):
        steps[f"Sa_{period}"] = force.acceleration_g[at]
        steps[f"Fu_{period}"] = force.reduction[at]
        steps[f"reduced_{period}"] = force.reduced_g[at]
        steps[f"C_{period}"] = force.coefficients[at]
    floors_tf = base_shear.floor_forces(shear_tf, roof_tf, weights_tf, heights_m)
    steps |= {f"F{number}_tf": each for number, each in enumerate(floors_tf, 1)}
    result.record(f"{axis}.design", **steps)
