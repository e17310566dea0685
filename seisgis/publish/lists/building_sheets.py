"""The sheets that list buildings."""

from dataclasses import dataclass
from pathlib import Path

from seisgis.engine.tasks import Task
from seisgis.publish import statements
from seisgis.publish.lists import building_fields as fields
from seisgis.publish.lists.cover import Cover, fair_shares
from seisgis.publish.lists.sheet import Sheet
from seisgis.publish.row_groups import RowGroups, column_names
from seisgis.publish.shortlists import PROGRAMMES, Shortlist, Shortlists, shortlists
from seisgis.schema.columns import COLUMNS

# A cell costs about 15 µs in the two formats together, and a row has some 20 cells.
LONGEST_LIST = 5_000
ROWS_IN_OTHER_LISTS = 6_000


@dataclass(frozen=True)
class _List:
    name: str
    own_fields: tuple[str, ...] = ()
    shown_when_empty: bool = False


_LISTS = (
    _List(
        "all", fields.FACTS + fields.RANKING + fields.COST + fields.SCENARIO, shown_when_empty=True
    ),
    _List("funded", ("cost_ntd",)),
    _List("retrofit", ("benefit", *fields.COST), shown_when_empty=True),
    _List("detailed_evaluation", fields.COST, shown_when_empty=True),
    _List("preliminary_evaluation", ("next_fact", *fields.COST), shown_when_empty=True),
    _List("complete_record", ("next_fact",), shown_when_empty=True),
    _List("soft_storey", shown_when_empty=True),
    *(_List(programme) for programme in PROGRAMMES),
    _List("not_usable", fields.PERFORMANCE),
    _List("site_flags", fields.SITE_CHECKS),
    _List("retrofit_size", fields.RETROFIT_SIZE),
)


def shortlists_for_sheets(stored: RowGroups) -> Task[Shortlists]:
    """The report shows the first few of the same lists."""
    return shortlists(stored, fields.SOURCE_COLUMNS, LONGEST_LIST, _lengths)


def building_sheets(folder: Path, cover: Cover, found: Shortlists) -> list[Sheet]:
    chosen = [name for name in column_names(folder) if name not in COLUMNS]
    return [
        _sheet(kind, found[kind.name], chosen, cover)
        for kind in _LISTS
        if found[kind.name].total or kind.shown_when_empty
    ]


def _lengths(totals: dict[str, int]) -> dict[str, int]:
    names = [kind.name for kind in _LISTS if kind.name != "all"]
    shares = fair_shares([min(totals[name], LONGEST_LIST) for name in names], ROWS_IN_OTHER_LISTS)
    return dict(zip(names, shares, strict=True)) | {"all": LONGEST_LIST}


def _sheet(kind: _List, listed: Shortlist, chosen: list[str], cover: Cover) -> Sheet:
    words, buildings = cover.words, listed.buildings
    names = [*fields.LEADING, *fields.RESULT, *kind.own_fields, *fields.FACTS, *fields.CASEWORK]
    if len({building["county"] for building in buildings}) < 2:
        names.remove("county")
    wanted = [fields.field(name, words) for name in dict.fromkeys(names)]
    wanted += map(fields.chosen_field, chosen)
    columns = [(field.heading, list(map(field.cell, buildings))) for field in wanted]
    if buildings:
        columns = [(h, cells) for h, cells in columns if any(c.value is not None for c in cells)]
    extent = cover.extent(len(buildings), listed.total, "priorities.csv")
    return cover.sheet(
        kind.name,
        [*_notes(kind.name, cover), extent],
        [heading for heading, _ in columns],
        list(zip(*(cells for _, cells in columns), strict=True)),
        frozen_columns=2,
    )


def _notes(name: str, cover: Cover) -> list[str]:
    words, scenario = cover.words, cover.manifest.get("scenario")
    if name in PROGRAMMES:
        rule = statements.programme_rule(name, cover.manifest, words)
        return [rule, statements.programme_caution(cover.manifest, words)]
    notes = [words(f"lists.about.{name}")]
    unknown = cover.manifest["classes"]["too_little_known"]
    if unknown and name in (
        "retrofit",
        "detailed_evaluation",
        "preliminary_evaluation",
        "soft_storey",
    ):
        notes.append(words("lists.about.unknown_elsewhere", count=unknown))
    if name == "all" and scenario:
        earthquake = statements.scenario_assumptions(scenario, words)[0]
        notes.append(words.sentences([earthquake, words("statements.scenario.curves")]))
    return notes
