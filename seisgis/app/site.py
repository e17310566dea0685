"""What one server holds: its address, who is signed in, and the project that is open."""

import ipaddress
import json
import os
import secrets
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from seisgis.app.accounts import Account, Tries
from seisgis.app.project import Project
from seisgis.reference import store
from seisgis.runs.layout import PRIVATE, write_whole
from seisgis.schema import stored
from seisgis.text.paths import from_home, in_full

LOOPBACK = "127.0.0.1"
EVERY_ADDRESS = ("0.0.0.0", "::")
_MOST_RECENT = 8


@dataclass
class Visit:
    """One browser's session. The cookie holds only its key, so signing out really ends it."""

    account: Account
    last_seen: float = field(default_factory=time.time)
    notices: list[tuple[str, str]] = field(default_factory=list)  # kind and text
    typed: dict[str, str] = field(default_factory=dict)  # into a form that was refused


class Site:
    def __init__(self, host: str | None) -> None:
        self.is_office = host is not None
        self.host, self.port = host or LOOPBACK, 0
        self.public_url = os.environ.get("SEISGIS_APP_URL", "") if self.is_office else ""
        self.token = secrets.token_urlsafe(32)
        self.visits: dict[str, Visit] = {}
        self.tries = Tries()
        self.project: Project | None = None
        self.opened: dict[Path, Project] = {}  # the runs of the others go on
        self._lock = threading.Lock()

    @property
    def origin(self) -> str:
        host = socket.gethostname().lower() if self.host in EVERY_ADDRESS else self.host
        own = f"http://{f'[{host}]' if ':' in host else host}:{self.port}"
        return self.public_url.rstrip("/").lower() or own

    def answers_to(self, host: str) -> bool:
        """Whether a Host header is ours. Any other name may be a stranger's, pointed here."""
        try:
            asked = urlsplit(f"//{host}")
            name, port = asked.hostname or "", asked.port or 80
        except ValueError:
            return False
        if asked.netloc != host or "@" in host:
            return False
        if host.lower() == urlsplit(self.origin).netloc:
            return True
        names = {self.host.lower(), *(["localhost"] if self.host == LOOPBACK else [])}
        if self.host in EVERY_ADDRESS:
            names |= {"localhost", socket.gethostname().lower()}
            with suppress(ValueError):  # a number cannot be pointed elsewhere
                ipaddress.ip_address(name)
                names.add(name)
        return name in names and port == self.port

    def open(self, folder: Path) -> Project:
        folder = in_full(Path(from_home(str(folder))))
        if (folder / stored.MANIFEST).is_file():  # one run, such as latest/, means its project
            folder = next((up for up in folder.parents[:2] if (up / PRIVATE).is_dir()), folder)
        with self._lock:
            if folder not in self.opened:
                self.opened[folder] = Project(folder)
            self.project = project = self.opened[folder]
            _remember(folder)
        return project


def recent() -> list[Path]:
    """The projects that were opened last and are still there, newest first."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads((store.folder() / "recent.json").read_text(encoding="utf-8"))
        return [folder for folder in map(Path, kept["projects"]) if folder.is_dir()]
    return []


def _remember(folder: Path) -> None:
    folders = [str(each) for each in dict.fromkeys([folder, *recent()])][:_MOST_RECENT]
    content = json.dumps({"format_version": 1, "projects": folders}).encode("ascii")
    with suppress(OSError):
        store.folder().mkdir(parents=True, exist_ok=True)
        write_whole(store.folder() / "recent.json", content, via=store.folder())
