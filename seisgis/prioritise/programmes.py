"""Candidates for the government's programmes. An inventory can never show that one is eligible."""

from datetime import date
from itertools import compress

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Mask, floats, is_any, is_known, labelled
from seisgis.prioritise.verdict import Known
from seisgis.schema import flags
from seisgis.schema.columns import PROGRAMMES
from seisgis.schema.flags import Bits, Flag
from seisgis.settings import Programmes

COLUMNS = (
    *("structure", "use", "ownership", "status", "flag_bits"),
    *("design_year", "year_built", "mean_storeys"),
)
# The nearest classes to the listed uses: schools, hospitals, care homes, hotels, stores, cinemas.
REPORTING_USES = ("school", "essential", "public", "commercial")
USES_OF_PUBLIC_BUILDINGS = ("school", "essential")
LAST_YEAR_OF_PUBLIC_RETROFITS = 1999


def candidates(
    buildings: pa.Table, known: Known, floor_area_m2: Floats, rules: Programmes, today: date
) -> tuple[pa.DictionaryArray, Mask, Bits]:
    """The `programmes` column, who may have a duty to be evaluated, and the records to check."""
    design_year, storeys = floats(buildings, "design_year"), floats(buildings, "mean_storeys")
    may_be_old = ~(design_year > rules.last_permit_year) | known.permit_in_doubt
    is_public = is_public_building(buildings)
    # The score of a building about which too little is known says nothing of that building.
    score = np.where(known.too_little_known, np.nan, known.score)
    # Nearly all tall buildings of unknown structure are concrete.
    may_be_rc = is_any(buildings, "structure", "rc", "src", "other") | ~is_known(
        buildings, "structure"
    )
    built = floats(buildings, "year_built")
    age = today.year - np.where(np.isnan(built), design_year, built)
    is_aged = (score > rules.rebuilding_aged_score) & (age >= rules.rebuilding_min_age_years)
    is_weak = known.failed | (score > rules.weak_storey_score)

    fits = {
        "quick_screening": may_be_old
        & may_be_rc
        & known.is_estimate
        & (storeys >= rules.quick_screening_min_storeys),
        "mandatory_report": may_be_old
        & is_any(buildings, "use", *REPORTING_USES)
        & (floor_area_m2 >= rules.mandatory_report_min_area_m2),
        "rebuilding": ~is_public
        & (may_be_old | ~known.is_estimate)
        & ((score > rules.rebuilding_score) | is_aged),
        "weak_storey": ~is_public & is_weak & _may_have_weak_storey(buildings, known),
        "public_building": is_public & (known.failed | (score > rules.public_building_score)),
    }
    fits = {code: fit & known.is_open for code, fit in fits.items()}
    # Since the earthquake of 2024-04-03, a tag qualifies with no further evaluation.
    fits["rebuilding"] = (fits["rebuilding"] | known.tagged) & (today <= rules.rebuilding_closes)
    fits["weak_storey"] |= known.tagged & ~is_public
    fits["public_building"] |= known.tagged & is_public

    on_dated_list = fits["quick_screening"] | fits["mandatory_report"]
    may_be_retrofitted = is_public | (
        is_any(buildings, "use", "public") & ~is_any(buildings, "ownership", "private")
    )
    may_be_retrofitted |= is_any(buildings, "use", "school")
    unrecorded = ~is_known(buildings, "status") & known.is_open
    bits = flags.when(Flag.CHECK_PERMIT, on_dated_list & known.permit_in_doubt)
    bits |= flags.when(
        Flag.CHECK_RETROFIT_RECORD,
        may_be_retrofitted & unrecorded & (design_year <= LAST_YEAR_OF_PUBLIC_RETROFITS),
    )
    return _spelled(fits), on_dated_list, bits


def is_public_building(buildings: pa.Table) -> Mask:
    return is_any(buildings, "ownership", "public") | (
        ~is_known(buildings, "ownership") & is_any(buildings, "use", *USES_OF_PUBLIC_BUILDINGS)
    )


def _may_have_weak_storey(buildings: pa.Table, known: Known) -> Mask:
    """An engineer's result qualifies by itself. An estimate needs a sign of a soft storey too."""
    signs = known.has_soft_storey | flags.has(flags.of(buildings), Flag.SOFT_STOREY_LIKELY)
    already_done = is_any(buildings, "status", "staged_retrofit")
    return (signs | ~known.is_estimate) & ~already_done & (floats(buildings, "mean_storeys") > 1)


def _spelled(fits: dict[str, Mask]) -> pa.DictionaryArray:
    bits = sum(fits[code] * np.int8(1 << at) for at, code in enumerate(PROGRAMMES))
    combinations = [
        ";".join(compress(PROGRAMMES, (combination >> at & 1 for at in range(len(PROGRAMMES)))))
        for combination in range(1, 1 << len(PROGRAMMES))
    ]
    return labelled(bits - 1, combinations)
