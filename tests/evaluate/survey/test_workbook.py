"""The survey workbook, as written and as people hand it back."""

import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.results import read_surveys
from seisgis.evaluate.survey.schema.kinds import Choice
from seisgis.evaluate.survey.schema.parsing import keys_of
from seisgis.evaluate.survey.schema.surveys import FORMS
from seisgis.evaluate.survey.single import evaluate_file
from seisgis.evaluate.survey.workbook import layout
from seisgis.evaluate.survey.workbook.writer import write_surveys, write_template
from seisgis.wording import LANGUAGES
from tests.evaluate.survey.samples import concrete_case, evaluate, examples, with_every_check

STORED = Path(__file__).with_name("stored")
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
RC = "範例-RC"


def by_id(results):
    return {result["id"]: result for result in results}


@pytest.fixture(scope="module")
def clean():
    return by_id(evaluate(examples()))


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "調查表.xlsx"
    write_template(path, "zh-TW")
    return path


@pytest.fixture
def book(template):
    return openpyxl.load_workbook(template)


@pytest.fixture
def saved(tmp_path):
    def evaluate_saved(book):
        book.save(tmp_path / "s.xlsx")
        return by_id(evaluate(tmp_path / "s.xlsx"))

    return evaluate_saved


def cell(sheet, key, row=4):
    return sheet.cell(row, [each.value for each in sheet[3]].index(key) + 1)


def places(result):
    return [error["place"] for error in result["errors"]]


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_workbook_gives_what_json_gives(tmp_path, lang):
    surveys = [*examples(), with_every_check(), concrete_case("rc07"), concrete_case("rc12")]
    for survey in surveys[-2:]:
        survey["site"]["site_class"] = survey["site"].pop("soil_class")
    write_surveys(tmp_path / "s.xlsx", surveys, lang)
    assert by_id(evaluate(tmp_path / "s.xlsx")) == by_id(evaluate(surveys))


def test_the_stored_workbook_of_format_1_still_opens():
    results = by_id(evaluate(STORED / "format-1.xlsx"))
    expected = {"範例-加強磚造": 57.80, "範例-鋼構": 35.55, "範例-廠房": 59.38, "範例-木造": 47.32}
    assert {id: round(results[id]["score"], 2) for id in expected} == expected
    assert [id for id, result in results.items() if "errors" in result] == []
    assert (len(results), results["範例-詳評"]["detailed_result"]) == (7, "fail")


def test_format_1_may_use_later_names_for_its_users_own_sheets_and_columns(book, saved):
    stored = openpyxl.load_workbook(STORED / "format-1.xlsx")
    stored["木構造"]["AZ2"], stored["木構造"]["AZ4"] = "評估日期", "上週"
    stored.create_sheet("鑽探資料")["A1"] = "BH-1"
    assert saved(stored) == by_id(evaluate(STORED / "format-1.xlsx"))
    cell(book["木構造"], "evaluated_on", 3).value = None
    with pytest.raises(SeisgisError, match="Type `evaluated_on` there again"):
        saved(book)


def test_the_stored_workbook_of_format_2_still_opens():
    result = evaluate(STORED / "format-2.xlsx")
    assert (result["evaluated_on"], result["steps"]["borehole.site_class"]) == ("2024-04-05", 3)
    assert result["steps"]["x.joint.J2.ratio"] == pytest.approx(170 / 79)
    found = {note["code"] for note in result["notes"]}
    assert found >= {"setback", "in_plane_offset", "diaphragm", "reentrant_corner", "overturning"}
    assert found >= {"skew_projected", "low_redundancy"}


def test_every_hint_reaches_its_cells(book):
    for sheet, page in zip(layout.sheets(), book.worksheets[1:], strict=True):
        prompts = {rule.prompt or "" for rule in page.data_validations.dataValidation} | {""}
        assert {layout.wording(each, "zh-TW", "hints") for each in sheet.columns} <= prompts
        # Excel shows no more than this.
        assert all(len(layout.wording(each, "en", "hints")) <= 255 for each in sheet.columns)


def keys_in(part, prefix=""):
    for key in keys_of(part).values():
        if key.kind:
            yield prefix + key.name
        else:
            yield from keys_in(key.part, prefix + key.name + ("[]." if key.is_list else "."))


def test_every_key_of_the_schema_has_a_column_with_a_heading(book):
    columns = {
        ".".join(layout.list_path(sheet.rows, axis)) + "[]." + column.name
        if sheet.rows
        else column.key
        for sheet in layout.sheets()
        for column in sheet.columns
        for axis in (("x", "y") if sheet.has_direction else (None,))
    }
    assert {key for form in FORMS.values() for key in keys_in(form)} - columns == {"format_version"}
    assert all(each.value[0] not in " \n" for sheet in book.worksheets[1:] for each in sheet[2])


def test_every_choice_has_a_drop_down_list_that_reads_back(book):
    for sheet, page in zip(layout.sheets(), book.worksheets[1:], strict=True):
        rules = {
            next(iter(rule.sqref)).min_col: rule for rule in page.data_validations.dataValidation
        }
        for at, column in enumerate(sheet.columns, 1):
            if isinstance(column.kind, Choice):
                offered = rules[at].formula1.strip('"').split(",")
                assert len({column.kind.read(each) for each in offered}) == len(offered)


def test_numbers_as_text_and_full_width_characters(book, saved, clean):
    for sheet in book.worksheets[1:]:
        for row in sheet.iter_rows(min_row=4):
            for each in row:
                if isinstance(each.value, int | float):
                    each.value = f" {each.value:,}".translate(FULL_WIDTH)
    cell(book["RC柱"], "id").value = RC.translate(FULL_WIDTH) + " "
    cell(book["RC柱"], "direction").value = "ｘ"
    cell(book["RC柱"], "columns[].tie_bar_cm2").value = "#3"
    cell(book["RC柱"], "columns[].depth_cm").value = "35 cm"
    cell(book["RC牆"], "rc_walls[].steel_ratio").value = "0.25%"
    assert saved(book) == clean


def test_a_workbook_rearranged_by_its_user(book, saved, clean):
    columns = book["RC柱"]
    columns.merge_cells("A4:A9")
    columns.merge_cells("B4:B6")
    columns["Z2"], columns["Z4"] = "備註", "現場實測"
    columns.title = "柱 (一樓)"
    book["磚牆"].insert_rows(5)
    book["磚牆"]["E5"] = " "
    book["磚牆"].insert_rows(1)
    book["磚牆"].insert_cols(1)
    book["木構造"].delete_rows(1, 2)
    book.move_sheet("樓層載重", -2)
    del book["扭轉"]
    book.create_sheet("照片")["A1"] = "id"
    assert saved(book) == clean


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_with_formulas_saved_again_by_libreoffice(
    book, template, tmp_path, clean, suffix
):
    buildings = book["RC及加強磚造"]
    cell(buildings, "directions.x.column_total_kgf", 5).value = "=40*1000"
    cell(buildings, "directions.x.Ac1_g", 5).value = '=IF(1, "", 2)'
    cell(book["木構造"], "floors.roof_kgf_m2").value = "=1/0"
    book.save(tmp_path / "s.xlsx")
    profile = f"-env:UserInstallation={(template.parent / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        "out",
        "s.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True, cwd=tmp_path)
    results = by_id(evaluate(tmp_path / "out" / f"s.{suffix}"))
    [error] = results.pop("範例-木造")["errors"]
    assert ("屋頂單位重" in error["place"], "formula" in error["problem"]) == (True, True)
    assert results == {id: result for id, result in clean.items() if id != "範例-木造"}


def test_every_fault_names_its_sheet_and_cell_and_spares_the_other_buildings(book, saved, clean):
    cell(book["RC及加強磚造"], "materials_kgf_cm2.fc").value = 21
    cell(book["RC及加強磚造"], "qualitative.bays").value = None
    cell(book["RC柱"], "columns[].depth_cm", 8).value = 0.5
    cell(book["RC柱"], "direction", 5).value = "XY"
    book["樓層載重"].delete_rows(4)
    results = saved(book)
    assert sorted(places(results.pop(RC))) == [
        "sheet “RC及加強磚造”, cell AD4 (靜不定程度（跨數）)",
        "sheet “RC及加強磚造”, cell U4 (混凝土抗壓強度 f'c (kgf/cm²))",
        "sheet “RC柱”, cell B5 (方向)",
        "sheet “RC柱”, cell F8 (深度 H 或直徑 (cm))",
        "sheet “樓層載重”",
    ]
    assert results == {id: result for id, result in clean.items() if id != RC}


def test_rows_that_name_no_building_are_reported(book, saved):
    cell(book["RC柱"], "id", 5).value = None
    cell(book["鋼柱"], "id").value = "鋼構"
    results = saved(book)
    assert places(results[RC]) == ["sheet “RC柱”, cell A5 (建物編號)"]
    assert places(results["鋼構"]) == ["sheet “鋼柱”, cell A4 (建物編號)"]


def test_a_member_on_the_sheet_of_another_structure_is_a_fault(book, saved):
    cell(book["斜撐"], "id").value = RC
    assert places(saved(book)[RC]) == ["sheet “斜撐”, cell A4 (建物編號)"]


def test_a_formula_that_has_no_value_is_not_taken_for_a_blank(book, saved):
    cell(book["RC及加強磚造"], "directions.x.ductility_reduction_r").value = "#DIV/0!"
    cell(book["RC柱"], "columns[].Vm_kgf").value = "=60*1000"
    assert [place.split()[1] for place in places(saved(book)[RC])] == ["“RC及加強磚造”,", "“RC柱”,"]


def test_a_failed_lookup_is_not_taken_for_an_unknown_date(book, saved):
    cell(book["RC及加強磚造"], "evaluated_on").value = "#N/A"
    [error] = saved(book)[RC]["errors"]
    assert "formula" in error["problem"]


def test_a_sheet_without_its_keys_is_never_passed_over(book, saved):
    book["磚牆"].delete_rows(3)
    with pytest.raises(SeisgisError, match="“磚牆” has lost its row of keys"):
        saved(book)


def test_a_newer_format_and_a_foreign_workbook(book, saved):
    book["填表說明"]["B2"] = 3
    with pytest.raises(SeisgisError, match=r"format version 3.*Update seisgis"):
        saved(book)
    with pytest.raises(SeisgisError, match="seisgis template"):
        saved(openpyxl.Workbook())


@pytest.mark.parametrize(("cell", "typed"), [("A4", "範例 rc"), ("A5", "範例-RD")])
def test_a_mistyped_id_holds_back_the_building_that_it_was_meant_for(book, saved, cell, typed):
    book["RC柱"][cell] = typed
    results = saved(book)
    [error] = results[RC]["errors"]
    assert f"cell {cell}" in error["place"]
    assert results["範例-加強磚造"]["score"] == 57.8


def test_rows_of_no_building_are_named_on_every_sheet_and_in_a_run(book, saved, tmp_path):
    book["RC柱"]["A4"] = "B99"
    assert "(B99)" in saved(book)[RC]["notes"][-1]["text"]
    sheets = evaluate_file(tmp_path / "s.xlsx", site_at=None).sheets()
    assert all("stray_rows" in each["queries"] for each in sheets)
    found = read_surveys(tmp_path / "s.xlsx", "en").problems.to_pylist()
    assert [each["value"] for each in found if each["row"] is None] == ["B99"]


def test_own_columns_may_be_headed_in_the_row_of_keys(book, saved, clean):
    for page in (book["RC及加強磚造"], book["RC柱"]):
        for heading in ("備註", "備註", "No.", "site", "loads"):
            page.insert_cols(2)
            page["B3"], page["B4"] = heading, "x"
    own = book.create_sheet("聯絡人")
    own.append(["id", "Tel."])
    own.append([RC, "123"])
    assert saved(book) == clean


@pytest.mark.parametrize(("key", "heading"), [(None, None), ("brick_walls[].story", "renamed")])
def test_a_column_that_loses_its_key_is_not_passed_over(book, saved, key, heading):
    # Unread, this column would move the upper storeys' walls to the ground storey.
    [cell] = [each for each in book["磚牆"][3] if each.value == "brick_walls[].storey"]
    above = cell.offset(row=-1)
    cell.value, above.value = key, heading or above.value
    with pytest.raises(SeisgisError, match=r"Type `brick_walls\[\]\.storey`"):
        saved(book)
