"""What changed between two runs and why: the rows of ``changes.csv``, and their totals."""

from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import UNKNOWN, codes, mask, with_columns
from seisgis.engine.scheduler import scheduler_for
from seisgis.engine.tasks import compute
from seisgis.errors import SeisgisError
from seisgis.runs import comparison, membership, provenance
from seisgis.schema import stored
from seisgis.schema.columns import RISK_CLASSES
from seisgis.schema.findings import Changes, Manifest, Move
from seisgis.text.csv_output import csv_bytes, write_csv
from seisgis.text.saving import scratch_folder

KINDS = ("added", "removed", "changed")
SHARP_LOSS = 0.2
_FEWEST_LOST = 3  # in a short list, one or two demolitions are no sign of a broken export
_ROWS_AT_A_TIME = 65_536


def between(old: Path, new: Path) -> tuple[pa.Table, Changes]:
    """Compare any two stored runs."""
    old, new = stored.find_run(old), stored.find_run(new)
    manifests = stored.read_manifest(old), stored.read_manifest(new)
    paths = old / stored.BUILDINGS, new / stored.BUILDINGS
    for path in paths:
        try:
            comparison.row_group_sizes(path)
        except (OSError, pa.ArrowException) as error:
            raise SeisgisError("runs.damaged", file=path) from error
    groups, differs = len(comparison.row_group_sizes(paths[1])), provenance.differences(*manifests)
    with scratch_folder() as work, scheduler_for(None, None, []):
        (rows,) = compute([comparison.differing(*paths, groups, differs, work)])
    return summarise(rows, *manifests, paths)


def summarise(
    rows: pa.Table, old_manifest: Manifest, new_manifest: Manifest, paths: tuple[Path, Path]
) -> tuple[pa.Table, Changes]:
    """The changes, most telling first, and the findings for ``run.json``."""
    differs = provenance.differences(old_manifest, new_manifest)
    rows = _in_reading_order(_with_lineage(rows, new_manifest))
    before, after = (m["counts"]["buildings"] for m in (old_manifest, new_manifest))
    kinds, moves = _counts(rows["change"]), _moves(rows)
    steps = [(_steps_up(move["before"], move["after"]), move["count"]) for move in moves]
    causes: Counter[str] = Counter()
    for cause, count in _counts(rows["cause"]).items():
        causes.update(dict.fromkeys(cause.split(";"), count))
    return rows, {
        "previous": old_manifest["created"],
        "buildings_before": before,
        "buildings_after": after,
        "added": kinds.get("added", 0),
        "removed": kinds.get("removed", 0),
        "changed": kinds.get("changed", 0),
        "class_rose": sum(count for step, count in steps if step > 0),
        "class_fell": sum(count for step, count in steps if step < 0),
        "causes": dict(sorted(causes.items(), key=lambda item: (-item[1], item[0]))),
        "classes_before": old_manifest["classes"],
        "moves": moves,
        "differs": differs,
        "shrink": _shrink(before, after),
        "plan": membership.plan_change(*paths, old_manifest, new_manifest),
        "records_lost": membership.records_lost(*paths, old_manifest)
        if "records" in differs
        else 0,
    }


def write(path: Path, rows: pa.Table) -> None:
    rows = with_columns(rows, **{name: pc.round(rows[name], 6) for name in ("lon", "lat")})
    starts = range(0, max(rows.num_rows, 1), _ROWS_AT_A_TIME)
    write_csv(path, (rows.slice(start, _ROWS_AT_A_TIME) for start in starts))


def export(path: Path, rows: pa.Table) -> None:
    """Write the changes where the user asks, but never over other work or into a run."""
    try:
        if (path.parent / stored.MANIFEST).exists() or not _may_replace(path):
            raise SeisgisError("changes.terminal.not_ours", file=path)
        write(path, rows)
    except OSError as error:
        raise SeisgisError("changes.terminal.cannot_write", file=path) from error


def _may_replace(path: Path) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return True
    header = csv_bytes(comparison.SCHEMA.empty_table(), header=True).to_pybytes()
    with path.open("rb") as file:
        return file.readline(1000).endswith(header)


def _shrink(before: int, after: int) -> dict[str, float] | None:
    lost = before - after
    if lost < _FEWEST_LOST or lost <= SHARP_LOSS * before:
        return None
    return {"before": before, "after": after, "lost_share": round(lost / before, 4)}


def _with_lineage(rows: pa.Table, manifest: Manifest) -> pa.Table:
    """Name a split or a join as the cause, in place of the bare arrival or loss."""
    lineage = manifest.get("identity", {}).get("lineage", {})
    families = {
        "split": [id for s in lineage.get("splits", []) for id in (s["from"], *s["to"])],
        "joined": [id for j in lineage.get("joins", []) for id in (j["to"], *j["from"])],
    }
    cause, is_changed = rows["cause"], pc.equal(rows["change"], "changed")
    for name, ids in families.items():
        if ids:
            told = pc.if_else(is_changed, pc.binary_join_element_wise(name, cause, ";"), name)
            cause = pc.if_else(pc.is_in(rows["id"], pa.array(ids, pa.string())), told, cause)
    return with_columns(rows, cause=cause)


def _in_reading_order(rows: pa.Table) -> pa.Table:
    """Those whose class moved, then the added, the removed and the rest; each by rank."""
    has_moved = mask(pc.not_equal(rows["class_before"], rows["class_after"]))
    keys = {
        "group": np.where(has_moved, UNKNOWN, codes(rows, "change", KINDS)),
        "rank": pc.coalesce(rows["rank_after"], rows["rank_before"]),
        "id": rows["id"],
    }
    return rows.take(pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys]))


def _counts(column: pa.ChunkedArray) -> dict[str, int]:
    return {entry["values"]: entry["counts"] for entry in column.value_counts().to_pylist()}


def _moves(rows: pa.Table) -> list[Move]:
    before, after = (codes(rows, name, RISK_CLASSES) for name in ("class_before", "class_after"))
    moved = (before != after) & (before != UNKNOWN) & (after != UNKNOWN)
    # A demolition, which takes away the rank, is no fall to the low class.
    moved &= mask(pc.equal(rows["rank_before"].is_valid(), rows["rank_after"].is_valid()))
    size = len(RISK_CLASSES)
    counts = np.bincount(before[moved] * size + after[moved], minlength=size * size)
    return [
        {"before": RISK_CLASSES[n // size], "after": RISK_CLASSES[n % size], "count": int(count)}
        for n, count in enumerate(counts)
        if count
    ]


def _steps_up(before: str, after: str) -> int:
    """Too little known is neither above nor below any class."""
    if "too_little_known" in (before, after):
        return 0
    return RISK_CLASSES.index(before) - RISK_CLASSES.index(after)
