"""Reading files changes nothing for the program that called."""

import csv
import warnings
from concurrent.futures import ThreadPoolExecutor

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
