"""A project is a results folder, and all that is set for it is in its settings file."""

import hashlib
import os
import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from seisgis import settings_file
from seisgis.app.accounts import Accounts
from seisgis.app.runner import Runner
from seisgis.cases import register
from seisgis.errors import SeisgisError
from seisgis.runs import launcher
from seisgis.runs.layout import SETTINGS, Layout
from seisgis.schema import stored
from seisgis.schema.findings import Manifest
from seisgis.settings import Settings
from seisgis.text.saving import rename


class Project:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
        self.layout = Layout(folder)
        self.config = folder / SETTINGS
        self.inputs = folder / "inputs"
        self.accounts = Accounts(self.layout.private / "accounts.json")
        self.runner = Runner(self.layout)
        self.lock = threading.RLock()  # hold it to change a setting that you have just read
        self.shelf_lock = threading.Lock()  # held while input files are read and moved
        try:
            self.layout.private.mkdir(parents=True, exist_ok=True)
        except OSError:
            raise SeisgisError("runs.cannot_write", folder=folder) from None
        self.untold = launcher.renew(self.layout)  # for the first administrator to come

    def settings(self) -> Settings:
        with self.lock:
            return settings_file.load(
                self.config if self.config.exists() else None, out=self.folder
            )

    def change(self, **values: Any) -> Settings:
        """Check these settings and save them among the others. None restores a default."""
        with self.lock:
            changed = self.changed(**values)
            draft = self.folder / f".{SETTINGS}.app"  # beside it, since paths are relative
            settings_file.dump(changed, draft)
            rename(draft, self.config)
        return changed

    def changed(self, **values: Any) -> Settings:
        """The settings as they would be, checked but not saved."""
        return settings_file.load(
            None, **self.settings().model_dump(exclude_defaults=True) | values
        )

    def latest(self) -> Path | None:
        """The newest run's folder. Its files never change, so its path may key a cache."""
        try:
            return stored.find_run(self.folder)
        except SeisgisError:
            return None

    def manifest(self) -> Manifest | None:
        run = self.latest()
        return manifest_of(run) if run else None

    def is_behind(self) -> bool:
        """Whether the newest results lack something entered, here or by a command."""
        if self.runner.is_behind:
            return True
        with suppress(SeisgisError, OSError):  # the screens that need them say what is wrong
            if run := self.manifest():
                return register.revision(self.folder) != run.get("cases_revision")
        return False

    def rerun_soon(self) -> None:
        """Say that the lists are behind, and bring them up to date once entries pause."""
        with suppress(SeisgisError):  # the run will say what is wrong with the settings
            if not (self.latest() and self.settings().inventory):
                return
        self.runner.start_soon()


def manifest_of(run: Path) -> Manifest:
    return _manifest(run, (run / stored.MANIFEST).stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _manifest(run: Path, _modified_ns: int) -> Manifest:
    return stored.read_manifest(run)
