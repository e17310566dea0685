"""The run as one graph, which leaves the process as it found it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import dask
import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pytest
from geopandas.testing import assert_geodataframe_equal

import seisgis
from seisgis import job, settings_file
from seisgis.cli.run import DEMO_INVENTORY
from seisgis.engine import scheduler
from seisgis.engine.arrays import floats
from seisgis.engine.partitions import Partition
from seisgis.engine.steps import step
from seisgis.runs.folder import Results


@pytest.fixture(scope="module")
def town():
    return gpd.read_parquet(DEMO_INVENTORY).iloc[::20]


def test_partitions_flow_through_one_graph_and_the_writers_wait_for_no_other(
    tmp_path, monkeypatch, town
):
    graphs, on_threads = [], scheduler._on_threads

    def watched(pool, count, graph, *rest):
        graphs.append(graph)
        return on_threads(pool, count, graph, *rest)

    monkeypatch.setattr(scheduler, "_on_threads", watched)
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 60)
    job.run(settings_file.load(None, out=tmp_path), frame=town)

    def named(keys):
        return [key.rpartition("-")[0] for key in keys]

    def upstream(key):
        found, waiting = set(), [key]
        while waiting:
            new = graph[waiting.pop()].dependencies - found
            found |= new
            waiting += new
        return named(found)

    (graph,) = [each for each in graphs if "read_rows" in named(each)]
    first = {name: key for key, name in zip(graph, named(graph), strict=True)}
    assert named(graph).count("gather_buildings") == 3
    assert upstream(first["add_keys"]).count("gather_buildings") == 1
    assert upstream(first["give_verdicts"]).count("evaluate") == 1
    writers = {"write_workbooks", "write_report", "write_public_map"}
    assert all(writers.isdisjoint(upstream(first[name])) for name in writers)


def test_overlapping_runs_leave_each_other_and_the_callers_dask_alone(monkeypatch, town):
    alone = seisgis.screen(town).buildings
    settings, threads = dict(dask.config.config), pa.cpu_count()
    inside, locate = threading.Barrier(3, timeout=120), seisgis.prepare.locate

    def meeting(rows, reference):
        inside.wait()
        inside.wait()
        return locate(rows, reference)

    monkeypatch.setattr(seisgis.prepare, "locate", meeting)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(seisgis.screen, town, workers=count) for count in (1, 3)]
        inside.wait()
        seen = dict(dask.config.config), pa.cpu_count()
        (thread,) = dask.compute(dask.delayed(lambda: threading.current_thread().name)())
        inside.wait()
        for run in runs:
            assert_geodataframe_equal(run.result().buildings, alone)
    assert seen == (settings, threads)
    assert not thread.startswith("seisgis")


def test_more_partitions_than_buildings_are_no_trouble(tmp_path, monkeypatch, town):
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 2)
    pd.DataFrame({"id": town["id"][:1], "storeys": 9}).to_csv(tmp_path / "more.csv", index=False)
    more = dict.fromkeys(("join", "records"), tmp_path / "more.csv")
    for _ in range(2):
        found = seisgis.screen(
            pd.concat([town[:2]] * 5), out=tmp_path / "out", pounding=True, **more
        )
    assert found.buildings["rank"].tolist() == [1, 2]


def test_a_mistyped_or_undeclared_column_is_an_error(tmp_path):
    partition = Partition.create(tmp_path, pa.table({"storeys": [3], "risk": [1.0]}))

    def run(reads, name, writes="score"):
        return step(reads=reads, writes=["score"])(lambda t: {writes: floats(t, name)})(partition)

    assert run(["storeys", "height_m"], "height_m").read()["score"].is_nan().to_pylist() == [True]
    with pytest.raises(KeyError, match="no column 'hieght_m'"):
        floats(partition.read(), "hieght_m")
    with pytest.raises(KeyError, match="no column 'stories'"):
        run(["stories"], "storeys")
    with pytest.raises(KeyError, match="that it reads 'risk'"):
        run(["storeys"], "risk")
    with pytest.raises(KeyError, match="that it writes"):
        run(["storeys"], "storeys", writes="risk")


def test_the_rows_as_read_are_gone_before_the_results_are_put_in_place(tmp_path, monkeypatch, town):
    left, commit = [], Results.commit

    def watched(results):
        left.append(list((results.work / "rows").iterdir()))
        return commit(results)

    monkeypatch.setattr(Results, "commit", watched)
    job.run(settings_file.load(None, out=tmp_path, no_publish=True), frame=town)
    assert left == [[]]
