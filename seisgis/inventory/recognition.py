"""Which column of a table holds which field, and how its values are written."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import pyarrow as pa

from seisgis.errors import SeisgisError
from seisgis.inventory import headings
from seisgis.inventory.formats.table import SHAPE, Piece, RawTable
from seisgis.inventory.headings import Meaning
from seisgis.inventory.values import fields
from seisgis.inventory.values.cells import as_text, tidy_text
from seisgis.inventory.values.dates import has_lost_zeros
from seisgis.inventory.values.fields import DATES, MEASURES, Habits
from seisgis.inventory.values.numbers import uses_decimal_comma
from seisgis.inventory.values.text import fold
from seisgis.partitions import in_parallel
from seisgis.settings import Settings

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

_SYNONYMS = {"lon": "x", "lat": "y"}


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, str]  # field -> the file's own name for it
    habits: Mapping[str, Habits] = field(default_factory=dict)
    extras: Mapping[str, str] = field(default_factory=dict)  # of `publish_columns`
    is_sales: bool = False
    is_permits: bool = False

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys([*self.columns.values(), *self.extras.values()]))

    def has(self, names: Iterable[str]) -> bool:
        return any(name in self.columns for name in names)


def chosen_columns(settings: Settings) -> dict[str, str]:
    """The user's ``--column`` choices by field. An empty source turns a field off."""
    return {_field_named(name, "--column"): source for name, source in settings.column.items()}


def heading_test(settings: Settings) -> Callable[[str], bool]:
    chosen = {headings.key(source) for source in settings.column.values()} - {""}
    return lambda cell: headings.meaning(cell) is not None or headings.key(cell) in chosen


def find_column(wanted: str, names: Sequence[str]) -> str | None:
    if wanted in names:
        return wanted
    return next((name for name in names if headings.key(name) == headings.key(wanted) != ""), None)


def recognise(table: RawTable, settings: Settings) -> Layout:
    names = table.columns
    is_sales = any(headings.is_listed(name, "sales") for name in names)
    is_permits = any(headings.is_listed(name, "use_permits") for name in names)
    chosen = {name: find_column(source, names) for name, source in chosen_columns(settings).items()}
    switched_off = {name for name, source in chosen_columns(settings).items() if not source}
    given = {name: source for name, source in chosen.items() if source}

    candidates = _candidates(
        table, [n for n in names if n not in given.values()], is_sales, is_permits
    )
    candidates = {
        name: each for name, each in candidates.items() if name not in {*given, *switched_off}
    }
    columns = _best_filled(table, candidates) | given
    if not given.keys() & {"x", "y"} and "x" in columns:
        columns["y"] = _other_axis(columns["x"], candidates.get("y", [])) or columns.get("y", "")
    columns = _only_useful(columns)
    extras = {
        name: source for name in settings.publish_columns if (source := find_column(name, names))
    }
    is_permits = is_permits or bool(re.search("[執使]照", columns.get("id", "")))
    return Layout(columns, _habits(table.sample, columns, settings), extras, is_sales, is_permits)


def crs_in_heading(layout: Layout) -> str | None:
    """The two systems that values cannot reveal, when the coordinates' heading names one."""
    heading = headings.key(layout.columns.get("x", ""))
    if re.search("67|3828", heading):
        return "EPSG:3828"
    return "EPSG:3825" if re.search("119|3825", heading) else None


def _field_named(name: str, setting: str) -> str:
    known = [*headings.fields(), *_SYNONYMS]
    found = headings.meaning(name)
    if found is None:
        nearest = get_close_matches(name.lower(), known, n=3, cutoff=0.5) or known
        raise SeisgisError(
            "values.unknown_field", setting=setting, name=name, nearest=", ".join(nearest)
        )
    return found.field


def _candidates(
    table: RawTable, names: list[str], is_sales: bool, is_permits: bool
) -> dict[str, list[str]]:
    """For each field its possible columns, the likeliest first."""
    found: dict[str, list[tuple[Meaning, str]]] = {}
    for name in names:
        meaning = Meaning("geometry", -1) if name == SHAPE else headings.meaning(name)
        if meaning is None and table.format == "Shapefile":
            meaning = headings.meaning_if_cut(name)
        if is_permits and headings.key(name) == "發照日期":
            meaning = Meaning("use_permit_date", 0)
        if is_sales and (
            name == "OBJID" or (meaning and meaning.field == "id" and meaning.is_vague)
        ):
            meaning = Meaning("sale_id", -1)
        if meaning and meaning.field == "x" and re.search("67|3828", name):
            meaning = Meaning("x", 0, is_vague=True)  # a newer pair beside it is more exact
        if meaning:
            found.setdefault(meaning.field, []).append((meaning, name))
    candidates = {}
    for name, each in found.items():
        is_all_vague = all(meaning.is_vague for meaning, _ in each)
        ranked = sorted(each, key=lambda pair: pair[0].order)
        candidates[name] = [
            column for meaning, column in ranked if is_all_vague or not meaning.is_vague
        ]
    if SHAPE in names:
        candidates["geometry"] = [SHAPE]
    return candidates


def _best_filled(table: RawTable, candidates: dict[str, list[str]]) -> dict[str, str]:
    """Counted over the whole table, so that the order of its rows cannot change the choice."""
    rivals = [
        (name, column) for name, each in candidates.items() if len(each) > 1 for column in each
    ]
    filled = dict.fromkeys(rivals, 0)
    if rivals:
        pieces = table.pieces(list(dict.fromkeys(column for _, column in rivals)))
        for counts in in_parallel(_count_usable, pieces, rivals=rivals):
            filled = {
                rival: filled[rival] + count for rival, count in zip(rivals, counts, strict=True)
            }
    return {
        name: max(each, key=lambda column: filled.get((name, column), 0))
        for name, each in candidates.items()
    }


def _count_usable(piece: Piece, *, rivals: list[tuple[str, str]]) -> list[int]:
    cells = piece.read(list(dict.fromkeys(column for _, column in rivals)))
    values = (
        fields.read_field(name, cells[column].combine_chunks(), Habits())[name].values
        for name, column in rivals
    )
    return [len(each) - each.null_count for each in values]


def _other_axis(x: str, ys: list[str]) -> str | None:
    system = headings.system_of(x, "x")
    return next((y for y in ys if headings.system_of(y, "y") == system), None)


def _only_useful(columns: dict[str, str]) -> dict[str, str]:
    """Leave out what means nothing alone, or is said better by another column."""
    unused = set()
    if not (columns.get("x") and columns.get("y")):
        unused |= {"x", "y"}
    has_parts = "house_number" in columns and ("street" in columns or "hamlet" in columns)
    if "address" in columns or not has_parts:
        unused |= set(ADDRESS_PARTS)
        if "address" not in columns and columns.get("house_number", "").startswith("門牌"):
            columns["address"] = columns["house_number"]
    return {name: column for name, column in columns.items() if name not in unused}


def _habits(sample: pa.Table, columns: dict[str, str], settings: Settings) -> dict[str, Habits]:
    def typed(name: str) -> list[str]:
        cells = sample[columns[name]]
        is_text = pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)
        return (
            []
            if name not in DATES and not is_text
            else [*map(fold, tidy_text(as_text(cells)).drop_null().unique().to_pylist())]
        )

    numeric = [name for name in columns if name in (*MEASURES, "x", "y")]
    decimal_comma = uses_decimal_comma(value for name in numeric for value in typed(name))
    codes = own_codes(settings)
    return {
        name: Habits(
            scale=MEASURES[name].units.get(headings.unit_of(column) or "", 1)
            if name in MEASURES
            else 1,
            decimal_comma=decimal_comma,
            zeros_lost=name in DATES and has_lost_zeros(typed(name)),
            codes=codes.get(name, {}),
        )
        for name, column in columns.items()
    }


def own_codes(settings: Settings) -> dict[str, dict[str, str]]:
    """The ``[values]`` of the settings by field, once each is seen to stand for something."""
    tables = {}
    for given, table in settings.values.items():
        name = _field_named(given, "[values]")
        meanings = [f"{m:g}" if isinstance(m, float) else str(m) for m in table.values()]
        parsed = fields.read_field(name, pa.array(meanings, pa.string()), Habits())[name]
        for is_faulty in parsed.faults.values():
            if is_faulty.any():
                position = int(is_faulty.argmax())
                raise SeisgisError(
                    "values.bad_code",
                    name=given,
                    code=list(table)[position],
                    meaning=meanings[position],
                    labels=", ".join(fields.labels_of(name)) or "-",
                )
        tables[name] = {
            fields.code(code): meaning
            for code, meaning in zip(table, meanings, strict=True)
            if meaning
        }
    return tables
