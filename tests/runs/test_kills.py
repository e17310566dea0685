import os
import subprocess
import sys
from pathlib import Path

import pytest

from seisgis.schema import stored
from tests.runs.drafts import history, run, text_of


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_kill_at_any_step_loses_nothing_and_the_next_run_recovers(tmp_path, monkeypatch):
    out, copies = tmp_path / "out", tmp_path / "copies"
    run(out, "old")
    (out / "latest" / "notes.txt").write_bytes(b"my notes")
    (out / "latest" / "map_data" / "0.js").write_bytes(b"my edit")
    command = [sys.executable, "-m", "tests.runs.dying", out, copies]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)

    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    seen = set()
    for copy in copies.iterdir():
        kept = history(copy)
        assert kept in (["old"], ["old", "new"], ["new"])
        assert text_of(stored.find_run(copy)) == kept[-1]
        shown = None
        if (copy / "latest").exists():
            shown = stored.read_manifest(copy / "latest")["text"]
            assert (copy / "latest" / "buildings.parquet").read_bytes() == shown.encode()
        seen.add((*kept, shown))

        run(copy, "next", keep_runs=1, inventory=copy / "city.csv")
        assert (history(copy), text_of(copy / "latest")) == (["next"], "next")
        assert (copy / "latest" / "notes.txt").read_bytes() == b"my notes"
        assert [edit.read_bytes() for edit in (copy / "edited").rglob("*.js")] == [b"my edit"]
        assert not [path for path in copy.rglob("*") if path.suffix == ".part"]
    # The kills did fall before, between and after the renames.
    assert seen == {
        ("old", "old"),
        ("old", "new", "old"),
        ("old", "new", None),
        ("old", "new", "new"),
        ("new", "new"),
    }
