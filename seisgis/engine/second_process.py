"""A second Python process, for the few tasks that hold the interpreter's lock from end to end.

A small city's run is nearly all Python, which threads cannot share between cores. This process does
its imports while the command does its own, and then takes those tasks. Like a cluster's worker it
shares only files. Whatever goes wrong in it, the task is run again here, and fails here if it must.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import IO, Any, TypeVar, cast

Result = TypeVar("Result")

_idle: list[tuple[IO[bytes], IO[bytes]]] = []  # its pipes; only the command starts one


def aside(function: Callable[..., Result], /, *arguments: object) -> Result:
    """Call the function in the second process if one is idle, and else in this thread."""
    with suppress(Exception):
        calls, results = _idle.pop()
        pickle.dump(pickle.dumps((function, arguments)), calls)
        calls.flush()
        result = pickle.load(results)
        _idle.append((calls, results))
        return cast(Result, result)
    return function(*arguments)


@contextmanager
def started(script: str) -> Iterator[None]:
    """Run the script, which is to import what the tasks need and then `serve`."""
    command = [sys.executable, "-c", f"import sys; sys.path[:] = sys.argv[1:]; {script}", *sys.path]
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    process: Any = None
    with suppress(OSError):
        process = subprocess.Popen(command, **pipes)
        _idle.append((process.stdin, process.stdout))
    try:
        yield
    finally:
        _idle.clear()
        if process:
            process.kill()
            with suppress(OSError):  # it may hold a call that was never taken
                process.stdin.close()


def serve() -> None:
    """Answer calls. If the command is killed, stop at once: the next run may have its folder."""
    # Nothing that a library prints may get among the results, and on Windows loading one would
    # wait for a read of the standard input to end.
    calls, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(calls))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            function, arguments = pickle.loads(waiting.get())
            results.write(pickle.dumps(function(*arguments)))
            results.flush()
    finally:
        os._exit(1)
