"""The street-house method (街屋), for RC and confined brick of up to six storeys. Higher is better.

Equations 2-12 to 2-17 of 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017). It prints no
worked case, so nothing here is verified; ``docs/reference/methods/forms.md`` lists our
readings.
"""

import math

import numpy as np

from seisgis.methods.ductility import Choices, Floats, Numbers

PASSING_INDEX = 100
MOST_STOREYS = 6
# The fitted denominator nears zero above this, and capacity would rise with height.
STOREY_CAP = 4


def column_floor_ratio(
    *,
    columns_cm2: Numbers,
    brick_three_sides_cm2: Numbers,
    brick_four_sides_cm2: Numbers,
    rc_three_sides_cm2: Numbers,
    rc_four_sides_cm2: Numbers,
    floor_area_m2: Numbers,
) -> Numbers:
    """CFR: the ground storey's equivalent column area over the area of all the floors."""
    brick = 0.36 * brick_three_sides_cm2 + 0.45 * brick_four_sides_cm2
    concrete = 1.36 * rc_three_sides_cm2 + 2.38 * rc_four_sides_cm2
    return (columns_cm2 + brick + concrete) / (1e4 * floor_area_m2)


def capacity_g(ratio: Numbers, storeys: Numbers) -> Floats:
    """Ap."""
    capped = np.minimum(storeys, STOREY_CAP)
    return np.maximum((100 * ratio - 0.4 + 0.05 * capped) / (1.62 - 0.24 * capped), 0)


def basic_index(ap_g: Numbers, a475_g: Numbers) -> Numbers:
    """E. The method has no importance factor."""
    return 100 * ap_g / a475_g


def adjustments(
    *,
    has_corner_arcades: Choices,
    has_discontinuous_walls: Choices,
    year_built: Numbers,
    short_column_share: Numbers,
) -> tuple[Numbers, ...]:
    """q1 to q4."""
    by_year = np.select(
        [year_built <= 1974, year_built <= 1982, year_built <= 1999, year_built > 1999],
        [0.9, 0.95, 1.0, 1.05],
        np.nan,
    )
    corner = np.where(has_corner_arcades, 0.9, 1.0)
    walls = np.where(has_discontinuous_walls, 0.9, 1.0)
    return corner, walls, by_year, 1 - short_column_share


def index(basic: Numbers, factors: tuple[Numbers, ...]) -> Numbers:
    """Is = E·q1·q2·q3·q4."""
    return basic * math.prod(factors)
