"""A line in the user's crontab. Every other line is left byte for byte as it was."""

import re
import shlex

from seisgis.errors import SeisgisError
from seisgis.runs import command
from seisgis.runs.schedules.plan import NAME, Plan, call, refuse, tagged

_DAYS = {"hour": "* * *", "day": "* * *", "week": "* * 1", "month": "1 * *"}
_OURS = re.compile(rf"[^#].* --config (.+) --scheduled .*# ({NAME}) .*")
_LONGEST_COMMAND_BYTES = 998


def files(plan: Plan) -> dict[str, str]:
    return {f"{plan.name}.cron": _line(plan) + "\n"}


def install(plan: Plan) -> None:
    _replace(plan, [_line(plan)])


def installed() -> list[Plan]:
    ours = filter(None, map(_OURS.fullmatch, _crontab()))
    return [
        plan
        for found in ours
        for plan in tagged(found[0], shlex.split(found[1].replace(r"\%", "%"))[0])
    ]


def remove(plan: Plan) -> None:
    _replace(plan, [])


def _line(plan: Plan) -> str:
    refuse(plan, r"[\x00-\x1f\\]", "cron")  # crons disagree on what a backslash means
    variables = [f"{name}={shlex.quote(path)}" for name, path in command.environment().items()]
    # Errors are left on stderr, for cron to mail.
    action = " ".join([*variables, shlex.join(plan.command), ">/dev/null", f"# {plan.tag}"])
    action = action.replace("%", r"\%")  # a bare % would end the command
    if len(action.encode("utf-8", "surrogateescape")) > _LONGEST_COMMAND_BYTES:
        raise SeisgisError("schedule.too_long", file=plan.config)
    hour = "*" if plan.every == "hour" else plan.at.hour
    return f"{plan.at.minute} {hour} {_DAYS[plan.every]} {action}"


def _crontab() -> list[str]:
    # Any other failure must stop us, or the user's own lines would be written over.
    text = call("crontab", "-l", harmless="no crontab|No such file")
    return text.removesuffix("\n").split("\n") if text else []


def _replace(plan: Plan, lines: list[str]) -> None:
    others = [line for line in _crontab() if f"# {plan.name} " not in line]
    call("crontab", "-", feed="".join(f"{line}\n" for line in others + lines))
