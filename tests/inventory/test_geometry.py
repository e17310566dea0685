import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyproj import CRS, Transformer

from seisgis import SeisgisError
from seisgis.geo import wkb
from seisgis.geo.simple_footprints import measure
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read import crs
from seisgis.schema import flags
from tests.shapes import assorted_wkb

TM2, DEGREES = "EPSG:3826", "EPSG:4326"


def rows_of(**columns):
    count = len(next(iter(columns.values())))
    return pa.table({"file": ["city"] * count, "row": range(1, count + 1)} | columns)


def plain_points_and_areas(column):
    """What `add_points` does, written the ordinary way."""
    shapes = gpd.GeoSeries.from_wkb(column.to_pylist(), crs=TM2).force_2d()
    broken = ~shapes.is_valid & shapes.notna()
    shapes[broken] = shapes[broken].make_valid(method="structure", keep_collapsed=False)
    centroids = shapes.centroid
    points = centroids.where(shapes.contains(centroids), shapes.normalize().representative_point())
    return points.to_crs(DEGREES), shapes.area.replace(0, np.nan), broken


def assert_same_as_plain(column):
    points, areas, broken = plain_points_and_areas(column)
    rows, _ = add_points(rows_of(geometry=column), TM2, TM2)
    found = rows.to_pandas()
    np.testing.assert_allclose(found["lon"], points.x, atol=1e-9, rtol=0)
    np.testing.assert_allclose(found["lat"], points.y, atol=1e-9, rtol=0)
    np.testing.assert_allclose(found["footprint_m2"], areas, rtol=1e-7)
    assert flags.has(flags.of(rows), flags.Flag.GEOMETRY_REPAIRED).tolist() == broken.tolist()
    assert shapely.is_valid(wkb.to_shapely(rows["geometry"].drop_null())).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_fast_path_agrees_with_geopandas(seed):
    column = assorted_wkb(seed)
    proven = measure(wkb.plain_rings(column, wkb.is_plain_polygon(column))).is_proven
    assert 20 < proven.sum() < len(proven)  # both paths are exercised
    assert_same_as_plain(column)


def test_the_fast_path_agrees_with_geopandas_on_real_footprints(outside):
    tile = gpd.read_file(outside / "inventories" / "taipei-footprints" / "3847.json").to_crs(TM2)
    assert_same_as_plain(pa.array(tile.geometry.to_wkb(), pa.binary()))


def test_a_bow_tie_is_repaired_to_both_its_halves():
    ring = np.array([(0, 0), (10, 10), (10, 0), (0, 10)]) + np.array([305000, 2770000])
    rows, _ = add_points(rows_of(geometry=[shapely.Polygon(ring).wkb]), TM2, TM2)
    assert rows["footprint_m2"].to_pylist() == [pytest.approx(50)]


@pytest.mark.parametrize(("system", "tolerance"), [(DEGREES, 1e-5), ("EPSG:3857", 0.01)])
def test_area_is_in_square_metres_whatever_the_system(system, tolerance):
    plot = gpd.GeoSeries([shapely.box(305000, 2770000, 305020, 2770010)], crs=TM2).to_crs(system)
    rows, _ = add_points(rows_of(geometry=plot.to_wkb().tolist()), system, system)
    assert rows["footprint_m2"][0].as_py() == pytest.approx(200, rel=tolerance)


@pytest.mark.parametrize("output", [TM2, DEGREES])
def test_twd67_takes_the_datum_shift(output):
    rows, _ = add_points(rows_of(x=[305000.0], y=[2770000.0]), "EPSG:3828", output)
    point = gpd.GeoSeries.from_wkb(rows["geometry"].to_pylist(), crs=output).to_crs(TM2)[0]
    assert (point.x - 305000, point.y - 2770000) == pytest.approx((828.6, -206.9), abs=0.1)


@pytest.mark.parametrize("system", [TM2, DEGREES])
def test_each_point_may_be_swapped_or_in_the_other_unit(system):
    lon, lat = Transformer.from_crs(TM2, DEGREES, always_xy=True).transform(305000, 2770000)
    given = rows_of(x=[305000, 2770000, lon, lat], y=[2770000, 305000, lat, lon])
    rows, found = add_points(given, system, system)
    assert rows["lon"].to_pylist() == pytest.approx([lon] * 4, abs=1e-9)
    assert rows["lat"].to_pylist() == pytest.approx([lat] * 4, abs=1e-9)
    assert not found.num_rows


def test_a_swapped_footprint_is_turned_back():
    swapped = shapely.box(2770000, 305000, 2770010, 305020)
    rows, _ = add_points(rows_of(geometry=[swapped.wkb]), TM2, TM2)
    assert wkb.to_shapely(rows["geometry"])[0].bounds == (305000, 2770000, 305020, 2770010)


def test_unusable_positions_are_dropped_with_their_reason():
    given = rows_of(
        x=[0.0, 121.5, None, 121.5], y=[0.0, None, None, 25.0], geometry=[None, None, b"\x01", None]
    )
    rows, found = add_points(given, DEGREES, DEGREES)
    assert rows["lon"].to_pylist() == [None, None, None, 121.5]
    assert dict(zip(found["row"].to_pylist(), found["key"].to_pylist(), strict=True)) == {
        1: "geometry.outside_taiwan",
        2: "geometry.half_a_position",
        3: "geometry.unreadable_geometry",
    }


def test_a_closed_line_and_a_collection_give_their_footprints():
    plot = shapely.box(305000, 2770000, 305020, 2770010)
    shapes = [plot.boundary, shapely.GeometryCollection([plot.centroid, plot])]
    rows, _ = add_points(rows_of(geometry=[shape.wkb for shape in shapes]), TM2, TM2)
    assert rows["footprint_m2"].to_pylist() == [200, 200]


def settle(x, y, declared=None, chosen=None, county=None):
    return crs.settle(declared, [x], [y], file="city.csv", chosen=chosen, county=county)


def in_zone_119(lon, lat):
    return Transformer.from_crs(DEGREES, "EPSG:3825", always_xy=True).transform(lon, lat)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((121.5, 25.0), DEGREES),
        ((305000, 2770000), TM2),
        ((2770000, 305000), TM2),
        ((121.5, 25.0, TM2), DEGREES),  # values win over a label
        ((305000, 2770000, "OGC:CRS84"), TM2),
        ((305000, 2770000, TM2, "twd67"), "EPSG:3828"),
        ((121.5, 25.0, None, "3828"), DEGREES),
        ((305000, 2770000, CRS(3828).to_wkt("WKT1_ESRI")), "EPSG:3828"),
        ((305000, 2770000, CRS(3826).to_wkt("WKT1_ESRI")), TM2),
        ((13525000, 2875000, "EPSG:3857"), "EPSG:3857"),
        (in_zone_119(118.32, 24.43), "EPSG:3825"),  # Kinmen
        (in_zone_119(119.94, 26.155), "EPSG:3825"),  # Matsu
        (in_zone_119(119.58, 23.57), "EPSG:3825"),  # Magong
        ((*in_zone_119(119.50, 23.60), None, None, "澎湖縣"), "EPSG:3825"),
        ((*in_zone_119(119.50, 23.60), None, None, "花蓮縣"), TM2),
    ],
)
def test_the_system_is_settled(given, expected):
    assert settle(*given) == expected


@pytest.mark.parametrize(
    ("given", "fix"),
    [
        (in_zone_119(119.50, 23.60), "--crs EPSG:3825"),  # also on land in Hualien
        ((13525000, 2875000), "--crs"),
        ((121.5, 25.0, None, "no such system"), "EPSG:3826"),
        ((305000, 2607000, "EPSG:3827"), "TWD97"),
    ],
)
def test_an_unsettled_system_names_the_file_and_the_fix(given, fix):
    with pytest.raises(SeisgisError, match=f"city.csv.*{fix}"):
        settle(*given)
