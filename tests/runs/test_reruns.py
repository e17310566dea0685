"""Whole runs, one after another in the same results folder."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from seisgis import SeisgisError, job, settings_file
from seisgis.runs import scheduled
from seisgis.schema import stored
from tests.runs.city import contents, read_json, rows, write_inventory, write_settings
from tests.runs.drafts import held_open


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screened")
    job.run(settings_file.load(write_settings(folder)))
    return folder


@pytest.fixture
def config(screened, tmp_path):
    """The settings of a city that has been screened once."""
    return shutil.copytree(screened, tmp_path / "city") / "city.toml"


def rerun(config, **overrides):
    return job.run(settings_file.load(config, **overrides))


def on_schedule(config):
    def run(settings):
        return job.run(settings, scheduled=True).notices

    return scheduled.supervise(config, lambda: settings_file.load(config), run)


def status(config):
    return read_json(config.parent / "results" / "status.json")


def ids_by_name(run):
    table = pq.read_table(run / "buildings.parquet", columns=["name", "id"])
    return dict(zip(*table.to_pydict().values(), strict=True))


def changes_in(run):
    with (run / "changes.csv").open(encoding="utf-8-sig") as file:
        return {row["name"]: (row["change"], row["cause"]) for row in csv.DictReader(file)}


def test_reordered_rows_in_a_renamed_file_change_nothing(config):
    before = ids_by_name(config.parent / "results" / "latest")
    write_inventory(config.with_name("清冊.csv"), rows()[::-1])
    outcome = rerun(config, inventory=config.with_name("清冊.csv"))
    assert ids_by_name(outcome.folder) == before
    assert changes_in(outcome.folder) == {}


def test_edits_are_listed_with_their_cause_and_added_to_the_trend(config):
    lines = rows(14)
    lines[0] = lines[0].replace(",1968,", ",2005,")
    write_inventory(config.with_name("city.csv"), lines[:5] + lines[6:])
    outcome = rerun(config, keep_runs=1)
    assert changes_in(outcome.folder) == {
        "虛構0館": ("changed", "year_built"),
        "虛構5館": ("removed", "inventory"),
        "虛構12館": ("added", "inventory"),
        "虛構13館": ("added", "inventory"),
    }
    trend = [(point["buildings"], point["added"]) for point in outcome.manifest["history"]]
    assert trend == [(12, None), (13, 2)]
    assert outcome.notices == []


def test_a_survey_and_the_citys_records_are_named_as_causes(config):
    ids = ids_by_name(config.parent / "results" / "latest")
    survey = read_json(Path(__file__).parents[1] / "cases" / "rc07.json")["inputs"]
    surveys, records = config.with_name("surveys.json"), config.with_name("records.csv")
    surveys.write_text(json.dumps(survey | {"id": ids["虛構1館"]}), encoding="utf-8")
    records.write_text(f"id,status\n{ids['虛構2館']},retrofitted\n", encoding="utf-8")
    assert changes_in(rerun(config, surveys=surveys, records=records).folder) == {
        "虛構1館": ("changed", "survey"),
        "虛構2館": ("changed", "status;records"),
    }


def test_run_json_is_enough_to_repeat_a_run(config, tmp_path):
    first = rerun(config, edition="2011", budget=100_000)
    recorded = read_json(first.folder / "run.json")
    [inventory] = recorded["checksums"]
    content = config.with_name("city.csv").read_bytes()
    assert inventory["sha256"] == hashlib.sha256(content).hexdigest()
    again = job.run(settings_file.load(None, **recorded["settings"] | {"out": tmp_path / "again"}))
    tables = [pq.read_table(run.folder / "buildings.parquet") for run in (first, again)]
    assert tables[0].to_pylist() == tables[1].to_pylist()


def test_a_sharp_loss_warns_a_person_and_is_held_back_on_a_schedule(config):
    write_inventory(config.with_name("city.csv"), rows(5))
    before = contents(config.parent / "results" / "latest")
    with pytest.raises(SeisgisError, match="from 12 buildings to 5"):
        on_schedule(config)
    assert (status(config)["state"], status(config)["last_success"]) == ("held_back", None)
    assert contents(config.parent / "results" / "latest") == before
    assert len(stored.kept_runs(config.parent / "results")) == 1

    assert "shrank sharply" in str(*rerun(config).notices)
    on_schedule(config)
    assert status(config)["state"] == "unchanged"


def test_a_schedule_says_when_an_open_file_hides_its_results(config):
    write_inventory(config.with_name("city.csv"), rows(13))
    with held_open(config.parent / "results" / "latest"):
        for _ in range(2):
            on_schedule(config)
            assert status(config)["state"] == "not_shown"
    on_schedule(config)
    assert status(config)["state"] == "unchanged"


def test_a_schedule_works_only_when_something_differs(config):
    def state():
        on_schedule(config)
        return status(config)["state"]

    config.with_name("city.csv").touch()
    assert state() == "unchanged"
    write_inventory(config.with_name("city.csv"), rows(13))
    assert [state(), state()] == ["done", "unchanged"]
    config.write_bytes(config.read_bytes() + b"edition = 2011\n")
    assert state() == "done"
    runs = stored.kept_runs(config.parent / "results")
    assert (len(runs), status(config)["run"]) == (3, runs[-1].name)
    log = (config.parent / "results" / "seisgis.log").read_text(encoding="utf-8")
    assert "1 added, 0 removed, 0 changed" in log


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [("city.csv", b"", "city.csv"), ("city.toml", b'out = "results"\neditoin = 1', "editoin")],
)
def test_a_scheduled_failure_reaches_the_status_and_spares_the_results(
    config, file, content, message
):
    on_schedule(config)
    success, before = status(config)["finished"], contents(config.parent / "results" / "latest")
    config.with_name(file).write_bytes(content)
    with pytest.raises(SeisgisError):
        on_schedule(config)
    now = status(config)
    assert (now["state"], now["exit_status"], now["last_success"]) == ("failed", 2, success)
    assert message in now["message"]
    assert contents(config.parent / "results" / "latest") == before


def test_a_fault_of_ours_leaves_its_traceback_in_the_log(config):
    with pytest.raises(ZeroDivisionError):
        scheduled.supervise(config, lambda: settings_file.load(config), lambda settings: 1 / 0)
    assert (status(config)["state"], status(config)["exit_status"]) == ("failed", 1)
    assert b"ZeroDivisionError" in (config.parent / "results" / "seisgis.log").read_bytes()


def test_records_that_vanish_are_noticed(config):
    records = config.parent / "casework.csv"
    records.write_text("id,official_score\nB-00000000,50\n", encoding="utf-8")
    assert rerun(config, records=records).notices == []
    assert "casework.csv, but this run found no records" in str(rerun(config).notices[0])
