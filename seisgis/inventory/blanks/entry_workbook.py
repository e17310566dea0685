"""A blank workbook for people to type buildings into, with drop-down lists and hints."""

import io
from collections.abc import Sequence
from typing import Any

from seisgis.inventory.read.values.numbers import MEASURES
from seisgis.methods.performance import IMPORTANCES
from seisgis.schema.columns import COLUMNS, MOST_STOREYS, YES_NO
from seisgis.schema.evidence import LIFTED
from seisgis.wording import Language, say, subject

LAST_ROW = 100_000  # of those that get drop-down lists

# A cell accepts what the reader will believe.
_NUMBER_RANGES = {"storeys": (1, MOST_STOREYS)} | {
    name: (measure.low, measure.high) for name, measure in MEASURES.items()
}
_WIDE = {
    "id": 18,
    "address": 38,
    "note": 36,
    "name": 22,
    "structure": 20,
    "use": 18,
    "official_score": 22,
}
# Kept as typed: a spreadsheet would drop an id's zeros, and read 113/5/1 as some other date.
_AS_TEXT = ("id", "name", "address", "note", "evaluated_on", "year_built", "permit_year")
_GUIDE_ROW_POINTS = 54  # three lines; not every spreadsheet fits a row to its text
_GROUP_COLOURS = ("#1F4E79", "#8A3B12", "#4A5560")


def build(
    title: str,
    groups: Sequence[Sequence[str]],
    guide: Sequence[Sequence[str | int]],
    lang: Language,
) -> bytes:
    """An empty sheet whose groups of columns differ in colour, then the rows of its guide."""
    import xlsxwriter

    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False}
    with xlsxwriter.Workbook(content, options) as book:
        _add_entry_sheet(book, title, groups, lang)
        _add_guide(book, guide, lang)
    return content.getvalue()


def _add_entry_sheet(
    book: Any, title: str, groups: Sequence[Sequence[str]], lang: Language
) -> None:
    sheet, as_text = book.add_worksheet(title), book.add_format({"num_format": "@"})
    style = {"bold": True, "font_color": "white", "text_wrap": True, "valign": "vcenter"}
    column = 0
    for names, colour in zip(groups, _GROUP_COLOURS, strict=True):
        header = book.add_format(style | {"bg_color": colour, "border": 1, "border_color": "white"})
        for name in names:
            sheet.write_string(0, column, say(f"columns.{name}", lang), header)
            sheet.set_column(
                column, column, _WIDE.get(name, 15), as_text if name in _AS_TEXT else None
            )
            if rule := _rule(name, lang):
                sheet.data_validation(1, column, LAST_ROW, column, rule)
            column += 1
    sheet.set_row(0, 36)
    sheet.freeze_panes(1, 1)
    sheet.set_selection(1, 0, 1, 0)
    sheet.set_landscape()
    sheet.set_paper(9)  # A4


def choices(name: str, lang: Language) -> list[str]:
    """What a column's drop-down list offers; nothing if it has none."""
    terms = subject("terms", lang)
    if name == "stage":
        return say("entry.stages", lang).split(";")
    if name == "importance":
        return [f"{factor:g}" for factor in IMPORTANCES]
    if name == "site_class":
        return ["1", "2", "3"]
    if COLUMNS[name].type == YES_NO:
        return [terms["yes"], terms["no"]]
    return [terms[name][label] for label in COLUMNS[name].labels]


def _rule(name: str, lang: Language) -> dict[str, object]:
    rule: dict[str, object] = {}
    if offered := choices(name, lang):
        offered += [LIFTED] if name == "hazard_tag" else []
        # The city may have stages and spellings of its own, so the lists only suggest.
        rule = {"validate": "list", "source": offered, "show_error": name != "stage"}
        rule |= {"error_type": "warning", "error_message": say("entry.not_in_list", lang)}
    elif name in _NUMBER_RANGES:
        least, most = _NUMBER_RANGES[name]
        rule = {"validate": "decimal", "criteria": "between", "minimum": least, "maximum": most}
        rule["error_message"] = say("entry.not_in_range", lang, least=least, most=f"{most:,}")
    if hint := subject("entry", lang)["hints"].get(name):
        rule = {"validate": "any", "input_message": hint} | rule
    return rule


def _add_guide(book: Any, guide: Sequence[Sequence[str | int]], lang: Language) -> None:
    sheet = book.add_worksheet(say("entry.guide", lang))
    style = {
        "text_wrap": True,
        "valign": "top",
        "align": "left",
        "bottom": 1,
        "bottom_color": "#D0D5DA",
    }
    topic, text = book.add_format(style | {"bold": True}), book.add_format(style)
    width = max(map(len, guide))
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, width - 1, 70)
    for number, (first, *rest) in enumerate(guide):
        sheet.set_row(number, _GUIDE_ROW_POINTS)
        sheet.write(number, 0, first, topic)
        sheet.write_row(number, 1, rest, text)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
