"""The evaluate stage: an estimate for every building, then whatever engineers have found."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import (
    UNKNOWN,
    codes,
    floats,
    is_any,
    labelled,
    nullable,
    single,
    with_columns,
)
from seisgis.engine.flow import PROBLEMS, Dealt, Flow, Report
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Columns, Noted, step
from seisgis.engine.tasks import Task
from seisgis.evaluate import engineers, estimates, levels, surveyed, validation
from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.forms import AC1
from seisgis.evaluate.estimate.outcomes import Outcomes
from seisgis.evaluate.estimate.spread import PERCENTILES
from seisgis.methods import performance
from seisgis.methods.spectrum import ground_acceleration_g
from seisgis.schema import columns, flags, problems
from seisgis.schema.flags import Flag
from seisgis.tables.priors import Priors
from seisgis.wording import Language

if TYPE_CHECKING:
    from seisgis.evaluate.survey.results import Surveys

_NUMBERS = (
    *("score", "score_low", "score_high", "over_30", "over_45", "over_60"),
    *("risk", "mean_storeys", "p_before_2000"),
)
_LABELS = ("basis", "method", "grade", "next_fact", "use_group")
_OF_POUNDING = ("gap_needed_m", "height_used_m")


@step(reads=(*facts.COLUMNS, "flag_bits"), writes=("estimate_key", "design_year", "flag_bits"))
def add_keys(buildings: pa.Table, *, with_sm1: bool) -> Columns:
    reading = facts.read(buildings, with_sm1=with_sm1)
    return {
        "estimate_key": keys.to_column(keys.pack(reading.facts)),
        "design_year": nullable(reading.design_year, columns.WHOLE),
        "flag_bits": flags.of(buildings) | reading.flag_bits,
    }


def add_surveys(
    flow: Flow, path: Path, lang: Language, heirs: Task[pa.Table] | None = None
) -> Flow:
    """Each survey's results, and its findings among the evidence."""
    from seisgis.evaluate.survey import results  # slow to import, and most runs have no surveys

    dealt = flow.together(_evaluate_surveys, Task(results.read_surveys, path, lang), heirs)
    return flow.deal(dealt, surveyed.attach_surveys)


def _evaluate_surveys(
    partitions: list[Partition], surveys: "Surveys", heirs: pa.Table | None
) -> Dealt:
    from seisgis.evaluate.survey.results import survey_results

    surveys = surveys if heirs is None else surveys.readdressed(heirs)
    ids = pa.array(surveys.ids, pa.string())
    sites = pa.concat_tables(surveyed.sites(partition, ids=ids) for partition in partitions)
    evaluated, found = survey_results(surveys, sites)
    report = Report(problems=problems.combine([surveys.problems, found]))
    return Dealt([evaluated] * len(partitions), report)


def evaluate(
    flow: Flow,
    estimated: Task[Partition],
    assumed: Priors,
    unseen: Task[pa.Table | None] | None = None,
) -> Flow:
    """`unseen` is given where the estimates were learned from the city's scores."""
    flow = flow.each(_evaluate, table=estimated, assumed=assumed, unseen=unseen)
    return flow.reporting(flow.together(_validate))


def _validate(partitions: list[Partition]) -> Report:
    return Report(validation.findings(noted(partitions, "scores")))


@step(
    reads=(
        *("estimate_key", "flag_bits", "use", "height_m", "hazard_tag", "p_before_2000"),
        *(*engineers.COLUMNS, *surveyed.COLUMNS),
    ),
    writes=(
        *(*_NUMBERS, *_LABELS, *_OF_POUNDING, *levels.RESULT_COLUMNS),
        *(column.name for column in columns.RETROFIT_SIZE),
        *("capacity_ratio", "too_little_known", "estimate_key", "estimated_risk", "flag_bits"),
    ),
)
def _evaluate(
    buildings: pa.Table, *, table: Partition, assumed: Priors, unseen: pa.Table | None
) -> Noted:
    """Each kind of knowledge replaces the one before: estimate, score, survey, verdict, status."""
    key, known = single(buildings["estimate_key"]), table.read()
    estimated: Outcomes = estimates.look_up(known, key) | {"estimate_key": keys.from_column(key)}
    estimated = engineers.with_bracing(buildings, estimated, known)
    given_m = floats(buildings, "height_m")
    estimated["height_used_m"] = np.where(given_m > 0, given_m, estimated["height_used_m"])
    guessed = floats(buildings, "p_before_2000")  # finer than the key's
    estimated["p_before_2000"] = np.where(np.isnan(guessed), estimated["p_before_2000"], guessed)
    outcomes = engineers.with_scores(buildings, estimated, known)
    match = surveyed.Match.of(buildings)
    if match:
        outcomes = surveyed.apply(buildings, outcomes, match, assumed)
    outcomes = engineers.with_verdicts_and_status(buildings, outcomes)
    outcomes = engineers.at_least_as_braced(buildings, outcomes, known)

    added = _as_columns(outcomes) | levels.assess(outcomes)
    added["estimated_risk"] = nullable(estimated["risk"])
    is_learned = (outcomes["basis"] == engineers.ESTIMATE) & (unseen is not None)
    bits, found = flags.of(buildings) | flags.when(Flag.LEARNED, is_learned), problems.none()
    bits &= ~flags.when(Flag.SOFT_STOREY_LIKELY, is_any(buildings, "status", "staged_retrofit"))
    if match:
        added |= surveyed.own_columns(buildings, match, added)
        added["estimate_key"] = keys.to_column(outcomes["estimate_key"])
        bits, found = surveyed.flag_bits(bits, match), surveyed.disagreements(buildings, match)
    added |= levels.unmet(with_columns(buildings, **added))
    if "gap_needed_m" in outcomes:
        added |= {name: nullable(outcomes[name]) for name in _OF_POUNDING}
    added["flag_bits"] = bits | levels.flag_unusable(with_columns(buildings, **added))
    estimated = estimated if unseen is None else _out_of_sample(buildings, estimated, unseen)
    scores = validation.pairs(estimated, outcomes, flags.has(bits, Flag.AUDIT_SAMPLE))
    return Noted(added, {"scores": scores, PROBLEMS: found})


def _out_of_sample(buildings: pa.Table, estimated: Outcomes, unseen: pa.Table) -> Outcomes:
    """A score that taught the estimate is compared with the one learned without it."""
    at = codes(buildings, "id", single(unseen["id"]))
    rows = at != UNKNOWN
    return engineers.replaced(
        estimated, rows, **{n: floats(unseen, n)[at[rows]] for n in PERCENTILES}
    )


def _as_columns(outcomes: Outcomes) -> dict[str, pa.Array]:
    importance = performance.IMPORTANCES[outcomes["use_group"]]
    required_g = importance * ground_acceleration_g(outcomes["sds"])
    return {
        **{name: nullable(outcomes[name]) for name in _NUMBERS},
        **{name: labelled(outcomes[name], columns.COLUMNS[name].labels) for name in _LABELS},
        "capacity_ratio": nullable(outcomes[AC1] / required_g),
        "too_little_known": outcomes["too_little_known"].astype(bool),
    }
