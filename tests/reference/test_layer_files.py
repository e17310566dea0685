"""Fault and Vs30 files as people have them, the scenario's fault, and the map's layers."""

import pickle

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely

from seisgis.errors import SeisgisError
from seisgis.quake.scenario_fault import find_fault
from seisgis.reference.geodata import files, open_reference
from seisgis.settings import Settings
from seisgis.site.layers import map_layers
from seisgis.site.single import site_demand
from seisgis.tables import places
from tests.site.geodata import DAAN, TO_METRES, XINHUA, invented_faults, invented_vs30, write_grid


def as_web_service(path):
    faults = invented_faults().rename(columns={"FAULT_NAME": "Name"}).to_crs(4326)
    faults.assign(Name=faults.Name.str.replace("及其支斷層", "")).to_file(path / "faults.geojson")
    return path / "faults.geojson"


def as_big5_without_sidecars(path):
    invented_faults().to_file(path / "faults.shp", encoding="cp950")
    for suffix in ("cpg", "prj"):
        (path / f"faults.{suffix}").unlink()
    return path / "faults.shp"


def as_twd67(path):
    invented_faults().to_crs(3828).to_file(path / "faults.gpkg")
    return path / "faults.gpkg"


def as_geoparquet(path):
    invented_faults().to_parquet(path / "faults.parquet")
    return path / "faults.parquet"


@pytest.mark.parametrize(
    "saved", [as_web_service, as_big5_without_sidecars, as_twd67, as_geoparquet]
)
def test_traces_give_the_same_distance_however_saved(saved, tmp_path):
    assert site_demand(*XINHUA, faults=saved(tmp_path))["fault_km"] == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda faults: faults[faults.FAULT_NAME != "觸口斷層"], "no trace of .*觸口"),
        (lambda faults: faults.rename(columns={"FAULT_NAME": "x"}), "does not name its faults"),
        (lambda faults: faults.set_geometry(faults.buffer(5)), "holds no lines"),
        (lambda faults: faults.set_geometry(faults.translate(yoff=9e5)), "lies in Taiwan"),
    ],
)
def test_unsound_traces_are_refused(spoil, message, tmp_path):
    spoil(invented_faults()).to_file(tmp_path / "faults.gpkg")
    with pytest.raises(SeisgisError, match=message):
        open_reference(Settings(faults=tmp_path / "faults.gpkg"), tmp_path)


@pytest.mark.parametrize("option", ["faults", "vs30", "boundaries", "liquefaction", "dem"])
@pytest.mark.parametrize("content", [None, b"", b"not geodata", b"II*\0broken", b'{"type": "Feat'])
def test_a_missing_or_broken_file_is_named(option, content, tmp_path):
    if content is not None:
        (tmp_path / "layer.dat").write_bytes(content)
    with pytest.raises(SeisgisError, match=r"layer\.dat"):
        open_reference(Settings(**{option: tmp_path / "layer.dat"}), tmp_path)


def test_a_shapefiles_sidecars_count_as_inputs(fault_file, tmp_path):
    suffixes = {path.suffix for path in files(Settings(faults=fault_file))}
    assert suffixes == {".shp", ".shx", ".dbf", ".prj", ".cpg"}


@pytest.mark.parametrize("profile", [{}, {"crs": None}, {"driver": "AAIGrid"}])
def test_a_projected_grid_is_read_in_its_own_system(profile, tmp_path):
    x, y = TO_METRES(*XINHUA)
    place = {"west": x - 150, "north": y + 50, "cell": 100, "crs": "EPSG:3826"} | profile
    file = write_grid(tmp_path / "grid", [[150, 222], [400, 500]], **place)
    assert site_demand(*XINHUA, vs30=file)["vs30_m_s"] == 222


@pytest.mark.parametrize(("fill", "profile"), [(600, {}), (-9999, {"nodata": -9999}), (0, {})])
def test_water_and_empty_cells_are_not_ground(fill, profile, tmp_path):
    values = np.full((100, 80), fill)
    values[35:40, 40:45] = 300
    site = site_demand(*XINHUA, vs30=write_grid(tmp_path / "grid.tif", values, **profile))
    assert "vs30_from_village" in site["flags"]


def test_a_grid_of_one_value_is_not_taken_for_water(tmp_path):
    file = write_grid(tmp_path / "grid.tif", np.full((100, 80), 200))
    assert site_demand(*XINHUA, vs30=file)["vs30_m_s"] == 200


@pytest.mark.parametrize(
    ("values", "place", "message"),
    [(invented_vs30() / 1000, {}, "not Vs30"), (invented_vs30(), {"west": 10}, "lies in Taiwan")],
)
def test_unsound_grids_are_refused(values, place, message, tmp_path):
    with pytest.raises(SeisgisError, match=message):
        site_demand(*XINHUA, vs30=write_grid(tmp_path / "grid.tif", values, **place))


def test_a_grid_that_points_to_another_file_is_refused(tmp_path, vs30_file):
    (tmp_path / "grid.tif").write_text(
        '<VRTDataset rasterXSize="80" rasterYSize="100">'
        "<GeoTransform>119, 0.05, 0, 26, 0, -0.05</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f"<SourceFilename>{vs30_file}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
        encoding="utf-8",
    )
    with pytest.raises(SeisgisError, match="cannot be read as a grid"):
        site_demand(*XINHUA, vs30=tmp_path / "grid.tif")


@pytest.fixture(scope="module")
def reference(tmp_path_factory, fault_file):
    return open_reference(Settings(faults=fault_file), tmp_path_factory.mktemp("work"))


@pytest.mark.parametrize("name", ["新化斷層", " 新化 ", "Hsinhua Fault", "hsinhua"])
def test_a_fault_is_found_in_either_language(name, reference):
    fault = pickle.loads(pickle.dumps(find_fault(reference, name)))
    assert (fault.name, fault.english, fault.slip) == ("新化斷層", "Hsinhua Fault", "strike_slip")
    assert fault.length_km == pytest.approx(6)
    distance = fault.distance_km(np.array([XINHUA[0], np.nan]), np.array([XINHUA[1], np.nan]))
    np.testing.assert_allclose(distance, [2, np.nan], rtol=0.005)  # the plane dips at 85°


@pytest.mark.parametrize("name", ["新花斷層", "Xinhua"])
def test_a_mistyped_fault_gets_the_nearest_names(name, reference):
    with pytest.raises(SeisgisError, match="新化斷層 Hsinhua Fault") as raised:
        find_fault(reference, name)
    assert "池上" not in str(raised.value)


def test_a_scenario_without_traces_says_how_to_get_them(tmp_path):
    with pytest.raises(SeisgisError, match="seisgis data fetch"):
        find_fault(open_reference(Settings(), tmp_path), "新化斷層")


def test_areas_take_their_least_distance(reference):
    fault = find_fault(reference, "新化")
    found = fault.least_km(pa.array(["63000030005", None]), pa.array(["63000030", "67000180"]))
    village = shapely.transform(
        places.outlines("village", ["63000030005"])[0], TO_METRES, interleaved=False
    )
    np.testing.assert_allclose(found, [village.distance(fault.lines[0]) / 1000, 0])


@pytest.mark.parametrize(
    ("name", "length_km", "slip"),
    [
        ("車籠埔", 67.8, "reverse"),
        ("Sanyi", 26.5, "reverse"),
        ("雙冬", 60.5, "reverse"),
        ("山腳", 34.0, "normal"),
    ],
)
def test_lengths_of_real_faults(name, length_km, slip, real_faults, tmp_path):
    fault = find_fault(open_reference(Settings(faults=real_faults), tmp_path), name)
    assert (fault.length_km, fault.slip) == (pytest.approx(length_km, abs=0.05), slip)


def layers_at(reference, point, towncode):
    return map_layers(reference, Settings(), (*point, *point), [towncode])


def test_map_layers_beside_a_fault(reference):
    layers = layers_at(reference, XINHUA, "67000180")
    assert layers.keys() == {"townships", "faults"}
    assert layers["townships"][0][1].items() >= {"town": "新化區", "SsD": 0.8}.items()
    names = [fault["name"] for _, fault in layers["faults"]]
    assert "新化斷層" in names
    assert "新城斷層" not in names


def test_map_layers_in_the_basin(reference):
    layers = layers_at(reference, DAAN, "63000030")
    assert layers["townships"][0][1]["SsD"] is None
    holds = {zone["zone"]: shapely.contains_xy(shape, *DAAN) for shape, zone in layers["basin"]}
    assert holds == {1: True, 2: False, 3: False}


def test_the_label_points_of_collections_are_passed_over(tmp_path):
    def labelled(shape):
        return shapely.GeometryCollection([shape.centroid, shapely.GeometryCollection([shape])])

    faults, zone = invented_faults(), shapely.Point(XINHUA).buffer(0.01)
    faults.set_geometry(faults.geometry.map(labelled)).to_file(tmp_path / "faults.gpkg")
    zones = gpd.GeoDataFrame({"class": ["高"]}, geometry=[labelled(zone)], crs=4326)
    zones.to_file(tmp_path / "zones.gpkg")
    settings = Settings(faults=tmp_path / "faults.gpkg", liquefaction=tmp_path / "zones.gpkg")
    layers = layers_at(open_reference(settings, tmp_path), XINHUA, "67000180")
    assert {shape.geom_type for shape, _ in layers["faults"]} == {"MultiLineString"}
    ((shape, properties),) = layers["liquefaction"]
    assert (shape.area, properties) == (pytest.approx(zone.area, rel=0.01), {"level": "high"})
