"""Results and settings as the first release wrote them, which every later release must open.

Never regenerate ``stored/format_1``; add a folder for each new format. Its run screened
``city.geojson``, after an earlier one, since pruned, had screened ``before.geojson``.
"""

import shutil
from datetime import date
from pathlib import Path

import geopandas as gpd
import pytest

from seisgis import SeisgisError, job, settings_file
from seisgis.cli.changes import changes
from seisgis.cli.explain import explain
from seisgis.schema import stored
from seisgis.settings import Programmes


@pytest.fixture(params=["format_1"])
def city(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name("stored") / request.param, tmp_path / "city")


def test_its_settings_mean_what_they_meant(city):
    settings = settings_file.load(city / "city.toml")
    assert (settings.inventory, settings.out) == ([city / "city.geojson"], city / "results")
    assert (settings.edition, settings.budget, settings.tiles.aerial) == ("2011", 60_000, "")
    assert settings.day() == date(2026, 10, 1)
    # That day was the default, so it was not saved for the rerun.
    undated = settings.model_copy(update={"programmes": Programmes()})
    assert settings_file.load(city / "results" / "rerun.toml") == undated


def test_a_building_in_it_is_explained(city, capsys):
    explain(city / "results", "A-1")
    assert "虛構四館" in capsys.readouterr().out


def test_a_rerun_keeps_its_ids_both_in_use_and_retired(city, capsys):
    old = stored.find_run(city / "results")
    config = city / "city.toml"
    outcome = job.run(settings_file.load(config, inventory=city / "before.geojson", keep_runs=2))
    identity = outcome.manifest["identity"]
    assert [identity[kind] for kind in ("given", "carried", "returned", "new")] == [1, 5, 1, 0]
    assert [point["buildings"] for point in outcome.manifest["history"]] == [7, 6, 7]
    before, after = (gpd.read_parquet(run / "buildings.parquet") for run in (old, outcome.folder))
    assert set(before["id"]) < set(after["id"])
    assert outcome.notices == []

    changes(old, city / "results", out=city / "changes.csv")
    assert "1 added, 0 removed" in capsys.readouterr().out
    assert "虛構五館" in (city / "changes.csv").read_text(encoding="utf-8-sig")


def test_results_in_a_newer_format_ask_for_an_upgrade(city):
    path = stored.find_run(city / "results") / "run.json"
    path.write_bytes(path.read_bytes().replace(b'"format_version": 1', b'"format_version": 9', 1))
    for read in (lambda: explain(path, "A-1"), lambda: changes(path, path)):
        with pytest.raises(SeisgisError, match=r"format 9; .* Upgrade seisgis"):
            read()
