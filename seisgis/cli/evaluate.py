"""``seisgis evaluate``: the official evaluation of surveyed buildings."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from seisgis.cli.terminal import console, told, words
from seisgis.wording import Language, terminal_language

if TYPE_CHECKING:
    from seisgis.evaluate.survey.calculation.result import Result


def evaluate(
    survey: Annotated[
        Path, Argument(metavar="SURVEY", help="JSON, YAML, or a workbook from `seisgis template`.")
    ],
    as_json: Annotated[
        bool, Option("--json", help="Print the score, the grade and every step as JSON.")
    ] = False,
    form: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the calculation sheet, an HTML page that prints on A4."),
    ] = None,
    lang: Annotated[Language, Option(help="Language of the calculation sheet.")] = "zh-TW",
) -> None:
    """Evaluate surveyed buildings by form E1-5, with any detailed evaluation and retrofit size."""
    from seisgis.evaluate.survey.single import evaluate_file

    outcome = evaluate_file(survey, site_at=_site_at)
    if form is not None:
        from seisgis.publish.form.page import write_form

        write_form(form, outcome.sheets(), lang)
    if as_json:
        print(json.dumps(outcome.as_json(), indent=2 if outcome.is_single else None))
    else:
        _print_results(outcome.results)
    if left_out := outcome.left_out():
        console(errors=True).print(told(left_out), style="red")
    if form is not None:
        console(errors=as_json).print(words("survey.terminal.form_written", file=form))


def _site_at(lon: float, lat: float, **ground: Any) -> dict[str, Any]:
    # Most surveys state their site, and need not wait for the geospatial stack to load.
    from seisgis.site.single import site_demand

    return site_demand(lon, lat, **ground)


def _print_results(results: list["Result"]) -> None:
    lines = [_headline(result) for result in results]
    if len(results) == 1:
        lines += _details(results[0])
    else:
        noted = sum(bool(result.notes) for result in results)
        lines.append(words("survey.terminal.batch", count=len(results), noted=noted))
    console().print("\n".join(lines))


def _headline(result: "Result") -> str:
    from seisgis.publish.form.sheet import number
    from seisgis.publish.phrasing import score_decimals

    parts = [result.survey.id, words(f"terms.method.{result.survey.building.structure}")]
    if result.score is not None:
        score = number(result.score, int(score_decimals(result.score)))
        parts += [f"R = {score}", words(f"terms.grade.{result.grade}")]
    if verdict := result.steps.get("detailed.verdict"):
        parts.append(words(f"survey.terminal.{verdict}"))
    parts += [words(f"survey.terminal.{flag}") for flag in result.flags]
    if result.queries:
        parts.append(words("survey.terminal.queried"))
    return "  ".join(filter(None, parts))


def _details(result: "Result") -> list[str]:
    steps = result.steps
    lines = []
    for axis in "xy":
        if f"{axis}.Ac1_g" in steps:
            values = {name: steps[f"{axis}.{name}"] for name in ("Ac1_g", "Ac1_ratio", "Ac2_g")}
            lines.append(words("survey.terminal.direction", axis=axis.upper(), **values))
    levels = {
        f"at_{name}": words(f"terms.level.{steps[f'performance.level_{name}']}")
        for name in ("frequent", "475", "2500")
    }
    lines.append(words("survey.terminal.levels", **levels))
    for axis in "xy":
        if added := steps.get(f"{axis}.retrofit.added_tf"):
            lines.append(words("survey.terminal.added", axis=axis.upper(), added=added))
    lines += [
        words("survey.terminal.measure", text=words(f"measures.{m}")) for m in result.measures
    ]
    notes = (result.worded(code, terminal_language()) for code in result.notes)
    lines += [words("survey.terminal.note", text=text) for text in notes]
    return [f"  {line}" for line in lines]
