"""What follows from the program alone and is slow to make, kept beside Python's own bytecode.

Like bytecode, it is only a cache: where it cannot be written, each process makes it again.
"""

import marshal
import sys
import tomllib
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any, TypeVar, cast

Plain = TypeVar("Plain")  # text, bytes, numbers, or containers of them

_CHECK_BYTES = 4


def kept(name: str, made_from: bytes, make: Callable[[], Plain]) -> Plain:
    """What `make` gives. It is called again once `made_from` differs, or the file is damaged."""
    path = Path(cache_from_source(__file__)).with_suffix(f".{name}")

    def check(content: bytes) -> bytes:
        return zlib.crc32(content, zlib.crc32(made_from)).to_bytes(_CHECK_BYTES)

    with suppress(OSError):
        stored = path.read_bytes()
        if (content := stored[_CHECK_BYTES:]) and stored.startswith(check(content)):
            return cast(Plain, marshal.loads(content))
    made = make()
    if not sys.dont_write_bytecode:
        content = marshal.dumps(cast(Any, made))
        with suppress(OSError):  # a reader that meets half of it makes its own
            path.write_bytes(check(content) + content)
    return made


def shipped_toml(path: Path) -> dict[str, Any]:
    """A TOML file of the package. Python parses these slowly, and a run reads thirty."""
    source, name = path.read_bytes(), f"{path.parent.name}-{path.stem}"
    return kept(name, source, lambda: tomllib.loads(source.decode("utf-8")))
