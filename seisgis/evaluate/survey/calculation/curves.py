"""The pushover curves of one direction of a survey."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.schema.detailed import Detailed, Point
from seisgis.methods import displacement, pushover, retrofit
from seisgis.methods.capacity import Site
from seisgis.methods.ductility import Floats
from seisgis.methods.performance import EARTHQUAKES, LEVELS, OBJECTIVES, RUNGS
from seisgis.methods.pushover import Earthquakes, System
from seisgis.schema.surveys import Steps

_PERIOD_OVER_MODEL = (0.9, 2)


@dataclass(frozen=True)
class _Curve:
    name: str  # such as "X mode+"
    roof_m: Floats
    shear_tf: Floats
    system: System
    limits_m: Floats


def earthquakes_at(result: Result) -> Earthquakes:
    demand = result.demand
    site = Site(demand.sds, demand.sd1, demand.sms, demand.in_basin)
    return retrofit.three_earthquakes(site, demand.sm1, result.use_group)


def evaluate_curves(result: Result, detailed: Detailed, axis: str) -> Steps:
    """Record each curve's steps, and give the direction's: the worst of them, value by value."""
    direction = detailed.directions[axis]
    found = {}
    for case, points in direction.cases().items():
        curve = _prepare(result, detailed, axis, case, [point for _, point in points])
        _note_doubts(result, curve, direction.model_period_s)
        found[case] = (
            _describe(curve) | _points(result, curve, detailed.C2) | _margins(result, curve)
        )
        result.steps |= {
            f"{axis}.curve.{case}.{name}": value if isinstance(value, str) else float(value)
            for name, value in found[case].items()
            if value == value
        }

    def worst(name: str, pick: Any = min, key: Any = float) -> Any:
        return pick((steps[name] for steps in found.values()), key=key)

    least = (*RUNGS, "A_collapse_g", "margin_new", "margin_existing")
    governing = min(found, key=lambda case: found[case]["margin_existing"])
    return {
        **{name: float(worst(name)) for name in least},
        **{f"level_{name}": worst(f"level_{name}", max, LEVELS.index) for name in EARTHQUAKES},
        "own_gap_m": float(worst("own_gap_m", max)),
        "governing_curve": governing,
        **_retrofit(found),
    }


def _prepare(
    result: Result, detailed: Detailed, axis: str, case: str, points: list[Point]
) -> _Curve:
    floors = detailed.floors_upward
    heights_m, weights_tf, shape = np.array(
        [(floor.height_m, floor.weight_tf, getattr(floor, f"shape_{axis}")) for floor in floors]
    ).T
    shape = shape / shape[-1]
    roof_m, shear_tf, drifts = np.array([(p.roof_m, p.shear_tf, p.drift_ratio) for p in points]).T
    roof_m, shear_tf = pushover.as_pushed(roof_m, shear_tf)
    name = f"{axis.upper()} {case}"
    if np.isnan(drifts[1:]).all():
        drifts = roof_m * pushover.drift_per_roof_m(shape, heights_m)
        result.note("drift_from_shape", name)
    drifts[0] = 0
    system = pushover.equivalent_system(roof_m, shear_tf, weights_tf, shape)
    limits = pushover.drift_limits(result.survey.building.structure)
    return _Curve(
        name, roof_m, shear_tf, system, pushover.level_limits_m(system, roof_m, abs(drifts), limits)
    )


def _note_doubts(result: Result, curve: _Curve, model_period_s: float) -> None:
    if curve.shear_tf[-1] >= curve.shear_tf.max():
        result.note("curve_ends_at_peak", curve.name)
    over_model = curve.system.period_s / model_period_s
    if over_model < _PERIOD_OVER_MODEL[0] or over_model > _PERIOD_OVER_MODEL[1]:
        result.note("period_differs", curve.name)
    corner_s = result.demand.sd1 / result.demand.sds
    period_s = curve.system.period_s if np.isnan(model_period_s) else model_period_s
    if "beyond_static" in result.notes and pushover.needs_time_history(
        period_s, corner_s, result.demand.in_basin
    ):
        result.note("needs_time_history", curve.name)


def _describe(curve: _Curve) -> Steps:
    system = curve.system
    limits = zip(LEVELS, curve.limits_m, strict=False)
    return {
        "Vmax_tf": curve.shear_tf.max(),
        "Vy_tf": system.yield_tf,
        "dy_m": system.yield_m,
        "du_m": system.ultimate_m,
        "mu_u": system.ductility,
        "alpha": system.slope_ratio,
        "PF": system.participation,
        "We_tf": system.effective_tf,
        "Say": system.yield_g,
        "Te": system.period_s,
        **{f"d_{level}_m": limit_m for level, limit_m in limits},
    }


def _points(result: Result, curve: _Curve, c2: float) -> Steps:
    """The performance points by the capacity spectrum method, and by the two cross-checks."""
    earthquakes, system = earthquakes_at(result), curve.system
    roofs_m = {
        "": pushover.capacity_spectrum_roof_m(system, earthquakes),
        "coefficient_": pushover.coefficient_roof_m(system, earthquakes, c2),
        "damped_": pushover.damped_roof_m(system, earthquakes),
    }
    levels = {method: pushover.level_at(each, curve.limits_m) for method, each in roofs_m.items()}
    if any((each > levels[""]).any() for each in levels.values()):
        result.note("cross_check_worse", curve.name)
    steps: Steps = {}
    for method in roofs_m:
        for name, roof_m, level in zip(EARTHQUAKES, roofs_m[method], levels[method], strict=True):
            steps |= {f"roof_{method}{name}_m": roof_m, f"level_{method}{name}": LEVELS[level]}
    # Where the curve ends short of the demand, the building moves at least that far.
    reached_m = np.where(
        np.isnan(roofs_m[""]), np.fmax(roofs_m["coefficient_"], system.ultimate_m), roofs_m[""]
    )
    return steps | {"own_gap_m": displacement.own_gap_m(*reached_m[1:])}


def _margins(result: Result, curve: _Curve) -> Steps:
    earthquakes, system = earthquakes_at(result), curve.system
    by_level_g = pushover.capacity_g(system, curve.limits_m[:, np.newaxis], earthquakes)
    collapse_m = pushover.COLLAPSE_SHARE * system.ultimate_m
    # Like Ac1 and Ac2, the last rung answers the 2,500-year spectrum and the others the design one.
    steps = dict(zip(RUNGS, [*by_level_g[:-1, 1], by_level_g[-1, 2]], strict=True))
    steps["A_collapse_g"] = pushover.capacity_g(system, collapse_m, earthquakes)[2]
    for name, objectives in OBJECTIVES.items():
        levels = objectives[result.use_group]
        margin = (by_level_g[levels, range(len(levels))] / earthquakes.ground_g).min()
        by_displacement, _ = retrofit.by_displacement_of_curve(
            earthquakes, system, curve.limits_m[levels]
        )
        steps[f"margin_{name}"] = margin
        steps[f"Vreq_same_period_{name}_tf"] = retrofit.by_margin(system.yield_tf, margin)
        steps[f"Vreq_displacement_{name}_tf"] = by_displacement
    return steps


def _retrofit(curves: dict[str, Steps]) -> Steps:
    """From the curve that lacks the most strength, which need not have the least margin."""
    routes = {"by_margin_tf": "same_period", "by_displacement_tf": "displacement"}
    steps = max(
        curves.values(), key=lambda each: each["Vreq_same_period_existing_tf"] - each["Vy_tf"]
    )
    falls_short = bool(steps["margin_existing"] < 1)
    needs = {name: float(steps[f"Vreq_{route}_existing_tf"]) for name, route in routes.items()}
    found = {"falls_short": falls_short, "margin": float(steps["margin_existing"])}
    found |= {"present_tf": steps["Vy_tf"], **(needs if falls_short else {})}
    return {f"retrofit.{name}": value for name, value in found.items()}
