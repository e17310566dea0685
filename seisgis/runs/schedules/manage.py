"""Planning, writing, listing and removing schedules, whatever the scheduler."""

import os
import re
import shutil
import unicodedata
from contextlib import suppress
from datetime import time
from pathlib import Path
from typing import Any

from seisgis import settings_file
from seisgis.errors import SeisgisError
from seisgis.runs.layout import SETTINGS
from seisgis.runs.scheduled import read_status
from seisgis.runs.schedules import cron, systemd, windows
from seisgis.runs.schedules.plan import Period, Plan, Scheduler, name_of
from seisgis.text.paths import in_full

SCHEDULERS: dict[str, Scheduler] = {"systemd": systemd, "cron": cron, "windows": windows}
_TOOLS = {"systemd": "systemctl", "cron": "crontab", "windows": "schtasks"}


def usual_scheduler() -> str:
    """systemd where it runs, since unlike cron it makes up a missed run."""
    if os.name == "nt":
        return "windows"
    return "systemd" if Path("/run/systemd/system").is_dir() else "cron"


def planned(settings: Path, every: Period, at: str) -> tuple[Plan, Path]:
    """The plan and its results folder. What would fail at night is refused now."""
    config = _config(settings)
    loaded = settings_file.load(config)
    if loaded.out is None:
        raise SeisgisError("scheduled.no_out", file=config)
    if not loaded.inventory:
        raise SeisgisError("schedule.no_inventory", file=config)
    clock = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", unicodedata.normalize("NFKC", at).strip())
    if clock is None:
        raise SeisgisError("schedule.bad_time", value=at)
    return Plan(config, every, time(int(clock[1]), int(clock[2]))), loaded.out


def write(plan: Plan, using: str, folder: Path) -> list[Path]:
    encoding = windows.ENCODING if using == "windows" else "utf-8"
    texts = {folder / name: text for name, text in SCHEDULERS[using].files(plan).items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            path.write_bytes(text.encode(encoding))
    except OSError as error:
        raise SeisgisError("schedule.cannot_write", folder=folder) from error
    return list(texts)


def installed(using: str | None = None) -> list[tuple[str, Plan]]:
    """The schedules of one scheduler, or of all that this machine has."""
    present = [using] if using else [name for name, tool in _TOOLS.items() if shutil.which(tool)]
    return [(name, plan) for name in present for plan in SCHEDULERS[name].installed()]


def remove(settings: Path, using: str | None) -> list[tuple[str, Plan]]:
    """Remove a settings file's schedules, even if the file is gone."""
    names = {name_of(_config(settings)), name_of(_config(settings / SETTINGS))}
    found = [(scheduler, plan) for scheduler, plan in installed(using) if plan.name in names]
    if not found:
        raise SeisgisError("schedule.not_installed", file=settings)
    for scheduler, plan in found:
        SCHEDULERS[scheduler].remove(plan)
    return found


def status_of(plan: Plan) -> dict[str, Any]:
    with suppress(SeisgisError):
        return read_status(settings_file.load(plan.config).out or plan.config.parent)
    return {}


def _config(settings: Path) -> Path:
    """A results folder stands for the settings that it keeps."""
    return in_full(settings / SETTINGS if settings.is_dir() else settings)
