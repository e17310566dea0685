# ruff: noqa: F401, F811
"""The owner's sheet and the district's card, on screen and on paper, with every option on."""

import re

import pandas as pd
import pytest

import seisgis
from seisgis.publish.card.explain import explain
from tests.browser import axe_violations, chromium, open_page, printed_pages
from tests.publish.map.every_option import AGENCY, BANQIAO, XINHUA, every_option
from tests.publish.map.pages import drawn, exported, go, key_counts, state_of
from tests.publish.publishing import write
from tests.publish.small_town import FLATS, ODD_ID, buildings_of, manifest_of

NO_FINDING = "no finding that the building is dangerous"
NOT_FOR_OWNERS = (
    r"Rank|[Bb]udget|NT\$|[Ss]cenario|[Dd]eaths|collapse|%|[Ee]stimate|Very high|records\.xlsx"
    r"|Source row|Internal|for staff only|Overdue"
)


@pytest.fixture(scope="module")
def pages(chromium, every_option):
    opened = {
        (lang, name): open_page(chromium, folder / name, fragment="#base=none")
        for lang, folder in every_option.items()
        for name in ("map.html", "public/map.html")
    }
    yield {key: drawn(each.page) for key, each in opened.items()}
    assert [error for each in opened.values() for error in each.errors] == []


@pytest.fixture
def tab(pages):
    return go(pages["en", "map.html"], base="none")


@pytest.fixture(scope="module")
def buildings(every_option):
    return buildings_of(every_option["en"])


def on_paper(tab, **state):
    go(tab, base="none", **state).emulate_media(media="print")
    text = tab.inner_text("body")
    tab.emulate_media(media="null")
    return text


def rows_of(tab, table):
    cells = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    rows = tab.locator(f"{table} :is(tbody, tfoot) tr").evaluate_all(cells)
    return [(name, *(text.replace(",", "") for text in rest if text)) for name, *rest in rows]


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("SOFT", [NO_FINDING, "preliminary evaluation", "1980", "1,500"], ["score", "-2+3"]),
        ("UNDATED", [NO_FINDING, "record is incomplete", "Unknown"], []),
        ("NO-YEAR", ["found it dangerous", "Do not use the building"], [NO_FINDING]),
        (ODD_ID, ["yellow tag", "detailed evaluation"], [NO_FINDING, "Do not use"]),
        ("LONGEST", ["high-chloride", "It failed", "R of 75.00", "a retrofit"], [NO_FINDING]),
        ("FAILED", ["It failed", "Nothing on this sheet lessens it"], [NO_FINDING, "score"]),
        ("STILL-TAGGED", ["found it dangerous"], [NO_FINDING, "No step is", "recorded as retro"]),
        ("BARELY", ["R of 30.004 "], [NO_FINDING]),
        ("PASSED", ["having passed", "no guarantee"], ["lessens", "No engineer's result"]),
        ("MENDED", ["recorded as retrofitted"], ["lessens"]),
        ("GONE", ["recorded as demolished"], [NO_FINDING, "What to do"]),
        ("H001", [NO_FINDING], ["Notified"]),
    ],
)
def test_an_owner_is_told_the_record_and_nothing_is_softened(tab, name, said, unsaid):
    text = on_paper(tab, id=name).replace(name, "")
    assert [part for part in said if part not in text] == []
    assert [part for part in unsaid if part in text] == []
    assert re.findall(NOT_FOR_OWNERS, text) == []
    assert "these buildings are invented" in text


def test_the_sheet_and_the_public_map_say_whom_to_ask(pages, tab):
    assert on_paper(tab, id="SOFT").count("(for the office to fill in)") == 2
    assert "the building authority of your" in pages["en", "public/map.html"].inner_text("#panel")
    sheet = on_paper(pages["zh-TW", "map.html"], id="SOFT")
    assert "不是危險建築物的認定" in sheet
    assert "填寫" not in sheet
    public = pages["zh-TW", "public/map.html"]
    for text in (sheet, public.inner_text("#panel"), on_paper(public, place=XINHUA)):
        assert [value for value in AGENCY.values() if value not in text] == []


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("map.html", {"id": "LONGEST"}),
        ("map.html", {"place": XINHUA, "era": "1982-1997,unknown", "colour": "structure"}),
        ("map.html", {"place": BANQIAO}),
        ("map.html", {"colour": "damage", "risk_class": "high,low", "at": "12/23.03/120.31"}),
        ("public/map.html", {"place": BANQIAO}),
        ("public/map.html", {}),
    ],
)
def test_whatever_is_open_prints_on_one_sheet(pages, lang, name, state):
    assert printed_pages(go(pages[lang, name], base="none", **state)) == 1


def test_a_districts_card_says_what_the_budget_buys_and_who_pays(tab, buildings):
    own = buildings[buildings.towncode == XINHUA]
    steps = [own[own.action == step] for step in ("retrofit", "detailed_evaluation")]
    steps += [own[own.action == "preliminary_evaluation"]]
    steps += [own[own.id.isin([name for step in steps for name in step.id])]]
    counts, money = [], []
    for waiting in steps:
        funded = waiting[waiting.funded.eq(True)]
        cost, city = funded.cost_ntd.sum(), funded.city_cost_ntd.sum()
        counts.append([len(waiting), len(funded), len(waiting) - len(funded)])
        money.append([round(cost), round(city), round(cost - city)])
    assert min(*counts[-1], *money[-1]) > 0
    go(tab, base="none", place=XINHUA, risk_class="low")
    assert [[*map(int, row[1:])] for row in rows_of(tab, ".budget")] == counts + money
    assert tab.get_attribute(".budget a", "href") == f"districts/{XINHUA}.html"


def test_what_needs_no_money_is_not_called_unfunded(tab, buildings):
    counts = key_counts(go(tab, base="none", colour="funded"))
    unfunded = (buildings.cost_ntd > 0) & buildings.funded.eq(False)
    assert int(counts["Not funded"]) == unfunded.sum() > 0
    assert int(counts["Nothing to fund"]) > 0


def test_a_printed_district_names_its_filters_and_its_date(tab):
    text = on_paper(tab, place=XINHUA, risk_class="low")
    assert "Filters: Risk class (Low)" in text
    assert "Screened on" in text
    assert "Filters:" not in on_paper(tab, place=XINHUA)


def test_the_villages_of_a_district_add_up_to_it(tab, buildings):
    rows = rows_of(go(tab, base="none", place=XINHUA), "#card .villages")
    assert rows[-1][:2] == ("Village unknown", "1")
    assert sum(int(row[1]) for row in rows) == (buildings.towncode == XINHUA).sum()


def test_villages_are_ranked_across_districts(tab, buildings):
    tab.click("#places-tab")
    tab.click("#places .more")
    rows = rows_of(tab, "#places table + table")
    tab.click("#filters-tab")
    worst = buildings.risk_class.isin(["high", "very_high"]) & (buildings.status != "demolished")
    expected = worst.groupby(buildings.village + buildings.town).sum()
    counts = {row[0]: 0 if row[2] == "–" else int(row[2]) for row in rows}
    assert counts == expected.to_dict()
    assert [*counts.values()] == sorted(counts.values(), reverse=True)


def test_cases_are_counted_filtered_and_on_the_card(tab, every_option, buildings):
    go(tab, base="none", place=XINHUA)
    expected = [("Notified", "2", "1"), ("Applied", "1", "0"), ("Total", "3", "1")]
    assert rows_of(tab, ".cases") == expected
    assert tab.text_content("label:has([name=case_step][value=notified]) .figure") == "2"
    [row] = exported(go(tab, base="none", case_due="overdue"))
    assert (row["ID"], row["Case step"], row["Deadline"]) == ("H001", "Notified", "2026-05-31")
    assert "invented" in row["Notice"]
    assert "was due by 2026-05-31" in go(tab, base="none", id="H001").inner_text(".casework")
    assert "Due by 2026-06-01" in go(tab, base="none", id="H002").inner_text(".casework")


def test_a_stray_building_puts_no_second_city_in_the_title(tmp_path):
    places = [("臺北市", "大安區")] * 150 + [("新北市", "永和區")]
    rows = [FLATS | {"id": n, "county": c, "town": t} for n, (c, t) in enumerate(places)]
    seisgis.screen(pd.DataFrame(rows).drop(columns=["lon", "lat"]), out=tmp_path, no_publish=True)
    write("write_map", tmp_path / "latest", manifest_of(tmp_path / "latest"))
    page = (tmp_path / "latest" / "map.html").read_text(encoding="utf-8")
    assert "<title>臺北市大安區建物耐震篩選地圖</title>" in page


def test_explain_cannot_steer_the_terminal(every_option, buildings):
    assert not buildings.name["ESCAPED"].isprintable()
    lines = explain(every_option["en"], "ESCAPED").split("\n")
    assert lines[0].startswith("red")
    assert not re.search("[\x00-\x1f\u202e]", "".join(lines))


@pytest.mark.parametrize(
    ("lang", "name", "state", "opened"),
    [
        ("zh-TW", "map.html", {"id": "SURVEYED"}, ["#filters-tab", "#layers summary"]),
        ("en", "map.html", {"place": XINHUA, "risk_class": "high"}, ["#ranking-tab"]),
        ("en", "map.html", {"id": "H050", "colour": "change"}, ["#places-tab"]),
        ("zh-TW", "public/map.html", {"place": XINHUA}, ["#credits summary"]),
    ],
)
def test_axe_finds_nothing(pages, lang, name, state, opened):
    tab = go(pages[lang, name], base="none", **state)
    for control in opened:
        tab.click(control)
    if name == "map.html":
        tab.fill("#query", "E")
    assert axe_violations(drawn(tab)) == []
