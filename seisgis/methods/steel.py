"""Capacity of steel and of light steel buildings: form E1-5, parts 肆.三 and 肆.四.

No source prints a storey strength, so only the ratio Ac2/Ac1 has been checked against print.
"""

from dataclasses import dataclass

from seisgis.methods import capacity
from seisgis.methods.capacity import Capacity, Mechanism, Site
from seisgis.methods.ductility import Floats, Numbers

# Columns with traditional and with improved beam-column joints, whatever the design year.
TRADITIONAL_DUCTILITY, IMPROVED_DUCTILITY = 3.2, 4.8
COMPRESSION_BRACE_DUCTILITY, RC_WALL_DUCTILITY, TENSION_BRACE_DUCTILITY = 1.5, 2.0, 4.0

# A row for each mechanism j; the columns are compression braces, RC walls, tension braces, columns.
STRENGTH_SHARES = (
    (0.85, 1.0, 0.75, 0.30),
    (0.0, 0.85, 0.80, 0.45),
    (0.0, 0.0, 1.0, 0.80),
    (0.0, 0.0, 0.0, 1.0),
)
DUCTILITY_SHARES = (
    (1.0, 0.40, 0.15, 0.0),
    (0.0, 1.0, 0.20, 0.0),
    (0.0, 0.0, 1.0, 0.30),
    (0.0, 0.0, 0.0, 1.0),
)


@dataclass(frozen=True)
class Storey:
    """The ground storey in one direction. Strengths and weight share any one unit."""

    columns: Numbers
    weight: Numbers  # WD
    column_ductility: Numbers
    regularity: Numbers = 1.0  # φ
    compression_braces: Numbers = 0.0
    rc_walls: Numbers = 0.0
    tension_braces: Numbers = 0.0  # buckling-restrained braces included


def regularity(plan_weight: Numbers, elevation_weight: Numbers) -> Floats:
    """φ, from the weights of items 3 and 4: 0 good, 0.5 fair, 1 poor."""
    return capacity.symmetry_factor(plan_weight) * capacity.symmetry_factor(elevation_weight)


def form_capacity(storey: Storey, period_s: Numbers, site: Site, *, first: int = 1) -> Capacity:
    """One direction, from mechanism `first` on. With columns alone, mechanism 4 governs."""
    strengths = (storey.compression_braces, storey.rc_walls, storey.tension_braces, storey.columns)
    groups = (
        COMPRESSION_BRACE_DUCTILITY,
        RC_WALL_DUCTILITY,
        TENSION_BRACE_DUCTILITY,
        storey.column_ductility,
    )
    per_strength = capacity.yield_per_strength(site, period_s, storey.weight)
    mechanisms = []
    rows = list(zip(STRENGTH_SHARES, DUCTILITY_SHARES, strict=True))
    for strength_shares, ductility_shares in rows[first - 1 :]:
        used = [cr * (full - 1) + 1 for cr, full in zip(ductility_shares, groups, strict=True)]
        total, ductility = capacity.share_out(strengths, strength_shares, used)
        strength = storey.regularity * total
        mechanisms.append(Mechanism(strength, strength * per_strength, ductility))
    return capacity.of_mechanisms(mechanisms, period_s, site)


def light_capacity(strength: Numbers, weight: Numbers, period_s: Numbers, site: Site) -> Capacity:
    """One direction of a factory or shed, from Vu = φ·ΣV. All its members fail together.

    The form computes one capacity and scores two items; we take it for both.
    """
    yield_g = strength * capacity.yield_per_strength(site, period_s, weight)
    return Capacity((Mechanism(strength, yield_g, 1.0),), period_s, yield_g, yield_g)
