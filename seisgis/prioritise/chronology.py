"""Which entries of a building's evidence are known to come before which others.

Dates decide, as far as they go: "2024" may be any day of that year. Between undated entries, the
city's records are later than its inventory and joined files. Nothing else has an order.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, Mask, day_span, texts
from seisgis.schema.evidence import Source


@dataclass(frozen=True)
class Chronology:
    """Methods take a mask of entries, and answer for each entry within its own building."""

    building: Ints
    count: int
    first_day: Floats
    last_day: Floats
    source: Ints

    @classmethod
    def of(cls, entries: pa.Table, building: Ints, count: int) -> "Chronology":
        days = day_span(texts(entries, "evaluated_on"))
        return cls(building, count, *days, entries["source"].to_numpy())

    @property
    def is_undated(self) -> Mask:
        return np.isnan(self.first_day)

    @property
    def is_record(self) -> Mask:
        return self.source == Source.RECORD

    @property
    def is_listed(self) -> Mask:
        """From the inventory or a joined file."""
        return self.source <= Source.JOIN

    def any_of_building(self, chosen: Mask) -> Mask:
        """For each building, not for each entry."""
        return np.bincount(self.building[chosen], minlength=self.count) > 0

    def is_beside(self, others: Mask) -> Mask:
        return self.any_of_building(others)[self.building]

    def precedes(self, others: Mask) -> Mask:
        """Earlier than at least one of the others."""
        by_file = self.is_undated & self.is_listed
        by_file &= self.is_beside(others & self.is_undated & self.is_record)
        return self.is_dated_before(others) | by_file

    def is_dated_before(self, others: Mask) -> Mask:
        return self.last_day < self._highest(self.first_day, others)

    def follows_all(self, others: Mask) -> Mask:
        """Later than every one of the others; true if there is none."""
        by_date = self.first_day > self._highest(np.nan_to_num(self.last_day, nan=np.inf), others)
        by_file = self.is_undated & self.is_record
        by_file &= ~self.is_beside(others & ~(self.is_undated & self.is_listed))
        return by_date | by_file | ~self.is_beside(others)

    def first(self, chosen: Mask, *keys: Floats | Ints | Mask) -> Ints:
        """For each building, the chosen entry with the least keys, then the latest; else -1."""
        at = np.flatnonzero(chosen)
        latest = [-np.nan_to_num(day) for day in (self.first_day, self.last_day)]
        order = at[np.lexsort([key[at] for key in reversed([*keys, *latest])])[::-1]]
        entry = np.full(self.count, -1)
        entry[self.building[order]] = order  # each building's first is written last
        return entry

    def _highest(self, days: Floats, others: Mask) -> Floats:
        highest = np.full(self.count, np.nan)
        np.fmax.at(highest, self.building[others], days[others])
        return highest[self.building]
