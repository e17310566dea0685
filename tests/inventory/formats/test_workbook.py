from datetime import date, datetime

import pytest
import xlsxwriter
import xlwt

from tests.inventory.reading import (
    CELLS,
    FACTS,
    HEADER,
    POSITIONS,
    footprints,
    read,
    refusal,
    saved,
)


def workbook(path, sheets, merge=None):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy/m/d"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if merge:
                sheet.merge_range(*merge, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def test_typed_cells_under_a_title_after_a_sheet_of_notes(tmp_path):
    rows = [
        ["007", "RC", 12, date(1995, 6, 22), "住宅", 1234.5, 121.5101, 25.0401],
        ["甲-2", "加強磚造", 3, datetime(1977, 1, 5, 8), "住商用", 250, 121.5202, 25.0502],
        CELLS[2],
    ]
    sheets = {
        "說明": [["填表說明"], ["地址", "請填完整門牌"]],
        "清冊": [["建物清冊"], [], HEADER, *rows, ["合計", 3]],
    }
    found = read(workbook(tmp_path / "a.xlsx", sheets))
    assert found.columns(FACTS | POSITIONS) == FACTS | POSITIONS
    assert (found["file"][0], found["row"]) == ("a.xlsx", [4, 5, 6])


def test_a_sheet_for_each_district(tmp_path):
    found = read(
        workbook(tmp_path / "a.xlsx", {"東": [HEADER, CELLS[0]], "西": [HEADER, *CELLS[1:]]})
    )
    assert found.columns(FACTS) == FACTS
    assert found["file"] == ["a.xlsx[東]", "a.xlsx[西]", "a.xlsx[西]"]


def test_headings_on_two_levels_and_a_merged_district(tmp_path):
    rows = [
        ["行政區", "樓層數", "", "坐標", ""],
        ["", "地下", "地上", "X", "Y"],
        ["新化區", 1, 7, 178707, 2548529],
        [None, 0, 3, 178717, 2548539],
    ]
    found = read(workbook(tmp_path / "a.xlsx", {"清冊": rows}, merge=(2, 0, 3, 0)))
    assert found.columns(["town", "storeys", "x"]) == {
        "town": ["新化區"] * 2,
        "storeys": [7, 3],
        "x": [178707, 178717],
    }


def test_a_table_that_starts_further_in(tmp_path):
    rows = [
        [],
        [],
        [None, None, "行政區", "storeys"],
        [None, None, "新化區", 0],
        [],
        [None, None, None, 4],
    ]
    found = read(workbook(tmp_path / "a.xlsx", {"清冊": rows}, merge=(3, 2, 5, 2)))
    assert found.columns(["row", "town", "storeys"]) == {
        "row": [4, 6],
        "town": ["新化區"] * 2,
        "storeys": [None, 4],
    }


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("清冊")
    for number, row in enumerate([HEADER, *CELLS]):
        for position, cell in enumerate(row):
            sheet.write(number, position, cell)
    book.save(tmp_path / "a.xls")
    assert read(tmp_path / "a.xls").columns(FACTS) == FACTS


def test_ods(tmp_path):
    import pyogrio

    frame = footprints().drop(columns="geometry").assign(**POSITIONS)
    pyogrio.write_dataframe(frame, tmp_path / "a.ods")
    assert read(tmp_path / "a.ods").columns(FACTS | POSITIONS) == FACTS | POSITIONS


def test_a_web_page_with_no_table_says_what_it_is(tmp_path):
    assert "web page" in refusal(saved(tmp_path / "a.xls", "<html><p>請先登入"))


@pytest.mark.parametrize("lang", ["en", "zh-TW"])
def test_the_blank_inventory_is_read_as_empty(tmp_path, lang):
    from seisgis.inventory.blanks import blank_inventory

    blank_inventory.write(tmp_path / "a.xlsx", lang)
    assert "no rows" in refusal(tmp_path / "a.xlsx")
