import math
import runpy
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
import shapely

from seisgis.geo.dipping import DippingSurface
from seisgis.geo.distances import Segments
from seisgis.quake.scenario_fault import find_fault
from seisgis.reference.geodata import open_reference
from seisgis.settings import Settings
from seisgis.tables import fault_sources
from seisgis.tables.village_figures import known_faults


def test_a_dipping_plane_by_hand():
    trace = Segments.of(np.array([shapely.LineString([(0, 0), (0, 20_000)])]))
    plane = DippingSurface(trace, (10_000 * math.sqrt(3), 0, 10_000))  # 30° to the east
    x = np.array([-6200, 6200, 40_000, 0, np.nan])
    y = np.array([9100, 9100, 9100, 23_000, np.nan])
    beyond = math.hypot(40_000 - 10_000 * math.sqrt(3), 10_000)
    np.testing.assert_allclose(plane.distance_m(x, y), [6200, 3100, beyond, 3000, np.nan])
    assert plane.distance_m(x[:0], y[:0]).size == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_bent_plane_matches_a_search_of_its_points(seed):
    rng = np.random.default_rng(seed)
    line, down = shapely.LineString(rng.uniform(0, 20_000, (4, 2))), rng.uniform(2000, 9000, 3)
    top = np.pad(shapely.get_coordinates(line.segmentize(100)), ((0, 0), (0, 1)))
    points = (top[:, None] + np.linspace(0, 1, 100)[:, None] * down).reshape(-1, 3)
    x, y = rng.uniform(-10_000, 35_000, (2, 40))
    plain = [np.linalg.norm(points - (*at, 0), axis=1).min() for at in zip(x, y, strict=True)]
    found = DippingSurface(Segments.of(np.array([line])), tuple(down)).distance_m(x, y)
    np.testing.assert_allclose(found, plain, atol=250)
    assert np.median(np.abs(found - plain)) < 10


@pytest.mark.parametrize("name", ["中洲構造", "中洲", "中洲斷層", "Chungchou Structure"])
def test_a_structure_without_a_trace_needs_no_fault_file(name, tmp_path):
    fault = find_fault(open_reference(Settings(), tmp_path), name)
    assert (fault.name, fault.source.mw, fault.geometry) == (
        "中洲構造",
        6.9,
        "dipping_between_ends",
    )
    west, east = fault.distance_km(np.array([120.219, 120.419]), np.array([23.05, 23.05]))
    assert (west, east) == pytest.approx((10.25, 10.25 / 2), rel=0.02)


def test_an_area_above_the_plane_is_nearer_than_its_trace(tmp_path):
    fault = find_fault(open_reference(Settings(), tmp_path), "中洲")
    towns = pa.array(["67000230", None])  # 玉井區, some 11 km east of the line
    near, unknown = fault.least_km(pa.nulls(2, pa.string()), towns)
    assert 4 < near < 7
    assert np.isnan(unknown)


def test_every_source_is_a_mapped_fault_or_has_ends():
    mapped = {
        name for source in fault_sources.sources() if not source.ends for name in source.names
    }
    assert mapped <= known_faults().keys()
    assert len(known_faults().keys() - mapped) == 10
    assert sum(len(source.ends) == 4 for source in fault_sources.sources()) == 16


def test_the_report_prints_what_the_benchmark_finds(outside, real_faults, real_vs30):
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/earthquakes.py"))
    records = outside / "earthquakes"
    found = benchmark["verification"](records) | benchmark["chichi_shaking"](records, real_faults)
    found |= benchmark["damage"](records, real_faults, real_vs30)
    assert found == pytest.approx(fault_sources.comparison(), rel=0.03)
    for check, (low, high) in fault_sources.TARGETS.items():
        assert low <= found[check] <= high, check


def test_the_real_faults(real_faults, tmp_path):
    reference = open_reference(Settings(faults=real_faults), tmp_path)
    chelungpu = find_fault(reference, "車籠埔")
    taichung, puli = chelungpu.distance_km(np.array([120.6, 120.965]), np.array([24.15, 23.965]))
    assert chelungpu.source.mw == 7.6
    assert puli < 8 < taichung  # 埔里 is twice as far from the trace, but on the hanging wall
    assert find_fault(reference, "口宵里").geometry == "vertical_to_surface"
    assert find_fault(reference, "池上").length_km > 120
