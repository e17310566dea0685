"""Gathering the engineers' scores for a lesson, and giving the run the priors that it is to use."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import hashing
from seisgis.engine.arrays import Floats, Mask, codes, floats, is_any, is_known, texts
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.surveyed import Match
from seisgis.schema.findings import Learning
from seisgis.tables import priors_file
from seisgis.tables.priors import Priors
from seisgis.text.csv_output import write_csv

FACTORS_FILE = "learned_priors.csv"
FEWEST_SCORES = 20
# More would slow every run and teach little. The rest are estimated without having been seen.
MOST_SCORES = 2000
UNSCORED_SAMPLE = 2000  # stands for the city when asking where more scores would teach most
_SCORE_COLUMNS = ("official_score", "survey", "uses_survey", "status")
_READS = ("id", "estimate_key", "towncode", "detailed_result", *_SCORE_COLUMNS)


@dataclass(frozen=True)
class Taught:
    priors: Priors
    # Once learning is applied: each id that taught, with the estimate learned without its score.
    unseen: pa.Table | None = None
    report: Report = field(default_factory=Report)


def add(
    flow: Flow, assumed: Priors, folder: Path, *, applies: bool
) -> tuple[Flow, Task[Taught] | Taught]:
    """Unless it applies, nothing but the report waits for the lesson."""
    lesson = _by_district(flow, Taught(assumed)) if assumed.districts else flow
    learned = lesson.together(_learn_from_scores, assumed, folder, applies)
    flow = _by_district(flow, learned) if applies else lesson
    return flow.reporting(Task(getattr, learned, "report")), learned if applies else Taught(assumed)


def engineers_scores(buildings: pa.Table) -> Floats:
    score = floats(buildings, "official_score")
    if match := Match.of(buildings):
        surveyed = floats(pa.table({"score": match.column("score")}), "score")
        score = np.where(np.isnan(surveyed), score, surveyed)
    return score


def awaits_a_score(buildings: pa.Table) -> Mask:
    is_settled = is_any(buildings, "status", "retrofitted", "demolished")
    is_settled |= is_known(buildings, "detailed_result")
    return ~is_settled & np.isnan(engineers_scores(buildings))


def _learn_from_scores(
    partitions: list[Partition], assumed: Priors, folder: Path, applies: bool
) -> Taught:
    found = [_scores_that_teach(partition.read(_SCORE_COLUMNS)) for partition in partitions]
    count = sum(int(np.count_nonzero(~np.isnan(scores))) for scores in found)
    summary: Learning = {"asked": applies, "applied": False, "scores": count}
    if count < FEWEST_SCORES:
        return Taught(assumed, report=Report({"learning": summary} if applies else {}))

    from seisgis.evaluate.learning import lessons  # SciPy is slow to import

    scored, waiting, unscored = [], [], 0
    for partition, scores in zip(partitions, found, strict=True):
        buildings = partition.read(_READS)
        narrow = {name: texts(buildings, name) for name in ("id", "towncode")}
        narrow |= {"estimate_key": buildings["estimate_key"], "found": scores}
        table = pa.table(narrow | {"lot": hashing.of_column(narrow["id"])})
        scored.append(table.filter(~np.isnan(scores)))
        waiting.append(_drawn(table.filter(rows := awaits_a_score(buildings)), UNSCORED_SAMPLE))
        unscored += int(rows.sum())
    by_value = [(name, "ascending") for name in ("estimate_key", "found", "towncode", "id")]
    lesson = lessons.learn(
        _drawn(pa.concat_tables(scored), MOST_SCORES).sort_by(by_value),
        _drawn(pa.concat_tables(waiting), UNSCORED_SAMPLE),
        unscored,
        assumed,
    )
    summary["lesson"], helps = lesson.findings, lesson.findings["verdict"] == "helps"
    if helps:
        rows_to_keep = priors_file.cells(lesson.priors.overrides)
        write_csv(folder / FACTORS_FILE, [pa.Table.from_pylist(rows_to_keep)])
        summary["file"], summary["applied"] = FACTORS_FILE, applies
    report = Report({"learning": summary})
    return Taught(lesson.priors, lesson.unseen, report) if helps else Taught(assumed, None, report)


def _scores_that_teach(buildings: pa.Table) -> Floats:
    """A strengthened building's score may be from before or after, so it teaches nothing."""
    is_altered = is_any(buildings, "status", "retrofitted", "staged_retrofit")
    return np.where(is_altered, np.nan, engineers_scores(buildings))


def _drawn(table: pa.Table, count: int) -> pa.Table:
    if not table.num_rows:
        return table
    return table.take(
        pc.select_k_unstable(table, count, [("lot", "ascending"), ("id", "ascending")])
    )


def _by_district(flow: Flow, taught: Task[Taught] | Taught) -> Flow:
    return flow.each(_add_district_factors, taught=taught)


def _add_district_factors(partition: Partition, *, taught: Taught) -> Partition:
    if not (districts := taught.priors.districts):
        return partition
    buildings = partition.read(["estimate_key", "towncode"])
    steps = (np.log([*districts.values(), 1]) * keys.STEPS_PER_LOG_FACTOR).round().astype(np.int8)
    key = keys.with_facts(
        keys.from_column(buildings["estimate_key"]),
        slice(None),
        district=steps[codes(buildings, "towncode", list(districts))],
    )
    return partition.adding(pa.table({"estimate_key": keys.to_column(key)}))
