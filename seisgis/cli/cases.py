"""``seisgis cases``: the register of what has happened to each building."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seisgis.cli.terminal import console, printable, told, words
from seisgis.errors import SeisgisError
from seisgis.schema.cases import EVENTS

if TYPE_CHECKING:
    from seisgis.cases.events import Entry

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Keep the city's cases: events, deadlines and reports.",
)

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The results folder.")]
Building = Annotated[str, typer.Argument(metavar="ID", help="The building's id, or its address.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
By = Annotated[str | None, typer.Option(metavar="NAME", help="Who enters it.")]


@app.command()
def add(
    folder: Folder,
    building: Building,
    event: Annotated[str, typer.Argument(metavar="EVENT", help=f"One of: {', '.join(EVENTS)}.")],
    value: Annotated[
        str | None, typer.Option(metavar="V", help="R; pass or fail; the tag; or storeys=5.")
    ] = None,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="When it happened. Today by default.")
    ] = None,
    due: Annotated[str | None, typer.Option(metavar="DATE", help="A deadline.")] = None,
    ref: Annotated[str | None, typer.Option(metavar="TEXT", help="The letter's 文號.")] = None,
    by: By = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="No personal details.")] = None,
) -> None:
    """Add an event to a building's case."""
    from seisgis.cases import events, register

    given = events.typed(building, event, value=value, on=on, due=due, ref=ref, by=by, note=note)
    added = register.add(folder, [given])
    _report("added", folder, register.entries(folder, added.numbers)[0])
    warn(added.notices)


@app.command()
def undo(
    folder: Folder,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="The event's number.")],
    batch: Annotated[
        bool, typer.Option("--batch", help="NUMBER is that of a whole import.")
    ] = False,
    by: By = None,
) -> None:
    """Take an event back. It stays in the history, marked as undone."""
    from seisgis.cases import register

    if batch:
        count = len(register.undo_batch(folder, number, by=by))
        console().print(words("cases.terminal.undone_batch", count=count, batch=number))
    else:
        _report("undone", folder, register.undo(folder, number, by=by))


@app.command()
def show(folder: Folder, building: Building, as_json: AsJson = False) -> None:
    """List a building's events, and say where its case stands."""
    from seisgis.cases import register

    id = register.identify(folder, building)
    history = register.history(folder, id)
    if as_json:
        _print_json([_as_json(entry) for entry in history])
        return
    lines = list(map(_line, history)) or [words("cases.terminal.no_events", id=id)]
    console().print("\n".join(map(printable, [*lines, *_where_it_stands(folder, id)])))


@app.command()
def restore(
    folder: Folder,
    backup: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="By default, the newest sound one.")
    ] = None,
) -> None:
    """Put a backup in the place of a damaged or lost register."""
    from seisgis.cases import backups

    restored = backups.restore(folder, backup)
    console().print(words("cases.terminal.restored", **restored._asdict()))
    if restored.set_aside:
        console().print(words("cases.terminal.set_aside", file=restored.set_aside))


def warn(notices: Iterable[SeisgisError]) -> None:
    for notice in notices:
        console(errors=True).print(printable(told(notice)), style="yellow")


def _print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=1, default=str))


def _as_json(entry: "Entry") -> dict[str, object]:
    shown = {"number": entry.number} | asdict(entry)
    return {name: value for name, value in shown.items() if name not in ("same_row", "default_due")}


def _report(key: str, folder: Path, entry: "Entry") -> None:
    event = " ".join(filter(None, [words(f"cases.event.{entry.event}"), entry.value]))
    said = words(f"cases.terminal.{key}", **asdict(entry) | {"event": event})
    console().print("\n".join(map(printable, [said, *_where_it_stands(folder, entry.id)])))


def _line(entry: "Entry") -> str:
    parts = (
        f"{entry.number:>6}  {entry.on}  {words(f'cases.event.{entry.event}')}",
        entry.value,
        entry.due and words("cases.terminal.due", due=entry.due),
        *(entry.ref, entry.by, entry.note),
        *(f"{heading}: {text}" for heading, text in entry.fields.items()),
        words("cases.terminal.is_undone") if entry.undone else None,
    )
    return "  ".join(filter(None, parts))


def _where_it_stands(folder: Path, id: str) -> list[str]:
    from seisgis.cases import register

    said = []
    for state in register.states(folder, ids=[id]).to_pylist():
        key, step = "open" if state["is_open"] else "ended", state["step"]
        said.append(words(f"cases.terminal.{key}", step=words(f"terms.case_step.{step}")))
        if state["due"]:
            said[-1] += " " + words("cases.terminal.deadline", due=state["due"])
    return said
