"""Surveys evaluated on their own, outside a run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.calculation.batch import evaluate_all
from seisgis.evaluate.survey.calculation.result import (
    FORBIDDEN_NOTES,
    RESULT_VERSION,
    Demand,
    Result,
    found_demand,
    stated_demand,
)
from seisgis.evaluate.survey.calculation.rows import labels
from seisgis.evaluate.survey.checking import Checked, check_entries, stray_ids
from seisgis.evaluate.survey.entry import Entry
from seisgis.evaluate.survey.files import entries_of, read_entries
from seisgis.evaluate.survey.schema.parsing import Fault, fault, given
from seisgis.schema.surveys import Stated, Worked

SiteAt = Callable[..., Mapping[str, Any]]
Json = dict[str, Any]

# After a fault in one of these, a missing site would be no news.
_HIDE_THE_SITE = ((), ("site",), ("id",), ("format_version",))


@dataclass(frozen=True)
class Outcome:
    file: str
    checked: list[Checked]
    results: list[Result]  # of those without a fault, in the same order

    @property
    def is_single(self) -> bool:
        return len(self.checked) == 1

    def as_json(self) -> Json | list[Json]:
        results = iter(self.results)
        found = [
            _faults_as_json(each) if each.faults else next(results).as_json()
            for each in self.checked
        ]
        return found[0] if self.is_single else found

    def sheets(self) -> list[Worked]:
        return list(map(_worked, self.results))

    def left_out(self) -> SeisgisError | None:
        """Every fault of every survey, as one message."""
        faulty = [each for each in self.checked if each.faults]
        lines = [
            SeisgisError("survey.fault", place=place, problem=problem)
            if self.is_single
            else SeisgisError("survey.fault_of", id=each.label, place=place, problem=problem)
            for each in faulty
            for place, problem in each.placed_faults()
        ]
        if not lines:
            return None
        key = "survey.faults" if self.is_single else "survey.faults_in_batch"
        return SeisgisError(
            key, file=self.file, bad=len(faulty), count=len(self.checked), faults=lines
        )


def evaluate_survey(
    survey: Mapping[str, Any] | Sequence[Any] | str | Path, *, site_at: SiteAt
) -> Json | list[Json]:
    """One survey gives a dictionary. Several give a list, in which a bad one has only `errors`."""
    if isinstance(survey, str | Path):
        return evaluate_file(Path(survey), site_at=site_at).as_json()
    return _evaluate(entries_of([survey], "survey"), "survey", site_at).as_json()


def evaluate_file(path: Path, *, site_at: SiteAt) -> Outcome:
    """Raises `SeisgisError` unless at least one survey can be evaluated."""
    return _evaluate(read_entries(path), path.name, site_at)


def _evaluate(entries: Sequence[Entry], file: str, site_at: SiteAt) -> Outcome:
    checked = check_entries(entries)
    sited = [(each, _demand(each, site_at)) for each in checked]
    ready = [(each.survey, demand) for each, demand in sited if demand and not each.faults]
    outcome = Outcome(file, checked, evaluate_all(ready))
    if not outcome.results:
        raise outcome.left_out() or SeisgisError("survey.no_surveys", file=file)
    for id in stray_ids(checked):
        for result in outcome.results:
            result.note("stray_rows", id)
    return outcome


def _demand(checked: Checked, site_at: SiteAt) -> Demand | None:
    """The survey's own demand or that of its position. If it has neither, that is a fault."""
    site = checked.survey.site
    is_unread = any(found.path[:1] in _HIDE_THE_SITE for found in checked.faults)
    if is_unread or not checked.entry.is_survey:
        return None
    if demand := stated_demand(site):
        return demand
    if not given(site.lon):
        checked.faults.append(fault("site.SDS", "no_site"))
        return None
    try:
        return found_demand(site_at(site.lon, site.lat, **site.ground), "position")
    except SeisgisError as error:
        checked.faults.append(Fault(("site", "lon"), error))
        return None


def _worked(result: Result) -> Worked:
    return Worked(
        method=result.survey.building.structure,
        score=result.score,
        grade=result.grade,
        flags=result.flags,
        measures=result.measures,
        notes=result.notes,
        queries=result.queries,
        findings=[code for code in FORBIDDEN_NOTES if code in result.notes],
        steps=result.steps,
        inputs=_inputs(result),
    )


def _inputs(result: Result) -> Stated:
    """The survey as plain data, with each member named as in the steps."""
    inputs = asdict(result.survey)
    for holder in (inputs, *inputs.get("directions", {}).values()):
        for members in holder.values():
            if isinstance(members, tuple) and members and "name" in members[0]:
                names = labels([member["name"] for member in members])
                for member, label in zip(members, names, strict=True):
                    member["name"] = label
    return inputs


def _faults_as_json(checked: Checked) -> Json:
    errors = [
        {"place": str(place), "problem": str(what)} for place, what in checked.placed_faults()
    ]
    blank = {"format_version": RESULT_VERSION, "id": checked.survey.id or None}
    return blank | {"score": None, "grade": None, "errors": errors}
