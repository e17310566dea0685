"""The sheets about the run itself: what changed, the rows to correct, and the notes."""

from pathlib import Path

from seisgis.publish import costing, statements
from seisgis.publish.credits import credits
from seisgis.publish.lists.building_fields import class_cell
from seisgis.publish.lists.cover import Cover, fair_shares
from seisgis.publish.lists.sheet import BLANK, COUNT, LINK, WRAPPED, Cell, Sheet, Style
from seisgis.publish.phrasing import Words, map_link, names_in
from seisgis.publish.saved_csv import CHANGE_COLUMNS, Kind, Row, changes_by_kind, problems_by_code
from seisgis.schema.columns import PROGRAMMES
from seisgis.schema.findings import Changes
from seisgis.schema.stored import cause_in_words

MOST_ROWS = 2_000

_PROBLEM_COLUMNS = ("file", "row", "id", "severity", "problem", "fix")


def changes_sheet(folder: Path, changes: Changes, cover: Cover) -> Sheet:
    words = cover.words
    rows, total = _some_of_each(changes_by_kind(folder, MOST_ROWS))
    notes = [statements.changes(changes, words), cover.extent(len(rows), total, "changes.csv")]
    cells = [_change_cells(row, words) for row in rows]
    return cover.sheet("changes", notes, words.headings(*CHANGE_COLUMNS), cells)


def problems_sheet(folder: Path, cover: Cover) -> Sheet:
    words = cover.words
    rows, total = _some_of_each(problems_by_code(folder, MOST_ROWS))
    cells = [
        [
            _text(row["file"]),
            Cell(int(row["row"]) if row["row"] else None),
            _text(row["id"]),
            _text(words(f"phrases.severity.{row['severity']}")),
            _text(row["problem"]),
            _text(row["fix"]),
        ]
        for row in rows
    ]
    notes = [words("lists.about.problems"), cover.extent(len(rows), total, "problems.csv")]
    return cover.sheet("problems", notes, words.headings(*_PROBLEM_COLUMNS), cells)


def notes_sheet(cover: Cover) -> Sheet:
    words, manifest = cover.words, cover.manifest
    rules = [statements.programme_rule(name, manifest, words) for name in PROGRAMMES]
    topics = {
        "method": statements.method(words),
        "costs": [statements.unit_costs(manifest, words), *_funding(cover)],
        "programmes": [*rules, statements.programme_caution(manifest, words)],
        "limits": statements.limits(manifest, words),
        "dates": statements.provenance(manifest, words) + statements.input_dates(manifest, words),
        "sources": credits(manifest, words.lang),
    }
    rows = [
        [Cell(words(f"lists.topic.{topic}"), Style(bold=True, wrap=True)), _text(text)]
        for topic, texts in topics.items()
        for text in texts
    ]
    return cover.sheet("notes", [], words.headings("topic", "text"), rows)


def _funding(cover: Cover) -> list[str]:
    words, plan = cover.words, cover.manifest.get("budget")
    if not plan:
        return []
    rules = [
        words("lists.sourced", rule=rule, value=value, source=source)
        for rule, value, source in costing.rules_with_sources(plan, words)
    ]
    return [costing.who_pays(plan, words), *rules, costing.rules_dated(words)]


def _some_of_each(kinds: list[Kind]) -> tuple[list[Row], int]:
    """Rows of every kind, so that a flood of one does not hide the others; and the full count."""
    shares = fair_shares([len(kind.rows) for kind in kinds], MOST_ROWS)
    rows = [row for kind, share in zip(kinds, shares, strict=True) for row in kind.rows[:share]]
    return rows, sum(kind.total for kind in kinds)


def _change_cells(row: Row, words: Words) -> list[Cell]:
    classes = (row["class_before"], row["class_after"])
    ranks = (row["rank_before"], row["rank_after"])
    gone = row["change"] == "removed"
    return [
        _text(row["id"]) if gone else Cell(row["id"], LINK, map_link(row["id"])),
        _text(words(f"changes.change.{row['change']}")),
        _text(words.listed([cause_in_words(c, words.lang) for c in names_in(row, "cause")])),
        *(_class_cell(name, rank, words) for name, rank in zip(classes, ranks, strict=True)),
        *(Cell(int(rank) if rank else None, COUNT) for rank in ranks),
        *map(_text, (row["name"], words.address(row["address"]), row["town"])),
    ]


def _class_cell(risk_class: str, rank: str, words: Words) -> Cell:
    if not risk_class:
        return BLANK
    if not rank:
        return _text(words.term("status", "demolished"))
    return class_cell(words.term("risk_class", risk_class), risk_class)


def _text(text: str | None) -> Cell:
    return Cell(text or None, WRAPPED)
