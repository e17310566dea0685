"""Settings of the whole process, which the command may make and the library may not."""

import atexit
import gc
import io
import os
import sys

_MEGABYTE = 2**20
# glibc's M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD.
_KEEP_FREED_MEMORY = {-1: 256 * _MEGABYTE, -2: 64 * _MEGABYTE, -3: 32 * _MEGABYTE}


def print_any_character() -> None:
    """A CP950 console lacks private-use characters, and a Western one lacks Chinese."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def spare_idle_work() -> None:
    """Together these save about a fifth of a large run. Call it before NumPy is imported."""
    # Dask supplies the threads. Those of the linear algebra library would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The imports make a great many objects and no garbage, and none needs collecting at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Each partition needs the memory that the last one freed. Handing it back to the system in
    # between, as Arrow's and the C library's allocators do, makes the threads queue for pages.
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "1000")
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for option, size in _KEEP_FREED_MEMORY.items():
                mallopt(option, size)
