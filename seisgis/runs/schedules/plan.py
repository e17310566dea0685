"""What is to run when, and what every scheduler must offer."""

import hashlib
import os
import re
import subprocess
from dataclasses import dataclass, field
from datetime import time
from pathlib import Path
from typing import Literal, Protocol

from seisgis.errors import SeisgisError
from seisgis.runs import command

Period = Literal["hour", "day", "week", "month"]  # weeks start on Monday, months on the 1st

NAME = r"seisgis-[0-9a-f]{8}"
_TAG = re.compile(rf"({NAME}) every (hour|day|week|month) at (\d\d:\d\d)")
_PATIENCE_S = 60


@dataclass(frozen=True)
class Plan:
    config: Path
    every: Period
    at: time
    # A scheduler's answer may garble the path, so what it was installed under is kept.
    installed_as: str | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        return self.installed_as or name_of(self.config)

    @property
    def tag(self) -> str:
        """Marks an entry as ours, and lets `tagged` read it back."""
        return f"{self.name} every {self.every} at {self.at:%H:%M}"

    @property
    def command(self) -> list[str]:
        return [*command.rerun(str(self.config)), "--scheduled"]


class Scheduler(Protocol):
    def files(self, plan: Plan) -> dict[str, str]:
        """The text that would be installed, by file name."""

    def install(self, plan: Plan) -> None:
        """Add the schedule, in place of any earlier one for the same settings file."""

    def installed(self) -> list[Plan]: ...

    def remove(self, plan: Plan) -> None: ...


def name_of(config: Path) -> str:
    return "seisgis-" + hashlib.sha256(os.fsencode(os.path.normcase(config))).hexdigest()[:8]


def tagged(entry: str, config: str) -> list[Plan]:
    """The plan that an entry's tag describes, if it has one."""
    found = _TAG.search(entry)
    if found is None:
        return []
    every: Period = found[2]  # type: ignore[assignment]
    return [Plan(Path(config), every, time.fromisoformat(found[3]), found[1])]


def refuse(plan: Plan, characters: str, scheduler: str) -> None:
    """Stop at text that this scheduler would misread, rather than install what cannot run."""
    for text in (*plan.command, *command.environment().values()):
        if found := re.search(characters, text):
            part = repr(found[0])
            raise SeisgisError("schedule.bad_path", file=text, part=part, scheduler=scheduler)


def call(*arguments: str, feed: str | None = None, harmless: str | None = None) -> str:
    """Run a scheduler's own tool. A failure whose message matches `harmless` gives no text."""
    encoding = "oem" if os.name == "nt" else "utf-8"
    try:
        done = subprocess.run(
            arguments,
            input=(feed or "").encode(encoding, "surrogateescape"),
            capture_output=True,
            env=os.environ | {"LC_ALL": "C"},
            timeout=_PATIENCE_S,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SeisgisError("schedule.no_tool", tool=arguments[0]) from error
    complaint = done.stderr.decode(encoding, "replace").strip()
    if done.returncode and not (harmless and re.search(harmless, complaint)):
        raise SeisgisError("schedule.tool_refused", tool=arguments[0], complaint=complaint)
    return done.stdout.decode(encoding, "surrogateescape")
