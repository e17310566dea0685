"""How much is at stake in a building: its floor area, its people and what its steps would cost."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, Mask, codes, floats, is_any, is_known
from seisgis.schema import columns, flags
from seisgis.schema.flags import Bits, Flag
from seisgis.tables.priors import Priors, cell_of

COLUMNS = (
    *("structure", "method", "design_year", "mean_storeys", "form", "use"),
    *("floor_area_m2", "footprint_m2", "occupants"),
)
LARGEST_SINGLE_FOOTPRINT_M2 = 2000
# A walk-up is a block of flats however low it is, so it takes the footprint of these storeys.
FEWEST_STOREYS_OF_A_BLOCK = 6


@dataclass(frozen=True)
class Size:
    floor_area_m2: Floats
    people: Floats
    is_minor: Mask  # a shed or a barn with almost nobody in it
    survey_ntd: Floats
    detailed_ntd: Floats
    retrofit_ntd: Floats
    flag_bits: Bits


def measure(buildings: pa.Table, priors: Priors) -> Size:
    structure, storeys, era = cell = cell_of(buildings)
    given_m2, footprint_m2 = floats(buildings, "floor_area_m2"), floats(buildings, "footprint_m2")
    is_given, is_measured = given_m2 > 0, footprint_m2 > 0
    is_walk_up = is_any(buildings, "form", "公寓")
    like_storeys = np.maximum(storeys, is_walk_up * FEWEST_STOREYS_OF_A_BLOCK)
    usual_m2 = priors.median("footprint", structure, like_storeys, era)
    plan_m2 = np.where(is_measured, footprint_m2, usual_m2)
    area_m2 = np.where(is_given, given_m2, plan_m2 * floats(buildings, "mean_storeys"))

    use = codes(buildings, "use", columns.USES)
    is_housing = (use == UNKNOWN) & is_known(buildings, "form")
    use = np.where(is_housing, columns.USES.index("residential"), use)
    occupants = floats(buildings, "occupants")
    by_area = area_m2 / priors.median("area_per_person", use, storeys, era)
    people = np.where(np.isnan(occupants), by_area, occupants)

    detailed_ntd = priors.median("cost_fixed", *cell)
    return Size(
        floor_area_m2=area_m2,
        people=people,
        is_minor=is_any(buildings, "use", "agricultural", "ancillary") & (people < 1),
        survey_ntd=priors.median("cost_survey", *cell).round(),
        detailed_ntd=detailed_ntd.round(),
        retrofit_ntd=(detailed_ntd + priors.median("cost_per_m2", *cell) * area_m2).round(),
        flag_bits=flags.when(Flag.FLOOR_AREA_FROM_FOOTPRINT, ~is_given & is_measured)
        | flags.when(Flag.FLOOR_AREA_ASSUMED, ~is_given & ~is_measured)
        | flags.when(Flag.MAYBE_SEVERAL_BUILDINGS, footprint_m2 > LARGEST_SINGLE_FOOTPRINT_M2),
    )
