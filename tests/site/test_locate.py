import zipfile

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely

from seisgis.errors import SeisgisError
from seisgis.reference.geodata import open_reference
from seisgis.schema import flags, problems
from seisgis.settings import Settings
from seisgis.site.locate import locate
from seisgis.site.single import site_demand
from seisgis.tables import places
from tests.site.geodata import DAAN, TO_DEGREES, TO_METRES, XINHUA, sited

AROUND_DAAN = shapely.Point(DAAN).buffer(0.001, cap_style="square")


def located(tmp_path, *rows):
    names = {name for row in rows for name in row}
    table = pa.table({name: [row.get(name) for row in rows] for name in names})
    found, warnings = locate(table, open_reference(Settings(), tmp_path))
    return [row | {"flags": flags.names(row["flag_bits"])} for row in found.to_pylist()], warnings


def point(at):
    return {"lon": at[0], "lat": at[1]}


def test_each_row_gets_its_finest_place(tmp_path):
    rows, warnings = located(
        tmp_path,
        point(DAAN),
        point(DAAN) | {"located_by": "address"},
        {"villcode": "67000180001"},
        {"towncode": "09020010", "villcode": "09020010999"},
        {"towncode": "12345678"},
    )
    assert [(row["towncode"], row["villcode"], row["located_by"]) for row in rows] == [
        ("63000030", "63000030005", "geometry"),
        ("63000030", "63000030005", "address"),
        ("67000180", "67000180001", "village"),
        ("09020010", None, "township"),
        (None, None, None),
    ]
    assert warnings.num_rows == 0


def test_a_point_at_sea_gives_way_to_the_text(tmp_path):
    at_sea = point((119.9, 24.4)) | {"geometry": b"wkb"}
    (placed, lost), warnings = located(
        tmp_path, at_sea | {"towncode": "67000180", "row": 7}, at_sea
    )
    assert (placed["located_by"], placed["lon"], placed["geometry"]) == ("township", None, None)
    assert lost["towncode"] is None
    (warning,) = problems.worded(warnings, "en").to_pylist()
    assert warning["row"] == 7
    assert "119.9, 24.4" in warning["problem"]


def test_the_shore_of_an_islet_that_only_a_village_draws_has_its_township(tmp_path):
    (row,), _ = located(tmp_path, point((119.501126, 23.289385)))
    assert (row["towncode"], row["flags"]) == ("10016050", ["township_nearest"])  # 望安鄉


def test_the_nearest_township_counts_within_500_m(tmp_path):
    island = shapely.get_coordinates(places.outlines("township", ["10013220"]))  # 琉球鄉
    x, y = TO_METRES(*island.T)
    west = x.argmin()
    rows, _ = located(tmp_path, *(point(TO_DEGREES(x[west] - m, y[west])) for m in (490, 510)))
    assert [(row["towncode"], row["flags"]) for row in rows] == [
        ("10013220", ["township_nearest"]),
        (None, []),
    ]


def test_a_point_outranks_text_that_names_another_township(tmp_path):
    rows, _ = located(
        tmp_path, *(point(DAAN) | {"towncode": code} for code in ("67000180", "63000030"))
    )
    assert [(row["towncode"], row["flags"]) for row in rows] == [
        ("63000030", ["place_disagrees"]),
        ("63000030", []),
    ]


def test_no_rows(tmp_path):
    empty = pa.table({"lon": pa.array([], "float64"), "lat": pa.array([], "float64")})
    assert sited(tmp_path, empty) == []


def boundary_file(path, crs=4326, **fields):
    frame = gpd.GeoDataFrame({k: [v] for k, v in fields.items()}, geometry=[AROUND_DAAN], crs=4326)
    frame.to_crs(crs).to_file(path)
    return path


@pytest.mark.parametrize(
    "fields",
    [
        {"VILLCODE": "63000010002"},
        {"villcode": 63000010002},
        {"CPTVID": "6300100002", "VNAME": "莊敬里"},
        {"V_ID": "63000010-002"},
        {"TOWNCODE": "63000010", "VILLNAME": "莊敬里"},
        {"COUNTYNAME": "台北市", "TOWNNAME": "松山區", "VILLNAME": "莊敬里"},
    ],
)
def test_official_boundaries_come_first_and_the_shipped_fill_the_rest(fields, tmp_path):
    file = boundary_file(tmp_path / "city.gpkg", crs=3826, **fields)
    lon, lat = zip(DAAN, XINHUA, strict=True)
    inside, beyond = sited(tmp_path, {"lon": lon, "lat": lat}, boundaries=file)
    assert (inside["town"], inside["village"], inside["basin_zone"]) == ("松山區", "莊敬里", 2)
    assert beyond["town"] == "新化區"


@pytest.mark.parametrize(
    ("code", "name", "expected"),
    [("63000030999", "新設里", ("63000030999", "新設里")), ("63000030R01", "", (None, None))],
)
def test_a_new_or_nameless_village_takes_a_tabled_neighbours_zone(code, name, expected, tmp_path):
    file, areas = tmp_path / "new.geojson", [AROUND_DAAN, shapely.Point(XINHUA).buffer(0.001)]
    fields = {"VILLCODE": [code, "67000180001"], "VILLNAME": [name, "武安里"]}
    gpd.GeoDataFrame(fields, geometry=areas, crs=4326).to_file(file)
    site = site_demand(*DAAN, boundaries=file)
    assert (site["villcode"], site["village"]) == expected
    assert (site["basin_zone"], site["flags"]) == (1, ["zone_from_nearest_village"])


def test_a_file_of_townships_keeps_the_shipped_villages_that_agree(tmp_path):
    found = [
        site_demand(*DAAN, boundaries=boundary_file(tmp_path / f"{code}.shp", TOWNCODE=code))
        for code in ("63000030", "63000010")
    ]
    assert [(site["town"], site["village"]) for site in found] == [
        ("大安區", "仁愛里"),
        ("松山區", None),
    ]


def test_the_national_zip_is_read_by_its_main_shapefile(tmp_path):
    boundary_file(tmp_path / "Village_Sanhe.shp", VILLCODE="10013280006")
    boundary_file(tmp_path / "VILLAGE_NLSC_1120928.shp", crs=3824, VILLCODE="63000010002")
    with zipfile.ZipFile(tmp_path / "村里界.zip", "w") as archive:
        for file in tmp_path.glob("V*"):
            archive.write(file, file.name)
    assert site_demand(*DAAN, boundaries=tmp_path / "村里界.zip")["villcode"] == "63000010002"


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"AREA": 5}, "needs a field VILLCODE.*AREA"), ({"VILLCODE": "99999999001"}, "99999999001")],
)
def test_boundaries_that_cannot_be_matched_are_refused(fields, message, tmp_path):
    with pytest.raises(SeisgisError, match=message):
        site_demand(*DAAN, boundaries=boundary_file(tmp_path / "odd.geojson", **fields))


def test_taipeis_own_file_matches_a_plain_join(tmp_path, outside):
    file = outside / "hazard" / "taipei_village.geojson"
    villages = gpd.read_file(file)
    villages.geometry = villages.make_valid()
    lon, lat = np.random.default_rng(0).uniform([121.51, 25.02], [121.57, 25.09], (2000, 2)).T
    joined = gpd.GeoDataFrame(geometry=gpd.points_from_xy(lon, lat), crs=4326).sjoin(villages)
    sites = sited(tmp_path, {"lon": lon, "lat": lat}, boundaries=file)
    assert len(joined) > 1900
    assert [sites[i]["village"] for i in joined.index] == joined.VNAME.tolist()
    assert not any("zone_from_nearest_village" in sites[i]["flags"] for i in joined.index)
