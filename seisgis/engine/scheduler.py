"""Where a run's tasks execute: on the cluster that the user names or has open, else on threads."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import pyarrow as pa
from dask.local import get_async

from seisgis import __version__
from seisgis.engine.tasks import Graph, Key, running_on, turn_of
from seisgis.errors import SeisgisError

CONNECT_TIMEOUT_S = 4
# More threads than this gain little, and each holds a partition in memory.
MOST_THREADS_BY_DEFAULT = 8


@contextmanager
def scheduler_for(
    address: str | None, threads: int | None, paths: Sequence[Path]
) -> Iterator[None]:
    """Compute this thread's tasks there, once every worker is known to see the paths."""
    with ExitStack() as stack:
        if address:
            client = stack.enter_context(_connect(address))
        else:
            client = None if threads else _callers_client()
        if client:
            cluster = _Cluster(client, address or client.scheduler.address)
            cluster.check(paths)
            # Tables arrive unaligned from other workers, and Arrow would warn of each.
            client.run(os.putenv, "ACERO_ALIGNMENT_HANDLING", "reallocate")
            stack.enter_context(running_on(cluster.compute, repeats=True))
        else:
            count = threads or min(pa.cpu_count(), MOST_THREADS_BY_DEFAULT)
            # Leaving the pool waits for its tasks, so none writes to a folder being removed.
            pool = stack.enter_context(ThreadPoolExecutor(count, "seisgis"))
            stack.enter_context(running_on(partial(_on_threads, pool, count)))
        yield


def _on_threads(
    pool: ThreadPoolExecutor,
    count: int,
    graph: Graph,
    wanted: list[Key],
    watched: Sequence[Key],
    on_done: Callable[[Key], None],
) -> Sequence[Any]:
    def after_task(key: Key, _result: object, _: Graph, state: dict[str, Any], *__: object) -> None:
        # Dask's own order saves memory, which partitions on disk do not use. It left the longest
        # single tasks to the end, with every other thread idle.
        state["ready"].sort(key=turn_of, reverse=True)
        if key in heard:
            on_done(key)

    heard, callbacks = set(watched), [(None, None, None, after_task, None)]
    return get_async(pool.submit, count, graph, wanted, callbacks=callbacks, chunksize=1)


@dataclass(frozen=True)
class _Cluster:
    client: Any
    address: str

    def check(self, paths: Sequence[Path]) -> None:
        """Spare the user a failure in mid-run."""
        try:
            self.client.wait_for_workers(1, timeout=CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise SeisgisError("job.no_workers", address=self.address) from None
        # Standard library functions only: a worker may lack this package altogether.
        versions = self.client.run(metadata.version, "seisgis", on_error="return")
        for worker, version in versions.items():
            if version != __version__:
                theirs = version if isinstance(version, str) else "—"
                raise SeisgisError(
                    "job.worker_version", worker=worker, theirs=theirs, ours=__version__
                )
        for path in paths:
            for worker, is_seen in self.client.run(os.path.exists, str(path)).items():
                if not is_seen:
                    raise SeisgisError("job.not_shared", worker=worker, path=path)

    def compute(
        self,
        graph: Graph,
        wanted: list[Key],
        watched: Sequence[Key],
        on_done: Callable[[Key], None],
    ) -> Sequence[Any]:
        from distributed import KilledWorker, as_completed
        from distributed.client import FutureCancelledError
        from distributed.comm import CommClosedError

        try:
            futures = self.client.get(dict(graph), [*wanted, *watched], sync=False)
            try:
                for future in as_completed(futures, loop=self.client.loop):
                    if future.status != "finished":
                        future.result()
                    if future.key in watched:
                        on_done(future.key)
                return self.client.gather(futures[: len(wanted)])
            finally:
                # Not `cancel`, which trips the scheduler on a task that nobody asked for by name.
                for future in futures:
                    future.release()
        except (KilledWorker, FutureCancelledError, CommClosedError) as error:
            raise SeisgisError("job.cluster_lost", address=self.address) from error


def _callers_client() -> Any:
    if "distributed" in sys.modules:  # else there can be none, and importing it is slow
        with suppress(ValueError):
            return sys.modules["distributed"].Client.current()
    return None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise SeisgisError("job.no_distributed") from None
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise SeisgisError("job.scheduler_unreachable", address=address) from None
