"""Which files in a run are the program's own. Only those may ever be deleted.

``run.json`` lists them under ``files``. A file that was edited since belongs to whoever edited it.
"""

import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from isal import isal_zlib

from seisgis.errors import SeisgisError
from seisgis.schema import stored

Listing = dict[str, dict[str, int]]

_LINKED_OVER_BYTES = {".parquet": 50_000_000, "": 250_000_000}
_MAP = "map_data/"
_BLOCK_BYTES = 1 << 20
_FLUSHES_AT_ONCE = 4


def names_in(folder: Path) -> list[str]:
    """Every file and link under the folder. Links are not followed."""
    return sorted(_walk(folder, ""))


def _walk(folder: Path, prefix: str) -> Iterator[str]:
    with os.scandir(folder) as listed:
        entries = list(listed)
    for entry in entries:
        # Comparing real paths also finds Windows junctions, which are not symbolic links.
        if entry.is_dir() and Path(entry).resolve() == folder.resolve() / entry.name:
            yield from _walk(Path(entry), f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


def seal(folder: Path, *, copy_to: Path) -> Listing:
    """List a new run's files and flush them to disk, making a copy of each on the way."""

    def flush(some: list[str]) -> None:
        for name in some:
            with (folder / name).open("r+b", buffering=0) as file:
                os.fsync(file.fileno())

    def describe(path: Path) -> dict[str, int]:
        status = path.stat()
        return {"bytes": status.st_size, "mtime_ns": status.st_mtime_ns, "crc32": crc32(path)}

    names = [name for name in names_in(folder) if name != stored.MANIFEST]
    # The map of a very large city is huge too, but in thousands of small files.
    map_bytes = sum((folder / name).stat().st_size for name in names if name.startswith(_MAP))
    copy_to.mkdir()
    with ThreadPoolExecutor(_FLUSHES_AT_ONCE + 1) as pool:
        shares = (names[first::_FLUSHES_AT_ONCE] for first in range(_FLUSHES_AT_ONCE))
        flushed = pool.map(flush, shares)
        listing = pool.submit(lambda: {name: describe(folder / name) for name in names})
        for name in names:
            copy(folder / name, copy_to / name, map_bytes if name.startswith(_MAP) else 0)
        list(flushed)  # raises what went wrong
        return listing.result()


def copy(source: Path, target: Path, part_of_bytes: int = 0) -> None:
    """An edit would reach the kept run through a hard link, so only huge files are linked."""
    target.parent.mkdir(parents=True, exist_ok=True)
    status = source.stat()
    size = max(status.st_size, part_of_bytes)
    if size > _LINKED_OVER_BYTES.get(source.suffix, _LINKED_OVER_BYTES[""]):
        with suppress(OSError):  # not every file system has them
            target.hardlink_to(source)
            return
    shutil.copyfile(source, target)
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


def listing_of(folder: Path) -> Listing:
    """What the run in this folder wrote; nothing if that cannot be told."""
    try:
        return stored.read_manifest(folder).get("files", {})
    except stored.NewerFormatError:
        raise
    except SeisgisError:
        return {}


def is_as_written(folder: Path, name: str, listing: Listing) -> bool:
    path = folder / name
    if path.is_symlink() or not path.is_file():
        return False
    if name == stored.MANIFEST:
        return bool(listing)
    written, status = listing.get(name), path.stat()
    if written is None or status.st_size != written["bytes"]:
        return False
    # Copying a folder, or restoring it from a backup, changes times and nothing else.
    return status.st_mtime_ns == written["mtime_ns"] or crc32(path) == written["crc32"]


def foreign(folder: Path) -> list[str]:
    """The files that someone added to a run, or edited in it."""
    listing = listing_of(folder)
    return [name for name in names_in(folder) if not is_as_written(folder, name, listing)]


def crc32(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum = isal_zlib.crc32(block, checksum)
    return checksum
