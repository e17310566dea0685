"""The Jinja templates of the pages and workbooks. They escape whatever is not marked safe."""

import sys
import zlib
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

import jinja2
from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket


class _Compiled(FileSystemBytecodeCache):
    """Kept beside Python's own bytecode, since compiling them is a tenth of a small run."""

    def __init__(self) -> None:
        # Jinja checks a template's text, but neither its own version nor the options below.
        made_by = f"{jinja2.__version__}-{zlib.crc32(Path(__file__).read_bytes()):x}"
        super().__init__(str(Path(cache_from_source(__file__)).parent), f"%s.{made_by}.jinja")

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # a damaged file may raise anything, and is then made again
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                super().dump_bytecode(bucket)


def templates(folder: str) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_Compiled(),
        extensions=["jinja2.ext.do"],
    )
    environment.filters["number"] = "{:,.0f}".format
    return environment
