"""Records under a former id, addressed to the buildings that it became."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, Mask, is_any, mask, texts, with_columns
from seisgis.engine.partitions import Partition
from seisgis.inventory.join import facts
from seisgis.inventory.join.side_files import SideFile
from seisgis.schema import evidence, heirs, problems
from seisgis.schema.columns import CHOSEN_PREFIX
from seisgis.schema.decisions import CONFIRMED
from seisgis.schema.heirs import Kinship

Stands = Callable[[pa.Table, Ints, int], Mask]  # `prioritise.standing.stands`

_TRUE_OF_ANY_PART = ("file", "row", "id", "flag_bits", "evaluated_on", "stage", "note")


def readdressed(side: SideFile, links: pa.Table, stands: Stands) -> SideFile:
    if not (side.rows.rows and links.num_rows):
        return side
    rows = side.rows.read()
    rows = with_columns(rows, id=texts(rows, "id"))  # a file of addresses has no such column
    named = pc.coalesce(texts(rows, CONFIRMED), texts(rows, "id"))
    row, ids, kinship = heirs.reached(links, named, texts(rows, "evaluated_on"))
    formers, passed = named.take(row), with_columns(rows.take(row), id=ids)
    if CONFIRMED in rows.column_names:
        confirmed = pc.if_else(texts(passed, CONFIRMED).is_valid(), ids, None)
        passed = with_columns(passed, **{CONFIRMED: confirmed})
    is_part = kinship == Kinship.PART
    # A demolition that cannot be shown to be of this very building stays where it was.
    stays = (kinship == Kinship.SAME) & is_any(passed, "status", "demolished")
    if stays.all():
        return side

    specific = [
        name
        for name in rows.column_names
        if name not in (*_TRUE_OF_ANY_PART, *evidence.FINDINGS)
        and not name.startswith(CHOSEN_PREFIX)
    ]
    passed = facts.without(passed, specific, is_part & mask(pc.not_equal(formers, ids)))
    is_answered = ~_still_standing(passed, formers, stands)
    passed = facts.without(passed, evidence.FINDINGS, is_part & is_answered)
    for name, clears in facts.clears(passed).items():
        passed = facts.without(passed, [name], is_part & clears)

    found = [
        problems.where(passed, chosen & ~stays, f"identity.{key}", value=formers)
        for key, chosen in (("record_renumbered", ~is_part), ("record_inherited", is_part))
    ]
    others = rows.filter(~np.isin(np.arange(rows.num_rows), row[~stays]))
    together = pa.concat_tables([others, passed.filter(~stays).cast(rows.schema)])
    return replace(
        side,
        rows=Partition.create(side.rows.folder, together.sort_by("row")),
        problems=problems.combine([side.problems, *found]),
    )


def _still_standing(rows: pa.Table, formers: pa.Array, stands: Stands) -> Mask:
    """The rows with a tag or a bad result that no other row under the same id has answered."""
    pairs = pc.binary_join_element_wise(formers, texts(rows, "id"), "\n").dictionary_encode()
    each, count = np.arange(rows.num_rows), rows.num_rows
    listed = evidence.added(rows.select([]), rows, each, evidence.Source.RECORD)
    entries, row = evidence.entries(pa.table({evidence.COLUMN: listed}))
    found = np.zeros(count, bool)
    if len(row):
        found[row] = stands(entries, pairs.indices.to_numpy()[row], len(pairs.dictionary))
    return found
