"""Ids for buildings that have none: the one they had in the previous run, else a new one."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import UNKNOWN, Ints, Mask, floats, is_known, mask, single, with_columns
from seisgis.engine.flow import Dealt, Flow, Report
from seisgis.engine.partitions import Partition, first_rows, rows_at
from seisgis.geo.projection import Shapes
from seisgis.inventory.identity import codes, register
from seisgis.inventory.identity.links import Side, is_rebuilt, link
from seisgis.inventory.identity.shapes import outlines
from seisgis.schema import problems, stored

Families = dict[int, list[int]]


@dataclass(frozen=True)
class _Lineage:
    """Rows of this run's entries, and of the previous run's."""

    old_of: Ints
    splits: Families
    joins: Families


def add_ids(flow: Flow, crs: str, previous: Path | None, draft: Path | None) -> Flow:
    return flow.deal(flow.together(assign_ids, crs, previous, draft), _add_ids)


def _add_ids(partition: Partition, ids: pa.Array | None) -> Partition:
    return partition if ids is None else partition.adding(pa.table({"id": ids}))


def assign_ids(
    partitions: list[Partition], crs: str, previous: Path | None, draft: Path | None
) -> Dealt:
    """Fill the null ids, and leave in `draft` what the next run needs to keep them."""
    if all(is_known(partition.read(["id"]), "id").all() for partition in partitions):
        if previous is not None and draft is not None:
            register.hand_on(previous, draft)
        return Dealt([None] * len(partitions))

    now = pa.concat_tables(register.entries(p.read(register.SOURCE_COLUMNS)) for p in partitions)
    lacking, given = ~is_known(now, "id"), now["id"].drop_null()
    before = register.read(previous)
    if len(given):  # a user may copy our ids into the inventory
        before = before.filter(pc.invert(pc.is_in(before["id"], given)))

    lineage = _Lineage(np.full(now.num_rows, UNKNOWN), {}, {})
    if previous is not None:
        lineage = _trace(now, lacking, before, previous, partitions, crs)
    ids = _ids(now, lacking, before, lineage.old_of)
    is_unused = _unused(before, lineage.old_of)
    if draft is not None:
        register.write(draft, with_columns(now, id=ids), before.filter(is_unused))

    shares = [ids.take(np.arange(*span)) for span in pairwise(first_rows(partitions))]
    was_retired, is_linked = mask(before["retired"]), lineage.old_of != UNKNOWN
    returned = int(was_retired[lineage.old_of[is_linked]].sum())
    counts = {
        "given": len(given),
        "carried": int(is_linked.sum()) - returned,
        "returned": returned,
        "new": int((lacking & ~is_linked).sum()),
        "retired": int((is_unused & ~was_retired).sum()),
    }
    old_ids = single(before["id"])
    findings: Any = {"identity": counts | _families(lineage, ids, old_ids)}
    return Dealt(shares, Report(findings, _warnings(lineage, partitions, ids, old_ids)))


def _trace(
    now: pa.Table,
    lacking: Mask,
    before: pa.Table,
    previous: Path,
    partitions: list[Partition],
    crs: str,
) -> _Lineage:
    year = datetime.fromisoformat(stored.read_manifest(previous)["created"]).year
    old_of = _by_content(now, lacking, before, year)
    new_rows = _in_key_order(now, lacking & (old_of == UNKNOWN))
    old_rows = _in_key_order(before, _unused(before, old_of) & ~mask(before["retired"]))
    if not len(new_rows) or not len(old_rows):
        return _Lineage(old_of, {}, {})

    def new_outlines(at: Ints) -> Shapes:
        return outlines(rows_at(partitions, new_rows[at], ["geometry"])["geometry"], crs)

    old = register.side_of(previous, before.take(old_rows))
    links = link(Side(now.take(new_rows), new_outlines), old, year)
    is_linked = links.old_of != UNKNOWN
    old_of[new_rows[is_linked]] = old_rows[links.old_of[is_linked]]
    return _Lineage(
        old_of,
        splits={old_rows[one]: list(new_rows[parts]) for one, parts in links.splits.items()},
        joins={new_rows[one]: list(old_rows[parts]) for one, parts in links.joins.items()},
    )


def _by_content(now: pa.Table, lacking: Mask, before: pa.Table, previous_run_year: int) -> Ints:
    """Unchanged buildings, and those that return unchanged after missing from an inventory."""
    old_of = np.full(now.num_rows, UNKNOWN)
    found = pc.index_in(now["content_key"], before["content_key"]).fill_null(UNKNOWN).to_numpy()
    i = np.flatnonzero(lacking & (found != UNKNOWN))
    j = found[i]
    year_now, year_before = floats(now, "year_built")[i], floats(before, "year_built")[j]
    is_another = is_rebuilt(year_now, year_before, previous_run_year)
    is_another |= mask(before["retired"])[j] & (np.abs(year_now - year_before) > 0)
    old_of[i[~is_another]] = j[~is_another]
    return old_of


def _in_key_order(entries: pa.Table, chosen: Mask) -> Ints:
    """So that ties are settled by content, never by the order of rows."""
    order = [("content_key", "ascending"), ("id", "ascending")]
    subset = entries.select(["content_key", "id"]).filter(chosen)
    return np.flatnonzero(chosen)[pc.sort_indices(subset, order).to_numpy()]


def _unused(before: pa.Table, old_of: Ints) -> Mask:
    is_unused = np.ones(before.num_rows, bool)
    is_unused[old_of[old_of != UNKNOWN]] = False
    return is_unused


def _ids(now: pa.Table, lacking: Mask, before: pa.Table, old_of: Ints) -> pa.Array:
    is_new = lacking & (old_of == UNKNOWN)
    known = pa.chunked_array([*before["id"].chunks, *now["id"].drop_null().chunks], pa.string())
    made = codes.new_ids(now["content_key"].to_numpy()[is_new], taken=known)
    position = old_of.copy()
    position[~lacking] = before.num_rows + np.arange((~lacking).sum())
    position[is_new] = len(known) + np.arange(len(made))
    return pa.concat_arrays([*known.chunks, made]).take(position)


def _families(lineage: _Lineage, ids: pa.Array, old_ids: pa.Array) -> dict[str, Any]:
    def named(families: Families, wholes: pa.Array, parts: pa.Array) -> list[tuple[str, list[str]]]:
        return sorted(
            (wholes[one].as_py(), sorted(parts.take(members).to_pylist()))
            for one, members in families.items()
        )

    splits = [{"from": one, "to": parts} for one, parts in named(lineage.splits, old_ids, ids)]
    joins = [{"from": parts, "to": one} for one, parts in named(lineage.joins, ids, old_ids)]
    both = {"splits": splits, "joins": joins}
    return {"splits": len(splits), "joins": len(joins), "lineage": both}


def _warnings(
    lineage: _Lineage, partitions: list[Partition], ids: pa.Array, old_ids: pa.Array
) -> pa.Table:
    """On each building of this run that a split or a join made, naming what it came from."""
    origins = {
        "identity.split": [
            (part, [one]) for one, parts in lineage.splits.items() for part in parts
        ],
        "identity.joined": list(lineage.joins.items()),
    }
    found = []
    for key, cases in origins.items():
        if cases:
            at = np.array([row for row, _ in cases])
            rows = with_columns(rows_at(partitions, at, ["file", "row"]), id=ids.take(at))
            names = pa.array(", ".join(sorted(old_ids.take(old).to_pylist())) for _, old in cases)
            found.append(problems.where(rows, np.ones(len(cases), bool), key, value=names))
    return problems.combine(found)
