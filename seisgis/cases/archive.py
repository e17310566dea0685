"""The hand-over: a results folder and all that it reads, as one ZIP that reruns where it lands."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import tomli_w

from seisgis import settings_file
from seisgis.cases import backups, register, store
from seisgis.errors import SeisgisError
from seisgis.reference import geodata
from seisgis.runs import contents, layout, provenance
from seisgis.runs.folder import locked
from seisgis.schema import stored
from seisgis.settings import FILE_SETTINGS, FORMAT_VERSION, Settings
from seisgis.text.paths import in_full
from seisgis.text.saving import draft_of
from seisgis.untrusted import SHAPEFILE_SIDECARS
from seisgis.wording import LANGUAGES, say

_MARK = b"seisgis archive 1"
_README = "README.txt"
# These speak of this machine: its Python, its cluster, its schedule.
_LEFT_BEHIND = {layout.SHELL_LAUNCHER, layout.WINDOWS_LAUNCHER, layout.STATUS}
_OF_THIS_MACHINE = {"scheduler", "workers"}
_MADE_ANEW = {layout.SETTINGS, stored.CASES, f"{stored.CASES}-journal"}
_PACKED = {".parquet", ".zip", ".gz", ".xlsx", ".ods", ".docx", ".kmz"}


class Archived(NamedTuple):
    files: int
    notices: list[SeisgisError]  # to be shown, not raised


def archive(folder: Path, file: Path) -> Archived:
    register.require_project(folder)
    store.require_not_gone(folder)
    if file.suffix.lower() != ".zip" or (file.exists() and not _is_archive(file)):
        raise SeisgisError("archive.bad_name", file=file)
    folder = in_full(folder)
    if not (folder / layout.SETTINGS).is_file():
        raise SeisgisError("archive.no_settings", file=folder / layout.SETTINGS)
    with locked(layout.Layout(folder)):
        settings = _with_downloads(settings_file.load(folder / layout.SETTINGS, out=folder))
        inputs = _inputs(settings, folder)
        places = _Places(folder, [*inputs, *(_before_wildcard(t.path) for t in settings.file)])
        members, links = _own_files(folder)
        members |= {places.of(path): path for path in inputs}
        notices = [notice for name, notice in links.items() if name not in members]
        with draft_of(file) as draft:
            if store.exists(folder):
                members[stored.CASES] = draft.with_name(stored.CASES)
                backups.copy(folder / stored.CASES, members[stored.CASES])
            _write(draft, members, _portable(settings, places, inputs))
        last = stored.read_manifest(stored.find_run(folder))
    changed = provenance.changed_since(last, *FILE_SETTINGS)
    notices += [SeisgisError("archive.changed", file=path) for path in changed]
    return Archived(len(members) + 1, notices)


def _with_downloads(settings: Settings) -> Settings:
    """The other machine has not fetched the official data, and would screen without it."""
    fetched = {source.name: source.path for source in geodata.sources(settings) if source.fetched}
    return settings.model_copy(update=fetched)


def _inputs(settings: Settings, folder: Path) -> list[Path]:
    """The files and folders that the settings name, with all that those folders hold."""
    paths = [path for role in FILE_SETTINGS for path in settings.paths(role)]
    if missing := [str(path) for path in paths if not path.exists()]:
        raise SeisgisError("archive.missing", files=missing, settings=folder / layout.SETTINGS)
    # A Shapefile may be named by any of its files.
    shapefiles = [p.with_suffix(".shp") for p in paths if p.suffix.lower() in SHAPEFILE_SIDECARS]
    wider = settings.model_copy(update={"join": settings.join + shapefiles})
    files = (path for _, path in provenance.named_files(wider, folder) if path.is_file())
    return list(dict.fromkeys([*paths, *files]))


class _Places:
    """Where each path goes in the ZIP.

    Inputs from outside the results folder keep their layout, from the nearest folder that they
    share. Wildcards and the names of files in ``source_rows`` then mean what they did.
    """

    def __init__(self, folder: Path, paths: list[Path]) -> None:
        self.folder = folder
        names = ("inputs" if n == 1 else f"inputs-{n}" for n in count(1))
        free = (name for name in names if not os.path.lexists(folder / name))
        outside = [path.parent for path in paths if not path.is_relative_to(folder)]
        self.roots = {
            drive: (os.path.commonpath([p for p in outside if p.anchor == drive]), next(free))
            for drive in sorted({path.anchor for path in outside})
        }

    def of(self, path: Path) -> str:
        if path.is_relative_to(self.folder):
            return path.relative_to(self.folder).as_posix()
        root, name = self.roots[path.anchor]
        return PurePosixPath(name, *path.relative_to(root).parts).as_posix()


def _before_wildcard(path: Path) -> Path:
    plain = list(takewhile(lambda part: not {"*", "?"} & set(part), path.parts))
    return Path(*path.parts[: len(plain) + 1])


def _portable(settings: Settings, places: _Places, inputs: list[Path]) -> str:
    values: dict[str, Any] = settings.model_dump(exclude_defaults=True, exclude=_OF_THIS_MACHINE)
    own = [path for path in inputs if path.is_relative_to(places.folder) and path.is_file()]
    if tables := [t | {"path": p} for t in values.pop("file", []) for p in _parted(t, own, places)]:
        values["file"] = tables
    moved = settings_file.with_paths(values, places.of)
    return tomli_w.dumps({"format_version": FORMAT_VERSION} | moved)


def _parted(table: dict[str, Any], own: list[Path], places: _Places) -> Iterator[Path]:
    """A ``[[file]]`` table of a folder above the results also spoke of inputs among them."""
    yield (path := table["path"])
    if not path.is_relative_to(places.folder):
        pattern = str(path).replace("[", "[[]")
        yield from (file for file in own if any(p.match(pattern) for p in (file, *file.parents)))


def _own_files(folder: Path) -> tuple[dict[str, Path], dict[str, SeisgisError]]:
    """By their names in the ZIP. A link may lead anywhere, so it is not followed."""
    files, links = {}, {}
    for top in sorted(folder.iterdir()):
        if top.name in _LEFT_BEHIND | _MADE_ANEW or top.name.startswith("."):
            continue
        is_folder = top.is_dir() and not top.is_symlink()
        for path in [top / name for name in contents.names_in(top)] if is_folder else [top]:
            name = path.relative_to(folder).as_posix()
            if path.is_symlink() or not path.is_file():
                links[name] = SeisgisError("archive.link", file=path)
            elif not (path.name.startswith("~$") or path.suffix == ".part" or _is_archive(path)):
                files[name] = path
    return files, links


def _is_archive(path: Path) -> bool:
    if path.suffix.lower() == ".zip":
        with suppress(OSError, BadZipFile), ZipFile(path) as found:
            return found.comment == _MARK
    return False


def _write(path: Path, members: dict[str, Path], settings: str) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as packed:
        packed.comment = _MARK
        packed.writestr(layout.SETTINGS, settings)
        if _README not in members:
            text = "\n\n".join(say("archive.readme", lang) for lang in LANGUAGES) + "\n"
            packed.writestr(_README, text.replace("\n", "\r\n").encode("utf-8-sig"))
        for name, source in sorted(members.items()):
            try:
                packed.write(source, name, ZIP_STORED if source.suffix in _PACKED else None)
            except (FileNotFoundError, PermissionError) as error:
                raise SeisgisError("archive.unreadable", file=source) from error
