"""``seisgis changes``: what differs between two runs, and why."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seisgis.cli.terminal import console, printable, words
from seisgis.schema import stored
from seisgis.wording import terminal_language

_SHOWN = 20
_RUN = "a results folder, its latest/, or one of its runs/."


def changes(
    old: Annotated[Path, typer.Argument(help=f"The earlier run: {_RUN}")],
    new: Annotated[Path, typer.Argument(help=f"The later run: {_RUN}")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every change to this file.")
    ] = None,
) -> None:
    """Compare two runs: buildings added, removed and changed, with the cause."""
    from seisgis.publish.phrasing import Words
    from seisgis.publish.statements import plan_changes
    from seisgis.runs.changes import between, export

    rows, found = between(old, new)
    if out is not None:
        export(out, rows)
    terminal, lang = console(), terminal_language()
    runs = {"old": stored.find_run(old), "new": stored.find_run(new)}
    terminal.print(words("changes.terminal.compared", **runs, **found))
    if found["shrink"]:
        terminal.print(words("changes.shrink", **found["shrink"]), style="bold red")
    key = "differs" if found["differs"] else "same_inputs"
    terminal.print(words(f"changes.terminal.{key}", names=", ".join(found["differs"])))
    terminal.print("\n" + words("changes.totals", **found), style="bold")
    for sentence in plan_changes(found, Words(lang)):
        terminal.print(sentence)
    if found["records_lost"]:
        lost = words("statements.warning.records_lost", count=found["records_lost"])
        terminal.print(lost, style="bold red")

    shown = rows.slice(0, _SHOWN).to_pylist()
    key = "first" if rows.num_rows > _SHOWN else "all"
    sections = {
        words("changes.terminal.causes"): [
            f"{count:>9,}  {stored.cause_in_words(cause, lang)}"
            for cause, count in found["causes"].items()
        ],
        words("changes.terminal.moves"): [
            f"{move['count']:>9,}  {_classes(move['before'], move['after'])}"
            for move in found["moves"]
        ],
        words(f"changes.terminal.{key}", shown=_SHOWN, total=rows.num_rows): [
            _line(row) for row in shown
        ],
    }
    for heading, lines in sections.items():
        if lines:
            terminal.print("\n" + heading, style="bold")
            terminal.print("\n".join(lines))
    if out is not None:
        terminal.print("\n" + words("changes.terminal.written", file=out))


def _classes(*labels: str | None) -> str:
    return " -> ".join(
        words(f"terms.risk_class.{label}") for label in dict.fromkeys(labels) if label
    )


def _line(row: dict[str, Any]) -> str:
    ranks = dict.fromkeys(str(row[rank]) for rank in ("rank_before", "rank_after") if row[rank])
    parts = (
        row["id"],
        words(f"changes.change.{row['change']}"),
        _classes(row["class_before"], row["class_after"]),
        words("changes.terminal.rank", ranks=" -> ".join(ranks)) if ranks else "",
        f"({stored.cause_in_words(row['cause'], terminal_language())})",
        row["name"] or row["address"] or row["town"] or "",
    )
    return "  " + printable("  ".join(parts))
