"""Read an inventory part by part, merge its rows into buildings, and cut them into partitions."""

import shutil
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Mask, codes, floats, is_known, labelled, single, with_columns
from seisgis.engine.partitions import ROWS_PER_PARTITION, Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.errors import SeisgisError
from seisgis.inventory.join import joins
from seisgis.inventory.merge import merging, partitioning
from seisgis.inventory.merge.collapsing import collapse
from seisgis.inventory.merge.merge_keys import MergeKeys, merge_keys
from seisgis.inventory.place import geometry, placing
from seisgis.inventory.read import cleaning
from seisgis.inventory.read.crs import shared_by
from seisgis.inventory.read.sources import Part, Sources
from seisgis.schema import evidence, flags, problems
from seisgis.schema.columns import COLUMNS
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions
from seisgis.wording import terminal_language

Locate = Callable[[pa.Table], tuple[pa.Table, pa.Table]]

_FEW_VALUES = ("file", "towncode", "villcode")
_OF_ROWS_ONLY = ("sale_id", "built_on", "land_lot", "county", "town", "village", *evidence.FINDINGS)


@dataclass(frozen=True)
class Reader:
    """All that a task needs to turn a part of a file into placed rows."""

    options: ReadOptions
    work: Path
    crs: str  # of the results
    locate: Locate
    gazetteer: placing.Gazetteer
    joins: joins.Joins

    @classmethod
    def prepare(
        cls, sources: Sources, options: ReadOptions, work: Path, locate: Locate
    ) -> "Reader":
        gazetteer = placing.prepare(sources, options, work, locate=locate)
        joined = joins.prepare(options, work, gazetteer)
        return cls(
            options, work, shared_by(p.crs for p in sources.parts), locate, gazetteer, joined
        )


@dataclass(frozen=True)
class _ReadPart:
    rows: Partition
    problems: pa.Table
    matched: Any


def read_buildings(sources: Sources, reader: Reader) -> Stage:
    """Every building of the inventory, with what the joined files and address points add."""
    numbers = range(len(sources.parts))
    results = in_parallel(_read_part, numbers, sources.parts, reader=reader)
    read: list[_ReadPart] = [result[0] for result in results]
    found = [sources.problems, reader.gazetteer.problems, reader.joins.problems]
    found += [part.problems for part in read]
    rows_in, rows_kept = sum(p.rows for p in sources.parts), sum(p.rows.rows for p in read)
    if not rows_kept:
        raise _nothing_usable(sources, problems.combine(found))

    merged = merging.merge([result[1] for result in results])
    positions = np.concatenate([result[2] for result in results])
    del results  # the keys are the largest thing in memory
    cuts = partitioning.cut(merged.building, positions, ROWS_PER_PARTITION)
    shared_doors = [merged.shares_a_door[cut.rows] for cut in cuts]
    del merged, positions
    spills = [part.rows for part in read]
    gathered = in_parallel(
        _gather, range(len(cuts)), cuts, shared_doors, spills=spills, work=reader.work
    )
    del cuts
    shutil.rmtree(reader.work / "rows", ignore_errors=True)

    partitions = [partition for partition, _ in gathered]
    buildings = sum(partition.rows for partition in partitions)
    counts = {
        "rows_in": rows_in,
        "buildings": buildings,
        "merged": rows_kept - buildings,
        "rejected": rows_in - rows_kept,
    }
    found += [warnings for _, warnings in gathered]
    stage = Stage(partitions, problems.combine(found), sources.findings | {"counts": counts})
    stage = stage.then(placing.add_doors, reader.gazetteer, reader.crs)
    return stage.then(joins.apply, reader.joins, [part.matched for part in read], reader.crs)


def _read_part(
    number: int, part: Part, reader: Reader
) -> tuple[_ReadPart, MergeKeys, partitioning.Positions]:
    rows, of_values = cleaning.read_part(part, reader.options)
    rows, of_points = geometry.add_points(rows, part.crs, reader.crs)
    if evidence.has_finding(rows).any():
        own = evidence.added(rows, rows, np.arange(rows.num_rows), evidence.Source.INVENTORY)
        rows = rows.append_column(evidence.COLUMN, own)
    rows, matched = joins.fill(rows, reader.joins)
    rows, of_addresses = placing.place_rows(rows, reader.gazetteer)
    rows, of_places = reader.locate(rows)

    is_placed = is_known(rows, "towncode")
    unplaced = _rejections(rows, ~is_placed)
    rows = geometry.add_missing_points(
        rows if is_placed.all() else rows.filter(is_placed), reader.crs
    )
    spilled = Partition.create(reader.work / "rows" / str(number), _uniform(rows))
    found = problems.combine([of_values, of_points, of_addresses, of_places, unplaced])
    positions = partitioning.curve_positions(floats(rows, "lon"), floats(rows, "lat"))
    return _ReadPart(spilled, found, matched), merge_keys(rows), positions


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


def _gather(
    number: int, cut: partitioning.Cut, shares_a_door: Mask, spills: Sequence[Partition], work: Path
) -> tuple[Partition, pa.Table]:
    firsts = np.cumsum([0] + [spill.rows for spill in spills])
    order = np.argsort(cut.rows)
    wanted = cut.rows[order]
    edges = np.searchsorted(wanted, firsts)
    pieces = [
        spill.read().take(wanted[start:stop] - first)
        for spill, first, start, stop in zip(spills, firsts, edges, edges[1:], strict=False)
        if stop > start
    ]
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    rows = pa.concat_tables(pieces, promote_options="permissive").combine_chunks().take(back)
    rows = with_columns(
        rows, flag_bits=flags.of(rows) | flags.when(Flag.SEVERAL_PERMITS, shares_a_door)
    )
    buildings, warnings = collapse(rows, cut.building)
    return Partition.create(work / "buildings" / str(number), buildings), warnings


def _nothing_usable(sources: Sources, found: pa.Table) -> SeisgisError:
    worded = problems.worded(found, terminal_language()).to_pandas()
    common = Counter(worded["code"]).most_common(3)
    examples = [worded[worded["code"] == code].iloc[0] for code, _ in common]
    reasons = [
        f"{example.file}:{example.row} (×{count:,}) {example.problem} {example.fix}"
        for example, (_, count) in zip(examples, common, strict=True)
    ]
    names = ", ".join(dict.fromkeys(entry["name"] for entry in sources.findings["inputs"]))
    return SeisgisError("job.no_usable_row", file=names, reasons=reasons)
