"""The form again with what it leaves out: too few bays, and skewed columns. R stays as it is."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.calculation.rows import Rows, labels
from seisgis.methods import redundancy
from seisgis.schema.columns import AXES

_SHOWN = ("R", *(f"{axis}.{name}_g" for axis in AXES for name in ("Ac1", "Ac2")))


def add_what_ifs(buildings: Rows, evaluate: Callable[..., None]) -> None:
    """`evaluate` is the form that the buildings went through."""
    if "Rcol" in buildings.results[0].steps:  # light steel has no ductility to lose
        _redundancy(buildings, evaluate)
    skewed = [result for result in buildings.results if _is_projected(result)]
    _again("skew", [(result, _projected(result)) for result in skewed], evaluate)
    for result in skewed:
        result.note("skew_projected", f"{result.steps['skew.R']:.2f}")


def _redundancy(buildings: Rows, evaluate: Callable[..., None]) -> None:
    directions = buildings.directions()
    bays = directions.numbers("bays").reshape(-1, len(AXES))
    answered = buildings.numbers("qualitative.bays")
    buildings.note("fewer_bays_than_answered", (bays + 0.5 < answered[:, None]).any(axis=1))
    # Item 1 does not say which direction has the single bay, so it may be any that is blank.
    is_unplaced = (answered < 1.5) & ~(bays < 1.5).any(axis=1)
    used = np.where(np.isnan(bays) & is_unplaced[:, None], 1, bays).ravel()
    factor = redundancy.factor(used, directions.numbers("frames"))
    directions.record("redundancy.bays", used)
    directions.record("redundancy.frames", directions.numbers("frames"))
    directions.record("redundancy.rho", factor)
    directions.note("low_redundancy", factor < 1)
    is_reduced = (factor < 1) & directions.is_calculated
    factors = np.where(is_reduced, factor, 1).reshape(-1, len(AXES))
    chosen = np.flatnonzero(factors.min(axis=1) < 1)
    reduced = [(buildings.results[at], buildings.parts[at]) for at in chosen.tolist()]
    _again("redundancy", reduced, evaluate, factors[chosen].ravel())


def _again(
    name: str, cases: list[tuple[Result, Any]], evaluate: Callable[..., None], *arguments: Any
) -> None:
    trials = [Result(survey, result.demand) for result, survey in cases]
    if trials:
        evaluate(Rows.of(trials), *arguments)
    for (result, _), trial in zip(cases, trials, strict=True):
        result.record(name, **{step: trial.steps[step] for step in _SHOWN})


def _is_projected(result: Result) -> bool:
    survey: Any = result.survey
    return any(
        direction.is_calculated and getattr(column, "angle_deg", 0) > 0 and column.shape == "rect"
        for _, direction in survey.directions.items()
        for column in direction.columns
    )


def _projected(result: Result) -> Any:
    """The survey with totals that lose, in proportion, what their skewed members lose."""
    survey: Any = result.survey
    steps, directions = result.steps, {}
    for axis, direction in survey.directions.items():
        changes = {"column": 0.0, "rc_wall": 0.0}
        names = labels([column.name for column in direction.columns])
        for column, name in zip(direction.columns, names, strict=True):
            aligned = steps[f"{axis}.column.{name}.V_kgf"]
            change = steps.get(f"{axis}.column.{name}.V_projected_kgf", aligned) - aligned
            changes["rc_wall" if column.is_short else "column"] += change * column.count
        totals = {
            f"{group}_total_kgf": steps[f"{axis}.{group}_total_kgf"]
            * (1 + change / steps[f"{axis}.{group}_sum_kgf"])
            for group, change in changes.items()
            if change and direction.is_calculated
        }
        directions[axis] = replace(direction, **totals)
    return replace(survey, directions=replace(survey.directions, **directions))
