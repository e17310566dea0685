"""Better knowledge replaces the estimate: an engineer's score, a detailed result, a retrofit."""

from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, Mask, floats, is_any, is_known, is_true, single
from seisgis.evaluate import estimates
from seisgis.evaluate.estimate.outcomes import Outcomes
from seisgis.evaluate.estimate.spread import PERCENTILES
from seisgis.methods import performance, scoring
from seisgis.methods.performance import RUNGS
from seisgis.methods.risk import LEAST_RISK
from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.methods.spectrum import ground_acceleration_g
from seisgis.schema import columns

COLUMNS = ("official_score", "detailed_result", "status", "is_cleared", "meets_code", "uses_survey")

ESTIMATE, SURVEY, OFFICIAL, DETAILED = range(len(columns.BASES))
RISK_AT_CODE = 1.0

_NOTHING_TO_FIND = columns.NEXT_FACTS.index("none")


def with_bracing(buildings: pa.Table, as_built: Outcomes, known: pa.Table) -> Outcomes:
    """A staged retrofit takes the soft storey out of an estimate that nothing else replaces."""
    rows = is_any(buildings, "status", "staged_retrofit")
    rows &= ~is_known(buildings, "official_score") & ~is_true(buildings, "meets_code")
    return replaced(as_built, rows, **_braced(buildings, rows, known)) if rows.any() else as_built


def at_least_as_braced(buildings: pa.Table, outcomes: Outcomes, known: pa.Table) -> Outcomes:
    """Finishing the work, or passing after it, loses nothing that bracing alone would gain."""
    rows = is_any(buildings, "status", *estimates.RETROFITS) & is_true(buildings, "meets_code")
    rows &= ~is_known(buildings, "official_score") & ~is_true(buildings, "uses_survey")
    if not rows.any():
        return outcomes
    braced = _braced(buildings, rows, known)
    ladder = {rung: np.maximum(outcomes[rung][rows], braced[rung]) for rung in RUNGS}
    risk = np.minimum(outcomes["risk"][rows], braced["risk"])
    return replaced(outcomes, rows, risk=risk, **ladder)


def _braced(buildings: pa.Table, rows: Mask, known: pa.Table) -> Outcomes:
    key = single(buildings["estimate_key"]).filter(rows)
    return estimates.look_up(known, estimates.braced(key))


def with_scores(buildings: pa.Table, estimated: Outcomes, known: pa.Table) -> Outcomes:
    """With only an engineer's R, the plausible buildings are kept and their capacity replaced."""
    outcomes = estimated | {
        "basis": np.full(buildings.num_rows, ESTIMATE, np.int8),
        "grade": np.full(buildings.num_rows, UNKNOWN, np.int8),
    }
    score = floats(buildings, "official_score")
    scored = ~np.isnan(score)
    if not scored.any():
        return outcomes
    key = single(buildings["estimate_key"]).filter(scored)
    fitted = estimates.look_up(known, key, score[scored], ("risk", *RUNGS))
    return replaced(outcomes, scored, basis=OFFICIAL, **fitted, **known_score(score[scored]))


def with_verdicts_and_status(buildings: pa.Table, outcomes: Outcomes) -> Outcomes:
    """What stands of a detailed result or a retrofit bounds the risk, and gives no score."""
    is_evaluated = is_known(buildings, "detailed_result")
    meets_code = is_true(buildings, "meets_code")
    is_retrofitted = is_true(buildings, "is_cleared") & is_any(buildings, "status", "retrofitted")
    is_gone = is_any(buildings, "status", "demolished")
    if not (is_evaluated | is_retrofitted | is_gone).any():
        return outcomes
    unscored = is_evaluated & (outcomes["basis"] == ESTIMATE)
    outcomes = replaced(outcomes, unscored, **known_score(np.array(np.nan)))
    outcomes = replaced(outcomes, is_evaluated, basis=DETAILED)
    outcomes = replaced(
        outcomes, is_retrofitted | is_gone, next_fact=_NOTHING_TO_FIND, too_little_known=False
    )
    risk = outcomes["risk"]
    outcomes["risk"] = np.select(
        [is_gone, meets_code, is_any(buildings, "detailed_result", "fail")],
        [0, risk.clip(max=RISK_AT_CODE), risk.clip(min=LEAST_RISK["moderate"])],
        risk,
    )
    outcomes = replaced(outcomes, is_gone, **dict.fromkeys(RUNGS, np.nan))
    return _raised_to_code(outcomes, meets_code & ~is_gone)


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
        **{f"over_{r}": np.where(unknown, np.nan, score.round(9) > r) for r in SCORE_LIMITS},
        "grade": np.where(unknown, UNKNOWN, scoring.grade(score)),
        "next_fact": _NOTHING_TO_FIND,
        "too_little_known": False,
    }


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
