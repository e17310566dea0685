"""From a trial budget to an approved plan, and the downloads."""

import shutil
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pyogrio
from playwright.sync_api import expect

from seisgis.cases import events, register
from seisgis.runs import plans
from tests.app.serving import serving
from tests.app.tools import HOSTILE, catch_up, downloaded, press
from tests.browser import axe_violations


def funded(project):
    table = pd.read_parquet(project.latest() / "buildings.parquet")
    return table[table["funded"].fillna(False)].set_index("id")


def test_everything_downloads(served, visit, tmp_path):
    register.add(served.project.folder, [events.typed("TP-0001", "notified")])
    page = served.open(visit, "/reports/downloads")
    expect(page.locator("#period tr", has_text="Added")).to_contain_text("1")
    assert axe_violations(page) == []
    book = openpyxl.load_workbook(downloaded(page, "Download the report", tmp_path))
    assert "TP-0001" in [cell.value for row in book.worksheets[-1] for cell in row]
    assert len(pd.read_excel(downloaded(page, "case register", tmp_path), engine="openpyxl")) == 1
    with zipfile.ZipFile(downloaded(page, "for the public", tmp_path)) as public:
        assert "public/index.html" in public.namelist()

    press(page, "Make the .kmz")
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled. Everything is as it was.")).to_be_visible()
    press(page, "Make the .gpkg")
    assert axe_violations(page) == []
    page.get_by_role("link", name="Download the .gpkg").wait_for(timeout=90_000)
    layer = pyogrio.read_info(downloaded(page, "Download the .gpkg", tmp_path), layer=0)
    assert layer["features"] == served.project.manifest()["counts"]["buildings"]
    wrong = served.client().get(f"/reports/downloads?from={date.today()}&to=<b>").text
    assert "&lt;b&gt;" in wrong and "Download the report" not in wrong


def test_a_trial_is_what_the_run_funds_and_an_approved_plan_stays(served, visit, tmp_path):
    served.project.runner.fall_behind()  # as another test's event has left it
    catch_up(served)
    project, page = served.project, served.open(visit, "/reports/plans")
    page.get_by_label("Name of the plan").fill(HOSTILE)
    press(page, "Keep it as approved")
    expect(page.locator("#differences")).to_contain_text("the same buildings")
    approved = funded(project)

    page.goto(f"{served.origin}/reports")
    page.get_by_label("Budget, NT$").fill(HOSTILE)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text(f"“{HOSTILE}” is not a sum")
    page.get_by_label("Budget, NT$").fill("100萬")
    page.get_by_label("subsidy rules").check()
    press(page, "See what it buys")
    tried = page.locator("#steps tfoot td").all_inner_texts()
    assert axe_violations(page) == [] and project.settings().budget == 20_000_000
    press(page, "Make it the project's budget")
    refused = served.client().send("/reports/plans", name="x", ref="", run=project.latest().name)
    catch_up(served)
    now = funded(project)
    assert tried[1:3] == [f"{len(now):,}", f"{now['city_cost_ntd'].sum():,.0f}"]
    assert len(plans.kept(project.folder)) == 1 and refused.status_code == 200

    page.goto(f"{served.origin}/reports/plans")
    dropped, added = (
        len(a.index.difference(b.index)) for a, b in ((approved, now), (now, approved))
    )
    assert dropped > 0
    assert page.locator("#differences dd").all_inner_texts()[:2] == [str(dropped), str(added)]
    expect(page.get_by_role("heading", name=HOSTILE)).to_be_visible()
    assert axe_violations(page) == []
    kept = pd.read_csv(downloaded(page, "Download its buildings", tmp_path))
    assert set(kept.iloc[:, 1]) == set(approved.index)
    assert kept.iloc[:, -1].sum() == approved["cost_ntd"].sum()
    press(page, "Withdraw it")
    expect(page.get_by_text("Withdrawn")).to_be_visible()


def test_no_plan_is_approved_from_lists_that_lack_what_a_command_entered(served, tmp_path):
    folder = shutil.copytree(served.project.folder, tmp_path / "copy")
    register.add(folder, [events.typed("TP-0001", "紅單")])
    with serving(folder) as copy:
        kept = plans.kept(folder)
        page = copy.client().send(
            "/reports/plans", name="x", ref="", run=copy.project.latest().name
        )
        assert "When they are up to date" in page.text and plans.kept(folder) == kept
        assert "do not have the latest changes" in copy.client().send("/learning/preview").text


def test_a_trial_says_which_red_tags_it_leaves_unfunded(served, tmp_path):
    folder = shutil.copytree(served.project.folder, tmp_path / "copy")
    register.add(folder, [events.typed("TP-0001", "紅單")])
    with serving(folder) as copy:
        copy.project.runner.start()
        copy.wait()
        small, large = (copy.client().get(f"/reports?budget={n}").text for n in ("10萬", "1億"))
    assert "unfunded for lack of money: 1." in small and "unfunded" not in large


def test_results_of_the_first_release_open_on_every_screen(tmp_path):
    stored = Path(__file__).parents[1] / "runs/stored/format_1/results"
    with serving(shutil.copytree(stored, tmp_path / "out")) as old:
        for path in (
            *("/reports?budget=100萬", "/reports/plans", "/reports/downloads", "/problems"),
            *("/problems/regroup?q=路", "/quake", "/learning", "/learning/audit"),
        ):
            assert old.client().get(path).status_code == 200, path
