"""Handing documents out: the files and their events arrive together, or neither does."""

import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from seisgis.cases import register
from seisgis.cases.documents.chosen import Chosen
from seisgis.cases.events import Event
from seisgis.errors import SeisgisError
from seisgis.runs.layout import Layout
from seisgis.schema import stored
from seisgis.text.saving import rename

# Told how many documents are written, and of how many. If it raises, nothing is issued.
Watcher = Callable[[int, int], None]


def unwatched(_written: int, _total: int) -> None:
    return


class Issued(NamedTuple):
    name: str  # for all the files together
    files: list[Path]  # the first lists the others
    ids: list[str]  # the buildings that they are about
    batch: int | None  # for `register.undo_batch`; None if all had been logged before
    notices: list[SeisgisError]  # to be shown, not raised


def issue(
    folder: Path,
    out: Path,
    chosen: Chosen,
    name: str,
    write: Callable[[Path], list[Path]],
    events: Iterable[Event],
) -> Issued:
    """`write` fills a scratch folder. An event that the case already has is not logged again."""
    if any((place / stored.MANIFEST).exists() for place in (out, out.parent)):
        raise SeisgisError("saving.in_a_run", file=out)
    logged = {case.id: case.events for case in chosen.cases}
    new = [event for event in events if not any(_same(event, e) for e in logged[event.id])]
    try:
        out.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(prefix=".seisgis-", dir=out) as scratch,
            ExitStack() as undoing,
        ):
            drafts = write(Path(scratch))
            earlier = [place for draft in drafts if (place := _put(draft, out, undoing))]
            added = register.add(folder, new) if new else None
            undoing.pop_all()
    except OSError as error:
        raise SeisgisError("saving.failed", file=out, reason=error.strerror or error) from error
    notices = [*chosen.notices, *(added.notices if added else [])]
    if earlier:
        notices.append(SeisgisError("documents.kept", count=len(earlier), place=earlier[0].parent))
    files = [out / draft.name for draft in drafts]
    return Issued(name, files, list(logged), added.batch if added else None, notices)


def _same(one: Event, other: Event) -> bool:
    names = ("event", "on", "due", "ref", "note")
    return all(getattr(one, name) == getattr(other, name) for name in names)


def _put(draft: Path, out: Path, undoing: ExitStack) -> Path | None:
    """A file of that name may be a sheet that someone has filled in. Returns where it went."""
    target, place = out / draft.name, None
    if target.exists():
        if _content(target) == _content(draft):
            return None
        place = Layout(out).set_aside(target, target.name)
        undoing.callback(rename, place, target)
    rename(draft, target)
    undoing.callback(target.unlink)
    return place


def _content(path: Path) -> object:
    """Of an Office file, its parts without the time at which it was saved."""
    with suppress(BadZipFile), ZipFile(path) as parts:
        return {p.filename: p.CRC for p in parts.infolist() if p.filename != "docProps/core.xml"}
    return path.read_bytes()
