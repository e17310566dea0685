"""A project outlives the copy of seisgis that made it, such as last year's portable folder."""

import sys

import pytest

from seisgis import settings_file
from seisgis.demo import DEMO_INVENTORY
from seisgis.runs import launcher
from tests.app.serving import serving
from tests.runs.drafts import run


@pytest.fixture
def script(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(sys, "executable", str(tmp_path / "old portable" / "python"))
        run(tmp_path / "out", "one", inventory=tmp_path / "a.csv")
    (path,) = (p for p in (tmp_path / "out").iterdir() if p.suffix in (".sh", ".cmd"))
    return path


def rerun(script):
    results, _ = run(script.parent, "two", inventory=script.parents[1] / "a.csv")
    return [notice.code for notice in results.notices]


def test_the_demo_of_a_copy_that_is_gone_is_this_copy_s(tmp_path):
    config = tmp_path / "rerun.toml"
    config.write_text('inventory = ["../old/seisgis/tables/demo.parquet"]', encoding="utf-8")
    assert settings_file.load(config).inventory == [DEMO_INVENTORY]


def test_a_rerun_mends_the_launcher_and_says_once_that_a_schedule_needs_saving(script):
    assert rerun(script) == ["upgrading.moved_program"]
    assert sys.executable in script.read_text(encoding="utf-8")
    assert rerun(script) == []


def test_so_does_opening_the_project(script, monkeypatch):
    monkeypatch.setenv("SEISGIS_DATA", str(script.parents[1] / "data"))
    # The machine's own scheduler is not the subject, and Wine's may never answer.
    monkeypatch.setattr("seisgis.runs.schedules.manage.installed", lambda using=None: [])
    with serving(script.parent) as served:
        client = served.client()
        pages = [client.get("/settings/schedule").text for _ in range(2)]
    assert ["old portable" in page for page in pages] == [True, False]
    assert sys.executable in script.read_text(encoding="utf-8")


def test_an_edited_launcher_is_left_alone_and_named(script):
    script.write_bytes(edited := script.read_bytes() + b"echo done\n")
    assert rerun(script) == ["upgrading.edited_launcher"]
    assert script.read_bytes() == edited


def test_the_interpreter_is_read_from_a_windows_launcher(tmp_path, monkeypatch):
    old = str(tmp_path / "舊版 100%" / "python.exe")
    with monkeypatch.context() as earlier:
        earlier.setattr(sys, "executable", old)
        (path := tmp_path / "重新執行.cmd").write_bytes(launcher.windows_script("latest"))
    assert launcher._other_python(path) == old
