"""A service and a timer among the user's own systemd units."""

import os
import re
from pathlib import Path

from seisgis.errors import SeisgisError
from seisgis.runs import command
from seisgis.runs.schedules.plan import Plan, call, refuse, tagged

_DAYS = {"hour": "*-*-*", "day": "*-*-*", "week": "Mon *-*-*", "month": "*-*-01"}
_SETTINGS = "# Settings: "


def files(plan: Plan) -> dict[str, str]:
    refuse(plan, r"[\x00-\x1f\\]", "systemd")
    python, *arguments = plan.command
    # systemd takes no quotation mark in a program's own path, but does in an argument.
    program = ["/usr/bin/env", python] if re.search("['\"$]", python) else [python]
    words = (_quoted(word.replace("$", "$$")) for word in (*program, *arguments))
    variables = (f"{name}={path}" for name, path in command.environment().items())
    hour = "*" if plan.every == "hour" else f"{plan.at:%H}"
    service = [
        f"{_SETTINGS}{plan.config}",
        "[Unit]",
        f"Description={plan.tag}",
        "",
        "[Service]",
        "Type=oneshot",
        *(f"Environment={_quoted(variable)}" for variable in variables),
        f"ExecStart={' '.join(words)}",
    ]
    timer = [
        "[Unit]",
        f"Description={plan.tag}",
        "",
        "[Timer]",
        f"OnCalendar={_DAYS[plan.every]} {hour}:{plan.at:%M}:00",
        "Persistent=true",  # makes up a run that was missed while the machine was off
        "",
        "[Install]",
        "WantedBy=timers.target",
    ]
    units = {"service": service, "timer": timer}
    return {f"{plan.name}.{kind}": "\n".join(lines) + "\n" for kind, lines in units.items()}


def install(plan: Plan) -> None:
    units = files(plan)
    _systemctl("daemon-reload")  # fails before anything is written if there is no user session
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        for name, text in units.items():
            (_folder() / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise SeisgisError("schedule.cannot_write", folder=_folder()) from error
    _systemctl("daemon-reload")
    _systemctl("enable", f"{plan.name}.timer")
    _systemctl("restart", f"{plan.name}.timer")


def installed() -> list[Plan]:
    units = sorted(_folder().glob("seisgis-*.service"))
    texts = (unit.read_text(encoding="utf-8", errors="replace") for unit in units)
    return [
        plan
        for text in texts
        if text.startswith(_SETTINGS)
        for plan in tagged(text, text.partition("\n")[0].removeprefix(_SETTINGS))
    ]


def remove(plan: Plan) -> None:
    _systemctl("disable", "--now", f"{plan.name}.timer")
    for kind in ("timer", "service"):
        (_folder() / f"{plan.name}.{kind}").unlink(missing_ok=True)
    _systemctl("daemon-reload")


def _quoted(word: str) -> str:
    return '"{}"'.format(word.replace('"', r"\"").replace("%", "%%"))


def _folder() -> Path:
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd" / "user"


def _systemctl(*arguments: str) -> None:
    call("systemctl", "--user", *arguments)
