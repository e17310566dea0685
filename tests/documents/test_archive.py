"""An archive reruns where it is unpacked, once everything that it was made from is gone."""

import shutil
from zipfile import ZipFile

import geopandas as gpd
import pytest

import seisgis
from seisgis import job, settings_file
from seisgis.cases import events, register
from seisgis.cases.archive import archive
from seisgis.reference import store
from seisgis.reference.traces import read_traces
from tests.runs import city

SETTINGS = """
inventory = ["清冊", "results/uploads/late.csv", "elsewhere/shapes.dbf"]
out = "results"
no_publish = true
workers = 1
[[file]]
path = "."
set.ownership = "private"
[[file]]
path = "清冊/n*.csv"
set.hazard_tag = "海砂屋"
"""


def rerun(config):
    outcome = job.run(settings_file.load(config))
    found = gpd.read_parquet(outcome.folder / "buildings.parquet")
    return found.sort_values("id", ignore_index=True)


def test_it_reruns_with_the_same_ids_results_and_cases(tmp_path, monkeypatch, fault_file):
    office, rows = tmp_path / "office", city.rows()
    for name in ("清冊", "results/uploads", "elsewhere"):
        (office / name).mkdir(parents=True)
    city.write_inventory(office / "清冊/north.csv", rows[:3])
    city.write_inventory(office / "清冊/south.csv", rows[3:6])
    city.write_inventory(office / "results/uploads/late.csv", rows[6:])
    shapes = gpd.points_from_xy([120.31], [23.04], crs=4326)
    gpd.GeoDataFrame({"storeys": [3]}, geometry=shapes).to_file(office / "elsewhere/shapes.shp")
    (office / "elsewhere/private.txt").write_text("not an input", encoding="utf-8")
    (office / "city.toml").write_text(SETTINGS, encoding="utf-8")
    monkeypatch.setenv("SEISGIS_DATA", str(office / "downloads"))
    store.keep("faults", read_traces(fault_file).table, "faults.shp", 1)
    first = rerun(office / "city.toml")
    register.add(office / "results", [events.typed(first["id"][0], "scored", value="70")])
    # A building that has moved keeps its id only through the history.
    city.write_inventory(
        office / "清冊/south.csv", [r.replace("25.03", "25.03002") for r in rows[3:6]]
    )
    before = rerun(office / "city.toml")
    assert before["id"].tolist() == first["id"].tolist()

    for _ in range(2):  # the second must not swallow the first
        assert archive(office / "results", office / "results/移交.zip").notices == []
    with ZipFile(office / "results/移交.zip") as packed:
        packed.extractall(heir := tmp_path / "new" / "desk")
        assert not [n for n in packed.namelist() if n.endswith((".zip", ".sh", "private.txt"))]
    shutil.rmtree(office)

    assert str(tmp_path) not in (heir / "rerun.toml").read_text(encoding="utf-8")
    after = rerun(heir / "rerun.toml")
    assert after.equals(before)
    assert (after["hazard_tag"] == "海砂屋").sum() == 3
    assert set(after["ownership"]) == {"private"}
    assert city.read_json(heir / "latest/run.json")["reference"]["faults"]["source"] == "fetched"
    assert len(list((heir / "runs").iterdir())) == 3
    assert [entry.value for entry in register.entries(heir)] == ["70"]


def test_what_would_not_rerun_the_same_is_named(tmp_path):
    rerun(city.write_settings(tmp_path))
    results, file = tmp_path / "results", tmp_path / "all.zip"
    city.write_inventory(tmp_path / "city.csv", city.rows(5))
    assert [notice.code for notice in archive(results, file).notices] == ["archive.changed"]

    earlier = file.read_bytes()
    (tmp_path / "city.csv").unlink()
    with pytest.raises(seisgis.SeisgisError, match=r"city\.csv"):
        archive(results, file)
    assert file.read_bytes() == earlier

    ZipFile(other := tmp_path / "photos.zip", "w").close()
    with pytest.raises(seisgis.SeisgisError, match="earlier archive"):
        archive(results, other)
