"""Questions that the card and the map ask of a table of buildings, each answered for every row."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.publish import reasons
from seisgis.publish.card.changes import with_changes
from seisgis.publish.row_groups import column_names, has_label, lists_name, read_group
from seisgis.schema.columns import COLUMNS
from seisgis.schema.stored import BUILDINGS

# The columns of `publish_columns` become chosen_0, chosen_1…, since their names may be anything.
CHOSEN = "chosen_"


def chosen_columns(folder: Path) -> list[str]:
    return [name for name in column_names(folder) if name not in COLUMNS]


def count_ranked(folder: Path) -> int:
    with pq.ParquetFile(folder / BUILDINGS) as file:
        return sum(
            len(batch) - batch[0].null_count for batch in file.iter_batches(columns=["rank"])
        )


def read_buildings(folder: Path, group: int, changes: Iterable[pa.RecordBatch]) -> pa.Table:
    """One row group, with what has changed since the previous run."""
    chosen = {name: f"{CHOSEN}{number}" for number, name in enumerate(chosen_columns(folder))}
    buildings = read_group(folder, group, column_names(folder)).rename_columns(chosen)
    return with_changes(buildings, changes)


class Facts:
    """Columns of ``buildings.parquet``. One that the run lacks reads as unknown."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table

    def number(self, column: str) -> Floats:
        return arrays.floats(self.table, column)

    def known(self, column: str) -> Mask:
        return arrays.is_known(self.table, column)

    def lacks(self, column: str) -> Mask:
        """Unknown, in a run that asked for this optional column."""
        return ~self.known(column) & (column in self.table.column_names)

    def true(self, column: str) -> Mask:
        return self.number(column) == 1

    def among(self, column: str, *labels: str) -> Mask:
        return has_label(self.table, column, *labels)

    def codes(self, column: str, labels: tuple[str, ...]) -> Ints:
        return arrays.codes(self.table, column, labels)

    def lists(self, column: str, name: str) -> Mask:
        return lists_name(self.table, column, name)

    def flagged(self, flag: str) -> Mask:
        return self.lists("flags", flag)

    def has_reason(self, reason: str) -> Mask:
        return (self._reason_bits >> reasons.REASONS.index(reason)) & 1 == 1

    @cached_property
    def _reason_bits(self) -> Ints:
        return reasons.reason_bits(self.table)

    @cached_property
    def every(self) -> Mask:
        return np.ones(self.table.num_rows, dtype=bool)

    @cached_property
    def standing(self) -> Mask:
        return ~self.among("status", "demolished")

    @cached_property
    def retrofitted(self) -> Mask:
        return self.among("status", "retrofitted")

    @cached_property
    def mended(self) -> Mask:
        """Retrofitted, with nothing that stands against it. The status alone clears nothing."""
        return self.retrofitted & self.among("action", "none")

    @cached_property
    def open_case(self) -> Mask:
        return self.standing & ~self.mended

    @cached_property
    def tagged(self) -> Mask:
        return self.known("hazard_tag") & self.standing

    @cached_property
    def must_stop_use(self) -> Mask:
        return self.among("hazard_tag", "紅單") & self.among("action", "retrofit")

    @cached_property
    def found_wanting(self) -> Mask:
        """Tagged or failed, which a level or a chance of damage from the record cannot answer."""
        return self.tagged | (self.among("detailed_result", "fail") & self.open_case)

    @cached_property
    def estimated(self) -> Mask:
        return self.among("basis", "estimate")

    @cached_property
    def little_known(self) -> Mask:
        return self.among("risk_class", "too_little_known")

    @cached_property
    def blind(self) -> Mask:
        """The estimate is a guess, even if a tag gives the building a class."""
        shapeless = ~self.known("structure") & ~self.known("storeys")
        thin = ~self.known("design_year") | shapeless
        return self.little_known | (self.estimated & self.tagged & thin)

    @cached_property
    def rated(self) -> Mask:
        """Its performance levels may be shown: they are no guess, and excuse no tag or fail."""
        excused = self.found_wanting & ~self.among("level_475", "CP", "beyond_CP")
        return self.known("level_475") & self.standing & ~self.blind & ~excused
