"""The sheets that list buildings."""

from pathlib import Path

from seisgis.engine.tasks import Task
from seisgis.publish import statements
from seisgis.publish.lists import building_fields as fields
from seisgis.publish.lists.cover import Cover, fair_shares
from seisgis.publish.lists.sheet import Sheet
from seisgis.publish.row_groups import Stored, chosen_columns
from seisgis.publish.shortlists import Shortlist, Shortlists, shortlists
from seisgis.schema.columns import PROGRAMMES

# Workbooks are for reading, and grow slow to write and to open; the CSV has every row.
LONGEST_LIST = 5_000
ROWS_IN_OTHER_LISTS = 6_000
# Money follows this list, so it is whole up to about the most links that Excel allows in a sheet.
MOST_FUNDED = 65_000


# The lists, with the columns that each adds to those of all.
_LISTS: dict[str, tuple[str, ...]] = {
    "all": fields.FACTS + fields.RANKING + fields.COST + fields.SCENARIO,
    "funded": (*fields.PRICE, "ownership", *fields.POSITION),
    "retrofit": ("benefit", *fields.COST),
    "detailed_evaluation": fields.COST,
    "preliminary_evaluation": ("next_fact", *fields.COST),
    "complete_record": ("next_fact",),
    **dict.fromkeys(("soft_storey", *PROGRAMMES), ()),
    "not_usable": fields.PERFORMANCE,
    "site_flags": fields.SITE_CHECKS,
    "retrofit_size": fields.RETROFIT_SIZE,
}
_OF_THE_CLASSED = ("retrofit", "detailed_evaluation", "preliminary_evaluation", "soft_storey")
_SHOWN_WHEN_EMPTY = ("all", "complete_record", *_OF_THE_CLASSED)


def shortlists_for_sheets(stored: Stored) -> Task[Shortlists]:
    """The report shows the first few of the same lists."""
    return shortlists(stored, fields.SOURCE_COLUMNS, _longest, _lengths)


def building_sheets(folder: Path, cover: Cover, found: Shortlists) -> list[Sheet]:
    shown = [name for name in _LISTS if found[name].total or name in _SHOWN_WHEN_EMPTY]
    chosen, made = chosen_columns(folder), fields.Columns(cover.words)
    return [_sheet(name, found[name], chosen, cover, made) for name in shown]


def _longest(name: str) -> int:
    return MOST_FUNDED if name == "funded" else LONGEST_LIST


def _lengths(totals: dict[str, int]) -> dict[str, int]:
    names = [name for name in _LISTS if name not in ("all", "funded")]
    shares = fair_shares([min(totals[name], LONGEST_LIST) for name in names], ROWS_IN_OTHER_LISTS)
    return dict(zip(names, shares, strict=True)) | {"all": LONGEST_LIST, "funded": MOST_FUNDED}


def _sheet(
    name: str, listed: Shortlist, chosen: dict[str, str], cover: Cover, made: fields.Columns
) -> Sheet:
    words, buildings = cover.words, listed.buildings
    names = [*fields.LEADING, *fields.RESULT, *_LISTS[name], *fields.FACTS, *fields.CASEWORK]
    if len({building["county"] for building in buildings}) < 2:
        names.remove("county")
    headings = dict(
        zip([*names, *chosen.values()], [*words.headings(*names), *chosen], strict=True)
    )
    columns = [(h, made.cells(n, buildings)) for n, h in headings.items()]
    if buildings:
        columns = [(h, cells) for h, cells in columns if any(c.value is not None for c in cells)]
    extent = cover.extent(len(buildings), listed.total, "priorities.csv")
    return cover.sheet(
        name,
        [*_notes(name, cover), extent],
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
    if unknown and name in _OF_THE_CLASSED:
        notes.append(words("lists.about.unknown_elsewhere", count=unknown))
    if name == "all" and scenario:
        earthquake = statements.scenario_assumptions(scenario, words)[0]
        notes.append(words.sentences([earthquake, words("statements.scenario.curves")]))
    return notes
