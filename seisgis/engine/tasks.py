"""Dask tasks that depend on one another, and the scheduler that they run on.

A `Task` only describes a call; `compute` hands the whole graph to Dask. Unlike ``dask.delayed``,
nothing here searches an argument for hidden tasks or copies the graph at each step, and unlike
``dask.compute``, nothing reads or sets Dask's configuration, which belongs to the caller.
"""

import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any, Generic, TypeVar

from dask import task_spec
from dask.local import get_sync

from seisgis.engine.second_process import aside

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)

Key = str
Graph = Mapping[Key, task_spec.Task]
# Computes the wanted keys of a graph. It reports the end of each watched key as it goes.
Scheduler = Callable[[Graph, list[Key], Sequence[Key], Callable[[Key], None]], Sequence[Any]]
_described = count()


class Task(Generic[Result_co]):
    """A call that is yet to be made. Dask's dashboard shows it under its function's name."""

    def __init__(
        self,
        function: Callable[..., Result_co],
        /,
        *arguments: object,
        named_after: object = None,
        **options: object,
    ) -> None:
        """An argument that is a task, or a list with tasks in it, stands for the results."""
        name = getattr(named_after or function, "__name__", "task").strip("_")
        self.key = f"{name}-{next(_described):012x}{uuid.uuid4().hex[:20]}"
        self.needs: list[Task[object]] = []
        self.node = task_spec.Task(
            self.key,
            function,
            *map(self._referring, arguments),
            **{name: self._referring(value) for name, value in options.items()},
        )

    def _referring(self, value: object) -> object:
        if isinstance(value, Task):
            self.needs.append(value)
            return task_spec.TaskRef(value.key)
        if isinstance(value, list) and any(isinstance(item, Task) for item in value):
            return task_spec.List(*map(self._referring, value))
        return value


def task_aside(function: Callable[..., Result], /, *arguments: object) -> Task[Result]:
    """A task that is mostly Python, for the command's second process if there is one."""
    return Task(aside, function, *arguments, named_after=function)


def turn_of(key: Key) -> str:
    """Sorts tasks into the order in which they were described."""
    return key.rpartition("-")[2]


def ready(value: Result) -> Task[Result]:
    """A value that an earlier run made, where a task would make it."""
    return Task(_reuse, value)


def _reuse(value: Result) -> Result:
    return value


def each(
    function: Callable[..., Result], *sequences: Sequence[object], **shared: object
) -> list[Task[Result]]:
    """Like `map`, as tasks. Every one of them gets the `shared` arguments."""
    return [Task(function, *arguments, **shared) for arguments in zip(*sequences, strict=True)]


def _in_turn(graph: Graph, wanted: list[Key], *_: object) -> Sequence[Any]:
    return get_sync(graph, wanted, callbacks=[])


# Of the calling thread alone, so that runs may overlap. A task that computes does so in turn.
_scheduler: ContextVar[Scheduler | None] = ContextVar("scheduler", default=None)
_repeats: ContextVar[bool] = ContextVar("repeats", default=False)


@contextmanager
def running_on(scheduler: Scheduler | None, *, repeats: bool = False) -> Iterator[None]:
    tokens = _scheduler.set(scheduler), _repeats.set(repeats)
    try:
        yield
    finally:
        _scheduler.reset(tokens[0])
        _repeats.reset(tokens[1])


def may_repeat() -> bool:
    """Whether a finished task may run again, as on a cluster, and so need its files again."""
    return _repeats.get()


def compute(
    tasks: Sequence[Task[Any]],
    watched: Sequence[Task[object]] = (),
    on_done: Callable[[Key], None] = lambda key: None,
) -> list[Any]:
    """Run the tasks and all that they need. `on_done` hears of each of the `watched`."""
    graph, waiting = {}, [*tasks, *watched]
    while waiting:
        if (task := waiting.pop()).key not in graph:
            graph[task.key] = task.node
            waiting += task.needs
    if not graph:
        return []
    scheduler = _scheduler.get() or _in_turn
    with running_on(None):
        return list(scheduler(graph, [t.key for t in tasks], [t.key for t in watched], on_done))


def in_parallel(
    function: Callable[..., Result], *sequences: Sequence[object], **shared: object
) -> list[Result]:
    """`each`, computed now: for sampling files, which decides what shape the run's graph has."""
    return compute(each(function, *sequences, **shared))
