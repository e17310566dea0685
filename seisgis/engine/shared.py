"""Reference data that the threads of a process share."""

import threading
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Few enough that a long-lived worker does not hoard the data of its past runs.
KEPT = 4


def once(build: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A cache under which a second thread waits for the first, instead of building the same."""
    cached, lock = lru_cache(KEPT)(build), threading.Lock()

    @wraps(build)
    def locked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with lock:
            return cached(*arguments, **keywords)  # type: ignore[arg-type]

    return locked
