"""Many rows and many buildings at one door or point, without pairing each with each.

Every row is first paired with a sample of such a place's buildings. The few rows that decide what
they all get are then paired with them all, and the rest only count as matched.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import hashing
from seisgis.engine.arrays import Ints, Mask, is_known, is_true, texts
from seisgis.engine.hashing import Keys
from seisgis.geo.crowding import CROWD
from seisgis.inventory.join import facts, filling
from seisgis.schema import evidence

_SAMPLE = 2  # enough to show that a row is not about one building alone
_OF_ONE_BUILDING = ("name", "address", "doors", "evaluated_on", *facts.SIZES, *evidence.FINDINGS)


def sample(place: Keys) -> tuple[Mask, Mask]:
    """Which of the buildings at these places to pair, and which stand in a crowd."""
    order = np.argsort(place, kind="stable")
    first, after = (np.searchsorted(place[order], place, side) for side in ("left", "right"))
    is_crowded = after - first > CROWD
    return ~is_crowded | (np.argsort(order) - first < _SAMPLE), is_crowded


def deciding(rows: pa.Table, place: Keys) -> Mask:
    """The rows that give the others' buildings the same facts as all would."""
    _, crowd, sizes = np.unique(place, return_inverse=True, return_counts=True)
    decides = (sizes[crowd] <= CROWD) | is_true(rows, "has_footprint")
    decides[_one_each(crowd, np.ones(len(crowd), dtype=bool))] = True
    names = [n for n in filling.columns_of(rows) if n not in _OF_ONE_BUILDING and ":" not in n]
    undated = rows.drop_columns([n for n in rows.column_names if n == "evaluated_on"])
    for table in (rows, undated):
        for name in names:
            fact = facts.settle(table, crowd, len(sizes), name)
            decides[fact.source[fact.is_given]] = True
            decides[_one_each(crowd, fact.is_overruled)] = True  # so that the conflict shows
    # A tag is weighed by its date, so the latest of each kind is wanted, and one with no date.
    tag, is_dated = hashing.of_column(texts(rows, "hazard_tag")), is_known(rows, "evaluated_on")
    kind = hashing.combine(place, tag, is_dated.astype(np.uint64))
    latest_first = pc.array_sort_indices(texts(rows, "evaluated_on"), "descending").to_numpy()
    decides[latest_first[_one_each(kind[latest_first], tag[latest_first] != 0)]] = True
    return decides


def _one_each(group: np.ndarray, chosen: Mask) -> Ints:
    return np.flatnonzero(chosen)[np.unique(group[chosen], return_index=True)[1]]
