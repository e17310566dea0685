"""The fast searches against plain shapely."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from seisgis.geo import wkb
from seisgis.geo.distances import Points, Segments
from seisgis.geo.polygon_index import PolygonIndex
from seisgis.reference.traces import read_traces
from seisgis.tables import places
from tests.site.geodata import points_in_villages


def plain_find(polygons, xy):
    point, polygon = shapely.STRtree(polygons).query(shapely.points(xy), "intersects")
    first = np.full(len(xy), len(polygons))
    np.minimum.at(first, point, polygon)
    return np.where(first == len(polygons), -1, first)


def test_villages_match_a_spatial_join_on_borders_too():
    rng, column = np.random.default_rng(0), places.outlines_wkb("village")
    polygons = wkb.to_shapely(column)
    vertices = shapely.get_coordinates(polygons)
    chosen = rng.integers(0, len(vertices) - 1, 3000)
    anywhere = rng.uniform([117.5, 21.5], [122.5, 26.7], (3000, 2))
    midpoints = (vertices[chosen] + vertices[chosen + 1]) / 2
    xy = np.vstack([points_in_villages(3000, 0), vertices[chosen], midpoints, anywhere])
    expected, index = plain_find(polygons, xy), PolygonIndex(column)
    with ThreadPoolExecutor(3) as threads:
        for found in threads.map(lambda _: index.find(*xy.T), range(3)):
            np.testing.assert_array_equal(found, expected)


def test_holes_overlaps_and_unknown_points():
    ring = shapely.box(120, 23, 120.1, 23.1) - shapely.box(120.04, 23.04, 120.06, 23.06)
    index = PolygonIndex(wkb.from_shapely(np.array([None, ring, shapely.box(120, 23, 121, 24)])))
    lon, lat = np.array([[120.01, 120.05, 120.04, np.nan, np.inf], [23.01, 23.05, 23.05, 23, 23]])
    assert index.find(lon, lat).tolist() == [1, 2, 1, -1, -1]
    assert index.find(lon[:0], lat[:0]).tolist() == []


def assert_distances_match(lines, xy, limit_m):
    expected = shapely.distance(shapely.points(xy), shapely.geometrycollections(lines))
    found = Points(*xy.T).distance_m(Segments.of(lines), limit_m=limit_m)
    np.testing.assert_allclose(found, np.where(expected > limit_m, np.inf, expected), atol=1e-6)


@pytest.mark.parametrize("limit_m", [np.inf, 5000, 305])
@pytest.mark.parametrize("seed", range(4))
def test_distances_match_shapely(seed, limit_m):
    rng, origin = np.random.default_rng(seed), np.array([200e3, 2600e3])
    walks = origin + np.cumsum(rng.normal(0, 10 ** rng.uniform(1.5, 3.5), (3, 60, 2)), axis=1)
    walks[0, 5] = walks[0, 4]  # a segment of no length
    circle = shapely.Point(origin).buffer(700).exterior  # all equally near to its centre
    lines = np.array([*shapely.linestrings(walks), shapely.LineString(circle.coords)])
    spreads = [origin + rng.normal(0, sigma_m, (600, 2)) for sigma_m in (100, 3000, 60_000)]
    assert_distances_match(lines, np.vstack([*spreads, *walks, [origin]]), limit_m)


def test_distances_to_the_real_traces_match_shapely(real_faults):
    xy = np.random.default_rng(0).uniform([190e3, 2640e3], [230e3, 2690e3], (1500, 2))
    assert_distances_match(read_traces(real_faults).lines(), xy, np.inf)


def test_a_point_that_is_unknown_has_no_distance():
    line = Segments.of(np.array([shapely.LineString([(0, 0), (10, 0)])]))
    points = Points(np.array([5, np.nan, np.inf, 13]), np.array([2.0, 1, 1, 4]))
    np.testing.assert_array_equal(points.distance_m(line), [2, np.nan, np.nan, 5])


def test_only_chosen_points_within_the_limit_are_listed():
    line = Segments.of(np.array([shapely.LineString([(0, 0), (10, 0)])]))
    points = Points(np.array([5, 5, 13, 5, 90_000.0]), np.array([1, 2, 4, 5.1, 0]))
    rows, distance_m = points.within(line, 5, np.array([False, True, True, True, True]))
    assert dict(zip(rows.tolist(), distance_m.tolist(), strict=True)) == {1: 2, 2: 5}
    assert np.isnan(Points(np.array([np.nan]), np.array([np.nan])).distance_m(line)).all()
