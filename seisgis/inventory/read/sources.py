"""Opens the user's files, and cuts them into parts that workers read for themselves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES, in_taiwan
from seisgis.inventory.read import choices, crs, limits, offers, recognition, selection
from seisgis.inventory.read.formats import frames, opening
from seisgis.inventory.read.formats.table import SAMPLE_ROWS, SHAPE, Piece, RawTable
from seisgis.inventory.read.recognition import Layout
from seisgis.inventory.read.selection import Chosen
from seisgis.inventory.read.values.habits import habits_of
from seisgis.schema import decisions, problems
from seisgis.schema.decisions import Decision
from seisgis.schema.findings import Input, Offer
from seisgis.settings import ReadOptions

Role = Literal["inventory", "join", "addresses", "records"]

_ENOUGH_POSITIONS = 50


@dataclass(frozen=True)
class Part:
    """At most 65,536 rows of one table. `crs` is None if the table has no coordinates."""

    file: str
    piece: Piece
    layout: Layout
    crs: str | None
    decisions: tuple[Decision, ...] = ()

    @property
    def rows(self) -> int:
        return self.piece.rows


@dataclass(frozen=True)
class Sources:
    parts: list[Part]
    problems: pa.Table
    files: list[Path]
    findings: dict[str, Any]
    unused: dict[str, list[str]]  # each table's columns that are not read


def open_sources(
    paths: Sequence[Path],
    options: ReadOptions,
    work: Path,
    *,
    role: Role = "inventory",
    elsewhere: Sequence[str] = (),
) -> Sources:
    """Files, folders and archives as one table. Only an inventory must say where its rows are.

    `elsewhere` names the columns to be published that the city's casework has.
    """
    if not paths:
        raise SeisgisError("files.none_given")
    choices.check(options)
    files = opening.input_files([Path(path) for path in paths], work, skip=options.out)
    found = selection.choose_tables(files, work, options, role)
    consulted = (
        choices.check_against(found.headings, options, work, beside=elsewhere)
        if role == "inventory"
        else []
    )
    sources = of_tables(found.require(), role)
    originals = [path for file in (*found.files, *consulted) for path in file.originals]
    decided = decisions.in_force(options.out, role)
    return replace(
        sources,
        parts=[_with_decisions(part, decided) for part in sources.parts],
        files=list(dict.fromkeys(originals)),
        problems=problems.combine([found.problems, sources.problems]),
    )


def _with_decisions(part: Part, decided: tuple[Decision, ...]) -> Part:
    """A position may be typed for a row of a file that has none."""
    has_typed_point = any(each.values.get("x") for each in decided)
    return replace(part, decisions=decided, crs=part.crs or (DEGREES if has_typed_point else None))


def from_frame(
    frame: Any, options: ReadOptions, work: Path, elsewhere: Sequence[str] = ()
) -> Sources:
    choices.check(options)
    table = frames.read(frame, work)
    choices.check_against({}, options, work, beside=[*table.columns, *elsewhere])
    chosen = Chosen(frames.NAME, table, recognition.recognise(table, options), options)
    if not chosen.layout.has(recognition.PLACES):
        raise selection.no_place(chosen, "inventory")
    return of_tables([chosen], "inventory")


def of_tables(tables: list[Chosen], role: Role) -> Sources:
    rows = sum(chosen.table.rows for chosen in tables)
    limits.check_table(tables[0].name, rows=rows)
    if not rows and role != "records":
        raise SeisgisError("files.no_rows", file=tables[0].name)
    parts, found, inputs, unused = [], [], [], {}
    for name, table, layout, options in tables:
        if role == "addresses":
            kept = {*recognition.PLACES, *recognition.ADDRESS_PARTS, "y", "county"}
            layout = Layout(
                {k: v for k, v in layout.columns.items() if k in kept},
                constants={k: v for k, v in layout.constants.items() if k in kept},
            )
        pieces = table.pieces(layout.sources)
        layout = _with_habits(layout, table, pieces, options, role)
        system = _crs(name, table, layout, pieces, options)
        parts += [Part(name, piece, layout, system) for piece in pieces]
        found += [_of_file(table.problems, name), _age_problem(name, layout, options)]
        chosen = Chosen(name, table, layout, options)
        offered = _offers(chosen) if role in ("inventory", "join") else []
        found += [offers.warning(each, table.columns) for each in offered]
        inputs.append(_described(chosen, system, offered))
        read = {*layout.sources, SHAPE}
        unused[name] = [c for c in table.columns if c not in read and not re.match(r"#\d+$", c)]
    return Sources(parts, problems.combine(found), [], {"inputs": inputs}, unused)


def _with_habits(
    layout: Layout, table: RawTable, pieces: Sequence[Piece], options: ReadOptions, role: Role
) -> Layout:
    habits = habits_of(layout.pairs, table.sample, pieces, recognition.own_codes(options))
    lifts_tags = role == "records"
    return replace(layout, habits={k: replace(v, lifts_tags=lifts_tags) for k, v in habits.items()})


def _offers(chosen: Chosen) -> list[Offer]:
    turned_off = recognition.chosen_columns(chosen.options).items()
    declined = [name for name, column in turned_off if not column]
    return offers.find(chosen.name, chosen.table, chosen.layout, declined=declined)


def _described(chosen: Chosen, system: str | None, offered: list[Offer]) -> Input:
    name, table, layout, options = chosen
    return {
        "name": name,
        "format": table.format,
        "encoding": table.encoding,
        "crs": system,
        "crs_guessed": _is_guess(system, table, layout, options),
        "rows": table.rows,
        "columns": {k: "geometry" if v == SHAPE else v for k, v in layout.columns.items()},
        "constants": dict(layout.constants),
        "offers": offered,
    }


def _is_guess(system: str | None, table: RawTable, layout: Layout, options: ReadOptions) -> bool:
    """Metres that nothing labels are taken as TWD97, and would look the same in TWD67."""
    if system is None or crs.is_degrees(system):
        return False
    label = options.crs or table.crs or recognition.crs_in_heading(layout)
    is_named = bool(re.search("97|3826", layout.columns.get("x", "")))
    return not is_named and label in (None, crs.DEGREES)  # GeoJSON says degrees by default


def _of_file(found: pa.Table, name: str) -> pa.Table:
    return found.set_column(0, "file", pa.repeat(name, found.num_rows))


def _age_problem(name: str, layout: Layout, options: ReadOptions) -> pa.Table:
    if (
        "age" not in layout.columns
        or options.age_as_of
        or layout.has(("year_built", "permit_year"))
    ):
        return problems.none()
    return problems.one("values.age_needs_year", file=name, column=layout.columns["age"])


def _crs(
    name: str, table: RawTable, layout: Layout, pieces: Sequence[Piece], options: ReadOptions
) -> str | None:
    """Settled on the first rows that have a position, however far down they are."""
    if not layout.has(("geometry", "x")):
        return None
    x, y = _positions(table.sample, layout)
    sources = [layout.columns[field] for field in ("geometry", "x", "y") if field in layout.columns]
    for piece in pieces if table.rows > SAMPLE_ROWS else ():
        if len(x) >= _ENOUGH_POSITIONS:
            break
        more_x, more_y = _positions(piece.read(sources), layout)
        x, y = np.append(x, more_x), np.append(y, more_y)
    if not len(x):
        return None
    declared = table.crs if layout.columns.get("geometry") == SHAPE else None
    declared = declared or recognition.crs_in_heading(layout)
    return crs.settle(declared, x, y, file=name, chosen=options.crs, county=options.county)


def _positions(cells: pa.Table, layout: Layout) -> tuple[Floats, Floats]:
    def values(field: str) -> pa.Array:
        return layout.read(field, cells)[field].values

    x, y = (
        crs.sample_xy(values("geometry").drop_null())
        if "geometry" in layout.columns
        else (np.empty(0), np.empty(0))
    )
    is_in_taiwan = in_taiwan(x, y) | crs.looks_like_tm2(x, y)
    if "x" in layout.columns and not is_in_taiwan.any():  # a drawing's coordinates, or none
        more_x, more_y = (values(axis).to_numpy(zero_copy_only=False) for axis in "xy")
        x, y = np.append(x, more_x), np.append(y, more_y)
    is_given = np.isfinite(x + y) & (x != 0) & (y != 0)
    return x[is_given], y[is_given]
