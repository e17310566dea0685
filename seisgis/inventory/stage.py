"""Read an inventory part by part, merge its rows into buildings, and cut them into partitions."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    Ints,
    Mask,
    codes,
    floats,
    is_known,
    labelled,
    single,
    texts,
    with_columns,
)
from seisgis.engine.flow import Dealt, Flow, Report, report_of, with_problems
from seisgis.engine.partitions import ROWS_PER_PARTITION, Partition, first_rows, rows_at
from seisgis.engine.tasks import Task, each, may_repeat
from seisgis.errors import SeisgisError
from seisgis.inventory.join import joins
from seisgis.inventory.join.side_files import SideFile
from seisgis.inventory.merge import merging, overruling, partitioning
from seisgis.inventory.merge.collapsing import collapse
from seisgis.inventory.merge.merge_keys import MergeKeys, merge_keys
from seisgis.inventory.place import geometry, placing
from seisgis.inventory.place.addresses.address_file import Locate
from seisgis.inventory.place.addresses.footprints import add_door_numbers
from seisgis.inventory.place.placing import Gazetteer
from seisgis.inventory.read import cleaning, only_in
from seisgis.inventory.read.crs import shared_by
from seisgis.inventory.read.sources import Part, Sources
from seisgis.schema import decisions, evidence, flags, problems
from seisgis.schema.columns import COLUMNS
from seisgis.schema.decisions import Decision
from seisgis.schema.findings import Findings
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions
from seisgis.wording import terminal_language

_FEW_VALUES = ("file", "towncode", "villcode")
_OF_ROWS_ONLY = (
    *("sale_id", "built_on", "land_lot", "county", "town", "village", *evidence.FINDINGS),
    *(decisions.KEY, decisions.CONFIRMED),
)


class Inventory(NamedTuple):
    buildings: Flow
    gazetteer: Task[Gazetteer]
    crs: str  # of the results


class _ReadPart(NamedTuple):
    rows: Partition
    keys: MergeKeys
    positions: partitioning.Positions
    problems: pa.Table
    joined_rows: list[Ints]  # of each joined file
    decided: pa.Table


@dataclass(frozen=True)
class _Share:
    """The rows that make one partition."""

    spills: list[Partition]
    cut: partitioning.Cut
    shares_a_door: Mask
    loses_id: Mask
    overruled: overruling.Overruled


def read_buildings(
    sources: Sources, options: ReadOptions, locate: Task[Locate], work: Path, kept: Path
) -> Inventory:
    """Every building, with what the joined files and address points add. Its files go in `kept`."""
    crs = shared_by(part.crs for part in sources.parts)
    gazetteer, of_addresses = placing.gazetteer(sources, options, locate, work, kept)
    sides = joins.open_files(options, work)
    shared = {"options": options, "crs": crs, "locate": locate, "gazetteer": gazetteer}
    read = each(_read_rows, sources.parts, sides=[s.rows for s in sides], work=work, **shared)

    rows_in = sum(part.rows for part in sources.parts)
    count = -(-rows_in // ROWS_PER_PARTITION)
    decided = sources.parts[0].decisions
    merged = Task(_merge_rows, read, sources.findings, sources.problems, rows_in, count, decided)
    flow = Flow(each(_gather_buildings, range(count), merged=merged, folder=kept), kept)
    flow = flow.reporting(Task(report_of, merged)).reporting(of_addresses)
    if not may_repeat():
        flow = flow.reporting(Task(_discard_rows, merged, flow.partitions))
    if options.addresses:
        flow = flow.each(_add_doors, gazetteer=gazetteer, crs=crs)
    if sides:
        flow = joins.apply(flow, sides, Task(_joined_rows, read), gazetteer, crs)
    return Inventory(flow, gazetteer, crs)


def _read_rows(
    part: Part,
    *,
    options: ReadOptions,
    crs: str,
    locate: Locate,
    gazetteer: Gazetteer,
    sides: list[SideFile],
    work: Path,
) -> _ReadPart:
    rows, of_values = cleaning.read_part(part, options)
    rows, of_points = geometry.add_points(rows, part.crs, crs)
    if evidence.has_finding(rows).any():
        own = evidence.added(rows, rows, np.arange(rows.num_rows), evidence.Source.INVENTORY)
        rows = rows.append_column(evidence.COLUMN, own)
    rows, joined_rows = joins.fill(rows, sides)
    rows, of_addresses = placing.place_rows(rows, gazetteer)
    rows, of_places = locate(rows)

    is_placed = is_known(rows, "towncode")
    unplaced = _rejections(rows, ~is_placed)
    is_outside, elsewhere = only_in.outside(rows, options)
    is_kept = is_placed & ~is_outside
    rows = geometry.add_missing_points(rows if is_kept.all() else rows.filter(is_kept), crs)
    return _ReadPart(
        Partition.create(work / "rows", _uniform(rows)),
        merge_keys(rows),
        partitioning.curve_positions(floats(rows, "lon"), floats(rows, "lat")),
        problems.combine([of_values, of_points, of_addresses, of_places, unplaced, elsewhere]),
        joined_rows,
        overruling.named(rows, part.decisions),
    )


def _rejections(rows: pa.Table, is_unplaced: Mask) -> pa.Table:
    has_point = is_known(rows, "lon")
    return problems.combine(
        problems.where(rows, is_unplaced & condition, key, severity="rejected")
        for key, condition in (("geometry.at_sea", has_point), ("geometry.not_placed", ~has_point))
    )


def _uniform(rows: pa.Table) -> pa.Table:
    """The same column types whatever the file's format, so that parts can be put together."""
    columns = {}
    for name in (name for name in rows.column_names if name not in _OF_ROWS_ONLY):
        values, declared = single(rows[name]), COLUMNS.get(name)
        if declared and declared.labels:
            values = labelled(codes(rows, name, declared.labels), declared.labels)
        elif name in _FEW_VALUES:
            values = values.dictionary_encode().cast(pa.dictionary(pa.int32(), pa.string()))
        elif declared or pa.types.is_dictionary(values.type):
            values = values.cast(declared.type if declared else pa.string())
        columns[name] = values
    return pa.table(columns)


def _merge_rows(
    read: list[_ReadPart],
    findings: Findings,
    of_files: pa.Table,
    rows_in: int,
    count: int,
    decided: Sequence[Decision],
) -> Dealt:
    found = problems.combine([of_files, *(part.problems for part in read)])
    spills = [part.rows for part in read]
    if not (rows_kept := sum(spill.rows for spill in spills)):
        raise _nothing_usable(findings, found)
    merged = merging.merge([part.keys for part in read], partial(rows_at, spills))
    named = pa.concat_tables(
        with_columns(part.decided, place=pc.add(part.decided["place"], first))
        for part, first in zip(read, first_rows(spills), strict=False)
    )
    merged, overruled = overruling.overrule(merged, named, decided)
    positions = np.concatenate([part.positions for part in read])
    cuts = partitioning.cut(merged.building, positions, count)
    buildings = sum(cut.buildings for cut in cuts)
    findings = findings | {
        "counts": {
            "rows_in": rows_in,
            "buildings": buildings,
            "merged": rows_kept - buildings,
            "rejected": rows_in - rows_kept,
        }
    }
    shares = [
        _Share(spills, cut, merged.shares_a_door[cut.rows], merged.loses_id[cut.rows], overruled)
        for cut in cuts
    ]
    return Dealt(shares, Report(findings, problems.combine([found, merged.problems])))


def _joined_rows(read: list[_ReadPart]) -> list[Ints]:
    of_files = zip(*(part.joined_rows for part in read), strict=True)
    return [np.unique(np.concatenate(of_file)) for of_file in of_files]


def _gather_buildings(number: int, merged: Dealt, folder: Path) -> Partition:
    if number >= len(merged.shares):
        return Partition(folder, 0)
    share: _Share = merged.shares[number]
    rows = rows_at(share.spills, share.cut.rows)
    if share.loses_id.any():
        rows = with_columns(rows, id=pc.if_else(share.loses_id, None, texts(rows, "id")))
    rows = share.overruled.onto(rows, share.cut.rows)
    bits = flags.of(rows) | flags.when(Flag.SEVERAL_PERMITS, share.shares_a_door)
    buildings, warnings = collapse(with_columns(rows, flag_bits=bits), share.cut.building)
    return with_problems(Partition.create(folder, buildings), warnings)


def _discard_rows(merged: Dealt, _gathered: list[Partition]) -> Report:
    """Soon enough, they never reach the disk, and their memory serves the next steps' files."""
    share: _Share = merged.shares[0]
    for path in {path for spill in share.spills for path in spill.layer_of.values()}:
        with suppress(OSError):  # Windows keeps a file that is still mapped
            path.unlink()
    return Report()


def _add_doors(partition: Partition, gazetteer: Gazetteer, crs: str) -> Partition:
    return add_door_numbers(partition, gazetteer.points, crs) if gazetteer.points else partition


def _nothing_usable(findings: Findings, found: pa.Table) -> SeisgisError:
    worded = problems.worded(found, terminal_language()).to_pandas()
    common = Counter(worded["code"]).most_common(3)
    examples = [worded[worded["code"] == code].iloc[0] for code, _ in common]
    reasons = [
        f"{example.file}:{example.row} (×{count:,}) {example.problem} {example.fix}"
        for example, (_, count) in zip(examples, common, strict=True)
    ]
    names = ", ".join(dict.fromkeys(entry["name"] for entry in findings["inputs"]))
    return SeisgisError("job.no_usable_row", file=names, reasons=reasons)
