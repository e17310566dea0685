"""Better knowledge replaces the estimate: an engineer's score, a detailed result, a retrofit."""

from typing import Any

import numpy as np
import pyarrow as pa

from seisgis import columns
from seisgis.arrays import UNKNOWN, Floats, Mask, codes, floats
from seisgis.evaluate import keys
from seisgis.evaluate.estimate import Outcomes, cut_into_tasks, estimate
from seisgis.evaluate.forms import RUNGS
from seisgis.evaluate.keys import Keys
from seisgis.evaluate.spread import PERCENTILES, THRESHOLDS
from seisgis.methods import performance, scoring
from seisgis.methods.spectrum import ground_acceleration_g
from seisgis.tables.priors import Priors

COLUMNS = ("official_score", "detailed_result", "status")

ESTIMATE, SURVEY, OFFICIAL, DETAILED = range(len(columns.BASES))
RISK_AT_CODE = 1.0
LEAST_RISK_BELOW_CODE = 2.0  # where the class `moderate` starts

_NOTHING_TO_FIND = columns.NEXT_FACTS.index("none")


def with_scores(buildings: pa.Table, estimated: Outcomes, priors: Priors) -> Outcomes:
    """With only an engineer's R, the plausible buildings are kept and their capacity replaced."""
    outcomes = estimated | {
        "basis": np.full(buildings.num_rows, ESTIMATE, np.int8),
        "grade": np.full(buildings.num_rows, UNKNOWN, np.int8),
    }
    score = floats(buildings, "official_score")
    scored = ~np.isnan(score)
    if not scored.any():
        return outcomes
    fitted = _fitted(outcomes["estimate_key"][scored], score[scored], priors)
    return replaced(outcomes, scored, basis=OFFICIAL, **fitted, **known_score(score[scored]))


def with_verdicts_and_status(buildings: pa.Table, outcomes: Outcomes) -> Outcomes:
    result = codes(buildings, "detailed_result", ("pass", "fail"))
    outcomes = _with_verdicts(outcomes, passed=result == 0, failed=result == 1)
    status = codes(buildings, "status", ("retrofitted", "demolished"))
    return _with_status(outcomes, retrofitted=status == 0, demolished=status == 1)


def replaced(outcomes: Outcomes, rows: Mask, **values: object) -> Outcomes:
    """A copy with these values in the chosen rows. Columns that do not change are shared."""
    changed = {name: outcomes[name].copy() for name in values}
    for name, column in changed.items():
        column[rows] = values[name]
    return outcomes | changed


def known_score(score: Floats) -> dict[str, Any]:
    """The columns of a score that has no range. All are unknown where the score is."""
    unknown = np.isnan(score)
    return {
        **dict.fromkeys(PERCENTILES, score),
        **{f"over_{r}": np.where(unknown, np.nan, score.round(9) > r) for r in THRESHOLDS},
        "grade": np.where(unknown, UNKNOWN, scoring.grade(score)),
        "next_fact": _NOTHING_TO_FIND,
        "too_little_known": False,
    }


def _fitted(key: Keys, scores: Floats, priors: Priors) -> Outcomes:
    """The risk and ladder of each key at its score."""
    ordered = keys.distinct(key)
    pairs = np.empty(len(key), [("key", np.int64), ("score", np.float64)])
    pairs["key"], pairs["score"] = keys.positions(key, ordered), scores
    distinct, position = np.unique(pairs, return_inverse=True)
    of_pairs = ordered[distinct["key"]]
    chunks = [
        estimate(of_pairs[task], priors, distinct["score"][task])
        for task in cut_into_tasks(of_pairs)
    ]
    return {
        name: np.concatenate([chunk[name] for chunk in chunks])[position]
        for name in ("risk", *RUNGS)
    }


def _with_verdicts(outcomes: Outcomes, *, passed: Mask, failed: Mask) -> Outcomes:
    """A detailed evaluation known only by its verdict bounds the risk, and gives no score."""
    evaluated = passed | failed
    if not evaluated.any():
        return outcomes
    unscored = evaluated & (outcomes["basis"] == ESTIMATE)
    outcomes = replaced(outcomes, unscored, **known_score(np.array(np.nan)))
    outcomes = replaced(outcomes, evaluated, basis=DETAILED)
    risk = outcomes["risk"]
    outcomes = replaced(outcomes, failed, risk=risk[failed].clip(min=LEAST_RISK_BELOW_CODE))
    outcomes = replaced(outcomes, passed, risk=risk[passed].clip(max=RISK_AT_CODE))
    return _raised_to_code(outcomes, passed)


def _with_status(outcomes: Outcomes, *, retrofitted: Mask, demolished: Mask) -> Outcomes:
    finished = retrofitted | demolished
    if not finished.any():
        return outcomes
    outcomes = replaced(outcomes, finished, next_fact=_NOTHING_TO_FIND, too_little_known=False)
    outcomes = replaced(outcomes, demolished, risk=0, **dict.fromkeys(RUNGS, np.nan))
    return _raised_to_code(replaced(outcomes, retrofitted, risk=RISK_AT_CODE), retrofitted)


def _raised_to_code(outcomes: Outcomes, rows: Mask) -> Outcomes:
    """Take a building known to meet the code as just meeting it, unless it was already stronger."""
    ladder = [outcomes[rung][rows] for rung in RUNGS]
    importance = performance.IMPORTANCES[outcomes["use_group"][rows]]
    ratio = np.minimum(
        ladder[performance.LS] / (importance * ground_acceleration_g(outcomes["sds"][rows])),
        ladder[performance.CP] / (importance * ground_acceleration_g(outcomes["sms"][rows])),
    )
    # A ladder of zeros has no shape to scale, and becomes unknown.
    shortfall = np.where(ratio > 0, ratio.clip(max=1), np.nan)
    raised = {name: rung / shortfall for name, rung in zip(RUNGS, ladder, strict=True)}
    return replaced(outcomes, rows, **raised)
