"""The paper map that work packages and an earthquake's sheets share."""

import re
from itertools import combinations

import numpy as np
import pytest

from seisgis.publish.sketch.frame import PIN_RADIUS, Frame


def test_north_is_up_and_a_kilometre_is_as_long_either_way():
    frame = Frame.around(np.array([120.6, 120.7]), np.array([24.0, 24.1]), 400, 400)
    # At 24° N, a kilometre is 0.00983° of longitude and 0.00903° of latitude.
    x, y = frame.at(120.65 + 0.00983, 24.05 + 0.00903)
    assert (x - 200, 200 - y) == pytest.approx([1000 / frame.m_per_px] * 2, rel=0.01)


def test_stops_at_one_door_keep_their_numbers_apart_and_an_unplaced_one_is_skipped():
    lon, lat = np.array([121.54, np.nan, *[121.54] * 40]), np.array([25.03, np.nan, *[25.03] * 40])
    svg = Frame.around(lon, lat, 720, 230).svg("map", [], stops=(lon, lat), first=16)
    pins = re.findall(r'<text x="([\d.]+)" y="([\d.]+)"[^>]*bold">(\d+)<', svg)
    assert [int(number) for *_, number in pins] == [16, *range(18, 58)]
    spots = [complex(float(x), float(y)) for x, y, _ in pins]
    assert min(abs(one - other) for one, other in combinations(spots, 2)) >= 2 * PIN_RADIUS
