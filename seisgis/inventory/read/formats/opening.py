"""From the paths that the user gave to the files to read, and from a file to its reader."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import layers
from seisgis.inventory.read.formats.table import RawTable, Reading

# By `untrusted.kind_of`. They are named, so that a run imports only those that it needs.
READERS = {
    "text": "delimited:read",
    "json": "json_files:read",
    "xml": "xml_files:read",
    "workbook": "workbook:read",
    "parquet": "parquet:read",
    "shapefile": "shapefile:read",
    "dbf": "shapefile:read",
    "dxf": "dxf:read",
    "pbf": "osm:read_pbf",
    **dict.fromkeys(layers.FORMATS, "layers:read"),
}
# What is taken from a folder or an archive.
SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".geojson", ".jsonl"),
    *(".geojsonl", ".ndjson", ".xml", ".kml", ".kmz", ".gpkg", ".shp", ".fgb", ".gdb", ".zip"),
    *(".parquet", ".geoparquet", ".geojsons", ".geojsonseq", ".osm", ".pbf", ".gml", ".dxf"),
}
_METADATA = (".shp.xml", ".aux.xml", ".gpkg.xml")
_MOST_ARCHIVE_DEPTH = 2


@dataclass(frozen=True)
class InputFile:
    path: Path
    name: str  # unique in the run
    is_named: bool  # by the user, rather than found in a folder or an archive
    archive: Path | None = None

    @property
    def originals(self) -> list[Path]:
        """The user's own files that it is read from."""
        if self.archive:
            return [self.archive]
        if self.path.is_dir():
            return sorted(
                file for file in self.path.iterdir() if file.is_file() and file.suffix != ".lock"
            )
        return untrusted.with_sidecars(self.path)

    def tables(self, reading: Reading) -> list[RawTable]:
        read = resolve_name(f"{__package__}.{READERS[untrusted.kind_of(self.path)]}")
        return read(self.path, reading)


def input_files(paths: Sequence[Path], work: Path, *, skip: Path | None = None) -> list[InputFile]:
    """Each file once, with folders and archives opened. Nothing under `skip` is found."""
    found: dict[Path, InputFile] = {}
    for path in map(_main_file, paths):
        files = list(_expanded(InputFile(path, path.name, is_named=True), work, skip, depth=0))
        if not files:
            raise SeisgisError("files.nothing_inside", file=path)
        for file in files:
            found.setdefault(file.path.resolve(), file)
        if len(found) > limits.MOST_FILES:
            raise SeisgisError("files.too_many_files", file=path, limit=limits.MOST_FILES)
    return _named_apart(list(found.values()))


def visible_tables(
    path: Path, work: Path, is_heading: Callable[[str], bool]
) -> list[tuple[str, RawTable]]:
    """Those of a file that is no inventory, such as a list of ids, each with its file's name."""
    reading, files = Reading(work, None, is_heading), input_files([path], work)
    return [(f.name, table) for f in files for table in f.tables(reading) if not table.is_hidden]


def _main_file(path: Path) -> Path:
    """The .shp for any file of a Shapefile, as when a shell expands `buildings.*`."""
    if path.suffix.lower() not in untrusted.SHAPEFILE_SIDECARS or not path.is_file():
        return path
    if shp := _shp_beside(path):
        return shp
    if path.suffix.lower() == ".dbf" and ".shx" not in untrusted.sidecars(path):
        return path
    raise SeisgisError("files.sidecar_missing", file=path.name, missing=f"{path.stem}.shp")


def _shp_beside(path: Path) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (".shp", ".SHP"))), None)


def _expanded(file: InputFile, work: Path, skip: Path | None, depth: int) -> Iterator[InputFile]:
    path = file.path
    if path.is_dir() and path.suffix.lower() != ".gdb":
        for inner in _listing(path, skip):
            yield from _expanded(
                InputFile(inner, inner.name, False, file.archive), work, skip, depth
            )
    elif not file.is_named and path.is_file() and path.suffix.lower() == ".txt":
        yield file  # often a note; whatever is wrong with it shows when it is read
    elif (kind := untrusted.kind_of(path)) not in ("zip", "gzip"):
        yield file
    elif depth == _MOST_ARCHIVE_DEPTH:
        raise SeisgisError("files.too_deep", file=(file.archive or path).name, limit=depth)
    elif kind == "gzip":
        inner_file = replace(file, path=untrusted.gunzip(path, work), archive=file.archive or path)
        yield from _expanded(inner_file, work, None, depth + 1)
    else:
        folder = InputFile(untrusted.unpack(path, work), path.name, False, file.archive or path)
        for member in _expanded(folder, work, None, depth + 1):
            yield replace(member, name=f"{path.name}/{member.name}")


def _listing(folder: Path, skip: Path | None) -> Iterator[Path]:
    with untrusted.refusing_damage(str(folder)):
        entries = sorted(folder.iterdir())
    for path in entries:
        name = path.name.lower()
        if name.startswith((".", "~$", "__macosx")) or name.endswith(_METADATA):
            continue
        if path.is_dir():
            is_results = (path / "latest" / "run.json").exists() or (
                skip and path.resolve() == skip.resolve()
            )
            if not is_results and not path.is_symlink():
                yield path
        elif Path(name.removesuffix(".gz")).suffix in SUFFIXES or (
            name.endswith(".dbf") and not _shp_beside(path)
        ):
            yield path


def _named_apart(files: list[InputFile]) -> list[InputFile]:
    """Files of the same name take on the names of their folders until they differ."""
    for level in range(untrusted.MOST_NESTING):
        counts = Counter(file.name for file in files)
        if len(counts) == len(files):
            break
        for position, file in enumerate(files):
            steps = file.path.absolute().parent.parts
            if file.archive and level < len(steps):
                steps = (*file.archive.absolute().parent.parts, f"{position + 1}")
            if counts[file.name] > 1 and level < len(steps):
                files[position] = replace(file, name=f"{steps[-1 - level]}/{file.name}")
    return files
