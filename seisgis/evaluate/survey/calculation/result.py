"""The outcome of one survey."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan
from typing import Any

from seisgis.evaluate.survey.schema.common import SiteGiven, Survey
from seisgis.evaluate.survey.schema.parsing import given
from seisgis.methods import performance, scoring
from seisgis.schema import flags
from seisgis.schema.columns import DETAILED_RESULTS, GRADES
from seisgis.schema.flags import Flag
from seisgis.schema.surveys import Steps
from seisgis.wording import Language, say

RESULT_VERSION = 1
WEAK_STOREY_NOTES = (
    "weak_storey_declared",
    "fewer_ground_walls",
    "soft_storey",
    "extremely_soft_storey",
    "weak_storey",
    "extremely_weak_storey",
)
# Each of these calls for a detailed evaluation, whatever the grade.
FORBIDDEN_NOTES = (
    *("extremely_soft_storey", "weak_storey", "extremely_weak_storey", "extreme_torsion"),
    *("grossly_short_of_strength", "unstable"),
)
# Each note is worded in ``translations/survey_notes.toml``. These also set a flag.
_FLAG_OF_NOTE = {
    "column_flexure": Flag.SUBSTITUTE_FORMULA,
    "short_columns": Flag.SUBSTITUTE_FORMULA,
    "brick_walls": Flag.SUBSTITUTE_FORMULA,
    "steel_members": Flag.SUBSTITUTE_FORMULA,
    "skew_projected": Flag.SUBSTITUTE_FORMULA,
    "skewed_columns": Flag.OUTSIDE_METHOD_RANGE,
    "brick_storeys": Flag.OUTSIDE_METHOD_RANGE,
    "heritage": Flag.OUTSIDE_METHOD_RANGE,
    "needs_time_history": Flag.OUTSIDE_METHOD_RANGE,
    **dict.fromkeys(WEAK_STOREY_NOTES, Flag.WEAK_STOREY),
}
# These doubt the inputs, so they stand beside the score and not only among the other notes.
_QUERIES = {
    *("stray_rows", "basin_and_corner", "built_before_era", "no_columns", "columns_differ"),
    *("floor_area_small", "period_of_bare_frame", "braces_answered_none", "column_overloaded"),
    *("taller_than_answered", "thinner_than_answered", "mechanism_denied", "firmer_than_log"),
    *("plan_answered_good", "elevation_answered_good", "fewer_bays_than_answered"),
}


@dataclass(frozen=True)
class Demand:
    """The site that a survey is evaluated at."""

    sds: float
    sd1: float
    sms: float
    sm1: float
    in_basin: bool
    source: str  # "survey", "position" or "inventory"
    doubts: tuple[str, ...] = ()  # the flags of a look-up


@dataclass
class Result:
    survey: Survey
    demand: Demand
    steps: Steps = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)  # code: where it applies
    measures: list[str] = field(default_factory=list)

    def note(self, code: str, where: str = "") -> None:
        places = self.notes.setdefault(code, [])
        if where and where not in places:
            places.append(where)

    def record(self, prefix: str, /, **steps: Any) -> None:
        """Keep numbers as steps. An unknown one is left out."""
        known = {name: float(value) for name, value in steps.items() if not isnan(value)}
        self.steps |= {f"{prefix}.{name}": value for name, value in known.items()}

    def has(self, *codes: str) -> bool:
        return any(code in self.notes for code in codes)

    @property
    def use_group(self) -> int:
        return int(performance.use_group(self.survey.building.importance))

    @property
    def score(self) -> float | None:
        return self.steps.get("R")

    @property
    def grade(self) -> str | None:
        return None if self.score is None else GRADES[scoring.grade(self.score)]

    @property
    def detailed_result(self) -> str | None:
        """A margin that passes counts only once the engineer has confirmed the rest."""
        verdict = self.steps.get("detailed.verdict")
        return verdict if verdict in DETAILED_RESULTS else None

    @property
    def basis(self) -> str:
        return "detailed" if self.survey.detailed else "survey"

    @property
    def flag_bits(self) -> int:
        bits = sum({int(_FLAG_OF_NOTE.get(code, 0)) for code in self.notes})
        return bits | int(Flag.FORBIDDEN_STOREY) * self.has(*FORBIDDEN_NOTES)

    @property
    def flags(self) -> list[str]:
        return flags.names(self.flag_bits)

    @property
    def queries(self) -> list[str]:
        return [code for code in self.notes if code in _QUERIES]

    def worded(self, code: str, lang: Language) -> str:
        return say(f"survey_notes.{code}", lang, where=", ".join(self.notes[code]))

    def as_json(self) -> dict[str, Any]:
        notes = [{"code": code, "text": self.worded(code, "en")} for code in self.notes]
        return {
            "format_version": RESULT_VERSION,
            "id": self.survey.id or None,
            "evaluated_on": self.survey.evaluated_on or None,
            "method": self.survey.building.structure,
            "basis": self.basis,
            "score": self.score,
            "grade": self.grade,
            "detailed_result": self.detailed_result,
            "flags": self.flags,
            "notes": notes,
            "measures": self.measures,
            "steps": self.steps,
        }


def stated_demand(site: SiteGiven) -> Demand | None:
    """The demand that a survey brings. Without SM1, the 475-year corner period serves for both."""
    if not given(site.SDS):
        return None
    sm1 = site.SMS * site.SD1 / site.SDS if site.lacks_sm1 else site.SM1
    return Demand(site.SDS, site.SD1, site.SMS, sm1, bool(site.taipei_basin), "survey")


def found_demand(columns: Mapping[str, Any], source: str) -> Demand:
    """The demand in the site columns of the results."""
    sds, sd1, sms, sm1 = (columns[name] for name in ("SDS", "SD1", "SMS", "SM1"))
    in_basin = columns["basin_zone"] is not None
    return Demand(sds, sd1, sms, sm1, in_basin, source, tuple(columns.get("flags", ())))
