"""The results folder: one run at a time, and each run there whole or not at all."""

import errno
import re
import shutil
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import filelock

from seisgis.errors import SeisgisError
from seisgis.runs import contents, latest, launcher, manifest, provenance
from seisgis.runs.layout import DETOUR, RECORDS, Layout
from seisgis.schema import stored
from seisgis.settings import Settings
from seisgis.text.saving import rename

# What the next run reads from the last.
_HANDED_ON = (stored.BUILDINGS, stored.IDS, stored.HEIRS)
# What the next run reads of a manifest. One that has lost some of these was edited.
_RECORDED = {"created", "settings", "checksums", "counts", "classes", "history"}
_NO_ROOM = {errno.ENOSPC, errno.EFBIG, errno.EDQUOT}
_NO_ROOM_TEXT = re.compile("No space left on device|File too large|Dis[ck] quota exceeded")


class FolderInUseError(SeisgisError):
    """Another run holds the lock."""


@dataclass
class Results:
    """A run in the making. Nothing that a reader sees changes before `commit`."""

    layout: Layout
    settings: Settings
    previous: Path | None
    fingerprint: Future[provenance.Fingerprint]
    notices: list[SeisgisError] = field(default_factory=list)  # to be shown, not raised
    is_scheduled: bool = False
    saved_settings: bytes | None = None  # the folder's settings file as the run found it

    @property
    def records(self) -> Path | None:
        """The city's casework: the file that the settings name, else the folder's own."""
        own = self.layout.out / RECORDS
        return self.settings.records or (own if own.exists() else None)

    @property
    def draft(self) -> Path:
        return self.layout.scratch / "draft"

    @property
    def work(self) -> Path:
        return self.layout.scratch / "work"

    def commit(self) -> Path:
        """Make the draft the newest run, and return the folder to open."""
        shutil.rmtree(self.work, ignore_errors=True)  # makes room for the copy
        run = self.layout.runs / _next_stamp(self.layout.out)
        incoming = self.layout.scratch / "incoming"
        files = contents.seal(self.draft, copy_to=incoming)
        sealed = stored.read_manifest(self.draft) | {"run": run.name, "files": files}
        manifest.write(self.draft, sealed)
        contents.copy(self.draft / stored.MANIFEST, incoming / stored.MANIFEST)
        # Settings that were changed meanwhile, as in the app, are for the next run.
        if launcher.saved_settings(self.layout) in (self.saved_settings, None):
            self.notices += launcher.save(self.layout, self.settings)
        self.layout.runs.mkdir(exist_ok=True)
        rename(self.draft, run)  # from here on the run exists
        try:
            self.notices += latest.replace(self.layout, incoming)
            (self.layout.out / DETOUR).unlink(missing_ok=True)
        except OSError:
            launcher.lead_to(self.layout, run, is_published=not self.settings.no_publish)
            self.notices.append(SeisgisError("runs.held_open", latest=self.layout.latest, run=run))
            return run
        finally:
            _prune(self.layout, self.settings.keep_runs)
        return self.layout.latest


@contextmanager
def open_results(out: Path, settings: Settings) -> Iterator[Results]:
    """Lock the folder, mend what an interrupted run left, and offer a draft to write in."""
    layout = Layout(out.absolute())
    saved_settings = launcher.saved_settings(layout)
    if any(path.resolve() == out.resolve() for path in settings.inventory):
        raise SeisgisError("runs.is_the_inventory", folder=layout.out)
    with locked(layout), _disk_errors_explained(layout):
        shutil.rmtree(layout.scratch, ignore_errors=True)
        layout.scratch.mkdir(exist_ok=True)
        try:
            yield replace(_begin(layout, settings), saved_settings=saved_settings)
        finally:
            shutil.rmtree(layout.scratch, ignore_errors=True)


def _begin(layout: Layout, settings: Settings) -> Results:
    for folder in (layout.latest, layout.runs):
        if folder.is_symlink() or folder.is_file():
            raise SeisgisError("runs.in_the_way", file=folder)
    newest, notices = _newest_sound_run(layout)
    with suppress(OSError):  # `commit` tries again, and explains
        notices += latest.repair(layout, newest)
        (layout.out / DETOUR).unlink(missing_ok=True)
    # The ids that a deleted or damaged run gave out live on in its copy.
    if latest.stamp_in(layout.latest) > (newest.name if newest else "") and _is_sound(
        layout.latest
    ):
        newest = layout.latest
    results = Results(layout, settings, newest, provenance.start(settings, layout.out), notices)
    results.draft.mkdir()
    results.work.mkdir(exist_ok=True)
    return results


def _newest_sound_run(layout: Layout) -> tuple[Path | None, list[SeisgisError]]:
    notices: list[SeisgisError] = []
    for run in reversed(stored.kept_runs(layout.out)):
        if _is_sound(run):
            return run, notices
        notices.append(SeisgisError("runs.passed_over", run=run))
    return None, notices


def _is_sound(run: Path) -> bool:
    listing = contents.listing_of(run)
    if not listing or 0 < len(_RECORDED - stored.read_manifest(run).keys()) < len(_RECORDED):
        return False
    needed = [name for name in _HANDED_ON if name in listing]
    return all(contents.is_as_written(run, name, listing) for name in needed)


def _next_stamp(out: Path) -> str:
    """Now in UTC, or just after the newest run: names must sort even if the clock was put back."""
    moment = datetime.now(UTC).replace(tzinfo=None)
    for run in stored.kept_runs(out):
        with suppress(ValueError):
            after = datetime.strptime(run.name, stored.STAMP_FORMAT) + timedelta(seconds=1)
            moment = max(moment, after)
    return moment.strftime(stored.STAMP_FORMAT)


def _prune(layout: Layout, keep_runs: int) -> None:
    for run in stored.kept_runs(layout.out)[:-keep_runs]:
        # A run that is open, or that holds anything of the user's, stays whole.
        with suppress(OSError, stored.NewerFormatError):
            if not run.is_symlink() and contents.listing_of(run) and not contents.foreign(run):
                latest.discard(layout, run)


@contextmanager
def locked(layout: Layout) -> Iterator[None]:
    lock = filelock.FileLock(layout.private / "lock")
    try:
        layout.private.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise FolderInUseError("runs.in_use", folder=layout.out) from None
    except OSError as error:
        key = "runs.disk_full" if error.errno in _NO_ROOM else "runs.cannot_write"
        raise SeisgisError(key, folder=layout.out) from error
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _disk_errors_explained(layout: Layout) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if _ran_out_of_room(error):
            raise SeisgisError("runs.disk_full", folder=layout.out) from error
        if isinstance(error, PermissionError) and str(layout.out) in str(error.filename):
            raise SeisgisError("runs.cannot_write", folder=error.filename) from error
        raise


def _ran_out_of_room(error: BaseException | None) -> bool:
    """Libraries wrap the system's error in their own, or only quote it."""
    if error is None:
        return False
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return True
    quoted = not isinstance(error, SeisgisError) and bool(_NO_ROOM_TEXT.search(str(error)))
    return quoted or _ran_out_of_room(error.__cause__ or error.__context__)
