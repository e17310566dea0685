"""``[[file]]`` tables, and the places of ``--only-in``."""

import csv
import zipfile

import pytest

import seisgis
from seisgis import SeisgisError, settings_file
from seisgis.errors import message
from seisgis.inventory.read import only_in
from seisgis.settings import Settings
from tests.command import seisgis_command
from tests.inventory.reading import read, saved

HEADER = "地址,A,構造,備註\n"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "[2026] 資料"
    saved(folder / "lists/east.csv", f"{HEADER}臺北市大安區虛構路1號,5,B,\n")
    saved(folder / "lists/west.csv", f"{HEADER}臺北市萬華區虛構路2號,70,B,紅單\n")
    return folder


def loaded(folder, text, inventory="lists"):
    return settings_file.load(saved(folder / "s.toml", f"inventory = '{inventory}'\n{text}"))


def read_with(folder, text, inventory="lists"):
    settings = loaded(folder, text, inventory)
    return read(*settings.inventory, **dict(settings))


def test_each_file_has_its_own_columns_and_codes(folder):
    found = read_with(
        folder,
        """
        column = { storeys = "A" }
        values.structure = { B = "rc" }
        [[file]]
        path = "lists/west.csv"
        column = { "地上層數" = "", year_built = "A" }
        values.structure = { B = "brick" }
        """,
    )
    assert found.columns(["storeys", "year_built", "structure"]) == {
        "storeys": [5, None],
        "year_built": [None, 1981],
        "structure": ["rc", "brick"],
    }


@pytest.mark.parametrize(
    ("path", "owners"),
    [
        ("lists", ["public", "public"]),
        ("lists/*.csv", ["public", "public"]),
        ("l*/w?st.*", [None, "public"]),
        ("./lists/../lists/east.csv", ["public", None]),
    ],
)
def test_a_folder_or_a_wildcard_covers_its_files(folder, path, owners):
    found = read_with(folder, f"[[file]]\npath = '{path}'\nset.ownership = '公有'")
    assert found["ownership"] == owners


def test_a_member_of_an_archive_and_the_later_table_wins(folder):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for name in ("east.csv", "west.csv"):
            archive.write(folder / "lists" / name, name)
    text = "[[file]]\npath = 'all.zip'\nset = { storeys = 4, arcade = true }\n"
    found = read_with(
        folder, f"{text}[[file]]\npath = 'all.zip/west.csv'\nset.storeys = 2", "all.zip"
    )
    assert (found["storeys"], found["arcade"]) == ([4, 2], [True, True])


def test_a_constant_yields_to_the_row_unless_its_tag_is_worse(tmp_path):
    rows = "".join(f"大安區,{cells}\n" for cells in ("紅單,7", "黃單,", ","))
    path = saved(tmp_path / "a.csv", f"行政區,危險標示,層數\n{rows}")
    found = read(path, file={"path": path, "set": {"hazard_tag": "海砂屋", "storeys": 3}})
    assert (found["hazard_tag"], found["storeys"]) == (["紅單", "海砂屋", "海砂屋"], [7, 3, 3])


def test_each_file_has_its_own_coordinate_system(tmp_path):
    paths = [saved(tmp_path / name, "x,y\n305000,2770000\n") for name in ("new.csv", "old.csv")]
    found = read(*paths, file=[{"path": paths[1], "crs": 3828}])
    assert [part.crs for part in found.sources.parts] == ["EPSG:3826", "EPSG:3828"]


def test_joined_address_and_records_files_have_their_own_settings(folder):
    doors = ["臺北市大安區虛構路1號", "臺北市萬華區虛構路2號"]
    saved(folder / "sand.csv", f"K\n{doors[0]}\n")
    saved(folder / "points.csv", f"K,P,Q\n{doors[0]},121.5401,25.0301\n")
    saved(folder / "cases.csv", f"L,K\n{doors[1]},62\n")
    text = """
        join = "sand.csv"
        addresses = "points.csv"
        records = "cases.csv"
        file = [
          { path = "sand.csv", column.address = "K", set.hazard_tag = "海砂屋" },
          { path = "points.csv", column = { address = "K", lon = "P", lat = "Q" } },
          { path = "cases.csv", column = { address = "L", official_score = "K" } },
        ]
    """
    settings = loaded(folder, text)
    buildings = seisgis.screen(settings.inventory, config=folder / "s.toml").buildings
    east, west = (buildings.set_index("address").loc[door] for door in doors)
    assert (east.hazard_tag, east.lon) == ("海砂屋", pytest.approx(121.5401))
    assert (west.hazard_tag, west.official_score) == ("紅單", 62)


def test_the_tables_are_saved_relative_to_the_new_file(folder):
    text = "only_in = '臺北市'\n[[file]]\npath = 'lists/*.csv'\nset.evaluated_on = 2024-05-06"
    settings = loaded(folder, text)
    rerun = saved(folder / "results/rerun.toml", "")
    settings_file.dump(settings, rerun)
    assert '"../lists/*.csv"' in rerun.read_text(encoding="utf-8")
    assert settings_file.load(rerun) == settings


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("path = 'lists/north.csv'", "north.csv: This path names none .* east.csv, west.csv"),
        ("path = 'east.csv'", "relative to the settings file"),
        ("crs = 3828", r"\[\[file\]\] #1 path is missing"),
        ("path = ''", "file.path is empty"),
        ("path = 5", "must be a path"),
        ("path = 'lists'\ncolumns.use = 'A'", "Did you mean column"),
        ("path = 'lists'\nbudget = 5", "go above the first"),
        ("path = 'lists'\ncolumn.storys = 'A'", "lists: .*storys.*storeys"),
        ("path = 'lists'\ncolumn.storeys = 'AA'", "lists: It has no column AA"),
        ("path = 'lists'\nvalues.structure.B = 'jelly'", "lists: .*jelly"),
        ("path = 'lists'\nset.hazard_tag = '綠單'", "綠單.*紅單"),
        ("path = 'lists'\nset.storeys = ''", "not a possible value"),
        ("path = 'lists'\nset.storeys = [1]", "set.storeys"),
        ("path = 'lists'\nset.id = 'A'", "cannot be the same in every row"),
        ("path = " + "[" * 5000, "nested far deeper"),
    ],
    ids=lambda text: text[:40],
)
def test_a_slip_in_a_table_is_named(folder, table, said):
    with pytest.raises(SeisgisError, match=said) as caught:
        read_with(folder, f"[[file]]\n{table}")
    assert message(caught.value, "zh-TW")


@pytest.mark.parametrize(
    ("places", "county", "count", "code"),
    [
        (["台北"], None, 12, "63000030"),
        (["臺北市大安區", "台北市 大安"], None, 1, "63000030"),
        (["大安區"], "臺中市", 1, "66000220"),
        (["板橋", "新竹市"], None, 4, "65000010"),
        (["臺北縣板橋市"], None, 1, "65000010"),
    ],
)
def test_places_as_people_write_them(places, county, count, code):
    found = only_in.towncodes(Settings(only_in=places, county=county))
    assert len(found) == count
    assert code in found


@pytest.mark.parametrize(
    ("place", "said"),
    [
        ("大安區", "several places.*臺中市大安區, 臺北市大安區"),
        ("新竹", "several places.*新竹市, 新竹縣"),
        ("臺北市大按區", "no county or district.*臺北市大安區"),
        ("臺北市板橋區", "no county or district.*新北市板橋區"),
        ("臺北市大安區,信義區", "one place to each"),
        ("臺北市大安區華聲里", "no county or district"),
        ("Taipei", "in Chinese"),
        ("", "no county or district"),
    ],
)
def test_a_doubtful_place_is_refused_before_any_file_is_read(tmp_path, place, said):
    with pytest.raises(SeisgisError, match=said):
        read(tmp_path / "absent.csv", only_in=place)


def test_rows_outside_the_places_are_rejected_by_name(tmp_path):
    rows = (
        "A,臺北市大安區虛構路1號,,\nB,新北市板橋區虛構路1號,,\nC,,120.68,24.14\nD,,121.543,25.026\n"
    )
    path = saved(tmp_path / "a.csv", f"id,地址,經度,緯度\n{rows}E,某處,,\n")
    found = seisgis.screen(path, only_in=["大安", "金門縣"], county="臺北市")
    assert sorted(found.buildings.id) == ["A", "D"]
    rejected = found.problems[found.problems.severity == "rejected"]
    assert list(rejected.code) == ["outside_area", "outside_area", "not_placed"]
    assert "新北市板橋區" in rejected.problem.iloc[0]
    with pytest.raises(SeisgisError, match="outside the places given with --only-in"):
        seisgis.screen(path, only_in="澎湖")


def test_a_rerun_keeps_both_settings_and_names_them_as_causes(folder):
    def changes(*arguments):
        done = seisgis_command("run", *arguments, "--no-publish", cwd=folder)
        assert done.returncode == 0, done.stderr
        with (folder / "out/latest/changes.csv").open(encoding="utf-8-sig") as lines:
            return sorted((row["change"], row["cause"]) for row in csv.DictReader(lines))

    seisgis.screen(folder / "lists", out=folder / "out", lang="en", no_publish=True)
    loaded(folder, "out = 'out'\nlang = 'en'\n[[file]]\npath = 'lists/e*'\nset.storeys = 9")
    changed, removed = changes("--config", "s.toml", "--only-in", "台北市大安區")
    assert changed == ("changed", "storeys;setting:file")
    assert "setting:only_in" in removed[1]
    assert changes("--config", "out/rerun.toml") == []
