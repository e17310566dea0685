"""The prepared city: what a run keeps in the results folder to spare the next one the work.

It is only a cache. Each shelf holds the output of one part of the work, under a key made of the
content of all that went into it. A shelf with another key, or with one wrong byte, is made again.
"""

import hashlib
import json
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from seisgis.engine import partitions
from seisgis.engine.tasks import Task, in_parallel
from seisgis.runs import contents
from seisgis.runs.layout import write_whole

Content = TypeVar("Content")

# Below this, the disk that packing saves is not worth the time that it adds to every run.
PACKED_OVER_BYTES = 1_000_000_000


def key_of(*inputs: object) -> str:
    return hashlib.sha256(json.dumps(inputs, default=str).encode("ascii")).hexdigest()


@dataclass(frozen=True)
class Shelf(Generic[Content]):
    name: str
    key: str | None
    kind: type[Content]
    kept: Content | None  # from an earlier run
    folder: Path  # for the files of new content


@dataclass
class Prepared:
    root: Path | None  # None keeps nothing
    work: Path
    # A file that was saved again while it was being read may not be what its checksum says.
    are_inputs_untouched: Callable[[], bool] = lambda: True
    keeping: list[Task[None]] = field(default_factory=list)
    _filled: list[str] = field(default_factory=list)

    def shelf(self, name: str, key: str | None, kind: type[Content]) -> Shelf[Content]:
        """With no key, the inputs are not all known, and nothing is reused or kept."""
        folder_name = f"{name}-{uuid.uuid4().hex[:8]}"
        if self.root is None or key is None:
            return Shelf(name, None, kind, None, self.work / folder_name)
        index, kept = _index(self.root / f"{name}.json"), None
        if index and index.key == key:
            paths = [self.root / index.folder / file for file in index.crc32s]
            with suppress(OSError):
                if in_parallel(contents.crc32, paths) == list(index.crc32s.values()):
                    kept = TypeAdapter(kind).validate_json(index.content)
        return Shelf(name, key, kind, kept, self.root / folder_name)

    def keep(self, shelf: Shelf[Content], content: Task[Content | None]) -> None:
        if shelf.key is not None:
            self.keeping.append(Task(_keep, shelf, content, self.are_inputs_untouched))
            self._filled.append(shelf.name)

    def shrink(self) -> None:
        """Pack the new shelves of a very large city, once no task reads them."""
        for name in self._filled:
            if self.root and (index := _index(self.root / f"{name}.json")):
                folder = self.root / index.folder
                files = list(folder.glob("*.arrow"))
                if sum(file.stat().st_size for file in files) > PACKED_OVER_BYTES:
                    with suppress(OSError):  # the shelf then fails its check, and is made again
                        in_parallel(partitions.shrink, files)
                        _seal(name, index.key, folder, index.content)

    def tidy(self) -> None:
        """Delete whatever no index leads to: replaced shelves, and those of a run that failed."""
        if self.root is not None and self.root.is_dir():
            used = {index.folder for path in self.root.glob("*.json") if (index := _index(path))}
            for path in self.root.iterdir():
                if path.name not in used:
                    shutil.rmtree(path, ignore_errors=True)


@dataclass(frozen=True)
class _Index:
    key: str
    folder: str
    crc32s: dict[str, int]
    content: str  # JSON, and no pickle: a results folder may come from someone else


def _index(path: Path) -> _Index | None:
    with suppress(OSError, ValueError, TypeError):
        seal, fields = json.loads(path.read_bytes())
        if seal == key_of(fields):
            return _Index(**fields)
    return None


def _keep(
    shelf: Shelf[Content], content: Content | None, are_inputs_untouched: Callable[[], bool]
) -> None:
    if content is None or shelf.key is None or not are_inputs_untouched():
        return
    shelf.folder.mkdir(parents=True, exist_ok=True)
    with suppress(ValueError):  # a file's name that is not Unicode
        text = TypeAdapter(shelf.kind).dump_json(content).decode("utf-8")
        _seal(shelf.name, shelf.key, shelf.folder, text)


def _seal(name: str, key: str, folder: Path, content: str) -> None:
    crc32s = {file: contents.crc32(folder / file) for file in contents.names_in(folder)}
    fields = vars(_Index(key, folder.name, crc32s, content))
    sealed = json.dumps([key_of(fields), fields]).encode("ascii")
    write_whole(folder.with_name(f"{name}.json"), sealed, via=folder)
