"""Write the survey workbook: instructions, a sheet for each table of the form, and examples."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from seisgis.evaluate.survey.schema.common import FORMAT_VERSION
from seisgis.evaluate.survey.schema.kinds import Choice, Number, Numbers, Text, YesNo, figure
from seisgis.evaluate.survey.schema.surveys import FORMS
from seisgis.evaluate.survey.workbook import layout
from seisgis.evaluate.survey.workbook.layout import Column, Sheet
from seisgis.schema.columns import AXES
from seisgis.schema.surveys import Stated
from seisgis.wording import Language, say, subject

EXAMPLES = Path(__file__).with_name("examples.json")
_FIRST_ROW, _LAST_ROW = 3, 1_048_575
_COLOURS = {
    "concrete": "#17557f",
    "steel": "#00755a",
    "brick": "#a8430f",
    "wood": "#7a6414",
    "optional": "#566270",
}
_FAMILY = {"rc": "concrete", "confined_brick": "concrete", "light_steel": "steel"}
_MATTERS_OF_JUDGEMENT = ("dead_tf_m2", "bays", "plan_symmetry", "elevation_symmetry", "corrosion")
_FONT = {"font_name": "Microsoft JhengHei", "font_size": 10, "valign": "vcenter"}


def write_template(path: Path, lang: Language) -> None:
    write_surveys(path, json.loads(EXAMPLES.read_text(encoding="utf-8")), lang)


def write_surveys(path: Path, surveys: Sequence[Stated], lang: Language) -> None:
    """A workbook that holds these surveys, given as in JSON."""
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(content, options | {"default_format_properties": _FONT}) as workbook:
        sheets = layout.sheets()
        _write_instructions(workbook, sheets, lang)
        for sheet in sheets:
            page = workbook.add_worksheet(_name(sheet, lang))
            _write_header(workbook, page, sheet, lang)
            rows = (row for survey in surveys for row in _rows(sheet, survey))
            for number, row in enumerate(rows, _FIRST_ROW):
                page.write_row(number, 0, [_shown(each, row, lang) for each in sheet.columns])
    path.write_bytes(content.getvalue())


def _name(sheet: Sheet, lang: Language) -> str:
    return say(f"survey_workbook.sheets.{sheet.name}", lang)


def _write_instructions(workbook: Any, sheets: Sequence[Sheet], lang: Language) -> None:
    text = subject("survey_workbook", lang)
    page = workbook.add_worksheet(text["instructions"])
    page.hide_gridlines(2)
    page.set_column(0, 0, 22)
    page.set_column(1, 1, 100)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    wrapped, bold = workbook.add_format({"text_wrap": True}), workbook.add_format({"bold": True})
    muted = workbook.add_format({"font_color": "#7b8794", "font_size": 8, "align": "left"})
    page.write(0, 0, text["title"], workbook.add_format({"bold": True, "font_size": 16}))
    page.set_row(0, 30)
    page.write_row(1, 0, ["format_version", FORMAT_VERSION], muted)
    for row, step in enumerate(text["steps"].values(), 3):
        page.write(row, 0, step["name"], bold)
        page.write(row, 1, step["text"], wrapped)
        page.set_row(row, 34)
    for row, sheet in enumerate(sheets, len(text["steps"]) + 4):
        link = workbook.add_format({"font_color": _COLOURS[sheet.family], "underline": 1})
        page.write_url(row, 0, f"internal:'{_name(sheet, lang)}'!A4", link, _name(sheet, lang))
        page.write(row, 1, text["about"][sheet.name])
        page.set_row(row, 18)
    fields, first = subject("survey_fields", lang), row + 3
    page.write(first - 1, 0, text["guidance"], bold)
    for row, key in enumerate(_MATTERS_OF_JUDGEMENT, first):
        page.write_row(row, 0, [fields["names"][key], fields["hints"][key]], wrapped)
        page.set_row(row, 48)


def _write_header(workbook: Any, page: Any, sheet: Sheet, lang: Language) -> None:
    colour = _COLOURS[sheet.family]
    edged = {"border": 1, "border_color": "#c5ccd3"}
    band = workbook.add_format({"bold": True, "font_color": "#ffffff", "bg_color": colour})
    heading = edged | {"text_wrap": True, "align": "center"}
    headings = {
        True: workbook.add_format(heading | {"bold": True, "bg_color": "#fff2cc"}),
        False: workbook.add_format(heading | {"bg_color": "#eef1f4"}),
    }
    key = workbook.add_format(edged | {"font_size": 7, "font_color": "#7b8794", "shrink": True})
    as_typed = workbook.add_format({"num_format": "@"})  # or the id 0012 would become 12
    centred = workbook.add_format({"align": "center"})

    at = 0
    for group, columns in groupby(sheet.columns, lambda column: column.group):
        width = len(list(columns))
        title = f"about.{sheet.name}" if group == sheet.name and sheet.rows else f"groups.{group}"
        page.write_row(0, at, [say(f"survey_workbook.{title}", lang), *[None] * (width - 1)], band)
        at += width
    for at, column in enumerate(sheet.columns):
        page.write(1, at, layout.heading(column, lang), headings[column.is_required])
        page.write(2, at, column.key, key)
        is_text = isinstance(column.kind, Text | Numbers)
        page.set_column(at, at, _width(column, lang), as_typed if is_text else centred)
        if rule := _validation(sheet, column, lang):
            page.data_validation(_FIRST_ROW, at, _LAST_ROW, at, rule)
    page.set_row(0, 22)
    page.set_row(1, 62)
    page.freeze_panes(_FIRST_ROW, 1)
    page.set_tab_color(colour)
    page.set_landscape()
    page.set_paper(9)


def _choices(sheet: Sheet | None, column: Column, lang: Language) -> list[str]:
    kind = column.kind
    if isinstance(kind, YesNo):
        return [say("terms.yes", lang), say("terms.no", lang)]
    if not isinstance(kind, Choice):
        return []
    labels: Sequence[str] = kind.labels
    if sheet and column.key == layout.STRUCTURE:
        labels = [label for label in FORMS if _FAMILY.get(label, label) == sheet.name]
    return [kind.worded(label, lang) for label in labels]


def _width(column: Column, lang: Language) -> float:
    if isinstance(column.kind, Text | Numbers):
        return 20 if column.name in ("id", "address", "cores") or column.group == "building" else 10
    widths = (sum(1 + (not c.isascii()) for c in each) for each in _choices(None, column, lang))
    return max([10, *widths]) + 3


def _validation(sheet: Sheet, column: Column, lang: Language) -> dict[str, object]:
    kind, hint = column.kind, layout.wording(column, lang, "hints")
    rule: dict[str, object] = {"validate": "any", "input_message": hint} if hint else {}
    if choices := _choices(sheet, column, lang):
        return rule | {"validate": "list", "source": choices}
    if not isinstance(kind, Number) or kind.names:
        return rule
    if kind.only:
        return rule | {"validate": "list", "source": list(map(figure, kind.only))}
    limits = {"low": figure(kind.low), "high": figure(kind.high), "unit": kind.unit}
    return rule | {
        "validate": "decimal",
        "criteria": "between",
        "minimum": 0 if kind.or_zero else kind.low,
        "maximum": kind.high,
        "error_type": "warning",
        "error_message": say("survey_workbook.expected", lang, **limits),
    }


def _at(data: Any, path: Sequence[str]) -> Any:
    for step in path:
        data = data.get(step) if isinstance(data, Mapping) else None
    return data


def _rows(sheet: Sheet, survey: Stated) -> Iterator[dict[str, Any]]:
    """The survey's rows on this sheet, as values by key."""
    structure = survey["building"]["structure"]
    is_own_family = _FAMILY.get(structure, structure) == sheet.family
    if not sheet.rows:
        row = {column.key: _at(survey, column.key.split(".")) for column in sheet.columns}
        is_filled = any(value is not None for key, value in row.items() if key != layout.ID)
        if is_own_family or (sheet.family == "optional" and is_filled):
            yield row
    elif is_own_family or sheet.rows != ("columns",):  # concrete and steel each have their own
        for axis in AXES if sheet.has_direction else [None]:
            for entry in _at(survey, layout.list_path(sheet.rows, axis)) or ():
                row = {column.key: entry.get(column.name) for column in sheet.columns}
                yield row | {layout.ID: survey["id"], layout.DIRECTION: axis}


def _shown(column: Column, row: Mapping[str, Any], lang: Language) -> Any:
    value, kind = row[column.key], column.kind
    if value is None:
        return None
    if isinstance(kind, Choice):
        return kind.worded(kind.read(value), lang)
    if isinstance(kind, YesNo):
        return say("terms.yes" if value else "terms.no", lang)
    return " ".join(map(str, value)) if isinstance(kind, Numbers) else value
