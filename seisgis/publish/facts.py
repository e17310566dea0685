"""Questions that the pages and lists ask of a table of buildings, each answered for every row."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.methods.eras import era_of

# Comparing small whole numbers is some ten times as quick as looking them up.
_MOST_COMPARED = 8


class Facts:
    """Columns of ``buildings.parquet``. One that the run lacks reads as unknown.

    Hundreds of rules ask about a few columns, so each is converted once. Do not change an answer.
    """

    def __init__(self, table: pa.Table) -> None:
        self.table = table
        self._kept: dict[object, Any] = {}

    def once(self, work_out: Callable[..., Any], *arguments: str) -> Any:
        """``work_out(self, *arguments)``, on the first call alone."""
        if (work_out, arguments) not in self._kept:
            self._kept[work_out, arguments] = work_out(self, *arguments)
        return self._kept[work_out, arguments]

    def number(self, column: str) -> Floats:
        return self.once(_floats, column)

    def known(self, column: str) -> Mask:
        return self.once(_known, column)

    def lacks(self, column: str) -> Mask:
        """Unknown, in a run that asked for this optional column."""
        return ~self.known(column) & (column in self.table.column_names)

    def true(self, column: str) -> Mask:
        return self.number(column) == 1

    def among(self, column: str, *labels: str) -> Mask:
        return self.once(_among, column, *labels)

    def lists(self, column: str, *names: str) -> Mask:
        """Whether a column of names joined by semicolons holds any of these."""
        return self.once(_lists, column, *names)

    def flagged(self, *flags: str) -> Mask:
        return self.lists("flags", *flags)

    @cached_property
    def rank(self) -> Ints:
        """Zero for a building that has none."""
        return np.nan_to_num(self.number("rank")).astype(np.int32)

    @cached_property
    def strength_to_add_tf(self) -> Floats:
        return np.fmax(self.number("add_strength_x_tf"), self.number("add_strength_y_tf"))

    @cached_property
    def every(self) -> Mask:
        return np.ones(self.table.num_rows, dtype=bool)

    @cached_property
    def standing(self) -> Mask:
        return ~self.among("status", "demolished")

    @cached_property
    def waiting(self) -> Mask:
        return ~self.among("action", "none")

    @cached_property
    def placed_by_area(self) -> Mask:
        return self.among("located_by", "village", "township")

    @cached_property
    def era(self) -> Ints:
        """Its position in `ERAS`, or -1."""
        return era_of(self.number("design_year"))

    @cached_property
    def retrofitted(self) -> Mask:
        return self.among("status", "retrofitted")

    @cached_property
    def mended(self) -> Mask:
        """Retrofitted, with nothing that stands against it. The status alone clears nothing."""
        return self.retrofitted & ~self.waiting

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
        """Its performance levels may be shown: they are no guess, and excuse no fail.

        A level takes no account of damage, so a tagged building has none.
        """
        excused = self.found_wanting & ~self.among("level_475", "CP", "beyond_CP")
        return self.known("level_475") & self.standing & ~(self.blind | self.tagged | excused)


Test = Callable[[Facts], Mask]


def encoded(table: pa.Table, name: str) -> pa.DictionaryArray:
    values = table[name] if name in table.column_names else arrays.texts(table, name)
    if values.null_count == len(values) and not pa.types.is_dictionary(values.type):
        return pa.nulls(len(values), pa.dictionary(pa.int32(), pa.string()))
    return arrays.single(values).dictionary_encode()


def _floats(facts: Facts, name: str) -> Floats:
    return arrays.floats(facts.table, name)


def _known(facts: Facts, name: str) -> Mask:
    return arrays.is_known(facts.table, name)


def _among(facts: Facts, name: str, *labels: str) -> Mask:
    return _of_label(facts, name, labels.__contains__)


def _lists(facts: Facts, name: str, *names: str) -> Mask:
    return _of_label(facts, name, lambda label: not set(names).isdisjoint(label.split(";")))


def _of_label(facts: Facts, name: str, holds: Callable[[str], bool]) -> Mask:
    positions, labels = facts.once(_positions, name)
    answers = np.array([*map(holds, labels), False])
    if answers.sum() > _MOST_COMPARED:
        return answers.take(positions)
    found = ~facts.every
    for position in np.flatnonzero(answers).tolist():
        found |= positions == position
    return found


def _positions(facts: Facts, name: str) -> tuple[Ints, list[str]]:
    """Each row's position among the labels, or -1, and the labels."""
    column = encoded(facts.table, name)
    labels = [label or "" for label in column.dictionary.to_pylist()]
    return arrays.filled(column.indices).astype(np.min_scalar_type(-1 - len(labels))), labels
