"""Which buildings differ between two runs, found one row group at a time.

A building may lie in any row group of the other run. So the old run is first laid out as files
that can be mapped, from which each new row group picks its counterparts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisgis.engine import hashing
from seisgis.engine.arrays import (
    UNKNOWN,
    Ints,
    Mask,
    floats,
    is_any,
    is_known,
    map_distinct,
    mask,
    texts,
)
from seisgis.engine.partitions import Partition, first_rows
from seisgis.engine.tasks import Task, each
from seisgis.runs import causes, outlines
from seisgis.schema.columns import COLUMNS, TEXT

SCHEMA = pa.schema(
    {
        "id": pa.string(),
        "change": pa.string(),
        "cause": pa.string(),
        "class_before": pa.string(),
        "class_after": pa.string(),
        "rank_before": pa.int32(),
        "rank_after": pa.int32(),
        "name": pa.string(),
        "address": pa.string(),
        "town": pa.string(),
        "lon": pa.float64(),
        "lat": pa.float64(),
    }
)
_DESCRIPTION = ("id", "name", "address", "town", "lon", "lat")
_FACTS = (*causes.COMPARED, *causes.CIRCUMSTANCES)
_CONTEXT = ("rank", "flags", "located_by", "basin_zone")
_READ = list(dict.fromkeys([*_DESCRIPTION, *causes.COMPARED, *_CONTEXT]))
_PLAIN_TEXT = {"id", "name", "address", "note"}

# Saving the same inventory in another format or CRS moves the last digits, and is no change.
_DEGREES = 1e-6
_SHARE = 1e-3


@dataclass(frozen=True)
class _Pairing:
    """Row groups that are the same in both runs are left out of `old_row` and `old_groups`."""

    paths: tuple[Path, Path]
    old_row: dict[int, Ints]  # for each row of a new group, its row in the old run
    old_groups: list[int]
    old_sizes: list[int]
    removed: Ints


def differing(
    old: Path, new: Path | Task[Path], groups: int, differs: list[str] | Task[list[str]], work: Path
) -> Task[pa.Table]:
    """The rows of ``changes.csv``, in no particular order. `new` has at most so many `groups`."""
    pairing = Task(_pair_ids, old, new)
    laid_out = each(_read_last_run, range(len(row_group_sizes(old))), pairing=pairing, work=work)
    parts = each(_compare_group, range(groups), pairing=pairing, old=laid_out, differs=differs)
    return Task(_gather_changes, parts, pairing, laid_out, differs)


def _pair_ids(old: Path, new: Path) -> _Pairing:
    same = _same_groups(old, new)
    with pq.ParquetFile(old) as before, pq.ParquetFile(new) as after:
        old_groups, new_groups = (
            [n for n in range(file.num_row_groups) if n not in same] for file in (before, after)
        )
        old_ids = before.read_row_groups(old_groups, ["id"])["id"].cast(TEXT)
        new_ids = after.read_row_groups(new_groups, ["id"])["id"].cast(TEXT)
    old_sizes, new_sizes = row_group_sizes(old), row_group_sizes(new)
    rows = np.flatnonzero(np.repeat(np.isin(range(len(old_sizes)), old_groups), old_sizes))
    found = np.append(rows, UNKNOWN)[pc.index_in(new_ids, old_ids).fill_null(UNKNOWN).to_numpy()]
    shares = np.split(found, np.cumsum([new_sizes[n] for n in new_groups], dtype=int)[:-1])
    removed = rows[~np.isin(rows, found, kind="table")]
    return _Pairing(
        (old, new), dict(zip(new_groups, shares, strict=False)), old_groups, old_sizes, removed
    )


def _same_groups(old: Path, new: Path) -> set[int]:
    """In most reruns most groups are the same to the byte, and need not be decoded."""

    def chunks(path: Path) -> Iterator[list[bytes]]:
        footer, wanted = pq.read_metadata(path), {*_READ} - {"rank"}
        with path.open("rb") as file:
            for group in map(footer.row_group, range(footer.num_row_groups)):
                columns = map(group.column, range(group.num_columns))
                yield [_bytes_of(c, file) for c in columns if c.path_in_schema in wanted]

    pairs = zip(chunks(old), chunks(new), strict=False)
    return {number for number, (before, after) in enumerate(pairs) if before == after}


def _bytes_of(chunk: pq.ColumnChunkMetaData, file: BinaryIO) -> bytes:
    file.seek(chunk.dictionary_page_offset or chunk.data_page_offset)
    return file.read(chunk.total_compressed_size)


def _gather_changes(
    parts: list[pa.Table], pairing: _Pairing, old: list[Partition], differs: list[str]
) -> pa.Table:
    if len(pairing.removed):
        removed = _picked(old, pairing.removed)
        parts = [*parts, _rows("removed", _why_it_came_or_went(differs), before=removed)]
    return pa.concat_tables([SCHEMA.empty_table(), *parts])


def row_group_sizes(path: Path) -> list[int]:
    metadata = pq.read_metadata(path)
    return [metadata.row_group(number).num_rows for number in range(metadata.num_row_groups)]


def _read(path: Path, group: int) -> pa.Table:
    names = set(pq.read_schema(path).names).intersection(_READ)
    labels = [name for name in names - _PLAIN_TEXT if COLUMNS[name].type == TEXT]
    with pq.ParquetFile(path, read_dictionary=labels) as file:
        return file.read_row_group(group, [n for n in _READ if n in names], use_threads=False)


def _read_last_run(group: int, *, pairing: _Pairing, work: Path) -> Partition:
    path = pairing.paths[0]
    if group not in pairing.old_groups:
        return Partition(work, pairing.old_sizes[group])
    table = _read(path, group)
    filled = [name for name in table.column_names if table[name].null_count < table.num_rows]
    return Partition.create(work / "previous", table.select(filled))


def _picked(groups: list[Partition], rows: Ints) -> pa.Table:
    """These rows of a whole run, in the order given."""
    starts = first_rows(groups)
    group_of = np.searchsorted(starts, rows, side="right") - 1
    used = np.flatnonzero(np.bincount(group_of))
    pieces = [_taken(groups[n].read(), rows[group_of == n] - starts[n]) for n in used]
    grouped = pa.concat_tables(pieces, promote_options="default")
    return _taken(grouped, np.argsort(np.argsort(group_of, kind="stable"), kind="stable"))


def _taken(table: pa.Table, rows: Ints) -> pa.Table:
    is_a_slice = (np.diff(rows) == 1).all()  # as in most reruns, where copying can be spared
    return table.slice(rows[0], len(rows)) if is_a_slice else table.take(rows)


def _compare_group(
    group: int, *, pairing: _Pairing, old: list[Partition], differs: list[str]
) -> pa.Table:
    if group not in pairing.old_row:
        return SCHEMA.empty_table()
    paths, old_row = pairing.paths, pairing.old_row[group]
    table, is_added = _read(paths[1], group), old_row == UNKNOWN
    added = _rows("added", _why_it_came_or_went(differs), after=table.filter(is_added))
    if is_added.all():
        return added
    after = _taken(table, np.flatnonzero(~is_added))
    before = _picked(old, old_row[~is_added])
    bits = np.zeros(after.num_rows, np.uint64)
    for bit, name in enumerate(causes.COMPARED):
        if (differ := _differ(before, after, name)).any():
            bits |= differ * np.uint64(1 << bit)
    if (suspects := np.flatnonzero(_may_have_jumped(bits, after))).size:
        new_row = sum(row_group_sizes(paths[1])[:group]) + np.flatnonzero(~is_added)
        was = outlines.centroids(paths[0], old_row[~is_added][suspects])
        now = outlines.centroids(paths[1], new_row[suspects])
        bits[suspects[(np.abs(now - was) <= _DEGREES).all(axis=1)]] &= ~_bits_of(*causes.POSITION)
    rows = np.flatnonzero(bits)
    before, after, bits = before.take(rows), after.take(rows), bits[rows]
    bits |= _circumstances(before) | _circumstances(after)

    def cause_of(pattern: int) -> str | None:
        facts = {name for bit, name in enumerate(_FACTS) if pattern >> bit & 1}
        return ";".join(causes.of_change(facts, set(differs))) or None

    changed = _rows("changed", map_distinct(pa.array(bits), cause_of, TEXT), before, after)
    return pa.concat_tables([added, changed.filter(changed["cause"].is_valid())])


def _may_have_jumped(bits: NDArray[np.uint64], after: pa.Table) -> Mask:
    """Footprints whose point moved, with no other sign or effect of a move."""
    signs = _bits_of("footprint_m2", *causes.AREA, *causes.GROUND, *causes.DEMAND)
    has_moved = bits & _bits_of(*causes.POSITION) > 0
    return has_moved & (bits & signs == 0) & is_known(after, "footprint_m2")


def _bits_of(*names: str) -> np.uint64:
    return np.uint64(sum(1 << _FACTS.index(name) for name in names))


def _differ(before: pa.Table, after: pa.Table, name: str) -> Mask:
    if name not in before.column_names or name not in after.column_names:
        return is_known(before, name) | is_known(after, name)
    if before[name].equals(after[name]):
        return np.zeros(after.num_rows, bool)
    if COLUMNS[name].type == TEXT:
        if name in _PLAIN_TEXT:
            unknown = is_known(before, name) != is_known(after, name)
            return unknown | mask(pc.not_equal(texts(before, name), texts(after, name)))
        return hashing.of_column(before[name]) != hashing.of_column(after[name])
    was, now = floats(before, name), floats(after, name)
    share = 0 if name in causes.STATED else _SHARE
    slack = _DEGREES if name in causes.POSITION else share * np.abs(was)
    return (np.abs(now - was) > slack) | (np.isnan(was) != np.isnan(now))


def _circumstances(table: pa.Table) -> NDArray[np.uint64]:
    def flagged(*names: str) -> Mask:
        wanted = set(names)
        return mask(map_distinct(flags, lambda text: bool(wanted & {*text.split(";")}), pa.bool_()))

    flags = texts(table, "flags")
    is_looked_up = flagged("vs30_from_grid", "vs30_from_village", "site_from_township")
    is_looked_up |= is_known(table, "basin_zone")  # where no flag says so
    holds = {
        "has_point": is_known(table, "lon"),
        "has_shape": is_any(table, "located_by", "geometry"),
        "is_surveyed": is_any(table, "basis", "survey", "detailed"),
        "is_joined": flagged("joined"),
        "has_record": flagged("from_records"),
        "is_guessed": flagged("guessed_from_neighbours"),
        "is_learned": flagged("learned"),
        "states_vs30": is_known(table, "vs30_m_s") & ~is_looked_up,
    }
    return np.bitwise_or.reduce(
        [held * np.uint64(1 << _FACTS.index(n)) for n, held in holds.items()]
    )


def _why_it_came_or_went(differs: list[str]) -> str:
    return ";".join(causes.of_arrival_or_loss(set(differs)))


def _rows(
    change: str,
    cause: str | pa.Array,
    before: pa.Table | None = None,
    after: pa.Table | None = None,
) -> pa.Table:
    sides = {"before": before, "after": after}
    known = {when: table for when, table in sides.items() if table is not None}
    newest = list(known.values())[-1]
    count = newest.num_rows
    columns = {name: newest[name] for name in _DESCRIPTION if name in newest.column_names}
    columns["change"] = pa.repeat(change, count)
    columns["cause"] = pa.repeat(cause, count) if isinstance(cause, str) else cause
    for when, table in known.items():
        columns[f"class_{when}"] = texts(table, "risk_class")
        if "rank" in table.column_names:
            columns[f"rank_{when}"] = table["rank"]
    return pa.table({f.name: columns.get(f.name, pa.nulls(count)).cast(f.type) for f in SCHEMA})
