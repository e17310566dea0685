"""Files that speak about the inventory's buildings without being part of it: joins and records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import texts, with_columns
from seisgis.engine.partitions import ROWS_PER_PARTITION, Partition
from seisgis.engine.tasks import in_parallel
from seisgis.geo.projection import DEGREES
from seisgis.inventory.blanks.records_workbook import GROUPS
from seisgis.inventory.place import placing
from seisgis.inventory.place.addresses import areas
from seisgis.inventory.place.addresses.reading import counties_named
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.selection import listed
from seisgis.inventory.read.sources import Part, Sources, open_sources
from seisgis.schema import problems
from seisgis.settings import ReadOptions


@dataclass(frozen=True)
class SideFile:
    name: str
    rows: Partition  # cleaned like the inventory's, with positions in degrees
    skipped: int  # rows that describe no building


def read(
    path: Path, role: Literal["join", "records"], options: ReadOptions, folder: Path
) -> tuple[SideFile, pa.Table, list[Path]]:
    """The file, its problems, and every file that was read for it."""
    folder.mkdir(parents=True, exist_ok=True)
    sources = open_sources([path], options, folder, role=role)
    parts = in_parallel(_read_part, sources.parts, options=options)
    rows = _together([table for table, _ in parts])
    found = problems.combine([sources.problems, *(warnings for _, warnings in parts)])
    if role == "records":
        found = problems.combine([found, *_unread_columns(sources)])
    # Only the inventory's own rows count as rejected.
    found = with_columns(found, severity=pa.repeat("warning", found.num_rows))
    skipped = sum(part.rows for part in sources.parts) - rows.num_rows
    return SideFile(path.name, Partition.create(folder, rows), skipped), found, sources.files


def _unread_columns(sources: Sources) -> list[pa.Table]:
    """A retyped heading must not drop a result unsaid. Columns beside a full set are the city's."""
    wanted = {name for group in GROUPS for name in group} - {"lon", "lat"} | {"x", "y"}
    lacking = {part.file for part in sources.parts if wanted - part.layout.columns.keys()}
    return [
        problems.one("records.record_columns_unread", file=file, value=listed(unused))
        for file, unused in sources.unused.items()
        if unused and file in lacking
    ]


def _read_part(part: Part, options: ReadOptions) -> tuple[pa.Table, pa.Table]:
    rows, of_values = read_part(part, options)
    rows, of_points = add_points(rows, part.crs, DEGREES)
    return rows, problems.combine([of_values, of_points])


def _together(tables: Sequence[pa.Table]) -> pa.Table:
    """Parts as one table, in plain text where each had a dictionary of its own."""
    plain = [
        with_columns(
            table, **{f.name: texts(table, f.name) for f in table.schema if _is_labelled(f)}
        )
        for table in tables
    ]
    return pa.concat_tables(plain, promote_options="permissive") if plain else pa.table({})


def _is_labelled(field: pa.Field) -> bool:
    return pa.types.is_dictionary(field.type)


def placed(
    side: SideFile, gazetteer: placing.Gazetteer, partitions: Sequence[Partition]
) -> SideFile:
    """The file with its addresses read. A district is taken to be in the inventory's county."""
    if not side.rows.rows:
        return side
    named = counties_named(side.rows.read())
    county = gazetteer.county or placing.shared_county(
        named, _counties(partitions) if named else []
    )
    starts = range(0, side.rows.rows, ROWS_PER_PARTITION)
    gazetteer = replace(gazetteer, county=county)
    tables = in_parallel(_place, starts, rows=side.rows, gazetteer=gazetteer)
    return replace(side, rows=side.rows.adding(_together(tables)))


def _place(start: int, rows: Partition, gazetteer: placing.Gazetteer) -> pa.Table:
    # Its problems are left out: a row that finds no building is reported for that.
    return placing.place_rows(rows.read().slice(start, ROWS_PER_PARTITION), gazetteer)[0]


def _counties(partitions: Sequence[Partition]) -> list[str]:
    found = (pc.unique(partition.read(["towncode"])["towncode"]) for partition in partitions)
    return sorted({areas.county_of(code) for codes in found for code in codes.to_pylist()})
