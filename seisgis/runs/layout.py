"""Where things are in a results folder, and how a small file gets there whole."""

import itertools
import os
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

from seisgis.text.saving import rename

PRIVATE = ".seisgis"
RECORDS = "records.xlsx"
SETTINGS = "rerun.toml"
SHELL_LAUNCHER = "rerun.sh"
WINDOWS_LAUNCHER = "重新執行.cmd"
STATUS = "status.json"
LOG = "seisgis.log"
DETOUR = f"{PRIVATE}/newest.html"  # leads to the newest run, only while `latest` lags behind it


@dataclass(frozen=True)
class Layout:
    out: Path

    @property
    def latest(self) -> Path:
        return self.out / "latest"

    @property
    def runs(self) -> Path:
        return self.out / "runs"

    @property
    def private(self) -> Path:
        return self.out / PRIVATE

    @property
    def scratch(self) -> Path:
        """Holds nothing of the user's, and is emptied before and after every run."""
        return self.private / "scratch"

    @property
    def prepared(self) -> Path:
        """A cache, which may be deleted at any time between runs."""
        return self.private / "prepared"

    @property
    def outgoing(self) -> Path:
        """The former ``latest``, until the user's files have been taken out of it."""
        return self.private / "outgoing"

    def set_aside(self, path: Path, name: str) -> Path:
        """Move a user's file out of the way of a new one, never onto another."""
        day = time.strftime("%Y-%m-%d")
        folders = (day if n == 1 else f"{day}-{n}" for n in itertools.count(1))
        places = (self.out / "edited" / folder / name for folder in folders)
        place = next(place for place in places if not os.path.lexists(place))
        place.parent.mkdir(parents=True, exist_ok=True)
        rename(path, place)
        return place


def write_whole(path: Path, content: bytes, *, via: Path, executable: bool = False) -> None:
    """Write a small file so that a reader finds the old content or the new, never a part."""
    partial = via / f"{uuid.uuid4().hex}.part"
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if executable:
            partial.chmod(partial.stat().st_mode | 0o111)
        rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)
