"""A run's progress, and its summary for the terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from seisgis.cli import offers
from seisgis.cli.terminal import console, told, words
from seisgis.schema.findings import Manifest
from seisgis.wording import terminal_language

if TYPE_CHECKING:
    from seisgis.job import Outcome

Line = tuple[str, str]  # text and style

PLAIN, HEADING, WARNING = "", "bold", "bold yellow"
MOST_FILE_WARNINGS = 8  # problems.csv has them all


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A function to call as each step begins: a spinner on a terminal, else a line for the log."""
    screen = console(errors=True)
    if not screen.is_terminal:
        yield lambda step: screen.print(words(f"job.step.{step}") + "...")
        return
    with screen.status("", spinner="line") as status:
        yield lambda step: status.update(words(f"job.step.{step}"))


def print_summary(outcome: "Outcome") -> None:
    screen = console()
    for section in (_rows, _classes, _assumptions, _validation, _learning, _extras):
        lines = list(section(outcome.manifest))
        for text, style in lines:
            screen.print(text, style=style)
        if lines:
            screen.print()
    for warning in _about_whole_files(outcome):
        screen.print(warning, style=WARNING)
    for notice in outcome.notices:
        screen.print(told(notice), style=WARNING)
    report, seconds = outcome.folder / "index.html", outcome.seconds
    if report.exists():
        screen.print(words("job.summary.open", seconds=seconds, file=report), style=HEADING)
        screen.print(words("job.summary.map", file=outcome.folder / "map.html"))
    else:
        table = outcome.folder / "buildings.parquet"
        screen.print(words("job.summary.open", seconds=seconds, file=table), style=HEADING)


def _about_whole_files(outcome: "Outcome") -> list[str]:
    from seisgis.inventory.read.offers import apart
    from seisgis.schema.problems import worded

    found, offered = apart(outcome.problems.filter(outcome.problems["row"].is_null()))
    shown = worded(found, terminal_language())[:MOST_FILE_WARNINGS].to_pylist()
    others = [f"{each['file'] or each['id']}: {each['problem']} {each['fix']}" for each in shown]
    return others + offers.lines(offered)


def _counted(count: int | str, text: str) -> Line:
    figure = count if isinstance(count, str) else f"{count:,}"
    return f"{figure:>11}  {text}", PLAIN


def _rows(manifest: Manifest) -> Iterator[Line]:
    if manifest["invented"]:
        yield words("job.summary.invented"), WARNING
    yield words("job.summary.rows", **manifest["counts"]), HEADING
    if any(manifest["problems"].values()):
        yield words("job.summary.problems", **manifest["problems"]), PLAIN
    for joined in manifest.get("joins", []):
        yield words("job.summary.joined", **joined), PLAIN
    if recorded := manifest.get("records"):
        style = WARNING if recorded["unmatched_rows"] else PLAIN
        yield words("job.summary.records", **recorded), style
    if cases := manifest.get("cases"):
        yield words("cases.terminal.summary", **cases), PLAIN
        if cases["unmatched_count"]:
            yield words("cases.terminal.unmatched", count=cases["unmatched_count"]), WARNING
        if cases["linked"]:
            yield words("cases.terminal.linked", count=len(cases["linked"])), WARNING
    if manifest["changes"]:
        yield words("job.summary.changes", **manifest["changes"]), PLAIN


def _classes(manifest: Manifest) -> Iterator[Line]:
    from seisgis.publish.totals import mostly_unknown

    buildings, estimated = sum(manifest["classes"].values()), manifest["bases"]["estimate"]
    unclassed = manifest["classes"]["too_little_known"]
    zero = "?" if mostly_unknown(unclassed, buildings) else 0
    yield words("job.summary.classes", estimated=estimated, buildings=buildings), HEADING
    for name, count in manifest["classes"].items():
        yield _counted(count or zero, words(f"terms.risk_class.{name}"))
    if demolished := manifest["statuses"]["demolished"]:
        yield words("statements.demolished", count=f"{demolished:,}"), PLAIN
    yield words("job.summary.actions"), HEADING
    for name, count in manifest["actions"].items():
        yield _counted(count or zero, words(f"terms.action.{name}"))
    if unclassed:
        yield words("job.summary.too_little_known", count=unclassed, buildings=buildings), WARNING
        for fact, count in manifest["missing"].items():
            if count:
                yield _counted(count, words(f"job.summary.missing.{fact}"))


def _assumptions(manifest: Manifest) -> Iterator[Line]:
    flagged = manifest["flags"]
    if flagged:
        yield words("job.summary.assumed"), HEADING
    for name in sorted(flagged, key=flagged.__getitem__, reverse=True):
        yield _counted(flagged[name], words(f"flags.{name}"))
    if flagged.keys() & {"fault_distance_from_village", "vs30_from_village"}:
        yield words("job.summary.village_figures"), PLAIN
    if not manifest["settings"].get("crs") and any(
        entry["crs"] == "EPSG:3826" and entry.get("crs_guessed") for entry in manifest["inputs"]
    ):
        yield words("job.summary.twd97"), PLAIN
    if manifest["settings"].get("edition") == "2005":
        yield words("job.summary.draft_edition"), WARNING


def _validation(manifest: Manifest) -> Iterator[Line]:
    found = manifest.get("validation")
    if not found:
        return
    correlation = "-" if found["rank_correlation"] is None else f"{found['rank_correlation']:.2f}"
    yield words("job.summary.validation", **found, correlation=correlation), PLAIN
    for subject, groups in (("structure", found["by_structure"]), ("era", found["by_era"])):
        for label, group in groups.items():
            name = words("terms.unknown" if label == "unknown" else f"terms.{subject}.{label}")
            yield f"  {name}: {words('job.summary.bias', **group)}", PLAIN
    for doubt in found["doubts"]:
        said = words(f"statements.doubt.{doubt}", points=round(abs(found["bias"])))
        yield words("statements.doubt.warning", doubts=said), WARNING
    if found["warning"]:
        yield words("job.summary.validation_warning"), WARNING


def _learning(manifest: Manifest) -> Iterator[Line]:
    from seisgis.publish.learning import learning_in_brief

    if learning := manifest.get("learning"):
        is_refused = learning["asked"] and not learning["applied"]
        yield learning_in_brief(learning, terminal_language()), WARNING if is_refused else PLAIN


def _extras(manifest: Manifest) -> Iterator[Line]:
    if budget := manifest.get("budget"):
        key = "budget" if budget["needed_ntd"] else "budget_unneeded"
        yield words(f"job.summary.{key}", **budget), PLAIN
        for why, count in budget.get("unfunded_red_tags", {}).items():
            if count:
                yield words(f"statements.budget.red_tags.{why}", count=f"{count:,}"), WARNING
        if incomplete := manifest["actions"]["complete_record"]:
            yield words("statements.budget.uncosted", count=f"{incomplete:,}"), PLAIN
    if scenario := manifest.get("scenario"):
        total = scenario["total"]
        if total["buildings"]:
            yield words("job.summary.scenario", **scenario, **total["severe"]), PLAIN
        if left_out := total["without_distance"]:
            yield words("statements.scenario.left_out", count=f"{left_out:,}"), WARNING
