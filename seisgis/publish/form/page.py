"""Write the calculation sheets of surveyed buildings as one page that prints on A4."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from seisgis import __version__
from seisgis.errors import SeisgisError
from seisgis.methods.performance import EARTHQUAKES
from seisgis.publish.form import capacity, outlook, scores, screening
from seisgis.publish.form.plot import METHODS, Plot
from seisgis.publish.form.sheet import Section, Sheet, Table
from seisgis.publish.templating import templates
from seisgis.schema.surveys import Worked
from seisgis.wording import Language, say, subject

_LONGEST_HEADER = 60


def write_form(path: Path, results: Sequence[Worked], lang: Language) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise SeisgisError("survey.form_suffix", file=path)
    environment = templates("form")
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["plot"] = lambda block: isinstance(block, Plot)
    environment.filters["css_text"] = _css_text
    environment.globals |= {
        "text": subject("form", lang),
        "earthquakes": EARTHQUAKES,
        "methods": METHODS,
    }
    page = environment.get_template("page.html").render(
        lang=lang,
        sheets=[Sheet(result, lang) for result in results],
        sections=_sections,
        made=say("form.made", lang, version=__version__, date=date.today().isoformat()),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8")


def _css_text(text: str) -> str:
    """Every character as an escape, so that a name can end neither the string nor the style."""
    return "".join(f"\\{ord(character):06x}" for character in text[:_LONGEST_HEADER])


def _sections(sheet: Sheet) -> list[Section]:
    parts = [scores.basic_data, scores.site]
    if sheet.result["score"] is not None:
        parts += [scores.scored_items, capacity.capacity, scores.verdict]
    parts += [outlook.detailed, _notes, screening.screening, outlook.levels, outlook.retrofit]
    sections = (part(sheet) for part in parts)
    filled = [Section(each.title, list(filter(_has_content, each.blocks))) for each in sections]
    return [section for section in filled if section.blocks]


def _has_content(block: object) -> bool:
    if isinstance(block, Table):
        return bool(block.rows or (block.working and not block.head))
    return bool(block)


def _notes(sheet: Sheet) -> Section:
    notes = [sheet.note(code) for code in sheet.result["notes"]]
    return Section(sheet.phrase("notes"), [notes])
