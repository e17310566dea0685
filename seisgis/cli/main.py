"""The ``seisgis`` command: its subcommands, and how each kind of failure ends."""

import copy
import os
import sys
from typing import Annotated

import typer

from seisgis import __version__
from seisgis.cli import (
    archive,
    cases,
    cases_documents,
    changes,
    check,
    data,
    evaluate,
    explain,
    export,
    quake,
    run,
    schedule,
    site,
    template,
)
from seisgis.cli.app import app as serve_app
from seisgis.cli.process import (
    leave_at_once,
    print_any_character,
    spare_idle_work,
    with_wildcards_expanded,
)
from seisgis.cli.terminal import console, told
from seisgis.errors import explained

USER_CAN_MEND, OUR_FAULT = 2, 1

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # drawing the help in boxes would treble the time that it takes
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    serve_app,
    *(run.demo, run.run, check.check, site.site, evaluate.evaluate, template.template),
    *(explain.explain, changes.changes, export.export, archive.archive, schedule.schedule),
    quake.quake,
):
    app.command()(command)
cases.app.command()(cases_documents.letters)
cases.app.command()(cases_documents.packages)
app.add_typer(cases.app, name="cases")
app.add_typer(data.app, name="data")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"seisgis {__version__}")
        raise typer.Exit


@app.callback()
def _seisgis(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Seismic screening of Taiwanese building inventories. Start with `seisgis demo`."""


def _narrowed_to(names: list[str]) -> typer.Typer:
    """Typer builds every subcommand that it knows before it runs one."""
    chosen = [c for c in app.registered_commands if c.callback and c.callback.__name__ in names]
    if not chosen:
        return app
    narrowed = copy.copy(app)
    narrowed.registered_commands, narrowed.registered_groups = chosen, []
    return narrowed


def main() -> None:
    print_any_character()
    spare_idle_work()
    try:
        arguments = with_wildcards_expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        _narrowed_to(arguments[:1])(arguments, prog_name="seisgis")
    except Exception as fault:
        error = explained(fault)
        console(errors=True).print(told(error), style="red")
        sys.exit(OUR_FAULT if error.code == "job.our_fault" else USER_CAN_MEND)


def program() -> None:
    """`main`, in a process that has nothing else to do."""
    try:
        main()
    except SystemExit as ending:
        if not ending.code:
            leave_at_once()
        raise
