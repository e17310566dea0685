"""Choose the form that fits a survey's structure, and check the survey against it."""

from collections.abc import Mapping
from contextlib import suppress

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.schema.bearing_walls import BrickSurvey, WoodSurvey
from seisgis.evaluate.survey.schema.common import FORMAT_VERSION, STRUCTURE, Survey
from seisgis.evaluate.survey.schema.concrete import ConcreteSurvey
from seisgis.evaluate.survey.schema.kinds import Number, figure
from seisgis.evaluate.survey.schema.parsing import (
    Fault,
    fault,
    first_at_each_place,
    keys_of,
    parse,
)
from seisgis.evaluate.survey.schema.steel import SteelSurvey

FORMS: dict[str, type[Survey]] = {
    "rc": ConcreteSurvey,
    "confined_brick": ConcreteSurvey,
    "steel": SteelSurvey,
    "light_steel": SteelSurvey,
    "brick": BrickSurvey,
    "wood": WoodSurvey,
}


def check_survey(data: object) -> tuple[Survey, list[Fault]]:
    """The survey, which is fit for use only if it comes with no fault."""
    faults: list[Fault] = []
    form = Survey
    if isinstance(data, Mapping):
        common = {key: value for key, value in data.items() if key in keys_of(Survey)}
        if newer := newer_version(data.get("format_version")):
            return parse(Survey, common, (), []), [fault("format_version", "newer", **newer)]
        structure = _structure(data)
        if structure is None:
            data = common  # the other keys cannot be judged until the form is known
        elif len(common) < len(data) or not data.get("detailed"):
            form = FORMS[structure]
    survey = parse(form, data, (), faults)
    return survey, first_at_each_place(faults)


def newer_version(version: object) -> dict[str, object] | None:
    """The values for the message, if this version is beyond ours."""
    with suppress(SeisgisError):
        found = Number(FORMAT_VERSION + 1, float("inf")).read(version)
        return {"found": figure(found), "known": FORMAT_VERSION}
    return None


def _structure(data: Mapping[str, object]) -> str | None:
    building = data.get("building")
    with suppress(SeisgisError):
        return STRUCTURE.read(building.get("structure") if isinstance(building, Mapping) else None)
    return None
