"""Where a run's Dask tasks execute: threads on this machine, or a cluster that the user names."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import dask
import dask.threaded
import pyarrow as pa

from seisgis import __version__
from seisgis.errors import SeisgisError
from seisgis.settings import Settings

CONNECT_TIMEOUT_S = 4
# More threads than this gain little, and each holds a partition in memory.
MOST_THREADS_BY_DEFAULT = 8


@contextmanager
def scheduler_for(settings: Settings, work: Path) -> Iterator[Callable[[Sequence[Path]], None]]:
    """Make the run's scheduler the one that `dask.compute` uses.

    Gives a function that checks that the workers can see some files.
    """
    if settings.scheduler:
        with _connect(settings.scheduler) as client:
            cluster = _Cluster(client, settings.scheduler)
            cluster.check_workers()
            cluster.check_they_see([work])
            with cluster.failures_explained(), dask.config.set(scheduler=client.get):
                yield cluster.check_they_see
        return

    threads = settings.workers or min(pa.cpu_count(), MOST_THREADS_BY_DEFAULT)
    arrow_threads = pa.cpu_count()
    pa.set_cpu_count(threads)
    try:
        # Leaving the pool waits for its tasks, so none writes to a folder that is being removed.
        with (
            ThreadPoolExecutor(threads, "seisgis") as pool,
            dask.config.set(scheduler=partial(dask.threaded.get, pool=pool)),
        ):
            yield lambda paths: None
    finally:
        pa.set_cpu_count(arrow_threads)


class _Cluster:
    """A connected cluster, and the checks that spare the user a failure in mid-run."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise SeisgisError("job.no_workers", address=self._address) from None
        # Standard library functions only: a worker may lack this package altogether.
        versions = self._client.run(metadata.version, "seisgis", on_error="return")
        for worker, version in versions.items():
            if version != __version__:
                theirs = version if isinstance(version, str) else "—"
                raise SeisgisError(
                    "job.worker_version", worker=worker, theirs=theirs, ours=__version__
                )

    def check_they_see(self, paths: Sequence[Path]) -> None:
        for path in paths:
            for worker, is_seen in self._client.run(os.path.exists, str(path)).items():
                if not is_seen:
                    raise SeisgisError("job.not_shared", worker=worker, path=path)

    @contextmanager
    def failures_explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError
        from distributed.comm import CommClosedError

        try:
            yield
        except (KilledWorker, FutureCancelledError, CommClosedError):
            raise SeisgisError("job.cluster_lost", address=self._address) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise SeisgisError("job.no_distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise SeisgisError("job.scheduler_unreachable", address=address) from None
