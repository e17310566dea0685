"""Gathering the engineers' scores for a lesson, and giving the run the priors that it is to use.

A lesson is kept under a digest of the buildings that taught it, so a rerun seldom fits again.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import NamedTuple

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
from seisgis.schema.findings import Learning, WhatWasTaught
from seisgis.tables import priors, priors_file
from seisgis.tables.priors import Priors
from seisgis.tables.priors_file import Row
from seisgis.text.csv_output import write_csv

FACTORS_FILE = "learned_priors.csv"
FEWEST_SCORES = 20
# More would slow every run and teach little. The rest are estimated without having been seen.
MOST_SCORES = 2000
MOST_SCORES_TO_ADVISE = 500  # without --learn, the lesson only says what learning would gain
UNSCORED_SAMPLE = 2000  # stands for the city when asking where more scores would teach most
_SCORE_COLUMNS = ("official_score", "survey", "uses_survey", "status")
COLUMNS = ("id", "estimate_key", "towncode", "detailed_result", *_SCORE_COLUMNS)


@dataclass(frozen=True)
class Kept:
    digest: str
    findings: str  # as JSON
    rows: str  # those that override the shipped priors, as JSON
    unseen: Partition


class Shelf(NamedTuple):
    kept: Kept | None  # from an earlier run
    folder: Path  # for the file of a new lesson
    keep: Callable[[Task[Kept | None]], None]


@dataclass(frozen=True)
class Taught:
    priors: Priors
    # Once learning is applied: each id that taught, with the estimate learned without its score.
    unseen: pa.Table | None = None
    report: Report = field(default_factory=Report)
    to_keep: Kept | None = None


def add(
    flow: Flow, assumed: Priors, folder: Path, shelf: Shelf | None = None, *, applies: bool
) -> tuple[Flow, Task[Taught] | Taught]:
    """Unless it applies, nothing but the report waits for the lesson."""
    kept, new_in, keep = shelf or Shelf(None, flow.folder, lambda new: None)
    lesson = _by_district(flow, Taught(assumed)) if assumed.districts else flow
    learned = lesson.together(_learn_from_scores, assumed, folder, kept, new_in, applies)
    keep(Task(getattr, learned, "to_keep"))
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
    partitions: list[Partition],
    assumed: Priors,
    folder: Path,
    kept: Kept | None,
    new_in: Path,
    applies: bool,
) -> Taught:
    found = [_scores_that_teach(partition.read(_SCORE_COLUMNS)) for partition in partitions]
    count = sum(int(np.count_nonzero(~np.isnan(scores))) for scores in found)
    summary: Learning = {"asked": applies, "applied": False, "scores": count}
    if count < FEWEST_SCORES:
        return Taught(assumed, report=Report({"learning": summary} if applies else {}))

    most = MOST_SCORES if applies else MOST_SCORES_TO_ADVISE
    scored, waiting, unscored = [], [], 0
    for partition, scores in zip(partitions, found, strict=True):
        buildings = partition.read(COLUMNS)
        lot, waits = hashing.of_column(texts(buildings, "id")), awaits_a_score(buildings)
        scored.append(_candidates(buildings, scores, lot, ~np.isnan(scores), most))
        waiting.append(_candidates(buildings, scores, lot, waits, UNSCORED_SAMPLE))
        unscored += int(waits.sum())
    by_value = [(name, "ascending") for name in ("estimate_key", "found", "towncode", "id")]
    lesson = _lesson(
        _drawn(pa.concat_tables(scored), most).sort_by(by_value),
        _drawn(pa.concat_tables(waiting), UNSCORED_SAMPLE),
        # A sample tells no more, and one more score then need not call for another fit.
        unscored if unscored <= UNSCORED_SAMPLE else round(float(f"{unscored:.3g}")),
        assumed,
        kept,
        new_in,
    )
    findings: WhatWasTaught = json.loads(lesson.findings)
    summary["lesson"], to_keep = findings, None if lesson is kept else lesson
    if findings["verdict"] != "helps":
        return Taught(assumed, None, Report({"learning": summary}), to_keep)
    overrides = [
        Row(*(tuple(cell) if isinstance(cell, list) else cell for cell in row))  # type: ignore[arg-type]
        for row in json.loads(lesson.rows)
    ]
    write_csv(folder / FACTORS_FILE, [pa.Table.from_pylist(priors_file.cells(overrides))])
    summary["file"], summary["applied"] = FACTORS_FILE, applies
    learned = Priors((*priors.load().rows, *overrides))
    return Taught(learned, lesson.unseen.read(), Report({"learning": summary}), to_keep)


def _lesson(
    scored: pa.Table,
    waiting: pa.Table,
    unscored: int,
    assumed: Priors,
    kept: Kept | None,
    folder: Path,
) -> Kept:
    content = repr((scored.to_pydict(), waiting.to_pydict(), unscored))
    digest = hashlib.sha256(content.encode("utf-8")).hexdigest()
    if kept and kept.digest == digest:
        return kept

    from seisgis.evaluate.learning import lessons  # SciPy is slow to import

    lesson = lessons.learn(scored, waiting, unscored, assumed)
    rows = json.dumps([astuple(row) for row in lesson.priors.overrides])
    unseen = Partition.create(folder, lesson.unseen)
    return Kept(digest, json.dumps(lesson.findings), rows, unseen)


def _scores_that_teach(buildings: pa.Table) -> Floats:
    """A strengthened building's score may be from before or after, so it teaches nothing."""
    is_altered = is_any(buildings, "status", "retrofitted", "staged_retrofit")
    return np.where(is_altered, np.nan, engineers_scores(buildings))


def _candidates(
    buildings: pa.Table, scores: Floats, lot: hashing.Keys, chosen: Mask, count: int
) -> pa.Table:
    """Those of the chosen buildings whose lot may be among the `count` lowest."""
    at = np.flatnonzero(chosen)
    if len(at) > count:
        at = at[lot[at] <= np.partition(lot[at], count)[count]]
    some = buildings.take(at)
    narrow = {name: texts(some, name) for name in ("id", "towncode")}
    return pa.table(
        narrow | {"estimate_key": some["estimate_key"], "found": scores[at], "lot": lot[at]}
    )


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
