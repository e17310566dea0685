"""A real scheduler and two worker processes, on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import geopandas as gpd
import pytest
from distributed import Client, get_task_stream
from geopandas.testing import assert_geodataframe_equal

import seisgis
from seisgis import job, settings_file
from seisgis.cli.run import DEMO_INVENTORY
from seisgis.engine import scheduler
from seisgis.engine.tasks import Task, compute

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as processes:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            processes.callback(process.wait)
            processes.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        worker = ["worker", "--scheduler-file", "scheduler.json", "--no-nanny", "--nthreads", "1"]
        workers = [start(*worker), start(*worker)]
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=client.scheduler.address, workers=workers, client=client)


def test_another_version_on_a_worker_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(scheduler, "__version__", "99.0")
    with pytest.raises(seisgis.SeisgisError, match=r"this machine has 99\.0"):
        seisgis.screen(DEMO_INVENTORY, scheduler=cluster.address)


def test_storage_that_a_worker_cannot_see_is_refused(cluster, tmp_path):
    with (
        pytest.raises(seisgis.SeisgisError, match=r"cannot see .*elsewhere"),
        scheduler.scheduler_for(cluster.address, None, [tmp_path / "elsewhere"]),
    ):
        pytest.fail("the run would have started")


def test_a_callers_own_client_runs_the_tasks(cluster):
    with cluster.client.as_current(), get_task_stream(cluster.client) as stream:
        found = seisgis.screen(DEMO_INVENTORY)
    ran = {task["key"].rpartition("-")[0] for task in stream.data}
    assert {"read_rows", "estimate", "rank_and_fund", "write_buildings"} <= ran
    assert len(found.buildings) == 3086
    assert cluster.client.submit(abs, -1).result() == 1


def test_the_callers_own_futures_outlive_a_run(cluster):
    own = cluster.client.submit(abs, -7)
    first = Task(abs, -1)
    with cluster.client.as_current(), scheduler.scheduler_for(None, None, []):
        assert compute([Task(abs, Task(abs, first))], watched=[first]) == [1]
    assert cluster.client.submit(abs, own).result(timeout=30) == 7


def test_results_equal_the_local_ones_though_a_worker_is_killed(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 200)
    options = {"inventory": DEMO_INVENTORY, "pounding": True, "budget": 1e7}
    local = job.run(settings_file.load(None, out=tmp_path / "local", no_publish=True, **options))

    def die_in_the_next_task(step):
        if step == "site":
            victim = next(
                address
                for address, pid in cluster.client.run(os.getpid).items()
                if pid == cluster.workers[0].pid
            )
            # It may die before it has answered.
            cluster.client.run(exec, KILL_ON_WRITE, {}, workers=[victim], on_error="ignore")

    settings = settings_file.load(None, out=tmp_path / "far", scheduler=cluster.address, **options)
    far = job.run(settings, on_step=die_in_the_next_task)

    assert cluster.workers[0].poll() is not None
    assert_geodataframe_equal(
        *(gpd.read_parquet(run.folder / "buildings.parquet") for run in (far, local))
    )
    assert (far.folder / "map.html").exists()


# The worker dies holding a task, just as that task is about to save its work.
KILL_ON_WRITE = """
import os, signal
from seisgis.engine.partitions import Partition
Partition.adding = lambda *_: os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
"""


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(seisgis.SeisgisError, match=f"No Dask scheduler answers at {address}"):
            seisgis.screen(DEMO_INVENTORY, scheduler=address)
