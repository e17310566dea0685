"""Text in the encodings that Taiwanese offices save: UTF-8, UTF-16 and CP950."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from seisgis.errors import SeisgisError

CHUNK_BYTES = 1 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LENIENT = "seisgis-user-defined"
# Windows maps these lead bytes, the user-defined characters (造字), onto the private-use area.
_USER_DEFINED = (
    (0xFA, 0xFE, 0xE000),
    (0x8E, 0xA0, 0xE311),
    (0x81, 0x8D, 0xEEB8),
    (0xC7, 0xC8, 0xF70F),
)
_TRAIL_BYTES = bytes([*range(0x40, 0x7F), *range(0xA1, 0xFF)])
_REPLACED = re.compile("[\ue000-\uf8ff\ufffd]")


def detect_encoding(sample: bytes, chosen: str | None = None) -> str:
    """The encoding of some text. Unicode shows itself, so `chosen` counts for the rest."""
    chosen = chosen and codec_name(chosen)
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    # In UTF-16 the high byte of each ASCII character is zero.
    even, odd = sample[:2000:2].count(0), sample[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(sample[:2000]) / 25):
        return "utf-16-be" if even > odd else "utf-16-le"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    is_utf8 = broken * 4 <= sound
    if is_utf8 and (sound >= 4 or not chosen):
        return "utf-8"
    return chosen or "cp950"


def file_encoding(path: Path, chosen: str | None = None) -> str:
    """The encoding of a file, whose first Chinese may come after many plain rows."""
    with path.open("rb") as file:
        chunks = iter(partial(file.read, CHUNK_BYTES), b"")
        telling = next((chunk for chunk in chunks if not chunk.isascii() or b"\0" in chunk), b"")
        return detect_encoding(telling + file.read(CHUNK_BYTES // 16), chosen)


def codec_name(encoding: str) -> str:
    """Python's name for an encoding. Files that say Big5 use Microsoft's extension of it."""
    try:
        name = codecs.lookup(
            encoding.strip().lower().replace("-5", "5").replace("ansi", "cp950")
        ).name
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise SeisgisError("files.unknown_encoding", encoding=encoding) from None
    return {"big5": "cp950", "utf-8-sig": "utf-8"}.get(name, name)


class Decoder:
    """Decodes a file piece by piece, and counts the characters that its encoding lacks."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.replaced = 0
        self._codec = codecs.getincrementaldecoder(
            "utf-8-sig" if encoding == "utf-8" else encoding
        )()

    def decode(self, data: bytes, *, final: bool = True) -> str:
        state = self._codec.getstate()
        try:
            self._codec.errors = "strict"
            return self._codec.decode(data, final)
        except UnicodeDecodeError:
            self._codec.setstate(state)
            self._codec.errors = _LENIENT if self.encoding == "cp950" else "replace"
            text = self._codec.decode(data, final)
            self.replaced += len(_REPLACED.findall(text))
            return text

    def chunks(self, path: Path) -> Iterator[str]:
        with path.open("rb") as file:
            try:
                for chunk in iter(partial(file.read, CHUNK_BYTES), b""):
                    yield self.decode(chunk, final=False)
                yield self.decode(b"")
            except UnicodeError:  # UTF-16 by name, without its byte-order mark
                raise SeisgisError(
                    "files.wrong_encoding", file=path.name, encoding=self.encoding
                ) from None


def read_text(path: Path) -> str:
    """A whole file as text, without its byte-order mark."""
    return "".join(Decoder(file_encoding(path)).chunks(path))


def _user_defined(error: UnicodeError) -> tuple[str, int]:
    """Skip both bytes of the character, or the second would be read as a letter of its own."""
    assert isinstance(error, UnicodeDecodeError)
    lead, *rest = error.object[error.start : error.start + 2]
    if not rest or rest[0] not in _TRAIL_BYTES or not 0x81 <= lead <= 0xFE:
        return "\ufffd", error.start + 1
    for first, last, start in _USER_DEFINED:
        if first <= lead <= last:
            offset = (lead - first) * len(_TRAIL_BYTES) + _TRAIL_BYTES.index(rest[0])
            return chr(start + offset), error.start + 2
    return "\ufffd", error.start + 2


codecs.register_error(_LENIENT, _user_defined)
