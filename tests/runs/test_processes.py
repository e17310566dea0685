"""The real command, stopped in ways that only another process can arrange."""

import os
import signal
import subprocess
import time

import pytest

from seisgis import job, settings_file
from seisgis.schema import stored
from tests.command import seisgis_command
from tests.runs.city import command, contents, rows, write_inventory, write_settings

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")


@pytest.fixture
def config(tmp_path):
    job.run(settings_file.load(write_settings(tmp_path)))
    write_inventory(tmp_path / "city.csv", rows(400))
    return tmp_path / "city.toml"


def results_in(out):
    return contents(out / "latest") | contents(out / "runs")


def assert_recovers(config):
    outcome = job.run(settings_file.load(config))
    assert outcome.manifest["changes"]["added"] == 400 - 12
    assert len(stored.kept_runs(config.parent / "results")) == 2
    assert not (config.parent / "results" / ".seisgis" / "scratch").exists()


def test_a_second_run_is_refused_until_the_first_is_killed(config):
    out = config.parent / "results"
    before = results_in(out)
    with subprocess.Popen(command("run", "--config", config)) as first:
        try:
            while not (out / ".seisgis" / "scratch" / "draft").exists():
                assert first.poll() is None
                time.sleep(0.002)
            first.send_signal(signal.SIGSTOP)
            second = seisgis_command("run", "--config", config)
        finally:
            first.kill()
    assert second.returncode == 2
    assert "another run is writing to it" in second.stderr
    assert results_in(out) == before
    assert_recovers(config)


def test_a_run_that_has_no_room_says_so_and_spares_the_results(config):
    before = results_in(config.parent / "results")
    # Under the limit, Python would leave cut-off bytecode for every later process.
    script = 'ulimit -f 16 && PYTHONDONTWRITEBYTECODE=1 exec "$@"'
    limited = ["sh", "-c", script, "sh", *command("run", "--config", config)]
    done = subprocess.run(limited, capture_output=True, encoding="utf-8")
    assert done.returncode == 2
    assert "no space left" in done.stderr
    assert results_in(config.parent / "results") == before
    assert_recovers(config)
