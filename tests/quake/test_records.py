"""Reports, tables of stations and epicentres, and the shaking that they give."""

import json
import math
from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from seisgis.aftermath import sources
from seisgis.errors import SeisgisError
from seisgis.quake import field
from seisgis.schema.columns import INTENSITIES

EPICENTRE = {"epicentre": "120.5,23.0", "depth_km": 10, "magnitude": 6.5}


def cwa(number=114001, time="2025-01-21 00:17:27", lon=120.57, lat=23.23, ml=6.4, stations=()):
    info = {
        "OriginTime": time,
        "FocalDepth": 9.7,
        "Epicenter": {"EpicenterLongitude": lon, "EpicenterLatitude": lat},
        "EarthquakeMagnitude": {"MagnitudeValue": ml},
    }
    areas = [{"EqStation": list(stations)}]
    return {"EarthquakeNo": number, "EarthquakeInfo": info, "Intensity": {"ShakingArea": areas}}


def station(lon, lat, level, gal=None, cm_s=None):
    peaks = {"pga": gal, "pgv": cm_s}
    return {"StationLongitude": lon, "StationLatitude": lat, "SeismicIntensity": level} | {
        name: {"EWComponent": pair[0], "NSComponent": pair[1]}
        for name, pair in peaks.items()
        if pair
    }


def report_file(folder, *reports):
    path = folder / "report.json"
    path.write_text(json.dumps({"records": {"Earthquake": reports}}), encoding="utf-8-sig")
    return path


def table_file(folder, text, encoding="utf-8"):
    (path := folder / "stations.csv").write_text(text, encoding=encoding)
    return path


def shaking(quake, *points):
    lon, lat = zip(*points, strict=True)
    return field.at(pa.table({"lon": lon, "lat": lat}), quake)


def notes(quake):
    return [note.code for note in quake.notes]


def test_a_station_has_what_it_recorded_and_its_official_level(tmp_path):
    listed = [station(120.3, 23.1, "5弱", (400, 100), (16, 9)), station(120.5, 23.3, "6弱")]
    listed += [station(120.2, 23.0, "4級", (-99, 50), (0, 3)), {"StationName": "nowhere"}]
    quake = sources.earthquake(report=report_file(tmp_path, cwa(stations=listed)))
    found = shaking(quake, (120.3, 23.1), (120.5, 23.3), (120.2, 23.0), (121.5, 25.0))
    assert found.peaks.pga_g[[0, 2]] * 980.665 == pytest.approx([200, 50])
    assert found.peaks.pgv_cm_s[[0, 2]] == pytest.approx([12, 3])
    assert [INTENSITIES[at] for at in found.level[:3]] == ["5弱", "6弱", "4"]
    assert found.is_guess.tolist() == [False, False, False, True]
    assert found.peaks.pga_g[3] < 0.01  # far away, the models' decay counts
    assert (quake.on, notes(quake)) == (date(2025, 1, 21), ["stations_unused"])


def test_the_newest_is_chosen_and_a_larger_one_is_named(tmp_path):
    path = report_file(tmp_path, cwa(), cwa(114002, "2025-01-21 00:26:00", ml=5.0))
    newest, main = (sources.earthquake(report=path, number=n) for n in (None, 114001))
    assert (newest.number, newest.notes[0].values["number"]) == (114002, "114001")
    assert (main.epicentre.magnitude, notes(main)) == (6.4, ["no_stations", "model_only"])
    with pytest.raises(SeisgisError, match="114002  2025-01-21 00:26  ML 5"):
        sources.earthquake(report=path, number=7)


def test_a_report_from_abroad_counts_only_by_its_stations(tmp_path):
    abroad = {"lon": 137.2, "lat": 37.5}
    felt = report_file(tmp_path, cwa(**abroad, stations=[station(121.5, 25.0, "1級")]))
    assert notes(sources.earthquake(report=felt)) == ["records_only"]
    with pytest.raises(SeisgisError, match="outside Taiwan"):
        sources.earthquake(report=report_file(tmp_path, cwa(**abroad)))


@pytest.mark.parametrize("text", ["{}", "[1]", '{"records": {"Earthquake": [{', "a,b\n1,2"])
def test_another_file_is_no_report(tmp_path, text):
    with pytest.raises(SeisgisError, match="not a whole earthquake report"):
        sources.earthquake(report=table_file(tmp_path, text))


def test_every_real_report_gives_each_station_its_level(outside):
    path = outside / "earthquakes/cwa_E-A0015-001_2024-11.json"
    for report in json.loads(path.read_text(encoding="utf-8"))["records"]["Earthquake"]:
        listed = [s for area in report["Intensity"]["ShakingArea"] for s in area["EqStation"]]
        quake = sources.earthquake(report=path, number=report["EarthquakeNo"])
        found = shaking(quake, *((s["StationLongitude"], s["StationLatitude"]) for s in listed))
        levels = [s["SeismicIntensity"].removesuffix("級") for s in listed]
        assert [INTENSITIES[at] for at in found.level] == levels


@pytest.mark.parametrize(
    ("text", "encoding", "said"),
    [
        ("lon,lat,pga_gal,pgv_cm_s\n120.2,23,100,10\n120.4,23,400,40\n", "utf-8", []),
        (
            "測站表\n緯度,經度,PGA (gal),PGV（cm/s）\n23,120.4,400,４０\n23,120.2,100,10\n",
            "cp950",
            [],
        ),
        ("lon,lat,pga,pgv\n23,120.2,100,10\n23,120.4,400,40\n", "utf-8", ["columns_swapped"]),
        (
            "lon,lat,pga,pgv\n120.2,23,100,10\n120.4,23,400,40\n120.3,23,-99,\n0,0,1,1\n",
            "utf-8",
            ["rows_unused"],
        ),
    ],
)
def test_between_two_stations_lies_their_geometric_mean(tmp_path, text, encoding, said):
    quake = sources.earthquake(stations=table_file(tmp_path, text, encoding))
    peaks = shaking(quake, (120.3, 23.0), (120.2, 23.0)).peaks
    assert peaks.pga_g * 980.665 == pytest.approx([200, 100], rel=0.001)
    assert peaks.pgv_cm_s == pytest.approx([20, 10], rel=0.001)
    assert notes(quake) == said


def test_an_areas_intensity_holds_throughout_it_and_the_finest_counts(tmp_path):
    text = "地點,震度\n新化區,六弱\n台南市,4級\n臺南市新化區武安里,7\n東區,5-\n沒有鄉,7\n"
    quake = sources.earthquake(stations=table_file(tmp_path, text), county="臺南市")
    codes = {"towncode": ["67000180", "67000180", "67000320", "67000310"]}
    villages = {"villcode": ["67000180001", None, None, None]}
    found = field.at(pa.table(codes | villages), quake)
    assert [INTENSITIES[at] for at in found.level] == ["7", "6弱", "5弱", "4"]
    assert notes(quake) == ["rows_unused", "typical"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("lon,lat,pga_gal,pgv_cm_s\n120.2,23,0.3,30\n", "units"),
        ("lon,lat,pga_gal\n170000,2540000,300\n", "no_stations"),
        ("lon,lat,shaking\n120.2,23,3\n", "columns.stations"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, text, code):
    with pytest.raises(SeisgisError) as raised:
        sources.earthquake(stations=table_file(tmp_path, text))
    assert raised.value.code == f"quake.{code}"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"epicentre": "23.0,120.5"}, "comes first: 120.5,23.0"),
        ({"epicentre": "139.7,35.7"}, "outside Taiwan"),
        ({"epicentre": "120.5"}, "no longitude and latitude"),
        ({"magnitude": 65}, "from 2 to 9"),
        ({"magnitude": math.nan}, "from 2 to 9"),
        ({"depth_km": 10_000}, "from 0 to 350"),
        ({"depth_km": None}, "all three"),
        ({"number": 1}, "--report"),
    ],
)
def test_an_epicentre_that_cannot_be_used(given, message):
    with pytest.raises(SeisgisError, match=message):
        sources.earthquake(**EPICENTRE | given)


def test_an_earthquake_cannot_be_in_the_future():
    with pytest.raises(SeisgisError, match="up to today"):
        sources.day("2999-01-01")


def test_shaking_falls_with_distance_and_depth_and_rises_with_magnitude():
    points = [(120.5 + 0.1 * n, 23.0) for n in range(8)]
    plain, deep, small = (
        np.array(shaking(sources.earthquake(**EPICENTRE | other), *points).peaks)
        for other in ({}, {"depth_km": 150}, {"magnitude": 5.5})
    )
    assert (np.diff(plain) < 0).all()
    assert (plain > deep).all() and (plain > small).all()
    assert sources.earthquake(**EPICENTRE | {"epicentre": "122.9，２４"}).epicentre.lon == 122.9


def test_a_mistyped_township_does_not_stand_for_its_county(tmp_path):
    table = table_file(tmp_path, "place,intensity\n臺北市大安區,6弱\n臺北市中山曲,2\n")
    quake = sources.earthquake(stations=table)
    assert [each.area for each in quake.stations] == ["63000030"]
    assert "rows_unused" in [note.code for note in quake.notes]


@pytest.mark.parametrize(("heading", "is_doubted"), [("pga_gal", True), ("pga_g", False)])
def test_accelerations_that_may_be_in_g_are_pointed_out(tmp_path, heading, is_doubted):
    quake = sources.earthquake(stations=table_file(tmp_path, f"lon,lat,{heading}\n121,24,0.45\n"))
    assert ("may_be_g" in [note.code for note in quake.notes]) == is_doubted


def test_an_unreadable_peak_is_not_replaced_in_silence(tmp_path):
    table = table_file(tmp_path, "lon,lat,pga_gal,pgv_cm_s\n121,24,250,22 s\n121,23,90,9 cm/s\n")
    (note,) = sources.earthquake(stations=table).notes
    assert (note.code, note.values["count"]) == ("typical", 1)
