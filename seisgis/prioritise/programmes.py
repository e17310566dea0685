"""Candidates for the government's programmes. An inventory can never show that one is eligible."""

from itertools import compress

import numpy as np
import pyarrow as pa

from seisgis import flags
from seisgis.arrays import UNKNOWN, Floats, Mask, codes, floats, is_known, labelled
from seisgis.flags import Bits, Flag
from seisgis.prioritise.actions import Standing
from seisgis.settings import Programmes

COLUMNS = (
    *("structure", "use", "ownership", "soft_storey", "status", "flag_bits"),
    *("design_year", "year_built", "mean_storeys"),
)
CODES = ("quick_screening", "mandatory_report", "rebuilding", "weak_storey", "public_building")
# The nearest classes to the listed uses: schools, hospitals, care homes, hotels, stores, cinemas.
REPORTING_USES = ("school", "essential", "public", "commercial")
USES_OF_PUBLIC_BUILDINGS = ("school", "essential")
LAST_YEAR_OF_PUBLIC_RETROFITS = 1999


def candidates(
    buildings: pa.Table, known: Standing, floor_area_m2: Floats, rules: Programmes
) -> tuple[pa.DictionaryArray, Bits]:
    """The `programmes` column, and the flags that ask for a record to be checked."""

    def is_any(name: str, *labels: str) -> Mask:
        return codes(buildings, name, labels) != UNKNOWN

    design_year, storeys = floats(buildings, "design_year"), floats(buildings, "mean_storeys")
    is_old = (design_year <= rules.last_permit_year) | known.permit_in_doubt
    is_public = is_any("ownership", "public") | (
        ~is_known(buildings, "ownership") & is_any("use", *USES_OF_PUBLIC_BUILDINGS)
    )
    # The score of a building about which too little is known says nothing of that building.
    score = np.where(known.too_little_known, np.nan, known.score)
    # Nearly all tall buildings of unknown structure are concrete.
    may_be_rc = is_any("structure", "rc", "src", "other") | ~is_known(buildings, "structure")
    built = floats(buildings, "year_built")
    age = rules.as_of.year - np.where(np.isnan(built), design_year, built)
    is_aged = (score > rules.rebuilding_aged_score) & (age >= rules.rebuilding_min_age_years)
    is_weak = known.failed | (score > rules.weak_storey_score)

    fits = {
        "quick_screening": is_old
        & may_be_rc
        & known.is_estimate
        & (storeys >= rules.quick_screening_min_storeys),
        "mandatory_report": is_old
        & is_any("use", *REPORTING_USES)
        & (floor_area_m2 >= rules.mandatory_report_min_area_m2),
        "rebuilding": ~is_public
        & (rules.as_of <= rules.rebuilding_closes)
        & ((score > rules.rebuilding_score) | is_aged),
        "weak_storey": ~is_public & is_weak & _may_have_weak_storey(buildings, known),
        "public_building": is_public & (known.failed | (score > rules.public_building_score)),
    }
    fits = {code: fit & ~known.settled for code, fit in fits.items()}

    on_dated_list = fits["quick_screening"] | fits["mandatory_report"]
    may_be_retrofitted = is_public | (is_any("use", "public") & ~is_any("ownership", "private"))
    may_be_retrofitted |= is_any("use", "school")
    unrecorded = ~is_known(buildings, "status") & ~known.settled
    bits = flags.when(Flag.CHECK_PERMIT, on_dated_list & known.permit_in_doubt)
    bits |= flags.when(
        Flag.CHECK_RETROFIT_RECORD,
        may_be_retrofitted & unrecorded & (design_year <= LAST_YEAR_OF_PUBLIC_RETROFITS),
    )
    return _spelled(fits), bits


def _may_have_weak_storey(buildings: pa.Table, known: Standing) -> Mask:
    """An engineer's result qualifies by itself. An estimate needs a sign of a soft storey too."""
    signs = floats(buildings, "soft_storey") == 1
    signs |= flags.has(flags.of(buildings), Flag.SOFT_STOREY_LIKELY)
    already_done = codes(buildings, "status", ["staged_retrofit"]) != UNKNOWN
    return (signs | ~known.is_estimate) & ~already_done & (floats(buildings, "mean_storeys") > 1)


def _spelled(fits: dict[str, Mask]) -> pa.DictionaryArray:
    bits = sum(fits[code] * np.int8(1 << at) for at, code in enumerate(CODES))
    combinations = [
        ";".join(compress(CODES, (combination >> at & 1 for at in range(len(CODES)))))
        for combination in range(1, 1 << len(CODES))
    ]
    return labelled(bits - 1, combinations)
