"""Mending, matching, merging and splitting in the browser."""

import pandas as pd
from playwright.sync_api import expect

from tests.app.serving import serving
from tests.app.tools import HOSTILE, catch_up, press
from tests.browser import axe_violations
from tests.cases.test_deciding import HEADER, ROWS, City


def test_every_kind_of_decision_is_made_and_undone(visit, tmp_path):
    rows = [row.replace("廟口旁", HOSTILE) for row in ROWS]
    join = "address,lon,lat,hazard_tag\n臺北市大安區虛購街13號,121.5453,25.03,海砂屋\n"
    city = City(tmp_path, HEADER, rows, join=join)
    original = city.file.read_bytes()
    with serving(city.out) as served:
        served.project.runner.start_soon = lambda: served.project.runner.fall_behind()
        page = served.open(visit, "/problems")
        assert axe_violations(page) == []
        press(page, "No address or position", "link")
        assert axe_violations(page) == []
        press(page, "Mend", "link")
        expect(page.get_by_label("Address")).to_have_value(HOSTILE)
        assert axe_violations(page) == []
        page.get_by_label("Address").fill("臺北市大安區虛構街15號")
        page.locator("[name=storeys]").fill(HOSTILE)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text(HOSTILE)
        page.locator("[name=storeys]").fill("3")
        press(page, "Save the correction")
        expect(page.get_by_text("awaits the update")).to_be_visible()

        press(page, "To look at", "link")
        press(page, "matches no building", "link")
        press(page, "Find its building", "link")
        expect(page.locator("#offered li").first).to_contain_text("30 m away")
        assert axe_violations(page) == []
        press(page, "It is this one")

        press(page, "Merge or split", "link")
        page.get_by_role("searchbox").fill("虛構街5號")
        page.keyboard.press("Enter")
        press(page, "Choose", "link")
        assert axe_violations(page) == []
        page.get_by_label("row 5").check()
        press(page, "Split the ticked")
        page.goto(f"{served.origin}/problems/regroup?id=A")
        press(page, "Compare", "link")
        assert axe_violations(page) == []
        page.get_by_label("Keep the id B").check()
        press(page, "Merge them")
        expect(page.locator("#decided li")).to_have_count(4)
        assert axe_violations(page) == []

        def results():
            catch_up(served)
            return pd.read_parquet(served.project.latest() / "buildings.parquet").set_index("id")

        found = results()
        assert found["hazard_tag"].dropna().to_dict() == {"D": "黃單", "G": "海砂屋"}
        assert "A" not in found.index and found.loc[["B", "C"], "storeys"].tolist() == [7, 4]
        press(page, "Undo")
        expect(page.locator("#decided .is-undone")).to_contain_text("Merged A into B")
        assert results().loc["A", "storeys"] == 5
    assert city.file.read_bytes() == original
