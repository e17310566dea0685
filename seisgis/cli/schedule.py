"""``seisgis schedule``: periodic reruns, by the system's own scheduler."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from seisgis.cli.terminal import console, words
from seisgis.errors import SeisgisError
from seisgis.runs.schedules.plan import Period, Plan

Using = Literal["systemd", "cron", "windows"]


def schedule(
    settings: Annotated[
        Path | None, typer.Argument(help="A settings file, or a results folder to rerun.")
    ] = None,
    every: Annotated[
        Period, typer.Option(help="How often. Weekly runs are on Mondays, monthly ones on the 1st.")
    ] = "day",
    at: Annotated[str, typer.Option(metavar="HH:MM", help="Local time of day.")] = "02:00",
    using: Annotated[
        Using | None, typer.Option(help="The scheduler; by default this machine's usual one.")
    ] = None,
    write: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the scheduler's files here.")
    ] = None,
    install: Annotated[bool, typer.Option("--install", help="Install it for this user.")] = False,
    show: Annotated[bool, typer.Option("--list", help="List the installed schedules.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Remove its schedule.")] = False,
) -> None:
    """Set up periodic reruns. With no action given, print what would be installed."""
    from seisgis.runs.schedules import manage

    if sum([write is not None, install, show, remove]) > 1:
        raise SeisgisError("schedule.one_action")
    terminal = console()
    if show:
        lines = [
            f"{_described(*found)}\n  {_status(found[1])}" for found in manage.installed(using)
        ]
        terminal.print("\n".join(lines) or words("schedule.none"))
        return
    if settings is None:
        raise SeisgisError("schedule.no_settings")
    if remove:
        for found in manage.remove(settings, using):
            terminal.print(words("schedule.removed", schedule=_described(*found)))
        return

    plan, out = manage.planned(settings, every, at)
    scheduler = using or manage.usual_scheduler()
    if install:
        manage.SCHEDULERS[scheduler].install(plan)
        terminal.print(words("schedule.installed", schedule=_described(scheduler, plan), out=out))
        terminal.print(words(f"schedule.mind.{scheduler}"))
    elif write is not None:
        for path in manage.write(plan, scheduler, write):
            terminal.print(words("schedule.written", file=path))
    else:
        for name, text in manage.SCHEDULERS[scheduler].files(plan).items():
            console(errors=True).print(f"--- {name}")
            terminal.print(text, end="")
        console(errors=True).print(words("schedule.only_printed"))


def _described(scheduler: str, plan: Plan) -> str:
    when = words(f"schedule.every.{plan.every}", at=plan.at)
    return words("schedule.described", file=plan.config, when=when, scheduler=scheduler)


def _status(plan: Plan) -> str:
    from seisgis.runs.schedules.manage import status_of

    status = status_of(plan)
    return words("schedule.status", **status) if status else words("schedule.no_status")
