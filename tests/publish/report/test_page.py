import re
import shutil
from urllib.parse import unquote

import pandas as pd
import pytest

import seisgis
from tests.browser import PHONE, chromium, open_page, visit  # noqa: F401
from tests.publish.publishing import write
from tests.publish.small_town import (  # noqa: F401
    FLATS,
    HOSTILE,
    ODD_ID,
    buildings_of,
    manifest_of,
    small_town,
    standing_of,
)

# ruff: noqa: F811 (the fixtures)

OPTIONAL = ("budget", "changes", "scenario", "ground", "retrofit_size")
A4_PRINTED_PX = {"width": round(182 / 25.4 * 96), "height": round(269 / 25.4 * 96)}


@pytest.fixture(scope="module")
def page(small_town, chromium):
    opened = open_page(chromium, small_town / "index.html")
    yield opened.page
    assert (opened.errors, opened.aborted) == ([], [])


def numbers(page, selector):
    found = page.locator(selector).all()
    return {each.get_attribute("value"): int(each.inner_text().replace(",", "")) for each in found}


def rewritten(source, target, lang="zh-TW", **findings):
    for name in ("buildings.parquet", "problems.csv", "changes.csv"):
        shutil.copy(source / name, target)
    write("write_.*report", target, manifest_of(source) | findings, lang=lang)
    return target / "index.html"


def screened(folder, rows, **settings):
    seisgis.screen(pd.DataFrame(rows), out=folder, no_publish=True, **settings)
    write("write_.*report", folder / "latest", manifest_of(folder / "latest"))
    return folder / "latest" / "index.html"


def test_the_report_and_the_map_count_what_the_table_holds(small_town, page, visit):
    buildings = standing_of(small_town)
    classes = numbers(page, "#classes data")

    assert classes == buildings.risk_class.value_counts().reindex(classes, fill_value=0).to_dict()
    assert sum(classes.values()) == len(buildings)
    actions = numbers(page, "#actions data")
    assert actions == buildings.action.value_counts().reindex(actions, fill_value=0).to_dict()
    high = classes["very_high"] + classes["high"]
    classed = len(buildings) - classes["too_little_known"]
    assert re.search(
        rf"{classed} 棟.* {high} 棟（{high / classed:.0%}）", page.inner_text(".headline")
    )
    assert "已拆除 1 棟另計" in page.inner_text("#brief")
    run = manifest_of(small_town)
    assert (run["classes"], run["actions"]) == (classes, actions)
    for chart in page.locator("#where .pair .chart").all():
        rows = chart.locator("tbody td:nth-child(3)").all_inner_texts()
        assert sum(map(int, rows)) == len(buildings)

    legend = visit(small_town / "map.html").page.locator("#legend-counts .figure")
    legend.first.wait_for()
    assert [int(text) for text in legend.all_inner_texts()][:5] == list(classes.values())


def test_the_brief_lists_the_top_of_the_rank_whatever_is_known(small_town, page):
    ranked = buildings_of(small_town).sort_values("rank").id.tolist()
    links = [link.get_attribute("href") for link in page.locator("#brief .who a").all()]

    assert ranked.index("NO-YEAR") < len(links)
    assert "順位前 1% 共 2 棟" in page.inner_text("#brief")  # of 143, rounded up
    assert [unquote(link) for link in links] == [f"map.html#id={id}" for id in ranked[: len(links)]]


def test_hostile_names_show_as_typed(page):
    assert set(HOSTILE) <= set(page.locator(".who a").all_text_contents())
    assert page.locator("script, img").count() == 0


def test_an_estimate_shows_its_range_and_no_grade(small_town, page):
    tagged = buildings_of(small_town).loc[ODD_ID]
    row = page.locator("tr", has_text="虛構路1號").inner_text()
    assert f"推估 {tagged.score_low:.0f}–{tagged.score_high:.0f}" in row
    assert "疑慮" not in row
    assert "建議詳細評估" in row


def test_every_finding_asked_for_is_there(small_town, page):
    run = manifest_of(small_town)
    left = len(buildings_of(small_town))
    expected = {
        "#brief .alarm": f"{left + 120} 棟減為 {left} 棟",
        ".notice": "虛構",
        "#budget": f"{run['budget']['risk_reached']:.0%}",
        "#changes": "移除 120 棟",
        "#scenario": "美國",
        "#scenario .figures": f"{run['scenario']['total']['severe']['expected']:.0f}",
        "#performance": "虛構國小",
        "#validation": f"{run['validation']['count']} 棟有技師評分",
        "#quality": "僅知鄉鎮市區",
        "#sources": "faults.geojson",
    }
    for selector, text in expected.items():
        assert text in page.inner_text(selector)
    assert all(page.locator(f"#{name}").count() for name in OPTIONAL)
    assert page.locator("#changes .chart tbody tr").count() == 2


@pytest.mark.parametrize("name", ["index.html", "public/index.html"])
def test_every_link_leads_somewhere(small_town, name):
    path = small_town / name
    html = path.read_text("utf-8")
    links = re.findall(r'<a href="([^"#]*)#?([^"]*)"', html)
    assert links
    for file, fragment in links:
        assert (path.parent / file).is_file() if file else f'id="{fragment}"' in html


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_the_fullest_brief_fits_one_page_and_a_phone(small_town, tmp_path, visit, lang):
    run = manifest_of(small_town)
    budget = run["budget"] | {"risk_reached": 0.01}
    validation = run["validation"] | {"warning": True, "doubts": ["range"]}
    path = rewritten(small_town, tmp_path, lang, budget=budget, validation=validation)

    page = visit(path, viewport=A4_PRINTED_PX).page
    page.emulate_media(media="print")
    brief = page.locator("#brief").bounding_box()
    assert brief["y"] + brief["height"] < A4_PRINTED_PX["height"]
    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE["viewport"])
    for each in (path, tmp_path / "public" / "index.html"):
        page.goto(each.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


def test_without_years_the_headline_says_what_to_add_and_nothing_unasked_shows(tmp_path, visit):
    rows = [FLATS | {"id": f"A{n}", "year_built": None if n else 1980} for n in range(8)]
    page = visit(screened(tmp_path, rows)).page
    assert page.inner_text(".headline") == "8 棟建物中，有 7 棟（88%）資料不足，尚無法分級。"
    assert page.inner_text(".advice").startswith("請先補上建築年份（缺 7 棟）")
    assert not any(page.locator(f"#{name}").count() for name in OPTIONAL)
    assert "虛構" not in page.inner_text(".notice")
    assert "尚未經過驗證" in page.inner_text("#validation")


@pytest.mark.parametrize(
    ("year", "budget", "said"), [(1970, 0, "不足以支應"), (2020, 1e6, "未動支")]
)
def test_a_budget_that_buys_nothing_says_why(tmp_path, year, budget, said):
    path = screened(
        tmp_path, [FLATS | {"year_built": year, "lon": 121.3, "lat": 25.0}], budget=budget
    )
    assert said in path.read_text("utf-8")


def test_where_nothing_could_be_classed_no_page_says_zero_or_none(tmp_path, visit):
    places = [(120.3101, 23.0381)] * 12 + [(120.295, 23.03)] * 9 + [(120.46, 23.125)] * 2
    rows = [
        FLATS | {"id": f"A{n}", "lon": lon, "lat": lat, "year_built": None, "use": None}
        for n, (lon, lat) in enumerate(places)
    ]
    page = visit(screened(tmp_path, rows, budget=1e6)).page
    assert numbers(page, "#classes data") == {"too_little_known": 23}
    assert numbers(page, "#actions data") == {"complete_record": 23}
    assert "0%" not in page.inner_text("#classes")
    assert "沒有待評估" not in page.inner_text("body")
    assert "23 棟待補齊資料，所需經費不詳" in page.inner_text("#budget")
    assert "23 棟用途不詳" in page.inner_text("#performance")

    page.goto((tmp_path / "latest" / "public" / "index.html").as_uri())
    assert page.inner_text(".headline") == "23 棟建物全部資料不足，尚無法分級。"
    cells = page.locator(".areas td.n, .figures dd").all_text_contents()
    assert "不公開" in cells
    assert "0" not in cells


def test_one_demolished_building_still_makes_a_report(tmp_path):
    path = screened(tmp_path, [FLATS | {"id": "A", "status": "demolished"}])
    assert "已拆除 1 棟" in path.read_text("utf-8")
    assert "建物太少" in (path.parent / "public" / "index.html").read_text("utf-8")


def test_the_public_folder_holds_no_building_and_no_small_count(small_town, visit):
    published = "".join(file.read_text("utf-8") for file in (small_town / "public").iterdir())
    for private in ("TWIN0", "SURVEYED", "虛構國小", "虛構路", "faults.geojson", "map.html#id"):
        assert private not in published

    page = visit(small_town / "public" / "index.html").page
    cells = page.locator(".areas td.n, .figures dd").all_text_contents()
    counts = {int(text) for text in cells if text != "不公開"}
    assert "不公開" in cells
    assert page.inner_text(".headline").startswith(f"{len(standing_of(small_town))} 棟")
    labels = page.eval_on_selector_all(".bar", "all => all.map(bar => bar.ariaLabel).join()")
    assert not {1, 2, 3, 4} & (counts | set(map(int, re.findall(r"\d+", labels))))


@pytest.mark.parametrize(("budget", "is_said"), [(1_000_000, True), (10**10, False)])
def test_the_brief_says_when_a_red_tag_does_not_fit_the_budget(tmp_path, budget, is_said):
    rows = [FLATS | {"id": "RED", "hazard_tag": "紅單"}, FLATS | {"id": "B"}]
    page = screened(tmp_path, rows, budget=budget).read_text("utf-8")
    assert ("<strong>有 1 棟紅單建物因預算不足" in page) == is_said


def test_the_chart_of_levels_excuses_no_building_that_failed(tmp_path):
    modern = FLATS | {"year_built": 2020}
    rows = [modern | {"id": "SOUND"}, modern | {"id": "FAILED", "detailed_result": "fail"}]
    page = screened(tmp_path, rows).read_text("utf-8")
    assert buildings_of(tmp_path / "latest").level_475.nunique() == 1
    bars = re.findall(r'aria-label="([^"]*)"', page.partition('id="performance"')[2])[:3]
    assert all(re.fullmatch(r"\D+ 1 不詳 1 ", bar) for bar in bars)
