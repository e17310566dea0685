"""``seisgis check``: how an inventory would be read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from seisgis.cli import offers, options
from seisgis.cli.terminal import console, printable, words
from seisgis.text.printable import first_few
from seisgis.wording import terminal_language

if TYPE_CHECKING:
    from seisgis.inventory.inspection import Group, Inspection

_MOST_FILES, _MOST_SPELLINGS, _MOST_UNUSED, _LONGEST_SAMPLE = 8, 30, 40, 24


def check(
    inventory: Annotated[
        list[Path] | None,
        Argument(metavar="INVENTORY...", help="Files or folders.", show_default=False),
    ] = None,
    config: options.Config = None,
    write_config: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write a settings file in which to map columns and codes."),
    ] = None,
    column: options.Columns = None,
    crs: options.Crs = None,
    encoding: options.Encoding = None,
    county: options.County = None,
    age_as_of: options.AgeAsOf = None,
    join: options.Joins = None,
) -> None:
    """Show how an inventory would be read, before any run."""
    from seisgis import settings_file
    from seisgis.inventory import inspection

    settings = settings_file.load(
        config,
        inventory=inventory or None,
        column=options.column_mapping(column),
        crs=crs,
        encoding=encoding,
        county=county,
        age_as_of=age_as_of,
        join=join or None,
    )
    found = inspection.inspect(settings)
    for group in found.groups:
        _show_group(group)
    _show_spellings(found)
    _show_problems(found)
    _show_advice(found)
    for line in offers.lines(found.offers):
        console().print(line, style="bold yellow")
    if write_config:
        inspection.write_settings(found, settings, write_config, terminal_language())
        console().print(words("check.written", file=write_config))


def _show_group(group: "Group") -> None:
    from seisgis.inventory.read.formats.table import SHAPE

    out = console()
    for file in group.files[:_MOST_FILES]:
        out.print(_describe(file), style="bold")
    if len(group.files) > _MOST_FILES:
        out.print(words("check.more_files", count=len(group.files) - _MOST_FILES, rows=group.rows))
    rows = []
    for name, filling in group.fields.items():
        samples = [_sample(typed, read) for typed, read in filling.samples.items()]
        source = words("check.shapes") if filling.source == SHAPE else filling.source
        source += "".join(f" (+ {second})" for second in sorted(filling.seconds))
        rows.append((name, source, _percent(filling.filled, group.rows), " | ".join(samples)))
    _show_table(("read_as", "column", "filled", "samples"), rows)
    for name, value in group.files[0]["constants"].items():
        out.print(printable(words("check.constant", name=name, value=value)))
    unused = list(dict.fromkeys(name for file in group.files for name in file["unused"]))
    if unused:
        names = first_few(unused, _MOST_UNUSED)
        out.print(printable(words("check.unused", count=len(unused), columns=names)))
    if any(file["crs_guessed"] for file in group.files):
        out.print(words("check.crs_guessed"), style="yellow")
    out.print()


def _describe(file: dict[str, Any]) -> str:
    facts = [file["format"], file["encoding"], file["crs"] or words("check.no_coordinates")]
    text = words(
        "check.file", file=file["name"], facts=", ".join(filter(None, facts)), rows=file["rows"]
    )
    return printable(text)


def _show_spellings(found: "Inspection") -> None:
    if not found.spellings:
        return
    console().print(words("check.spellings", count=len(found.spellings)), style="bold")
    ranked = sorted(found.spellings.items(), key=lambda pair: (-pair[1], pair[0]))
    rows = [(name, _short(text), f"{count:,}") for (name, text), count in ranked[:_MOST_SPELLINGS]]
    _show_table(("read_as", "spelling", "rows"), rows)
    console().print(words("check.map_spellings") + "\n")


def _show_problems(found: "Inspection") -> None:
    from seisgis.inventory.inspection import kinds

    if not found.problems.num_rows:
        return
    out = console()
    out.print(words("check.problems"), style="bold")
    for example in kinds(found.problems, terminal_language()):
        place = ":".join(str(part) for part in (example["file"], example["row"]) if part)
        line = words(f"check.{example['severity']}", count=example["count"], place=place)
        out.print(printable(f"  {line} {example['problem']} {example['fix']}"))
    out.print()


def _show_advice(found: "Inspection") -> None:
    out = console()
    total = sum(group.rows for group in found.groups)
    out.print(words("check.usable", usable=found.usable_rows, rows=total))
    if fact := found.most_helpful:
        share = _percent(found.lacking[fact], found.usable_rows)
        out.print(words(f"check.helps.{fact}", share=share), style="bold")


def _show_table(headings: tuple[str, ...], rows: list[Any]) -> None:
    """Aligned by hand: a table that wraps to the terminal would break names that users copy."""
    from rich.cells import cell_len

    lines = [
        [words(f"check.heading.{name}") for name in headings],
        *([*map(printable, row)] for row in rows),
    ]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    for number, cells in enumerate(lines):
        padded = (
            cell + " " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)
        )
        console().print("  " + "  ".join(padded).rstrip(), style=None if number else "dim")


def _sample(typed: str, read: str) -> str:
    return _short(typed) if typed == read else f"{_short(typed)} → {read}"


def _percent(count: int, total: int) -> str:
    """Never 0% of some, nor 100% of nearly all."""
    percent = round(100 * count / max(total, 1))
    return f"{min(max(percent, 1), 99) if 0 < count < total else percent}%"


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_SAMPLE else text[: _LONGEST_SAMPLE - 1] + "…"
