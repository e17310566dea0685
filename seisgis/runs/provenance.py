"""What went into a run: its settings, its files and the program itself."""

import hashlib
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import seisgis
from seisgis.runs.layout import PRIVATE, RECORDS
from seisgis.schema.stored import Manifest
from seisgis.settings import THRESHOLDS_OF, Settings
from seisgis.untrusted import SHAPEFILE_SIDECARS

FILE_SETTINGS = (
    "inventory",
    "join",
    "addresses",
    "records",
    "surveys",
    "faults",
    "vs30",
    "boundaries",
    "liquefaction",
    "dem",
    "priors",
)
# Files that no setting names: the official downloads, which runs use unasked.
FETCHED = "official_data"
_NO_EFFECT = {"format_version", "out", "keep_runs", "workers", "scheduler"}
_SIDECARS = {".shp": SHAPEFILE_SIDECARS, ".tif": (".tfw",), ".gpkg": (".gpkg-wal",)}
_SECONDS_IN_A_DAY = 86_400  # Windows has no local time for the first day of 1970


@dataclass(frozen=True)
class Fingerprint:
    code: str
    checksums: list[dict[str, Any]]


def start(settings: Settings, out: Path) -> Future[Fingerprint]:
    """Take checksums beside the run, from its start, so that a later edit is seen next time."""
    taken: Future[Fingerprint] = Future()

    def take() -> None:
        try:
            taken.set_result(Fingerprint(_code_digest(), _checksums(named_files(settings, out))))
        except Exception as error:
            taken.set_exception(error)

    # An executor's thread would keep a failed run from exiting until every file had been read.
    threading.Thread(target=take, daemon=True).start()
    return taken


def completed(early: Fingerprint, settings: Settings, files: Iterable[Path]) -> Fingerprint:
    """Add the files that the run turned out to read, and a records workbook that it made."""
    roles = {path.absolute(): FETCHED for path in files if PRIVATE not in path.parts}
    if settings.out is not None and settings.records is None:
        roles[settings.out.absolute() / RECORDS] = "records"
    known = {Path(entry["path"]).resolve() for entry in early.checksums}
    later = [(role, path) for path, role in roles.items() if path.resolve() not in known]
    return replace(early, checksums=early.checksums + _checksums(sorted(later)))


def named_files(settings: Settings, out: Path) -> Iterator[tuple[str, Path]]:
    """Each file that a setting names or implies, whether it exists or not, with that setting."""
    for role in FILE_SETTINGS:
        value = getattr(settings, role) or ([out / RECORDS] if role == "records" else [])
        for path in value if isinstance(value, list) else [value]:
            yield from ((role, file) for file in _files_of(path.absolute(), out))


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


def _checksums(files: Iterable[tuple[str, Path]]) -> list[dict[str, Any]]:
    entries = []
    for role, path in files:
        try:
            if not path.is_file():
                continue
            status = path.stat()
            with path.open("rb") as file:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            continue  # its reader says so, if the run needs it
        modified = datetime.fromtimestamp(max(status.st_mtime, _SECONDS_IN_A_DAY), UTC)
        entries.append(
            {
                "role": role,
                "path": _in_full(path),
                "bytes": status.st_size,
                "sha256": sha256,
                "modified": modified.astimezone().isoformat(timespec="seconds"),
            }
        )
    return entries


@cache
def _code_digest() -> str:
    """Tells apart two installs from git that carry the same version number."""
    package, digest = Path(seisgis.__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*")):
        if "__pycache__" not in path.parts and path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def recorded(settings: Settings) -> dict[str, Any]:
    """The settings as JSON, with paths in full, since a rerun may start from anywhere."""
    paths: dict[str, Any] = {}
    for name in (*FILE_SETTINGS, "out"):
        value = getattr(settings, name)
        if isinstance(value, list):
            paths[name] = [_in_full(path) for path in value]
        elif value is not None:
            paths[name] = _in_full(value)
    return settings.model_dump(mode="json") | paths


def _in_full(path: Path) -> str:
    # Not `resolve`: a link that the city points at each new export must stay a link.
    return os.path.normpath(path.absolute())


def differences(old: Manifest, new: Manifest) -> list[str]:
    """The names of the settings that differ, in value or in their files' content, and ``version``.

    Moving or renaming a file changes nothing.
    """
    was, rules = old["settings"], old["settings"].get("programmes", {})
    # Release 0.1 recorded its default day as though it had been chosen.
    if rules.get("as_of") == THRESHOLDS_OF.isoformat() and "as_of" not in old:
        was = was | {"programmes": rules | {"as_of": new["settings"]["programmes"]["as_of"]}}
    names = [
        name
        for name, value in new["settings"].items()
        if name not in (*_NO_EFFECT, *FILE_SETTINGS) and was.get(name, value) != value
    ]
    names += [r for r in (*FILE_SETTINGS, FETCHED) if _content(old, r) != _content(new, r)]
    if any(old["versions"].get(part) != new["versions"].get(part) for part in ("seisgis", "code")):
        names.append("version")
    return names


def _content(manifest: Manifest, role: str) -> list[str]:
    digests = [entry["sha256"] for entry in manifest["checksums"] if entry["role"] == role]
    return digests if role == "join" else sorted(digests)  # the first join to fill a gap wins
