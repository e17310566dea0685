"""Which buildings came into or left the plan, or lost their casework, between two runs.

Neither is a change of the building itself, so `comparison` does not look for them.
"""

from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import Mask, is_true, map_distinct, mask
from seisgis.schema.findings import Manifest, PlanChange

MOST_NAMED = 20
_NONE = pa.table({"id": pa.array([], pa.string()), "rank": pa.array([], pa.int32())})


def plan_change(old: Path, new: Path, before: Manifest, now: Manifest) -> PlanChange | None:
    """None if the same budget pays the same sum for the same buildings."""
    was, plan = before.get("budget"), now.get("budget")
    earlier, later = (_members(path, "funded", _is_funded) for path in (old, new))
    dropped = earlier.filter(~mask(pc.is_in(earlier["id"], later["id"]))).sort_by("rank")
    found: PlanChange = {
        "budget_before_ntd": was["budget_ntd"] if was else None,
        "budget_ntd": plan["budget_ntd"] if plan else None,
        "spent_before_ntd": was["spent_ntd"] if was else 0,
        "spent_ntd": plan["spent_ntd"] if plan else 0,
        "funded_before": len(earlier),
        "funded": len(later),
        "gained": len(later) - len(earlier) + len(dropped),
        "dropped": len(dropped),
        "first_dropped": dropped["id"][:MOST_NAMED].to_pylist(),
    }
    is_same = found["budget_before_ntd"] == found["budget_ntd"]
    is_same &= found["spent_before_ntd"] == found["spent_ntd"]
    return None if is_same and not found["gained"] + found["dropped"] else found


def records_lost(old: Path, new: Path, before: Manifest) -> int:
    """Buildings that are still in the inventory, but to which no record applies any longer."""
    if not before.get("records"):
        return 0
    earlier, later = (_members(path, "flags", _has_record)["id"] for path in (old, new))
    lost = earlier.filter(~mask(pc.is_in(earlier, later)))
    if not len(lost):
        return 0
    with pq.ParquetFile(new) as file:
        return int(mask(pc.is_in(file.read(["id"])["id"].cast(pa.string()), lost)).sum())


def _members(path: Path, column: str, holds: Callable[[pa.Table], Mask]) -> pa.Table:
    found = [_NONE]
    with pq.ParquetFile(path, read_dictionary=["flags"]) as file:
        for group in range(file.num_row_groups if column in file.schema.names else 0):
            if (rows := holds(file.read_row_group(group, [column], use_threads=False))).any():
                named = file.read_row_group(group, _NONE.column_names, use_threads=False)
                found.append(named.filter(rows).cast(_NONE.schema))
    return pa.concat_tables(found)


def _is_funded(buildings: pa.Table) -> Mask:
    return is_true(buildings, "funded")


def _has_record(buildings: pa.Table) -> Mask:
    def has_flag(names: str) -> bool:
        return "from_records" in names.split(";")

    return mask(map_distinct(buildings["flags"], has_flag, pa.bool_()))
