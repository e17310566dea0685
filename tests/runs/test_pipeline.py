"""The DVC pipeline, in a repository of its own with no remote."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from pipeline.run import settings_of
from seisgis import SeisgisError
from seisgis.schema import stored
from tests.runs.city import rows, write_inventory

ROOT = Path(__file__).parents[2]
FILES = ("dvc.yaml", ".dvc/config", ".dvcignore", "pipeline/__init__.py", "pipeline/run.py")
CITY = '[cities.{0}]\nwatch = "data/{0}.csv"\ninventory = "data/{0}.csv"\nno_publish = true\n'


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in (*FILES, "data/reference/README.md", "seisgis/py.typed", "maps/.gitignore"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for city in ("east", "west"):
        write_inventory(tmp_path / "data" / f"{city}.csv", rows())
    parameters = CITY.format("east") + CITY.format("west")
    (tmp_path / "pipeline" / "params.toml").write_text(parameters, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("DVC_NO_ANALYTICS", "1")
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path / ".dvc" / "tmp" / "site"))
    return tmp_path


def call(*command):
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


@pytest.mark.skipif(not find_spec("dvc") or not shutil.which("git"), reason="needs DVC and git")
def test_only_a_city_that_changed_is_rerun_and_its_metrics_show_how(clone):
    call("git", "init")
    call("dvc", "repro")
    call("git", "add", "--all")
    call("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Run")
    write_inventory(clone / "data" / "east.csv", rows(15))
    call("dvc", "repro")
    assert [len(stored.kept_runs(clone / "maps" / city)) for city in ("east", "west")] == [2, 1]
    [(file, metrics)] = json.loads(call("dvc", "metrics", "diff", "--json")).items()
    assert Path(file).name == "east.json"
    assert sum(m["diff"] for name, m in metrics.items() if name.startswith("classes.")) == 3

    append(clone / "pipeline" / "params.toml", "edition = 2011\n")
    assert list(json.loads(call("dvc", "status", "--json"))) == ["screen@west"]
    append(clone / "data" / "reference" / "faults.json", "{}")
    append(clone / "seisgis" / "py.typed", "changed")
    stale = json.loads(call("dvc", "status", "--json"))["screen@east"][0]["changed deps"]
    assert {Path(name).name for name in stale} == {"reference", "seisgis"}


def test_a_file_that_dvc_does_not_watch_is_refused(clone):
    append(clone / "pipeline" / "params.toml", 'join = "data/east.csv"\n')
    with pytest.raises(SeisgisError, match=r"east\.csv, but DVC would not notice"):
        settings_of("west")
