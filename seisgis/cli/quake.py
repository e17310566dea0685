"""``seisgis quake``: the order of inspection after a real earthquake."""

from pathlib import Path
from typing import Annotated

import typer

from seisgis.cli.options import Folder, file
from seisgis.cli.terminal import console, printable
from seisgis.wording import Language, terminal_language


def quake(
    results: Folder,
    name: Annotated[
        str, typer.Option("--name", help="Its folder under DIR/quakes. Give it alone to update it.")
    ],
    report: Annotated[Path | None, file("The weather administration's report, as JSON.")] = None,
    number: Annotated[
        int | None, typer.Option(metavar="N", help="Which of its earthquakes. [default: newest]")
    ] = None,
    stations: Annotated[
        Path | None, file("lon, lat, pga_gal and pgv_cm_s; or places and intensity.")
    ] = None,
    epicentre: Annotated[
        str | None, typer.Option(metavar="LON,LAT", help="With --depth and --magnitude.")
    ] = None,
    depth: Annotated[float | None, typer.Option(metavar="KM", help="Of the focus.")] = None,
    magnitude: Annotated[float | None, typer.Option(metavar="M", help="ML or Mw.")] = None,
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The day it struck. [default: the report's, or today]"),
    ] = None,
    reports: Annotated[Path | None, file("Citizens' reports of damage, by id or address.")] = None,
    teams: Annotated[int | None, typer.Option(metavar="N", help="Teams. [default: 5]")] = None,
    per_team: Annotated[
        int | None, typer.Option(metavar="N", help="Buildings on a team's sheet. [default: 15]")
    ] = None,
    lang: Annotated[Language | None, typer.Option(help="[default: that of the results]")] = None,
) -> None:
    """After an earthquake: the order of inspection, a brief, a map and sheets for the teams."""
    from seisgis.aftermath import folder, sources
    from seisgis.publish.phrasing import Words
    from seisgis.publish.quake import statements

    earthquake = sources.earthquake(
        report=report,
        number=number,
        stations=stations,
        epicentre=epicentre,
        depth_km=depth,
        magnitude=magnitude,
        county=folder.county(results) if stations else "",
    )
    found = folder.update(
        results, name, earthquake, on=on, reports=reports, teams=teams, per_team=per_team, lang=lang
    )
    terminal, words = console(), Words(terminal_language())
    terminal.print(statements.source(found.record.earthquake, words))
    terminal.print(statements.headline(found, words), style="bold")
    terminal.print(words("quake.today", **found.days[-1]._asdict()))
    for note in statements.notes(found, words):
        terminal.print(printable(note), style="yellow")
    terminal.print(words("quake.written", file=folder.place_of(results, name) / "index.html"))
