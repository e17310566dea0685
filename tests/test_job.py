"""The whole job, from files to a results folder."""

import json
import pickle
import shutil
import socket
import tempfile

import geopandas as gpd
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import seisgis
from seisgis.cli.run import DEMO_INVENTORY
from seisgis.schema.columns import ALWAYS
from tests.command import seisgis_command

ROWS = """\
id,name,lon,lat,address,structure,storeys,year_built
a,=1+1,121.5442,25.04,,RC造,五層,0660429
a,,121.5442,25.04,,,,
b,\ue000樓,118.32,24.43,,磚造,2,1970
c,,119.94,26.155,,,,
d,,0,0,,RC造,4,1990
e,,0,0,臺南市新化區虛構路1號,RC造,4,1990
f,,123.9,24.0,,RC造,4,1990
g,,120.0,24.0,,RC造,4,1990
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("城市 100%")
    (folder / "city.csv").write_text(ROWS, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def printed(folder):
    done = seisgis_command("run", "city.csv", "--out", "out", cwd=folder, PYTHONIOENCODING="cp950")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_run_leaves_every_promised_file(folder, printed):
    (run,) = (folder / "out" / "runs").iterdir()
    promised = {"index.html", "map.html", "public", "buildings.parquet", "run.json"}
    promised |= {
        "problems.csv",
        "changes.csv",
        "priorities.csv",
        "priorities.xlsx",
        "priorities.ods",
    }
    for place in (run, folder / "out" / "latest"):
        assert promised <= {path.name for path in place.iterdir()}
    assert (folder / "out" / "records.xlsx").exists()
    assert "8 rows in: 4 buildings, 1 merged into them, 3 rejected." in printed
    assert "index.html" in printed


def test_every_row_ends_in_a_building_or_in_the_problems(folder, printed):
    latest = folder / "out" / "latest"
    buildings = gpd.read_parquet(latest / "buildings.parquet").set_index("id")
    found = pd.read_csv(latest / "problems.csv", encoding="utf-8-sig")
    rejected = found[found["severity"] == "rejected"]

    assert buildings["source_rows"].to_dict() == {
        "a": "city.csv:2;city.csv:3",
        "b": "city.csv:4",
        "c": "city.csv:5",
        "e": "city.csv:7",
    }
    assert rejected.set_index("row")["code"].to_dict() == {
        6: "not_placed",
        8: "not_placed",
        9: "at_sea",
    }
    assert buildings["county"].to_dict() == {
        "a": "臺北市",
        "b": "金門縣",
        "c": "連江縣",
        "e": "臺南市",
    }
    assert buildings.loc["e", ["lon", "lat", "geometry"]].isna().all()
    assert buildings.loc["a", "name"] == "=1+1"
    counts = json.loads((latest / "run.json").read_text(encoding="utf-8"))["counts"]
    assert counts == {"rows_in": 8, "buildings": 4, "merged": 1, "rejected": 3}


@pytest.mark.parametrize(
    ("content", "said"),
    [(None, "city.gpkg"), (b"\x00\x01 not a database", "city.gpkg"), (b"", "city.gpkg")],
)
def test_an_unreadable_file_gets_one_message_and_status_2(tmp_path, content, said):
    if content is not None:
        (tmp_path / "city.gpkg").write_bytes(content)
    done = seisgis_command("run", "city.gpkg", "--out", "out", cwd=tmp_path)
    assert done.returncode == 2
    assert said in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out" / "latest").exists()


def test_no_usable_row_says_why():
    with pytest.raises(seisgis.SeisgisError, match=r"(?s)no row could be used.*×2.*--county"):
        seisgis.screen(pd.DataFrame({"lon": [0, 0], "lat": [0, 0]}))


def test_chinese_help_survives_a_western_console():
    assert seisgis_command("run", "--help", PYTHONIOENCODING="cp1252").returncode == 0


def test_screen_without_out_keeps_nothing_and_uses_no_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("used the network"))
    result = seisgis.screen(gpd.read_parquet(DEMO_INVENTORY)[:50], edition=2011)
    assert list(result.buildings) == [column.name for group in ALWAYS.values() for column in group]
    assert result.buildings["rank"].tolist() == list(range(1, 51))
    assert result.buildings.crs == "EPSG:3826"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("mapped_over_bytes", [0, 10**9])
def test_a_screening_outlives_its_folder(tmp_path, monkeypatch, mapped_over_bytes):
    monkeypatch.setattr("seisgis.api._MAPPED_OVER_BYTES", mapped_over_bytes)
    city, options = gpd.read_parquet(DEMO_INVENTORY), {"no_publish": True, "keep_runs": 1}
    first = seisgis.screen(city[:50], out=tmp_path / "out", **options)
    seisgis.screen(city[50:95], out=tmp_path / "out", **options)
    shutil.rmtree(tmp_path / "out")
    for result in (pickle.loads(pickle.dumps(first)), first):
        assert set(result.buildings["id"]) == set(city["id"][:50])


@pytest.mark.parametrize("with_ids", [True, False])
def test_results_do_not_depend_on_row_order_files_partitions_or_workers(
    tmp_path, monkeypatch, with_ids
):
    city = gpd.read_parquet(DEMO_INVENTORY).iloc[::4]
    city = pd.concat([city, city[::7]]).drop(columns=[] if with_ids else ["id"])
    options = {"pounding": True, "budget": 5e6}
    expected = seisgis.screen(city, workers=1, **options).buildings

    shuffled = city.sample(frac=1, random_state=1)
    shuffled[:300].to_parquet(tmp_path / "a.parquet", index=False)
    shuffled[300:].to_file(tmp_path / "b.gpkg")
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 97)
    found = seisgis.screen(tmp_path, workers=3, **options).buildings

    assert_geodataframe_equal(*(each.drop(columns="source_rows") for each in (found, expected)))


def test_the_public_names_are_these_four():
    assert dir(seisgis) == ["SeisgisError", "evaluate_survey", "screen", "site_demand"]
    assert all(callable(getattr(seisgis, name)) for name in dir(seisgis))


def test_real_sales_become_buildings_with_the_old_ones_first(outside):
    buildings = seisgis.screen(outside / "inventories" / "tainan-sales" / "xinhua.json").buildings
    assert 759 <= len(buildings) <= 765  # 759 points, a few of which hold two buildings
    assert (buildings["year_built"][:20] < 2000).all()


def test_real_footprints_lose_their_copies_and_are_too_little_known(outside):
    buildings = seisgis.screen(outside / "inventories" / "taipei-footprints").buildings
    assert buildings["risk_class"].value_counts().to_dict() == {"too_little_known": 19_167}
