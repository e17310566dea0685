import numpy as np
import pytest

from seisgis.geo.grouping import compact_groups


def test_each_town_becomes_one_group():
    rng = np.random.default_rng(0)
    town = rng.permutation(np.arange(5).repeat(20))
    centres = np.array([[0, 0], [9, 1], [2, 8], [12, 12], [20, 3]]) * 1000.0
    x, y = (centres[town] + rng.normal(0, 150, (100, 2))).T
    assert len(set(zip(town, compact_groups(x, y, 5), strict=True))) == 5


@pytest.mark.parametrize(("points", "count"), [(0, 3), (2, 5), (7, 1), (101, 7), (300, 16)])
def test_sizes_are_even_and_row_order_does_not_matter(points, count):
    x, y = np.random.default_rng(points).uniform(0, 5000, (2, points))
    group = compact_groups(x, y, count)
    sizes = np.bincount(group)
    assert len(sizes) == min(points, count)
    assert set(sizes) <= {points // count, points // count + 1}
    assert (compact_groups(x[::-1], y[::-1], count)[::-1] == group).all()


def test_points_without_a_position_fill_the_last_groups():
    x = np.array([np.nan, 0, 900, 1, np.nan, 901])
    group = compact_groups(x, np.zeros(6), 3)
    assert group[0] == group[4] == 2
    assert group[1] == group[3] != group[2] == group[5]
    assert compact_groups(np.full(4, np.nan), np.full(4, np.nan), 2).tolist() == [0, 0, 1, 1]
