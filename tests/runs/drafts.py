"""Runs with a few bytes for results, for testing the folder without screening anything."""

from contextlib import contextmanager
from pathlib import Path

import pytest

from seisgis.runs import manifest
from seisgis.runs.folder import open_results
from seisgis.schema import stored
from seisgis.settings import Settings
from seisgis.text import saving

FILES = ("buildings.parquet", "priorities.xlsx", "map_data/0.js")


def fill(results, text):
    for name in FILES:
        (results.draft / name).parent.mkdir(exist_ok=True)
        (results.draft / name).write_text(text, encoding="utf-8")
    manifest.write(results.draft, {"format_version": stored.FORMAT_VERSION, "text": text})


def run(out, text, **settings):
    """Commit a run whose every file holds this text."""
    with open_results(out, Settings(out=out, **settings)) as results:
        fill(results, text)
        return results, results.commit()


def text_of(folder):
    """The text of a run. Fails unless the run is whole, and not a mixture of two."""
    texts = {(folder / name).read_text(encoding="utf-8") for name in FILES}
    assert texts == {stored.read_manifest(folder)["text"]}
    return texts.pop()


def history(out):
    return [text_of(folder) for folder in sorted((out / "runs").iterdir())]


@contextmanager
def held_open(folder):
    """Windows refuses to rename a folder while a file in it is open; this refuses in its stead."""
    replace = Path.replace

    def refusing(source, target):
        if source == folder:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        patch.setattr(saving, "_RENAME_WAITS_S", (0,))
        yield
