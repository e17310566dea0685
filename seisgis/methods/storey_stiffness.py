"""Lateral stiffness of a storey without a structural model, in kgf/cm from kgf and cm.

Appendices A and 2 of 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017), which print
no numbers. Add up the frames, walls and braced bays of one direction.
"""

import numpy as np

from seisgis.methods.ductility import Floats, Numbers


def frame(
    *, modulus: Numbers, height_cm: Numbers, beams_cm3: Numbers, columns_cm4: Numbers
) -> Numbers:
    """A frame line, from Σ(Ib/l) of the beams above and ΣIc of its columns."""
    return 12 * modulus / (height_cm**2 * (1 / beams_cm3 + height_cm / columns_cm4))


def wall(*, modulus: Numbers, height_cm: Numbers, area_cm2: Numbers) -> Numbers:
    """In shear alone, with G = 0.4·E."""
    return 0.4 * modulus * area_cm2 / (1.2 * height_cm)


def coupled_walls(
    *,
    modulus: Numbers,
    height_cm: Numbers,
    bay_cm: Numbers,
    beam_cm4: Numbers,
    clear_span_cm: Numbers,
) -> Numbers:
    """Two walls with centres `bay_cm` apart, joined by a beam."""
    return 12 * modulus * beam_cm4 * bay_cm**2 / (clear_span_cm**3 * height_cm**2)


def braced_bay(
    pattern: str,
    *,
    modulus: Numbers,
    height_cm: Numbers,
    bay_cm: Numbers,
    column_cm2: Numbers,
    brace_cm2: Numbers,
) -> Floats:
    """One bay with a ``diagonal``, an ``x_brace`` or a ``k_brace`` (chevron)."""
    run_cm = bay_cm / 2 if pattern == "k_brace" else bay_cm
    columns = height_cm**3 / column_cm2
    braces = np.hypot(run_cm, height_cm) ** 3 / brace_cm2
    flexibility = {
        "diagonal": 2 * columns + braces,
        "x_brace": (columns + braces) / 2,
        "k_brace": 2 * (columns + braces),
    }[pattern]
    return modulus * bay_cm**2 / flexibility
