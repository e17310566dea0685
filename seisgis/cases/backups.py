"""Dated copies of the register, made by SQLite's own backup, and the way back from one."""

import os
import sqlite3
import uuid
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from seisgis.cases import store
from seisgis.errors import SeisgisError
from seisgis.runs.layout import Layout
from seisgis.schema.stored import CASES
from seisgis.text.saving import rename

NEWEST_KEPT = 14  # and the last of each month


class Restored(NamedTuple):
    backup: Path
    events: int
    last_entered: str
    set_aside: Path | None


def copy(register: Path, to: Path) -> None:
    """A whole and sound copy, even while others write. A damaged register replaces nothing."""
    to.parent.mkdir(parents=True, exist_ok=True)
    partial = to.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with store.opened(register) as db:
            store.version_of(db, register)
            with store.opened(partial) as copied:
                copied.execute("PRAGMA journal_mode = OFF")
                db.backup(copied)
        if not is_sound(partial):
            raise SeisgisError("cases.damaged", file=register, folder=register.parent)
        rename(partial, to)
    finally:
        partial.unlink(missing_ok=True)


def is_sound(path: Path) -> bool:
    try:
        with store.opened(path) as db:
            is_ours = store.version_of(db, path) > 0
            return is_ours and db.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except SeisgisError as error:
        if error.code != "cases.damaged":
            raise
        return False


def keep(folder: Path, *, refresh: bool) -> list[SeisgisError]:
    """Make today's backup, or with `refresh` bring it up to date. Returns why that failed."""
    today = folder / store.BACKUPS / f"cases-{date.today()}.sqlite"
    if not store.exists(folder) or (today.exists() and not refresh):
        return []
    try:
        if not _is_up_to_date(folder):
            copy(folder / CASES, today)
            _prune(folder)
    except (SeisgisError, OSError) as error:
        return [SeisgisError("cases.not_backed_up", reason=error)]
    return []


def _is_up_to_date(folder: Path) -> bool:
    with suppress(SeisgisError, sqlite3.Error, IndexError):
        return _last_batch(store.backups(folder)[0]) == _last_batch(folder / CASES)
    return False


def _last_batch(path: Path) -> tuple[str, str]:
    with store.opened(path) as db:
        found = db.execute("SELECT key, entered FROM batches ORDER BY batch DESC LIMIT 1")
        key, entered = found.fetchone() or ("", "")
    return key, entered


def _prune(folder: Path) -> None:
    kept = store.backups(folder)
    last_of_month = {path.stem[:-3]: path for path in reversed(kept)}
    for path in set(kept[NEWEST_KEPT:]) - set(last_of_month.values()):
        path.unlink(missing_ok=True)


def restore(folder: Path, backup: Path | None = None) -> Restored:
    """Put back the newest sound backup, or the one named. The present file is set aside."""
    register = folder / CASES
    # A later release's register is refused here too: it is not ours to replace.
    if store.exists(folder) and is_sound(register) and backup is None:
        raise SeisgisError("cases.not_damaged", file=register)
    offered = [backup] if backup else store.backups(folder)
    if not (chosen := next((p for p in offered if p.is_file() and is_sound(p)), None)):
        raise SeisgisError("cases.no_backup", place=backup or folder / store.BACKUPS)
    incoming, layout = folder / f".{CASES}.restored", Layout(folder)
    copy(chosen, incoming)
    # A journal that was left behind would be played back into the restored file.
    if os.path.lexists(journal := folder / f"{CASES}-journal"):
        layout.set_aside(journal, journal.name)
    set_aside = layout.set_aside(register, CASES) if register.exists() else None
    rename(incoming, register)
    with store.reading(folder) as db:
        events = db.execute("SELECT count(*) FROM events").fetchone()[0]
    return Restored(chosen, events, _last_batch(register)[1], set_aside)
