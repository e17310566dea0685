"""The buildings that wait for money, in the order in which they are paid for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, Mask, codes, floats, is_any, map_distinct, mask
from seisgis.prioritise.verdict import PRELIMINARY, RETROFIT
from seisgis.schema import columns, flags
from seisgis.schema.flags import Flag


class Part(Protocol):
    """Some of the buildings: a partition of a run, or results that were stored."""

    @property
    def rows(self) -> int: ...

    def read(self, columns: Iterable[str]) -> pa.Table: ...


@dataclass(frozen=True)
class Queue:
    parts: Sequence[Part]
    positions: Ints

    def floats(self, name: str) -> Floats:
        return self.gather([name], floats, name)

    def codes(self, name: str, labels: Sequence[str]) -> Ints:
        return self.gather([name], codes, name, labels)

    def gather(self, names: Sequence[str], read: Callable[..., Any], *options: Any) -> Any:
        each = [read(part.read(names), *options) for part in self.parts]
        return np.concatenate(each)[self.positions]

    def only(self, chosen: Mask | Ints) -> "Queue":
        return Queue(self.parts, self.positions[chosen])


def waiting(ranked: Queue) -> Queue:
    """By rank, except that within each tier of retrofits the best buy comes first.

    An owner who declined does not wait.
    """
    paid = ranked.only(ranked.codes("action", columns.ACTIONS) <= PRELIMINARY)
    paid = paid.only(~flags.has(paid.gather(["flag_bits"], flags.of), Flag.OWNER_DECLINED))
    order = np.arange(len(paid.positions))
    places = np.flatnonzero(paid.codes("action", columns.ACTIONS) == RETROFIT)
    retrofits = paid.only(places)
    tier = retrofits.gather(["hazard_tag", "flag_bits"], _tier_of_retrofit)
    order[places] = places[np.lexsort((-retrofits.floats("benefit"), tier))]
    return paid.only(order)


def in_scope(queue: Queue, programmes: Sequence[str]) -> Queue:
    """The candidates of any of these programmes, or everyone if none is named."""
    if not programmes:
        return queue
    return queue.only(queue.gather(["programmes"], _is_candidate, set(programmes)))


def _tier_of_retrofit(buildings: pa.Table) -> Ints:
    is_minor = flags.has(flags.of(buildings), Flag.MINOR_BUILDING)
    return is_minor.astype(np.int8) - is_any(buildings, "hazard_tag", "紅單")


def _is_candidate(buildings: pa.Table, programmes: set[str]) -> Mask:
    def fits(listed: str) -> bool:
        return not programmes.isdisjoint(listed.split(";"))

    return mask(map_distinct(buildings["programmes"], fits, pa.bool_()))
