"""Each building's class of risk and its next step. What is proven comes before what is guessed."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, Mask, floats, is_any, is_known, is_true
from seisgis.methods.risk import LEAST_RISK
from seisgis.methods.scoring import CONCERN_OVER, DEFINITE_CONCERN_OVER
from seisgis.schema import columns, flags
from seisgis.schema.flags import Bits, Flag

COLUMNS = (
    *("basis", "score", "risk", "too_little_known", "detailed_result", "status", "hazard_tag"),
    *("is_cleared", "meets_code", "year_built", "permit_year", "mean_storeys", "soft_storey"),
    "flag_bits",
)

VERY_HIGH, HIGH, MODERATE, LOW, TOO_LITTLE_KNOWN = range(len(columns.RISK_CLASSES))
RETROFIT, DETAILED, PRELIMINARY, COMPLETE_RECORD, NONE = range(len(columns.ACTIONS))

_LEAST_RISK = np.array([LEAST_RISK.get(name, 0) for name in columns.RISK_CLASSES])
# In Taipei 96 % of the buildings completed in 2000 had been permitted by 1999, and 16 % in 2003.
DOUBTFUL_COMPLETIONS = (2000, 2003)
FEWEST_TALL_STOREYS = 6


@dataclass(frozen=True)
class Known:
    """What is established about each building, read once for the class, action and programmes."""

    is_estimate: Mask
    score: Floats  # the estimate's median, or the engineer's R
    too_little_known: Mask
    is_open: Mask  # it stands, and no pass or retrofit has cleared it
    meets_code: Mask
    demolished: Mask
    failed: Mask  # a detailed evaluation
    forbidden: Mask
    tagged: Mask
    red_tagged: Mask
    awaits_lifting: Mask
    awaits_date: Mask
    is_tall: Mask
    has_soft_storey: Mask
    permit_in_doubt: Mask
    year_in_doubt: Mask

    @classmethod
    def of(cls, buildings: pa.Table) -> "Known":
        bits, demolished = flags.of(buildings), is_any(buildings, "status", "demolished")
        is_open = ~demolished & ~is_true(buildings, "is_cleared")
        tagged = is_known(buildings, "hazard_tag") & ~demolished
        built, (first, last) = floats(buildings, "year_built"), DOUBTFUL_COMPLETIONS
        has_permit = floats(buildings, "permit_year") <= built  # a later one is for an addition
        return cls(
            is_estimate=is_any(buildings, "basis", "estimate"),
            score=floats(buildings, "score").round(9),
            too_little_known=is_true(buildings, "too_little_known"),
            is_open=is_open,
            meets_code=is_true(buildings, "meets_code"),
            demolished=demolished,
            failed=is_open & is_any(buildings, "detailed_result", "fail"),
            forbidden=is_open & flags.has(bits, Flag.FORBIDDEN_STOREY),
            tagged=tagged,
            red_tagged=tagged & is_any(buildings, "hazard_tag", "紅單"),
            awaits_lifting=flags.has(bits, Flag.CHECK_TAG_LIFTED),
            awaits_date=flags.has(bits, Flag.CHECK_RETROFIT_DATE),
            is_tall=floats(buildings, "mean_storeys") >= FEWEST_TALL_STOREYS,
            has_soft_storey=is_true(buildings, "soft_storey"),
            permit_in_doubt=(built >= first) & (built <= last) & ~has_permit,
            year_in_doubt=flags.has(bits, Flag.YEAR_MAY_BE_NEIGHBOURS),
        )

    def engineer_over(self, limit: float) -> Mask:
        return ~self.is_estimate & (self.score > limit)


@dataclass(frozen=True)
class Verdict:
    risk: Floats
    risk_class: Ints  # before `too_little_known` overrides it
    is_provisional: Mask
    action: Ints
    ranked_as: Ints  # the action, or the one that a tag would call for had nothing followed it
    wants_a_year: Mask  # only the year of completion or of the permit keeps it on the list
    flag_bits: Bits


def decide(known: Known, risk: Floats, has_duty: Mask) -> Verdict:
    """The building's own class and action, raised to every floor that applies."""
    classes = _own_class(known, risk)
    action = _own_action(known, classes)
    wants_a_year = (action == COMPLETE_RECORD) & ~known.too_little_known & ~known.awaits_date
    unvisited = known.is_open & known.is_estimate
    is_soft = unvisited & known.is_tall & known.has_soft_storey
    by_duty = np.where(known.too_little_known, COMPLETE_RECORD, PRELIMINARY)
    # A finding that a retrofit may have answered keeps its class, but nothing is spent on it.
    by_survey = np.where(known.awaits_date, COMPLETE_RECORD, DETAILED)
    floors: tuple[tuple[Mask, int, int | Ints, Flag], ...] = (
        (known.red_tagged, VERY_HIGH, RETROFIT, Flag.RAISED_BY_TAG),
        (known.tagged, HIGH, DETAILED, Flag.RAISED_BY_TAG),
        (known.forbidden, MODERATE, by_survey, Flag.RAISED_BY_SURVEY),
        (is_soft, MODERATE, PRELIMINARY, Flag.RAISED_BY_SOFT_STOREY),
        (unvisited & has_duty, LOW, by_duty, Flag.RAISED_BY_DUTY),
    )
    bits = flags.when(Flag.CHECK_PERMIT, wants_a_year & ~known.year_in_doubt)
    for applies, least_class, least_action, flag in floors:
        bits |= flags.when(flag, applies & ((classes > least_class) | (action > least_action)))
        classes = np.where(applies, np.minimum(classes, least_class), classes)
        action = np.where(applies, np.minimum(action, least_action), action)
        risk = np.where(applies, np.maximum(risk, _LEAST_RISK[least_class]), risk)
    return Verdict(
        risk=risk,
        risk_class=classes,
        is_provisional=known.too_little_known & ~known.tagged,
        action=np.where(known.awaits_lifting, COMPLETE_RECORD, action),
        ranked_as=action,
        wants_a_year=wants_a_year & (action == COMPLETE_RECORD),
        flag_bits=bits,
    )


def _own_class(known: Known, risk: Floats) -> Ints:
    by_risk = LOW - np.searchsorted(_LEAST_RISK[MODERATE::-1], risk, side="right")
    rules = (
        (known.demolished | known.meets_code, LOW),
        (known.engineer_over(DEFINITE_CONCERN_OVER), VERY_HIGH),
        (known.failed | (known.score > CONCERN_OVER), np.minimum(by_risk, MODERATE)),
        # An engineer's R of 30 or less, unless something else speaks against the building.
        (~known.is_estimate & ~known.tagged & ~known.forbidden, LOW),
    )
    return np.select([when for when, _ in rules], [then for _, then in rules], by_risk)


def _own_action(known: Known, classes: Ints) -> Ints:
    rules = (
        (~known.is_open, NONE),
        (known.awaits_date, COMPLETE_RECORD),
        (known.failed | known.engineer_over(DEFINITE_CONCERN_OVER), RETROFIT),
        (known.engineer_over(CONCERN_OVER), DETAILED),
        (known.too_little_known, COMPLETE_RECORD),
        (known.is_estimate & (classes <= MODERATE), PRELIMINARY),
        (known.is_estimate & known.is_tall & known.permit_in_doubt, COMPLETE_RECORD),
        (known.is_estimate & known.year_in_doubt, COMPLETE_RECORD),
    )
    return np.select([when for when, _ in rules], [then for _, then in rules], NONE)
