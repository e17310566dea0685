"""Settings of the whole process, which the command may make and the library may not."""

import atexit
import gc
import glob
import io
import logging
import os
import sys
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib import import_module
from traceback import walk_stack

from seisgis.engine.second_process import serve, started
from seisgis.text.paths import from_home

# By the tasks that the second process takes.
_NEEDED_ASIDE = (
    *("pyogrio", "rasterio", "xlsxwriter", "seisgis.inventory.blanks.records_workbook"),
    *("seisgis.reference.geodata", "seisgis.publish.lists.workbooks"),
)


def print_any_character() -> None:
    """A CP950 console lacks private-use characters, and a Western one lacks Chinese."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def with_wildcards_expanded(arguments: list[str]) -> list[str]:
    """As a shell would, which Windows leaves to the program. A bracket is only a bracket."""

    def matches(argument: str) -> list[str]:
        path = from_home(argument)
        has_wildcard = "*" in path or "?" in path
        found = glob.glob(path.replace("[", "[[]"), recursive=True) if has_wildcard else []  # noqa: PTH207
        return sorted(found) or [path]

    return [match for argument in arguments for match in matches(argument)]


def spare_idle_work() -> None:
    """Call it before NumPy is imported."""
    # Dask supplies the threads. Those of the linear algebra library would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # The imports make a great many objects and no garbage, and none needs collecting at exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    # Each partition needs the memory that the last one freed, which Arrow would hand back.
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "1000")
    if sys.platform == "linux":  # there the system's allocator is as quick, and clears fewer pages
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A task on arrays gives up the interpreter's lock at each short call. Beside one that fills in
    # a workbook, it would wait 5 ms to have it back.
    sys.setswitchinterval(0.0002)


def leave_at_once() -> None:
    """Exit as Python would, but without taking apart a thousand modules, object by object."""
    if threading.active_count() == 1:
        atexit._run_exitfuncs()
        with suppress(OSError, AttributeError):  # Python reports it, as it tries again
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


def give_memory_back() -> None:
    """For a server, before Arrow is imported: its own allocator keeps memory for each thread."""
    gc.set_threshold(100_000)
    if (name := "ARROW_DEFAULT_MEMORY_POOL") not in os.environ:
        os.environ[name] = "system"
        import_module("pyarrow").default_memory_pool()
        del os.environ[name]  # a run makes its own choice


def keep_to(threads: int | None) -> None:
    """Arrow has threads of its own, and a cluster's client logs what our messages already say."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    if threads:
        import_module("pyarrow").set_cpu_count(threads)


class _WithoutPandas:
    _ONLY_LOOKING = (__name__, "pyogrio._compat", "folium.utilities")

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in ("pandas", "geopandas"):
            stack = walk_stack(sys._getframe(1))
            callers = (frame.f_globals.get("__name__", "") for frame, _ in stack)
            if next((c for c in callers if "importlib" not in c), "") in self._ONLY_LOOKING:
                raise ModuleNotFoundError(name=name)


def hide_pandas() -> None:
    """From the libraries that import it just to see if it is there. All others still get it."""
    if _is_fresh():
        sys.meta_path.insert(0, _WithoutPandas())
        import_module("pyarrow").array([])  # Arrow looks once, at its first array


def _is_fresh() -> bool:
    """Otherwise the process is not the command's own."""
    return "pyarrow" not in sys.modules


def second_process_if(is_wanted: bool) -> AbstractContextManager[None]:
    """Call it before `hide_pandas`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if is_wanted and cores != 1 and _is_fresh():
        return started(f"import {__name__} as process; process.be_second()")
    return nullcontext()


def be_second() -> None:
    """The script of the second process."""
    spare_idle_work()
    hide_pandas()
    for name in _NEEDED_ASIDE:
        import_module(name)
    serve()
