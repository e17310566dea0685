"""The register's copy of its events as columns, against the rows themselves."""

import random
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import numpy as np
import pytest

from seisgis.cases import blocks, log, register, store
from seisgis.cases.events import Event
from seisgis.engine.arrays import in_order
from seisgis.errors import SeisgisError

SIZE = blocks.SIZE
SAID = [("note", None), ("scored", "31.5"), ("tagged", "紅單"), ("notified", None)]


def append(folder, count):
    chance = random.Random(count)

    def event():
        on, (name, value) = date(2025, 1, 1) + timedelta(chance.randrange(99)), chance.choice(SAID)
        due, default = (chance.choice([None, on + timedelta(n)]) for n in (5, 60))
        more = {"default_due": default, "same_row": chance.random() < 0.2}
        return Event(f"棟{chance.randrange(500)}", name, on, value, due, **more)

    with store.writing(folder) as db:
        store.append(db, (event() for _ in range(count)), "add")


@pytest.fixture
def out(tmp_path):
    append(tmp_path, 2 * SIZE + 10)
    return tmp_path


def sql(folder, *statements):
    with closing(sqlite3.connect(folder / "cases.sqlite", isolation_level=None)) as db:
        return [db.execute(statement).fetchall() for statement in statements][-1]


def copied(folder):
    return [block for (block,) in sql(folder, "SELECT block FROM blocks")]


def assert_reads_as_the_rows(folder):
    with store.reading(folder) as db:
        found = log.read(db).to_pylist()
    in_force = (entry for entry in register.entries(folder) if not entry.undone)
    assert found == [{name: getattr(e, name) for name in blocks.SCHEMA.names} for e in in_force]


def test_a_block_is_copied_once_it_is_full_and_an_undoing_still_counts(out):
    assert copied(out) == [0, 1]
    register.undo(out, 7)
    append(out, SIZE - 11)
    assert copied(out) == [0, 1]
    append(out, 1)
    assert copied(out) == [0, 1, 2]
    assert_reads_as_the_rows(out)


def test_a_register_of_format_1_gets_its_copies(out):
    triggers = sql(out, "SELECT name FROM sqlite_master WHERE name LIKE 'unpack%'")
    dropped = [f"DROP TRIGGER {name}" for (name,) in triggers]
    sql(out, *dropped, "DROP TABLE blocks", "PRAGMA user_version = 1")
    assert_reads_as_the_rows(out)
    assert copied(out) == [0, 1]


@pytest.mark.parametrize(
    "damage",
    [
        "packed = substr(packed, 1, 5000)",
        "packed = zeroblob(length(packed))",
        "packed = NULL, crc32 = 0",
        "packed = 12",
        "(packed, crc32) = (SELECT packed, crc32 FROM blocks WHERE block = 1)",
    ],
)
def test_a_damaged_copy_is_passed_over(out, damage):
    sql(out, f"UPDATE blocks SET {damage} WHERE block = 0")
    assert_reads_as_the_rows(out)


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE events SET id = 'other' WHERE number = 9",
        "DELETE FROM events WHERE number = 9",
        """REPLACE INTO events (number, batch, id, event, "on", same_row)
            VALUES (9, 1, 'other', 'closed', '2025-01-01', 0)""",
    ],
)
def test_another_program_s_edit_leaves_no_stale_copy(out, edit):
    sql(out, "DROP TRIGGER no_update_events", "DROP TRIGGER no_delete_events", edit)
    assert_reads_as_the_rows(out)
    append(out, 1)
    assert copied(out) == [0, 1]
    assert_reads_as_the_rows(out)


def test_a_spoilt_row_does_not_stop_new_events(out):
    sql(out, "DROP TRIGGER no_update_events", """UPDATE events SET "on" = '?' WHERE number = 9""")
    append(out, 1)
    assert sql(out, "SELECT count(*) FROM events") == [(2 * SIZE + 11,)]


def test_damage_to_rows_that_have_a_copy_is_still_told(out):
    path = out / "cases.sqlite"
    ((size,),) = sql(out, "PRAGMA page_size")
    sql(out, "DROP TRIGGER no_update_events", "UPDATE events SET note = 'HERE' WHERE number = 999")
    append(out, 1)
    whole = bytearray(path.read_bytes())
    page = whole.index(b"HERE") // size * size
    whole[page : page + size] = b"\xff" * size
    path.write_bytes(whole)
    with pytest.raises(SeisgisError) as caught:
        register.states(out)
    assert caught.value.code == "cases.damaged"


@pytest.mark.parametrize("count", [0, 1, 1024])
@pytest.mark.parametrize("largest", [3, 2**40])
def test_the_order_is_that_of_a_stable_sort(count, largest):
    chance = np.random.default_rng(0)
    keys = [chance.random(count) < 0.5, *chance.integers(-largest, largest, (2, count))]
    expected = sorted(range(count), key=lambda at: [key[at] for key in keys])
    assert in_order(*keys).tolist() == expected
