"""Read the file given as ``--addresses`` into address points."""

from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses import areas
from seisgis.engine.arrays import (
    is_known,
    is_valid,
    map_distinct,
    single,
    texts,
    with_columns,
)
from seisgis.engine.flow import Report
from seisgis.engine.tasks import Task, each
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES
from seisgis.inventory.place.addresses import points
from seisgis.inventory.place.addresses.points import AddressPoints
from seisgis.inventory.place.addresses.reading import read_places
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.sources import Part, Sources
from seisgis.schema import problems
from seisgis.settings import ReadOptions

# The site stage's way from a point to its township and village.
Locate = Callable[[pa.Table], tuple[pa.Table, pa.Table]]


def read_points(
    path: Path, sources: Sources, options: ReadOptions, folder: Path, locate: Task[Locate]
) -> tuple[Task[AddressPoints], Task[Report]]:
    read = each(_read_doors, sources.parts, options=options, locate=locate)
    rows = sum(part.rows for part in sources.parts)
    report = Task(_count_unused_doors, read, rows, path.name, sources.problems)
    return Task(_gather_doors, read, path.name, folder), report


def _gather_doors(
    read: list[tuple[pa.Table | None, int]], file: str, folder: Path
) -> AddressPoints:
    if tables := [table for table, _ in read if table is not None and table.num_rows]:
        return AddressPoints.create(folder, tables)
    raise SeisgisError("placing.no_address_points", file=file)


def _count_unused_doors(
    read: list[tuple[pa.Table | None, int]], rows: int, file: str, of_file: pa.Table
) -> Report:
    """One warning counts them all, since the file is not the planner's own."""
    unused = rows - sum(used for _, used in read)
    found = problems.one("placing.address_rows_unused", file=file, value=f"{unused:,}")
    return Report(problems=problems.combine([of_file, found.slice(0, unused)]))


def _read_doors(part: Part, options: ReadOptions, locate: Locate) -> tuple[pa.Table | None, int]:
    rows, _ = add_points(read_part(part, options)[0], part.crs, DEGREES)
    rows = rows.filter(is_known(rows, "lon") & is_known(rows, "address"))
    if not rows.num_rows:
        return None, 0
    doors = read_places(rows, default_county="").doors
    doors = doors.filter(is_valid(doors["number"]) & ~is_valid(doors["last"]))
    # City files give the township as a code of their own, or not at all. The point knows it.
    located, _ = locate(rows.select(["file", "row", "lon", "lat", "located_by", "flag_bits"]))
    owner = single(doors["owner"])
    by_point = {name: texts(located, name).take(owner) for name in ("towncode", "villcode")}
    for name, found in by_point.items():
        by_text = texts(doors, name)
        doors = with_columns(doors, **{name: pc.if_else(pc.equal(by_text, ""), found, by_text)})
    doors = with_columns(
        doors,
        county=map_distinct(doors["towncode"], areas.county_of, pa.string()),
        villcode=texts(doors, "villcode").fill_null(""),
        lon=rows["lon"].take(owner),
        lat=rows["lat"].take(owner),
    )
    doors = doors.filter(doors["towncode"].is_valid())
    # Every flat has a line of its own.
    distinct = doors.group_by(points.COLUMNS, use_threads=False).aggregate([])
    return distinct, len(pc.unique(doors["owner"]))
