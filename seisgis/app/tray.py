"""Work between its review and its receipt. It is on disk, so a reload or a restart loses none."""

import json
import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from flask import abort

from seisgis.app import web
from seisgis.errors import SeisgisError, messages
from seisgis.runs.layout import write_whole

_KEPT_S = 7 * 24 * 3600
_LOCKS: WeakValueDictionary[Path, Any] = WeakValueDictionary()
_LOCKS_LOCK = threading.Lock()


class Tray:
    def __init__(self, token: str) -> None:
        self.token, self.folder, self.project = token, _shelf() / token, web.project()
        if not (re.fullmatch("[0-9a-f]{16}", token) and self.folder.is_dir()):
            abort(404)

    @classmethod
    def new(cls, **work: object) -> "Tray":
        for old in _shelf().glob("*"):
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > _KEPT_S:
                    shutil.rmtree(old)
        (_shelf() / (token := secrets.token_hex(8))).mkdir(parents=True)
        (tray := cls(token))._write("work", work)
        return tray

    def work(self, name: str) -> Any:
        return (self._read("work") or {}).get(name) or abort(404)

    @property
    def receipt(self) -> dict[str, Any] | None:
        return self._read("receipt")

    @contextmanager
    def held(self) -> Iterator[None]:
        """Two tabs may send the same work."""
        with _LOCKS_LOCK:
            lock = _LOCKS.setdefault(self.folder, threading.Lock())
        with lock:
            yield

    def finish(self, batch: int | None, notices: Iterable[SeisgisError], **more: object) -> None:
        if batch:
            self.project.rerun_soon()
        worded = list(map(messages, notices))
        self._write("receipt", {"batch": batch, "notices": worded, **more})

    def _read(self, name: str) -> dict[str, Any] | None:
        with suppress(FileNotFoundError):
            return dict(json.loads((self.folder / f"{name}.json").read_bytes()))
        return None

    def _write(self, name: str, content: dict[str, object]) -> None:
        write_whole(self.folder / f"{name}.json", json.dumps(content).encode(), via=self.folder)


def _shelf() -> Path:
    return web.project().layout.private / "trays"
