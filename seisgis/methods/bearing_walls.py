"""The index of brick and of wood buildings: form E1-5, part 貳, tables 三 and 四.

Higher is safer, and 70 means that capacity equals the code's demand. The brick constants come
from 磚構造建築物耐震能力初步評估方法 (NARLabs, 2018), which prints one case; wood has none.
"""

from typing import Any

import numpy as np

from seisgis.methods.capacity import Capacity, Mechanism, Site
from seisgis.methods.ductility import Floats, Numbers, allowable_ductility, force_reduction_at

PASSING_INDEX = 70
PERIOD_COEFFICIENT = 0.05
BRICK_DUCTILITY, WOOD_DUCTILITY = 1.2, 1.6

# Each roof includes half a storey of wall.
BRICK_FLOOR_KGF_M2 = 1210
BRICK_ROOF_KGF_M2 = {"timber": 600, "concrete": 900}
WOOD_FLOOR_KGF_M2, WOOD_ROOF_KGF_M2 = 240, 220
LATH_WALL_KGF_M, UNKNOWN_WALL_KGF_M = 220, 200
BRICK_MOST_STOREYS, BRICK_MOST_HEIGHT_M, BRICK_MOST_STOREY_M = 3, 7, 4
BRICK_LEAST_THICKNESS_CM = (20, 29.5)  # of a wall up to 5 m long, under one storey and under more

# q1, q2, … for each answer; Q is their product. The form adds q6 for brick but still prints the
# product of five, which we take for an oversight.
BRICK_FACTORS: dict[str, dict[Any, float]] = {
    "gables_restrained": {True: 1.0, False: 0.5},
    "wall_tops_restrained": {True: 1.0, False: 0.5},
    "walls_thick_enough": {True: 1.0, False: 0.9},
    "within_size_limits": {True: 1.0, False: 0.9},
    "deterioration": {"none": 1.0, "slight": 0.95, "severe": 0.9},
    "roof_truss_sound": {True: 1.0, False: 0.8},
}
# A repair can raise every other factor to 1.
LASTING_FACTORS = ("walls_thick_enough", "within_size_limits")
WOOD_FACTORS: dict[str, dict[Any, float]] = {
    "system_complete": {True: 1.0, False: 0.9},
    "severe_deformation": {False: 1.0, True: 0.9},
    "severe_member_damage": {False: 1.0, True: 0.8},
    "severe_roof_damage": {False: 1.0, True: 0.8},
}


def brick_strength_kgf_cm2(storeys: Numbers) -> Numbers:
    """τ, the shear strength of a mortar joint in the ground storey."""
    return 2.22 + 0.24 * (storeys - 1)


def brick_weight_kgf(upper_floors_m2: Numbers, roof_m2: Numbers, roof_kgf_m2: Numbers) -> Numbers:
    return BRICK_FLOOR_KGF_M2 * upper_floors_m2 + roof_kgf_m2 * roof_m2


def wood_weight_kgf(
    floor_m2: Numbers, storeys: Numbers, roof_kgf_m2: Numbers = WOOD_ROOF_KGF_M2
) -> Numbers:
    """From the area of one floor."""
    return floor_m2 * (roof_kgf_m2 + WOOD_FLOOR_KGF_M2 * (storeys - 1))


def bamboo_wall_kgf_m(thickness_cm: Numbers) -> Floats:
    """Woven bamboo and mud (編竹夾泥牆), per metre of length."""
    by_thickness = np.array([170.0, 220.0, 350.0, 390.0])[np.digitize(thickness_cm, (5, 7, 9))]
    return np.where(np.isnan(thickness_cm), np.nan, by_thickness)


def basic_index(
    *,
    strength: Numbers,
    weight: Numbers,
    ductility: Numbers,
    period_s: Numbers,
    site: Site,
    importance: Numbers,
) -> Floats:
    """E of one direction. The building's index is the lesser E times Q."""
    demand = site.design_demand_g(period_s, ductility) * importance * weight
    return PASSING_INDEX * strength / demand


def score(index: Numbers) -> Floats:
    """The index on the scale of the danger score R."""
    return np.clip(100 - index, 0, 100)


def index_capacity(
    *,
    index: Numbers,
    strength: Numbers,
    ductility: Numbers,
    period_s: Numbers,
    site: Site,
    importance: Numbers,
) -> Capacity:
    """An index, Q included, as accelerations comparable to Ac1 and Ac2. Not part of the form."""
    reduction = force_reduction_at(period_s, site.corner_s)
    ac1_g = np.asarray(index / PASSING_INDEX * importance * site.a475_g)
    yield_g = ac1_g / reduction(allowable_ductility(ductility, site.in_basin))
    mechanism = Mechanism(strength, yield_g, ductility)
    return Capacity((mechanism,), period_s, ac1_g, yield_g * reduction(ductility))
