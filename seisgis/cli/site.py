"""``seisgis site``"""

import json
from typing import Annotated

from typer import Argument, Option

from seisgis.cli import options
from seisgis.cli.terminal import console
from seisgis.wording import terminal_language


def site(
    lon: Annotated[float, Argument(help="Longitude in degrees, such as 121.5442.")],
    lat: Annotated[float, Argument(help="Latitude in degrees, such as 25.04.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON instead of text.")] = False,
    edition: options.Edition = None,
    site_class: Annotated[
        int | None,
        Option(metavar="1|2|3", help="Firm, ordinary or soft ground."),
    ] = None,
    vs30_m_s: Annotated[float | None, Option(help="A measured Vs30, in m/s.")] = None,
    faults: options.Faults = None,
    vs30: options.Vs30 = None,
    boundaries: options.Boundaries = None,
) -> None:
    """Show the code's seismic demand at one place, step by step."""
    from seisgis.site.single import site_demand
    from seisgis.site.worked_steps import sections

    demand = site_demand(
        lon,
        lat,
        edition=edition or "2024",
        site_class=site_class,
        vs30_m_s=vs30_m_s,
        faults=faults,
        vs30=vs30,
        boundaries=boundaries,
    )
    if as_json:
        print(json.dumps(demand, indent=2))  # in ASCII, which every console and pipe carries
        return
    terminal = console()
    for heading, lines in sections(demand, terminal_language()):
        terminal.print(heading, style="bold")
        terminal.print("\n".join(lines), end="\n\n")
