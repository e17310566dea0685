import numpy as np
import pytest
from pyproj import Transformer

from seisgis.publish.map import pixels

HALF_WORLD_M = 20_037_508.342789244


def by_proj(x, y, crs):
    east, north = Transformer.from_crs(crs, 3857, always_xy=True).transform(x, y)
    return np.array([HALF_WORLD_M + east, HALF_WORLD_M - north]) / (2 * HALF_WORLD_M) * 2**28


@pytest.mark.parametrize(
    ("crs", "corner", "metre"),
    [
        ("EPSG:3826", (170_000, 2_500_000), 1),
        ("EPSG:3825", (300_000, 2_600_000), 1),
        ("EPSG:4326", (120.2, 22.5), 1e-5),
    ],
)
@pytest.mark.parametrize("span_m", [0, 50, 5_000, 30_000, 200_000])
def test_the_fitted_projection_agrees_with_proj(crs, corner, metre, span_m):
    x, y = (corner + np.random.default_rng(1).uniform(0, span_m * metre, (500, 2))).T
    off = np.abs(pixels.from_crs(x, y, crs) - by_proj(x, y, crs))
    assert off.max() <= 0.5 + 1.5 * pixels.TOLERANCE_PX


@pytest.mark.parametrize("count", [0, 1, 4])
def test_a_few_vertices_or_none(count):
    x, y = np.full(count, 300_000.0), np.full(count, 2_770_000.0)
    projected = np.array(pixels.from_crs(x, y, "EPSG:3826"))
    expected = np.rint(by_proj(300_000, 2_770_000, "EPSG:3826"))
    assert projected.T.tolist() == [expected.tolist()] * count
