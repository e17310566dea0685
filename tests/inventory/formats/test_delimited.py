import pytest

from tests.inventory.reading import CELLS, FACTS, HEADER, POSITIONS, csv_text, read, refusal, saved

CLEAN = csv_text()
ENGLISH = ["id", "structure", "storeys", "completion date", "use", "floor area", "lon", "lat"]
WITH_COMMAS = [
    [
        cell.replace("1234.5", "1.234;5").replace(".", ",").replace("1,234;5", "1.234,5")
        for cell in row
    ]
    for row in CELLS
]
AS_SAVED = {
    "crlf": csv_text(lineterminator="\r\n"),
    "cr": csv_text(lineterminator="\r"),
    "tabs": csv_text(delimiter="\t"),
    "pipes": csv_text(delimiter="|"),
    "all quoted": csv_text(quoting=1),
    "padded and quoted": csv_text(quoting=1).replace('","', '", "'),
    "decimal commas": csv_text([HEADER, *WITH_COMMAS], delimiter=";"),
    "excel's separator line": "sep=;\n" + csv_text(delimiter=";"),
    "titles": "虛構市建物清冊\n資料日期,115年1月\n\n" + CLEAN,
    "second header": csv_text([HEADER, ENGLISH, *CELLS]),
    "units row": csv_text([HEADER, ["", "", "層", "", "", "(m²)", "度", "度"], *CELLS]),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n"),
    "totals and a note": CLEAN + '合計,,16,,,"1,484.5",,\n資料來源：虛構市政府\n',
    "pasted twice": csv_text([HEADER, CELLS[0], HEADER, *CELLS[1:]]),
    "empty columns": csv_text([["", *row, "", ""] for row in (HEADER, *CELLS)]),
    "trailing commas in the rows": csv_text([HEADER, *([*row, ""] for row in CELLS)]),
    "loose headings": csv_text(
        [
            [
                " 建物 編號",
                "構造\n種類",
                "STOREYS",
                "Year Built",
                "ＵＳＥ",
                "總樓地板面積(㎡)",
                "Lon",
                "LAT",
            ],
            *CELLS,
        ]
    ),
    "padded with zero bytes": CLEAN.replace("木造", "木造\0\0\0"),
    "no final newline": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("habit", AS_SAVED)
def test_a_file_as_saved_reads_like_the_clean_one(tmp_path, habit):
    found = read(saved(tmp_path / "a.csv", AS_SAVED[habit]))
    assert found.columns(FACTS | POSITIONS) == FACTS | POSITIONS
    skipped = {"titles": 2, "totals and a note": 2, "pasted twice": 1}
    assert found.codes == ["line_skipped"] * skipped.get(habit, 0)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp950", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_encodings_are_recognised(tmp_path, encoding):
    found = read(saved(tmp_path / "a.csv", CLEAN, encoding))
    assert found.columns(FACTS) == FACTS
    assert found.about["encoding"] == encoding.removesuffix("-sig")


def test_user_defined_characters_are_counted_and_their_rows_kept(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(
        "地址,構造\n虛構路".encode("cp950") + b"\xfa\x41" + "巷1號,磚造\n".encode("cp950")
    )
    found = read(path)
    assert (found["address"], found["structure"]) == (["虛構路\ue001巷1號"], ["brick"])
    assert found.problems["value"].to_pylist() == ["1"]


def test_another_encoding_can_be_named(tmp_path):
    path = saved(tmp_path / "a.csv", CLEAN, "gb18030")
    assert "--encoding" in refusal(path)
    assert read(path, encoding="gb18030").columns(FACTS) == FACTS
    assert "not an encoding" in refusal(path, encoding="klingon")


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    assert read(saved(tmp_path / "a.csv", AS_SAVED["titles"]))["row"] == [5, 6, 7]
    assert read(saved(tmp_path / "a.csv", AS_SAVED["empty rows"]))["row"] == [4, 7, 10]


def test_a_shifted_row_is_rejected_and_a_short_one_kept(tmp_path):
    found = read(
        saved(tmp_path / "a.csv", "地址,floor_area_m2,storeys\n甲路1號,1,200,5\n甲路2號,90\n")
    )
    assert (found["row"], found["floor_area_m2"]) == ([3], [90])
    assert found.problems.select(["row", "severity"]).to_pylist() == [
        {"row": 2, "severity": "rejected"}
    ]


@pytest.mark.parametrize("row", ['"甲路1號,3,磚造', '甲路1號,3,"磚造'])
def test_an_unclosed_quote_does_not_swallow_buildings(tmp_path, row):
    text = f"地址,storeys,構造\n{row}\n甲路2號,4,磚造\n甲路3號,5,磚造\n"
    assert "row 2: a quotation mark" in refusal(saved(tmp_path / "a.csv", text))


def test_a_building_may_be_named_like_a_total(tmp_path):
    text = "name,地址\n總計畫大樓,甲路1號\n#1 倉庫,甲路2號\n"
    assert read(saved(tmp_path / "a.csv", text))["name"] == ["總計畫大樓", "#1 倉庫"]


def test_an_odd_date_after_many_plain_ones(tmp_path):
    text = "行政區,竣工日期\n" + "新化區,0840622\n" * 100_000 + "新化區,073- -\n"
    found = read(saved(tmp_path / "a.csv", text, "cp950"))
    assert [part.rows for part in found.sources.parts] == [65_536, 34_465]
    assert found["year_built"] == [1995] * 100_000 + [1984]
    assert found["row"][-1] == 100_002


def test_wkt(tmp_path):
    import shapely

    square = "POLYGON ((305000 2770000, 305010 2770000, 305010 2770010, 305000 2770000))"
    shapes = [square, f"SRID=3826;{square}", shapely.from_wkt(square).wkb_hex, square[:30]]
    found = read(saved(tmp_path / "a.csv", csv_text([["WKT"], *([shape] for shape in shapes)])))
    assert [shape and shapely.from_wkb(shape).area for shape in found["geometry"]] == [
        50,
        50,
        50,
        None,
    ]
    assert (found.about["crs"], found.codes) == ("EPSG:3826", ["unreadable_shape"])


def test_a_starred_address_is_no_footnote(tmp_path):
    text = "地址\n*士林區試驗路1號\n士林區試驗路3號\n※依本市112年第5號函\n*表示已通知\n"
    assert read(saved(tmp_path / "list.csv", text))["address"] == [
        "士林區試驗路1號",
        "士林區試驗路3號",
    ]
