from itertools import combinations

import numpy as np
import pytest

from seisgis.publish import palette
from seisgis.schema import columns

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
EYES = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, eye):
    linear = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
    xyz = TO_XYZ @ np.clip(np.asarray(eye) @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize(
    ("colours", "least"),
    [
        (palette.RISK_CLASS.values(), 25),
        ([*palette.STRUCTURE.values(), palette.UNKNOWN], 10),
        (palette.CHANGE.values(), 25),
        ([*palette.LIQUEFACTION.values(), palette.UNKNOWN], 15),
        (palette.POUNDING.values(), 12),
        (palette.WARM, 12),
        (palette.COOL, 12),
        (palette.SEPIA, 10),
    ],
)
def test_colour_blind_readers_can_tell_the_colours_apart(colours, least, eye):
    seen = {colour: lab(colour, EYES[eye]) for colour in colours}
    apart = {(a, b): np.linalg.norm(seen[a] - seen[b]) for a, b in combinations(seen, 2)}
    assert {pair: round(gap) for pair, gap in apart.items() if gap < least} == {}


def test_every_label_has_a_colour():
    assert tuple(palette.RISK_CLASS) == columns.RISK_CLASSES
    assert tuple(palette.STRUCTURE) == columns.STRUCTURES


def test_steps_run_from_end_to_end():
    assert palette.steps(("#000000", "#0000c8"), 3) == ["#000000", "#000064", "#0000c8"]
    assert palette.steps(palette.WARM, 6) == list(palette.WARM)


def test_text_is_white_on_dark_and_dark_on_light():
    assert palette.text_on(palette.RISK_CLASS["very_high"]) == palette.PAPER
    assert palette.text_on(palette.RISK_CLASS["moderate"]) == palette.INK
