import os
import subprocess
import sys

import pytest

from seisgis import settings_file
from seisgis.runs import launcher
from tests.runs.drafts import held_open, run


def test_the_saved_settings_are_those_of_the_run(tmp_path):
    out = tmp_path / "out"
    run(out, "one", inventory=tmp_path / "a.csv")
    results, _ = run(out, "two", inventory=tmp_path / "a.csv", edition="2011", budget=5e6)
    assert settings_file.load(out / "rerun.toml") == results.settings
    assert results.notices == []


def test_edited_settings_stay_while_in_use_and_are_set_aside_after(tmp_path):
    config = tmp_path / "rerun.toml"
    run(tmp_path, "one", inventory=tmp_path / "a.csv")
    edited = b"# for the council\nedition = 2011\n" + config.read_bytes()
    config.write_bytes(edited)
    run(tmp_path, "two", inventory=tmp_path / "a.csv", edition="2011")
    assert config.read_bytes() == edited
    run(tmp_path, "three", inventory=tmp_path / "a.csv", edition="2005")
    assert settings_file.load(config).edition == "2005"
    assert [path.read_bytes() for path in (tmp_path / "edited").rglob("*.toml")] == [edited]


@pytest.mark.skipif(os.name == "nt", reason="runs the shell script")
@pytest.mark.parametrize(("status", "is_held_open"), [(0, False), (2, False), (0, True)])
def test_the_script_reruns_from_anywhere_and_opens_the_report_on_success(
    tmp_path, monkeypatch, status, is_held_open
):
    out, tools = tmp_path / "結果 100% 'a'", tmp_path / "my tools"
    tools.mkdir()
    for name, code in (("python", status), ("xdg-open", 0), ("open", 0)):
        # Descriptor 3 is the test's pipe, which stays open until the opener too has ended.
        script = f'#!/bin/sh\necho "$PWD|$*" >&3\nexit {code}\n'
        (tools / name).write_text(script, encoding="utf-8")
        (tools / name).chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(tools / "python"))
    monkeypatch.setenv("PATH", f"{tools}:{os.environ['PATH']}")
    run(out, "one", inventory=tmp_path / "a.csv")
    page = "latest/index.html"
    if is_held_open:
        with held_open(out / "latest"):
            _, newest = run(out, "two", inventory=tmp_path / "a.csv")
        page = ".seisgis/newest.html"
        assert f"url=../runs/{newest.name}/index.html" in (out / page).read_text(encoding="ascii")
    done = subprocess.run(["sh", "-c", '"$0" 3>&1', out / "rerun.sh"], capture_output=True)
    calls = [f"{out}|-m seisgis run --config rerun.toml", f"{out}|{out}/{page}"]
    assert done.returncode == status
    assert done.stdout.decode().splitlines() == calls[: 1 if status else 2]


def test_the_windows_script_survives_percent_signs_and_chinese(monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\耐震 100%\python.exe")
    lines = launcher.windows_script("latest/index.html").decode().split("\r\n")
    assert lines[:2] == ["@echo off", "chcp 65001 >nul"]
    assert r'"C:\耐震 100%%\python.exe" -m seisgis run --config "%~dp0rerun.toml"' in lines
    assert r'set "page=%~dp0latest\index.html"' in lines
