import pandas as pd
import pytest

from tests.inventory.reading import FACTS, csv_text, footprints, read, refusal, saved


def test_a_folder_of_different_layouts_is_one_inventory(tmp_path):
    saved(tmp_path / "east" / "a.csv", csv_text(), "cp950")
    saved(tmp_path / "west" / "a.csv", "address,floors\n虛構路1號,4\n")
    footprints().to_parquet(tmp_path / "b.parquet")
    saved(tmp_path / "README.txt", "These buildings are invented.")
    saved(tmp_path / "~$open.xlsx", "Excel's lock")
    saved(tmp_path / "results" / "latest" / "run.json", "{}")
    found = read(tmp_path, tmp_path / "b.parquet")
    assert found["file"] == ["b.parquet"] * 3 + ["east/a.csv"] * 3 + ["west/a.csv"]
    assert found["storeys"] == [12, 3, 1, 12, 3, 1, 4]
    assert [part.crs for part in found.sources.parts] == ["EPSG:3826", "EPSG:4326", None]
    assert (found.codes, found.problems["file"].to_pylist()) == (["file_skipped"], ["README.txt"])


def test_a_damaged_file_in_a_folder_stops_the_run(tmp_path):
    saved(tmp_path / "a.csv", csv_text())
    saved(tmp_path / "b.parquet", "PAR1 and no more")
    assert "b.parquet is damaged" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", b"\n \n", "is empty"),
        ("a.csv", b"lon,lat\n", "no rows"),
        ("a.csv", b"storeys,owner\n3,x\n", "Its columns are: storeys, owner"),
        ("a.json", b"[]", "no list of records"),
        ("a.json", b'{"type": "FeatureCollection", "features": []}', "no rows"),
        ("a.json", b"// a note\n[]", "not valid JSON at line 1"),
        ("a.xml", b"<a><b>", "not valid XML"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", "not a table"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        ("a.gpkg", b"SQLite format 3\0 cut short", "damaged"),
        ("a.fgb", b"fgb\x03fgb\0 cut short", "cut short"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    text = refusal(tmp_path / name)
    assert name in text
    assert expected in text


def test_a_missing_file_and_an_empty_folder(tmp_path):
    assert "does not exist" in refusal(tmp_path / "a.csv")
    assert "holds no file" in refusal(tmp_path)


def test_lists_that_each_count_from_one_are_not_merged_by_number(tmp_path):
    for name in "ab":
        saved(tmp_path / f"{name}.csv", f"編號,地址\n1,{name}路1號\n2,{name}路2號\n")
    assert "id" not in read(tmp_path).rows.column_names
    assert read(tmp_path / "a.csv")["id"] == ["1", "2"]
    copy = saved(tmp_path / "copy.dat", (tmp_path / "a.csv").read_text(encoding="utf-8"))
    assert read(tmp_path / "a.csv", copy)["id"] == ["1", "2", "1", "2"]
    assert read(tmp_path, column={"id": "編號"})["id"] == ["1", "2", "1", "2"]


def test_a_column_option_may_be_meant_for_a_joined_file(tmp_path):
    inventory, joined = (
        saved(tmp_path / "a.csv", csv_text()),
        saved(tmp_path / "b.csv", "id,H\n007,36\n"),
    )
    settings = {"join": [joined], "column": {"height_m": "H"}}
    assert read(inventory, **settings)["id"] == FACTS["id"]
    assert read(joined, role="join", **settings)["height_m"] == [36]


def test_records_may_be_empty(tmp_path):
    assert (
        read(saved(tmp_path / "a.csv", "建物編號,承辦備註\n"), role="records").sources.parts == []
    )


@pytest.mark.parametrize(
    "header",
    [
        "省市縣市代碼,鄉鎮市區代碼,村里,鄰,街路段,地區,巷,弄,號,橫座標,縱座標",
        "countycode,areacode,village,neighbor,street、road、section,area,lane,alley,number,x_3826,y_3826",
        "縣市代碼,地址-行政區域代碼,村里,鄰,街（路段）,地區,巷,弄,號樓,coordinateX,coordinateY",
    ],
)
def test_an_address_is_composed_from_the_parts_of_a_city_file(tmp_path, header):
    rows = "63000,63000010,甲里,1,虛構路二段,,２１６巷,3,９１號二樓,305000,2770000\n"
    rows += "64000,6400100,乙里,2,,竹橋,,,33之5,305010,2770010"
    found = read(saved(tmp_path / "a.csv", f"{header}\n{rows}"), role="addresses")
    assert found["address"] == ["甲里虛構路二段２１６巷3弄９１號二樓", "乙里竹橋33之5號"]
    assert (found["towncode"], found["x"]) == (["63000010", None], [305000, 305010])


def test_the_registrys_building_table_takes_its_places_from_the_sales(tmp_path):
    saved(
        tmp_path / "d_lvr_land_a.csv",
        "鄉鎮市區,交易標的,土地位置建物門牌,編號\n新化區,建物,虛構路1號,R1\n",
    )
    path = saved(
        tmp_path / "d_lvr_land_a_build.csv", "編號,建物移轉面積平方公尺,總層數\nR1,90,五層\n"
    )
    assert read(path).columns(["address", "town", "storeys"]) == {
        "address": ["虛構路1號"],
        "town": ["新化區"],
        "storeys": [5],
    }


def test_a_frame_is_read_like_a_file_and_left_unchanged():
    frame = footprints().rename_geometry("outline").set_index("建物編號")
    before = frame.copy()
    found = read(frame)
    assert (found.columns(FACTS), found.about["crs"]) == (FACTS, "EPSG:3826")
    pd.testing.assert_frame_equal(frame, before)
