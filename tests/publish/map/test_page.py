# ruff: noqa: F401, F811
import json
import re
import shutil

import pytest

from seisgis.publish import palette
from seisgis.publish.card.explain import card_of
from seisgis.publish.map.document import ASSETS
from seisgis.publish.totals import area_totals
from seisgis.publish.withholding import GROUPS, public_totals
from seisgis.settings import Tiles
from seisgis.wording import say
from tests.browser import PHONE, chromium, open_page, serving, visit
from tests.publish.map.pages import (
    centre_of,
    colours_at_centre,
    drawn,
    exported,
    go,
    key_counts,
    state_of,
    view,
)
from tests.publish.publishing import computed, write
from tests.publish.small_town import HOSTILE, ODD_ID, buildings_of, manifest_of, small_town

CLASSES = {name: say(f"terms.risk_class.{name}", "zh-TW") for name in palette.RISK_CLASS}
# The smallest GIF: one pixel.
TILE = bytes.fromhex("47494638396101000100800000000000ffffff2c00000000010001000002024401003b")


def class_counts(buildings):
    gone = buildings.status == "demolished"
    counts = buildings.risk_class[~gone].value_counts()
    standing = {label: str(counts.get(name, 0)) for name, label in CLASSES.items()}
    return standing | {"已拆除": str(gone.sum())}


@pytest.fixture(scope="module")
def buildings(small_town):
    return buildings_of(small_town)


@pytest.fixture(scope="module")
def opened(chromium, small_town):
    return open_page(chromium, small_town / "map.html", fragment="#base=none")


@pytest.fixture
def tab(opened):
    """One page for most tests, since opening it takes longer than they do."""
    drawn(opened.page).keyboard.press("Escape")
    opened.page.click("#filters-tab")
    yield go(opened.page, base="none", at="14/23.035/120.305")
    errors, opened.errors[:] = list(opened.errors), []
    assert errors == []


def test_it_is_one_file_that_asks_only_for_base_tiles(visit, small_town):
    first = visit(small_town / "map.html")
    page = drawn(first.page)
    assert not (small_town / "map_data").exists()
    assert {url.split("/default/")[0] for url in first.aborted} == {
        "https://wmts.nlsc.gov.tw/wmts/EMAP"
    }
    assert page.get_attribute("html", "lang") == "zh-TW"
    assert "虛構" in page.inner_text(".notices")
    assert "內部" in page.inner_text(".notices")
    assert "政府資料開放授權條款" in page.text_content("#credits")
    assert "built-in method" not in page.text_content("#panel")
    page.click("#layers summary")
    page.wait_for_selector("#no-tiles")


def test_the_legend_counts_every_building(tab, buildings):
    assert key_counts(tab) == class_counts(buildings)
    assert tab.inner_text("#count") == f"共 {len(buildings)} 棟"
    assert "1 棟僅知行政區" in tab.inner_text("#count-note")


def test_zoomed_out_it_shows_totals_and_no_buildings(tab, buildings):
    go(tab, base="none", at="11/23.07/120.38")
    rings = set(tab.locator(".ringed").all_inner_texts())
    assert rings >= {f"{(buildings.town == town).sum()}\n{town}" for town in ("新化區", "玉井區")}
    go(tab, base="none", at=view(buildings.loc["H001"], 12))
    assert colours_at_centre(tab, reach=3) == set()
    assert colours_at_centre(tab, "areas")


def test_a_village_card_has_the_totals_of_its_buildings(tab, buildings):
    house = buildings.loc["H001"]
    go(tab, base="none", at=view(house, 12)).focus(".folium-map")
    tab.keyboard.press("Enter")
    assert drawn(tab).inner_text("#card h2") == f"臺南市{house.town}{house.village}"
    neighbours = buildings[buildings.villcode == house.villcode]
    assert key_counts(tab, "#card .key") == class_counts(neighbours)
    assert state_of(tab)["place"] == house.villcode
    assert "死亡人數" in tab.inner_text("#card .scenario")


def test_filters_count_live_and_go_in_the_address(tab, buildings):
    tab.check("[name=risk_class][value=high]")
    tab.check("[name=risk_class][value=low]")
    tab.check("[name=action][value=preliminary_evaluation]")
    by_class = buildings.risk_class.isin(["high", "low"]) & (buildings.status != "demolished")
    by_action = buildings.action == "preliminary_evaluation"
    assert f"符合 {(by_class & by_action).sum()} 棟" in drawn(tab).inner_text("#count")
    assert state_of(tab)["risk_class"] == "high,low"

    def beside(name, value):
        return int(tab.inner_text(f"label:has([name={name}][value={value}]) .figure"))

    very_high = buildings.risk_class == "very_high"
    assert beside("risk_class", "very_high") == (very_high & by_action).sum() > 0
    assert beside("action", "none") == ((buildings.action == "none") & by_class).sum() > 0
    tab.click("#clear")
    assert tab.inner_text("#count") == f"共 {len(buildings)} 棟"


def test_the_table_is_in_rank_order_and_opens_cards(tab, buildings):
    go(tab, base="none", structure="confined_brick").click("#ranking-tab")
    expected = buildings[buildings.structure == "confined_brick"].sort_values("rank")
    ranks = tab.locator("#ranking tbody th")
    drawn(tab)
    shown = [text.split("\n")[0] for text in ranks.all_inner_texts()]
    assert shown == [f"{rank:.0f}" for rank in expected["rank"][:50]]
    tab.click("#ranking .more")
    drawn(tab)
    assert ranks.count() == len(expected) > 50
    tab.locator("#ranking .building").nth(3).click()
    assert state_of(drawn(tab))["id"] == expected.id.iloc[3]
    assert state_of(tab)["at"].startswith(f"18/{expected.lat.iloc[3]:.6f}"[:9])


def test_the_export_has_the_filtered_rows_in_rank_order(tab, buildings):
    rows = exported(go(tab, base="none", structure="rc"))
    expected = buildings[buildings.structure == "rc"].sort_values("rank")
    assert [row["建物編號"] for row in rows] == list(expected.id)
    by_id = {row["建物編號"]: row for row in rows}
    assert [by_id[f"X{n}"]["建物名稱"] for n in range(len(HOSTILE))] == [
        f"'{name}" if name.startswith("=") else name for name in HOSTILE
    ]
    assert by_id["SOFT"][buildings.columns[-1]] == "'-2+3"
    assert by_id["SOFT"]["技師評分 R"] == ""
    assert by_id["SOFT"]["推估範圍上限"] == f"{buildings.score_high['SOFT']:.0f}"
    assert (by_id["X0"]["技師評分 R"], by_id["X0"]["推估範圍上限"]) == ("70", "")


def test_hostile_text_shows_as_typed(tab):
    for number, name in enumerate(HOSTILE):
        assert go(tab, base="none", id=f"X{number}").inner_text("#card h2") == name
        tab.fill("#query", name)
        assert drawn(tab).locator("#matches .title").all_inner_texts() == [name]
    tab.fill("#query", "")
    assert HOSTILE[5] in go(tab, base="none", id=HOSTILE[5]).inner_text("#card")


def test_the_card_says_what_explain_says(tab, small_town, buildings):
    manifest = manifest_of(small_town)
    special = [name for name in buildings.id if not re.fullmatch(r"[HXE]\d+|TWIN[12]", name)]
    for name in [*special, "X2", "E0", "E5", "H000", "H001"]:
        sections = card_of(small_town, manifest, name, "zh-TW")
        printed = [
            text
            for section in sections
            for text in [section.heading, *(part for line in section.lines for part in line)]
            if text
        ]
        shown = go(tab, base="none", id=name).locator("#card :is(h3, .term, .line)")
        assert shown.all_text_contents() == printed


def test_a_link_opens_at_the_card_and_the_address_brings_the_view_back(
    visit, small_town, buildings
):
    link = "#id=%E7%94%B2%20%231%26b%2F%3F%2520"
    page = drawn(visit(small_town / "map.html", fragment=link).page)
    assert page.inner_text("#card h2") == "臺南市新化區虛構路1號"
    assert state_of(page)["id"] == ODD_ID
    page.select_option("#colour", "era")
    page.check("[name=risk_class][value=very_high]")
    page.click(".leaflet-control-zoom-out")
    page.wait_for_function("location.hash.includes('at=17')")
    before = state_of(drawn(page)), page.inner_text("#count"), page.inner_text("#card")
    page.reload()
    assert (state_of(drawn(page)), page.inner_text("#count"), page.inner_text("#card")) == before
    assert page.input_value("#colour") == "era"


def test_every_building_at_one_point_can_be_reached(tab, buildings):
    flats = buildings.loc["TWIN0"]
    together = buildings[(buildings.lon == flats.lon) & (buildings.lat == flats.lat)]
    go(tab, base="none", at=view(flats, 17)).mouse.click(*centre_of(tab))
    reached = []
    for _ in together.id:
        reached.append(state_of(drawn(tab))["id"])
        tab.evaluate("document.querySelector('#stack button:last-child').click()")
    assert reached == list(together.sort_values("rank").id)


def test_a_building_placed_by_area_has_a_card_and_no_pin(tab):
    assert "不標示位置" in go(tab, base="none", id="NO-POINT").inner_text("#card")
    assert colours_at_centre(tab, reach=20) == set()


def test_the_changes_layer_shows_what_has_gone(tab, small_town):
    changes = manifest_of(small_town)["changes"]
    go(tab, base="none", colour="change", at="14/23.035/120.305")
    assert key_counts(tab)[say("changes.change.changed", "zh-TW")] == str(changes["changed"])
    assert tab.inner_text("#legend li:has(.cross) .figure") == str(changes["removed"]) == "120"
    assert palette.CHANGE["removed"] in colours_at_centre(tab, reach=100)
    assert say("changes.shrink", "zh-TW", **changes["shrink"]) in tab.inner_text(".notices")


def test_every_colouring_accounts_for_every_building(tab, buildings):
    names = tab.locator("#colour option").evaluate_all("(all) => all.map((one) => one.value)")
    assert set(names) == {
        *("risk_class", "top_percent", "era", "structure", "shaking", "level_475"),
        *("intensity", "damage", "pounding", "strength", "funded", "change"),
    }
    for name in names:
        tab.select_option("#colour", name)
        assert sum(map(int, key_counts(tab).values())) == len(buildings)


def test_site_layers_are_switched_and_explained(tab, buildings):
    assert "新化斷層" in tab.inner_text(".leaflet-marker-pane")
    go(tab, base="none", layer="townships", faults="off", at="13/23.035/120.33")
    assert "SsD 0.70 g" in tab.inner_text("#legend")
    assert tab.locator(".leaflet-fills-pane path").count() == buildings.towncode.nunique()
    assert tab.locator(".leaflet-lines-pane path").count() == 0


def test_it_works_by_keyboard_alone(tab):
    tab.focus("#query")
    tab.keyboard.type("school")
    tab.keyboard.press("Enter")
    assert drawn(tab).inner_text("#card h2") == "虛構國小"
    assert tab.evaluate("document.activeElement.id") == "drawer"
    tab.keyboard.press("Escape")
    assert tab.is_hidden("#drawer")
    assert tab.evaluate("document.activeElement.id") == "query"
    assert "id" not in state_of(tab)
    tab.fill("#query", "")


def test_a_phone_has_room_for_the_map_and_the_card(visit, small_town, buildings):
    fragment = f"#base=none&at={view(buildings.loc['H001'], 19)}"
    page = drawn(visit(small_town / "map.html", fragment=fragment, **PHONE).page)
    assert page.locator(".folium-map").bounding_box()["height"] > 400
    page.touchscreen.tap(*centre_of(page))
    page.wait_for_selector("#card .verdict")
    assert state_of(drawn(page))["id"] == "H001"
    assert page.locator("#drawer").bounding_box()["width"] == PHONE["viewport"]["width"]
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


def test_base_tiles_come_from_the_settings(visit, small_town, tmp_path):
    folder = shutil.copytree(small_town, tmp_path / "run")
    for name in ("street", "aerial"):
        (folder / f"{name}.gif").write_bytes(TILE)
    with serving(folder) as (server, asked):
        tiles = Tiles(
            street=f"{server}/street.gif?{{z}}/{{y}}/{{x}}",
            aerial=f"{server}/aerial.gif?{{z}}/{{y}}/{{x}}",
            attribution=HOSTILE[5] + HOSTILE[2],
        )
        write("write_map", folder, manifest_of(folder), tiles=tiles)
        served = visit(f"{server}/map.html", fragment="#at=10/23.04/120.31", server=server)
        page = served.page
        page.wait_for_selector(".tiled")
        page.click("#layers summary")
        page.check("[name=base][value=aerial]")
        page.wait_for_load_state("networkidle")
        page.wait_for_selector(".aerial .leaflet-tile-loaded")
    # At zoom 10 that place lies in column 854 and row 444.
    assert "/street.gif?10/444/854" in asked
    assert any(path.startswith("/aerial.gif?10/") for path in asked)
    assert tiles.attribution in page.inner_text(".leaflet-control-attribution")
    assert served.aborted == []


def test_the_public_map_holds_only_published_totals(visit, small_town, buildings):
    path = small_town / "public" / "map.html"
    page = drawn(visit(path, fragment="#base=none").page)
    config = json.loads(page.text_content("#config"))
    totals = public_totals(computed(area_totals, small_town))
    assert {area["code"]: (area["total"], area["counts"]) for area in config["areas"]} == {
        area.code: (area.buildings, [area.groups[group] for group in GROUPS])
        for area in totals.townships + totals.villages
        if area.code
    }
    assert {key for area in config["areas"] for key in area} == {
        *("code", "towncode", "county", "name", "at", "total", "counts", "villageless")
    }
    unplaced = {a["code"]: a["villageless"] for a in config["areas"] if a.get("villageless")}
    assert unplaced == {
        area.towncode: {"total": area.buildings, "counts": [*area.groups.values()]}
        for area in totals.villages
        if not area.code
    }
    packs = page.locator("script[type='text/plain']").evaluate_all("(all) => all.map((s) => s.id)")
    assert set(packs) == {"pack-areas", "pack-land", "pack-layer-townships", "pack-layer-faults"}
    text = path.read_text(encoding="utf-8")
    assert not any(word in text for word in ("虛構國小", "虛構路", "SURVEYED", "H001"))

    page.click("#ranking >> text=玉井區")  # which has a single building
    assert set(key_counts(page, "#card .key").values()) == {"不公開"}
    assert "不代表任何個別建物" in page.inner_text(".notices")


def test_the_public_map_gets_no_module_that_reads_buildings(visit, small_town):
    def modules(path):
        page = visit(path, fragment="#base=none").page
        return set(json.loads(page.text_content("[type=importmap]"))["imports"])

    public, internal = modules(small_town / "public" / "map.html"), modules(small_town / "map.html")
    assert public | internal == {path.name for path in ASSETS.glob("*.js")}
    assert not public & {"inventory.js", "card.js", "finding.js", "export.js"}


def test_an_old_browser_is_told_so(visit, small_town):
    page = drawn(visit(small_town / "public" / "map.html", fragment="#base=none").page)
    assert page.is_hidden("#old-browser")
    page.add_init_script("delete HTMLScriptElement.supports")
    page.reload()
    assert page.inner_text("#masthead [role=alert]:visible") == say("map.page.old_browser", "zh-TW")
