"""Saving a file where the user asks: whole or not at all, and never among a run's own files."""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seisgis.errors import SeisgisError

_RENAME_WAITS_S = (0.1, 0.3, 0.6, 1.0)
# Windows takes a file whose name starts so for a device.
DEVICE_NAME = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)")


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A path to write, in a scratch folder. It takes the place of `path` if nothing fails."""
    if (path.parent / "run.json").exists():
        raise SeisgisError("saving.in_a_run", file=path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(
            prefix=".seisgis-", dir=path.parent, ignore_cleanup_errors=True
        ) as scratch:
            yield (draft := Path(scratch, path.name))
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            rename(draft, path)
    except OSError as error:
        raise SeisgisError("saving.failed", file=path, reason=error.strerror or error) from error


def rename(source: Path, target: Path) -> None:
    """Rename in one step, waiting briefly: on Windows, virus scanners hold new files open."""
    for wait_s in _RENAME_WAITS_S:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(wait_s)
        else:
            return
    source.replace(target)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Among the system's temporary files. One that Windows still holds open is left there."""
    with tempfile.TemporaryDirectory(prefix="seisgis-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)
