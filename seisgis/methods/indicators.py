"""Screening indicators: 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017), 2.3 and 2.4.

They score no points. Stability, stiffness to weight and torsion all passed for two buildings
that collapsed, so a pass must never lower a priority. Arrays over storeys run from the ground up.
"""

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.concrete_members import Columns
from seisgis.methods.ductility import Choices, Floats, Numbers

SOFT, EXTREMELY_SOFT = (0.7, 0.8), (0.6, 0.7)  # of the storey above; of the mean of three above
WEAK_STOREY_RATIO, EXTREMELY_WEAK_RATIO = 0.8, 0.65
MASS_RATIO = 1.5
TORSION_RATIO, EXTREME_TORSION_RATIO = 1.2, 1.4
ECCENTRICITY_LIMIT = 0.10
NEGLIGIBLE_STABILITY = 0.1
NEGLIGIBLE_STIFFNESS_WEIGHT, UNSTABLE_STIFFNESS_WEIGHT = 2.7, 1.4
HIGH_AXIAL_RATIO = 0.3
FAILURE_MODES = ("flexure", "flexure_shear", "shear")


def over_storey_above(values: Floats) -> Floats:
    """Each storey's value over that of the one above; NaN for the top storey."""
    return values / np.append(values[1:], np.nan)


def over_three_above(values: Floats) -> Floats:
    """Each storey's value over the mean of the three above; NaN where there are fewer."""
    padded = np.append(values, [np.nan] * 3)
    return 3 * values / (padded[1:-2] + padded[2:-1] + padded[3:])


def is_softer_than(stiffness: Floats, limits: tuple[float, float]) -> NDArray[np.bool_]:
    return (over_storey_above(stiffness) < limits[0]) | (over_three_above(stiffness) < limits[1])


def is_shielded(strengths: Floats, shears: Floats) -> NDArray[np.bool_]:
    """Storeys as strong as the one above, over a storey that gives way sooner. This rule is ours.

    Shear dwindles towards the roof, so the top of any uniform frame fails the weak-storey ratio.
    """
    reserve = strengths / shears
    least_below = np.fmin.accumulate(np.append(np.nan, reserve[:-1]))
    return (over_storey_above(strengths) >= 1) & (least_below < reserve)


def over_least_neighbour(values: Floats) -> Floats:
    """Each storey's mass over the lesser of the two next to it."""
    padded = np.concatenate([[np.nan], values, [np.nan]])
    return values / np.fmin(padded[:-2], padded[2:])


def weighted_area(
    *,
    shear_walls: Numbers,
    columns: Numbers,
    other_rc_walls: Numbers,
    brick_walls: Numbers,
) -> Numbers:
    """A stand-in for storey strength, from section areas (2005 draft code, commentary to 3.4)."""
    return shear_walls + 0.5 * columns + 0.4 * other_rc_walls + 0.25 * brick_walls


def torsional_amplification(largest_edge: Numbers, mean_of_edges: Numbers) -> Numbers:
    """Ax, uncapped. Above 1 the building is irregular in torsion."""
    return (largest_edge / (TORSION_RATIO * mean_of_edges)) ** 2


def eccentricity(mass_centre: Numbers, rigidity_centre: Numbers, plan_length: Numbers) -> Floats:
    return np.abs(mass_centre - rigidity_centre) / plan_length


def stability(weights: Floats, drift_ratios: Floats, shears: Floats) -> Floats:
    """θ = Px·(Δ/h)/Vx of the 2005 draft code. The report's is this times I/Cd."""
    carried = np.cumsum(weights[::-1])[::-1]
    return carried * drift_ratios / shears


def stability_limit(deflection_amplification: Numbers) -> Floats:
    """The report's θ above which a storey is unstable, with β = 1."""
    return np.minimum(0.5 / deflection_amplification, 0.25)


def stiffness_to_weight(
    *, elevations: Floats, weight: float, forces: Floats, displacements: Numbers
) -> float:
    """EJ/(H²·ΣG), from the roof's displacement or from each floor's own."""
    height = elevations[-1]
    relative = elevations / height
    rigidity = np.sum(forces * height**3 * relative**2 * (3 - relative) / (6 * displacements))
    return float(rigidity / (height**2 * weight))


def shear_demand_ratio(columns: Columns, flexural_kgf: Numbers, axial_kgf: Numbers) -> Floats:
    """Vp/V0. A circle counts as wide as its diameter, with an effective depth of 0.8 of that."""
    width_cm, depth_cm = _web_cm(columns)
    concrete = 0.53 * (1 + axial_kgf / (140 * columns.area_cm2)) * np.sqrt(columns.fc) * width_cm
    return flexural_kgf / ((concrete + columns.ties_kgf_cm) * depth_cm)


def failure_mode(
    columns: Columns, ratio: Floats, *, has_135_hooks: Choices, has_closed_hoops: Choices
) -> NDArray[np.intp]:
    """Position in `FAILURE_MODES`, from Vp/V0 and the ties (Figure 2-9, after ASCE 41-13)."""
    width_cm, depth_cm = _web_cm(columns)
    tie_ratio = columns.tie_legs * columns.tie_bar_cm2 / (width_cm * columns.tie_spacing_cm)
    is_confined = has_135_hooks & (tie_ratio >= 0.002) & (columns.tie_spacing_cm <= depth_cm / 2)
    is_shear = ratio > np.where(has_closed_hoops, 1.0, 0.6)
    return np.select([is_shear, is_confined & (ratio <= 0.6)], [2, 0], 1)


def _web_cm(columns: Columns) -> tuple[Floats, Floats]:
    return (
        np.where(columns.is_circle, columns.depth_cm, columns.width_cm),
        np.where(columns.is_circle, 0.8 * columns.depth_cm, columns.depth_cm - columns.edge_cm),
    )
