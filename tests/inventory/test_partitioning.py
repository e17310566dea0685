import numpy as np
import pytest

from seisgis.inventory.merge.partitioning import curve_positions, cut


@pytest.mark.parametrize("cell_degrees", [5 / 2**6, 5 / 2**11, 5 / 2**16])
def test_the_curve_steps_from_each_cell_to_a_neighbour(cell_degrees):
    x, y = np.indices((64, 64)).reshape(2, -1)
    positions = curve_positions(117.9 + (x + 0.5) * cell_degrees, 21.7 + (y + 0.5) * cell_degrees)
    order = np.argsort(positions)
    assert set(np.abs(np.diff(x[order])) + np.abs(np.diff(y[order]))) == {1}


def test_a_building_is_never_cut_and_those_without_a_point_come_last():
    rng = np.random.default_rng(0)
    building = rng.integers(0, 300, 1000).astype(np.uint64)
    lon = np.where(building < 40, np.nan, rng.uniform(120, 122, 1000))

    cuts = cut(building, curve_positions(lon, rng.uniform(22, 25, 1000)), count=6)

    assert sorted(np.concatenate([c.rows for c in cuts])) == list(range(1000))
    assert all((building[c.rows] == c.building).all() for c in cuts)
    assert sum(len(set(c.building)) for c in cuts) == len(set(building))
    assert {len(set(c.building)) - len(set(building)) // 6 for c in cuts} <= {0, 1}
    is_unplaced = np.concatenate([c.building for c in cuts]) < 40
    assert (np.diff(is_unplaced.astype(int)) >= 0).all()
