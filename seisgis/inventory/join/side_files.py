"""Files that speak about the inventory's buildings without being part of it: joins and records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses import areas
from seisgis.engine.arrays import texts, with_columns
from seisgis.engine.flow import Flow
from seisgis.engine.partitions import ROWS_PER_PARTITION, Partition
from seisgis.engine.tasks import Task, each
from seisgis.geo.projection import DEGREES
from seisgis.inventory.blanks.records_workbook import GROUPS
from seisgis.inventory.place import placing
from seisgis.inventory.place.addresses.reading import counties_named
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.selection import listed
from seisgis.inventory.read.sources import Part, Sources, open_sources
from seisgis.schema import problems
from seisgis.schema.findings import Offer
from seisgis.settings import ReadOptions


@dataclass(frozen=True)
class SideFile:
    name: str
    rows: Partition  # cleaned like the inventory's, with positions in degrees
    skipped: int  # rows that describe no building
    problems: pa.Table
    offers: Sequence[Offer] = ()


class Opened(NamedTuple):
    rows: Task[SideFile]
    most_rows: int


def read(
    path: Path, role: Literal["join", "records"], options: ReadOptions, folder: Path
) -> Opened:
    folder.mkdir(parents=True, exist_ok=True)
    sources = open_sources([path], options, folder, role=role)
    found = [sources.problems, *(_unread_columns(sources) if role == "records" else [])]
    count = sum(part.rows for part in sources.parts)
    parts = each(_read_side_rows, sources.parts, options=options)
    offers = [offer for file in sources.findings["inputs"] for offer in file["offers"]]
    return Opened(Task(_gather_side_rows, parts, path.name, count, found, offers, folder), count)


def _gather_side_rows(
    parts: list[tuple[pa.Table, pa.Table]],
    name: str,
    count: int,
    of_file: list[pa.Table],
    offers: list[Offer],
    folder: Path,
) -> SideFile:
    rows = _together([table for table, _ in parts])
    found = problems.combine([*of_file, *(warnings for _, warnings in parts)])
    # Only the inventory's own rows count as rejected.
    found = with_columns(found, severity=pa.repeat("warning", found.num_rows))
    return SideFile(name, Partition.create(folder, rows), count - rows.num_rows, found, offers)


def _unread_columns(sources: Sources) -> list[pa.Table]:
    """A retyped heading must not drop a result unsaid. Columns beside a full set are the city's."""
    wanted = {name for group in GROUPS for name in group} - {"lon", "lat"} | {"x", "y"}
    lacking = {part.file for part in sources.parts if wanted - part.layout.columns.keys()}
    return [
        problems.one("records.record_columns_unread", file=file, value=listed(unused))
        for file, unused in sources.unused.items()
        if unused and file in lacking
    ]


def _read_side_rows(part: Part, options: ReadOptions) -> tuple[pa.Table, pa.Table]:
    rows, of_values = read_part(part, options)
    rows, of_points = add_points(rows, part.crs, DEGREES)
    return rows, problems.combine([of_values, of_points])


def _together(tables: Sequence[pa.Table]) -> pa.Table:
    """Parts as one table, in plain text where each had a dictionary of its own."""
    plain = []
    for table in tables:
        labelled = [field.name for field in table.schema if pa.types.is_dictionary(field.type)]
        plain.append(with_columns(table, **{name: texts(table, name) for name in labelled}))
    return pa.concat_tables(plain, promote_options="permissive") if plain else pa.table({})


def placed(side: Opened, gazetteer: Task[placing.Gazetteer], flow: Flow) -> Task[SideFile]:
    """The file with its addresses read. A district is taken to be in the inventory's county."""
    own = flow.together(_choose_county, side.rows, gazetteer)
    starts = range(0, side.most_rows, ROWS_PER_PARTITION)
    return Task(
        _with_places, side.rows, each(_place_side_rows, starts, side=side.rows, gazetteer=own)
    )


def _choose_county(
    partitions: list[Partition], side: SideFile, gazetteer: placing.Gazetteer
) -> placing.Gazetteer:
    if gazetteer.county or not (named := side.rows.rows and counties_named(side.rows.read())):
        return gazetteer
    return replace(gazetteer, county=placing.shared_county(named, _counties(partitions)))


def _place_side_rows(start: int, side: SideFile, gazetteer: placing.Gazetteer) -> pa.Table:
    rows = side.rows.read().slice(start, ROWS_PER_PARTITION)
    # Its problems are left out: a row that finds no building is reported for that.
    return placing.place_rows(rows, gazetteer)[0] if rows.num_rows else rows


def _with_places(side: SideFile, tables: list[pa.Table]) -> SideFile:
    return replace(side, rows=side.rows.adding(_together(tables)))


def _counties(partitions: Sequence[Partition]) -> list[str]:
    found = (pc.unique(partition.read(["towncode"])["towncode"]) for partition in partitions)
    return sorted({areas.county_of(code) for codes in found for code in codes.to_pylist()})
