"""A period's report as a workbook: the figures, three breakdowns, and the buildings behind them."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from seisgis.cases.exporting import MOST_ROWS_OF_A_SHEET, refuse_records
from seisgis.cases.period import EVENT, FIGURES, GROUPINGS, Period
from seisgis.errors import SeisgisError
from seisgis.publish.lists.book import Book
from seisgis.publish.lists.ods import write_ods
from seisgis.publish.lists.sheet import COUNT, NOTE, TITLE, WRAPPED, Cell, Sheet
from seisgis.publish.lists.xlsx import write_xlsx
from seisgis.publish.phrasing import Words
from seisgis.text.saving import draft_of
from seisgis.wording import Language

_WRITERS = {".xlsx": write_xlsx, ".ods": write_ods}
_BOLD = COUNT._replace(bold=True)


def write(folder: Path, period: Period, file: Path, lang: Language) -> None:
    if not (writer := _WRITERS.get(file.suffix.lower())):
        raise SeisgisError("cases.wrong_suffix", file=file, suffixes=", ".join(_WRITERS))
    refuse_records(folder, file)
    if period.rows.num_rows > MOST_ROWS_OF_A_SHEET - 2:
        raise SeisgisError("cases.period.too_long", count=period.rows.num_rows)
    words = Words(lang)
    days = {"first": words.date(str(period.first)), "last": words.date(str(period.last))}
    title = Cell(words("cases.period.title", **days), TITLE)
    sheets = [
        _summary(period, words, title),
        *(_breakdown(period, grouping, words, title) for grouping in GROUPINGS),
        _buildings(period, words, title),
    ]
    with draft_of(file) as draft:
        writer(draft, Book(sheets))


def figures(period: Period) -> list[str]:
    return [*FIGURES, *(EVENT + name for name in period.events)]


def figure_in_words(figure: str, words: Words) -> str:
    if figure in FIGURES:
        return words(f"cases.period.{figure}")
    return words("cases.period.event", name=words(f"cases.event.{figure.removeprefix(EVENT)}"))


def group_in_words(grouping: str, group: str | None, words: Words) -> str:
    if not group:
        return words("cases.period.none" if grouping == "programme" else "terms.unknown")
    if grouping == "district":
        return group
    return words.listed(words.term(grouping, each) for each in group.split(";"))


def _summary(period: Period, words: Words, title: Cell) -> Sheet:
    total = period.total()
    rows = [
        [Cell(figure_in_words(f, words)), Cell(total[f], _BOLD if f in FIGURES else COUNT)]
        for f in figures(period)
    ]
    headings = [words("cases.period.figure"), words("cases.period.count")]
    lines = [title, Cell(words("cases.period.rule"), NOTE)]
    return Sheet(words("cases.period.summary"), lines, headings, rows)


def _breakdown(period: Period, grouping: str, words: Words, title: Cell) -> Sheet:
    name, shown, total = words(f"cases.period.{grouping}"), figures(period), period.total()
    rows = [
        [Cell(group_in_words(grouping, group, words)), *(Cell(counts[f], COUNT) for f in shown)]
        for group, counts in period.by(grouping).items()
    ]
    rows.append([Cell(words("cases.period.total"), _BOLD), *(Cell(total[f], _BOLD) for f in shown)])
    note = words("cases.period.overlap" if grouping == "programme" else "cases.period.rule")
    headings = [name, *(figure_in_words(figure, words) for figure in shown)]
    return Sheet(name, [title, Cell(note, NOTE)], headings, rows)


def _buildings(period: Period, words: Words, title: Cell) -> Sheet:
    worded: dict[str, tuple[str, Callable[..., str | None]]] = {
        "figure": ("cases.period.figure", lambda figure: figure_in_words(figure, words)),
        "id": ("columns.id", str),
        "day": ("cases.period.day", lambda day: day and words.date(str(day))),
        "name": ("columns.name", lambda name: name),
        "address": ("columns.address", words.address),
        "town": ("cases.period.district", lambda town: group_in_words("district", town, words)),
        "programmes": ("cases.period.programme", lambda p: group_in_words("programme", p, words)),
        "ownership": ("cases.period.ownership", lambda o: group_in_words("ownership", o, words)),
    }

    def cells(name: str) -> list[Cell]:
        cell = cache(lambda value: Cell(worded[name][1](value), WRAPPED))
        return list(map(cell, period.rows[name].to_pylist()))

    rows = list(zip(*map(cells, worded), strict=True))
    lines = [title, Cell(words("cases.period.behind"), NOTE)]
    headings = [words(key) for key, _ in worded.values()]
    return Sheet(words("cases.period.buildings"), lines, headings, rows, frozen_columns=2)
