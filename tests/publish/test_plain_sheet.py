import openpyxl

from seisgis.publish.plain_sheet import Column, write_sheet


def test_a_row_is_as_tall_as_its_wrapped_text(tmp_path):
    addresses = ["中正路1號", "路" * 25, "路" * 9000, None]
    write_sheet(tmp_path / "a.xlsx", "a", [Column("地址", 20, addresses), Column("日期", 10)])
    rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.row_dimensions
    assert [rows[n].height for n in range(2, 6)] == [None, 45, 405, None]
