"""A planner's jobs with the portable folder, under Wine in CP950. `.ci/wine` sets it up."""

import json
import os
import shutil
import subprocess
from pathlib import Path, PureWindowsPath

import docx
import pandas as pd
import pytest
from playwright.sync_api import expect

from pipeline.portable import LAUNCHER
from tests.app.test_import import permits, shapefile
from tests.browser import chromium, visit  # noqa: F401
from tests.command import seisgis_command

PORTABLE = Path(os.environ.get("SEISGIS_PORTABLE", "."))
pytestmark = pytest.mark.skipif("SEISGIS_PORTABLE" not in os.environ, reason="run by .ci/wine")
# What a PC with another GIS on it has set.
FOREIGN = {"PYTHONHOME": r"C:\OSGeo4W", "PROJ_LIB": r"C:\OSGeo4W", "GDAL_DATA": r"C:\OSGeo4W"}


def started(program, *arguments, cwd):
    path = PureWindowsPath("C:/", *PORTABLE.parts[-2:], program)
    return subprocess.Popen(
        ["wine", *(["cmd", "/c"] if path.suffix == ".cmd" else []), str(path), *arguments],
        cwd=cwd,
        env=os.environ | FOREIGN | {"LC_ALL": "zh_TW.UTF-8"},
        encoding="cp950",
        errors="replace",
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,  # under Wine, Python starts only if both are pipes
    )


def seisgis(*arguments, cwd):
    python = started("python/python.exe", "-m", "seisgis", *arguments, cwd=cwd)
    said, _ = python.communicate(timeout=600)
    assert python.returncode == 0, said
    return said


@pytest.fixture(scope="module")
def desk():
    folder = PORTABLE.parents[1] / "我的 專案"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def test_the_demo_twice_gives_the_list_that_linux_gives(desk, tmp_path):
    assert "棟" in seisgis("demo", cwd=desk)
    seisgis("demo", cwd=desk)
    assert seisgis_command("demo", cwd=tmp_path).returncode == 0
    theirs, ours = (
        pd.read_csv(at / "seisgis-demo/latest/priorities.csv") for at in (desk, tmp_path)
    )
    pd.testing.assert_frame_equal(theirs, ours)
    assert len(list((desk / "seisgis-demo/runs").iterdir())) == 2
    assert pd.read_csv(desk / "seisgis-demo/latest/changes.csv").empty


def test_a_big5_shapefile_becomes_cases_letters_and_a_geopackage(desk, vs30_file):
    shapefile(desk / "圖資[1]")
    shutil.copy(vs30_file, desk / "地盤.tif")
    files = ["圖資[1]\\*.shp", "--join", permits(desk).name, "--vs30", "地盤.tif"]
    seisgis("run", *files, "--out", "成果", cwd=desk)
    found = pd.read_csv(desk / "成果/latest/priorities.csv")
    assert sorted(found["year_built"]) == list(range(1981, 1993))

    last = found["id"].iloc[-1]
    seisgis("cases", "add", "成果", last, "tagged", "--value", "紅單", "--on", "114/1/21", cwd=desk)
    found.tail(1).to_csv(desk / "名單.csv", encoding="cp950", index=False)
    seisgis(
        "cases",
        "letters",
        "成果",
        "--kind",
        "notice",
        "--ids",
        "名單.csv",
        "--out",
        "公文",
        cwd=desk,
    )
    text = "".join(
        p.text for f in (desk / "公文").glob("*.docx") for p in docx.Document(f).paragraphs
    )
    assert found["address"].iloc[-1] in text
    events = json.loads(seisgis("cases", "show", "成果", last, "--json", cwd=desk))
    assert [event["event"] for event in events] == ["tagged", "notified"]

    seisgis("run", "--config", "成果\\rerun.toml", cwd=desk)
    assert pd.read_csv(desk / "成果/latest/priorities.csv")["id"][0] == last
    seisgis("export", "成果", "成果.gpkg", cwd=desk)


def test_a_double_click_serves_the_app_and_files_become_a_map(desk, visit, tmp_path):  # noqa: F811
    with started(LAUNCHER, "新專案", "--no-browser", cwd=desk) as launcher:
        try:
            address = next(line.strip() for line in launcher.stdout if line.startswith("http"))
            page = visit(f"{address}&lang=en", server=address.partition("/?")[0]).page
            page.set_default_timeout(180_000)
            with page.expect_navigation():
                page.set_input_files("[type=file]", [*shapefile(tmp_path / "a"), permits(tmp_path)])
            page.get_by_role("button", name="Screen the buildings").click()
            expect(page.get_by_role("heading", name="12 buildings")).to_be_visible(timeout=300_000)
            page.get_by_role("link", name="Open the map").click()
            expect(page.locator(".leaflet-container")).to_be_visible(timeout=60_000)
        finally:
            subprocess.run(["wineserver", "-k"], check=False)  # of this test's own prefix


def test_every_library_has_its_licence():
    libraries = {path.stem.lower() for path in (PORTABLE / "site").glob("*.dist-info")}
    kept = {
        path.name.lower().replace("-", "_").replace(".", "_")
        for path in (PORTABLE / "licences").iterdir()
    }
    assert [
        name for name in libraries if name.replace("-", "_").replace(".", "_") not in kept
    ] == []
    assert any(name.startswith("python_3") for name in kept)
