"""Map layers for GDAL, which picks a driver by a file's content.

Some drivers follow links to other files and to the network. So a file gets to GDAL only after
its content has shown it to be of a self-contained kind.
"""

import json
import mmap
import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from threading import get_ident
from typing import Any, NamedTuple

from seisgis.errors import SeisgisError
from seisgis.text import text_files
from seisgis.untrusted.archives import unpack
from seisgis.untrusted.files import (
    SNIFFED_BYTES,
    as_utf8,
    kind_of,
    new_folder,
    refusing_damage,
    xml_elements,
)

SHAPEFILE_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
_SUFFIXES = {
    "shapefile": ".shp",
    "geopackage": ".gpkg",
    "flatgeobuf": ".fgb",
    "geodatabase": ".gdb",
    "xml": ".kml",
    "pbf": ".pbf",
}
# The key "crs" however JSON may spell it; GDAL fetches the address that one can hold.
_CRS_KEY = re.compile(
    rb"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:\\u0000[^"']*)?["']\s*(?=[:/])""",
    re.I,
)
_JSON_DRIVERS = {rb'"type"\s*:\s*"Topology"': "TopoJSON", rb'"esri(Geometry|FieldType)': "ESRIJSON"}


def gdal_source(path: Path, work: Path, *, file: str | None = None) -> str:
    """The name under which pyogrio may open a vector file. Text must be UTF-8."""
    kind, file = kind_of(path), file or path.name
    if kind == "json":
        return f"{_json_driver(path, file)}:{path.absolute()}"
    if kind == "dxf":
        return _padded_drawing(path, work, file)
    if kind == "dbf":  # alone in a folder, so that GDAL finds nothing beside it
        return str(shutil.copyfile(path, new_folder(work) / "table.dbf"))
    if kind not in _SUFFIXES:
        raise SeisgisError("files.not_a_vector_file", file=file)
    if kind == "xml":
        _check_kml(path, file)
    if kind == "geopackage":
        _check_database(path, file)
    if kind == "flatgeobuf":
        with path.open("rb") as source:
            # GDAL searches a file's start, up to the first zero, for signs of other formats.
            if b"\0" not in source.read(12):
                raise SeisgisError("files.damaged", file=file)
    return _plainly_named(path, work, _SUFFIXES[kind])


def gml_source(utf8: Path, work: Path, file: str) -> str:
    """A plain copy in a folder of its own, where GDAL finds no schema and may leave its .gfs."""
    from seisgis.untrusted import gml  # Python's XML writer imports all of its HTTP client

    copy = new_folder(work) / "features.gml"
    gml.write_plain(utf8, copy, file)
    return str(copy)


def _padded_drawing(path: Path, work: Path, file: str) -> str:
    """A copy that starts with blank comments, in which GDAL sees no sign of another format."""
    copy, comment = new_folder(work) / "drawing.dxf", b"999\n" + b" " * 59 + b"\n"
    with path.open("rb") as source, copy.open("wb") as sink:
        # Each pair of lines is a number and a value. GDAL passes over an entity that is not so.
        for code, value in zip(source, source, strict=False):
            if not code.strip().lstrip(b"-").isdigit():
                raise SeisgisError("files.damaged", file=file)
            if (code.strip(), value.strip(b" \r\n\x1a")) == (b"0", b"EOF"):
                break
        else:
            raise SeisgisError("files.damaged", file=file)
        source.seek(0)
        sink.write(comment * (SNIFFED_BYTES // len(comment)))
        shutil.copyfileobj(source, sink)
    return str(copy)


def _check_kml(path: Path, file: str) -> None:
    for depth, element in xml_elements(path, file):
        if depth == 0 and element.tag.rpartition("}")[2] != "kml":
            raise SeisgisError("files.not_a_vector_file", file=file)
        element.clear()


class WholeLayer(NamedTuple):
    crs: str | None
    shapes: Any  # an array of shapely geometries
    fields: dict[str, Any]  # an array for each


def read_layers(path: Path, work: Path) -> dict[str, WholeLayer]:
    """Each layer of a small reference file, as "NAME in FILE". Archives are unpacked."""
    import pyogrio
    import pyproj
    import shapely

    files, layers = [path], {}
    if kind_of(path) == "zip":
        found = sorted(unpack(path, work).rglob("[!.]*"))
        files = [
            f
            for f in found
            if f.suffix.lower() in (".shp", ".gpkg", ".kml", ".geojson", ".json", ".gdb")
        ]
    for file in files:
        if (kind := kind_of(file)) in ("dxf", "dbf", "pbf"):  # read only as inventories
            raise SeisgisError("files.not_a_vector_file", file=path.name)
        readable = as_utf8(file, work)[0] if kind in ("json", "xml") else file
        source = gdal_source(readable, work, file=path.name)
        options = {"encoding": shapefile_encoding(file).upper()} if kind == "shapefile" else {}
        with using_gdal(path.name):
            found_layers = [name for name, shape in pyogrio.list_layers(source) if shape]
            for name in found_layers:
                about, _, wkb, values = pyogrio.raw.read(source, layer=name, **options)
                # Each county's folder may use the same names, but a.kml only repeats a.shp.
                own = file.stem if len(found_layers) == 1 else name
                layers[f"{own} in {file.with_suffix('')}"] = WholeLayer(
                    about["crs"] and pyproj.CRS(about["crs"]).to_wkt(),
                    shapely.from_wkb(wkb, on_invalid="fix"),
                    dict(zip(about["fields"], values, strict=True)),
                )
    if not layers:
        raise SeisgisError("files.not_a_vector_file", file=path.name)
    return layers


_threads_in_gdal: list[int] = []


class _WhileInGdal(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return get_ident() in _threads_in_gdal and issubclass(
            category, RuntimeWarning | UserWarning
        )


class _GdalWarning(Warning, metaclass=_WhileInGdal):
    """A filter on this holds in no other thread and at no other time, unlike `catch_warnings`."""


@contextmanager
def without_gdal_warnings() -> Iterator[None]:
    """They are in GDAL's words, on which a planner cannot act."""
    warnings.simplefilter("ignore", _GdalWarning)
    _threads_in_gdal.append(thread := get_ident())
    try:
        yield
    finally:
        _threads_in_gdal.remove(thread)


@contextmanager
def using_gdal(file: str) -> Iterator[None]:
    """Around calls of pyogrio."""
    with without_gdal_warnings(), refusing_damage(file):
        try:
            yield
        except UnboundLocalError:  # pyogrio's answer to a .prj that it can only half read
            raise SeisgisError("files.damaged", file=file) from None


def sidecars(shp: Path) -> dict[str, Path]:
    """The files beside a .shp that belong to it, by suffix in lower case."""
    own = (file for file in sorted(shp.parent.iterdir()) if file.stem.lower() == shp.stem.lower())
    return {file.suffix.lower(): file for file in own if file.suffix.lower() in SHAPEFILE_SIDECARS}


def with_sidecars(path: Path) -> list[Path]:
    is_shapefile = path.suffix.lower() == ".shp" and path.is_file()
    return [path, *sidecars(path).values()] if is_shapefile else [path]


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


def open_database(path: Path) -> closing[sqlite3.Connection]:
    # SQLite takes a network share as file:////server/share.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    return closing(sqlite3.connect(f"{address}?mode=ro", uri=True))


def _plainly_named(path: Path, work: Path, suffix: str) -> str:
    """The file, or a copy where pyogrio would take its path for an address or an archive."""
    name = str(path.absolute())
    if path.suffix.lower() == suffix and not re.search(r"[!?;\t]|^/vsi|^//", name):
        return name
    copy = new_folder(work) / f"layer{suffix}"
    if path.is_dir():
        return str(shutil.copytree(path, copy))
    for ending, source in ({suffix: path} | (sidecars(path) if suffix == ".shp" else {})).items():
        shutil.copyfile(source, copy.with_suffix(ending))
    return str(copy)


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
