"""``cases.sqlite``: a log that only grows. It cannot be made again, so each write is whole.

The journal is SQLite's plain one, since WAL is unsafe on a network share.
"""

import json
import sqlite3
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from seisgis.cases import blocks
from seisgis.errors import SeisgisError
from seisgis.schema.cases import LINKS
from seisgis.schema.stored import CASES, NewerFormatError
from seisgis.text.dates import timestamp

if TYPE_CHECKING:
    from seisgis.cases.events import Entry, Event

APPLICATION_ID = 0x53474953  # SGIS
BACKUPS = "backups"
WAIT_S = 60  # for other writers
IS_LINK = f"event IN {LINKS}"
IS_IN_FORCE = "number NOT IN (SELECT number FROM undoings)"

# Each takes a register one format further. A released one is never edited.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE batches (
            batch INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, entered TEXT NOT NULL,
            origin TEXT NOT NULL)""",
        """CREATE TABLE events (
            number INTEGER PRIMARY KEY, batch INTEGER NOT NULL REFERENCES batches,
            id TEXT NOT NULL, event TEXT NOT NULL, "on" TEXT NOT NULL, value TEXT, due TEXT,
            ref TEXT, "by" TEXT, note TEXT, fields TEXT, default_due TEXT,
            same_row INTEGER NOT NULL, first_entered TEXT)""",
        """CREATE TABLE undoings (
            number INTEGER PRIMARY KEY REFERENCES events,
            batch INTEGER NOT NULL REFERENCES batches, "by" TEXT)""",
        # Each building as it was last described, so that a case outlives the building's row.
        """CREATE TABLE places (
            id TEXT PRIMARY KEY, name TEXT, address TEXT, county TEXT, town TEXT, ownership TEXT,
            programmes TEXT, lon REAL, lat REAL, year_built INTEGER) WITHOUT ROWID""",
        "CREATE INDEX events_of_id ON events (id)",
        "CREATE INDEX events_of_batch ON events (batch)",
        "CREATE INDEX links ON events (number) WHERE event IN ('renumbered', 'merged', 'split')",
        *(
            f"CREATE TRIGGER no_{change}_{table} BEFORE {change} ON {table} "
            "BEGIN SELECT RAISE(ABORT, 'The register only grows.'); END"
            for table in ("batches", "events", "undoings")
            for change in ("update", "delete")
        ),
    ),
    (
        "CREATE TABLE blocks (block INTEGER PRIMARY KEY, crc32 INTEGER, packed BLOB)",
        # Not even another program's edit can leave a stale copy.
        *(
            f"CREATE TRIGGER unpack_{row}_on_{change} AFTER {change} ON events "
            f"BEGIN DELETE FROM blocks WHERE block = {row}.number / {blocks.SIZE}; END"
            for row, changes in (("new", ("insert", "update")), ("old", ("update", "delete")))
            for change in changes
        ),
    ),
)
FORMAT_VERSION = len(MIGRATIONS)

_FAULTS = {
    sqlite3.SQLITE_FULL: "disk_full",
    sqlite3.SQLITE_BUSY: "busy",
    sqlite3.SQLITE_LOCKED: "busy",
    sqlite3.SQLITE_IOERR: "cannot_write",
    sqlite3.SQLITE_READONLY: "cannot_write",
    sqlite3.SQLITE_CANTOPEN: "cannot_write",
    sqlite3.SQLITE_PERM: "cannot_write",
    sqlite3.SQLITE_CORRUPT: "damaged",
    sqlite3.SQLITE_NOTADB: "damaged",
}
_ENTRIES = """SELECT events.*, coalesce(first_entered, entered) AS entered,
    undoings.number IS NOT NULL AS undone
    FROM events JOIN batches USING (batch) LEFT JOIN undoings USING (number)"""


class Batch(NamedTuple):
    """Events that were added together, and can be undone together."""

    batch: int
    numbers: range


def exists(folder: Path) -> bool:
    path = folder / CASES
    return path.is_file() and path.stat().st_size > 0


def backups(folder: Path) -> list[Path]:
    """The newest first."""
    return sorted((folder / BACKUPS).glob("cases-????-??-??.sqlite"), reverse=True)


def require_not_gone(folder: Path) -> None:
    """A new register in the place of a lost one would go on to replace its backups."""
    if backups(folder) and not exists(folder):
        raise SeisgisError("cases.gone", file=folder / CASES, folder=folder)


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view. A folder without a register reads as an empty one."""
    require_not_gone(folder)
    if exists(folder):
        with opened(folder / CASES) as db:
            db.execute("BEGIN")
            if (version := version_of(db, folder / CASES)) == FORMAT_VERSION:
                yield db
                return
        if version:
            with writing(folder):  # migrates it, so that the reader need not hold the lock
                pass
            with reading(folder) as db:
                yield db
            return
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        _migrate(db, 0)
        yield db


@contextmanager
def writing(folder: Path) -> Iterator[sqlite3.Connection]:
    """All or nothing, one writer at a time. Closing takes back what is unfinished."""
    require_not_gone(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with opened(folder / CASES) as db:
        db.execute("BEGIN IMMEDIATE")
        _migrate(db, version_of(db, folder / CASES))
        yield db
        db.execute("COMMIT")


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=WAIT_S, isolation_level=None)) as db:
            db.execute("PRAGMA synchronous = FULL")
            yield db
    except sqlite3.DatabaseError as error:
        # Python's own errors have no code. They arise from text that is no longer UTF-8.
        code = getattr(error, "sqlite_errorcode", None)
        if code is None and isinstance(error, sqlite3.OperationalError):
            code = sqlite3.SQLITE_CORRUPT
        if not (fault := _FAULTS.get((code or 0) & 0xFF)):
            raise
        raise SeisgisError(f"cases.{fault}", file=path, folder=path.parent) from error


def version_of(db: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file. Another program's file, or a later release's, is refused."""
    application, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if version > FORMAT_VERSION:
        raise NewerFormatError("cases.newer_format", file=path, found=version, known=FORMAT_VERSION)
    if tables and (application != APPLICATION_ID or version < 1):
        raise SeisgisError("cases.damaged", file=path, folder=path.parent)
    return int(version) if tables else 0


def _migrate(db: sqlite3.Connection, version: int) -> None:
    if version < FORMAT_VERSION:
        for statements in MIGRATIONS[version:]:
            for statement in statements:
                db.execute(statement)
        blocks.pack(db)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _begin_batch(db: sqlite3.Connection, origin: str) -> int:
    row = (uuid.uuid4().hex, timestamp(), origin)
    return db.execute("INSERT INTO batches VALUES (NULL, ?, ?, ?)", row).lastrowid or 0


def append(db: sqlite3.Connection, events: Iterable["Event"], origin: str) -> Batch:
    """An `Entry`, which comes from another register's export, keeps the time it was entered."""
    batch = _begin_batch(db, origin)
    rows = (
        (
            *(batch, e.id, e.event, _iso(e.on), e.value, _iso(e.due), e.ref, e.by, e.note),
            json.dumps(dict(e.fields), ensure_ascii=False) if e.fields else None,
            *(_iso(e.default_due), e.same_row, getattr(e, "entered", None) or None),
        )
        for e in events
    )
    db.executemany(f"INSERT INTO events VALUES (NULL{', ?' * 13})", rows)
    blocks.pack(db)
    query = "SELECT min(number), max(number) FROM events WHERE batch = ?"
    first, last = db.execute(query, [batch]).fetchone()
    return Batch(batch, range(first, last + 1) if first else range(0))


def undo(db: sqlite3.Connection, numbers: Sequence[int], origin: str, by: str | None) -> None:
    if numbers:
        batch = _begin_batch(db, origin)
        db.executemany("INSERT INTO undoings VALUES (?, ?, ?)", ((n, batch, by) for n in numbers))


def entries(db: sqlite3.Connection, where: str, values: Sequence[object] = ()) -> list["Entry"]:
    from seisgis.cases.events import Entry

    def entry(row: dict[str, Any]) -> Entry:
        del row["first_entered"]
        row |= {n: date.fromisoformat(row[n]) for n in ("on", "due", "default_due") if row[n]}
        row |= {name: bool(row[name]) for name in ("same_row", "undone")}
        return Entry(**row | {"fields": json.loads(row["fields"] or "{}")})

    found = db.execute(f"{_ENTRIES} WHERE {where} ORDER BY number", values)
    names = [column[0] for column in found.description]
    return [entry(dict(zip(names, row, strict=True))) for row in found]


def revision(db: sqlite3.Connection) -> str | None:
    """Changes with all that a person adds or undoes, and not with the links that a run adds."""
    query = "SELECT batch, key FROM batches WHERE origin != 'run' ORDER BY batch DESC LIMIT 1"
    found = db.execute(query).fetchone()
    return _revision(*found) if found else None


def batch_at(db: sqlite3.Connection, revision: str | None) -> int:
    """The last batch of a revision; 0 if this register, being restored, never had it."""
    batch = int(revision.partition("-")[0]) if revision else 0
    found = db.execute("SELECT batch, key FROM batches WHERE batch = ?", [batch]).fetchone()
    return batch if found and _revision(*found) == revision else 0


def _revision(batch: int, key: str) -> str:
    return f"{batch}-{uuid.uuid5(uuid.NAMESPACE_OID, key).hex[:12]}"


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None
