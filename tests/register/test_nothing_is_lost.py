"""Kills, full disks, rivals, damage and other releases."""

import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import pytest

from seisgis.cases import backups, importing, register, store
from seisgis.cases.events import Event
from seisgis.errors import SeisgisError
from tests.register.project import add, city, run, seed, states, write

FORMAT_1 = Path(__file__).with_name("format_1.sqlite")
DAY = date(2025, 3, 1)


@pytest.fixture
def out(tmp_path):
    seed(tmp_path / "out", [Event("A1", "listed", DAY), Event("A2", "tagged", DAY, "紅單")])
    return tmp_path / "out"


def notes(folder, count):
    lines = (f"A1,note,2025-04-01,{'記' * 100}{n}" for n in range(count))
    return write(folder / "notes.csv", "id,event,on,note", *lines)


def refused(action, *arguments, **options):
    with pytest.raises(SeisgisError) as caught:
        action(*arguments, **options)
    return caught.value.code


DIES_IN_MID_IMPORT = """
import os, sys
from pathlib import Path
from seisgis.cases import importing, store

def append(db, events, *more, real=store.append):
    db.execute("PRAGMA cache_size = 5")  # so that the file itself is half written
    real(db, events[: len(events) // 2], *more)
    os._exit(9)

store.append = append
importing.import_file(Path(sys.argv[1]), Path(sys.argv[2]))
"""


def test_a_kill_in_mid_import_adds_nothing_and_the_next_import_adds_all(out):
    file, size = notes(out.parent, 1000), (out / "cases.sqlite").stat().st_size
    dying = subprocess.run([sys.executable, "-c", DIES_IN_MID_IMPORT, out, file], check=False)
    assert dying.returncode == 9
    assert (out / "cases.sqlite").stat().st_size > size
    assert len(register.entries(out)) == 2
    importing.import_file(out, file)
    assert len(register.entries(out)) == 1002


def test_a_full_disk_leaves_the_register_as_it_was(out, monkeypatch):
    @contextmanager
    def cramped(path, real=store.opened):
        with real(path) as db:
            db.execute("PRAGMA max_page_count = 30")  # SQLite then answers as on a full disk
            yield db

    file, before = notes(out.parent, 1000), (out / "cases.sqlite").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(store, "opened", cramped)
        assert refused(importing.import_file, out, file) == "cases.disk_full"
    assert (out / "cases.sqlite").read_bytes() == before
    assert len(importing.import_file(out, file).events) == 1000


def test_an_event_is_kept_though_its_backup_finds_no_room(out):
    write(out / "backups", "a file in the folder's way")
    added = add(out, "A1", "notified")
    assert [notice.code for notice in added.notices] == ["cases.not_backed_up"]
    assert states(out)["A1"] == (True, "notified", "2025-04-30")


def test_eight_writers_at_once_lose_nothing_and_add_nothing_twice(out):
    file = notes(out.parent, 20)

    def work(writer):
        importing.import_file(out, file)
        return [add(out, "A1", "note", note=f"{writer}.{n}").numbers[0] for n in range(5)]

    with ThreadPoolExecutor(8) as pool:
        numbers = list(pool.map(work, range(8)))
    entries = {entry.number: entry for entry in register.entries(out)}
    assert list(entries) == list(range(1, 2 + 20 + 40 + 1))
    for writer, own in enumerate(numbers):
        assert [entries[number].note for number in own] == [f"{writer}.{n}" for n in range(5)]


def test_eight_writers_can_start_a_register_together(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: seed(tmp_path, [Event(f"A{n}", "listed", DAY)]), range(8)))
    assert len(states(tmp_path)) == 8


DAMAGES = {
    "header": lambda whole: b"x" * 100 + whole[100:],
    "cut": lambda whole: whole[:5000],
    "pages": lambda whole: whole[:8192] + b"\xff" * (len(whole) - 8192),
    "emptied": lambda whole: b"",
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_register_is_refused_and_then_restored(out, damage):
    add(out, "A1", "notified")
    (backup,) = store.backups(out)
    good, path = backup.read_bytes(), out / "cases.sqlite"
    path.write_bytes(damaged := DAMAGES[damage](path.read_bytes()))
    code = "cases.gone" if damage == "emptied" else "cases.damaged"
    assert refused(add, out, "A1", "note") == refused(register.states, out) == code
    backups.keep(out, refresh=True)
    assert backup.read_bytes() == good

    (out / "backups/cases-2999-01-01.sqlite").write_bytes(good[:5000])
    restored = backups.restore(out)
    assert (restored.backup, restored.events) == (backup, 3)
    assert restored.set_aside.read_bytes() == damaged
    assert states(out) == {"A1": (True, "notified", "2025-04-30"), "A2": (True, "tagged", None)}
    assert refused(backups.restore, out) == "cases.not_damaged"


def test_an_add_makes_only_the_first_backup_of_the_day_and_old_ones_are_thinned(out):
    (out / "backups").mkdir()
    for month in (1, 2):
        for day in range(1, 21):
            shutil.copy(
                out / "cases.sqlite", out / f"backups/cases-2025-{month:02}-{day:02}.sqlite"
            )
    add(out, "A1", "note")
    first = store.backups(out)[0].read_bytes()
    add(out, "A1", "note")
    assert store.backups(out)[0].read_bytes() == first
    kept = [path.stem.removeprefix("cases-") for path in store.backups(out)]
    assert kept == [str(date.today()), *(f"2025-02-{d:02}" for d in range(20, 7, -1)), "2025-01-20"]


def test_a_register_from_a_later_release_is_refused_unchanged(out):
    path = out / "cases.sqlite"
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 3")
    before = path.read_bytes()
    for action in (
        lambda: add(out, "A1", "note"),
        lambda: register.undo(out, 1),
        lambda: register.due(out),
        lambda: importing.import_file(out, notes(out.parent, 1)),
        lambda: backups.restore(out),
        lambda: run(out, city(2)),
    ):
        assert refused(action) == "cases.newer_format"
    assert path.read_bytes() == before


def test_nothing_can_be_deleted_or_rewritten_and_there_is_no_wal(out):
    with closing(sqlite3.connect(out / "cases.sqlite")) as db:
        assert db.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        for statement in ("DELETE FROM events", "UPDATE events SET value = NULL"):
            with pytest.raises(sqlite3.IntegrityError):
                db.execute(statement)


@pytest.mark.parametrize("stored", ["format_1.sqlite", "format_2.sqlite"])
def test_each_format_opens_whole(tmp_path, stored):
    shutil.copy(FORMAT_1.with_name(stored), tmp_path / "cases.sqlite")
    assert states(tmp_path) == {
        "A1": (True, "notified", "2025-06-30"),
        "A2": (False, "retrofitted", None),
        "N3": (True, "scored", None),
        "臺北市大安區虛構路99號": (True, "tagged", None),
    }
    first = register.history(tmp_path, "A1")[0]
    assert (first.on, first.ref, first.by, first.note) == (DAY, "北市都建字第1號", "承辦甲", "=1+1")
    assert first.fields == {"郵件號碼": "0012"}
    assert [(e.event, e.undone) for e in register.history(tmp_path, "N3")] == [
        *(("scored", False), ("closed", True), ("corrected", False), ("renumbered", False))
    ]
    assert add(tmp_path, "A3", "applied").numbers == range(11, 12)
    assert states(tmp_path)["N3"] == (True, "applied", None)


def test_a_later_format_is_reached_by_migration(tmp_path, monkeypatch):
    shutil.copy(FORMAT_1, tmp_path / "cases.sqlite")
    before = states(tmp_path)
    monkeypatch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, ("CREATE TABLE later (x)",)))
    monkeypatch.setattr(store, "FORMAT_VERSION", 3)
    assert states(tmp_path) == before
    with store.reading(tmp_path) as db:
        assert db.execute("SELECT count(*) FROM later").fetchone() == (0,)


def test_the_reader_that_migrates_a_register_keeps_no_other_waiting(tmp_path, monkeypatch):
    shutil.copy(FORMAT_1, tmp_path / "cases.sqlite")
    monkeypatch.setattr(store, "WAIT_S", 0)
    with store.reading(tmp_path):
        assert "A1" in states(tmp_path)
