"""What has been found about a building, and when: the input of `prioritise.standing`.

Every route adds entries to the list column ``evidence`` and settles nothing itself, so that the
same dated evidence means the same whichever file it came from.
"""

from enum import IntEnum

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Ints, Mask, is_known, single
from seisgis.schema.columns import ENTRY

COLUMN = "evidence"
FINDINGS = ("hazard_tag", "official_score", "detailed_result", "status")
RESULTS = ("official_score", "detailed_result")

WORST_TAG_FIRST = ("紅單", "海砂屋", "黃單")
LIFTED = "解除列管"
# In an entry's `hazard_tag`: each way to end a tag, and the tags that it ends.
LIFTINGS: dict[str, tuple[str, ...]] = {
    LIFTED: WORST_TAG_FIRST,
    "紅黃單解除": ("紅單", "黃單"),
    **{f"{tag}解除": (tag,) for tag in WORST_TAG_FIRST},
}


class Source(IntEnum):
    INVENTORY = 0
    JOIN = 1
    RECORD = 2
    SURVEY = 3


def has_finding(rows: pa.Table) -> Mask:
    return np.any([is_known(rows, name) for name in (*FINDINGS, "is_forbidden")], axis=0)


def added(buildings: pa.Table, rows: pa.Table, building: Ints, source: Source) -> pa.Array:
    """The buildings' evidence, with an entry for each of the rows that holds a finding."""
    chosen = has_finding(rows)
    count = int(chosen.sum())
    given = {
        field.name: single(rows[field.name].filter(chosen).cast(field.type))
        for field in ENTRY
        if field.name in rows.column_names
    }
    given["source"] = pa.repeat(pa.scalar(source.value, pa.int8()), count)
    new = pa.table({f.name: given.get(f.name, pa.nulls(count, f.type)) for f in ENTRY})
    old, old_building = entries(buildings)
    owner = np.concatenate([old_building, building[chosen]])
    return listed(pa.concat_tables([old, new]), owner, buildings.num_rows)


def entries(buildings: pa.Table) -> tuple[pa.Table, Ints]:
    """Every entry as a row, and the building that each is about."""
    if COLUMN not in buildings.column_names:
        return pa.schema(ENTRY).empty_table(), np.empty(0, np.int64)
    lists = single(buildings[COLUMN])
    return pa.Table.from_struct_array(lists.flatten()), lists.value_parent_indices().to_numpy()


def listed(entries: pa.Table, building: Ints, count: int) -> pa.Array:
    """The inverse of `entries`: the column for `count` buildings."""
    order = np.argsort(building, kind="stable")
    offsets = np.append(0, np.bincount(building, minlength=count).cumsum()).astype(np.int32)
    values = pa.StructArray.from_arrays(
        [single(c).take(order) for c in entries.columns], fields=ENTRY
    )
    return pa.ListArray.from_arrays(offsets, values)
