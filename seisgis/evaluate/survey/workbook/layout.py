"""The sheets and columns of the survey workbook, drawn from the schema.

Under its headings each sheet has a row of keys, and only those are read. So the wording, the
language and the order of sheets and columns can change without breaking a stored workbook.
``building.storeys`` is that key of the JSON form. ``columns[].count`` is a key of the list
``columns``, which has a row for each entry and lies under the row's ``direction`` if it has one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from seisgis.evaluate.survey.schema.bearing_walls import BrickSurvey, WoodSurvey
from seisgis.evaluate.survey.schema.concrete import ConcreteSurvey
from seisgis.evaluate.survey.schema.kinds import Kind, Number, Numbers, Text, choice
from seisgis.evaluate.survey.schema.parsing import Part, keys_of
from seisgis.evaluate.survey.schema.steel import SteelSurvey
from seisgis.schema.columns import AXES
from seisgis.wording import Language, subject

ID, DIRECTION, STRUCTURE, ROWS = "id", "direction", "building.structure", "[]."
AXIS = choice("axis", *AXES)
_OTHER_METHODS = ("street_house", "midrise", "Cd")
_OWN_SHEETS = (*_OTHER_METHODS, "plan", "detailed", "format_version", ID)
# A workbook of format 1 may use the names of these sheets and columns for its user's own.
SHEETS_SINCE_2 = ("joints", "borehole", "plan", "offsets")
COLUMNS_SINCE_2 = (
    *("evaluated_on", "angle_deg", "x.bays", "y.bays", "frames", "base_width_m", "width_x_m"),
    *("width_y_m", "penthouse", "gross_area_m2", "opening_area_m2", "diaphragm_stiffness"),
)


@dataclass(frozen=True)
class Column:
    key: str
    kind: Kind
    is_required: bool
    group: str  # the block that it belongs to

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]


@dataclass(frozen=True)
class Sheet:
    name: str
    family: str
    columns: tuple[Column, ...]
    rows: tuple[str, ...] = ()  # the path of the list that it holds, less any direction

    @property
    def has_direction(self) -> bool:
        return any(column.key == DIRECTION for column in self.columns)


def list_path(rows: tuple[str, ...], axis: str | None) -> tuple[str, ...]:
    """Where a sheet's list lies in a survey."""
    return (*rows[:-1], "directions", axis, rows[-1]) if axis else rows


def wording(column: Column, lang: Language, table: str) -> str:
    """A key's wording, which may differ from one block to another."""
    fields = subject("survey_fields", lang)[table]
    return fields.get(f"{column.group}_{column.name}") or fields.get(column.name, "")


def heading(column: Column, lang: Language) -> str:
    kind = column.kind.each if isinstance(column.kind, Numbers) else column.kind
    unit = f"\n({kind.unit})" if isinstance(kind, Number) and kind.unit else ""
    axis = f"{AXIS.worded(column.group, lang)} " if column.group in AXES else ""
    return axis + wording(column, lang, "names") + " *" * column.is_required + unit


def _values(part: type[Part], prefix: str = "", group: str = "building") -> Iterator[Column]:
    for key in keys_of(part).values():
        if key.kind is not None:
            yield Column(prefix + key.name, key.kind, key.is_required, group)
        elif key.part is not None and not key.is_list:
            yield from _values(key.part, f"{prefix}{key.name}.", key.name)


def _id(group: str) -> Column:
    return Column(ID, Text(), True, group)


def _buildings(name: str, form: type[Part]) -> Sheet:
    columns = [each for each in _values(form) if each.key.split(".")[0] not in _OWN_SHEETS]
    if form is ConcreteSurvey:
        columns = [replace(c, is_required=True) if c.name == "era" else c for c in columns]
    order = [
        "building",
        "site",
        "materials_kgf_cm2",
        "floors",
        "qualitative",
        "extra_points",
        *AXES,
    ]
    return Sheet(
        name, name, (_id("building"), *sorted(columns, key=lambda c: order.index(c.group)))
    )


def _blocks(name: str, family: str, *blocks: str) -> Sheet:
    columns = [
        each
        for each in _values(ConcreteSurvey, group="analysis")
        if each.key.split(".")[0] in blocks
    ]
    return Sheet(name, family, (_id("building"), *columns))


def _list(name: str, family: str, part: type[Part], path: str) -> Sheet:
    steps = path.split(".")
    for step in steps:
        part = keys_of(part)[step].part or part
    rows = tuple(step for step in steps if step not in ("directions", "x"))
    direction = [Column(DIRECTION, AXIS, True, name)] if "x" in steps else []
    return Sheet(
        name, family, (_id(name), *direction, *_values(part, ".".join(rows) + ROWS, name)), rows
    )


@cache
def sheets() -> tuple[Sheet, ...]:
    return (
        _buildings("concrete", ConcreteSurvey),
        _list("loads", "concrete", ConcreteSurvey, "loads"),
        _list("rc_columns", "concrete", ConcreteSurvey, "directions.x.columns"),
        _list("rc_walls", "concrete", ConcreteSurvey, "directions.x.rc_walls"),
        _list("brick_walls", "concrete", ConcreteSurvey, "directions.x.brick_walls"),
        _buildings("steel", SteelSurvey),
        _list("steel_columns", "steel", SteelSurvey, "directions.x.columns"),
        _list("braces", "steel", SteelSurvey, "directions.x.braces"),
        _list("siding", "steel", SteelSurvey, "directions.x.siding"),
        _buildings("brick", BrickSurvey),
        _list("piers", "brick", BrickSurvey, "piers"),
        _buildings("wood", WoodSurvey),
        _list("wood_walls", "wood", WoodSurvey, "directions.x.wood_walls"),
        _blocks("other_methods", "optional", *_OTHER_METHODS),
        _list("storeys", "optional", ConcreteSurvey, "storeys"),
        _list("stiffness", "optional", ConcreteSurvey, "directions.x.stiffness"),
        _list("torsion", "optional", ConcreteSurvey, "torsion"),
        _list("eccentricity", "optional", ConcreteSurvey, "eccentricity"),
        _list("joints", "optional", ConcreteSurvey, "directions.x.joints"),
        _blocks("plan", "optional", "plan"),
        _list("offsets", "optional", ConcreteSurvey, "offsets"),
        _list("borehole", "optional", ConcreteSurvey, "site.layers"),
        _blocks("detailed", "optional", "detailed"),
        _list("detailed_floors", "optional", ConcreteSurvey, "detailed.floors"),
        _list("curves", "optional", ConcreteSurvey, "detailed.directions.x.curve"),
    )
