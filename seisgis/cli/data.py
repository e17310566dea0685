"""``seisgis data``"""

from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from seisgis.cli.terminal import console, told, words
from seisgis.errors import SeisgisError

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from seisgis.reference.store import Kept

app = Typer(no_args_is_help=True, help="Official fault traces, village boundaries and Vs30.")

Origin = Annotated[
    str | None,
    Option(metavar="FILE|ADDRESS", help="Take it from this file or address instead."),
]


@app.command()
def fetch(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[faults] [boundaries] [vs30]", help="What to get; by default all."),
    ] = None,
    faults: Origin = None,
    boundaries: Origin = None,
    vs30: Origin = None,
    timeout: Annotated[
        float,
        Option(min=0.1, max=3600, metavar="SECONDS", help="How long to wait for a silent server."),
    ] = 30,
) -> None:
    """Download the official data, or take files downloaded by hand. Later runs use it unasked."""
    from rich import progress

    from seisgis.reference import fetch as official

    given = {"faults": faults, "boundaries": boundaries, "vs30": vs30}
    errors, has_failed = console(errors=True), False
    for name, sources in official.origins(names or [], given).items():
        columns = (words(f"data.name.{name}"), progress.BarColumn(), progress.DownloadColumn())
        try:
            with progress.Progress(*columns, console=errors, transient=True) as bar:
                task = bar.add_task(name, total=None)
                kept = official.fetch(name, sources, timeout, partial(_advance, bar, task))
            console().print(_described(name, kept))
        except SeisgisError as error:
            errors.print(told(error), style="red")
            has_failed = True
    if has_failed:
        raise Exit(2)


@app.command()
def status() -> None:
    """Show which data runs use, and how old it is."""
    from seisgis.reference import store
    from seisgis.reference.fetch import in_use

    terminal = console()
    terminal.print(words("data.folder", folder=store.folder()))
    for name, kept in in_use():
        if isinstance(kept, SeisgisError):
            terminal.print(told(kept), style="red")
        else:
            terminal.print(_described(name, kept) if kept else words(f"data.shipped.{name}"))


def _advance(bar: "Progress", task: "TaskID", done: int, total: int | None) -> None:
    bar.update(task, completed=done, total=total)


def _described(name: str, kept: "Kept") -> str:
    return words(
        "data.kept",
        name=words(f"data.name.{name}"),
        covers=words("data.faults" if name == "faults" else "data.townships", count=kept.covers),
        origin=kept.origin,
        date=kept.fetched_on,
        days=(date.today() - kept.fetched_on).days,
    )
