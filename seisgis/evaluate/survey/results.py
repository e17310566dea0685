"""Surveys in a run: a row of results for each building that has one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis.errors import message
from seisgis.evaluate.survey.calculation.batch import evaluate_all
from seisgis.evaluate.survey.calculation.result import Demand, Result, found_demand, stated_demand
from seisgis.evaluate.survey.checking import Checked, check_entries, same_id, stray_ids
from seisgis.evaluate.survey.files import read_entries
from seisgis.evaluate.survey.schema.parsing import fault
from seisgis.methods.performance import OBJECTIVES, RUNGS
from seisgis.methods.scoring import CONCERN_OVER, DEFINITE_CONCERN_OVER
from seisgis.schema import heirs, problems
from seisgis.schema.columns import LEVEL_COLUMNS
from seisgis.schema.flags import Flag
from seisgis.schema.heirs import Kinship
from seisgis.wording import Language

Problem = dict[str, str | int | None]  # a row of `problems.SCHEMA`

_MEETS = tuple(f"meets_{name}" for name in OBJECTIVES)
SCHEMA = pa.schema(
    dict.fromkeys(("id", "method", "basis", "detailed_result", "era"), pa.string())
    | dict.fromkeys(("score", "importance", "height_m", *RUNGS), pa.float64())
    | dict.fromkeys(("SDS", "SD1", "SMS", "gap_needed_m"), pa.float64())
    | dict.fromkeys(("add_strength_x_tf", "add_strength_y_tf"), pa.float64())
    | dict.fromkeys((*LEVEL_COLUMNS, "measures", "evaluated_on", "file"), pa.string())
    | dict.fromkeys((*_MEETS, "in_basin"), pa.bool_())
    | {"storeys": pa.int32(), "row": pa.int64(), "flag_bits": pa.uint64()}
)
# Beyond this share of the demand at its place, a survey's own is more likely a slip than a study.
_SITE_TOLERANCE = 0.1


@dataclass(frozen=True)
class Surveys:
    file: str
    usable: list[Checked]
    problems: pa.Table
    lang: Language
    # For a usable survey under a former id, by its position: the buildings that it became.
    heirs_of: Mapping[int, Mapping[str, int]] = field(default_factory=dict)

    def readdressed(self, links: pa.Table) -> "Surveys":
        ids = pa.array([same_id(each.survey.id) for each in self.usable], pa.string())
        dates = pa.array([each.survey.evaluated_on or None for each in self.usable], pa.string())
        row, id, kinship = heirs.reached(links, ids, dates)
        found: dict[int, dict[str, int]] = {}
        for at, heir, kin in zip(row.tolist(), id.to_pylist(), kinship.tolist(), strict=True):
            found.setdefault(at, {})[heir] = kin
        return replace(self, heirs_of=found)

    @property
    def ids(self) -> list[str]:
        """The ids to look for in the inventory."""
        typed = {each.survey.id for each in self.usable}
        return sorted(typed.union(map(same_id, typed), *self.heirs_of.values()))


def read_surveys(path: Path, lang: Language) -> Surveys:
    """A survey with a fault is reported, and its building keeps its estimate."""
    checked = check_entries(read_entries(path))
    rows = []
    for each in checked:
        if not each.survey.id and not each.faults:
            each.faults.append(fault("id", "no_id"))
        rows += [
            _problem("bad_survey", path.name, each, message(place, lang), message(what, lang))
            for place, what in each.placed_faults()
        ]
    usable = [each for each in checked if not each.faults]
    if strays := stray_ids(checked):
        rows.append(_about_file("survey_rows_stray", path.name, ", ".join(strays)))
    if left_out := sum(each.entry.is_survey for each in checked) - len(usable):
        rows.append(_about_file("surveys_left_out", path.name, f"{left_out:,}"))
    return Surveys(path.name, usable, pa.Table.from_pylist(rows, problems.SCHEMA), lang)


def survey_results(surveys: Surveys, sites: pa.Table) -> tuple[pa.Table, pa.Table]:
    """The results, and the problems met. `sites` holds the buildings that `Surveys.ids` found."""
    matched, found = _matched(surveys, sites)
    unmatched = sum(each["key"] == "survey.survey_unmatched" for each in found)
    sited = []
    for each, building, _ in matched:
        at_place, stated = found_demand(building, "inventory"), stated_demand(each.survey.site)
        if stated and _differs(stated, at_place):
            values = (f"{d.sds:.2f} / {d.sd1:.2f} / {d.sms:.2f}" for d in (at_place, stated))
            found.append(_problem("survey_site_differs", surveys.file, each, *values))
        if not stated and each.survey.site.ground:
            found.append(_problem("survey_ground_unused", surveys.file, each))
        sited.append((each.survey, stated or at_place))

    rows, of_building = [], defaultdict(list)
    for (each, building, kinship), result in zip(matched, evaluate_all(sited), strict=True):
        found += [
            _problem("survey_queried", surveys.file, each, value=result.worded(code, surveys.lang))
            for code in result.queries
        ]
        if result.survey.detailed and result.detailed_result is None:
            # Half a pass must not lower a building's place in the list.
            found.append(_problem("detailed_not_confirmed", surveys.file, each))
            if result.score is None:
                continue
            [result] = evaluate_all([(replace(result.survey, detailed=None), result.demand)])
        if kinship != Kinship.PART or _is_adverse(result):
            row = _row(result, building) | {"file": surveys.file, "row": each.entry.number}
            rows.append((result, row))
            of_building[row["id"]].append(result)
    if queried := {each["id"] for each in found if each["key"] == "survey.survey_queried"}:
        found.append(_about_file("surveys_queried", surveys.file, f"{len(queried):,}"))
    if unmatched:
        found.append(_about_file("surveys_unmatched", surveys.file, f"{unmatched:,}"))
    # Through its former ids a building may have several surveys, and it has room for one.
    kept = [row for result, row in rows if result is _one_that_counts(of_building[row["id"]])]
    return pa.Table.from_pylist(kept, SCHEMA), pa.Table.from_pylist(found, problems.SCHEMA)


def _matched(
    surveys: Surveys, sites: pa.Table
) -> tuple[list[tuple[Checked, dict[str, Any], int]], list[Problem]]:
    """Each survey with its building and their kinship, once for each part of a split one."""
    buildings = {same_id(row["id"]): row for row in sites.to_pylist()}
    matched, found = [], []
    for at, each in enumerate(surveys.usable):
        for id, kinship in surveys.heirs_of.get(at, {}).items():
            key = "survey_inherited" if kinship == Kinship.PART else "survey_renumbered"
            said = _problem(key, surveys.file, each, value=each.survey.id)
            found.append(said | {"key": f"identity.{key}", "id": id})
        for id, kinship in surveys.heirs_of.get(at, {each.survey.id: Kinship.PROVEN}).items():
            if building := buildings.get(same_id(id)):
                matched.append((each, building, kinship))
            else:
                found.append(_problem("survey_unmatched", surveys.file, each))
    return matched, found


def _is_adverse(result: Result) -> bool:
    if result.detailed_result:
        return result.detailed_result == "fail"
    return (result.score or 0) > CONCERN_OVER or bool(result.flag_bits & Flag.FORBIDDEN_STOREY)


def _one_that_counts(results: Sequence[Result]) -> Result:
    """The latest. Where dates do not decide, as between 2024 and 2024-05-01, the worst."""
    dates = [result.survey.evaluated_on for result in results]
    latest = (
        result
        for result, own in zip(results, dates, strict=True)
        if not any(own[: len(other)] < other[: len(own)] for other in dates)
    )
    return sorted(latest, key=_gravity)[-1]


def _gravity(result: Result) -> tuple[bool, float, bool]:
    """A fail calls for a retrofit, as does a score over the last limit."""
    has_failed = result.detailed_result == "fail"
    score = max(result.score or 0, DEFINITE_CONCERN_OVER if has_failed else 0)
    return _is_adverse(result), score, has_failed


def _differs(stated: Demand, found: Demand) -> bool:
    ratios = (stated.sds / found.sds, stated.sd1 / found.sd1, stated.sms / found.sms)
    return any(abs(ratio - 1) > _SITE_TOLERANCE for ratio in ratios)


def _problem(code: str, file: str, checked: Checked, column: str = "", value: str = "") -> Problem:
    where = {"row": checked.entry.number, "id": checked.survey.id or None, "column": column}
    return _about_file(code, file, value) | where


def _about_file(code: str, file: str, value: str) -> Problem:
    """A problem with no row, which the run's summary prints in full."""
    return {"file": file, "severity": "warning", "key": f"survey.{code}", "value": value}


def _row(result: Result, building: Mapping[str, object]) -> dict[str, object]:
    steps, stated, demand = result.steps, result.survey.building, result.demand
    measures = result.measures
    at_risk = ("high",) if stated.importance == 1 else ("high", "medium")
    if measures and building.get("liquefaction") in at_risk:
        measures = [*measures, "improve_ground"]
    return {
        "id": building["id"],
        "method": stated.structure,
        "basis": result.basis,
        "score": result.score,
        "detailed_result": result.detailed_result,
        "evaluated_on": result.survey.evaluated_on or None,
        "era": stated.era or None,
        "importance": stated.importance,
        "storeys": int(stated.storeys),
        "height_m": stated.height_m,
        **{name: steps[f"performance.{name}"] for name in (*RUNGS, *LEVEL_COLUMNS, *_MEETS)},
        "SDS": demand.sds,
        "SD1": demand.sd1,
        "SMS": demand.sms,
        "in_basin": demand.in_basin,
        "gap_needed_m": steps.get("performance.own_gap_m"),
        "add_strength_x_tf": steps.get("x.retrofit.added_tf"),
        "add_strength_y_tf": steps.get("y.retrofit.added_tf"),
        "measures": ";".join(measures) or None,
        "flag_bits": result.flag_bits | (Flag.SURVEY_QUERIED if result.queries else 0),
    }
