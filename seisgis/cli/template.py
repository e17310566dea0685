"""``seisgis template``: a workbook to fill in."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from seisgis.cli.terminal import console, words
from seisgis.errors import SeisgisError
from seisgis.wording import Language

Kind = Literal["survey", "inventory"]


def template(
    file: Annotated[Path, Argument(metavar="FILE", help="The .xlsx file to create.")],
    kind: Annotated[Kind, Option(help="Engineers' surveys, or an inventory.")] = "survey",
    lang: Annotated[Language, Option(help="Language of the workbook.")] = "zh-TW",
) -> None:
    """Write a survey workbook with an example of each structure, or a blank inventory."""
    if file.suffix.lower() != ".xlsx":
        raise SeisgisError("survey.template_suffix", file=file)
    if file.exists():
        raise SeisgisError("survey.template_exists", file=file)
    file.parent.mkdir(parents=True, exist_ok=True)
    if kind == "survey":
        from seisgis.evaluate.survey.workbook.writer import write_template

        write_template(file, lang)
    else:
        from seisgis.inventory.blanks import blank_inventory

        blank_inventory.write(file, lang)
    console().print(words(f"survey.terminal.{kind}_written", file=file))
