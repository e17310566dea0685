"""Values that are each plausible but sit badly together.

A real building could have any of them, so they are notes and not faults. Most would raise the
capacity, and the result says at its head that the inputs need a second look.
"""

from typing import Any

from seisgis.evaluate.survey.calculation.irregularities import IN_ELEVATION, IN_PLAN
from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.schema.bearing_walls import BrickSurvey
from seisgis.evaluate.survey.schema.concrete import ConcreteSurvey
from seisgis.evaluate.survey.schema.frames import FrameSurvey
from seisgis.evaluate.survey.schema.parsing import given
from seisgis.methods import bearing_walls
from seisgis.methods.ductility import CT_CONCRETE_FRAME, CT_STEEL_FRAME
from seisgis.schema.columns import AXES

# The basin's shortest corner period is 1.05 s, and no site outside it comes to over 1 s.
_BASIN_CORNER_S = 1.02
# A narrow town house has about 6 m² of floor to a column.
_LEAST_FLOOR_M2_PER_COLUMN = 5
_ERA_BEGINS = {"1974-1982": 1974, "1982-1997": 1982, "post1997": 1997}


def cross_check(result: Result) -> None:
    survey, demand = result.survey, result.demand
    if demand.source == "survey" and demand.in_basin != (demand.sd1 > _BASIN_CORNER_S * demand.sds):
        result.note("basin_and_corner")
    if isinstance(survey, FrameSurvey):
        _columns(result, survey)
        for axis in AXES:
            _stiff_members(result, survey, axis)
        _symmetry(result, survey)
    if survey.detailed and survey.detailed.no_storey_mechanism and result.has("weak_columns"):
        result.note("mechanism_denied")
    house = survey.street_house if isinstance(survey, ConcreteSurvey) else None
    if house and house.gregorian_year < _ERA_BEGINS.get(survey.building.era, 0):
        result.note("built_before_era")
    if isinstance(survey, BrickSurvey):
        _brick_answers(result, survey)


def _columns(result: Result, survey: FrameSurvey) -> None:
    counts = set()
    for axis, direction in survey.directions.items():
        if direction.columns:
            counts.add(sum(column.count for column in direction.columns))
        elif direction.is_calculated and not given(direction.column_total_kgf):
            result.note("no_columns", axis.upper())
    if len(counts) > 1:
        result.note("columns_differ")
    floor_m2 = survey.floor_area_m2 / survey.building.storeys
    if counts and floor_m2 < _LEAST_FLOOR_M2_PER_COLUMN * min(counts):
        result.note("floor_area_small")


def _stiff_members(result: Result, survey: Any, axis: str) -> None:
    """A frame's period is the longer one, which lowers the demand."""
    direction, structure = survey.directions[axis], survey.building.structure
    if isinstance(survey, ConcreteSurvey):
        is_stiffened = any(wall.shear_wall for wall in direction.rc_walls)
        of_frame = CT_CONCRETE_FRAME
    else:
        groups = ("rc_wall", "compression_brace", "tension_brace")
        strengths = (result.steps.get(f"{axis}.{group}_total_kgf") for group in groups)
        is_stiffened = structure == "steel" and any(strengths)
        of_frame = CT_STEEL_FRAME
        if direction.braces and survey.qualitative.bracing == "none":
            result.note("braces_answered_none", axis.upper())
    if is_stiffened and direction.is_calculated and direction.period_coefficient == of_frame:
        result.note("period_of_bare_frame", axis.upper())


def _symmetry(result: Result, survey: Any) -> None:
    for view, findings in (("plan", IN_PLAN), ("elevation", IN_ELEVATION)):
        if result.has(*findings) and getattr(survey.qualitative, f"{view}_symmetry") == "good":
            result.note(f"{view}_answered_good")


def _brick_answers(result: Result, survey: BrickSurvey) -> None:
    building, answers = survey.building, survey.qualitative
    most_m = min(
        bearing_walls.BRICK_MOST_HEIGHT_M, bearing_walls.BRICK_MOST_STOREY_M * building.storeys
    )
    if answers.within_size_limits and building.height_m > most_m:
        result.note("taller_than_answered")
    least_cm = bearing_walls.BRICK_LEAST_THICKNESS_CM[building.storeys > 1]
    for axis, direction in survey.directions.items():
        walls = direction.brick_walls
        if answers.walls_thick_enough and any(wall.thickness_cm < least_cm for wall in walls):
            result.note("thinner_than_answered", axis.upper())
