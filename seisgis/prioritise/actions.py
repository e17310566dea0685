"""Each building's class of risk and its next step. What is proven comes before what is guessed."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis import columns
from seisgis.arrays import UNKNOWN, Floats, Ints, Mask, codes, floats, is_known
from seisgis.methods.scoring import GRADE_LIMITS

COLUMNS = (
    *("basis", "score", "risk", "too_little_known", "detailed_result", "status", "hazard_tag"),
    *("year_built", "permit_year", "mean_storeys"),
)

VERY_HIGH, HIGH, MODERATE, LOW, TOO_LITTLE_KNOWN = range(len(columns.RISK_CLASSES))
RETROFIT, DETAILED, PRELIMINARY, COMPLETE_RECORD, NONE = range(len(columns.ACTIONS))

LEAST_RISK = {VERY_HIGH: 15, HIGH: 5, MODERATE: 2}
CONCERN, DEFINITE_CONCERN = GRADE_LIMITS
# In Taipei 96 % of the buildings completed in 2000 had been permitted by 1999, and 16 % in 2003.
DOUBTFUL_COMPLETIONS = (2000, 2003)
FEWEST_STOREYS_TO_CHECK_PERMIT = 6


@dataclass(frozen=True)
class Standing:
    """What is established about each building, read once for the class, action and programmes."""

    is_estimate: Mask
    score: Floats  # the estimate's median, or the engineer's R
    too_little_known: Mask
    failed: Mask  # a detailed evaluation
    settled: Mask  # retrofitted, demolished, or passed a detailed evaluation
    demolished: Mask
    tagged: Mask
    permit_in_doubt: Mask

    def engineer_over(self, limit: float) -> Mask:
        return ~self.is_estimate & (self.score > limit)


def standing(buildings: pa.Table) -> Standing:
    result = codes(buildings, "detailed_result", ("pass", "fail"))
    status = codes(buildings, "status", ("retrofitted", "demolished"))
    built, (first, last) = floats(buildings, "year_built"), DOUBTFUL_COMPLETIONS
    has_permit = floats(buildings, "permit_year") <= built  # a later one is for an addition
    return Standing(
        is_estimate=codes(buildings, "basis", ["estimate"]) != UNKNOWN,
        score=floats(buildings, "score").round(9),
        too_little_known=floats(buildings, "too_little_known") == 1,
        failed=result == 1,
        settled=(result == 0) | (status != UNKNOWN),
        demolished=status == 1,
        tagged=is_known(buildings, "hazard_tag"),
        permit_in_doubt=(built >= first) & (built <= last) & ~has_permit,
    )


def risk_class(known: Standing, risk: Floats) -> Ints:
    """The class, before `too_little_known` overrides it."""
    by_risk = np.full(len(risk), LOW, np.int8)
    for least in LEAST_RISK.values():
        by_risk -= risk >= least
    below_code = np.minimum(by_risk, MODERATE)
    return np.select(
        [
            known.settled,
            known.engineer_over(DEFINITE_CONCERN),
            known.failed | (known.score > CONCERN),
            ~known.is_estimate,
        ],
        [LOW, VERY_HIGH, below_code, LOW],
        by_risk,
    )


def next_action(known: Standing, classes: Ints, storeys: Floats) -> tuple[Ints, Mask]:
    """The first rule that fits, and where it is only the year of the permit that is wanted."""
    tall = storeys >= FEWEST_STOREYS_TO_CHECK_PERMIT
    rules = (
        (known.settled, NONE),
        (known.failed | known.engineer_over(DEFINITE_CONCERN), RETROFIT),
        (known.tagged | known.engineer_over(CONCERN), DETAILED),
        (known.too_little_known, COMPLETE_RECORD),
        (known.is_estimate & (classes <= MODERATE), PRELIMINARY),
        (known.is_estimate & tall & known.permit_in_doubt, COMPLETE_RECORD),
    )
    action = np.select([when for when, _ in rules], [then for _, then in rules], NONE)
    return action, (action == COMPLETE_RECORD) & ~known.too_little_known
