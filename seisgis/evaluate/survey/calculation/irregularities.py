"""What the drawings of one concrete or steel survey show: setbacks, offsets, floors and plan."""

from collections.abc import Sequence

import numpy as np

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.calculation.rows import labels
from seisgis.evaluate.survey.schema.frames import FrameSurvey, Level
from seisgis.methods import irregularity
from seisgis.methods.ductility import Floats
from seisgis.schema.columns import AXES

OFFSETS = ("in_plane_offset", "out_of_plane_offset")
IN_ELEVATION = ("setback", "in_plane_offset")
IN_PLAN = ("out_of_plane_offset", "diaphragm", "reentrant_corner", "non_parallel")


def add_irregularities(result: Result, survey: FrameSurvey) -> None:
    if survey.storeys:
        _floors(result, survey)
    _offsets_and_plan(result, survey)
    if result.has(*OFFSETS):
        result.note("support_forces")
    if result.has(*OFFSETS, "torsion", "extreme_torsion", "reentrant_corner", "diaphragm"):
        result.note("collector_forces")


def _floors(result: Result, survey: FrameSurvey) -> None:
    def check(code: str, step: str, where: str, ratio: float, limit: float, axis: str = "") -> None:
        result.record(step, **{where: ratio})
        if round(ratio, 9) > limit:
            result.note(code, f"{axis.upper()} {where}".strip())

    floors = sorted(survey.storeys, key=lambda level: level.elevation_cm)
    storeys = [level for level in floors if level.elevation_cm > 0 and not level.penthouse]
    for axis in AXES:
        for level, step in zip(storeys, _steps(storeys, f"width_{axis}_m"), strict=True):
            check("setback", f"setback_{axis}", level.level, step, irregularity.SETBACK_RATIO, axis)
    for level, step in zip(floors, _steps(floors, "diaphragm_stiffness"), strict=True):
        share, name = level.opening_area_m2 / level.gross_area_m2, level.level
        check("diaphragm", "opening_share", name, share, irregularity.OPENING_SHARE)
        check("diaphragm", "diaphragm_step", name, step, irregularity.DIAPHRAGM_STIFFNESS_RATIO)


def _offsets_and_plan(result: Result, survey: FrameSurvey) -> None:
    names = labels([each.name for each in survey.offsets])
    for each, name in zip(survey.offsets, names, strict=True):
        ratio = each.in_plane_offset_m / each.length_m
        result.record("offset_ratio", **{name: ratio})
        if round(ratio, 9) > irregularity.OFFSET_RATIO:
            result.note("in_plane_offset", f"{each.level} {name}")
        if each.out_of_plane_offset_m > 0 or each.stops:
            result.note("out_of_plane_offset", f"{each.level} {name}")

    plan = survey.plan
    shares = {"x": plan.projection_x_m / plan.plan_x_m, "y": plan.projection_y_m / plan.plan_y_m}
    result.record("projection_share", **shares)
    if all(round(share, 9) > irregularity.PROJECTION_SHARE for share in shares.values()):
        result.note("reentrant_corner")
    if plan.non_parallel or result.has("skewed_columns"):
        result.note("non_parallel")


def _steps(levels: Sequence[Level], key: str) -> Floats:
    return irregularity.step_from_below(np.array([getattr(level, key) for level in levels]))
