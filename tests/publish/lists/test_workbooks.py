import os
import shutil
import subprocess
import zipfile
from dataclasses import replace
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import seisgis
from seisgis.publish.lists import building_sheets, record_sheets
from seisgis.publish.lists.book import Book
from seisgis.publish.lists.cover import Cover, fair_shares
from seisgis.publish.lists.ods import write_ods
from seisgis.publish.lists.sheet import WRAPPED, Cell, Sheet
from seisgis.publish.lists.summary_sheets import scenario_sheets, village_sheet
from seisgis.publish.lists.workbooks import describe_sheets
from seisgis.publish.lists.xlsx import write_xlsx
from seisgis.publish.phrasing import Words
from seisgis.publish.totals import area_totals
from seisgis.wording import say
from tests.publish.publishing import computed
from tests.publish.small_town import (  # noqa: F401
    FLATS,
    HOSTILE,
    ODD_ID,
    buildings_of,
    manifest_of,
    small_town,
)
from tests.publish.test_withholding import totals_of

# ruff: noqa: F811 (the fixture)

CLASSES = {"極高風險": "very_high", "高風險": "high", "中風險": "moderate", "低風險": "low"}
CLASSES |= {"資料不足": "too_little_known"}


def read(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def table(rows):
    """What lies under a sheet's lines of text."""
    top = next(number for number, row in enumerate(rows) if row[1])
    return pd.DataFrame(rows[top + 1 :], columns=rows[top])


@pytest.fixture(scope="module")
def sheets(small_town):
    return read(small_town / "priorities.xlsx")


@pytest.fixture(scope="module")
def buildings(small_town):
    return buildings_of(small_town)


@pytest.fixture(scope="module")
def listed(sheets):
    return table(sheets["優先順序總表"]).set_index("建物編號")


def test_both_formats_hold_the_same_cells(small_town, sheets):
    assert read(small_town / "priorities.ods") == sheets


def test_each_list_holds_its_buildings_in_rank_order(sheets, buildings):
    ranked = buildings.dropna(subset="rank").sort_values("rank")
    expected = {
        "優先順序總表": ranked,
        "補強": ranked[ranked.action == "retrofit"],
        "詳細評估": ranked[ranked.action == "detailed_evaluation"],
        "初步評估": ranked[ranked.action == "preliminary_evaluation"],
        "納入預算": ranked[ranked.funded.astype(bool)],
        "方案－危老重建": ranked[ranked.programmes.fillna("").str.contains("rebuilding")],
        "震後恐無法續用": ranked.loc[["SCHOOL"]],
        "補強量": ranked.loc[["SURVEYED"]],
    }
    for name, members in expected.items():
        rows = table(sheets[name])
        assert len(members)
        assert rows["建物編號"].tolist() == members.id.tolist()
        assert rows["順位"].tolist() == members["rank"].tolist()
    assert "SOFT" in table(sheets["弱層補強候選"])["建物編號"].tolist()


def test_the_totals_are_those_of_the_buildings(sheets, buildings):
    districts, villages = table(sheets["鄉鎮市區統計"]), table(sheets["村里統計"])
    assert districts["已拆除"].sum() == villages["已拆除"].sum() == 1
    buildings = buildings.drop("GONE")
    assert districts["暫無須處理"].sum() == (buildings.action == "none").sum()
    assert villages["前 5%"].sum() == (buildings.top_percent <= 5).sum()
    for label, name in CLASSES.items():
        in_class = buildings[buildings.risk_class == name]
        assert districts[label].sum() == len(in_class)
        assert f"{label} {len(in_class)} 棟" in str(sheets["鄉鎮市區統計"])
        for _, row in districts.iterrows():
            assert row[label] == (in_class.town == row["鄉鎮市區"]).sum()
        for _, row in villages.iterrows():
            in_village = in_class.village.fillna("（村里不詳）") == row["村里"]
            assert row[label] == (in_village & (in_class.town == row["鄉鎮市區"])).sum()
    assert villages["棟數"].sum() == len(buildings)


def test_an_estimate_has_a_range_and_an_engineer_a_score(listed, buildings):
    result = ["推估 R 下限", "推估 R 上限", "技師評分 R", "評估等級"]
    soft = buildings.loc["SOFT"]
    assert listed.loc["SOFT", result].tolist() == [
        round(soft.score_low),
        round(soft.score_high),
        "",
        "",
    ]
    assert listed.loc["X0", result].tolist() == ["", "", 70, "確有疑慮"]


def test_a_row_recommends_unless_the_building_is_public_and_says_why(listed):
    assert listed.loc[["SOFT", "SCHOOL"], "下一步"].tolist() == ["建議初步評估", "初步評估"]
    assert "有軟弱層" in listed.loc["SOFT", "主要原因"]
    assert listed.loc["UNDATED", "風險分級"].startswith("資料不足（暫定")
    assert listed.loc["SOFT", "面積來源"] == "登記"
    assert listed.loc[ODD_ID, "地址"] == "臺南市新化區虛構路1號"
    assert all(listed["主要原因"])


def test_a_building_that_is_tagged_or_too_little_known_shows_no_level(listed, buildings):
    (heading,) = [name for name in listed.columns if "475" in name]
    unknown = buildings.id[
        (buildings.risk_class == "too_little_known") | buildings.hazard_tag.notna()
    ]
    assert set(listed.index[listed[heading] == "不詳"]) == set(unknown) != set()


def test_a_building_with_no_year_shows_no_chance_of_damage(listed, buildings):
    for heading in Words("zh-TW").headings("p_severe", "p_collapse"):
        assert set(listed.index[listed[heading] == "不詳"]) == {"NO-YEAR", "UNDATED"}
        assert 0 < listed.loc["SOFT", heading] < 1


def test_every_list_says_which_tag_and_how_near_the_top(sheets, listed, buildings):
    tag, top = (say(f"columns.{name}", "zh-TW") for name in ("hazard_tag", "top_percent"))
    assert listed.loc[["NO-YEAR", ODD_ID, "SOFT"], tag].tolist() == ["紅單", "黃單", ""]
    assert table(sheets["詳細評估"]).set_index("建物編號").loc[ODD_ID, tag] == "黃單"
    assert listed[top].to_dict() == buildings.top_percent.dropna().to_dict()


def test_a_share_or_a_scenario_that_rests_on_nothing_is_unknown(small_town):
    run = manifest_of(small_town)
    cover = Cover(run, Words("en"), "")
    totals = totals_of(np.array([[[0, 0, 1, 99], [6, 2, 2, 10]]]))
    villages = [replace(v, progress={"demolished": 0}) for v in totals.villages]
    sheet = village_sheet(replace(totals, villages=villages), cover)
    share = sheet.headings.index("Share high or very high")
    assert [row[share].value for row in sheet.rows] == ["Unknown", 0.6]

    mildest = min(run["scenario"]["districts"], key=lambda area: area["severe"]["expected"])
    mildest |= {"buildings": 0, "without_distance": 7}
    first = [cell.value for cell in scenario_sheets(cover)[0].rows[0]]
    assert first[1:] == [mildest["town"], 0, 7, *["Unknown"] * 6]


def test_ties_are_marked(listed):
    twins = listed.loc[["TWIN0", "TWIN1", "TWIN2"]]
    first = int(twins["順位"].min())
    assert set(twins["並列"]) == {f"並列 {first}–{first + 2}"}
    assert listed.loc["SCHOOL", "並列"] == ""


def test_only_chosen_columns_are_published_and_text_stays_as_typed(listed, sheets):
    assert listed.loc[[f"X{n}" for n in range(len(HOSTILE))], "建物名稱"].tolist() == HOSTILE
    assert listed.loc["SOFT", "tie"] == "-2+3"
    assert "owner's name" not in str(sheets)


def test_every_sheet_carries_the_warnings(sheets):
    for rows in sheets.values():
        assert "虛構" in rows[1][0]
        assert "內部" in rows[1][0]
        assert "清冊大幅減少" in rows[2][0]


def test_changes_and_rows_to_correct(sheets):
    assert (table(sheets["異動"])["異動"] == "移除").sum() == 120
    problems = table(sheets["待修正資料"])
    assert problems[problems["處理"] == "未納入"]["建物編號"].tolist() == ["NOWHERE"]


def test_a_demolition_is_no_fall_to_low_risk(tmp_path):
    for status in ("standing", "demolished"):
        rows = [FLATS | {"id": "A", "status": status}, FLATS | {"id": "B"}]
        seisgis.screen(pd.DataFrame(rows), out=tmp_path, no_publish=True)
    run = manifest_of(tmp_path / "latest")
    assert (run["changes"]["class_fell"], run["changes"]["moves"]) == (0, [])
    sheet = record_sheets.changes_sheet(
        tmp_path / "latest", run["changes"], Cover(run, Words("en"), "")
    )
    assert sheet.rows[0][sheet.headings.index("Class now")].value == "Demolished"


def test_long_sheets_are_capped_and_say_so(small_town, buildings, monkeypatch):
    monkeypatch.setattr(building_sheets, "LONGEST_LIST", 10)
    monkeypatch.setattr(record_sheets, "MOST_ROWS", 8)
    totals = computed(area_totals, small_town)
    lists = computed(building_sheets.shortlists_for_sheets, small_town)
    described = describe_sheets(small_town, manifest_of(small_town), Words("en"), totals, lists)
    by_name = {sheet.name: sheet for sheet in described}

    assert [row[0].value for row in by_name["Priority list"].rows] == list(range(1, 11))
    assert by_name["Priority list"].lines[-1].value == (
        f"Only 10 of the {buildings['rank'].count()} rows are shown; priorities.csv has them all."
    )
    assert {row[1].value for row in by_name["Changes"].rows} == {"Removed", "Changed"}
    assert max(map(len, by_name)) <= 31


def test_rows_are_shared_out_fairly():
    assert fair_shares([500, 3, 0, 400], 103) == [50, 3, 0, 50]
    assert fair_shares([5, 3], 100) == [5, 3]


@pytest.mark.parametrize("write", [write_xlsx, write_ods])
def test_control_characters_become_visible_and_spaces_are_kept(tmp_path, write):
    typed = ["a\x00\x07b\ufffe", "  two  spaces ", "line\r\nbreak", "_x0041_", "0012", "x" * 40_000]
    path = tmp_path / f"book.{write.__name__.removeprefix('write_')}"
    write(path, Book([Sheet("S", [], ["text", "n"], [[Cell(text), Cell(1)] for text in typed])]))
    assert [row[0] for row in read(path)["S"][1:]] == [
        *("a␀␇b\ufffd", "  two  spaces ", "line\nbreak", "_x0041_", "0012", "x" * 32_767)
    ]


def test_a_row_is_as_tall_as_its_wrapped_text(tmp_path):
    rows = [[Cell(1), Cell(2), Cell("字" * length, WRAPPED)] for length in (10, 70)]
    write_xlsx(tmp_path / "book.xlsx", Book([Sheet("S", [], ["a", "b", "c"], rows)]))
    heights = openpyxl.load_workbook(tmp_path / "book.xlsx").active.row_dimensions
    assert heights[2].height is None
    assert heights[3].height >= 3 * 13  # 70 characters in a column with room for 28


def test_the_ods_package_starts_with_its_type(small_town):
    with zipfile.ZipFile(small_town / "priorities.ods") as package:
        first = package.infolist()[0]
    assert (first.filename, first.compress_type) == ("mimetype", zipfile.ZIP_STORED)


def test_the_headings_are_frozen(small_town, sheets):
    above = [row[0] for row in sheets["優先順序總表"]].index("順位") + 1
    sheet = openpyxl.load_workbook(small_town / "priorities.xlsx").worksheets[0]
    assert sheet.freeze_panes == f"C{above + 1}"
    # A conversion by LibreOffice has no view, and drops this.
    with zipfile.ZipFile(small_town / "priorities.ods") as package:
        view = ElementTree.fromstring(package.read("settings.xml"))
    first_sheet = view.find(".//{*}config-item-map-named")[0]
    items = {next(iter(item.attrib.values())): item.text for item in first_sheet}
    assert (items["VerticalSplitMode"], items["VerticalSplitPosition"]) == ("2", str(above))


def test_libreoffice_opens_both_filtered_and_linked(small_town, tmp_path):
    soffice = shutil.which("soffice")
    if soffice is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs LibreOffice on PATH")
    originals = [
        shutil.copy(small_town / f"priorities.{e}", tmp_path / f"{e}.{e}") for e in ("xlsx", "ods")
    ]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    converting = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved"]
    subprocess.run([soffice, profile, *converting, *originals], check=True, timeout=180)

    for name in ("xlsx", "ods"):
        sheet = openpyxl.load_workbook(tmp_path / "saved" / f"{name}.xlsx").worksheets[0]
        cells = {cell.value: cell for row in sheet.iter_rows() for cell in row}
        top = cells["順位"].row
        assert sheet.auto_filter.ref.startswith(f"A{top}:")
        assert all(cells[text].data_type == "s" for text in HOSTILE)
        link = cells[ODD_ID].hyperlink
        page, _, fragment = link.target.partition("#")
        assert (small_town / page.removeprefix("../")).is_file()  # as seen from the copy
        assert page.startswith("../map_links/")
        assert unquote(link.location or fragment) == f"id={ODD_ID}"
