"""Strengths of the ground-storey members of concrete buildings, in kgf from cm and kgf/cm².

Neither form E1-5 nor the ABRI report of 2017 gives the PSERCB platform's member formulas. Column
shear and column strength are inferred from its printouts, which they reproduce. Flexure and brick
walls are substitutes, so a score that rests on them only estimates the official one.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.methods.ductility import Choices, Floats, Numbers
from seisgis.methods.solving import bisect

SHORT_COLUMN_RATIO = 2  # clear height over depth, at most
CONFINED_BRICK_KGF_CM2 = {"four_sides": 3.79, "three_sides": 2.978}  # the report's equation 2-18
_STEEL_STRESS_AT_CRUSHING_KGF_CM2 = 6120  # Es × 0.003


@dataclass(frozen=True)
class Columns:
    """Depth runs along the load. A circle's diameter is its depth, and its width is not read."""

    is_circle: Choices
    width_cm: Numbers
    depth_cm: Numbers
    clear_height_cm: Numbers
    main_steel_cm2: Numbers
    tie_bar_cm2: Numbers
    tie_legs: Numbers
    tie_spacing_cm: Numbers
    cover_cm: Numbers
    fc: Numbers
    fy: Numbers
    fyv: Numbers

    @property
    def area_cm2(self) -> Floats:
        return np.where(self.is_circle, np.pi / 4 * self.depth_cm, self.width_cm) * self.depth_cm

    @property
    def edge_cm(self) -> Floats:
        """From the face to the outer steel, with 8 bars in a rectangle or 6 in a circle."""
        inside_ties = self.cover_cm + np.sqrt(4 * self.tie_bar_cm2 / np.pi)
        radius = self.depth_cm / 2
        ring = radius - inside_ties - np.sqrt(self.main_steel_cm2 / (6 * np.pi))
        in_rectangle = inside_ties + np.sqrt(self.main_steel_cm2 / (8 * np.pi))
        return np.where(self.is_circle, radius - np.sqrt(3) / 2 * ring, in_rectangle)

    @property
    def ties_kgf_cm(self) -> Numbers:
        """Av·fyv/s."""
        return self.tie_legs * self.tie_bar_cm2 * self.fyv / self.tie_spacing_cm


def shear_strength_kgf(columns: Columns) -> Floats:
    """Vs. The platform credits a circle's hoops over the edge distance alone, and so do we."""
    concrete, edge_cm = 0.53 * np.sqrt(columns.fc), columns.edge_cm
    rectangle = (concrete * columns.width_cm + columns.ties_kgf_cm) * (columns.depth_cm - edge_cm)
    circle = concrete * 0.8 * columns.area_cm2 + np.pi / 2 * columns.ties_kgf_cm * edge_cm
    return np.where(columns.is_circle, circle, rectangle)


def flexure(columns: Columns, axial_kgf: Numbers) -> tuple[Floats, Floats]:
    """Vm = 2·Mn/h1 by strain compatibility, and the depth of the neutral axis in cm.

    A section that cannot carry its axial force has a Vm of 0 and no neutral axis.
    """
    section = _Section(columns)

    # x/(x + H) maps every depth x of the neutral axis onto 0..1.
    def depth_cm(share: Floats) -> Floats:
        return columns.depth_cm * share / (1 - share)

    share = bisect(lambda share: section.resultants(depth_cm(share))[0] - axial_kgf, 0.0, 1.0)
    _, moment = section.resultants(depth_cm(share))
    is_crushed = axial_kgf >= crushing_load_kgf(columns)
    return (
        np.where(is_crushed, 0, 2 * np.maximum(moment, 0) / columns.clear_height_cm),
        np.where(is_crushed, np.nan, depth_cm(share)),
    )


def crushing_load_kgf(columns: Columns) -> Floats:
    steel_stress = np.minimum(columns.fy, _STEEL_STRESS_AT_CRUSHING_KGF_CM2)
    concrete_cm2 = columns.area_cm2 - columns.main_steel_cm2
    return 0.85 * columns.fc * concrete_cm2 + steel_stress * columns.main_steel_cm2


class _Section:
    """A stress block and three layers of steel."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.block_ratio = np.clip(0.85 - 0.05 * (columns.fc - 280) / 70, 0.65, 0.85)
        outer = np.where(columns.is_circle, 1 / 3, 3 / 8) * columns.main_steel_cm2
        self.layers = (
            (columns.edge_cm, outer),
            (columns.depth_cm / 2, columns.main_steel_cm2 - 2 * outer),
            (columns.depth_cm - columns.edge_cm, outer),
        )

    def resultants(self, neutral_axis_cm: Floats) -> tuple[Floats, Floats]:
        """Axial force, and moment about mid-depth."""
        columns = self.columns
        block_cm = np.minimum(self.block_ratio * neutral_axis_cm, columns.depth_cm)
        area, first_moment = self._block(block_cm)
        crushing = 0.85 * columns.fc
        force, moment = crushing * area, crushing * first_moment
        for depth_cm, steel_cm2 in self.layers:
            elastic = _STEEL_STRESS_AT_CRUSHING_KGF_CM2 * (1 - depth_cm / neutral_axis_cm)
            stress = np.clip(elastic, -columns.fy, columns.fy) - crushing * (depth_cm < block_cm)
            force = force + stress * steel_cm2
            moment = moment + stress * steel_cm2 * (columns.depth_cm / 2 - depth_cm)
        return force, moment

    def _block(self, block_cm: Floats) -> tuple[Floats, Floats]:
        """Area of the concrete in compression, and its first moment about mid-depth."""
        columns = self.columns
        radius = columns.depth_cm / 2
        rectangle = columns.width_cm * block_cm
        to_chord = radius - block_cm
        half_chord = np.sqrt(block_cm * (columns.depth_cm - block_cm))
        segment = radius**2 * np.arccos(to_chord / radius) - to_chord * half_chord
        return (
            np.where(columns.is_circle, segment, rectangle),
            np.where(columns.is_circle, 2 / 3 * half_chord**3, rectangle * (radius - block_cm / 2)),
        )


def column_strength_kgf(flexural_kgf: Numbers, shear_kgf: Numbers) -> Floats:
    """Vcol: the weaker mode, reduced the more the nearer a brittle shear failure is."""
    ratio = shear_kgf / np.where(flexural_kgf > 0, flexural_kgf, 1)
    return np.minimum(flexural_kgf, shear_kgf) * np.clip(0.1 + 0.8 * ratio, 0.5, 0.9)


def skewed_strength_kgf(along_depth: Numbers, along_width: Numbers, angle_deg: Numbers) -> Floats:
    """Ours, for a load at an angle to the depth. The report projects columns by no printed rule."""
    angle = np.radians(angle_deg)
    return np.maximum(along_depth * np.cos(angle), along_width * np.sin(angle))


def rc_wall_kgf_cm2(*, steel_ratio: Numbers, fc: Numbers, fy: Numbers) -> Floats:
    """As in 一般鋼結構耐震能力初步評估方法 (National Taipei University of Technology)."""
    return 0.53 * np.sqrt(fc) + steel_ratio * fy


def unconfined_brick_kgf_cm2(mortar_kgf_cm2: Numbers) -> Floats:
    """Friction of an unloaded bed joint, from 磚構造建築物耐震能力初步評估方法 (NARLabs, 2018)."""
    return 0.0337 * np.power(mortar_kgf_cm2, 0.885)


def strength_from_cores_kgf_cm2(cores: Floats, design_fc: float) -> float:
    """f'c of one storey (the report's Table 3-6). Single cores are not capped before the mean."""
    return min(float(cores.mean()), float(cores.min()) / 0.75, design_fc)
