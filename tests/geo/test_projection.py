import numpy as np
from pyproj import Transformer

from seisgis.geo.projection import DEGREES, METRES, convert


def test_degrees_and_metres_convert_as_the_epsg_register_says():
    given = np.random.default_rng(0).uniform([118, 21.7], [122.3, 26.5], (1000, 2)).T
    for source, target in ((DEGREES, METRES), (METRES, DEGREES)):
        expected = Transformer.from_crs(source, target, always_xy=True).transform(*given)
        np.testing.assert_array_equal(convert(*given, source, target), expected)
        given = expected
