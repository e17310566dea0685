"""Strengths of the ground-storey members of steel buildings, in kgf from cm and kgf/cm².

After 一般鋼結構耐震能力初步評估方法 (National Taipei University of Technology), which prints no
member strength to check against. It leaves the resistance factors, the buckling stress and the
section properties open; ours are those customary in limit-state design.
"""

from dataclasses import dataclass

import numpy as np

from seisgis.methods.ductility import Choices, Floats, Numbers

PHI_COMPRESSION, PHI_BENDING = 0.85, 0.90
ELASTIC_MODULUS_KGF_CM2 = 2.04e6


@dataclass(frozen=True)
class Section:
    area_cm2: Floats
    plastic_modulus_cm3: Floats
    shear_area_cm2: Floats
    least_radius_cm: Floats


def section(
    *,
    is_box: Choices,
    is_weak_axis: Choices,
    width_cm: Numbers,
    depth_cm: Numbers,
    flange_cm: Numbers,
    web_cm: Numbers,
) -> Section:
    """A box or an H. The load runs along the depth, but along the width on a weak axis."""
    clear = depth_cm - 2 * flange_cm
    webs = np.where(is_box, 2 * web_cm, web_cm)
    hollow = width_cm - webs
    area = width_cm * depth_cm - hollow * clear
    strong_inertia = (width_cm * depth_cm**3 - hollow * clear**3) / 12
    weak_inertia = np.where(
        is_box,
        (depth_cm * width_cm**3 - clear * hollow**3) / 12,
        (2 * flange_cm * width_cm**3 + clear * web_cm**3) / 12,
    )
    return Section(
        area_cm2=area,
        plastic_modulus_cm3=np.where(
            is_weak_axis,
            flange_cm * width_cm**2 / 2 + clear * web_cm**2 / 4,
            (width_cm * depth_cm**2 - hollow * clear**2) / 4,
        ),
        shear_area_cm2=np.where(is_weak_axis, 2 * width_cm * flange_cm, webs * depth_cm),
        least_radius_cm=np.sqrt(np.minimum(strong_inertia, weak_inertia) / area),
    )


def buckling_stress_kgf_cm2(length_cm: Numbers, radius_cm: Numbers, fy: Numbers) -> Floats:
    """Fcr, with an effective length factor of 1."""
    slenderness = length_cm / (np.pi * radius_cm) * np.sqrt(fy / ELASTIC_MODULUS_KGF_CM2)
    return fy * np.where(
        slenderness <= 1.5, np.exp(-0.419 * slenderness**2), 0.877 / slenderness**2
    )


def top_moment_ratio(storeys: Numbers) -> Floats:
    """k, a ground-storey column's top moment over its base moment. A pinned base takes 0."""
    return np.asarray(np.interp(storeys, (1, 3, 10), (0.2, 0, -0.3)))


def axial_ratio(
    members: Section, axial_kgf: Numbers, clear_height_cm: Numbers, fy: Numbers
) -> Floats:
    """p = Pu/(φc·A·Fcr). At 1 or more the column cannot carry its load."""
    stress = buckling_stress_kgf_cm2(clear_height_cm, members.least_radius_cm, fy)
    return axial_kgf / (PHI_COMPRESSION * members.area_cm2 * stress)


def flexural_shear_kgf(
    members: Section, *, axial: Numbers, top_moment: Numbers, clear_height_cm: Numbers, fy: Numbers
) -> Floats:
    """Vm, from the ratios p and k."""
    left = np.where(axial >= 0.2, 9 / 8 * np.maximum(1 - axial, 0), 1 - axial / 2)
    moment = PHI_BENDING * members.plastic_modulus_cm3 * fy * left
    return (1 + top_moment) * moment / clear_height_cm


def shear_strength_kgf(members: Section, fy: Numbers) -> Floats:
    return 0.6 * fy * members.shear_area_cm2


def column_strength_kgf(flexural_kgf: Numbers, shear_kgf: Numbers) -> Floats:
    ratio = shear_kgf / np.where(flexural_kgf > 0, flexural_kgf, 1)
    return np.minimum(flexural_kgf, shear_kgf) * np.clip(0.5 + 0.5 * ratio, 0.75, 1)


def brace_strength_kgf(axial_kgf: Numbers, run_cm: Numbers, rise_cm: Numbers) -> Floats:
    """The horizontal part of a brace's axial strength."""
    return axial_kgf * run_cm / np.hypot(run_cm, rise_cm)


def siding_strength_kgf(equivalent_area_cm2: Numbers, fy: Numbers) -> Floats:
    return np.multiply(0.58 * fy, equivalent_area_cm2)
