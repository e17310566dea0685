# ruff: noqa: F401, F811
"""One table of spellings for the search in Python and in the page, so that they cannot drift."""

import csv
import random
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import seisgis
from seisgis.publish.search import find_buildings, tries
from tests.browser import chromium, open_page
from tests.publish.map.pages import drawn, go, state_of
from tests.publish.publishing import write
from tests.publish.small_town import manifest_of

with Path(__file__).with_name("spellings.csv").open(encoding="utf-8", newline="") as file:
    SPELLINGS = [
        (r["typed"], r["exact"].split(), r["similar"].split()) for r in csv.DictReader(file)
    ]

BEITOU, XINHUA = {"county": "臺北市", "town": "北投區"}, {"county": "臺南市", "town": "新化區"}
STORED = {
    "road-only": BEITOU | {"address": "中央北路三段124號"},
    "sub": XINHUA | {"address": "中山路595之1號"},
    "with-village": {"address": "台南市新化區武安里3鄰中山路１１３號二樓"},
    "subs": BEITOU | {"address": "泉源路29之1、2、3、4號"},
    "lanes": {"address": "臺北市內湖區環山路二段6至8號、10巷2至4號"},
    "neighbour": XINHUA | {"address": "中正路933之2號"},
    "pair": XINHUA | {"address": "中正路931、933號"},
    "z-own": XINHUA | {"address": "中正路933號"},
    "annan": {"address": "臺南市安南區健康路5號"},
    "south": {"address": "臺南市南區健康路5號"},
    "masked": {"address": "臺南市新化區中興路91~120號"},
    "border": {"address": "臺南市永康區信義路7號", "lon": 120.3101, "lat": 23.0381},
    "former": {"address": "臺北縣板橋市文化路一段8號"},
    "hamlet": {"address": "臺南市新化區礁坑里礁坑12號"},
    "renumbered": XINHUA | {"address": "光明路1號（整編為光華路9號）"},
    "lot": XINHUA | {"address": "新化段123地號"},
    "school": XINHUA | {"name": "臺南市立虛構國小"},
    "A-010": XINHUA,
    "A-01": XINHUA,
}
FOUND = """async (all) => {
  const { findMatches, triesFor } = await import("finding.js");
  const { recordOf } = await import("inventory.js");
  const ids = async (typed) => {
    const found = await findMatches((await triesFor(typed)).tries, () => false);
    const named = async (one) => [(await recordOf(one.building)).shown("id"), one.isExact];
    return Promise.all(found.map(named));
  };
  return Promise.all(all.map(ids));
}"""
TRIES = """async (all) => {
  const { triesFor } = await import("finding.js");
  const read = await Promise.all(all.map(triesFor));
  return read.map(({ tries }) => tries.map(({ needles, isExact }) => [needles, isExact]));
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """In several blocks, each with the order of the table above."""
    out = tmp_path_factory.mktemp("doors")
    rows = [{"id": name, "storeys": 3, "year_built": 1980, **row} for name, row in STORED.items()]
    seisgis.screen(pd.DataFrame(rows), out=out, no_publish=True)
    folder, stored = out / "latest", out / "latest" / "buildings.parquet"
    table = pq.read_table(stored)
    order = [table["id"].to_pylist().index(name) for name in STORED]
    pq.write_table(table.take(order), stored, row_group_size=7)
    write("write_map", folder, manifest_of(folder))
    return folder


@pytest.fixture(scope="module")
def tab(chromium, folder):
    opened = open_page(chromium, folder / "map.html", fragment="#base=none")
    yield drawn(opened.page)
    assert opened.errors == []


@pytest.fixture(scope="module")
def in_page(tab):
    typed = [text for text, _, _ in SPELLINGS]
    return dict(zip(typed, tab.evaluate(FOUND, typed), strict=True))


@pytest.mark.parametrize(("typed", "exact", "similar"), SPELLINGS)
def test_both_searches_find_the_same_and_the_exact_first(folder, in_page, typed, exact, similar):
    expected = [[name, name in exact] for name in exact + similar]
    assert [[match.id, match.is_exact] for match in find_buildings(folder, typed)] == expected
    assert in_page[typed] == expected


def test_both_read_any_text_alike(tab):
    pieces = [
        *("臺北市", "台南縣", "桃園縣", "桃園市", "中壢市", "北市", "西區", "路竹區", "臺灣"),
        *("中山里", "虛構村", "3鄰", "十二鄰", "中山路", "臺灣大道", "5街", "二段", "小段"),
        *("b1", "地下", "07", "105", "廿三", "一〇五", "木柵區"),
        *"臨巷弄號號号之-~、,至及樓f室1２ 　()；\u200b\ue000𠀀",
    ]
    chance = random.Random(4)
    texts = ["".join(chance.choices(pieces, k=chance.randint(1, 9))) for _ in range(1500)]
    for text, read in zip(texts, tab.evaluate(TRIES, texts), strict=True):
        assert read == [list(each) for each in tries(text)], text


def test_a_search_gives_no_more_than_was_asked_for(folder):
    [first, second] = find_buildings(folder, "中正路933號", limit=2)
    assert first == ("z-own", None, "中正路933號", "臺南市", "新化區", None, True)
    assert second.id == "pair"
    assert find_buildings(folder, " \u3000") == []


def test_enter_opens_the_door_and_never_its_neighbour(tab):
    tab.fill("#query", "中正路933號")
    tab.press("#query", "Enter")
    assert state_of(drawn(tab))["id"] == "z-own"
    go(tab, base="none").fill("#query", "中山路595號")
    tab.press("#query", "Enter")
    assert drawn(tab).is_hidden("#drawer")
    assert "查無門牌完全相符" in tab.inner_text("#found-note")
    assert "中山路595之1號" in tab.inner_text("#matches :focus")
    assert "新化區" in tab.inner_text("#matches :focus")
