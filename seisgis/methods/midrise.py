"""The mid/high-rise method (中高樓層), fitted to RC buildings of 8 to 12 storeys from before 1999.

Equations 2-18 to 2-40 of 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017), after
張筑媛 (2017). Forces are in tf and areas in m². Its text and its examples use different constants.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.methods.ductility import Floats, Numbers, force_reduction, modified_demand
from seisgis.methods.spectrum import spectral_acceleration_g

GROSSLY_SHORT_RCD = 0.5
FITTED_STOREYS = range(8, 13)
DUCTILITY = 3.08
BRICK_THREE_SIDES_TF_M2, BRICK_FOUR_SIDES_TF_M2 = 29.78, 37.9


@dataclass(frozen=True)
class Constants:
    exterior: tuple[float, float]  # τCE at no storeys, and its fall per storey
    interior: tuple[float, float]  # τCI likewise
    low_floor_tf_m2: float
    typical_floor_tf_m2: float
    roof_tf_m2: float


CONSTANTS = {
    "text": Constants((143.82, 7.92), (131.77, 3.7), 1.5, 1.4, 1.7),
    "examples": Constants((121.86, 6.12), (125.9, 3.49), 1.33, 1.24, 1.54),
}


def column_strengths_tf_m2(storeys: Numbers, constants: Constants) -> tuple[Floats, Floats]:
    """τCE and τCI. The fitted lines turn negative far outside their range; we stop at zero."""
    exterior, interior = constants.exterior, constants.interior
    return (
        np.maximum(exterior[0] - exterior[1] * storeys, 0),
        np.maximum(interior[0] - interior[1] * storeys, 0),
    )


def base_shear_strength_tf(
    *,
    exterior_columns_m2: Numbers,
    interior_columns_m2: Numbers,
    brick_three_sides_m2: Numbers,
    brick_four_sides_m2: Numbers,
    storeys: Numbers,
    constants: Constants,
) -> Floats:
    """Vbs. The report prints no unit strength for RC walls, so with them this is a lower bound."""
    exterior, interior = column_strengths_tf_m2(storeys, constants)
    return (
        exterior * exterior_columns_m2
        + interior * interior_columns_m2
        + BRICK_THREE_SIDES_TF_M2 * brick_three_sides_m2
        + BRICK_FOUR_SIDES_TF_M2 * brick_four_sides_m2
    )


def weight_tf(floor_area_each_m2: Numbers, storeys: Numbers, constants: Constants) -> Floats:
    """W of equal floors: the second and third, the typical ones, and the roof."""
    low = np.clip(storeys - 1, 0, 2)
    floors = low * constants.low_floor_tf_m2 + (storeys - 1 - low) * constants.typical_floor_tf_m2
    return floor_area_each_m2 * (floors + constants.roof_tf_m2)


def demand(
    ductility: Numbers, period_s: Numbers, short_g: Numbers, one_second_g: Numbers
) -> tuple[Floats, Floats, Floats]:
    """Sa, Fu and (Sa/Fu)m for one earthquake. Unlike PSERCB, each has its own corner period."""
    acceleration = spectral_acceleration_g(period_s, short_g, one_second_g)
    reduction = force_reduction(ductility, period_s, one_second_g / short_g)
    return acceleration, reduction, modified_demand(acceleration / reduction)
