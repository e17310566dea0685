"""Evaluate any number of checked surveys. Those that take the same form go through it together."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from seisgis.evaluate.survey.calculation import bearing_walls, conclusions, concrete, steel
from seisgis.evaluate.survey.calculation.cross_checks import cross_check
from seisgis.evaluate.survey.calculation.detailed import add_detailed
from seisgis.evaluate.survey.calculation.foundation import add_borehole, add_overturning
from seisgis.evaluate.survey.calculation.indicators import add_indicators
from seisgis.evaluate.survey.calculation.irregularities import add_irregularities
from seisgis.evaluate.survey.calculation.joints import add_joints
from seisgis.evaluate.survey.calculation.other_methods import add_other_methods
from seisgis.evaluate.survey.calculation.result import Demand, Result
from seisgis.evaluate.survey.calculation.rows import Rows
from seisgis.evaluate.survey.calculation.what_ifs import add_what_ifs
from seisgis.evaluate.survey.schema.bearing_walls import BrickSurvey, WoodSurvey
from seisgis.evaluate.survey.schema.common import Survey
from seisgis.evaluate.survey.schema.concrete import ConcreteSurvey
from seisgis.evaluate.survey.schema.frames import FrameSurvey
from seisgis.evaluate.survey.schema.steel import SteelSurvey
from seisgis.methods import performance

_FORMS: dict[type[Survey], Callable[..., None]] = {
    ConcreteSurvey: concrete.evaluate,
    SteelSurvey: steel.evaluate,
    BrickSurvey: bearing_walls.evaluate_brick,
    WoodSurvey: bearing_walls.evaluate_wood,
}


def evaluate_all(surveys: Sequence[tuple[Survey, Demand]]) -> list[Result]:
    results = [Result(survey, demand) for survey, demand in surveys]
    batches = defaultdict(list)
    for result in results:
        survey = result.survey
        batches[type(survey), survey.building.structure, getattr(survey, "variant", "")].append(
            result
        )
    for (form, _, _), batch in batches.items():
        buildings = Rows.of(batch)
        _record_site(buildings)
        if form in _FORMS:
            _FORMS[form](buildings)
        if issubclass(form, FrameSurvey):
            add_what_ifs(buildings, _FORMS[form])
        if form is ConcreteSurvey:
            add_joints(buildings)
    for result in results:
        _finish(result)
    return results


def _record_site(buildings: Rows) -> None:
    site = buildings.site
    steps = {
        "source": [result.demand.source for result in buildings.results],
        "taipei_basin": site.in_basin,
        "SDS": site.sds,
        "SD1": site.sd1,
        "SMS": site.sms,
        "SM1": buildings.sm1,
        "T0D": site.corner_s,
        "A_frequent": performance.demands_g(site, buildings.use_group)[0],
        "A475": site.a475_g,
        "A2500": site.a2500_g,
    }
    for name, values in steps.items():
        buildings.record(f"site.{name}", values)
    buildings.note("sm1_assumed", buildings.equals("site.lacks_sm1", True))


def _finish(result: Result) -> None:
    """The parts that only some surveys have, then what follows from them all."""
    survey = result.survey
    for doubt in result.demand.doubts:
        result.note("site_stand_ins", doubt)
    if survey.site.layers:
        add_borehole(result)
    if isinstance(survey, FrameSurvey):
        add_indicators(result, survey)
        add_irregularities(result, survey)
    cross_check(result)
    if isinstance(survey, ConcreteSurvey):
        add_other_methods(result, survey)
    conclusions.note_analysis_limits(result)
    if survey.detailed:
        add_detailed(result, survey.detailed)
    add_overturning(result)
    conclusions.conclude(result)
