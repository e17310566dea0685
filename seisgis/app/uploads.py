"""Files sent by a browser. Their names are the sender's, and are never trusted as paths."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import request

from seisgis.app import web
from seisgis.errors import SeisgisError
from seisgis.text.saving import DEVICE_NAME
from seisgis.untrusted.files import MOST_FILE_BYTES

# The server takes a whole request before it knows the sender, so an office allows less.
MOST_OFFICE_BYTES = 2 << 30
_LONGEST_STEM_BYTES, _LONGEST_SUFFIX = 120, 16
_FORBIDDEN = re.compile(r'[<>:"|?*]')


def most_bytes(*, is_office: bool) -> int:
    """In one request."""
    return MOST_OFFICE_BYTES if is_office else MOST_FILE_BYTES


def safe_name(sent: str) -> str:
    """A plain name that any system can store. Chinese is kept, unlike by `secure_filename`."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", sent))[-1]
    name = _FORBIDDEN.sub("_", "".join(c if c.isprintable() else "_" for c in name))
    name = name.lstrip(". ~$").rstrip(". ") or "file"
    suffix = Path(name).suffix if len(Path(name).suffix) <= _LONGEST_SUFFIX else ""
    stem = name.removesuffix(suffix).encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    name = (stem + suffix).rstrip(". ")
    return f"_{name}" if DEVICE_NAME.match(name) else name


@contextmanager
def received(field: str) -> Iterator[list[Path]]:
    """The files of a form's field, side by side in a folder that is removed afterwards."""
    sent = [file for file in request.files.getlist(field) if file.filename]
    if not sent:
        raise SeisgisError("app.upload.none")
    folder = Path(tempfile.mkdtemp(prefix="upload-", dir=web.project().layout.private))
    try:
        paths: dict[str, Path] = {}
        for file in sent:
            path = folder / safe_name(file.filename or "")
            if paths.setdefault(path.name.casefold(), path) is not path:
                raise SeisgisError("app.upload.same_name", name=path.name)
            file.save(path)
        yield list(paths.values())
    finally:
        shutil.rmtree(folder, ignore_errors=True)
