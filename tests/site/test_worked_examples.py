"""Results printed in reports and by NCREE's programs. The table names the source of each."""

import csv
from pathlib import Path

import numpy as np
import pytest

from seisgis.geo.distances import Points
from seisgis.geo.projection import to_metres
from seisgis.methods import spectrum
from seisgis.reference.traces import read_traces
from seisgis.site.code_demand import SITE_VALUES, code_demand
from seisgis.site.single import site_demand
from seisgis.tables import places
from seisgis.tables.code_tables import fault_groups, zones

with Path(__file__).with_name("worked_examples.csv").open(encoding="utf-8") as file:
    EXAMPLES = list(csv.DictReader(file))


def examples(condition):
    return pytest.mark.parametrize("example", [*filter(condition, EXAMPLES)], ids=lambda e: e["id"])


def assert_as_printed(example, site_g):
    sds, sd1, sms, sm1 = site_g
    period_s = float(example["T_s"] or "nan")
    found = dict(zip(SITE_VALUES, site_g, strict=True)) | {
        "T0D": spectrum.corner_period_s(sds, sd1),
        "T0M": spectrum.corner_period_s(sms, sm1),
        "SaD": spectrum.spectral_acceleration_g(period_s, sds, sd1),
        "SaM": spectrum.spectral_acceleration_g(period_s, sms, sm1),
        "A475": spectrum.ground_acceleration_g(sds),
        "A2500": spectrum.ground_acceleration_g(sms),
    }
    printed = {name: float(example[name]) for name in found if example[name]}
    assert printed
    tolerance = float(example["tolerance"])
    assert {name: float(found[name]) for name in printed} == pytest.approx(printed, abs=tolerance)


@examples(lambda example: not example["lon"] or (example["r_km"] and example["SDS"]))
def test_from_the_township_and_the_printed_distance(example):
    edition, township = (
        example["edition"],
        np.array([places.towncodes().index(example["towncode"])]),
    )
    km = {group.name: np.array([99.0]) for group in fault_groups(edition)}
    km[example["fault_group"]] = np.array([float(example["r_km"] or 99)])
    demand = code_demand(
        edition,
        township=township,
        zone_row=zones(edition).of_township[township],
        fault_km=km,
        site_class=np.array([float(example["site_class"])]),
    )
    assert_as_printed(example, demand.site_g[:, 0])


@examples(lambda example: example["basin_zone"])
def test_from_a_point_in_the_basin(example):
    site = site_demand(float(example["lon"]), float(example["lat"]), edition=example["edition"])
    assert (site["towncode"], site["basin_zone"]) == (
        example["towncode"],
        int(example["basin_zone"]),
    )
    assert_as_printed(example, [site[name] for name in SITE_VALUES])


@examples(lambda example: example["lon"] and example["site_class"] and example["SD1"])
def test_from_a_point_with_the_real_traces(example, real_faults):
    site = site_demand(
        float(example["lon"]),
        float(example["lat"]),
        edition=example["edition"],
        site_class=int(example["site_class"]),
        faults=real_faults,
    )
    assert site["towncode"] == example["towncode"]
    assert_as_printed(example, [site[name] for name in SITE_VALUES])


@examples(lambda example: example["lon"] and example["r_km"])
def test_printed_distances(example, real_faults):
    points = Points(
        *to_metres(np.array([float(example["lon"])]), np.array([float(example["lat"])]))
    )
    line = read_traces(real_faults).segments("2024")[example["fault_group"]]
    assert points.distance_m(line)[0] / 1000 == pytest.approx(float(example["r_km"]), abs=0.02)


@pytest.mark.parametrize(
    ("point", "speed"), [((120.705849, 24.111671), 337.2), ((121.5442, 25.04), 190.6)]
)
def test_known_cells_of_the_real_grid(point, speed, real_vs30):
    assert site_demand(*point, vs30=real_vs30)["vs30_m_s"] == pytest.approx(speed, abs=0.05)
