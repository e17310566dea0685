"""Which column of a table holds which field, and how its values are written."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from seisgis.engine.arrays import single
from seisgis.engine.tasks import in_parallel
from seisgis.errors import SeisgisError
from seisgis.inventory.read import headings
from seisgis.inventory.read.formats.table import SHAPE, Piece, RawTable, Reading
from seisgis.inventory.read.headings import Meaning
from seisgis.inventory.read.values import fields
from seisgis.inventory.read.values.cells import Parsed
from seisgis.inventory.read.values.fields import Habits
from seisgis.inventory.read.values.habits import Source
from seisgis.settings import FileOptions, ReadOptions

ADDRESS_PARTS = ("street", "hamlet", "lane", "alley", "house_number")
PLACES = (
    "geometry",
    "x",
    "address",
    "house_number",
    "land_lot",
    "town",
    "village",
    "towncode",
    "villcode",
)
BUILDING_FACTS = (
    "structure",
    "storeys",
    "height_m",
    "year_built",
    "permit_year",
    "age",
    "use",
    "form",
)

# Two headings for an area or a permit often mean different things, so those are not among these.
_MAY_HAVE_SECONDS = (
    *("structure", "storeys", "height_m", "year_built", "use", "form", "soft_storey"),
    *("rooftop_addition", "hazard_tag", "official_score", "detailed_result", "status"),
    "remarks",
)
_TWD67 = "67|3828"


class Candidate(NamedTuple):
    meaning: Meaning
    column: str


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, str]  # field -> the file's own name for it
    seconds: Sequence[Source] = ()  # further columns for a field, which fill its gaps
    habits: Mapping[Source, Habits] = field(default_factory=dict)  # once the table is chosen
    extras: Mapping[str, str] = field(default_factory=dict)  # of `publish_columns`
    constants: Mapping[str, str] = field(default_factory=dict)  # field -> the cell of `set`
    is_sales: bool = False
    is_permits: bool = False

    @property
    def pairs(self) -> list[Source]:
        """Each field with its own column, and then with each further one."""
        return [*self.columns.items(), *self.seconds]

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys([*(column for _, column in self.pairs), *self.extras.values()]))

    def read(self, name: str, cells: pa.Table, column: str | None = None) -> dict[str, Parsed]:
        """A field, from its own column unless another is named."""
        column = self.columns[name] if column is None else column
        return fields.read_field(name, single(cells[column]), self.habits[name, column])

    def has(self, names: Iterable[str]) -> bool:
        return any(name in self.columns or name in self.constants for name in names)


def chosen_columns(options: ReadOptions | FileOptions) -> dict[str, str]:
    """The user's ``--column`` choices by field. An empty source turns a field off."""
    return {field_named(name, "--column"): source for name, source in options.column.items()}


def heading_test(options: ReadOptions) -> Callable[[str], bool]:
    chosen = {headings.key(source) for source in options.column.values()} - {""}
    # Of OpenStreetMap's tags, only some are kept.
    chosen |= headings.meanings_beside(["@id"]).keys()

    def is_heading(cell: str) -> bool:
        is_known = headings.meaning(cell) is not None and not headings.is_listed(cell, "spanning")
        return is_known or headings.key(cell) in chosen

    return is_heading


def reading(options: ReadOptions, work: Path) -> Reading:
    return Reading(work, options.encoding, heading_test(options))


def find_column(wanted: str, names: Sequence[str]) -> str | None:
    if wanted in names:
        return wanted
    return next((name for name in names if headings.key(name) == headings.key(wanted) != ""), None)


def recognise(table: RawTable, options: ReadOptions) -> Layout:
    names, chosen = table.columns, chosen_columns(options)
    given = {name: found for name in chosen if (found := find_column(chosen[name], names))}
    settled = {name for name in chosen if name in given or not chosen[name]}
    candidates: dict[str, list[Candidate]] = {}
    for column, meaning in _meanings(table).items():
        # A remark that holds the coordinates of some rows may hold the tags of others.
        is_shared = meaning.field == "remarks" and column == given.get("coordinates")
        if meaning.field not in settled and (is_shared or column not in given.values()):
            candidates.setdefault(meaning.field, []).append(Candidate(meaning, column))

    columns = _best_filled(table, candidates) | given
    if "x" in columns and "y" in candidates:
        system = headings.system_of(columns["x"], "x")
        ys = (y.column for y in candidates["y"] if headings.system_of(y.column, "y") == system)
        columns["y"] = next(ys, columns["y"])
    numbers = (each.column for each in sorted(candidates.get("id", ())))
    number = next(filter(_is_permit_number, [columns.get("id", ""), *numbers]), None)
    if number and "permit_number" not in settled:
        columns.setdefault("permit_number", number)
    columns = _only_useful(_with_pair(columns, given), given, is_osm=_is_layout(table, "osm"))
    wanted = {name: find_column(name, names) for name in options.publish_columns}
    return Layout(
        columns,
        seconds=[
            (name, rival.column)
            for name in _MAY_HAVE_SECONDS
            for rival in sorted(candidates.get(name, ()))
            if rival.column != columns[name] and not rival.meaning.is_vague
        ],
        extras={name: source for name, source in wanted.items() if source},
        is_sales=_is_layout(table, "sales"),
        is_permits=_is_permit_number(columns.get("id", "")),
    )


def crs_in_heading(layout: Layout) -> str | None:
    """The two systems that values cannot reveal, when the coordinates' heading names one."""
    heading = headings.key(layout.columns.get("x", ""))
    if re.search(_TWD67, heading):
        return "EPSG:3828"
    return "EPSG:3825" if re.search("119|3825", heading) else None


def field_named(name: str, setting: str) -> str:
    known = [*headings.fields(), "lon", "lat"]
    found = headings.meaning(name)
    if found is None:
        nearest = get_close_matches(name.lower(), known, n=3, cutoff=0.5) or known
        raise SeisgisError(
            "values.unknown_field", setting=setting, name=name, nearest=", ".join(nearest)
        )
    return found.field


def _is_layout(table: RawTable, layout: str) -> bool:
    return any(headings.is_listed(name, layout) for name in table.columns)


def _is_permit_number(heading: str) -> bool:
    return bool(re.search("(?i)[執使]照|licen[sc]e", heading))


def _meanings(table: RawTable) -> dict[str, Meaning]:
    """What each column means, given the company that it keeps."""
    beside, meanings = headings.meanings_beside(table.columns), {}
    for name in table.columns:
        meaning = beside.get(headings.key(name)) or headings.meaning(name)
        if name == SHAPE:
            meaning = Meaning("geometry", -1)
        elif meaning is None and table.format in ("Shapefile", "dBASE"):
            meaning = headings.meaning_if_cut(name)
        elif meaning and meaning.field == "x" and re.search(_TWD67, name):
            meaning = meaning._replace(is_vague=True)  # a newer pair beside it is more exact
        elif meaning and meaning.field == "geometry" and SHAPE in table.columns:
            meaning = None
        if meaning:
            meanings[name] = meaning
    return meanings


def _best_filled(table: RawTable, candidates: dict[str, list[Candidate]]) -> dict[str, str]:
    """Counted over the whole table, so that the order of its rows cannot change the choice."""
    rivals = [rival for each in candidates.values() if len(each) > 1 for rival in each]
    filled = Counter[Candidate]()
    if rivals:
        pieces = table.pieces([rival.column for rival in rivals])
        filled = sum(in_parallel(_count_usable, pieces, rivals=rivals), filled)

    def merit(candidate: Candidate) -> tuple[bool, bool, int, int]:
        count, meaning = filled[candidate], candidate.meaning
        return count > 0, not meaning.is_vague, count, -meaning.order

    return {name: max(each, key=merit).column for name, each in candidates.items()}


def _count_usable(piece: Piece, *, rivals: list[Candidate]) -> Counter[Candidate]:
    cells, counts = piece.read([rival.column for rival in rivals]), Counter[Candidate]()
    for rival in rivals:
        name, habits = rival.meaning.field, Habits(zero_is_blank=True)
        values = fields.read_field(name, single(cells[rival.column]), habits)[name].values
        counts[rival] = len(values) - values.null_count
    return counts


def _with_pair(columns: dict[str, str], given: dict[str, str]) -> dict[str, str]:
    """A column of both coordinates is read as x and as y, unless each has a column of its own."""
    rest = {name: column for name, column in columns.items() if name != "coordinates"}
    if "coordinates" in given or ("coordinates" in columns and not {"x", "y"} <= rest.keys()):
        return rest | dict.fromkeys("xy", columns["coordinates"])
    return rest


def _only_useful(columns: dict[str, str], given: dict[str, str], *, is_osm: bool) -> dict[str, str]:
    """Leave out what means nothing alone, or is said better by another column."""
    unused = set() if "x" in columns and "y" in columns else {"x", "y"}
    has_parts = "house_number" in columns and ("street" in columns or "hamlet" in columns)
    if "permit_number" not in columns:
        unused.add("issued_on")
    # In OpenStreetMap only some buildings have their address whole.
    if ("address" in columns and not is_osm) or not has_parts:
        unused |= set(ADDRESS_PARTS)
        if columns.get("house_number", "").startswith("門牌"):  # a whole address after all
            columns = {"address": columns["house_number"]} | columns
    # Buildings that have their own positions may share one permit.
    has_positions = "geometry" in columns or "x" not in unused
    if has_positions and "id" not in given and _is_permit_number(columns.get("id", "")):
        unused.add("id")
    return {name: column for name, column in columns.items() if name not in unused}


def own_codes(options: ReadOptions | FileOptions) -> dict[str, dict[str, str]]:
    """The ``[values]`` of the settings by field, once each is seen to stand for something."""
    tables: dict[str, dict[str, str]] = {}
    for given, table in options.values.items():
        name = field_named(given, "[values]")
        meanings = {fields.code(code): str(meaning) for code, meaning in table.items()}
        for code, meaning in table.items():
            if fields.read_cell(name, str(meaning)) is None:
                labels = ", ".join(fields.labels_of(name)) or "-"
                raise SeisgisError(
                    "values.bad_code", name=given, code=code, meaning=meaning, labels=labels
                )
        tables.setdefault(name, {}).update(
            {k: meaning for k, meaning in meanings.items() if meaning}
        )
    return tables
