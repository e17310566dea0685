import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely

from seisgis.checks import slope
from seisgis.checks.ground import flag_ground
from seisgis.engine.partitions import Partition
from seisgis.errors import SeisgisError
from tests.site.geodata import (
    DAAN,
    TO_DEGREES,
    TO_METRES,
    XINHUA,
    rows_with_flags,
    sited,
    write_grid,
)


def flagged(tmp_path, **columns):
    partition = Partition.create(tmp_path, pa.table(columns))
    return [row["flags"] for row in rows_with_flags([flag_ground(partition)])]


def test_the_advised_distance_from_a_trace_grows_with_the_use_group(tmp_path, fault_file):
    x, y = TO_METRES(*XINHUA)
    metres, groups = [99, 101, 151, 153, 304, 306], ["I", "I", "II", "II", "III", "III"]
    lon, lat = TO_DEGREES(np.full(6, x), y + 2000 - np.array(metres))
    sites = sited(tmp_path, {"lon": lon, "lat": lat}, faults=fault_file)
    found = flagged(tmp_path, fault_trace_m=[s["fault_trace_m"] for s in sites], use_group=groups)
    beside = {"beside_fault_trace"}
    assert found == [{"on_fault_trace"}, set(), beside, set(), beside, set()]


def test_liquefaction_and_slope_flags(tmp_path):
    levels, groups = ["high", "medium", "medium", "low", None], ["I", "I", "II", "III", "III"]
    found = flagged(
        tmp_path, liquefaction=levels, use_group=groups, slope_percent=[0, 30, None, 31, None]
    )
    assert found == [{"liquefaction_zone"}, set(), {"liquefaction_zone"}, {"steep_slope"}, set()]


def test_layers_that_were_not_given_add_nothing(tmp_path):
    (site,) = sited(tmp_path, {"lon": [DAAN[0]], "lat": [DAAN[1]]})
    assert not site.keys() & {"liquefaction", "slope_percent", "fault_trace_m"}


def liquefaction_at(tmp_path, **fields):
    """Three zones, each inside the next, written largest first; a point in each and one outside."""
    zones = [shapely.Point(DAAN).buffer(radius) for radius in (0.003, 0.002, 0.001)]
    gpd.GeoDataFrame(fields, geometry=zones, crs=4326).to_file(tmp_path / "map.geojson")
    points = {"lon": DAAN[0] + np.array([0.0025, 0.0015, 0, 0.004]), "lat": [DAAN[1]] * 4}
    return [
        s["liquefaction"] for s in sited(tmp_path, points, liquefaction=tmp_path / "map.geojson")
    ]


@pytest.mark.parametrize(
    "fields",
    [
        {"class": ["低", "中", "高"]},
        {"分級": ["低潛勢", "中潛勢區", "高度液化潛勢 "]},
        {"CLASS": [3, 2, 1]},
        {"class": [3.0, 2.0, 1.0]},
        {"remark": ["Low", "Moderate", "HIGH"]},
        {"class": [1, 2, 3], "說明": ["低", "中", "高"]},
    ],
)
def test_liquefaction_classes_in_every_spelling(fields, tmp_path):
    assert liquefaction_at(tmp_path, **fields) == ["low", "medium", "high", None]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"class": [0, 1, 2]}, "not understood: 0"),
        ({"class": ["低", "中", "極高"]}, "not understood: 極高"),
        ({"fid2": [1, 2, 3]}, "no field of liquefaction classes"),
    ],
)
def test_unclear_liquefaction_classes_are_refused(fields, message, tmp_path):
    with pytest.raises(SeisgisError, match=message):
        liquefaction_at(tmp_path, **fields)


def test_taipeis_liquefaction_map_matches_a_plain_join(tmp_path, outside):
    file = outside / "inventories" / "liquefaction" / "work_soil_liquefaction.geojson"
    lon, lat = np.random.default_rng(0).uniform([121.50, 25.0], [121.60, 25.10], (1000, 2)).T
    zones, expected = gpd.read_file(file), np.full(1000, None)
    for spelled, level in (("低", "low"), ("中", "medium"), ("高", "high")):
        for zone in zones[zones["class"] == spelled].make_valid(method="structure"):
            expected[shapely.intersects_xy(zone, lon, lat)] = level
    sites = sited(tmp_path, {"lon": lon, "lat": lat}, liquefaction=file)
    assert [site["liquefaction"] for site in sites] == expected.tolist()
    assert set(expected) == {"high", "medium", "low", None}


@pytest.mark.parametrize("crs", ["EPSG:3826", "EPSG:4326"])
def test_slope_of_a_tilted_plane_across_windows_edges_and_gaps(crs, tmp_path, monkeypatch):
    monkeypatch.setattr(slope, "WINDOW_CELLS", 8)
    in_metres = crs == "EPSG:3826"
    (west, north), cell = (TO_METRES(*XINHUA), 20) if in_metres else (XINHUA, 0.0002)
    x, y = np.meshgrid(west + cell * (np.arange(30) + 0.5), north - cell * (np.arange(30) + 0.5))
    east_m, north_m = (x, y) if in_metres else TO_METRES(x, y)
    heights = 0.3 * (east_m - east_m.min()) + 0.4 * (north_m - north_m.min())
    heights[10, 10] = -999  # the sea, undeclared
    dem = write_grid(tmp_path / "dem.tif", heights, west=west, north=north, cell=cell, crs=crs)
    lon, lat = TO_DEGREES(np.append(east_m, east_m.max() + 500), np.append(north_m, north_m.max()))
    found = [site["slope_percent"] for site in sited(tmp_path, {"lon": lon, "lat": lat}, dem=dem)]
    assert found.pop() is None
    assert found.pop(310) is None
    assert found == pytest.approx([50] * 899, abs=0.05)
