"""The second process gives what this one would, and its failures cost only time."""

import os
import subprocess
import sys
import time

import filelock
import pytest

from seisgis.engine.second_process import aside, started

SERVE = "from seisgis.engine.second_process import serve; serve()"


def test_calls_go_to_it_only_while_it_runs():
    with started(SERVE):
        assert aside(os.getpid) != os.getpid()
        assert aside(bytes, 1_000_000) == b"\0" * 1_000_000  # more than a pipe holds
    assert aside(os.getpid) == os.getpid()


def test_what_it_prints_is_not_taken_for_a_result():
    with started(SERVE):
        assert aside(os.write, 1, b"noise") == 5
        assert aside(os.getpid) != os.getpid()


def test_an_error_is_raised_here():
    with started(SERVE):
        with pytest.raises(ValueError, match="five"):
            aside(int, "five")
        assert aside(int, "5") == 5


def test_a_run_does_without_one_that_dies_or_cannot_start(monkeypatch, tmp_path):
    with started("raise SystemExit"):
        assert aside(os.getpid) == os.getpid()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with started(SERVE):
        assert aside(os.getpid) == os.getpid()


def test_a_call_that_it_never_took_is_not_reported_at_exit():
    script = (
        "from seisgis.engine.second_process import _idle, aside, started\n"
        "with started('import os; os.close(0)'):\n"
        "    _idle[0][1].read()  # until it has gone\n"
        "    aside(int, '5')"
    )
    # From Python 3.13, this is reported outside the development mode too.
    said = subprocess.run([sys.executable, "-X", "dev", "-c", script], capture_output=True)
    assert said.returncode == 0
    assert b"BrokenPipeError" not in said.stderr


def test_it_stops_in_mid_task_when_the_command_is_killed(tmp_path):
    lock, begun = str(tmp_path / "lock"), tmp_path / "begun"
    task = (
        f"import filelock, os, time; held = filelock.FileLock({lock!r}); held.acquire(); "
        f"os.mkdir({str(begun)!r}); time.sleep(120)"
    )
    script = (
        "from seisgis.engine.second_process import aside, started\n"
        f"with started({SERVE!r}): aside(exec, {task!r})"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as command:
        while not begun.exists() and command.poll() is None:
            time.sleep(0.01)
        command.kill()
    assert begun.exists()
    with filelock.FileLock(lock, timeout=60):
        pass
