"""What is kept beside the bytecode is reused only while it is whole and current."""

import inspect
import sys

import pytest

from seisgis import compiled
from seisgis.geo import polygon_index
from seisgis.reference import boundaries


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "cache_from_source", lambda _: tmp_path / "compiled.pyc")
    return tmp_path


def test_it_is_made_again_only_from_another_source(folder):
    assert compiled.kept("words", b"one", lambda: {"里": [1]}) == {"里": [1]}
    assert compiled.kept("words", b"one", lambda: "again") == {"里": [1]}
    assert compiled.kept("words", b"two", lambda: "again") == "again"


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?"])
def test_a_damaged_file_is_made_again(folder, damage):
    compiled.kept("words", b"", lambda: "first")
    [file] = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiled.kept("words", b"", lambda: "second") == "second"


def test_nothing_is_kept_where_bytecode_is_not(folder, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert compiled.kept("words", b"", lambda: "made") == "made"
    assert not list(folder.iterdir())


def test_a_folder_that_cannot_be_written_does_no_harm(folder):
    folder.rmdir()
    assert compiled.kept("words", b"", lambda: "made") == "made"


def test_the_villages_boxes_are_made_again_by_other_code(folder, monkeypatch):
    build = inspect.unwrap(boundaries._shipped)
    build("township")
    [file] = folder.iterdir()
    first = file.read_bytes()
    (newer := folder / "polygon_index.py").write_bytes(b"# another release")
    monkeypatch.setattr(polygon_index, "__file__", str(newer))
    build("township")
    assert file.read_bytes() != first
