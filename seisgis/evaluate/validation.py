"""How the estimate fared against the engineers' scores that replaced it."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, Mask, floats
from seisgis.evaluate.engineers import ESTIMATE
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.outcomes import Outcomes
from seisgis.evaluate.estimate.spread import PERCENTILES
from seisgis.methods.eras import ERAS
from seisgis.schema.findings import Agreement, Findings
from seisgis.tables.priors_file import STRUCTURES

FEWEST_SCORES = 10
EXPECTED_INSIDE = 0.8
# A range that is right falls below this in 3 % of sets of ten scores, and ever less in larger ones.
LEAST_INSIDE = 0.6
# A wide range can hold every score though its middle is off, or its order is no better than chance.
MOST_BIAS = 10  # points: two thirds of the way between the form's limits of 30, 45 and 60
LEAST_CORRELATION = 0.3


def pairs(estimated: Outcomes, outcomes: Outcomes, is_audited: Mask) -> pa.Table:
    """Each engineer's score, beside the estimate made without it."""
    scored = (outcomes["basis"] != ESTIMATE) & ~np.isnan(outcomes["score"])
    key = keys.to_column(estimated["estimate_key"][scored])
    return pa.table(
        {name: estimated[name][scored] for name in PERCENTILES}
        | {
            "estimate_key": key,
            "found": outcomes["score"][scored],
            "is_audited": is_audited[scored],
        }
    )


def findings(of_partitions: Sequence[pa.Table]) -> Findings:
    table = pa.concat_tables(of_partitions)
    if table.num_rows < FEWEST_SCORES:
        return {}
    # One order for the sums, whatever the order of the rows.
    table = table.sort_by([("estimate_key", "ascending"), ("found", "ascending")])
    found, estimate = floats(table, "found"), floats(table, "score")
    below, above = found < floats(table, "score_low"), found > floats(table, "score_high")
    inside, error = ~below & ~above, found - estimate
    facts = keys.unpack(keys.from_column(table["estimate_key"]))

    def summary(rows: Mask) -> Agreement:
        return {"count": int(rows.sum()), "inside": _mean(inside[rows]), "bias": _mean(error[rows])}

    def by(group: Ints, labels: Sequence[str]) -> dict[str, Agreement]:
        return {(*labels, "unknown")[at]: summary(group == at) for at in np.unique(group)}

    correlation = _rank_correlation(found, estimate)
    doubts = {
        "range": inside.mean() < LEAST_INSIDE,
        "too_kind": error.mean() > MOST_BIAS,
        "too_harsh": error.mean() < -MOST_BIAS,
        "order": correlation is not None and correlation < LEAST_CORRELATION,
    }
    return {
        "validation": {
            **summary(np.ones_like(inside)),
            "below": _mean(below),
            "above": _mean(above),
            "expected_inside": EXPECTED_INSIDE,
            "mean_error": _mean(np.abs(error)),
            "rank_correlation": correlation,
            "warning": any(doubts.values()),
            "doubts": [name for name, holds in doubts.items() if holds],
            "by_structure": by(facts.structure, STRUCTURES),
            "by_era": by(facts.era, ERAS),
        }
    }


def _mean(values: Floats | Mask) -> float:
    return round(float(values.mean()), 4)


def _rank_correlation(first: Floats, second: Floats) -> float | None:
    """Spearman's. It has no value when all of one side are equal."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return None
    return round(float(np.corrcoef(_ranks(first), _ranks(second))[0, 1]), 4)


def _ranks(values: Floats) -> Floats:
    """Equal values share their mean rank."""
    _, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[position]
