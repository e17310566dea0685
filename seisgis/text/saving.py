"""Saving a file where the user asks: whole or not at all, and never among a run's own files."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seisgis.errors import SeisgisError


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
            draft.replace(path)
    except OSError as error:
        raise SeisgisError("saving.failed", file=path, reason=error.strerror or error) from error
