"""What drives a building's place in the list. Rows of the lists and the map's cards share it."""

from functools import cache, partial

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from seisgis.engine import arrays
from seisgis.engine.arrays import Mask
from seisgis.methods.scoring import CONCERN_OVER, DEFINITE_CONCERN_OVER
from seisgis.publish.row_groups import has_label, lists_name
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
COLUMNS = (
    "status",
    "detailed_result",
    "basis",
    "score",
    "hazard_tag",
    "risk_class",
    "action",
    "next_fact",
    "design_year",
    "structure",
    "storeys",
    "soft_storey",
    "rooftop_addition",
    "near_fault",
    "located_by",
    "basin_zone",
    "site_class",
    "importance",
    "use",
    "people",
    "flags",
)
MANY_PEOPLE = 100
_TAGS = {"red_tag": "紅單", "yellow_tag": "黃單", "chloride_tag": "海砂屋"}
_CLEARANCES = ("retrofitted", "passed_detailed", "check_tag_lifted", "tag_outlasts_clearing")
_IMPORTANT_USES = ("public", "school", "essential", "hazardous")


def reason_bits(buildings: pa.Table) -> NDArray[np.uint64]:
    """The reasons that hold for each row of a table with the `COLUMNS` of ``buildings.parquet``."""
    holds = _outcomes(buildings)
    # What weakens a building no longer explains its place once it is dealt with or found sound.
    answered = np.any([holds[name] for name in _CLEARANCES], axis=0)
    open_case = ~(holds["demolished"] | (answered & has_label(buildings, "status", "retrofitted")))
    at_risk = open_case & ~answered & ~has_label(buildings, "risk_class", "low")
    holds |= {name: mask & open_case for name, mask in _findings(buildings).items()}
    holds |= {name: mask & at_risk for name, mask in _weaknesses(buildings).items()}
    bits = np.zeros(buildings.num_rows, dtype=np.uint64)
    for bit, name in enumerate(REASONS):
        bits |= holds[name] * np.uint64(1 << bit)
    return bits


@cache
def sentences(lang: Language) -> tuple[str, ...]:
    """A short phrase for each bit."""
    return tuple(say(f"reasons.{name}", lang) for name in REASONS)


def worded(bits: int, lang: Language) -> list[str]:
    return [phrase for bit, phrase in enumerate(sentences(lang)) if bits >> bit & 1]


def _outcomes(buildings: pa.Table) -> dict[str, Mask]:
    """A retrofit or a pass is only a recorded fact: the action says whether it clears."""
    demolished = has_label(buildings, "status", "demolished")
    retrofitted = has_label(buildings, "status", "retrofitted")
    passed = has_label(buildings, "detailed_result", "pass")
    cleared = has_label(buildings, "action", "none")
    doubts = {
        name: lists_name(buildings, "flags", name)
        for name in ("check_tag_lifted", "check_retrofit_date", "failed_after_clearing")
    }
    only_tagged = arrays.is_known(buildings, "hazard_tag") & ~np.any(list(doubts.values()), axis=0)
    of_standing = {
        **{name: has_label(buildings, "hazard_tag", tag) for name, tag in _TAGS.items()},
        **doubts,
        "tag_outlasts_clearing": only_tagged & (retrofitted | passed),
        "retrofitted": retrofitted & cleared,
        "passed_detailed": passed & cleared,
    }
    return {"demolished": demolished} | {n: mask & ~demolished for n, mask in of_standing.items()}


def _findings(buildings: pa.Table) -> dict[str, Mask]:
    estimated = has_label(buildings, "basis", "estimate")
    score = np.where(estimated, np.nan, arrays.floats(buildings, "score"))
    year = arrays.floats(buildings, "design_year")
    tagged = arrays.is_known(buildings, "hazard_tag")
    little_known = has_label(buildings, "risk_class", "too_little_known")
    check_permit = has_label(buildings, "next_fact", "permit_year") & (year > 1997)
    year_in_doubt = lists_name(buildings, "flags", "year_may_be_neighbours")
    flagged = ("forbidden_storey", "raised_by_soft_storey", "raised_by_duty", "minor_building")
    return {
        "failed_detailed": has_label(buildings, "detailed_result", "fail"),
        "engineer_over_60": score > DEFINITE_CONCERN_OVER,
        "engineer_over_30": (score > CONCERN_OVER) & (score <= DEFINITE_CONCERN_OVER),
        "engineer_up_to_30": score <= CONCERN_OVER,
        **{name: lists_name(buildings, "flags", name) for name in flagged},
        "year_unknown": (little_known | estimated) & np.isnan(year),
        "structure_and_storeys_unknown": little_known & ~np.isnan(year),
        "year_may_be_neighbours": estimated & year_in_doubt,
        "check_permit": check_permit,
        "modern_code": estimated & (year >= 2000) & ~check_permit & ~year_in_doubt & ~tagged,
        "old_but_low_risk": estimated & (year < 2000) & has_label(buildings, "risk_class", "low"),
    }


def _weaknesses(buildings: pa.Table) -> dict[str, Mask]:
    year = arrays.floats(buildings, "design_year")
    flagged = partial(lists_name, buildings, "flags")
    not_mended = ~has_label(buildings, "status", "staged_retrofit")
    above_a_storey = arrays.floats(buildings, "storeys") != 1
    soft = (arrays.floats(buildings, "soft_storey") == 1) | flagged("weak_storey")
    to_say = not_mended & above_a_storey & ~flagged("raised_by_soft_storey")
    # Its own site is unknown, so nothing is claimed of it.
    by_area = has_label(buildings, "located_by", "village", "township")
    importance = arrays.floats(buildings, "importance")
    return {
        "before_seismic_code": year <= 1974,
        "before_ductile_detailing": (year > 1974) & (year <= 1997),
        "before_zones_raised": (year > 1997) & (year <= 1999),
        "earth_or_brick": has_label(buildings, "structure", "earth", "brick"),
        "confined_brick": has_label(buildings, "structure", "confined_brick"),
        "soft_storey": soft & to_say,
        "soft_storey_likely": flagged("soft_storey_likely") & ~soft & to_say,
        "rooftop_addition": arrays.floats(buildings, "rooftop_addition") == 1,
        "worst_site_of_area": by_area,
        "near_fault": (arrays.floats(buildings, "near_fault") == 1) & ~by_area,
        "taipei_basin": arrays.is_known(buildings, "basin_zone") & ~flagged("site_from_township"),
        "soft_ground": (arrays.floats(buildings, "site_class") == 3)
        & ~(by_area | flagged("site_class_unknown")),
        "important_use": np.where(
            np.isnan(importance), has_label(buildings, "use", *_IMPORTANT_USES), importance > 1
        ),
        "maybe_several_buildings": flagged("maybe_several_buildings"),
        "many_people": arrays.floats(buildings, "people") >= MANY_PEOPLE,
    }
