"""From files as planners have them to a map, and on to next month's file."""

import io
import re
import tomllib
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

from seisgis.app import uploads
from seisgis.app.shelf import Shelf
from tests.app.serving import PASSWORD, serving
from tests.browser import PHONE, axe_violations

DOORS = [f"臺南市東區試驗路{n}號" for n in range(1, 24, 2)]
MARKUP = "<img src=x onerror=alert(1)>"


def shapefile(folder, count=12, doors=True):
    """In Big5 and TWD97, with neither a .cpg nor a .prj."""
    folder.mkdir()
    boxes = [shapely.box(170000 + 40 * n, 2543000, 170015 + 40 * n, 2543012) for n in range(count)]
    columns = {"構造": (["鋼筋混凝土", "丙類"] * 6)[:count], "F3": ([4, 7, 2] * 4)[:count]}
    frame = gpd.GeoDataFrame(columns | ({"門牌": DOORS[:count]} if doors else {}), geometry=boxes)
    frame.set_crs(3826).to_file(folder / "建物.shp", encoding="cp950")
    for suffix in (".cpg", ".prj"):
        (folder / "建物.shp").with_suffix(suffix).unlink()
    return sorted(folder.iterdir())


def permits(folder):
    table = {"地址": DOORS, "竣工日期": [f"0{70 + n}0315" for n in range(12)], MARKUP: MARKUP}
    pd.DataFrame(table).to_excel(folder / "使用執照.xlsx", index=False)
    return folder / "使用執照.xlsx"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def drop(client, *files):
    """Each file is a path, or a name with its content."""
    pairs = (each if isinstance(each, tuple) else (each.name, each.read_bytes()) for each in files)
    return client.send("/import/files", files=[(io.BytesIO(data), name) for name, data in pairs])


def table(*rows):
    return "\n".join(rows).encode()


HOUSES = table("地址,構造,層數", *(f"{door},RC,4" for door in DOORS))


@pytest.fixture
def new(tmp_path):
    with serving(tmp_path / "專案") as running:
        yield running


def roles_in(running):
    return {entry.path.name: entry.role for entry in Shelf(running.project).used()}


def test_a_big5_shapefile_and_permits_become_a_map_and_next_month_is_remembered(
    new, visit, tmp_path
):
    page = new.open(visit)
    with page.expect_navigation():
        page.set_input_files("[type=file]", [*shapefile(tmp_path / "may", 10), permits(tmp_path)])
    assert roles_in(new) == {"建物.shp": "inventory", "使用執照.xlsx": "join"}
    expect(page.get_by_text("May be filled from 使用執照.xlsx")).to_be_visible()
    assert axe_violations(page) == []
    page.get_by_role("button", name="Yes, read it so").dblclick()
    expect(page.get_by_role("button", name="Yes, read it so")).to_have_count(0)
    page.get_by_role("link", name="Say what they mean").click()
    page.get_by_label("What 丙類 means").select_option("confined_brick")
    page.reload()
    expect(page.get_by_label("What 丙類 means")).to_have_value("confined_brick")
    assert axe_violations(page) == []
    page.get_by_role("button", name="Save and go back").click()
    page.get_by_role("button", name="Screen the buildings").click()
    expect(page.get_by_role("heading", name="10 buildings")).to_be_visible(timeout=180_000)
    page.get_by_role("link", name="Open the map").click()
    expect(page.locator(".leaflet-container")).to_be_visible()

    page.goto(f"{new.origin}/import")
    june = {path.name: path.read_bytes() for path in shapefile(tmp_path / "june")}
    (tmp_path / "六月.zip").write_bytes(zipped(june))
    page.set_input_files("[type=file]", tmp_path / "六月.zip")
    page.get_by_role("button", name="Replace it").click()
    expect(page.get_by_text("It has 12 rows where there were 10")).to_be_visible()
    page.get_by_role("button", name="Screen again").click()
    expect(page.get_by_role("heading", name="12 buildings")).to_be_visible(timeout=180_000)
    expect(page.locator("dt:text-is('Added') + dd")).to_have_text("2")
    assert not new.project.runner.is_behind

    found = gpd.read_parquet(new.project.latest() / "buildings.parquet").set_index("address")
    found = found.loc[DOORS]
    assert found["year_built"].tolist() == list(range(1981, 1993))
    assert found["storeys"].tolist() == [4, 7, 2] * 4
    assert found["structure"].tolist() == ["rc", "confined_brick"] * 6
    (saved,) = tomllib.loads(new.project.config.read_text(encoding="utf-8"))["file"]
    assert saved["path"].endswith("/六月.zip") and saved["column"] == {"storeys": "F3"}

    phone = new.open(visit, "/import", lang="zh-TW", **PHONE)
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    phone.get_by_role("link", name="檢查欄位").last.click()
    expect(phone.get_by_role("rowheader", name=MARKUP)).to_be_visible()


def test_a_shapefile_may_arrive_in_parts_and_after_the_spreadsheet(new, tmp_path):
    client = new.client()
    dbf, shp, shx = shapefile(tmp_path / "parts", doors=False)
    drop(client, permits(tmp_path))
    assert "drop its .shp and .shx too" in drop(client, dbf).text
    assert roles_in(new) == {"使用執照.xlsx": "inventory"}
    page = drop(client, shp, shx, ("建物.sbn", b"index")).text
    assert roles_in(new) == {"建物.shp": "inventory", "使用執照.xlsx": "join"}
    assert "no id, address or position in common" in page
    points = table("地址,TWD97X,TWD97Y", f"{DOORS[0]},170005,2543005")
    assert "in common" not in drop(client, ("門牌位置.csv", points)).text
    assert roles_in(new)["門牌位置.csv"] == "addresses"


def test_a_file_used_beside_its_like_gets_the_same_corrections(new):
    client = new.client()
    rows = table("地址,F3", *(f"{door},{n}" for door, n in zip(DOORS, [4, 7, 2] * 4, strict=True)))
    drop(client, ("east.csv", rows))
    key = Shelf(new.project).used()[0].key
    client.send(f"/import/files/{key}/offer", **{"as:storeys": "F3"})
    drop(client, ("west.csv", rows))
    client.send(f"/import/files/{Shelf(new.project).waiting()[0].key}/use")
    assert [each.column for each in new.project.settings().file] == [{"storeys": "F3"}] * 2
    assert roles_in(new) == {"east.csv": "inventory", "west.csv": "inventory"}
    assert "be read as" in client.send(f"/import/files/{key}", reset="1", then="back").text
    assert "be read as" not in client.send(f"/import/files/{key}/offer", decline="storeys").text


def test_files_can_be_sent_with_no_script(new, visit, tmp_path):
    page = new.open(visit, java_script_enabled=False)
    page.set_input_files("[type=file]", permits(tmp_path))
    page.get_by_role("button", name="Send").click()
    page.get_by_label("What 使用執照.xlsx is for").select_option("join")
    page.get_by_role("button", name="Change").click()
    expect(page.get_by_text("Make one of the files the inventory")).to_be_visible()


def test_many_files_of_one_kind_are_one_inventory(new):
    drop(new.client(), *((f"{n}.csv", HOUSES) for n in range(5)))
    assert roles_in(new) == {"0…4": "inventory"}


def test_a_list_is_asked_for_its_tag_which_another_list_does_not_inherit(new):
    client, listed = new.client(), table("地址,名稱", f"{DOORS[0]},甲大樓")
    assert "which tag" in drop(client, ("all.csv", HOUSES), ("海砂.csv", listed)).text
    key = Shelf(new.project).used("join")[0].key
    page = client.send(f"/import/files/{key}", then="back", **{"set:hazard_tag": "海砂屋"})
    assert "Rows with a tag: 1" in page.text
    client.send(f"/import/files/{key}/remove")
    assert new.project.settings().file == []
    assert "which tag" in drop(client, ("other.csv", listed)).text
    client.send(f"/import/files/{Shelf(new.project).used('join')[0].key}/remove")
    assert "Rows with a tag: 1" in drop(client, ("海砂.csv", listed)).text


def test_columns_can_be_named_swapped_and_turned_off(new):
    client = new.client()
    page = drop(client, ("a.csv", table("甲,層數,屋齡", "臺南市東區,4,30"))).text
    assert "No column was found that says where" in page and "Screen the buildings" not in page
    shelf = Shelf(new.project)
    (entry,), names = (
        shelf.used(),
        {"甲": r"\u7532", "層數": r"\u5c64\u6578", "屋齡": r"\u5c4b\u9f61"},
    )

    def read_as(**wanted):
        page = client.send(
            f"/import/files/{entry.key}", **{f"column:{names[k]}": v for k, v in wanted.items()}
        )
        return page.text, [each.field for each in Shelf(new.project).preview(entry).columns]

    assert read_as(甲="address")[1] == ["address", "storeys", "age"]
    assert "In which year were they counted" in client.get("/import").text
    assert "In which year" not in client.send("/import/options", age_as_of="109").text
    assert read_as(層數="age", 屋齡="storeys")[1] == ["address", "age", "storeys"]
    assert read_as(層數="")[1] == ["address", None, "storeys"]
    assert read_as(層數="use", 屋齡="use")[1] == ["address", None, "storeys"]
    assert read_as(層數="no such field")[1] == ["address", None, "storeys"]
    assert new.project.settings().age_as_of == 2020


@pytest.mark.parametrize(
    "name",
    [
        "../../../out.csv",
        "..\\..\\out.csv",
        "C:\\a\\b.csv",
        "NUL.csv",
        ".hidden.csv",
        "a*?.csv",
        "[1].csv",
        "長" * 200 + ".csv",
        f"{MARKUP}.csv",
        "rerun.toml",
        "a.csv:stream",
        "..",
        "%2e.csv",
    ],
)
def test_a_file_of_any_name_stays_in_the_project(new, tmp_path, name):
    page = drop(new.client(), (name, HOUSES))
    assert page.status_code == 200 and MARKUP not in page.text
    (kept,) = new.project.settings().inventory
    assert kept.parent.parent == new.project.inputs and kept.read_bytes() == HOUSES
    assert [path.name for path in tmp_path.iterdir()] == ["專案"]


@given(st.text())
def test_a_safe_name_is_one_that_windows_can_store(sent):
    name = uploads.safe_name(sent)
    assert re.fullmatch(r'[^<>:"/\\|?*\x00-\x1f]+', name) and len(name.encode()) < 255
    assert not name.startswith(".") and not name.endswith((".", " "))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\x1a\n" + bytes(100),
        zipped({"a.csv": HOUSES})[:60],
        zipped({"photo.jpg": "x"}),
        zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": HOUSES})})}),
        zipped({"../../../../out.csv": HOUSES}),
    ],
    ids=["empty", "picture", "cut short", "no table", "nested", "climbing"],
)
def test_a_file_that_cannot_be_read_is_explained_and_can_be_discarded(new, content):
    client = new.client()
    page = drop(client, ("bad.zip", content))
    assert page.status_code == 200 and 'class="notice error"' in page.text
    (entry,) = Shelf(new.project).waiting()
    client.send(f"/import/files/{entry.key}/remove")
    assert not roles_in(new) and not entry.path.exists()


def test_too_much_or_nothing_is_refused_in_words(new):
    client = new.client()
    assert "No file was chosen" in drop(client).text
    assert "Two of the files" in drop(client, ("a.csv", HOUSES), ("A.CSV", HOUSES)).text
    new.app.config["MAX_CONTENT_LENGTH"] = 10_000
    page = drop(client, ("a.csv", HOUSES * 100))
    assert page.status_code == 413 and "too much" in page.text
    assert not roles_in(new) and not list(new.project.layout.private.glob("upload-*"))


def test_only_an_administrator_names_a_path_on_the_server(new, tmp_path):
    (path := tmp_path / "shared.csv").write_bytes(HOUSES)
    for role in ("administrator", "officer"):
        new.project.accounts.save(role, role, PASSWORD)
    with serving(new.project.folder, host="127.0.0.1") as office:
        officer, administrator = office.client("officer"), office.client("administrator")
        assert officer.send("/import/path", path=str(path)).status_code == 403
        officer.send("/import/options", inventory=str(path), county="臺南市")
        assert office.project.settings().inventory == []
        assert "a full path" in administrator.send("/import/path", path="~$list.xlsx").text
        administrator.send("/import/path", path=f'"{path}"')
        assert office.project.settings().inventory == [path]
        assert str(tmp_path) not in officer.get("/import").text
        officer.send(f"/import/files/{Shelf(office.project).used()[0].key}/remove")
        assert path.exists()


def test_the_real_taipei_files_are_each_given_their_role(new, outside):
    folder = outside / "inventories"
    tiles = [folder / "taipei-footprints" / f"{n}.json" for n in (4332, 4367, 4832, 4857)]
    page = drop(new.client(), *tiles, *(folder / "tagged-buildings").iterdir()).text
    assert list(roles_in(new).values()) == ["inventory", "join", "join", "join"]
    assert page.count("which tag") == 1 and "Rows with a tag: 47" in page


def test_import_and_results_agree_that_a_height_stands_for_the_storeys(new):
    rows = ("121.54,25.03,12,", "121.55,25.03,20,", "121.56,25.03,,4", "121.57,25.03,,")
    client = new.client()
    page = drop(client, ("heights.csv", table("經度,緯度,建物高度,地上層數", *rows)))
    assert re.search(r"Storeys or height</span>.*?<b>75%</b>", page.text)
    client.send("/run")
    assert new.wait().state == "done"
    assert "<li>1 lack both storeys and height</li>" in client.get("/run").text
