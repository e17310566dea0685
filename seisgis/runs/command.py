"""The command that launchers and schedules call."""

import os
import sys
from pathlib import Path

# These decide which official downloads a run finds, and neither cron nor a desktop passes them on.
_VARIABLES = ("SEISGIS_DATA", "XDG_DATA_HOME")


def rerun(config: str) -> list[str]:
    """By this environment's own interpreter, which needs neither a PATH nor the network."""
    return [sys.executable, "-m", "seisgis", "run", "--config", config]


def environment() -> dict[str, str]:
    given = {name: os.environ.get(name) for name in _VARIABLES}
    return {name: str(Path(path).absolute()) for name, path in given.items() if path}
