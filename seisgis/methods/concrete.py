"""Capacity of reinforced concrete and confined brick by PSERCB: form E1-5, parts 肆.一 and 肆.二.

Equation numbers are those of 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017), which
prints the worked cases. They use that year's variant; the form differs in equation 2-7 and in Ay.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.methods import capacity
from seisgis.methods.capacity import Capacity, Mechanism, Site
from seisgis.methods.ductility import (
    Floats,
    Numbers,
    allowable_ductility,
    force_reduction,
)

# Table 2-8, and the weight of item 8 (塑鉸區箍筋細部), by the era of the design.
COLUMN_DUCTILITY = {"pre1974": 2.4, "1974-1982": 3.2, "1982-1997": 4.0, "post1997": 4.8}
HOOP_WEIGHT = {"pre1974": 1.0, "1974-1982": 0.67, "1982-1997": 0.33, "post1997": 0.0}
RC_WALL_DUCTILITY, BRICK_WALL_DUCTILITY = 2.0, 3.0

# A row for each mechanism j; the columns are columns, RC walls and brick walls.
STRENGTH_SHARES = ((0.65, 0.85, 0.95), (0.95, 0.0, 0.85), (1.0, 0.0, 0.0))
DUCTILITY_SHARES = ((0.05, 1.0, 0.37), (0.58, 0.0, 1.0), (1.0, 0.0, 0.0))
DUCTILITY_SHARES_2017 = ((0.35, 1.0, 0.45), (0.70, 0.0, 1.0), (1.0, 0.0, 0.0))
_FULLY_DUCTILE_GROUP = (1, 2, 0)

# Confined brick scores six of the thirteen observed items, scaled up to the same 40 points.
CONFINED_BRICK_SCALE = 2.5


@dataclass(frozen=True)
class Storey:
    """The ground storey in one direction. Strengths and weight share any one unit."""

    columns: Numbers  # Vc
    rc_walls: Numbers  # Vw, short columns included
    brick_walls: Numbers  # Vb
    weight: Numbers  # WD
    column_ductility: Numbers  # Rcol
    regularity: Numbers = 1.0  # φpl·φfa
    ductility_reduction: Numbers = 1.0  # r, for a weak storey


def elevation_factor(elevation_weight: Numbers, storeys: Numbers) -> Floats:
    """φfa of Table 2-7. That it reaches 1 at two storeys is our reading of "interpolate"."""
    at_seven = capacity.symmetry_factor(elevation_weight)
    return 1 - (1 - at_seven) * np.clip((storeys - 2) / 5, 0, 1)


def regularity(plan_weight: Numbers, elevation_weight: Numbers, storeys: Numbers) -> Floats:
    """φpl·φfa, from the weights of items 3 and 4: 0 good, 0.5 fair, 1 poor."""
    return capacity.symmetry_factor(plan_weight) * elevation_factor(elevation_weight, storeys)


def form_capacity(storey: Storey, period_s: Numbers, site: Site) -> Capacity:
    """One direction by the current form."""
    groups = (storey.column_ductility, RC_WALL_DUCTILITY, BRICK_WALL_DUCTILITY)
    ductilities = [
        [share * (full - 1) + 1 for share, full in zip(row, groups, strict=True)]
        for row in DUCTILITY_SHARES
    ]
    per_strength = capacity.yield_per_strength(site, period_s, storey.weight)
    return capacity.of_mechanisms(_mechanisms(storey, ductilities, per_strength), period_s, site)


def capacity_2017(
    storey: Storey, period_s: Numbers, site: Site, system_ductility: Numbers
) -> Capacity:
    """One direction as the 2017 platform computed it: Ay = (Vu/V100u)·I·A475/Fu. I cancels."""
    groups = (storey.column_ductility, RC_WALL_DUCTILITY, BRICK_WALL_DUCTILITY)
    ductilities = [
        [share * full for share, full in zip(row, groups, strict=True)]
        for row in DUCTILITY_SHARES_2017
    ]
    allowed = allowable_ductility(system_ductility, site.in_basin)
    design_shear = site.design_demand_g(period_s, system_ductility) * storey.weight
    per_strength = site.a475_g / (design_shear * force_reduction(allowed, period_s, site.corner_s))
    return capacity.of_mechanisms(_mechanisms(storey, ductilities, per_strength), period_s, site)


def _mechanisms(
    storey: Storey, ductilities: list[list[Numbers]], yield_per_strength: Floats
) -> list[Mechanism]:
    """Equations 2-6 and 2-7. A mechanism whose own group is absent cannot form."""
    strengths = (storey.columns, storey.rc_walls, storey.brick_walls)
    found = []
    for shares, used, own in zip(STRENGTH_SHARES, ductilities, _FULLY_DUCTILE_GROUP, strict=True):
        total, ductility = capacity.share_out(strengths, shares, used)
        strength = total * (storey.regularity * (strengths[own] > 0))
        corrected = 1 + storey.ductility_reduction * (ductility - 1)
        found.append(Mechanism(strength, strength * yield_per_strength, corrected))
    return found
