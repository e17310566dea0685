"""Replacing ``latest`` by two renames, and mending what a kill between any two steps leaves."""

import os
import shutil
from pathlib import Path

from seisgis.errors import SeisgisError
from seisgis.runs import contents
from seisgis.runs.layout import Layout
from seisgis.schema import stored
from seisgis.text.saving import rename


def replace(layout: Layout, incoming: Path) -> list[SeisgisError]:
    """Put a complete copy of a run in the place of ``latest``. Returns what to tell the user.

    Raises OSError, with ``latest`` left whole, if a file in it is held open on Windows.
    """
    if layout.latest.exists():
        rename(layout.latest, layout.outgoing)
    try:
        rename(incoming, layout.latest)
    except OSError:
        if layout.outgoing.exists():
            rename(layout.outgoing, layout.latest)
        raise
    return _clear_outgoing(layout)


def repair(layout: Layout, newest: Path | None) -> list[SeisgisError]:
    """Finish an interrupted replacement, and catch ``latest`` up with the newest kept run."""
    if layout.outgoing.exists() and not layout.latest.exists():
        rename(layout.outgoing, layout.latest)
    notices = _clear_outgoing(layout)
    if newest is not None and _lags(layout.latest, newest):
        incoming = layout.scratch / "caught-up"
        for name in (*contents.listing_of(newest), stored.MANIFEST):
            contents.copy(newest / name, incoming / name)
        notices += replace(layout, incoming)
    return notices


def _lags(shown: Path, newest: Path) -> bool:
    if stamp_in(shown) == newest.name:  # unless a file was deleted from it
        return not all((shown / name).exists() for name in contents.listing_of(newest))
    return stamp_in(shown) < newest.name


def stamp_in(folder: Path) -> str:
    return stored.read_manifest(folder).get("run", "") if contents.listing_of(folder) else ""


def _clear_outgoing(layout: Layout) -> list[SeisgisError]:
    """Carry added files over to the new ``latest``, set edited ones aside, and drop the rest."""
    if not layout.outgoing.exists():
        return []
    notices, written = [], contents.listing_of(layout.outgoing)
    for name in contents.foreign(layout.outgoing):
        path, place = layout.outgoing / name, layout.latest / name
        is_taken = os.path.lexists(place) or any(folder.is_file() for folder in place.parents)
        if name in written or is_taken:
            place = layout.set_aside(path, name)
            notices.append(SeisgisError("runs.set_aside", file=f"latest/{name}", place=place))
        else:
            place.parent.mkdir(parents=True, exist_ok=True)
            rename(path, place)
    discard(layout, layout.outgoing)
    return notices


def discard(layout: Layout, folder: Path) -> None:
    """Delete a folder of the program's own files, such that no part of it is ever left in view."""
    doomed = layout.scratch / f"discarded-{os.urandom(6).hex()}"
    rename(folder, doomed)
    shutil.rmtree(doomed, ignore_errors=True)
