"""Place each row from its text: at an address point, else in a village, else in a township."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses import areas
from seisgis.engine.arrays import (
    Mask,
    codes,
    floats,
    is_known,
    is_valid,
    mask,
    with_columns,
)
from seisgis.engine.flow import Report
from seisgis.engine.partitions import Partition
from seisgis.engine.tasks import Task, each, ready
from seisgis.errors import SeisgisError
from seisgis.inventory.place.addresses.address_file import Locate, read_points
from seisgis.inventory.place.addresses.points import AddressPoints, Match
from seisgis.inventory.place.addresses.reading import (
    Reading,
    counties_named,
    door_keys,
    has_text,
    read_places,
)
from seisgis.inventory.place.geometry import with_points
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.sources import Part, Sources, open_sources
from seisgis.methods.eras import ERAS, era_of
from seisgis.schema import flags, problems
from seisgis.schema.columns import LOCATED_BY
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions

_FLAG_OF = {
    Match.MENDED: Flag.ADDRESS_MENDED,
    Match.NEIGHBOUR: Flag.ADDRESS_NEIGHBOUR,
    Match.RANGE: Flag.ADDRESS_RANGE,
}


@dataclass(frozen=True)
class Gazetteer:
    county: str = ""  # the user's choice, for every file
    county_of_file: Mapping[str, str] = field(default_factory=dict)
    points: AddressPoints | None = None


def gazetteer(
    sources: Sources, options: ReadOptions, locate: Task[Locate], work: Path, kept: Path
) -> tuple[Task[Gazetteer], Task[Report]]:
    """Read the address file, and settle the county of each file that has no coordinates."""
    county = areas.county_named(options.county or "")
    if options.county and not county:
        raise SeisgisError("placing.county_unknown", county=options.county)
    points, report = None, ready(Report())
    if options.addresses:
        listed = open_sources([options.addresses], options, work / "addresses", role="addresses")
        points, report = read_points(options.addresses, listed, options, kept, locate)
    by_text = [] if county else [part for part in sources.parts if part.crs is None]
    named = each(_counties_named, by_text, options=options)
    return Task(_settle_counties, county, named, points), report


def _settle_counties(
    county: str, of_parts: list[tuple[str, set[frozenset[str]]]], points: AddressPoints | None
) -> Gazetteer:
    named: dict[str, set[frozenset[str]]] = {}
    for file, counties in of_parts:
        named.setdefault(file, set()).update(counties)
    covered = points.counties() if points else []
    return Gazetteer(
        county, {file: shared_county(sets, covered) for file, sets in named.items()}, points
    )


def _counties_named(part: Part, options: ReadOptions) -> tuple[str, set[frozenset[str]]]:
    rows, _ = read_part(part, options)
    return (rows["file"][0].as_py(), counties_named(rows)) if rows.num_rows else ("", set())


def shared_county(named: Iterable[frozenset[str]], likely: Sequence[str]) -> str:
    """The one county that holds all of a file's districts; of several, the one that is likely."""
    sets = list(named)
    shared = frozenset.intersection(*sets) if sets else frozenset()
    if len(shared) > 1:
        shared = shared.intersection(likely)
    return next(iter(shared)) if len(shared) == 1 else ""


def place_rows(rows: pa.Table, gazetteer: Gazetteer) -> tuple[pa.Table, pa.Table]:
    """Clean the addresses of one file's rows, and add their doors, codes and missing points."""
    if not has_text(rows):
        return rows, problems.none()
    county = gazetteer.county or gazetteer.county_of_file.get(rows["file"][0].as_py(), "")
    reading = read_places(rows, county)
    needs_place = ~is_known(rows, "lon")
    rows = with_columns(rows, address=reading.shown)
    doors, chosen = reading.doors, reading.firsts
    found: list[pa.Table] = []
    if gazetteer.points and needs_place.any():
        rows, doors, chosen, found = _add_points(rows, reading, needs_place, gazetteer.points)

    place = doors.take(chosen)
    code_columns = {
        name: pc.if_else(pc.equal(place[name], ""), None, place[name])
        for name in ("towncode", "villcode")
    }
    rows = with_columns(rows, doors=door_keys(doors, rows.num_rows), **code_columns)
    for trouble in ("township_ambiguous", "township_unknown", "districts_differ"):
        is_troubled = mask(pc.equal(place["trouble"], trouble)) & needs_place
        found.append(problems.where(rows, is_troubled, f"placing.{trouble}", value=place["named"]))
    return rows, problems.combine(found)


def _add_points(
    rows: pa.Table, reading: Reading, needs_place: Mask, points: AddressPoints
) -> tuple[pa.Table, pa.Table, np.ndarray, list[pa.Table]]:
    """Each row takes the point of its best-matched door, and of equals the first."""
    doors, owner = reading.doors, reading.doors["owner"].to_numpy()
    point, how = points.find(doors, needs_place[owner])
    has_point = how < Match.AMBIGUOUS
    for name in ("towncode", "villcode"):
        is_filled = has_point & mask(pc.equal(doors[name], ""))
        doors = with_columns(doors, **{name: pc.if_else(is_filled, point[name], doors[name])})

    chosen = np.lexsort((how, owner))[reading.firsts]
    how, is_placed = how[chosen], has_point[chosen]
    bits = flags.of(rows)
    for match, flag in _FLAG_OF.items():
        bits = bits | flags.when(flag, how == match)
    rows = with_points(rows, is_placed, point.select(["lon", "lat"]).take(chosen), "address")
    rows = with_columns(rows, flag_bits=bits)

    # A row outside the file's townships was never going to be found, and is no news.
    towncode = doors["towncode"].take(chosen)
    is_covered = mask(pc.is_in(towncode, points.towncodes()))
    has_number = is_valid(doors["number"])[chosen]
    missed = {
        "address_ambiguous": how == Match.AMBIGUOUS,
        "address_not_found": needs_place & is_covered & (how == Match.NONE) & has_number,
        "address_incomplete": needs_place & is_covered & ~has_number,
    }
    shown = reading.shown.fill_null("")
    found = [problems.where(rows, m, f"placing.{key}", value=shown) for key, m in missed.items()]
    return rows, doors, chosen, found


def placed_by_era(partitions: Sequence[Partition]) -> Report:
    """For each era that occurs, the number of buildings placed in each way."""
    eras = (*ERAS, "unknown")
    counts = np.zeros((len(eras), len(LOCATED_BY)), dtype=np.int64)
    for partition in partitions:
        table = partition.read(["design_year", "located_by"])
        era = era_of(floats(table, "design_year")).astype(np.intp) % len(eras)
        cell = era * len(LOCATED_BY) + codes(table, "located_by", LOCATED_BY)
        counts += np.bincount(cell, minlength=counts.size).reshape(counts.shape)
    placed = {
        era: dict(zip(LOCATED_BY, row, strict=True))
        for era, row in zip(eras, counts.tolist(), strict=True)
        if any(row)
    }
    return Report({"placed_by_era": placed})
