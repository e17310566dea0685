import ntpath
import os
from pathlib import Path

import pytest

import seisgis
from seisgis.text.paths import from_home


@pytest.fixture
def home(tmp_path, monkeypatch):
    (folder := tmp_path / "planner").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("USERNAME", "planner")
    return folder


@pytest.mark.parametrize("expanduser", [os.path.expanduser, ntpath.expanduser])
def test_only_a_home_is_spelled_out(home, monkeypatch, expanduser):
    monkeypatch.setattr(os.path, "expanduser", expanduser)
    assert Path(from_home("~/清冊.csv")) == home / "清冊.csv"
    for text in ("~$清冊.xlsx", "~5 cm 裂縫", "~nobody-by-this-name/a.csv", "a/~/b", "a//b/", ""):
        assert from_home(text) == text


def test_a_file_whose_name_starts_with_a_tilde_is_read(home, monkeypatch):
    monkeypatch.chdir(home)
    Path("~list.csv").write_text("id,lon,lat\nA,121.54,25.04\n", encoding="utf-8")
    assert seisgis.screen("~list.csv").buildings["id"].tolist() == ["A"]
