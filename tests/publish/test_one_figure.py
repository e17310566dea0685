"""Every file gives each count and sum the value that the table of buildings gives it."""

import re

import pandas as pd
import pyogrio
import pytest

from seisgis.publish.export.formats import export
from seisgis.publish.phrasing import Words
from seisgis.schema.columns import ACTIONS, RISK_CLASSES
from tests.browser import chromium, open_page  # noqa: F401
from tests.publish.full_city import DISTRICTS, OPTIONS, full_city  # noqa: F401
from tests.publish.lists.test_workbooks import read, table
from tests.publish.map.pages import drawn, exported, go, key_counts
from tests.publish.small_town import buildings_of, manifest_of

# ruff: noqa: F811 (the fixtures)

WORDS, PAID = Words("zh-TW"), ACTIONS[:3]
CLASS_NAMES = {name: WORDS.term("risk_class", name) for name in RISK_CLASSES}
PLACES = [None, *DISTRICTS]  # None is the whole city


def figures(rows):
    """By pandas alone, from any table with the columns of the results."""
    standing = rows[rows.status != "demolished"]
    funded = standing[standing.funded.eq(True)]
    return {
        "buildings": len(standing),
        **{name: int((standing.risk_class == name).sum()) for name in RISK_CLASSES},
        **{name: int((standing.action == name).sum()) for name in ACTIONS},
        "waiting": int(standing.action.isin(PAID).sum()),
        "funded": len(funded),
        **{f"funded {name}": int((funded.action == name).sum()) for name in PAID},
        "cost_ntd": funded.cost_ntd.sum(),
        "city_ntd": funded.city_cost_ntd.sum(),
    }


def within(rows, town, column="town"):
    return rows if town is None else rows[rows[column] == town]


def number(text):
    return float(text.replace(",", ""))


@pytest.fixture(scope="module")
def buildings(full_city):
    return buildings_of(full_city)


@pytest.fixture(scope="module")
def true(buildings):
    return {town: figures(within(buildings, town)) for town in PLACES}


@pytest.fixture(scope="module")
def towncodes(buildings):
    return dict(zip(buildings.town, buildings.towncode, strict=True))


@pytest.fixture(scope="module")
def tab(full_city, chromium):
    return open_page(chromium, full_city / "index.html").page


def cells(tab, selector):
    script = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim()))"
    return tab.locator(selector).evaluate_all(script)


def assert_agree(found, true):
    assert found == {name: true[name] for name in found}


def test_the_city_holds_what_is_easily_miscounted(buildings, true):
    assert set(buildings.town) == set(DISTRICTS)
    assert buildings[buildings.status == "demolished"].town.nunique() > 1
    assert buildings.lon.isna().any()
    assert true["玉井區"]["too_little_known"] == true["玉井區"]["buildings"] > 0
    assert true["新市區"]["buildings"] < 5
    assert 0 < true[None]["funded"] < true[None]["waiting"]
    assert true[None]["city_ntd"] < true[None]["cost_ntd"]


def test_the_manifest(full_city, true):
    run = manifest_of(full_city)
    plan = run["budget"]
    found = run["classes"] | run["actions"] | {"funded": plan["funded"]}
    found |= {f"funded {name}": step["funded"] for name, step in plan["actions"].items()}
    assert_agree(found | {"city_ntd": plan["spent_ntd"]}, true[None])


@pytest.mark.parametrize("name", ["priorities.csv", "a.gpkg", "a.geojson"])
def test_the_csv_and_the_exports(full_city, tmp_path, true, name):
    if name.endswith(".csv"):
        rows = pd.read_csv(full_city / name)
    else:
        export(full_city, file := tmp_path / name)
        layers = [layer for layer, _ in pyogrio.list_layers(file) if layer != "layer_styles"]
        rows = pd.concat(pyogrio.read_dataframe(file, n, read_geometry=False) for n in layers)
    assert {town: figures(within(rows, town)) for town in PLACES} == true


@pytest.mark.parametrize("name", ["priorities.xlsx", "priorities.ods"])
def test_the_workbooks(full_city, buildings, true, name):
    sheets = {title: table(rows) for title, rows in read(full_city / name).items()}
    for town in PLACES:
        counts, plan, funded, lines, villages, listed = (
            within(sheets[title], town, "鄉鎮市區")
            for title in (
                "鄉鎮市區統計",
                "各區預算",
                "納入預算",
                "概算表",
                "村里統計",
                "優先順序總表",
            )
        )
        classes = {name: counts[heading].sum() for name, heading in CLASS_NAMES.items()}
        steps = {name: counts[WORDS.term("action", name)].sum() for name in ACTIONS}
        paid = {f"funded {n}": plan["納入" + WORDS.term("action", n)].sum() for n in PAID}
        for found in (
            {"buildings": counts["棟數"].sum(), **classes, **steps},
            {name: villages[heading].sum() for name, heading in CLASS_NAMES.items()},
            {"waiting": plan["待辦棟數"].sum(), "city_ntd": plan["動支預算"].sum(), **paid},
            {"funded": len(funded), "cost_ntd": funded["假設費用（元）"].sum()},
            {"city_ntd": funded["政府負擔（元）"].sum(), "buildings": len(listed)},
            {"funded": lines["本案預算：納入棟數"].sum()},
        ):
            assert_agree(found, true[town])
        expected = expected_payers(within(buildings, town))
        for payer, ntd in zip(("中央補助", "地方自籌", "屋主自付"), expected, strict=True):
            assert plan[f"預估{payer}"].sum() == lines[f"本案預算：預估{payer}"].sum()
            assert plan[f"預估{payer}"].sum() == pytest.approx(ntd, abs=len(lines))


def expected_payers(rows):
    funded, rules = rows[rows.funded], OPTIONS["funding"]
    part = funded.ownership.eq("public").map({True: 1, False: rules["take_up"]})
    cost, city = (funded.cost_ntd * part).sum(), (funded.city_cost_ntd * part).sum()
    return city * rules["central_share"], city * (1 - rules["central_share"]), cost - city


def budget_figures(row):
    """From a row of counts by step, those left, and the city's money."""
    *steps, left, city_ntd = map(number, row[1:6])
    paid = {f"funded {name}": count for name, count in zip(PAID, steps, strict=True)}
    return paid | {"waiting": sum(steps) + left, "city_ntd": city_ntd}


def test_the_report_and_each_districts_page(full_city, tab, buildings, true, towncodes):
    tab.goto((full_city / "index.html").as_uri())
    shown = tab.locator("#classes data, #actions data").all()
    assert_agree({e.get_attribute("value"): number(e.inner_text()) for e in shown}, true[None])
    by_district = {
        row[0].removeprefix("臺南市"): row for row in cells(tab, "#by-district tbody tr")
    }
    charted = {row[0]: number(row[2]) for row in cells(tab, "#where .chart >> nth=0 >> tbody tr")}
    assert charted == {town: true[town]["buildings"] for town in DISTRICTS}
    for town in PLACES:
        if town:
            assert_agree(budget_figures(by_district[town]), true[town])
            tab.goto((full_city / "districts" / f"{towncodes[town]}.html").as_uri())
        if not true[town]["funded"]:
            continue
        assert_agree(budget_figures(*cells(tab, "#alternatives tr.all")), true[town])
        *lines, total = cells(tab, "#estimate tbody tr, #estimate tfoot tr")
        sums = [number(cell) for cell in total[4:]]
        assert number(total[1]) == true[town]["funded"]
        assert sums == [sum(number(line[at]) for line in lines) for at in range(4, 8)]
        assert sums[0] == sum(sums[1:])
        assert sums[1:] == pytest.approx(expected_payers(within(buildings, town)), abs=12)
        if town:
            said = re.findall(r"(\d+) 棟", tab.inner_text(".headline"))
            assert [*map(int, said)] == [true[town]["waiting"], true[town]["funded"]]


def test_the_map(full_city, tab, true, towncodes):
    tab.goto((full_city / "map.html").as_uri() + "#base=none")
    for town in PLACES:
        go(drawn(tab), base="none", **{"place": towncodes[town]} if town else {})
        key = key_counts(tab, "#card .key" if town else "#legend-counts")
        for name, label in CLASS_NAMES.items():
            # Beside unknown buildings, a zero is a dash.
            assert key[label] == str(true[town][name]) or (key[label], true[town][name]) == ("–", 0)
        if town and true[town]["funded"]:
            rows = [[*map(number, row[1:])] for row in cells(tab, "#card .budget tfoot tr")]
            (waiting, funded, _), (cost_ntd, city_ntd, _) = rows
            found = {"waiting": waiting, "funded": funded}
            assert_agree(found | {"cost_ntd": cost_ntd, "city_ntd": city_ntd}, true[town])
    go(tab, base="none")
    classes = pd.DataFrame(exported(tab))[WORDS("columns.risk_class")]
    found = {name: classes.str.startswith(label).sum() for name, label in CLASS_NAMES.items()}
    assert_agree(found, true[None])


def test_the_public_pages_give_the_same_value_or_none(full_city, tab, true, towncodes):
    tab.goto((full_city / "public" / "index.html").as_uri())
    rows = {row[0].removeprefix("臺南市"): row[1:6] for row in cells(tab, "#districts tbody tr")}
    assert [*map(number, tab.locator(".figures dd").all_inner_texts())] == groups(true[None])[1:]
    tab.goto((full_city / "public" / "map.html").as_uri() + "#base=none")
    for town, row in rows.items():
        on_map = [
            *key_counts(go(drawn(tab), base="none", place=towncodes[town]), "#card .key").values()
        ]
        for shown in (row, [row[0], *on_map[:4]]):
            for text, count in zip(shown, groups(true[town]), strict=True):
                assert text in (str(count), "不公開") or (text in ("不詳", "–") and not count)
    assert set(rows["新市區"]) == {"不公開"}
    assert rows["新化區"][0] == str(true["新化區"]["buildings"])


def groups(true):
    rest = (true[name] for name in RISK_CLASSES[2:])
    return [true["buildings"], true["very_high"] + true["high"], *rest]
