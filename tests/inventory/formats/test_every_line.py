"""Every line that holds anything is a building, a rejected row, or named in a warning."""

import html
import random
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from seisgis.errors import SeisgisError
from tests.inventory.reading import csv_text, read, refusal, saved

TYPED = Path(__file__).with_name("typed")
HEADINGS = ["建物編號", "地址", "備註", "構造種類", "地上層數"]
TITLES = [["虛構市建物清冊"], ["資料日期", "115年1月"], ["單位：棟"], ["第3類建物", "", "115年度"]]
FOOTERS = [["合計", "12"], ["共 9 筆"], ["總計：", "共3棟"], ["資料來源：虛構市"], ["※僅供參考"]]
REMARKS = [
    "",
    "共2棟",
    "合計3棟",
    "小計",
    "註：待查",
    '招牌寫"甲"',
    "前棟,後棟",
    "一行\n二行",
    "騎樓",
]


def as_csv(path, rows):
    return saved(path.with_suffix(".csv"), csv_text(rows, lineterminator="\r\n"), "cp950")


def as_even_csv(path, rows):
    return as_csv(path, [[*row, *[""] * (len(HEADINGS) - len(row))] for row in rows])


def as_xlsx(path, rows):
    with xlsxwriter.Workbook(path.with_suffix(".xlsx")) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return path.with_suffix(".xlsx")


def as_ods(path, rows):
    def cell(text):
        if text == "#REF!":  # as LibreOffice writes an error
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif text == "#DIV/0!":  # with a number that was never its value
            kind = 'office:value-type="float" office:value="0" calcext:value-type="error"'
        else:
            kind = 'office:value-type="string"' if text else ""
        inside = f"<text:p>{html.escape(text)}</text:p>" if text else ""
        return f"<table:table-cell {kind}>{inside}</table:table-cell>"

    body = "".join(
        f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows
    )
    with zipfile.ZipFile(path.with_suffix(".ods"), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="a">{body}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return path.with_suffix(".ods")


def as_html(path, rows):
    body = "".join("<tr>" + "".join(f"<td>{html.escape(c)}" for c in row) for row in rows)
    return saved(path.with_suffix(".xls"), f"<table>{body}</table>")


WRITERS = [as_csv, as_even_csv, as_xlsx, as_ods, as_html]


def typed_list(chance):
    """Lines of a list, each with what it is."""
    header = chance.sample(HEADINGS, len(HEADINGS))
    lines = []
    for number in range(1, chance.choice([3, 9, 90])):
        cells = {
            "建物編號": chance.choice([f"A{number}", f"新{number}", f"{number:04}", ""]),
            "地址": f"臺北市大安區虛構路{number}號",
            "備註": chance.choice(REMARKS),
            "構造種類": chance.choice(["RC", "磚造", ""]),
            "地上層數": chance.choice(["3", "三層", ""]),
        }
        if cells["建物編號"] and cells["地上層數"] and chance.random() < 0.2:
            cells["地址"] = ""
        lines.append(("building", [cells[name] for name in header]))
    others = [*(("skipped", line) for line in FOOTERS), ("blank", []), ("blank", ["", " "])]
    for other in chance.sample(others, chance.randrange(5)):
        lines.insert(chance.randint(0, len(lines)), other)
    at = chance.choice([0, chance.randint(0, len(lines))])
    lines.insert(at, ("header", header))
    if at + 2 < len(lines) and chance.random() < 0.3:
        lines.append(("skipped", header))
    return [("skipped", title) for title in chance.sample(TITLES, chance.randrange(3))] + lines


@pytest.mark.parametrize("write", WRITERS)
def test_every_line_is_counted(tmp_path, write):
    for seed in range(25):
        lines = typed_list(random.Random(seed))
        found = read(write(tmp_path / "a", [cells for _, cells in lines]))
        named = [p["row"] for p in found.problems.to_pylist() if p["key"] == "files.line_skipped"]
        for kind, rows in (("building", found["row"]), ("skipped", sorted(named))):
            assert rows == [n for n, line in enumerate(lines, 1) if line[0] == kind], seed


def test_a_stray_quote_is_refused_or_costs_no_line(tmp_path):
    chance = random.Random(1)
    for _ in range(150):
        rows = [[f"A{n}", f"虛構路{n}號", "甲", "RC", "3"] for n in range(5)]
        for row in rows:
            del row[chance.choice([4, 5, 5]) :]
        for _ in range(chance.choice([1, 1, 2])):
            row, at = chance.choice(rows), chance.randrange(4)
            row[at] = chance.choice(['"{}', '"{}', '"{}"', '"']).format(row[at].strip('"'))
        text = "".join(",".join(row) + "\n" for row in [HEADINGS, *rows])
        path = saved(tmp_path / "a.csv", text)
        try:
            assert read(path).about["rows"] == 5, text
        except SeisgisError as error:
            assert "quotation mark" in str(error)


@pytest.mark.parametrize(
    ("name", "role", "rows"),
    [
        ("count-remark.csv", "inventory", [2, 3, 4, 5, 6, 7]),
        ("total-word.csv", "inventory", [2, 3]),
        ("rec-note-first.csv", "records", [2]),
        ("records-households-first.xlsx", "records", [2, 3]),
        ("sorted.csv", "inventory", [1, 2, 4]),
        ("records-sorted.xlsx", "records", [1, 3]),
    ],
)
def test_rows_that_look_like_totals_or_titles(name, role, rows):
    found = read(TYPED / name, role=role)
    assert found["row"] == rows
    assert found.codes == (["header_sorted"] if "sorted" in name else [])


def test_a_subtotal_after_its_district_is_no_building(tmp_path):
    text = "行政區,編號,地上層數\n新化區,A1,3\n新化區,小計,3\n"
    found = read(saved(tmp_path / "a.csv", text))
    assert (found["row"], found.codes) == ([2], ["line_skipped"])


@pytest.mark.parametrize(("name", "row"), [("quote.csv", 3), ("quote2.csv", 2)])
def test_unclosed_quotes(name, row):
    assert f"row {row}: a quotation mark" in refusal(TYPED / name)


def test_the_copy_is_closed_before_it_is_deleted(tmp_path, monkeypatch):
    opened, plain_open, plain_unlink = [], Path.open, Path.unlink

    def open_noted(path, *args, **more):
        opened.append(plain_open(path, *args, **more))
        return opened[-1]

    def unlink_as_on_windows(path, **more):
        assert all(file.closed for file in opened)
        plain_unlink(path, **more)

    monkeypatch.setattr(Path, "open", open_noted)
    monkeypatch.setattr(Path, "unlink", unlink_as_on_windows)
    assert "quotation mark" in refusal(TYPED / "quote.csv")


def test_a_formula_error_is_reported():
    found = read(TYPED / "records-ref-error.xlsx", role="records")
    assert (found["official_score"], found.codes) == ([None, 61.5], ["formula_error"])
    assert found.problems.select(["row", "value"]).to_pylist() == [{"row": 2, "value": "#REF!"}]


@pytest.mark.parametrize("write", [as_csv, as_ods, as_html])
@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!"])
def test_a_formula_error_is_no_address(tmp_path, write, error):
    found = read(write(tmp_path / "a", [["編號", "地址"], ["A1", error]]))
    assert (found["address"], found.codes) == ([None], ["formula_error"])


def test_a_hidden_sheet_is_named():
    found = read(TYPED / "records-hidden-sheet.xlsx", role="records")
    assert (found["id"], found.codes) == (["TP-0001", "TP-0016"], ["sheet_hidden"])
    assert found.problems["value"].to_pylist() == ["115年"]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("records-main-hidden.xlsx", "hidden sheet (案件紀錄)"),
        ("records-no-header.xlsx", "no row of headings: it starts with the values TP-0001"),
    ],
)
def test_advice_fits_what_happened(name, advice):
    assert advice in refusal(TYPED / name, role="records")


def test_an_absurd_floor_area_in_a_permit_is_reported():
    found = read(TYPED / "permit-area.xml")
    assert (found["floor_area_m2"], found.codes) == ([None], ["implausible_value"])
