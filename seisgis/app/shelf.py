"""A project's input files: where uploads are kept, and the settings that name them.

An upload waits in ``inputs/waiting`` until it is known what it is for, and then moves to a folder
of that day. Nothing there is overwritten, so a run may be reading it and a mistake can be undone.
"""

import hashlib
import itertools
import json
import os
import shutil
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from seisgis.app.project import Project
from seisgis.errors import SeisgisError
from seisgis.inventory import roles
from seisgis.inventory.preview import Preview, preview
from seisgis.inventory.read import file_settings
from seisgis.inventory.read.formats.opening import InputFile
from seisgis.inventory.roles import Role
from seisgis.runs.layout import write_whole
from seisgis.settings import FileOptions, ReadOptions
from seisgis.text.saving import rename
from seisgis.untrusted import with_sidecars

ROLES: tuple[Role, ...] = ("inventory", "join", "addresses")
# What a GIS leaves beside a Shapefile, and a planner selects with it.
_CLUTTER = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix", ".shp.xml", ".aux.xml", ".lock")
_FEWEST_TILES = 4  # this many files of one kind become one folder
_MOST_PREVIEWS, _MOST_EARLIER, _MOST_REMEMBERED = 64, 12, 50

_previews: dict[object, Preview] = {}
_reading = threading.Lock()  # one at a time, which bounds the server's memory


@dataclass(frozen=True)
class Entry:
    path: Path
    role: Role | None = None  # None while it is not in use

    @property
    def key(self) -> str:
        """Pages name a file by this, never by its path."""
        return hashlib.sha256(os.fsencode(self.path)).hexdigest()[:16]


def without_clutter(files: Iterable[Path]) -> list[Path]:
    return [file for file in files if not file.name.lower().endswith(_CLUTTER)]


def whole_files(paths: Iterable[Path]) -> list[Path]:
    """A Shapefile counts once, by its .shp."""
    paths = sorted(path for path in paths if not path.name.startswith("."))
    beside = {part for path in paths for part in with_sidecars(path)[1:]}
    return [path for path in paths if path not in beside]


def store(files: Sequence[Path], root: Path) -> Path:
    """Move files into a new folder of today's, and give that folder."""
    day = time.strftime("%Y-%m-%d")
    folders = (root / (day if n == 1 else f"{day}-{n}") for n in itertools.count(1))
    folder = next(f for f in folders if not any(os.path.lexists(f / file.name) for file in files))
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        rename(file, folder / file.name)
    return folder


class Shelf:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._waiting = project.inputs / "waiting"
        self._memory = project.inputs / "corrections.json"
        self.settings = project.settings()

    def used(self, role: Role | None = None) -> list[Entry]:
        entries = [Entry(path, each) for each in ROLES for path in self._paths(each)]
        return [entry for entry in entries if role in (None, entry.role)]

    def waiting(self) -> list[Entry]:
        return [Entry(path) for path in whole_files(self._waiting.glob("*"))]

    def earlier(self) -> list[Entry]:
        """Uploads that were replaced or removed, newest first."""
        named = {entry.path for entry in self.used()}
        paths = whole_files(
            self._project.inputs.glob("[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*/*")
        )
        unused = [path for path in paths if path not in named]
        unused.sort(key=lambda path: -path.stat().st_mtime)
        return [Entry(path) for path in unused[:_MOST_EARLIER]]

    def find(self, key: str) -> Entry | None:
        every = (*self.used(), *self.waiting(), *self.earlier())
        return next((entry for entry in every if entry.key == key), None)

    def table(self, entry: Entry) -> FileOptions:
        """The file's own corrections."""
        own = [table for table in self.settings.file if table.path == entry.path]
        return own[-1] if own else FileOptions(path=entry.path)

    def preview(self, entry: Entry) -> Preview:
        """Kept while the file and its settings stay the same, even if it is moved."""
        tables = [table for table in self.settings.file if _speaks_of(table, entry.path)]
        options = self.settings.only(ReadOptions).model_copy(update={"file": tables})
        role = entry.role or "inventory"
        said = options.model_dump_json(exclude={*ROLES, "records"})
        key = (_stamps(entry.path), said, role)
        if (found := _previews.get(key)) is None:
            with _reading:
                found = _previews[key] = _previews.get(key) or preview(entry.path, options, role)
                for stale in list(_previews)[:-_MOST_PREVIEWS]:
                    del _previews[stale]
        return found

    def twins(self, entry: Entry) -> list[Entry]:
        """The files in use of which this may be a newer one, the likeliest first."""
        headings = self.preview(entry).headings
        twins = [
            each
            for each in self.used()
            if each.path.name == entry.path.name
            or roles.are_alike(headings, self.preview(each).headings)
        ]
        return sorted(
            twins, key=lambda each: -SequenceMatcher(None, each.path.name, entry.path.name).ratio()
        )

    def is_readable(self, entry: Entry) -> bool:
        shown = self.preview(entry)
        return bool(shown.columns or shown.found)

    def receive(self, files: Sequence[Path]) -> list[Entry]:
        """Put to use those that raise no question, and give them. The others wait."""
        self._waiting.mkdir(parents=True, exist_ok=True)
        for file in without_clutter(files):
            rename(file, self._waiting / file.name)
        names = {file.name for file in files}
        kinds = defaultdict(list)
        for entry in self.waiting():
            is_new = any(part.name in names for part in with_sidecars(entry.path))
            # A .dbf may be the first of its Shapefile's parts to arrive.
            if is_new and entry.path.suffix.lower() != ".dbf" and self.is_readable(entry):
                kinds[entry.path.suffix.lower(), self.preview(entry).headings].append(entry)
        arrived = [entry for alike in kinds.values() for entry in self._bundled(alike)]
        return self.add([entry for entry in arrived if not self.twins(entry)])

    def add(self, entries: Sequence[Entry]) -> list[Entry]:
        """Use files in their likely roles, with the corrections of any earlier ones like them."""
        shown = {entry.path: self.preview(entry) for entry in entries}
        inventory = [self.preview(each) for each in self.used("inventory")]
        if self._is_outdone(inventory, shown.values()):
            self.save(inventory=[], join=[*self.settings.inventory, *self.settings.join])
            inventory = []
        added = []
        for path, role in roles.guess(shown, inventory).items():
            was = self._remembered(path, shown[path])
            role = was.get("role", role)
            role = "join" if role == "addresses" and self.settings.addresses else role
            kept = self._kept(path)
            tables = [*self.settings.file, *_carried(was.get("table", {}), kept, shown[path])]
            self.save(file=tables, **self._with(kept, role))
            added.append(Entry(kept, role))
        return added

    def replace(self, old: Entry, new: Entry) -> Entry:
        """The new file takes the old one's place, role and corrections."""
        shown, table = self.preview(new), self._in_effect(old)
        kept = self._kept(new.path)
        paths = [kept if path == old.path else path for path in self._paths(old.role)]
        self.save(
            file=[*self._tables_without(old), *_carried(table, kept, shown)],
            **{str(old.role): kept if old.role == "addresses" else paths},
        )
        return Entry(kept, old.role)

    def remove(self, entry: Entry) -> None:
        if entry.role:
            self._remember(entry)
            self.save(file=self._tables_without(entry), **self._with(entry.path, None))
        elif entry.path.parent == self._waiting:
            for part in with_sidecars(entry.path):
                shutil.rmtree(part) if part.is_dir() else part.unlink()

    def set_role(self, entry: Entry, role: Role) -> None:
        if role == "addresses" and self.settings.addresses not in (None, entry.path):
            raise SeisgisError("imports.one_address_file", name=self.settings.addresses.name)
        if role != entry.role:
            self.save(**self._with(entry.path, role))

    def correct(self, entry: Entry, **values: Any) -> None:
        table = FileOptions.model_validate(self.table(entry).model_dump() | values)
        file_settings.check(ReadOptions(file=[table]))
        others = [each for each in self.settings.file if each.path != entry.path]
        self.save(file=others if table == FileOptions(path=entry.path) else [*others, table])

    def save(self, **values: Any) -> None:
        """Change how the inputs are read. The lists are then behind, until a run is asked for."""
        if "file" in values:
            values["file"] = [each.model_dump(exclude_defaults=True) for each in values["file"]]
        self.settings = self._project.change(**values)
        if self._project.latest():
            self._project.runner.fall_behind()

    def _paths(self, role: Role | None) -> list[Path]:
        named = getattr(self.settings, str(role))
        return named if isinstance(named, list) else [named] if named else []

    def _with(self, path: Path, role: Role | None) -> dict[str, Any]:
        named: dict[str, Any] = {
            each: [p for p in self._paths(each) if p != path] for each in ROLES
        }
        if role:
            named[role].append(path)
        return named | {"addresses": next(iter(named["addresses"]), None)}

    def _kept(self, path: Path) -> Path:
        if path.parent != self._waiting:
            return path
        return store(with_sidecars(path), self._project.inputs) / path.name

    def _bundled(self, alike: list[Entry]) -> list[Entry]:
        if len(alike) < _FEWEST_TILES:
            return alike
        folder = self._waiting / f"{alike[0].path.stem[:40]}…{alike[-1].path.stem[:40]}"
        shutil.rmtree(folder, ignore_errors=True)  # the same files, sent before
        folder.mkdir()
        for part in [part for entry in alike for part in with_sidecars(entry.path)]:
            rename(part, folder / part.name)
        return [Entry(folder)]

    def _is_outdone(self, inventory: list[Preview], new: Iterable[Preview]) -> bool:
        """Before the first run, outlines take over from a table that merely arrived first."""
        rows = sum(each.rows for each in inventory)
        is_open = inventory and not self._project.latest()
        is_open = is_open and not any(each.has_outlines for each in inventory)
        return bool(is_open) and any(each.has_outlines and each.rows >= rows / 2 for each in new)

    def _in_effect(self, entry: Entry) -> dict[str, Any]:
        file = InputFile(entry.path, entry.path.name, is_named=True)
        own, constants = file_settings.of(file, ReadOptions(file=self.settings.file))
        return {"column": own.column, "values": own.values, "crs": own.crs, "set": constants}

    def _tables_without(self, gone: Entry) -> list[FileOptions]:
        """A table that covers no file would stop the run."""
        others = [each.path for each in self.used() if each.path != gone.path]
        others += [self.settings.records] if self.settings.records else []
        return [
            table
            for table in self.settings.file
            if not _speaks_of(table, gone.path) or any(_speaks_of(table, each) for each in others)
        ]

    def _memories(self) -> list[dict[str, Any]]:
        with suppress(OSError, ValueError, KeyError, TypeError):
            return list(json.loads(self._memory.read_text(encoding="utf-8"))["files"])
        return []

    def _memory_of(self, entry: Entry) -> dict[str, Any]:
        return {
            "name": entry.path.name,
            "headings": sorted(self.preview(entry).headings),
            "role": entry.role,
            "table": self._in_effect(entry),
        }

    def _remember(self, entry: Entry) -> None:
        memories = [self._memory_of(entry), *self._memories()][:_MOST_REMEMBERED]
        kept = {"format_version": 1, "files": memories}
        self._project.inputs.mkdir(exist_ok=True)
        write_whole(self._memory, json.dumps(kept).encode("ascii"), via=self._project.inputs)

    def _remembered(self, path: Path, shown: Preview) -> dict[str, Any]:
        """Lists of red and of yellow tags share headings, so a constant needs the name too."""
        known = [*map(self._memory_of, self.used()), *self._memories()]
        alike = [m for m in known if roles.are_alike(shown.headings, frozenset(m["headings"]))]
        if same := [each for each in alike if each["name"] == path.name]:
            return same[0]
        return alike[0] | {"table": alike[0]["table"] | {"set": {}}} if alike else {}


def _speaks_of(table: FileOptions, path: Path) -> bool:
    is_covered = file_settings.covers(table, InputFile(path, path.name, is_named=True))
    return is_covered or table.path.is_relative_to(path)


def _carried(table: dict[str, Any], path: Path, shown: Preview) -> list[FileOptions]:
    """Corrections for another file, without those of columns that it lacks."""
    columns = table.get("column", {}).items()
    kept = {name: column for name, column in columns if not column or column in shown.headings}
    carried = FileOptions.model_validate(table | {"path": path, "column": kept})
    return [] if carried == FileOptions(path=path) else [carried]


def _stamps(path: Path) -> tuple[object, ...]:
    try:
        files = sorted(path.rglob("*")) if path.is_dir() else with_sidecars(path)
        stats = [(file.name, file.stat()) for file in files]
    except OSError:
        return (path,)
    return (path.name, *((name, s.st_size, s.st_mtime_ns, s.st_ino) for name, s in stats))
