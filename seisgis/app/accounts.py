"""The named accounts of an office, and the slowing of failed logins."""

import json
import threading
import time
import unicodedata
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from werkzeug.security import check_password_hash, generate_password_hash

from seisgis.errors import SeisgisError
from seisgis.runs.layout import write_whole

FORMAT_VERSION = 1
ROLES = ("viewer", "officer", "administrator")  # each may do all that those before it may
SHORTEST_PASSWORD, LONGEST_NAME = 10, 40
_FREE_TRIES = {"name": 3, "address": 15}  # a whole office may share one address
_LONGEST_WAIT_S, _FORGOTTEN_AFTER_S = 300, 3600


@dataclass(frozen=True)
class Account:
    name: str
    role: str
    password_hash: str = ""

    def may(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


@cache
def _decoy() -> str:
    """An unknown name takes as long to refuse as a wrong password."""
    return generate_password_hash("")


class Accounts:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.RLock()

    def all(self) -> list[Account]:
        try:
            with self._lock:
                kept = json.loads(self._path.read_text(encoding="utf-8"))
            if kept["format_version"] > FORMAT_VERSION:
                raise SeisgisError("app.accounts.newer", file=self._path)
            return [Account(**each) for each in kept["accounts"]]
        except FileNotFoundError:
            return []
        except (OSError, ValueError, KeyError, TypeError):
            raise SeisgisError("app.accounts.damaged", file=self._path) from None

    def named(self, name: str) -> Account | None:
        return next((each for each in self.all() if _key(each.name) == _key(name)), None)

    def verified(self, name: str, password: str) -> Account | None:
        account = self.named(name)
        is_right = check_password_hash(account.password_hash if account else _decoy(), password)
        return account if is_right else None

    def save(self, name: str, role: str, password: str) -> None:
        """Add or change an account. With no password, it keeps the one that it has."""
        name = name.strip()
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()) or role not in ROLES:
            raise SeisgisError("app.accounts.bad_name", most=LONGEST_NAME)
        with self._lock:
            old = self.named(name)
            if old and not password:
                new = Account(old.name, role, old.password_hash)
            elif len(password) < SHORTEST_PASSWORD:
                raise SeisgisError("app.accounts.short_password", least=SHORTEST_PASSWORD)
            else:
                new = Account(old.name if old else name, role, generate_password_hash(password))
            self._write([*(each for each in self.all() if each != old), new])

    def remove(self, name: str) -> None:
        with self._lock:
            self._write([each for each in self.all() if _key(each.name) != _key(name)])

    def _write(self, accounts: list[Account]) -> None:
        if not any(each.may("administrator") for each in accounts):
            raise SeisgisError("app.accounts.no_administrator")
        listed = [asdict(each) for each in sorted(accounts, key=lambda each: each.name)]
        content = json.dumps({"format_version": FORMAT_VERSION, "accounts": listed}, indent=1)
        write_whole(self._path, content.encode("ascii"), via=self._path.parent)
        self._path.chmod(0o600)


class Tries:
    """Each failure past the first few doubles the wait, for that name and for that address."""

    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}
        self._lock = threading.Lock()

    def begin(self, name: str, address: str) -> float:
        """The seconds still to wait. If none, the try counts as failed until it is `forgiven`."""
        now, keys = time.monotonic(), (("name", _key(name)), ("address", address))
        with self._lock:
            self._failures = {
                key: failed
                for key, failed in self._failures.items()
                if now - failed[1] < _FORGOTTEN_AFTER_S
            }
            if wait_s := max(self._wait_s(key, now) for key in keys):
                return wait_s
            for key in keys:
                self._failures[key] = (self._failures.get(key, (0, now))[0] + 1, now)
        return 0

    def forgiven(self, name: str, address: str) -> None:
        """So that an office's slips of the finger do not add up."""
        with self._lock:
            slips, _ = self._failures.pop(("name", _key(name)), (0, 0))
            count, last = self._failures.get(("address", address), (0, 0))
            self._failures["address", address] = (max(0, count - slips), last)

    def _wait_s(self, key: tuple[str, str], now: float) -> float:
        count, last = self._failures.get(key, (0, now))
        beyond = count - _FREE_TRIES[key[0]]
        return 0 if beyond < 0 else max(0, last + min(2 ** (beyond + 1), _LONGEST_WAIT_S) - now)
