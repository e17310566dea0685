"""Opening other people's files, so that none can exhaust the machine or reach beyond itself.

GDAL picks a driver by a file's content, and some drivers follow links to other files and to the
network. So a file gets to GDAL only after its content has shown it to be of a self-contained kind.
"""

import json
import mmap
import re
import shutil
import sqlite3
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from seisgis import text_files
from seisgis.errors import SeisgisError

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

GB = 1 << 30
MOST_FILE_BYTES = 64 * GB
MOST_UNPACKED_BYTES = 32 * GB
MOST_WORKBOOK_BYTES = 2 * GB  # unpacked; a workbook is held in memory
MOST_WORKBOOK_CELLS = 100_000_000
MOST_EXPANSION = 1000  # deflate cannot pass 1,032, which only constant filler comes near
MOST_MEMBERS = 10_000
MOST_NESTING = 64

_MAGIC = {
    b"\x00\x00\x27\x0a": "shapefile",
    b"SQLite format 3\x00": "geopackage",
    b"fgb\x03fgb": "flatgeobuf",
    b"PAR1": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
}
# The key "crs" however JSON may spell it; GDAL fetches the address that one can hold.
_CRS_KEY = re.compile(
    rb"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:\\u0000[^"']*)?["']\s*(?=[:/])""",
    re.I,
)
_JSON_DRIVERS = {rb'"type"\s*:\s*"Topology"': "TopoJSON", rb'"esri(Geometry|FieldType)': "ESRIJSON"}


def kind_of(path: Path) -> str:
    """What a file is by its content, whatever its name says. Plain "text" is the rest."""
    if path.is_dir() and path.suffix.lower() == ".gdb":
        return "geodatabase"
    if not path.is_file():
        raise SeisgisError("files.not_a_file" if path.exists() else "files.missing", file=path)
    if (size := path.stat().st_size) > MOST_FILE_BYTES:
        raise SeisgisError("files.too_large", file=path.name, limit=MOST_FILE_BYTES // GB)
    if not size:
        raise SeisgisError("files.empty", file=path.name)
    with refusing_damage(path.name), path.open("rb") as file:
        head = file.read(4096)
        kind = next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), None)
        if kind == "zip":
            with zipfile.ZipFile(path) as archive:
                is_workbook = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {
                    *archive.namelist()
                }
            return "workbook" if is_workbook else "zip"
    text = head.decode(text_files.detect_encoding(head), "replace").lstrip("\ufeff \t\r\n")
    if kind is None and (head.startswith(b"%PDF") or re.search("[\0-\x08]", text.rstrip("\0"))):
        raise SeisgisError("files.unknown_format", file=path.name)
    return kind or (
        "xml" if text[:1] == "<" else "json" if re.match(r'\{|\[\s*[]["{\d]', text) else "text"
    )


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    """Turn what a library raises on a broken file into a message that a planner can act on."""
    try:
        yield
    except PermissionError:
        raise SeisgisError("files.locked", file=file) from None
    except BaseException as error:  # calamine's panics are no `Exception`
        library = type(error).__module__.partition(".")[0]
        by_library = library in ("pyogrio", "pyarrow", "python_calamine", "pyo3_runtime", "sqlite3")
        is_damage = isinstance(error, zipfile.BadZipFile | zlib.error | EOFError | UnicodeError)
        if by_library or is_damage or (type(error) is OSError and error.errno in (None, 22)):
            raise SeisgisError("files.damaged", file=file) from error
        raise


def unpack(path: Path, work: Path) -> Path:
    """A new folder under `work` with the files of a ZIP archive."""
    folder = scratch_folder(work)
    with refusing_damage(path.name), zipfile.ZipFile(path) as archive:
        for member in _members(archive, path, MOST_UNPACKED_BYTES):
            name = member.filename
            if not member.flag_bits & 0x800:  # Windows writes names in its own code page
                raw = member.orig_filename.encode("cp437")
                name = text_files.Decoder(text_files.detect_encoding(raw + b" ")).decode(raw)
            steps = PurePosixPath(name.replace("\\", "/")).parts
            if (
                not steps
                or ".." in steps
                or steps[0].startswith("/")
                or ":" in name
                or "\0" in name
            ):
                raise SeisgisError("files.archive_escapes", file=path.name, member=name)
            target = folder.joinpath(*steps)
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                sink = target.open("wb")
            except OSError:
                raise SeisgisError("files.damaged", file=path.name) from None
            with sink, archive.open(member) as source:
                shutil.copyfileobj(source, sink)
    return folder


def scratch_folder(work: Path) -> Path:
    work.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(dir=work.absolute()))


def _members(archive: zipfile.ZipFile, path: Path, most_bytes: int) -> list[zipfile.ZipInfo]:
    """The archive's files. Reading stops at the size that each declares, so those sizes hold."""
    members = [member for member in archive.infolist() if not member.is_dir()]
    size = sum(member.file_size for member in members)
    is_bomb = size > max(MOST_EXPANSION * path.stat().st_size, GB // 16)
    if is_bomb or size > most_bytes or len(members) > MOST_MEMBERS:
        raise SeisgisError(
            "files.archive_too_large", file=path.name, megabytes=size >> 20, count=len(members)
        )
    methods = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
    if any(member.flag_bits & 0x61 or member.compress_type not in methods for member in members):
        raise SeisgisError("files.archive_locked", file=path.name)
    return members


@contextmanager
def open_workbook(path: Path) -> Iterator["CalamineWorkbook"]:
    """An xlsx, xls or ods workbook. Damage met inside the block is reported too."""
    from python_calamine import CalamineWorkbook, PasswordError

    if kind_of(path) != "workbook":
        raise SeisgisError("files.not_a_workbook", file=path.name)
    with refusing_damage(path.name), path.open("rb") as file:
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                for member in _members(archive, path, MOST_WORKBOOK_BYTES):
                    if member.filename.endswith(".xml"):
                        _check_extent(archive.read(member), path)
        file.seek(0)
        try:
            workbook = CalamineWorkbook.from_filelike(file)
        except PasswordError:
            raise SeisgisError("files.password", file=path.name) from None
        with closing(workbook):
            yield workbook


def _check_extent(sheet: bytes, path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for gigabytes."""
    filled = rb"""c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>"""
    width = height = 0
    for letters, row in {*re.findall(filled, sheet)}:
        column = sum(
            (letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1])
        )
        width, height = max(width, column), max(height, int(row[:12]))
    if width * height > MOST_WORKBOOK_CELLS:
        raise SeisgisError("files.sheet_too_large", file=path.name, rows=height, columns=width)


def as_utf8(path: Path, work: Path, chosen: str | None = None) -> tuple[Path, text_files.Decoder]:
    """A copy of a text file in UTF-8, and the decoder that knows what it was."""
    copy = scratch_folder(work) / "text"
    with refusing_damage(path.name), copy.open("w", encoding="utf-8", newline="") as sink:
        decoder = text_files.Decoder(text_files.file_encoding(path, chosen))
        for position, chunk in enumerate(decoder.chunks(path)):
            # An XML declaration would still name the old encoding.
            sink.write(chunk if position else re.sub(r"^\s*<\?xml[^>]*\?>", "", chunk))
    return copy, decoder


def xml_elements(utf8: Path, file: str) -> Iterator[tuple[int, Element]]:
    """Each element as it ends, with its depth. The root, at depth 0, comes last."""
    depth = 0
    try:
        with utf8.open("rb") as source:
            for event, element in iterparse(source, ("start", "end"), forbid_dtd=True):
                depth += 1 if event == "start" else -1
                if depth > MOST_NESTING:
                    raise SeisgisError("files.too_deep", file=file, limit=MOST_NESTING)
                if event == "end":
                    yield depth, element
    except DefusedXmlException:
        raise SeisgisError("files.refers_outside", file=file) from None
    except ParseError as error:
        raise SeisgisError("files.bad_xml", file=file, line=error.position[0]) from None


def gdal_source(path: Path, work: Path, *, file: str | None = None) -> str:
    """The name under which pyogrio may open a vector file. JSON and KML must be UTF-8."""
    kind, file = kind_of(path), file or path.name
    if kind == "json":
        return f"{_json_driver(path, file)}:{path.absolute()}"
    if kind == "xml":
        for depth, element in xml_elements(path, file):
            if depth == 0 and element.tag.rpartition("}")[2] != "kml":
                raise SeisgisError("files.not_a_vector_file", file=file)
            element.clear()
        return _plainly_named(path, work, ".kml")
    if kind == "geopackage":
        _check_database(path, file)
    suffixes = {
        "shapefile": ".shp",
        "geopackage": ".gpkg",
        "flatgeobuf": ".fgb",
        "geodatabase": ".gdb",
    }
    if kind not in suffixes:
        raise SeisgisError("files.not_a_vector_file", file=file)
    if (
        kind == "flatgeobuf"
    ):  # GDAL searches a file's start, up to the first zero, for other formats
        with path.open("rb") as source:
            if b"\0" not in source.read(12):
                raise SeisgisError("files.damaged", file=file)
    return _plainly_named(path, work, suffixes[kind])


def sidecars(shp: Path) -> dict[str, Path]:
    """The files beside a .shp that belong to it, by suffix in lower case."""
    own = (file for file in sorted(shp.parent.iterdir()) if file.stem.lower() == shp.stem.lower())
    return {
        file.suffix.lower(): file
        for file in own
        if file.suffix.lower() in (".shx", ".dbf", ".prj", ".cpg")
    }


def _plainly_named(path: Path, work: Path, suffix: str) -> str:
    """The file, or a copy where pyogrio would take its path for an address or an archive."""
    name = str(path.absolute())
    if path.suffix.lower() == suffix and not re.search(r"[!?;\t]|^/vsi|^//", name):
        return name
    copy = scratch_folder(work) / f"layer{suffix}"
    if path.is_dir():
        return str(shutil.copytree(path, copy))
    for ending, source in ({suffix: path} | (sidecars(path) if suffix == ".shp" else {})).items():
        shutil.copyfile(source, copy.with_suffix(ending))
    return str(copy)


def open_database(path: Path) -> closing[sqlite3.Connection]:
    # SQLite takes a network share as file:////server/share.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    return closing(sqlite3.connect(f"{address}?mode=ro", uri=True))


def _check_database(path: Path, file: str) -> None:
    """A virtual table, other than a spatial index, stands for another file."""
    with refusing_damage(file), open_database(path) as database:
        tables = database.execute("SELECT sql FROM sqlite_master WHERE type='table' AND rootpage=0")
        index = r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING (rtree|fts\d)\s*\('
        if not all(re.match(index, str(sql), re.I) for (sql,) in tables):
            raise SeisgisError("files.refers_outside", file=file)


def _json_driver(path: Path, file: str) -> str:
    with path.open("rb") as source, mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as text:
        for end in [key.end() for key in _CRS_KEY.finditer(text)]:
            following = text[end + 1 : end + 8192].decode("utf-8", "replace").lstrip()
            try:
                crs, _ = json.JSONDecoder(object_pairs_hook=list).raw_decode(following)
            except (ValueError, RecursionError):
                raise SeisgisError("files.damaged", file=file) from None
            if isinstance(crs, list) and re.search(r"'(href|url)", repr(crs).lower()):
                raise SeisgisError("files.refers_outside", file=file)
        ends = text[:65_536] + text[-4096:]
    return next((name for sign, name in _JSON_DRIVERS.items() if re.search(sign, ends)), "GeoJSON")


@contextmanager
def using_gdal(file: str) -> Iterator[None]:
    """Around calls of pyogrio, whose warnings are in GDAL's words."""
    # `catch_warnings` is not safe between threads, so the filter stays.
    warnings.filterwarnings("ignore", module="pyogrio")
    with refusing_damage(file):
        yield


def read_layers(path: Path, work: Path) -> dict[str, Any]:
    """Each layer of a small reference file as a GeoDataFrame, by name. Archives are unpacked."""
    import pyogrio

    files, layers = [path], {}
    if kind_of(path) == "zip":
        found = sorted(unpack(path, work).rglob("[!.]*"))
        files = [
            f
            for f in found
            if f.suffix.lower() in (".shp", ".gpkg", ".kml", ".geojson", ".json", ".gdb")
        ]
    for file in files:
        kind = kind_of(file)
        readable = as_utf8(file, work)[0] if kind in ("json", "xml") else file
        source = gdal_source(readable, work, file=path.name)
        options = {"encoding": shapefile_encoding(file).upper()} if kind == "shapefile" else {}
        with using_gdal(path.name):
            found_layers = [name for name, shape in pyogrio.list_layers(source) if shape]
            for name in found_layers:
                frame = pyogrio.read_dataframe(source, layer=name, on_invalid="fix", **options)
                layers[file.stem if len(found_layers) == 1 else name] = frame
    if not layers:
        raise SeisgisError("files.not_a_vector_file", file=path.name)
    return layers


def shapefile_encoding(shp: Path, chosen: str | None = None) -> str:
    """By the text itself, since a .cpg file is often missing and sometimes wrong."""
    dbf = sidecars(shp).get(".dbf")
    if dbf is None:
        return "utf-8"
    with refusing_damage(dbf.name), dbf.open("rb") as file:
        header = file.read(32)
        fields = file.read(max(0, int.from_bytes(header[8:10], "little") - 32))
        # The last byte of a full-length name may be half a character.
        names = [
            fields[start : start + 9].split(b"\0")[0] for start in range(0, len(fields) - 31, 32)
        ]
        chunks = iter(lambda: file.read(text_files.CHUNK_BYTES), b"")
        records = next((chunk for chunk in chunks if not chunk.isascii()), b"")
    return text_files.detect_encoding(b" ".join([*names, records.replace(b"\0", b" ")]), chosen)
