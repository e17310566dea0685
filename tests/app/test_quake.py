"""The morning after, in the browser."""

import time
from datetime import date, timedelta

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from seisgis.aftermath import folder
from seisgis.schema.quakes import QUEUE
from tests.app.tools import HOSTILE, catch_up, downloaded, press
from tests.browser import axe_violations
from tests.quake.test_records import cwa, report_file, station

NAME = "0121 地震 #1 & 100%"


def test_a_source_that_is_incomplete_or_abroad_comes_back_with_the_reason(served):
    client = served.client()
    for fields, said in (
        ({}, "or type the epicentre"),
        ({"lon": "121.5", "depth": "10", "magnitude": "6"}, "needs all four"),
        ({"magnitude": "<b>"}, "“&lt;b&gt;” is not a number"),
        ({"name": "../x"}, "../x"),
    ):
        assert said in client.send("/quake/new", **{"name": "q"} | fields).text
    client.send("/quake/new", name="q", lon="139.7", lat="35.7", depth="10", magnitude="6")
    while "seconds so far" in (page := client.get("/working/quake", follow_redirects=True).text):
        time.sleep(0.1)
    assert "“Stations or intensities”" in page and 'value="139.7"' in page
    assert folder.names(served.project.folder) == []


def test_from_the_report_to_the_tags_in_the_yearly_list(served, visit, tmp_path):
    served.project.runner.start_soon = lambda: served.project.runner.fall_behind()
    page, struck = served.open(visit, "/quake"), date.today() - timedelta(1)
    assert axe_violations(page) == []
    shaken = [station(121.54, 25.03, "6強", (600, 500), (90, 80))]
    report = cwa(time=f"{struck} 00:17:27", lon=121.6, lat=25.0, stations=shaken)
    (calls := tmp_path / "calls.csv").write_text(f"id,災情\nTP-0016,{HOSTILE}\n", encoding="utf-8")
    page.get_by_label("Earthquake report").set_input_files(report_file(tmp_path, report))
    page.locator("[name=reports]").set_input_files(calls)
    page.get_by_label("Name").fill(NAME)
    page.get_by_label("Teams").fill("3")
    press(page, "Work out the order")
    first = page.locator("#queue tbody tr").first
    expect(first).to_contain_text(HOSTILE, timeout=90_000)
    waiting = int(page.locator("#now dd").first.inner_text())
    assert waiting == len(pd.read_csv(served.project.folder / "quakes" / NAME / "queue.csv"))

    first.get_by_role("button", name="Red").click()
    first.get_by_role("button", name="Yellow").click()
    expect(page.locator("#now dd")).to_have_text([str(waiting - 2), "1", "2", "1", "1"])
    press(page, "Undo")
    expect(page.locator("#now dd")).to_have_text([str(waiting - 1), "1", "1", "1", "0"])
    page.get_by_label("Its address or id").fill("臺北市大安區別條路8號")
    page.keyboard.press("Enter")
    page.locator("#elsewhere").get_by_role("button", name="No tag").click()
    expect(page.locator("#now dd").nth(3)).to_have_text("1")

    book = openpyxl.load_workbook(sheet := downloaded(page, "blank return sheet", tmp_path))
    row = next(row for row in book.active.iter_rows(min_row=2) if row[2].value != "TP-0016")
    row[4].value = "黃單"
    book.save(sheet)
    page.get_by_label("Sheets that are filled in").set_input_files(sheet)
    press(page, "Enter them")
    today = page.locator("#daily tbody tr").last.locator("td")
    expect(today).to_have_text(["1", "3", "1", "1", str(waiting - 2)])
    expect(page.locator("#entered button")).to_have_count(3)
    assert axe_violations(page) == []
    again = folder.update(served.project.folder, NAME)
    assert list(again.days[-1][1:]) == [1, 3, 1, 1, waiting - 2]

    press(page, "Print the teams' sheets (3)", "link")
    expect(page.locator("body")).to_contain_text("第 3 組")
    catch_up(served)
    tags = pd.read_parquet(served.project.latest() / "buildings.parquet").set_index("id")
    assert tags.loc[["TP-0016", row[2].value], "hazard_tag"].tolist() == ["紅單", "黃單"]


def test_an_earthquake_is_named_after_the_day_of_its_report(served, tmp_path):
    client = served.client()
    with report_file(tmp_path, cwa(time="2025-01-21 00:17:27")).open("rb") as report:
        client.send("/quake/new", name="", report=report)
    while "seconds so far" in client.get("/working/quake", follow_redirects=True).text:
        time.sleep(0.1)
    assert "Earthquake of 2025-01-21" in folder.names(served.project.folder)


def test_shaking_far_from_any_station_is_called_a_guess_as_on_the_sheets(served, tmp_path):
    client, far = served.client(), [station(121.75, 24.75, "6強", (600, 500), (90, 80))]
    with report_file(tmp_path, cwa(lon=121.6, lat=25.0, ml=6.8, stations=far)).open("rb") as report:
        client.send("/quake/new", name="far", report=report)
    while "seconds so far" in client.get("/working/quake", follow_redirects=True).text:
        time.sleep(0.1)
    assert "Intensity perhaps" in client.get("/quake/of/far").text

    # An earlier queue did not say, and must still open.
    path = folder.place_of(served.project.folder, "far") / QUEUE
    pd.read_parquet(path).drop(columns="is_guess").to_parquet(path)
    assert "Intensity perhaps" in client.get("/quake/of/far").text
