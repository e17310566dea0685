# ruff: noqa: F401, F811
import shutil
from types import SimpleNamespace

import pytest
from pyproj import Transformer

from seisgis.publish import palette, search
from tests.browser import chromium, open_page, serving, visit
from tests.publish.map.pages import (
    SOUTH_M,
    WEST_M,
    centre_of,
    colours_at_centre,
    drawn,
    exported,
    go,
    key_counts,
    large_map,
    state_of,
    view,
)
from tests.publish.small_town import buildings_of


def spot(east_m, north_m):
    to_degrees = Transformer.from_crs(3826, 4326, always_xy=True)
    lon, lat = to_degrees.transform(WEST_M + east_m, SOUTH_M + north_m)
    return SimpleNamespace(lon=lon, lat=lat)


@pytest.fixture(scope="module")
def buildings(large_map):
    return buildings_of(large_map)


@pytest.fixture(scope="module")
def opened(chromium, large_map):
    return open_page(chromium, large_map / "map.html", fragment="#base=none")


@pytest.fixture
def tab(opened):
    yield go(drawn(opened.page), base="none")
    assert (opened.errors, opened.aborted) == ([], [])


def test_the_buildings_are_in_a_folder_beside_the_page(tab, large_map, buildings):
    assert len(list((large_map / "map_data").glob("shapes-*.js"))) == 4 + 4 + 2
    assert 'id="pack-cards' not in (large_map / "map.html").read_text(encoding="utf-8")
    assert tab.get_attribute("html", "lang") == "en"
    assert tab.inner_text("#count") == f"Buildings: {len(buildings)}"


def test_only_what_was_asked_for_is_offered(tab):
    names = tab.locator("#colour option").evaluate_all("(all) => all.map((one) => one.value)")
    always = ["risk_class", "top_percent", "era", "structure", "shaking", "level_475"]
    assert names == [*always, "liquefaction", "pounding"]
    assert "Scenario" not in go(tab, base="none", id="S5").inner_text("#card")


@pytest.mark.parametrize("zoom", [15, 16, 19])
def test_each_building_is_drawn_where_it_stands_in_its_class(tab, buildings, zoom):
    estimates = buildings.drop(["S0", "S1", "COURT", "PARTS"])
    for _, house in estimates.groupby("risk_class").tail(1).iterrows():
        go(tab, base="none", at=view(house, zoom))
        assert palette.RISK_CLASS[house.risk_class] in colours_at_centre(tab, reach=1)


def test_in_a_shared_pixel_the_worst_class_wins(tab, buildings):
    high = buildings[(buildings.risk_class == "high") & (buildings.basis == "estimate")]
    for _, house in high.tail(4).iterrows():  # 20 m apart, which is one pixel
        go(tab, base="none", at=view(house, 13))
        assert palette.RISK_CLASS["high"] in colours_at_centre(tab)


def test_a_filtered_building_is_not_drawn(tab, buildings):
    house = buildings[buildings.structure == "rc"].iloc[-1]
    go(tab, base="none", at=view(house, 19), structure="confined_brick")
    assert colours_at_centre(tab, reach=2) == set()


def test_too_little_known_is_hatched_also_in_its_provisional_class(tab, buildings):
    house = buildings.loc["S0"]
    plain = colours_at_centre(go(tab, base="none", at=view(house, 19)), reach=6)
    assert palette.UNKNOWN in plain
    assert len(plain) > 1
    tab.check("#provisional")
    provisional = colours_at_centre(drawn(tab), reach=6)
    assert palette.RISK_CLASS[house.provisional_class] in provisional
    assert len(provisional) > 1
    assert [label for label in key_counts(tab) if "provisional" in label] != []


def test_an_engineers_result_looks_different_from_an_estimate(tab, buildings):
    def middle(name):
        return colours_at_centre(go(tab, base="none", at=view(buildings.loc[name], 20)), reach=12)

    assert max(middle("S1")) > "#f0" > "#30" > min(middle("S1"))  # a diamond's light and dark edge
    assert middle("S2") == {palette.RISK_CLASS[buildings.risk_class["S2"]]}


@pytest.mark.parametrize(
    ("east_m", "north_m", "expected"),
    [
        (405, 30, "COURT"),
        (420, 20, None),  # its courtyard
        (407, 107, "PARTS"),
        (457, 107, "PARTS"),
        (20 * 14 + 1, 20 * 9 + 1, "S149"),  # a metre inside its corner
        (20 * 14 - 1, 20 * 9 - 1, None),
    ],
)
def test_a_click_finds_the_footprint_under_it(tab, east_m, north_m, expected):
    go(tab, base="none", at=view(spot(east_m, north_m), 20))
    assert bool(colours_at_centre(tab)) == bool(expected)
    tab.mouse.click(*centre_of(tab))
    assert state_of(drawn(tab)).get("id") == expected


def test_a_search_runs_through_every_block_and_lists_the_first_thirty(tab):
    tab.fill("#query", "虛構路 150號")
    assert drawn(tab).locator("#matches .title").all_inner_texts() == [
        "臺北市大安區虛構路二段150號"
    ]
    tab.fill("#query", "s1")
    found = drawn(tab).locator("#matches .title").all_inner_texts()
    assert (found[0], len(found)) == ("臺北市大安區虛構路二段2號", 30)
    assert "type more" in tab.inner_text("#found-note")
    tab.fill("#query", "")


def test_python_searches_the_maps_own_lines_or_else_makes_them(large_map, tmp_path, monkeypatch):
    def found(folder):
        return [match.id for match in search.find_buildings(folder, "虛構路2段150號")]

    damaged = shutil.copytree(large_map, tmp_path / "damaged")
    for script in damaged.glob("map_data/search-*.js"):
        script.write_bytes(script.read_bytes()[:90])
    assert found(damaged) == ["S149"]
    monkeypatch.delattr(search, "lines_of")
    assert found(large_map) == ["S149"]


def test_the_export_runs_through_every_block(tab, buildings):
    assert [row["ID"] for row in exported(tab)] == list(buildings.sort_values("rank").id)


def test_outside_the_liquefaction_layer_is_unknown(tab, buildings):
    go(tab, base="none", colour="liquefaction", layer="liquefaction")
    inside = (buildings.liquefaction == "high").sum()
    assert key_counts(tab) == {
        "High potential": str(inside),
        "Unknown": str(len(buildings) - inside),
    }
    assert tab.locator(".leaflet-fills-pane path").count() == 1
    assert "the layer does not cover it" in go(tab, base="none", id="COURT").inner_text("#card")


def test_it_works_from_a_static_host(visit, large_map):
    with serving(large_map) as (server, _):
        page = visit(f"{server}/map.html", fragment="#base=none&id=S77", server=server).page
        assert drawn(page).inner_text("#card h2") == "臺北市大安區虛構路二段78號"


def test_without_its_folder_the_page_says_what_is_missing(visit, large_map, tmp_path):
    shutil.copy(large_map / "map.html", tmp_path)
    page = drawn(visit(tmp_path / "map.html").page)
    assert "Keep the folder map_data beside map.html" in page.inner_text("#failure")
