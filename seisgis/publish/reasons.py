"""What drives a building's place in the list. Rows of the lists and the map's cards share it."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import Mask
from seisgis.methods.eras import ERAS
from seisgis.methods.scoring import CONCERN_OVER, DEFINITE_CONCERN_OVER
from seisgis.publish.facts import Facts
from seisgis.wording import Language, say

# Most telling first. Bit i of `reason_bits` stands for REASONS[i].
REASONS = (
    "demolished",
    "red_tag",
    "yellow_tag",
    "chloride_tag",
    "check_tag_lifted",
    "check_retrofit_date",
    "failed_after_clearing",
    "tag_outlasts_clearing",
    "retrofitted",
    "failed_detailed",
    "passed_detailed",
    "engineer_over_60",
    "forbidden_storey",
    "engineer_over_30",
    "engineer_up_to_30",
    "raised_by_soft_storey",
    "raised_by_duty",
    "minor_building",
    "year_unknown",
    "structure_and_storeys_unknown",
    "year_may_be_neighbours",
    "check_permit",
    "before_seismic_code",
    "before_ductile_detailing",
    "before_zones_raised",
    "modern_code",
    "old_but_low_risk",
    "earth_or_brick",
    "confined_brick",
    "soft_storey",
    "soft_storey_likely",
    "rooftop_addition",
    "worst_site_of_area",
    "near_fault",
    "taipei_basin",
    "soft_ground",
    "important_use",
    "maybe_several_buildings",
    "many_people",
)
MANY_PEOPLE = 100
TAGS = {"red_tag": "紅單", "yellow_tag": "黃單", "chloride_tag": "海砂屋"}
_CLEARANCES = ("retrofitted", "passed_detailed", "check_tag_lifted", "tag_outlasts_clearing")
_IMPORTANT_USES = ("public", "school", "essential", "hazardous")


def reasons_of(b: Facts) -> dict[str, Mask]:
    """The rows for which each reason holds."""
    holds = _outcomes(b)
    # What weakens a building no longer explains its place once it is dealt with or found sound.
    answered = np.any([holds[name] for name in _CLEARANCES], axis=0)
    open_case = b.standing & ~(answered & b.retrofitted)
    at_risk = open_case & ~answered & ~b.among("risk_class", "low")
    holds |= {name: mask & open_case for name, mask in _findings(b).items()}
    return holds | {name: mask & at_risk for name, mask in _weaknesses(b).items()}


def reason_bits(b: Facts) -> NDArray[np.uint64]:
    holds, bits = reasons_of(b), np.zeros(b.table.num_rows, dtype=np.uint64)
    for bit, name in enumerate(REASONS):
        bits |= holds[name] * np.uint64(1 << bit)
    return bits


@cache
def worded(bits: int, lang: Language) -> tuple[str, ...]:
    return tuple(say(f"reasons.{n}", lang) for bit, n in enumerate(REASONS) if bits >> bit & 1)


def _designed(b: Facts, *eras: str) -> Mask:
    return np.any([b.era == ERAS.index(era) for era in eras], axis=0)


def _outcomes(b: Facts) -> dict[str, Mask]:
    """A retrofit or a pass is only a recorded fact: the action says whether it clears."""
    passed = b.among("detailed_result", "pass")
    doubts = ("check_tag_lifted", "check_retrofit_date", "failed_after_clearing")
    of_standing = {
        **{name: b.among("hazard_tag", tag) for name, tag in TAGS.items()},
        **{name: b.flagged(name) for name in doubts},
        "tag_outlasts_clearing": b.tagged & ~b.flagged(*doubts) & (b.retrofitted | passed),
        "retrofitted": b.mended,
        "passed_detailed": passed & ~b.waiting,
    }
    return {"demolished": ~b.standing} | {n: mask & b.standing for n, mask in of_standing.items()}


def _findings(b: Facts) -> dict[str, Mask]:
    score = np.where(b.estimated, np.nan, b.number("score"))
    is_dated, is_modern = b.known("design_year"), _designed(b, "2000+")
    check_permit = b.among("next_fact", "permit_year") & _designed(b, "1997-1999", "2000+")
    year_in_doubt = b.flagged("year_may_be_neighbours")
    flagged = ("forbidden_storey", "raised_by_soft_storey", "raised_by_duty", "minor_building")
    return {
        "failed_detailed": b.among("detailed_result", "fail"),
        "engineer_over_60": score > DEFINITE_CONCERN_OVER,
        "engineer_over_30": (score > CONCERN_OVER) & (score <= DEFINITE_CONCERN_OVER),
        "engineer_up_to_30": score <= CONCERN_OVER,
        **{name: b.flagged(name) for name in flagged},
        "year_unknown": (b.little_known | b.estimated) & ~is_dated,
        "structure_and_storeys_unknown": b.little_known & is_dated,
        "year_may_be_neighbours": b.estimated & year_in_doubt,
        "check_permit": check_permit,
        "modern_code": b.estimated & is_modern & ~check_permit & ~year_in_doubt & ~b.tagged,
        "old_but_low_risk": b.estimated & is_dated & ~is_modern & b.among("risk_class", "low"),
    }


def _weaknesses(b: Facts) -> dict[str, Mask]:
    not_mended = ~b.among("status", "staged_retrofit")
    above_a_storey = b.number("storeys") != 1
    soft = b.true("soft_storey") | b.flagged("weak_storey")
    to_say = not_mended & above_a_storey & ~b.flagged("raised_by_soft_storey")
    # Its own site is unknown, so nothing is claimed of it.
    by_area = b.placed_by_area
    importance = b.number("importance")
    return {
        "before_seismic_code": _designed(b, "pre1974"),
        "before_ductile_detailing": _designed(b, "1974-1982", "1982-1997"),
        "before_zones_raised": _designed(b, "1997-1999"),
        "earth_or_brick": b.among("structure", "earth", "brick"),
        "confined_brick": b.among("structure", "confined_brick"),
        "soft_storey": soft & to_say,
        "soft_storey_likely": b.flagged("soft_storey_likely") & ~soft & to_say,
        "rooftop_addition": b.true("rooftop_addition"),
        "worst_site_of_area": by_area,
        "near_fault": b.true("near_fault") & ~by_area,
        "taipei_basin": b.known("basin_zone") & ~b.flagged("site_from_township"),
        "soft_ground": (b.number("site_class") == 3) & ~(by_area | b.flagged("site_class_unknown")),
        "important_use": np.where(
            np.isnan(importance), b.among("use", *_IMPORTANT_USES), importance > 1
        ),
        "maybe_several_buildings": b.flagged("maybe_several_buildings"),
        "many_people": b.number("people") >= MANY_PEOPLE,
    }
