"""What a file is, whether it is whole, and safe ways to its text and XML."""

import errno
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from seisgis.errors import SeisgisError
from seisgis.text import text_files

GB = 1 << 30
MOST_FILE_BYTES = 64 * GB
MOST_NESTING = 64
SNIFFED_BYTES = 1 << 15  # GDAL looks no further into a file for signs of its format
GZIP_MAGIC = b"\x1f\x8b\x08"

_MAGIC = {
    GZIP_MAGIC: "gzip",
    b"\x00\x00\x27\x0a": "shapefile",
    b"SQLite format 3\x00": "geopackage",
    b"fgb\x03fgb": "flatgeobuf",
    b"PAR1": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
}
_DBASE_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x83\x8b\xf5"
_UNREAD = re.compile(rb"%PDF|\x89PNG|AC10\d\d\0|AutoCAD Binary|.{257}ustar[\0 ]", re.S)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_READERS = ("pyogrio", "pyarrow", "python_calamine", "pyo3_runtime", "sqlite3")
_DAMAGE = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    UnicodeError,
    NotImplementedError,
)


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
                return "workbook" if _WORKBOOK_PARTS.intersection(archive.namelist()) else "zip"
    if head[4:15] == b"\n\tOSMHeader" and head[0] == 0:
        return "pbf"
    # dBASE has no signature but its version, and a count of rows whose last byte is zero.
    if path.suffix.lower() == ".dbf" and head[0] in _DBASE_VERSIONS and b"\0" in head[4:8]:
        return "dbf"
    return kind or _kind_of_text(head, path)


def _kind_of_text(head: bytes, path: Path) -> str:
    text = head.decode(text_files.detect_encoding(head), "replace").lstrip("\ufeff\0\x1e \t\r\n")
    # Not zero bytes, which fixed-width exports leave in text.
    controls = len(re.findall("[\x01-\x08\x0e-\x19]", text))
    if _UNREAD.match(head) or controls > 1 + len(text) / 100:
        raise SeisgisError("files.unknown_format", file=path.name)
    if text.startswith("<"):
        return "xml"
    if re.match(r"(999[ \r]*\n.*\n *)*0[ \r]*\nSECTION\s", text):
        return "dxf"
    is_json = re.match(r'\{|\[\s*[]["{\d]', text) or (text and path.suffix.lower().endswith("json"))
    return "json" if is_json else "text"


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    """Turn what a library raises on a broken file into a message that a planner can act on."""
    try:
        yield
    except PermissionError:
        raise SeisgisError("files.locked", file=file) from None
    except BaseException as error:  # calamine's panics are no `Exception`
        by_reader = type(error).__module__.partition(".")[0] in _READERS
        # Arrow reports a bad page, and zipfile a bad offset, as a plain `OSError`.
        is_bad_read = type(error) is OSError and error.errno in (None, errno.EINVAL)
        if (by_reader or is_bad_read or isinstance(error, _DAMAGE)) and not isinstance(
            error, MemoryError
        ):
            raise SeisgisError("files.damaged", file=file) from error
        raise


def new_folder(work: Path) -> Path:
    work.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(dir=work.absolute()))


def as_utf8(path: Path, work: Path, chosen: str | None = None) -> tuple[Path, text_files.Decoder]:
    """A copy of a text file in UTF-8, and the decoder that knows what it was."""
    copy = new_folder(work) / "text"
    with refusing_damage(path.name), copy.open("w", encoding="utf-8", newline="") as sink:
        decoder = text_files.Decoder(text_files.file_encoding(path, chosen))
        for position, chunk in enumerate(decoder.chunks(path)):
            text = chunk.replace("\0", "")
            # An XML declaration would still name the old encoding.
            sink.write(text if position else re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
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
