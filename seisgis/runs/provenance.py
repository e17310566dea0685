"""What went into a run: its settings, its files and the program itself."""

import hashlib
import io
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import seisgis
from seisgis.runs.layout import PRIVATE, RECORDS
from seisgis.schema import decisions
from seisgis.schema.findings import Checksum, Manifest
from seisgis.settings import FILE_SETTINGS, THRESHOLDS_OF, Settings
from seisgis.text.paths import in_full
from seisgis.untrusted import SHAPEFILE_SIDECARS

# Files that no setting names: the official downloads, which runs use unasked.
FETCHED = "official_data"
DECIDED = "decisions"
LIBRARIES = ("numpy", "pyarrow", "shapely", "pyproj", "pyogrio", "rasterio", "geopandas", "dask")
_NO_EFFECT = {"format_version", "out", "keep_runs", "workers", "scheduler"}
_SIDECARS = {".shp": SHAPEFILE_SIDECARS, ".tif": (".tfw",), ".gpkg": (".gpkg-wal",)}
_BLOCK_BYTES = 4 << 20
_SECONDS_IN_A_DAY = 86_400  # Windows has no local time for the first day of 1970


@dataclass(frozen=True)
class Fingerprint:
    code: str
    checksums: list[Checksum]
    stamps: list[tuple[int, int]]  # each file's size and time, from just before it was read
    cases: str | None = None  # the register's revision, since its file changes while it is read

    def of(self, *roles: str) -> list[str]:
        """The program, and the names and content of the files in these roles."""
        chosen = (entry for entry in self.checksums if entry["role"] in roles)
        return [
            self.code,
            *map(version_of, (*LIBRARIES, "python-calamine", "scipy")),
            *(f"{e['role']} {e['path']} {e['sha256']}" for e in chosen),
        ]

    def covers(self, files: Iterable[Path], *roles: str) -> bool:
        known = {entry["path"] for entry in self.checksums if entry["role"] in roles}
        return known.issuperset(str(in_full(file)) for file in files)


def are_untouched(files: Fingerprint) -> bool:
    with suppress(OSError):
        return files.stamps == [_stamp(Path(e["path"]).stat()) for e in files.checksums]
    return False


def changed_since(run: Manifest, *roles: str) -> list[str]:
    """The run's files in these roles that are still there, but with other content."""
    then = {e["path"]: e["sha256"] for e in run["checksums"] if e["role"] in roles}
    now = _with_files(Fingerprint("", [], []), (("", Path(path)) for path in then))
    return [entry["path"] for entry in now.checksums if entry["sha256"] != then[entry["path"]]]


def _stamp(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def start(settings: Settings, out: Path) -> Future[Fingerprint]:
    """Take checksums beside the run, from its start, so that a later edit is seen next time."""
    taken: Future[Fingerprint] = Future()
    early = Fingerprint(_code_digest(), [], [])  # each small file would wait for the other thread

    def take() -> None:
        try:
            taken.set_result(_with_files(early, named_files(settings, out)))
        except Exception as error:
            taken.set_exception(error)

    # An executor's thread would keep a failed run from exiting until every file had been read.
    threading.Thread(target=take, daemon=True).start()
    return taken


def completed(early: Fingerprint, files: Iterable[Path], role: str = FETCHED) -> Fingerprint:
    """Add those of the files that no setting named."""
    known = {Path(entry["path"]).resolve() for entry in early.checksums}
    return _with_files(
        early, sorted((role, p.absolute()) for p in files if p.resolve() not in known)
    )


def named_files(settings: Settings, out: Path) -> Iterator[tuple[str, Path]]:
    """Each file that a setting names or implies, whether it exists or not, with that setting."""
    for role in FILE_SETTINGS:
        implied = [out / RECORDS] if role == "records" else []
        for path in settings.paths(role) or implied:
            yield from ((role, file) for file in _files_of(path.absolute(), out))
    yield DECIDED, (out / decisions.FILE).absolute()


def _files_of(path: Path, out: Path) -> list[Path]:
    if path.is_dir():
        return sorted(_files_under(path, out.resolve()))
    sidecars = {(path.stem + end).lower() for end in _SIDECARS.get(path.suffix.lower(), ())}
    beside = sorted(path.parent.glob("*")) if sidecars else []
    return [path, *(file for file in beside if file.name.lower() in sidecars)]


def _files_under(top: Path, out: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(top):
        here = Path(parent)
        if here.resolve() == out or (here != top and (here / PRIVATE).is_dir()):  # results
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (here / name for name in names if not name.startswith((".", "~$")))


def _with_files(early: Fingerprint, files: Iterable[tuple[str, Path]]) -> Fingerprint:
    entries, stamps = [*early.checksums], [*early.stamps]
    for role, path in files:
        try:
            if not path.is_file():
                continue
            status = path.stat()
            sha256 = _sha256(path)
        except OSError:
            continue  # its reader says so, if the run needs it
        modified = datetime.fromtimestamp(max(status.st_mtime, _SECONDS_IN_A_DAY), UTC)
        stamps.append(_stamp(status))
        entries.append(
            {
                "role": role,
                "path": str(in_full(path)),
                "bytes": status.st_size,
                "sha256": sha256,
                "modified": modified.astimezone().isoformat(timespec="seconds"),
            }
        )
    return replace(early, checksums=entries, stamps=stamps)


def _sha256(path: Path) -> str:
    """In far larger blocks than `hashlib.file_digest`, since each waits for the other thread."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()


version_of = cache(metadata.version)


@cache
def _code_digest() -> str:
    """Tells apart two installs from git that carry the same version number."""
    digest = hashlib.sha256()
    for parent, folders, names in os.walk(Path(seisgis.__file__).parent):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        for name in sorted(names):
            # Pathlib and a buffer would treble the time, with the interpreter's lock held.
            with suppress(FileNotFoundError), io.FileIO(f"{parent}/{name}") as file:
                digest.update(file.readall())
    return digest.hexdigest()[:16]


def differences(old: Manifest, new: Manifest) -> list[str]:
    """The names of the settings that differ, in value or in content, ``cases`` and ``version``.

    Moving or renaming a file changes nothing.
    """
    absent_in_0_1: dict[str, Any] = {"file": [], "only_in": [], "subsidy": False}
    was = absent_in_0_1 | old["settings"]
    rules = was.get("programmes", {})
    # Release 0.1 recorded its default day as though it had been chosen.
    if rules.get("as_of") == THRESHOLDS_OF.isoformat() and "as_of" not in old:
        was = was | {"programmes": rules | {"as_of": new["settings"]["programmes"]["as_of"]}}
    names = [
        name
        for name, value in new["settings"].items()
        if name not in (*_NO_EFFECT, *FILE_SETTINGS) and was.get(name, value) != value
    ]
    roles = (*FILE_SETTINGS, FETCHED, DECIDED)
    names += [r for r in roles if _content(old, r) != _content(new, r)]
    if old.get("cases_revision") != new.get("cases_revision"):
        names.append("cases")
    if any(old["versions"].get(part) != new["versions"].get(part) for part in ("seisgis", "code")):
        names.append("version")
    return names


def _content(manifest: Manifest, role: str) -> list[str]:
    digests = [entry["sha256"] for entry in manifest["checksums"] if entry["role"] == role]
    return digests if role == "join" else sorted(digests)  # the first join to fill a gap wins
