"""``seisgis run`` and ``seisgis demo``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from seisgis.cli import options
from seisgis.cli.process import hide_pandas, keep_to, second_process_if
from seisgis.cli.terminal import console
from seisgis.demo import DEMO_INVENTORY, DEMO_SETTINGS

if TYPE_CHECKING:
    from seisgis.settings import Settings


def run(
    inventory: Annotated[
        list[Path] | None, Argument(help="Files or folders that together form one inventory.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="The results folder.")] = None,
    config: options.Config = None,
    column: options.Columns = None,
    crs: options.Crs = None,
    encoding: options.Encoding = None,
    county: options.County = None,
    age_as_of: options.AgeAsOf = None,
    only_in: Annotated[
        list[str] | None,
        Option(metavar="PLACE", help="Reject rows outside this county or district. Repeatable."),
    ] = None,
    join: options.Joins = None,
    addresses: Annotated[Path | None, options.file("Address points to place rows with.")] = None,
    records: Annotated[
        Path | None, options.file("The city's casework; DIR/records.xlsx by default.")
    ] = None,
    surveys: Annotated[Path | None, options.file("Engineers' surveys, by id.")] = None,
    edition: options.Edition = None,
    faults: options.Faults = None,
    vs30: options.Vs30 = None,
    boundaries: options.Boundaries = None,
    liquefaction: Annotated[Path | None, options.file("A map of liquefaction potential.")] = None,
    dem: Annotated[Path | None, options.file("An elevation model, for slopes.")] = None,
    budget: Annotated[
        str | None,
        Option(metavar="NTD", help="Plan what this budget pays for."),
    ] = None,
    subsidy: Annotated[
        bool, Option("--subsidy", help="The budget pays only the city's share of each step.")
    ] = False,
    as_of: Annotated[
        str | None,
        Option(metavar="DATE", help="Judge ages and closing dates on this day; today by default."),
    ] = None,
    scenario: Annotated[
        str | None,
        Option(metavar="FAULT", help="Add an earthquake on this fault."),
    ] = None,
    magnitude: Annotated[
        float | None,
        Option(metavar="MW", help="That earthquake's magnitude."),
    ] = None,
    pounding: Annotated[
        bool,
        Option("--pounding", help="Check neighbours and plan shapes."),
    ] = False,
    priors: Annotated[Path | None, options.file("Your own assumptions.")] = None,
    no_infer: Annotated[
        bool, Option("--no-infer", help="Guess no missing year or structure from neighbours.")
    ] = False,
    learn: Annotated[
        bool, Option("--learn", help="Correct the estimates by the engineers' scores.")
    ] = False,
    audit: Annotated[
        int | None, Option(metavar="N", help="Flag a fair sample of N buildings to be evaluated.")
    ] = None,
    lang: options.Lang = None,
    no_publish: Annotated[
        bool, Option("--no-publish", help="Make no map, lists or report.")
    ] = False,
    workers: Annotated[int | None, Option(metavar="N", help="Threads on this machine.")] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask cluster."),
    ] = None,
    scheduled: Annotated[
        bool,
        Option(
            "--scheduled",
            help="Run unattended: log to a file, and skip the work if nothing changed.",
        ),
    ] = False,
) -> None:
    """Screen an inventory, and publish a risk map, ranked lists and a report."""
    # Every parameter but these two is the setting of the same name.
    given = {name: value for name, value in locals().items() if value is not False and value != []}
    del given["config"]
    given.pop("scheduled", None)
    given["column"] = options.column_mapping(column)

    from seisgis import settings_file

    def load() -> "Settings":
        from seisgis.runs.launcher import check_paths

        return check_paths(config, settings_file.load(config, **given))

    if scheduled:
        from seisgis import job
        from seisgis.runs.scheduled import supervise

        console().print(supervise(config, load, lambda s: job.run(s, scheduled=True).notices))
    else:
        _screen(load())


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="The results folder.")] = Path("seisgis-demo"),
    lang: options.Lang = None,
) -> None:
    """Screen a few thousand invented buildings, offline, to see what the results look like."""
    from seisgis import settings_file

    _screen(settings_file.load(None, inventory=DEMO_INVENTORY, out=out, lang=lang, **DEMO_SETTINGS))


def _screen(settings: "Settings") -> None:
    from seisgis.cli.summary import print_summary, progress

    is_wanted = not (settings.no_publish or settings.scheduler or settings.workers == 1)
    with second_process_if(is_wanted), progress() as begin:
        begin("open")
        hide_pandas()
        from seisgis import job

        keep_to(settings.workers)
        outcome = job.run(settings, on_step=begin)
    print_summary(outcome)
