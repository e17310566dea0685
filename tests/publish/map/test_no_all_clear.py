# ruff: noqa: F401, F811
"""What is unknown, withheld or demolished never counts as zero or takes a mild colour."""

import shutil
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pytest

import seisgis
from seisgis.publish import editions, palette
from seisgis.publish.catalogue import Catalogue
from seisgis.publish.facts import Facts
from seisgis.publish.map import page
from seisgis.publish.map.facets import facets
from tests.browser import chromium, open_page, visit
from tests.publish.map.pages import colours_at_centre, drawn, exported, go, key_counts
from tests.publish.publishing import write
from tests.publish.small_town import FLATS, buildings_of, manifest_of, small_town

UNDATED = {"structure": "rc", "storeys": 4}
SOUND = UNDATED | {"year_built": 1980, "official_score": 10.0}
WEAK = SOUND | {"official_score": 70.0}
GONE = SOUND | {"status": "demolished"}
# Each district's buildings stand at one point.
DISTRICTS = {
    "blind": ((120.335, 23.030), [UNDATED] * 60),
    # 6 of the 11 that are known is 55 %. Of all 20 it would be 30 %.
    "patchy": ((120.470, 23.115), [UNDATED] * 9 + [WEAK] * 6 + [SOUND] * 5),
    # 5 of the 10 that stand is 50 %. Of all 30 it would be 17 %.
    "cleared": ((120.315, 23.185), [GONE] * 20 + [WEAK] * 5 + [SOUND] * 5),
    "shared": ((120.250, 23.320), [SOUND, UNDATED]),
}
FROM_HALF = palette.SEPIA[1]  # the shade from 50 to 70 %


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    rows = [
        {"id": f"{name}-{number}", "lon": lon, "lat": lat, **row}
        for name, ((lon, lat), own) in DISTRICTS.items()
        for number, row in enumerate(own)
    ]
    out = tmp_path_factory.mktemp("patchy")
    seisgis.screen(pd.DataFrame(rows), out=out, no_publish=True, lang="en")
    folder = shutil.copytree(out / "latest", out / "pages")
    write("write_map", folder, manifest_of(folder), lang="en")
    return folder


@pytest.fixture(scope="module")
def tab(chromium, folder):
    opened = open_page(chromium, folder / "map.html", fragment="#base=none")
    yield drawn(opened.page)
    assert opened.errors == []


def over(district, zoom=10):
    lon, lat = DISTRICTS[district][0]
    return {"base": "none", "at": f"{zoom}/{lat}/{lon}"}


def is_shaded(tab, colour):
    """Shading is translucent, so the canvas gives its colour back a step or two off."""

    def is_near(seen):
        pairs = zip(bytes.fromhex(seen[1:]), bytes.fromhex(colour[1:]), strict=True)
        return all(abs(a - b) <= 2 for a, b in pairs)

    return any(map(is_near, colours_at_centre(tab, "areas", reach=4)))


@pytest.mark.parametrize("filters", [{}, {"risk_class": "very_high,high"}])
@pytest.mark.parametrize(
    ("district", "colour"),
    [("blind", palette.UNKNOWN), ("patchy", FROM_HALF), ("cleared", FROM_HALF)],
)
def test_a_share_leaves_out_the_unknown_and_the_demolished(tab, district, colour, filters):
    assert is_shaded(go(tab, **over(district), **filters), colour)


def test_a_filter_says_how_many_it_could_not_judge(tab):
    assert "of 70 more" in go(tab, base="none", risk_class="very_high").inner_text("#count-note")
    go(tab, base="none", risk_class="very_high", structure="wood")
    assert tab.inner_text("#count-note") == ""


def test_where_none_could_be_classed_no_class_counts_zero(tab, folder):
    go(tab, base="none", place=buildings_of(folder).towncode["blind-0"])
    counts = key_counts(tab, "#card .key")
    assert (counts["Very high"], counts["Too little known"]) == ("–", "60")
    assert "the worst included" in tab.inner_text("#card")
    go(tab, base="none", area=buildings_of(folder).towncode["blind-0"])
    assert tab.inner_text("label:has([name=risk_class][value=high]) .figure") == "–"
    go(tab, base="none", risk_class="high", place=buildings_of(folder).towncode["blind-0"])
    assert tab.locator(".villages td.figure").all_inner_texts() == ["–", "–", "60"]


def test_an_engineers_low_does_not_cover_an_unknown(tab):
    go(tab, base="none")  # closing a card moves the centre
    seen = colours_at_centre(go(tab, **over("shared", 16)), reach=1)
    assert palette.RISK_CLASS["low"] not in seen != set()


def test_the_demolished_are_counted_apart_in_every_colouring(tab):
    assert key_counts(go(tab, base="none"))["Low"] == "11"
    for name in tab.locator("#colour option").evaluate_all("(all) => all.map((o) => o.value)"):
        assert key_counts(go(tab, base="none", colour=name))["Demolished"] == "20"
    assert go(tab, base="none", action="none").inner_text("#count") == "Buildings: 11 of 112"


def test_the_top_shares_are_those_of_the_ranked(tab):
    # Of 92 ranked buildings, 1, 5 and 20 % end at ranks 1, 5 and 19.
    counts = key_counts(go(tab, base="none", colour="top_percent"))
    assert [counts[f"Top {band}%"] for band in ("1", "1–5", "5–20")] == ["1", "4", "14"]
    assert counts["The rest"] == "11"
    assert [row["In the top (%)"] for row in exported(go(tab, top_percent="5"))] == ["5"] * 4


def test_the_export_says_what_the_card_says(tab):
    rows = {row["ID"]: row for row in exported(go(tab, base="none"))}
    [level] = (heading for heading in rows["blind-0"] if "475" in heading)
    assert (rows["blind-0"][level], rows["blind-0"]["Risk class"]) == ("", "Too little known")
    assert rows["patchy-19"][level] != ""
    gone = rows["cleared-0"]
    assert (gone["Risk class"], gone["Status"], gone["Year built"]) == (*["Demolished"] * 2, "1980")


def test_a_scenario_that_reached_no_building_of_an_area_is_unknown(small_town, tmp_path, visit):
    copy, run = shutil.copytree(small_town, tmp_path / "run"), manifest_of(small_town)
    nothing = {"low": 0, "expected": 0, "high": 0}
    district = run["scenario"]["districts"][0]
    district |= {"buildings": 0, "without_distance": 7, "severe": nothing, "deaths": nothing}
    write("write_map", copy, run, lang="en")
    tab = go(drawn(visit(copy / "map.html").page), base="none", place=district["towncode"])
    facts = tab.locator("#card .scenario .fact").all_text_contents()
    assert [fact.endswith("Unknown") for fact in facts] == [True, True]


def test_the_demolished_do_not_silence_the_warning_that_most_are_unknown(tmp_path):
    rows = [FLATS | row for row in [{"year_built": None}] * 6 + [SOUND] * 3 + [GONE] * 4]
    named = pd.DataFrame(rows).assign(id=[f"A{n}" for n in range(13)])
    seisgis.screen(named, out=tmp_path, lang="en")
    for name in ("map.html", "public/map.html"):
        assert "to class most of these buildings" in (tmp_path / "latest" / name).read_text("utf-8")


def test_a_citys_own_column_named_change_is_no_comparison_of_runs(tmp_path, visit):
    rows = pd.DataFrame([FLATS | {"id": "A", "change": "new roof"}])
    seisgis.screen(rows, out=tmp_path, no_publish=True, publish_columns=["change"])
    run = tmp_path / "latest"
    write("write_map", run, manifest_of(run), lang="en")
    tab = go(drawn(visit(run / "map.html").page), base="none")
    assert tab.locator("#colour option[value=change]").count() == 0
    [row] = exported(tab)
    assert [text for name, text in row.items() if name.lower() == "change"] == ["new roof"]
    assert "change" not in [facet.name for facet in Catalogue(run).facets("en")]


@pytest.mark.parametrize("total", [60, None])
def test_a_withheld_count_is_not_zero_on_the_public_map(visit, folder, monkeypatch, total):
    def withheld(totals, _earlier):
        def hide(area):
            groups = dict.fromkeys(area.groups, 0) | {"too_little_known": None, "moderate": None}
            return replace(area, buildings=total, groups=groups)

        public = publish(totals)
        return replace(public, townships=list(map(hide, public.townships)))

    publish = editions.public_totals
    monkeypatch.setattr(editions, "public_totals", withheld)
    write("write_public_map", folder, manifest_of(folder), lang="en")
    tab = go(drawn(visit(folder / "public" / "map.html").page), **over("blind"))
    assert is_shaded(tab, palette.WITHHELD)
    assert "does not mean that they are safe" in tab.inner_text(".notices")
    tab.click("#ranking >> text=新化區")
    assert "0" not in {key_counts(tab, "#card .key")[name] for name in ("High or very high", "Low")}


@pytest.mark.parametrize(
    ("name", "building"),
    [
        ("level_475", {}),
        ("level_475", {"level_475": "IO", "hazard_tag": "紅單"}),
        ("level_475", {"level_475": "LS", "detailed_result": "fail", "status": "retrofitted"}),
        ("damage", {}),
        ("damage", {"p_extensive": 0.0, "p_complete": 0.0, "hazard_tag": "黃單"}),
        ("pounding", {"pounding": "cannot_tell"}),
        ("strength", {}),
        ("funded", {"risk_class": "too_little_known", "cost_ntd": 0.0}),
        ("top_percent", {"risk_class": "too_little_known", "top_percent": 100}),
    ],
)
def test_what_is_not_known_takes_no_mild_option(name, building):
    offered = facets(("p_complete", "pounding", "add_strength_x_tf", "funded"), "en")
    facet = next(facet for facet in offered if facet.name == name)
    [code] = facet.codes(Facts(pa.Table.from_pylist([{"id": "a", **building}])))
    assert facet.options[code].unknown
