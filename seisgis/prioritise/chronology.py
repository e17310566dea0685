"""Which entries of a building's evidence are known to come before which others.

Dates decide, as far as they go: "2024" may be any day of that year. Between undated entries, the
city's records are later than its inventory and joined files. Nothing else has an order.
"""

from dataclasses import dataclass
from functools import cached_property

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
        dates = texts(entries, "evaluated_on").dictionary_encode("encode")
        first_day, last_day = (day[dates.indices.to_numpy()] for day in day_span(dates.dictionary))
        return cls(building, count, first_day, last_day, entries["source"].to_numpy())

    @cached_property
    def is_undated(self) -> Mask:
        return np.isnan(self.first_day)

    @cached_property
    def is_record(self) -> Mask:
        return self.source == Source.RECORD

    @cached_property
    def is_listed(self) -> Mask:
        """From the inventory or a joined file."""
        return self.source <= Source.JOIN

    def any_of_building(self, chosen: Mask) -> Mask:
        """For each building, not for each entry."""
        found = np.zeros(self.count, bool)
        found[self.building.compress(chosen)] = True
        return found

    def is_beside(self, others: Mask) -> Mask:
        return self.any_of_building(others).take(self.building)

    def precedes(self, others: Mask) -> Mask:
        """Earlier than at least one of the others."""
        by_file = self.is_undated & self.is_listed
        by_file &= self.is_beside(others & self.is_undated & self.is_record)
        return self.is_dated_before(others) | by_file

    def is_dated_before(self, others: Mask) -> Mask:
        return self.last_day < self._highest(self.first_day, others)

    def follows_all(self, others: Mask) -> Mask:
        """Later than every one of the others; true if there is none."""
        at_latest = np.where(self.is_undated, np.inf, self.last_day)
        by_date = self.first_day > self._highest(at_latest, others)
        by_file = self.is_undated & self.is_record
        by_file &= ~self.is_beside(others & ~(self.is_undated & self.is_listed))
        return by_date | by_file | ~self.is_beside(others)

    def first(self, chosen: Mask, *keys: Floats | Ints | Mask) -> Ints:
        """For each building, the chosen entry with the least keys, then the latest; else -1."""
        at = np.flatnonzero(chosen)
        entry = np.full(self.count, -1)
        entry[self.building[at]] = at
        at = at[np.bincount(self.building[at])[self.building[at]] > 1]  # only rivals need sorting
        latest = [-np.fmax(day[at], 0) for day in (self.first_day, self.last_day)]
        order = at[np.lexsort([*(key[at] for key in keys), *latest][::-1])[::-1]]
        entry[self.building[order]] = order  # each building's first is written last
        return entry

    def _highest(self, days: Floats, others: Mask) -> Floats:
        highest, at = np.full(self.count, np.nan), np.flatnonzero(others)
        np.fmax.at(highest, self.building[at], days[at])
        return highest.take(self.building)
