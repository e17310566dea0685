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


@pytest.mark.parametrize("seed", range(3))
def test_bytes_are_kept_only_where_shapely_would_write_the_same(seed):
    square = shapely.box(0, 0, 9, 9)
    unclosed = square.wkb[:9] + b"\x04\0\0\0" + square.wkb[13:-16]
    holed = (square - shapely.box(1, 1, 2, 2)).wkb
    odd = pa.array([holed, unclosed, square.wkb + b"\0", None], pa.binary())
    column = pa.concat_arrays([odd, wkb.binary(assorted_wkb(seed))])
    read = wkb.to_shapely(column)
    is_kept = wkb.is_written_as(column, read)
    assert is_kept[:4].tolist() == [True, False, False, False]
    assert column.filter(is_kept).equals(wkb.from_shapely(read[is_kept]))
