import csv
import math
from statistics import NormalDist

import numpy as np
import pytest

from seisgis.methods import crustal_motion, damage, ground_motion, intensity
from seisgis.methods.damage import LOW_CODE, PRE_CODE, Fragility
from seisgis.methods.magnitude import moment_magnitude
from seisgis.schema.columns import INTENSITIES

# Length in km and Mw of the 36 active faults mapped in 2021, from a separate implementation.
FAULTS = {
    "normal": "34.0:6.9",
    "strike_slip": "13.4:6.4 14.7:6.5 5.7:6.0 12.2:6.4 7.0:6.1 34.4:6.9",
    "reverse": (
        "20.0:6.6 10.7:6.3 26.0:6.7 11.2:6.3 26.5:6.7 28.8:6.8 13.2:6.4 34.8:6.9 67.8:7.2 "
        "60.5:7.2 18.9:6.6 15.9:6.5 23.1:6.7 7.0:6.0 14.8:6.4 24.6:6.7 20.3:6.6 11.3:6.3 "
        "8.4:6.1 23.7:6.7 26.3:6.7 88.3:7.4 15.7:6.5 24.0:6.7 22.4:6.6 21.6:6.6 62.9:7.2 "
        "16.3:6.5 21.2:6.6 "
    ),
}


@pytest.mark.parametrize("slip", FAULTS)
def test_magnitudes_of_the_mapped_faults(slip):
    for fault in FAULTS[slip].split():
        length_km, mw = map(float, fault.split(":"))
        # Both figures were rounded.
        assert moment_magnitude(length_km, slip) == pytest.approx(mw, abs=0.054), fault


def test_magnitude_of_unknown_slip_and_its_scatter():
    assert moment_magnitude(10, "unknown", sigmas=1) == pytest.approx(5.08 + 1.16 + 0.28)


# The first two are rows of OpenQuake's Lin2009_MEAN.csv, from the author's own program, to three
# figures. That file has no 0.3 s, so the third comes from a separate implementation.
@pytest.mark.parametrize(
    ("mw", "slip", "distance_km", "vs30_m_s", "printed_g"),
    [
        (6, "normal", 10, 300, 0.206),
        (7, "normal", 0, 150, 1.01),
        (7, "normal", 5, 300, 0.483),
        (6.5, "reverse", 20, 1500, 0.0859),
        (7.5, "reverse", 50, 1500, 0.0473),
    ],
)
def test_shaking(mw, slip, distance_km, vs30_m_s, printed_g):
    at = {"mw": mw, "slip": slip, "rupture_distance_km": distance_km, "vs30_m_s": vs30_m_s}
    assert ground_motion.median_g(**at) == pytest.approx(printed_g, rel=0.005)


def test_chao_reproduces_the_rows_of_the_authors_program(outside):
    text = (outside / "earthquakes/chao2020_verification.csv").read_text(encoding="utf-8")
    rows = [{k: float(v) for k, v in row.items()} for row in csv.DictReader(text.splitlines())]
    assert len(rows) == 8
    for row in rows:
        at = {"mw": row["mag"], "slip": "strike_slip", "top_km": row["ztor"]}
        at |= {"rupture_distance_km": row["rrup"], "vs30_m_s": row["vs30"]}
        found = [
            crustal_motion.median(each, **at, vs30_is_measured=True, basin_depth_m=row["z1pt0"])
            for each in (crustal_motion.PGA_G, crustal_motion.PGV_CM_S)
        ]
        assert found == pytest.approx([row["pga_g"], row["pgv_cm_s"]], rel=0.001)


def test_chao_beside_a_large_earthquake_by_hand():
    """Mw 7.8 at 10 km on 190 m/s, where the hinge and the yielding of the soil both count."""
    base = -0.5193 + 0.41285 * 1.3 - 0.13762 * (1.69 - 0.04) - 0.0343 - 0.6442
    base += (-1.30334 + 0.38744 * 1.3) * math.log(2**0.5)
    rock = math.exp(base - 0.48208 * math.log(1180 / 760))
    soil = math.log(rock + 2.4 * 0.125) - math.log(rock + 2.4) - 1.5 * math.log(0.25)
    at = {"mw": 7.8, "slip": "reverse", "top_km": 0, "rupture_distance_km": 10, "vs30_m_s": 190}
    assert crustal_motion.median(crustal_motion.PGA_G, **at) == pytest.approx(
        math.exp(base - 0.48208 * math.log(0.25) - 2.55256 * soil), rel=0.001
    )


@pytest.mark.parametrize(
    ("gal", "cm_s", "level"),
    [
        *[(0.79, 0, "0"), (0.81, 0, "1"), (2.6, 0, "2"), (8.1, 0, "3"), (25.1, 1, "4")],
        *[(79, 40, "4"), (600, 14.9, "4"), (81, 15, "5弱"), (81, 30, "5強"), (200, 50, "6弱")],
        *[(200, 80, "6強"), (900, 139, "6強"), (400, 140, "7")],
    ],
)
def test_velocity_decides_the_intensity_from_80_gal(gal, cm_s, level):
    assert INTENSITIES[intensity.level(gal / 980.665, cm_s)] == level


def test_a_level_is_that_of_its_typical_shaking_and_unknown_has_none():
    typical = np.array(intensity.TYPICAL_GAL) / 980.665, np.array(intensity.TYPICAL_CM_S)
    assert intensity.level(*typical).tolist() == list(range(10))
    assert intensity.level(np.nan, np.nan) == -1


def test_the_worked_case_of_damage():
    found = damage.assess(Fragility("C1M", "C1M", LOW_CODE), np.array([0.30]), beta=0.64)
    assert found.exceedance[:, 0].round(4).tolist() == [0.9239, 0.8126, 0.4598, 0.1792]
    assert found.collapse.round(4) == 0.0179
    assert damage.repair_share(found.exceedance, damage.EXTENSIVE_REPAIR["flats"]).round(3) == 0.333
    assert (100 * found.deaths).round(3) == 0.181


def test_casualties_of_masonry_in_complete_damage():
    found = damage.assess(Fragility("URML", "URML", PRE_CODE), np.array([100.0]), beta=0.4)
    assert found.injuries == pytest.approx(0.85 * (0.02 + 0.0002) + 0.15 * (0.20 + 0.05))
    assert found.deaths == pytest.approx(0.85 * 0.0002 + 0.15 * 0.10)


@pytest.mark.parametrize("curves", damage.MEDIANS)
def test_every_curve_is_the_lognormal_of_its_medians(curves):
    pga_g = np.random.default_rng(0).lognormal(-1.5, 1.5, 40)
    for level, medians in enumerate(damage.MEDIANS[curves]):
        found = damage.assess(Fragility(curves, curves, level), pga_g, beta=0.4).exceedance
        plain = [[NormalDist().cdf(math.log(100 * g / m) / 0.4) for g in pga_g] for m in medians]
        np.testing.assert_allclose(found, plain, atol=3e-8, rtol=0)
        assert np.diff(found, axis=0).max() <= 0
