"""``seisgis cases``: the register of what has happened to each building."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seisgis.cli.options import By, Folder
from seisgis.cli.terminal import console, printable, told, warn, words
from seisgis.schema.cases import DUE_SOON_DAYS, EVENTS
from seisgis.wording import terminal_language

if TYPE_CHECKING:
    from seisgis.cases.events import Entry

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Keep the city's cases: events, deadlines and reports.",
)

Building = Annotated[str, typer.Argument(metavar="ID", help="The building's id, or its address.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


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
    _print([*lines, *_where_it_stands(folder, id)])


@app.command("import")
def import_(
    folder: Folder,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of events, records, or a return.")
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what it would add.")] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Add the good rows, and list the others.")
    ] = False,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day of rows that give none.")
    ] = None,
    by: By = None,
) -> None:
    """Add the events of a table: all or nothing, and nothing twice."""
    from seisgis.cases import events, importing

    day = events.day(on)
    plan = importing.import_file(folder, file, dry_run=dry_run, skip_bad=skip_bad, on=day, by=by)
    shape = words(f"cases.import.shape.{plan.shape}")
    lines = [words("cases.import.read", file=file.name, rows=plan.rows, shape=shape)]
    counts = Counter(event.event for event in plan.events)
    lines += [f"{counts[e]:>9,}  {words(f'cases.event.{e}')}" for e in EVENTS if e in counts]
    for key, count in (("known", plan.known), ("blank", plan.blank), ("undated", plan.undated)):
        lines += [words(f"cases.import.{key}", count=count, day=day or date.today())] * (count > 0)
    if plan.bad and skip_bad:
        lines += [words("cases.import.skipped", count=len(plan.bad))]
        lines += [f"  - {told(fault)}" for fault in plan.bad]
    _print(lines)
    warn(plan.notices)
    if plan.bad and not skip_bad:
        raise plan.refusal()
    key = "would_add" if dry_run else "added" if plan.events else "nothing"
    _print([words(f"cases.import.{key}", count=len(plan.events), folder=folder, batch=plan.batch)])


@app.command()
def export(
    folder: Folder, file: Annotated[Path, typer.Argument(metavar="FILE", help=".csv or .xlsx")]
) -> None:
    """Write every event as a table, which imports into another folder as the same cases."""
    from seisgis.cases import exporting

    _print([words("cases.terminal.exported", count=exporting.export(folder, file), file=file)])


@app.command()
def due(
    folder: Folder,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="As things stood that day. Default: today.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the cases that are overdue, or due within 30 days."""
    from seisgis.cases import events, register

    day = events.day(on) or date.today()
    cases = register.due(folder, day).to_pylist()
    if as_json:
        keys = ("id", "due", "overdue", "step", "name", "address", "town")
        _print_json([{key: case[key] for key in keys} for case in cases])
        return
    for key, is_late in (("overdue", True), ("due_soon", False)):
        chosen = [case for case in cases if case["overdue"] == is_late]
        heading = words(f"cases.terminal.{key}", on=day, days=DUE_SOON_DAYS, count=len(chosen))
        console().print(heading, style="bold")
        _print(map(_due_line, chosen))


@app.command()
def report(
    folder: Folder,
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day.")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help="The last day, included.")],
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An .xlsx or .ods, with each figure's buildings."),
    ] = None,
) -> None:
    """Count the cases of a period: opening, added, closed, closing, overdue, and each event."""
    from seisgis.cases import events, period, period_workbook, register
    from seisgis.publish.phrasing import Words

    start, end = events.required_day(first), events.required_day(last)
    found = period.report(folder, start, end)
    if out is not None:
        period_workbook.write(folder, found, out, register.settings_of(folder).lang)
    if as_json:
        _print_json(found.as_json())
        return
    console().print(words("cases.period.title", first=start, last=end), style="bold")
    total, said = found.total(), Words(terminal_language())
    figures = period_workbook.figures(found)
    _print(f"{total[f]:>9,}  {period_workbook.figure_in_words(f, said)}" for f in figures)
    if out is not None:
        _print([words("cases.terminal.written", file=out)])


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


def _print(lines: Iterable[str]) -> None:
    if text := "\n".join(map(printable, lines)):
        console().print(text)


def _due_line(case: dict[str, Any]) -> str:
    parts = (
        f"  {case['due']}  {case['id']}  {words('terms.case_step.' + case['step'])}",
        case["name"],
        None if case["address"] == case["id"] else case["address"],
        None if case["in_inventory"] else words("cases.terminal.not_in_inventory"),
    )
    return "  ".join(filter(None, parts))


def _print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=1, default=str))


def _as_json(entry: "Entry") -> dict[str, object]:
    shown = {"number": entry.number} | asdict(entry)
    return {name: value for name, value in shown.items() if name not in ("same_row", "default_due")}


def _report(key: str, folder: Path, entry: "Entry") -> None:
    from seisgis.cases.findings import EVIDENCE
    from seisgis.cases.outlook import outlook

    event = " ".join(filter(None, [words(f"cases.event.{entry.event}"), entry.value]))
    said = words(f"cases.terminal.{key}", **asdict(entry) | {"event": event})
    _print([said, *_where_it_stands(folder, entry.id)])
    if entry.event in (*EVIDENCE, "corrected") and (ahead := outlook(folder, entry.id)):
        terms = {n: words(f"terms.{n}.{getattr(ahead, n)}") for n in ("risk_class", "action")}
        _print([words("cases.terminal.outlook", **terms)] * (not ahead.may_differ))
        if ahead.hazard_tag and entry.event in ("tag_lifted", "retrofitted"):
            _print([words("cases.terminal.tag_stands", tag=ahead.hazard_tag)])


def _line(entry: "Entry") -> str:
    parts = (
        f"{entry.number:>6}  {entry.on}  {words(f'cases.event.{entry.event}')}",
        entry.value,
        words("cases.terminal.due", due=entry.due) if entry.due else None,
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
