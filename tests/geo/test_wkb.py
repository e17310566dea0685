"""The byte-level reading of WKB, against shapely."""

import numpy as np
import pyarrow as pa
import pytest
import shapely

from seisgis.geo import wkb
from tests.shapes import assorted_wkb


@pytest.mark.parametrize("seed", range(3))
def test_rings_are_those_that_shapely_finds(seed):
    column = assorted_wkb(seed)[7:]  # a slice starts in the middle of its buffers
    expected = [
        (row, number > 0, shapely.get_coordinates(ring))
        for row, geometry in enumerate(shapely.from_wkb(column.to_pylist()))
        for polygon in shapely.get_parts(geometry)
        for number, ring in enumerate(shapely.get_rings(polygon))
    ]

    rings = wkb.rings(column)

    assert rings.owner.tolist() == [row for row, _, _ in expected]
    assert rings.is_hole.tolist() == [is_hole for _, is_hole, _ in expected]
    assert rings.sizes.tolist() == [len(xy) for _, _, xy in expected]
    np.testing.assert_array_equal(rings.xy, np.concatenate([xy for _, _, xy in expected]))


def test_a_polygon_whose_length_belies_its_header_is_not_read_as_plain():
    whole = shapely.Point(0, 0).buffer(1).wkb
    column = pa.array([whole, whole[:-16], whole + bytes(16), b"", None])
    assert wkb.is_plain_polygon(column).tolist() == [True, False, False, False, False]


def test_points_round_trip_and_unknown_is_null():
    column = wkb.points(np.array([121.5, np.nan]), np.array([25.0, 24.0]))
    assert column.to_pylist() == [shapely.Point(121.5, 25).wkb, None]
