"""Strong columns: 中高樓層建築軟弱層及扭轉不規則效應評估研究 (ABRI, 2017), equation 2-5."""

import numpy as np

from seisgis.methods.ductility import Choices, Floats, Numbers

LEAST_RATIO = 1.2


def column_moment_tf_m(flexural_kgf: Numbers, clear_height_cm: Numbers) -> Numbers:
    """Mnc, from the shear Vm that hinges both ends of the column."""
    return flexural_kgf * clear_height_cm / 2 / 1e5


def beam_moment_tf_m(
    *, steel_cm2: Numbers, width_cm: Numbers, depth_cm: Numbers, fc: Numbers, fy: Numbers
) -> Numbers:
    """Mn from the tension steel alone and the effective depth. The report gives no formula."""
    block_cm = steel_cm2 * fy / (0.85 * fc * width_cm)
    return steel_cm2 * fy * (depth_cm - block_cm / 2) / 1e5


def beams_moment(hogging: Numbers, sagging: Numbers, is_exterior: Choices) -> Floats:
    """Mb. A lone beam bends either way in turn; two beams bend opposite ways at once."""
    return np.where(is_exterior, np.maximum(hogging, sagging), hogging + sagging)
