"""Every page of the report with every option on: on paper, by keyboard and under axe-core."""

import shutil

import pytest

from tests.browser import PHONE, axe_violations, chromium, open_page, printed_pages  # noqa: F401
from tests.publish.full_city import AGENCY, full_city  # noqa: F401
from tests.publish.publishing import write
from tests.publish.small_town import buildings_of, manifest_of

# ruff: noqa: F811 (the fixtures)

XINHUA, YUJING = "districts/67000180.html", "districts/67000230.html"
A4_TEXT_PX = {"width": round(182 / 25.4 * 96), "height": round(269 / 25.4 * 96)}


@pytest.fixture(scope="module")
def folders(full_city, tmp_path_factory):
    english = shutil.copytree(full_city, tmp_path_factory.mktemp("en") / "run")
    write("write_.*report", english, manifest_of(full_city), lang="en")
    return {"zh-TW": full_city, "en": english}


@pytest.fixture(scope="module")
def show(folders, chromium):
    opened = open_page(chromium, folders["zh-TW"] / "brief.html")

    def page(name, lang="zh-TW", media="screen", viewport=None):
        opened.page.set_viewport_size(viewport or {"width": 1280, "height": 800})
        opened.page.emulate_media(media=media)
        opened.page.goto((folders[lang] / name).as_uri())
        return opened.page

    yield page
    assert (opened.errors, opened.aborted) == ([], [])


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
@pytest.mark.parametrize(
    ("name", "fewest", "most"),
    [("brief.html", 1, 1), (XINHUA, 1, 1), ("public/index.html", 2, 3), ("index.html", 9, 15)],
)
def test_the_number_of_printed_pages(show, lang, name, fewest, most):
    assert fewest <= printed_pages(show(name, lang, "print")) <= most


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_the_brief_is_the_reports_first_page_and_says_so(show, lang):
    page = show("index.html", lang, "print", A4_TEXT_PX)
    brief = page.locator("#brief").bounding_box()
    assert brief["y"] + brief["height"] < A4_TEXT_PX["height"]
    assert ("本頁為摘要" if lang == "zh-TW" else "This page is the brief") in page.inner_text(
        "#brief"
    )


@pytest.mark.parametrize(("lang", "said"), [("zh-TW", "若新化斷層"), ("en", "on Hsinhua")])
def test_the_brief_names_the_fault_in_its_own_language(show, lang, said):
    assert said in show("brief.html", lang).inner_text("#brief")


@pytest.mark.parametrize("name", ["brief.html", XINHUA])
def test_paper_keeps_each_buildings_id_and_door_number(show, name):
    page = show(name, media="print", viewport=A4_TEXT_PX)
    is_seen = """(whole, text) => {
      const node = (whole.querySelector("bdi") ?? whole.firstChild).firstChild;
      const range = new Range(), start = node.data.lastIndexOf(text);
      range.setStart(node, start);
      range.setEnd(node, start + text.length);
      const boxes = [range, whole.closest("td"), whole].map((one) => one.getBoundingClientRect());
      const [part, cell, own] = boxes;
      return part.left >= own.left && part.right <= Math.min(own.right, cell.right) + 1;
    }"""
    for building in ("RED", "HOUSE"):
        cell = page.locator(".who", has=page.locator(f".id:text-is('{building}')"))
        assert cell.locator(".door").evaluate(is_seen, "567弄89之10號")
        assert cell.locator("small").evaluate(is_seen, building)


def test_the_public_report_prints_every_village_and_says_whom_to_ask(show, full_city):
    text = show("public/index.html", media="print").inner_text("main")
    assert all(village in text for village in buildings_of(full_city).village.dropna())
    assert all(detail in text for detail in AGENCY.values())
    assert "初步評估" in text


@pytest.mark.parametrize("name", ["index.html", XINHUA, "public/index.html"])
def test_axe_finds_nothing_and_a_phone_need_not_scroll_sideways(show, name):
    page = show(name, viewport=PHONE["viewport"])
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    assert axe_violations(page) == []


def test_a_districts_page_is_reached_and_left_by_keyboard(show):
    page = show("index.html")

    def follow(text):
        for _ in range(15):
            page.keyboard.press("Tab")
            if (
                page.evaluate("document.activeElement.matches('a') && document.activeElement.text")
                == text
            ):
                assert (
                    page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
                )
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {text}")

    follow("各區預算")
    follow("臺南市新化區")
    page.wait_for_url(f"**/{XINHUA}")
    follow("完整報告")
    page.wait_for_url("**/index.html#budget")


def test_a_districts_page_says_why_and_whom_it_leaves_out(show, full_city):
    own = buildings_of(full_city).query("town == '新化區' and funded").sort_values("rank")
    page = show(XINHUA)
    listed = page.locator(".who .id").all_inner_texts()
    assert listed == own.id.tolist()[: max(len(listed), 3)]
    assert f"鄰近活動斷層 {own.near_fault.sum()} 棟" in page.inner_text("main")
    assert "1 棟" in page.inner_text("#unfunded")
    assert "1 棟因屋主拒絕而未納入" in page.inner_text(".advice")
    assert page.locator(".who a").first.get_attribute("href") == "../map.html#id=RED"

    unknown = show(YUJING).inner_text("main")
    assert "資料不足，尚無法編列" in unknown
    assert "可降低風險" not in unknown


def test_the_brief_warns_of_what_is_missing_and_the_report_names_it(show):
    page = show("index.html")
    alarm = page.inner_text("#brief .alarm")
    assert "有 1 棟上次套用的案件紀錄" in alarm
    assert "有 1 筆列管資料對不到建物" in alarm
    assert all(text in page.inner_text("#unmatched") for text in ("LEFT", "71.5", "已通知管委會"))
    assert "永康-001" in page.inner_text("#changed")
    assert page.inner_text("#dropped").split()[1].startswith("RED-DEAR、")
    assert "重複計算" in page.inner_text("#changes")
    assert "R 30.004" in page.inner_text("#brief").replace("技師", "R")
    assert "排序與技師評分不太一致" in page.inner_text("#brief")
    assert page.inner_text("#brief").count("紅單建物") == 1
    assert "1 棟紅單建物因預算不足" in "".join(page.locator("#brief strong").all_inner_texts())


def test_each_rule_is_shown_with_its_source(show):
    rules = show("index.html", "en").inner_text("#rules")
    assert "Share of a private retrofit\t45%\tLiberty Times, 2026-02-05" in rules
    assert "Central government's share\t70%\tSet by the agency" in rules
