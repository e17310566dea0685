"""A function from some columns of the buildings to others, as a task on each partition."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, check_declared, limited_to, mask
from seisgis.engine.partitions import Partition
from seisgis.schema import flags

Columns = Mapping[str, Any]


class Noted(NamedTuple):
    """A step's new columns, with tables for a later task."""

    columns: Columns
    notes: Mapping[str, pa.Table]


class Step:
    """Reading or writing a column that the step has not declared is an error."""

    __name__: str

    def __init__(
        self,
        function: Callable[..., Columns | Noted],
        reads: Collection[str],
        writes: Collection[str],
    ) -> None:
        check_declared([*reads, *writes])
        self.function, self.reads, self.writes = function, list(dict.fromkeys(reads)), set(writes)
        update_wrapper(self, function)

    def __reduce__(self) -> str:
        return self.__name__  # workers import it, as they would the function

    def __call__(self, partition: Partition, *arguments: object, **options: object) -> Partition:
        columns, notes = self.on(partition.read(self.reads), *arguments, **options)
        for subject, table in notes.items():
            partition = partition.noting(subject, table)
        return partition.adding(columns)

    def on(
        self, buildings: pa.Table, *arguments: object, **options: object
    ) -> tuple[pa.Table, Mapping[str, pa.Table]]:
        done = self.function(limited_to(buildings, self.reads), *arguments, **options)
        columns, notes = done if isinstance(done, Noted) else (done, {})
        if undeclared := columns.keys() - self.writes:
            raise KeyError(f"{self.__name__} does not declare that it writes {undeclared}")
        return pa.table(columns), notes


def step(
    *, reads: Collection[str], writes: Collection[str] = ()
) -> Callable[[Callable[..., Columns | Noted]], Step]:
    return partial(Step, reads=reads, writes=writes)


def redo_changed(
    now: Partition, before: Partition, after: Partition, *, earlier: Step, **options: object
) -> Partition:
    """The step's result for `now`, given that it once took `before` to `after`.

    It runs again only for the buildings whose inputs differ, so each row's result must depend on
    that row alone, and the step may set flags but not read them.
    """
    made = {name: after.layer_of[name] for name in earlier.writes if name in after.layer_of}
    done = replace(now, layer_of={**now.layer_of, **made})
    if "flag_bits" in made and now.layer_of.get("flag_bits") != before.layer_of.get("flag_bits"):
        ours, had, got = (flags.of(p.read(["flag_bits"])) for p in (now, before, after))
        done = done.adding(pa.table({"flag_bits": ours | got & ~had}))

    is_changed = np.zeros(now.rows, dtype=bool)
    for name in set(earlier.reads) - {"flag_bits"}:
        if now.layer_of.get(name) != before.layer_of.get(name):
            is_changed |= _differ(now.read([name]), before.read([name]))
    if not is_changed.any():
        return done
    again, _ = earlier.on(now.read(earlier.reads).filter(is_changed), **options)
    both = pa.concat_tables([done.read(again.column_names), again])
    position = np.where(is_changed, now.rows + np.cumsum(is_changed) - 1, np.arange(now.rows))
    return done.adding(both.combine_chunks().take(position))


def _differ(*tables: pa.Table) -> Mask:
    """Each table has the one column, or none if it was never filled."""
    filled = [table.column(0) for table in tables if table.num_columns]
    if len(filled) == 1:
        return mask(filled[0].is_valid())
    one, other = (c.cast(getattr(c.type, "value_type", c.type)) for c in filled)
    return mask(pc.not_equal(one, other)) | mask(pc.xor(one.is_valid(), other.is_valid()))
