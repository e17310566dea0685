"""ZIP and gzip archives, and workbooks: how far they may expand, and to where."""

import gzip
import io
import re
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING

from seisgis.errors import SeisgisError
from seisgis.text import text_files
from seisgis.untrusted.files import GB, GZIP_MAGIC, kind_of, new_folder, refusing_damage

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MOST_UNPACKED_BYTES = 32 * GB
MOST_WORKBOOK_BYTES = 2 * GB  # unpacked; a workbook is held in memory
MOST_WORKBOOK_CELLS = 50_000_000
MOST_EXPANSION = 500  # deflate can reach 1,032, but only constant filler comes near
MOST_MEMBERS = 10_000

_ALWAYS_ALLOWED_BYTES = GB // 16
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_IS_ENCRYPTED, _HAS_UTF8_NAME = 0x41, 0x800
_FILLED_CELL = re.compile(
    rb"""c\s(?:[^<>]{0,200}?\s)?r=["']([A-Za-z]{1,8})(\d{1,12})["'][^<>]{0,200}(?<!/)>"""
)
_ERROR_CELL = re.compile(rb"""(?<=\s)t=["']e["'](?=[^<>]{0,200}>)""")
_ODS_ERROR_CELL = re.compile(rb'office:value-type="\w+"[^<>]{0,200}?calcext:value-type="error"')


def unpack(path: Path, work: Path) -> Path:
    """A new folder under `work` with the files of a ZIP archive."""
    folder, nested = new_folder(work), list[zipfile.ZipInfo]()
    most_bytes = min(MOST_UNPACKED_BYTES, shutil.disk_usage(folder).free)
    with refusing_damage(path.name), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        _check_members(members, path, most_bytes)
        for member in members:
            target = folder.joinpath(*_steps(member, path))
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                sink = target.open("wb")
            except OSError:  # a name that no file can have
                raise SeisgisError("files.damaged", file=path.name) from None
            with sink, archive.open(member) as source:
                shutil.copyfileobj(source, sink)
            if inner := _inner_members(target, _allowed_bytes(path, most_bytes)):
                # Archives inside this one share its allowance, or the expansions would multiply.
                nested += inner
                _check_members(members + nested, path, most_bytes)
    return folder


def gunzip(path: Path, work: Path) -> Path:
    """A new file under `work` with what a gzip file holds."""
    target = new_folder(work) / (path.stem if path.suffix.lower() == ".gz" else path.name)
    most_bytes = min(MOST_UNPACKED_BYTES, shutil.disk_usage(target.parent).free)
    allowed = _allowed_bytes(path, most_bytes)
    with refusing_damage(path.name):
        with target.open("wb") as sink:
            member = _gzip_member(path, allowed, sink)
        _check_members([member], path, most_bytes)
        _check_members([member, *_inner_members(target, allowed)], path, most_bytes)
    return target


def _gzip_member(path: Path, allowed: int, sink: IO[bytes] | None = None) -> zipfile.ZipInfo:
    """The size that gzip declares may be false, so it is counted, to just past what is allowed."""
    member = zipfile.ZipInfo()
    with gzip.open(path) as source:
        while member.file_size <= allowed and (chunk := source.read(text_files.CHUNK_BYTES)):
            member.file_size += len(chunk)
            if sink:
                sink.write(chunk)
    return member


def _inner_members(path: Path, allowed: int) -> list[zipfile.ZipInfo]:
    with path.open("rb") as file:
        if file.read(len(GZIP_MAGIC)) == GZIP_MAGIC:
            return [_gzip_member(path, allowed)]
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as inner:
        return inner.infolist()


def _allowed_bytes(path: Path, most_bytes: int) -> int:
    return min(max(MOST_EXPANSION * path.stat().st_size, _ALWAYS_ALLOWED_BYTES), most_bytes)


def _steps(member: zipfile.ZipInfo, path: Path) -> tuple[str, ...]:
    name = member.orig_filename
    if not member.flag_bits & _HAS_UTF8_NAME:  # Windows writes names in its own code page
        # Not `filename`: the second byte of 許, 功 and others is a backslash, which that may alter.
        raw = name.encode("cp437")
        name = text_files.Decoder(text_files.detect_encoding(raw + b" ")).decode(raw)
    steps = PurePosixPath(name.replace("\\", "/")).parts
    if not steps or ".." in steps or re.search(r"^[/\\]|[:\0]", name):
        raise SeisgisError("files.archive_escapes", file=path.name, member=name)
    return steps


def _check_members(members: Sequence[zipfile.ZipInfo], path: Path, most_bytes: int) -> None:
    """Reading stops at the size that each member declares, so those sizes can be trusted."""
    size = sum(member.file_size for member in members)
    if size > _allowed_bytes(path, most_bytes) or len(members) > MOST_MEMBERS:
        raise SeisgisError(
            "files.archive_too_large", file=path.name, megabytes=size >> 20, count=len(members)
        )
    if any(m.flag_bits & _IS_ENCRYPTED or m.compress_type not in _METHODS for m in members):
        raise SeisgisError("files.archive_locked", file=path.name)


@contextmanager
def open_workbook(path: Path) -> Iterator["CalamineWorkbook"]:
    """An xlsx, xls or ods workbook. Damage met inside the block is reported too."""
    from python_calamine import CalamineWorkbook, PasswordError

    if kind_of(path) != "workbook":
        raise SeisgisError("files.not_a_workbook", file=path.name)
    with refusing_damage(path.name), path.open("rb") as file:
        source = _checked_workbook(file, path) if zipfile.is_zipfile(file) else file
        source.seek(0)
        try:
            workbook = CalamineWorkbook.from_filelike(source)
        except PasswordError:
            raise SeisgisError("files.password", file=path.name) from None
        with closing(workbook):
            yield workbook


def _checked_workbook(file: IO[bytes], path: Path) -> IO[bytes]:
    """The workbook, or a copy in which errors such as #REF! are text: calamine blanks them."""
    with zipfile.ZipFile(file) as archive:
        _check_members(archive.infolist(), path, MOST_WORKBOOK_BYTES)
        mended = {}
        for member in archive.infolist():
            if member.filename == "content.xml":
                _check_repeats(content := archive.read(member), path)
                if b'value-type="error"' in content:
                    mended[member] = _ODS_ERROR_CELL.sub(b'office:value-type="string"', content)
            elif member.filename.endswith(".xml"):
                _check_extent(content := archive.read(member), path)
                if b't="e"' in content or b"t='e'" in content:
                    mended[member] = _ERROR_CELL.sub(b't="str"', content)
        if not mended:
            return file
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
            for member in archive.infolist():
                target.writestr(member.filename, mended.get(member) or archive.read(member))
        return copy


def _check_repeats(content: bytes, path: Path) -> None:
    """In ODS a few bytes can say that a filled cell is repeated a million times."""
    height = width = 0
    for row in content.split(b"<table:table-row")[1:]:
        cells = row.split(b"<table:table-cell")
        if filled := [cell for cell in cells[1:] if b"value-type" in cell]:
            height, width = height + _repeats(cells[0]), max(width, sum(map(_repeats, filled)))
    if width * height > MOST_WORKBOOK_CELLS:
        raise SeisgisError("files.sheet_too_large", file=path.name, rows=height, columns=width)


def _repeats(element: bytes) -> int:
    found = re.search(rb"""-repeated=["'](\d{1,12})""", element)
    return int(found[1]) if found else 1


def _check_extent(sheet: bytes, path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for gigabytes."""
    cells = _FILLED_CELL.findall(sheet)
    columns = {letters.upper() for letters, _ in cells}
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
    height = max((int(row) for _, row in cells), default=0)
    if width * height > MOST_WORKBOOK_CELLS:
        raise SeisgisError("files.sheet_too_large", file=path.name, rows=height, columns=width)
