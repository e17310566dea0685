"""The geodata of a run: the files given, else what was fetched, else what ships in the package."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from seisgis.engine.shared import once
from seisgis.geo.distances import Segments
from seisgis.reference import store
from seisgis.reference.boundaries import Boundaries
from seisgis.reference.boundary_files import read_boundaries
from seisgis.reference.liquefaction import LiquefactionMap, read_liquefaction
from seisgis.reference.rasters import open_raster
from seisgis.reference.traces import Traces, read_traces
from seisgis.reference.vs30 import Vs30Grid, read_vs30
from seisgis.settings import SiteOptions
from seisgis.untrusted import with_sidecars

READERS: dict[str, Callable[[Path], pa.Table]] = {
    "faults": lambda path: read_traces(path).table,
    "vs30": lambda path: read_vs30(path).table,
    "boundaries": read_boundaries,
    "liquefaction": read_liquefaction,
}


@dataclass(frozen=True)
class Source:
    """A file that the user named, or one that was fetched."""

    name: str  # of the setting
    path: Path
    fetched: store.Kept | None = None

    def read(self, edition: str) -> pa.Table:
        table = self.fetched.read() if self.fetched else READERS[self.name](self.path)
        if self.name == "faults":
            Traces(table).require(edition, str(self.path))
        return table


class Geodata:
    """The layers, ready to be searched by any number of threads."""

    def __init__(self, edition: str, tables: dict[str, pa.Table]) -> None:
        self.edition = edition
        self.boundaries = Boundaries(tables.get("boundaries"))
        self.vs30 = Vs30Grid.from_table(tables["vs30"]) if "vs30" in tables else None
        self.traces = Traces(tables["faults"]) if "faults" in tables else None
        self.group_lines = self.traces.segments(edition) if self.traces else {}
        self.all_faults = Segments.of(self.traces.lines()) if self.traces else None
        mapped = tables.get("liquefaction")
        self.liquefaction = None if mapped is None else LiquefactionMap(mapped)


@dataclass(frozen=True)
class Reference:
    """What a task needs to load the run's geodata, wherever it runs."""

    edition: str
    sources: tuple[Source, ...]
    folder: Path  # which every worker can read

    @property
    def dem(self) -> Path | None:
        return next((source.path for source in self.sources if source.name == "dem"), None)

    def load(self) -> Geodata:
        names = tuple(source.name for source in self.sources if source.name in READERS)
        return _load(self.edition, self.folder, names)


def sources(options: SiteOptions) -> tuple[Source, ...]:
    found = []
    for name in (*READERS, "dem"):
        if (given := getattr(options, name)) is not None:
            found.append(Source(name, given.absolute(), store.copy_at(given.absolute(), name)))
        elif name in store.DATA_SETS and (fetched := store.kept(name)):
            found.append(Source(name, fetched.path, fetched))
    return tuple(found)


def files(options: SiteOptions) -> list[Path]:
    return [path for source in sources(options) for path in with_sidecars(source.path)]


def describe(edition: str, used: tuple[Source, ...]) -> dict[str, Any]:
    shipped = {"source": "shipped", "file": None, "fetched_on": None}
    described: dict[str, Any] = {"edition": edition} | {
        name: {**shipped} for name in store.DATA_SETS
    }
    for source in used:
        described[source.name] = {
            "source": "fetched" if source.fetched else "given",
            "file": source.path.name,
            "fetched_on": str(source.fetched.fetched_on) if source.fetched else None,
        }
    return described


def open_reference(options: SiteOptions, folder: Path) -> Reference:
    """Read and check each layer once, and leave it where the workers can load it at no cost."""
    reference = Reference(options.edition, sources(options), folder)
    reference.folder.mkdir(parents=True, exist_ok=True)
    for source in reference.sources:
        if source.name == "dem":  # too large to copy, but a bad one should fail now
            with open_raster(source.path):
                continue
        table = source.read(options.edition)
        staged = reference.folder / f"{source.name}.arrow"
        with staged.open("wb") as file, pa.ipc.new_file(file, table.schema) as writer:
            writer.write_table(table)
    return reference


@once
def _load(edition: str, folder: Path, names: tuple[str, ...]) -> Geodata:
    # Read, not mapped: Windows could not delete the folder while this cache held a map.
    staged = {name: (folder / f"{name}.arrow").read_bytes() for name in names}
    return Geodata(
        edition, {name: pa.ipc.open_file(data).read_all() for name, data in staged.items()}
    )
