# ruff: noqa: F401, F811
"""Links, the history, the keyboard and a small phone."""

from urllib.parse import unquote

import openpyxl
import pandas as pd
import pytest

from seisgis.publish.lists import link_pages
from tests.browser import PHONE, axe_violations, chromium, open_page, visit
from tests.publish.map.pages import centre_of, drawn, go, state_of, view
from tests.publish.small_town import ODD_ID, buildings_of, small_town


@pytest.fixture(scope="module")
def buildings(small_town):
    return buildings_of(small_town)


@pytest.fixture(scope="module")
def opened(chromium, small_town):
    return open_page(chromium, small_town / "map.html", fragment="#base=none")


@pytest.fixture
def tab(opened):
    yield go(drawn(opened.page), base="none")
    assert opened.errors == []


def centre_in(tab):
    return pytest.approx([*map(float, state_of(tab)["at"].split("/")[1:])], abs=1e-5)


def test_the_opening_view_keeps_the_districts_clear_of_the_controls(opened):
    def boxes(selector):
        edges = "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"
        return drawn(opened.page).locator(selector).evaluate_all(edges)

    go(opened.page, base="none").reload()
    [whole], rings = boxes(".folium-map"), boxes(".ringed")
    assert len(rings) >= 2
    for ring in rings:
        assert whole["left"] < ring["left"] and ring["right"] < whole["right"]
        assert whole["top"] < ring["top"] and ring["bottom"] < whole["bottom"]
        for control in boxes(".leaflet-control"):
            beside = ring["left"] >= control["right"] or ring["right"] <= control["left"]
            assert beside or ring["top"] >= control["bottom"] or ring["bottom"] <= control["top"]


def test_back_closes_a_card_and_stays_on_the_map(visit, small_town):
    page = drawn(visit(small_town / "map.html", fragment="#base=none").page)
    for name in ("H001", "H002"):
        page.fill("#query", name)
        page.press("#query", "Enter")
        assert state_of(drawn(page))["id"] == name
    page.go_back()
    page.wait_for_selector("#drawer", state="hidden")
    assert "map.html" in page.url


def test_another_id_in_the_link_moves_the_view(tab, buildings):
    state = state_of(go(tab, base="none", id="H001"))
    house = buildings.loc["H002"]
    tab.evaluate("location.hash = location.hash.replace('H001', 'H002')")
    tab.wait_for_function("document.getElementById('card').textContent.includes('H002')")
    assert [house.lat, house.lon] == centre_in(drawn(tab))
    go(tab, **state | {"id": "H003"})  # a view that does not show it
    assert [buildings.lat["H003"], buildings.lon["H003"]] == centre_in(tab)


def test_a_building_that_the_filters_hide_says_so(tab):
    go(tab, base="none", use="school").fill("#query", "SOFT")
    assert "不符目前的篩選條件" in drawn(tab).inner_text("#matches")
    tab.press("#query", "Enter")
    assert drawn(tab).is_visible("#filtered-out")
    tab.click("#clear")
    assert tab.is_hidden("#filtered-out")
    tab.fill("#query", "")


def test_a_removed_building_can_be_linked_to_clicked_found_and_filtered(tab, small_town):
    changes = pd.read_csv(small_town / "changes.csv", index_col="id")
    gone = changes[changes.change == "removed"]
    house = gone.loc["H200"]
    assert "本次清冊已無" in go(tab, base="none", id="H200").inner_text("#card")
    assert [house.lat, house.lon] == centre_in(tab)
    tab.click("#close")
    go(tab, base="none", colour="change", at=view(house, 19)).mouse.click(*centre_of(tab))
    assert state_of(drawn(tab))["id"] == "H200"
    tab.fill("#query", "h201")
    assert drawn(tab).inner_text("#matches").split() == ["H201", "移除"]
    tab.fill("#query", "")

    def counted(**filters):
        return int(
            go(tab, base="none", colour="change", **filters).inner_text("li:has(.cross) .figure")
        )

    assert counted(area="67000180") == (gone.town == "新化區").sum() < len(gone)
    assert counted(use="school") == 0


def test_the_keyboard_alone_reaches_every_task(visit, small_town, buildings):
    page = drawn(visit(small_town / "map.html", fragment="#base=none").page)

    def use(selector, key="Enter", *, backwards=False):
        for _ in range(150):
            if page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
                assert (
                    page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
                )
                page.keyboard.press(key)
                return state_of(drawn(page))
            page.keyboard.press("Shift+Tab" if backwards else "Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    assert use("[name=risk_class][value=high]", "Space")["risk_class"] == "high"
    use("#ranking-tab", backwards=True)
    first = buildings[buildings.risk_class == "high"].sort_values("rank").id.iloc[0]
    assert use("#ranking .building")["id"] == first
    assert "id" not in use("#close")
    use("#places-tab", backwards=True)
    assert use("#places .link")["place"] == "67000180"
    assert use("#card .buttons button + button")["area"] == "67000180"
    assert page.evaluate("document.activeElement.closest('#drawer') !== null")
    assert use("#colour", "ArrowDown", backwards=True)["colour"] == "top_percent"
    zoom = int(state_of(page)["at"].split("/")[0])
    use(".folium-map", "-", backwards=True)
    page.wait_for_function(f"location.hash.includes('at={zoom - 1}/')")
    with page.expect_download():
        use("#export", backwards=True)


def test_a_small_phone_has_room_for_the_filters_and_the_legend(visit, small_town):
    small = PHONE | {"viewport": {"width": 390, "height": 664}}
    page = drawn(visit(small_town / "map.html", fragment="#base=none", **small).page)
    page.fill("#query", "H0")
    drawn(page).tap("#filters-tab")
    assert page.locator("#filters").bounding_box()["height"] > 150
    page.tap("#legend summary")
    page.wait_for_function("document.getElementById('legend').offsetHeight > 200")
    legend, whole = (page.locator(part).bounding_box() for part in ("#legend", ".folium-map"))
    assert legend["y"] >= whole["y"]


def test_a_workbooks_link_opens_its_building_without_the_fragment(visit, small_town):
    """Windows hands the browser only the path of a local file."""
    sheet = openpyxl.load_workbook(small_town / "priorities.xlsx").worksheets[0]
    links = {c.value: c.hyperlink.target for row in sheet.iter_rows() for c in row if c.hyperlink}
    page = visit(small_town / unquote(links[ODD_ID])).page
    page.wait_for_selector("#card .verdict")
    assert state_of(page)["id"] == ODD_ID


def test_later_rows_share_a_page_that_asks_which_was_meant(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(link_pages, "WITH_OWN_PAGE", 1)
    (tmp_path / "map.html").write_text("", encoding="utf-8")
    links = link_pages.write_link_pages(tmp_path, ["a", "<b>", "c"], "en")
    assert len(list(tmp_path.glob("*/*.html"))) == 2
    path, fragment = links["<b>"].split("#")
    page = visit(tmp_path / path).page
    assert axe_violations(page) == []
    page.click("text=<b>")
    page.wait_for_url("**/map.html#id=%3Cb%3E")
    visit(tmp_path / path, fragment=f"#{fragment}").page.wait_for_url("**/map.html#id=%3Cb%3E")
