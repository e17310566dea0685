"""What a run does to its process: nothing as a library, and little as the command."""

import csv
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import seisgis
from seisgis.untrusted.layers import without_gdal_warnings


def test_a_long_cell_is_read_and_the_callers_csv_limit_stays(tmp_path):
    path = tmp_path / "long.csv"
    text = f"id, lon, lat, storeys, note\na, 121.54, 25.04, 4, {'x' * 200_000}\n"
    path.write_text(text, encoding="utf-8")
    before = csv.field_size_limit(1000)
    try:
        assert seisgis.screen(path).buildings["id"].tolist() == ["a"]
        assert csv.field_size_limit() == 1000
    finally:
        csv.field_size_limit(before)


def test_only_the_thread_inside_gdal_is_silenced():
    with warnings.catch_warnings(record=True, action="always") as heard:
        with without_gdal_warnings(), ThreadPoolExecutor(1) as pool:
            warnings.warn("ours", RuntimeWarning, stacklevel=1)
            pool.submit(warnings.warn, "beside", RuntimeWarning).result()
        warnings.warn("afterwards", RuntimeWarning, stacklevel=1)
    assert [str(each.message) for each in heard] == ["beside", "afterwards"]


@pytest.mark.parametrize(("suffix", "needs_pandas"), [("shp", False), ("parquet", True)])
def test_the_command_imports_pandas_only_for_a_file_that_needs_it(tmp_path, suffix, needs_pandas):
    zone = gpd.GeoDataFrame({"class": ["高"]}, geometry=[shapely.box(121, 25, 122, 26)], crs=4326)
    (zone.to_parquet if needs_pandas else zone.to_file)(tmp_path / f"zones.{suffix}")
    built = pd.to_datetime(["1990-05-01 00:00:00.000000001"])
    pd.DataFrame({"lon": 121.54, "lat": 25.04, "year_built": built}).to_parquet(
        tmp_path / "a.parquet"
    )
    run = ["run", "a.parquet", "--out", "out", "--no-publish", "--liquefaction", f"zones.{suffix}"]
    command = [sys.executable, "-X", "importtime", "-m", "seisgis", *run]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert (b"pandas.core.frame" in done.stderr) == needs_pandas
    found = pd.read_parquet(tmp_path / "out" / "latest" / "buildings.parquet").iloc[0]
    assert (found["liquefaction"], found["year_built"]) == ("high", 1990)
