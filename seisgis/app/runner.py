"""A project's runs, each in a process of its own, so that a crash or a cancel spares the app."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from seisgis.errors import SeisgisError, messages
from seisgis.runs.layout import Layout

STEPS = ("open", "inventory", "site", "evaluate", "prioritise", "write", "compare", "publish")
PAUSE_S = 3.0  # entries come in bursts
_RETRY_S = 10.0  # while a command or a schedule has the folder
_STOPPED = SeisgisError("app.run.stopped")

Worded = dict[str, str]  # by language


def own_process(module: str, *arguments: str, stdin: int) -> "subprocess.Popen[str]":
    """Start a module of ``cli/`` that reports in lines of JSON."""
    # -P: a file in the current folder must not stand in for a library.
    command = [sys.executable, "-P", "-m", f"seisgis.cli.{module}", *arguments]
    return subprocess.Popen(
        command, stdin=stdin, stdout=subprocess.PIPE, encoding="ascii", errors="replace"
    )


@dataclass(frozen=True)
class Progress:
    state: Literal["idle", "waiting", "running", "done", "failed", "cancelled"] = "idle"
    step: str = STEPS[0]
    started: float = field(default_factory=time.monotonic)
    error: Worded | None = None
    notices: tuple[Worded, ...] = ()

    @property
    def is_busy(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def steps_done(self) -> int:
        return STEPS.index(self.step)

    @property
    def seconds(self) -> int:
        return round(time.monotonic() - self.started)


class Runner:
    def __init__(self, layout: Layout) -> None:
        self.progress = Progress()
        self._layout = layout
        self._marker = layout.private / "behind"  # a file, so that it outlasts the app
        self._lock = threading.RLock()
        self._process: subprocess.Popen[str] | None = None
        self._timer: threading.Timer | None = None
        self._is_wanted_again = False
        self._marked_at_start: int | None = None
        # A run may already hold what was entered as it began. To repeat it would replace its
        # changes and warnings with "nothing changed", so the next one runs only if it must.
        self._just_done: Progress | None = None

    @property
    def is_behind(self) -> bool:
        """Whether something was entered that the newest results do not have."""
        return self._marker.exists()

    def fall_behind(self) -> None:
        with self._lock, suppress(OSError):  # on a full disk, the run says so
            self._marker.touch()

    def start_soon(self, pause_s: float = PAUSE_S) -> None:
        with self._lock:
            self.fall_behind()
            if self._process:
                self._is_wanted_again = True
            elif not self._timer:
                self.progress = Progress("waiting")
                self._timer = threading.Timer(pause_s, self._start_if_waiting)
                self._timer.daemon = True
                self._timer.start()

    def start(self) -> None:
        """Start now, or after the run under way if that lacks a change."""
        with self._lock:
            self._stop_waiting()
            if self._process:
                self._is_wanted_again |= self._marked() != self._marked_at_start
                return
            self.progress, self._is_wanted_again = Progress("running"), False
            self._marked_at_start = self._marked()
            last, self._just_done = self._just_done, None
            arguments = [str(self._layout.out), *(["--if-changed"] if last else [])]
            try:
                self._process = own_process("worker", *arguments, stdin=subprocess.DEVNULL)
            except OSError:
                self.progress = Progress("failed", error=messages(_STOPPED))
                return
            threading.Thread(target=self._follow, args=[self._process, last], daemon=True).start()

    def cancel(self) -> None:
        """A run may be killed at any moment: the last results stay whole."""
        with self._lock:
            self._stop_waiting()
            self._just_done = None
            if self.progress.is_busy:
                self.progress = Progress("cancelled")
            process, self._process = self._process, None
            if process:
                process.kill()
                process.wait()

    def _marked(self) -> int | None:
        with suppress(OSError):
            return self._marker.stat().st_mtime_ns
        return None

    def _start_if_waiting(self) -> None:
        with self._lock:
            if self._timer is threading.current_thread():
                self.start()

    def _stop_waiting(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _follow(self, process: "subprocess.Popen[str]", last: Progress | None) -> None:
        said: dict[str, Any] = {}
        with process:
            for line in process.stdout or ():
                with suppress(ValueError, TypeError), self._lock:  # a library may print too
                    said |= json.loads(line)
                    if self._process is process and said.get("step") in STEPS:
                        self.progress = replace(self.progress, step=said["step"])
        with self._lock:
            if self._process is not process:  # cancelled
                return
            self._process = None
            if last and said.get("unchanged"):
                said["notices"] = last.notices
            if "notices" not in said:
                self.progress = Progress("failed", error=said.get("error") or messages(_STOPPED))
            else:
                self.progress = Progress("done", notices=tuple(said["notices"]))
                if self._is_wanted_again:
                    self._just_done = self.progress
                elif self._marked() == self._marked_at_start:
                    self._marker.unlink(missing_ok=True)
            if said.get("code") == "runs.in_use":
                self.start_soon(_RETRY_S)
            elif self._is_wanted_again:
                self.start_soon()
