"""The city's own casework, applied over everything else on every run."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    Ints,
    Mask,
    floats,
    is_any,
    is_known,
    is_valid,
    texts,
    with_columns,
)
from seisgis.engine.flow import Dealt, Flow, Report, with_problems
from seisgis.engine.partitions import Partition, first_rows
from seisgis.engine.tasks import Task
from seisgis.inventory.blanks import records_workbook
from seisgis.inventory.join import facts, matching, relocation, side_files
from seisgis.inventory.join.matching import Matches, Way
from seisgis.inventory.join.side_files import SideFile
from seisgis.inventory.place.addresses.address_file import Locate
from seisgis.inventory.place.placing import Gazetteer
from seisgis.inventory.read.sources import open_sources
from seisgis.schema import decisions, evidence, flags, problems
from seisgis.schema.findings import Records
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions

MOST_UNMATCHED_IN_FINDINGS = 100
_OF_UNMATCHED = (*evidence.FINDINGS, "evaluated_on", "stage", "note")
# A building is finished within this many years of its permit.
LONGEST_BUILD_YEARS = 15

# A tag and a stage hold for any building at the door.
_OF_ONE_BUILDING = {*facts.SETTLED, *evidence.FINDINGS} - {"hazard_tag", "stage"}


def apply_records(
    flow: Flow,
    options: ReadOptions,
    gazetteer: Task[Gazetteer],
    crs: str,
    relocate: Task[Locate],
    readdress: Callable[[Task[SideFile]], Task[SideFile]],
) -> Flow:
    if (path := options.records) is None:
        return flow
    opened = side_files.read(path, "records", reading(path, options), flow.folder / "records")
    side = readdress(side_files.placed(opened, gazetteer, flow))
    candidates = matching.candidates(flow, side, crs, by_position=False)
    dealt = flow.together(_share_records, side, candidates)
    return flow.deal(dealt, apply_rows, crs=crs, relocate=relocate)


def reading(path: Path, options: ReadOptions) -> ReadOptions:
    # The user's choices of columns must not undo the workbook's own headings.
    column = {} if records_workbook.is_ours(path) else options.column
    return options.model_copy(update={"column": column, "encoding": None})


def own_columns(options: ReadOptions, work: Path) -> list[str]:
    """Those of the columns to be published that the records have."""
    if (path := options.records) is None or not options.publish_columns:
        return []
    (folder := work / "headings").mkdir(parents=True, exist_ok=True)
    sources = open_sources([path], reading(path, options), folder, role="records")
    return [name for part in sources.parts for name in part.layout.extras]


def _share_records(partitions: list[Partition], side: SideFile, candidates: Matches) -> Dealt:
    if not side.rows.rows:
        return Dealt([None] * len(partitions), Report(problems=side.problems))
    rows = side.rows.read()
    matches = _choose(candidates, rows)
    offered, of_doubts = _offered(rows, matches, candidates[candidates.way == Way.ADDRESS])
    shares = []
    for first, after in pairwise(first_rows(partitions)):
        own = (matches.building >= first) & (matches.building < after) & ~matches.is_sampled
        shares.append((offered.filter(own), matches.building[own] - first) if own.any() else None)
    findings, of_missing = _report(side, rows, matches, partitions)
    found = problems.combine([side.problems, of_doubts, of_missing])
    return Dealt(shares, Report({"records": findings}, found))


def _choose(matches: Matches, rows: pa.Table) -> Matches:
    """The id decides. An address stands in, unless the record is of an earlier building there."""
    matches = matches.surest()
    year = pc.utf8_slice_codeunits(texts(rows, "evaluated_on"), 0, 4).cast(pa.float64())
    is_earlier = year.to_numpy(zero_copy_only=False)[matches.row] < matches.year_built
    is_gone = is_known(rows, "id") & is_any(rows, "status", "demolished")
    return matches[(matches.way == Way.KEY) | ~(is_earlier | is_gone[matches.row])]


def _offered(rows: pa.Table, matches: Matches, by_door: Matches) -> tuple[pa.Table, pa.Table]:
    """A record for each match, less what it cannot vouch for, and warnings that say so."""
    rows = rows.take(matches.row)
    by_address, is_spread = matches.way == Way.ADDRESS, matches.is_spread()
    is_typed_point = is_any(rows, "located_by", "geometry")
    is_at_door = matches.is_among(by_door) | (is_known(rows, decisions.CONFIRMED) & ~by_address)
    would_clear = facts.clears(rows)
    has_size = np.any([is_known(rows, name) for name in facts.SIZES], axis=0) | is_typed_point
    doubts = {
        "records.record_ambiguous": matches.is_uncertain & ~matches.by_range,
        "matching.matched_as_range": matches.by_range,
        "records.record_spread": is_spread & has_size & ~matches.is_uncertain,
        "records.record_partial": matches.is_partial & np.any(list(would_clear.values()), axis=0),
        "records.record_id_not_found": by_address & is_known(rows, "id"),
        "records.record_address_of_another": ~is_at_door & np.isin(matches.row, by_door.row),
    }
    is_first = np.zeros(rows.num_rows, dtype=bool)
    is_first[np.unique(matches.row, return_index=True)[1]] = True
    found = [
        problems.where(
            rows,
            is_first & np.isin(matches.row, matches.row[doubt]),
            key,
            value=texts(rows, "address"),
        )
        for key, doubt in doubts.items()
    ]

    rows = facts.without(
        rows, [*_OF_ONE_BUILDING, *facts.chosen_columns(rows)], matches.is_uncertain
    )
    rows = facts.without(rows, [*facts.SIZES, "lon", "lat"], is_spread)
    for name, clearing in would_clear.items():
        rows = facts.without(rows, [name], clearing & (matches.is_partial | matches.is_uncertain))
    # An address that the building already has is no correction of it.
    rows = facts.without(rows, ["address", "doors", "towncode", "villcode"], is_at_door)
    rows = facts.without(rows, ["lon", "lat"], is_at_door & ~is_typed_point)
    return rows, problems.combine(found)


def apply_rows(
    partition: Partition, share: tuple[pa.Table, Ints] | None, crs: str, relocate: Locate
) -> Partition:
    if share is None:
        return partition
    rows, building = share
    buildings = partition.read()
    columns, found = corrected(buildings, rows, building)
    buildings = with_columns(buildings, **columns)
    moved, of_moves = relocation.moved(buildings, rows, building, crs, relocate)
    changed = partition.adding(pa.table(columns | moved))
    return with_problems(changed, problems.combine([found, of_moves]))


def corrected(
    buildings: pa.Table, rows: pa.Table, building: Ints
) -> tuple[dict[str, pa.Array], pa.Table]:
    """The columns that the rows change, short of moving a building, and warnings."""
    own = facts.chosen_columns(rows)
    settled = {
        name: facts.settle(rows, building, buildings.num_rows, name)
        for name in (*facts.SETTLED, "address", *own)
        if name in own or is_known(rows, name).any()
    }
    columns = {
        name: pc.coalesce(fact.value, facts.plain(buildings, name))
        for name, fact in settled.items()
    }
    columns |= _dependent(buildings, rows, building, settled)
    columns["flag_bits"] = pa.array(_flags(buildings, rows, building, settled))

    named = with_columns(rows, id=texts(buildings, "id").take(building))
    found = [
        problems.where(
            named,
            fact.is_overruled,
            "records.records_disagree",
            column=name,
            value=fact.value.take(building).cast(pa.string()),
        )
        for name, fact in settled.items()
        if name not in own
    ]
    return columns, problems.combine(found)


def _dependent(
    buildings: pa.Table, rows: pa.Table, building: Ints, settled: dict[str, facts.Fact]
) -> dict[str, pa.Array]:
    """The columns that follow from the others."""
    count, columns = buildings.num_rows, {}
    if is_known(rows, "note").any():
        notes = facts.gathered(rows, building, count, "note", "；")
        columns["note"] = pc.coalesce(notes, texts(buildings, "note"))
    if evidence.has_finding(rows).any():
        columns[evidence.COLUMN] = evidence.added(buildings, rows, building, evidence.Source.RECORD)
    if "year_built" in settled:
        # The design era follows the permit, so one that the corrected year refutes has to go.
        permit = settled.get("permit_year")
        year = settled["year_built"].value.to_numpy(zero_copy_only=False)
        years = year - floats(buildings, "permit_year")
        is_refuted = (years < 0) | (years > LONGEST_BUILD_YEARS)
        kept = pc.if_else(is_refuted, None, facts.plain(buildings, "permit_year"))
        columns["permit_year"] = pc.coalesce(permit.value, kept) if permit else kept
    return columns


def _flags(
    buildings: pa.Table, rows: pa.Table, building: Ints, settled: dict[str, facts.Fact]
) -> flags.Bits:
    bits = flags.of(buildings).copy()
    bits[building] |= np.uint64(Flag.FROM_RECORDS)
    for name in settled.keys() & facts.FLAGS_OF_VALUE.keys():
        fact, flag = settled[name], facts.FLAGS_OF_VALUE[name]
        bits = np.where(fact.is_given, bits & ~flag | flags.of(rows)[fact.source] & flag, bits)
    return bits


def _report(
    side: SideFile, rows: pa.Table, matches: Matches, partitions: list[Partition]
) -> tuple[Records, pa.Table]:
    is_missing: Mask = ~np.isin(np.arange(rows.num_rows), matches.row)
    known_as = pc.coalesce(texts(rows, "id"), texts(rows, "address"))
    is_named = is_valid(known_as)
    missing = pa.table({"row": rows["row"], **{c: texts(rows, c) for c in ("id", "address")}})
    stated = {name: facts.plain(rows, name) for name in _OF_UNMATCHED}
    has_tag = is_known(rows, "hazard_tag")
    # Those that bear on safety come first, since only the first are kept.
    is_grave = has_tag | is_known(rows, "official_score") | is_known(rows, "detailed_result")
    order = np.argsort(~is_grave, kind="stable")
    first = order[is_missing[order]][:MOST_UNMATCHED_IN_FINDINGS]
    findings: Records = {
        "file": side.name,
        "rows": _typed_rows(rows) + side.skipped,
        "applied_rows": _typed_rows(rows.filter(~is_missing)),
        "unmatched_rows": int(is_missing.sum()) + side.skipped,
        "buildings": len(np.unique(matches.building)),
        "unmatched": missing.take(first).to_pylist(),
        "unmatched_facts": pa.table(stated).take(first).to_pylist(),
        "unmatched_tags": int((is_missing & has_tag).sum()),
    }
    near = matching.near_ids(pc.if_else(is_missing, texts(rows, "id"), None), partitions)
    is_near = is_valid(near)
    is_missing &= is_named & ~is_near
    found = [
        problems.where(rows, is_near, "matching.record_unmatched", value=near),
        problems.where(rows, is_missing, "records.record_unmatched", value=known_as),
        problems.where(rows, ~is_named, "records.record_unnamed"),
    ]
    return findings, problems.combine(found)


def _typed_rows(rows: pa.Table) -> int:
    """A record that passed to several heirs counts once. Each sheet numbers its own rows."""
    return int(rows.group_by(["file", "row"]).aggregate([]).num_rows)
