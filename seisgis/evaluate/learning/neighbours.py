"""The chances of a missing era or structure, from the buildings nearby of which it is known.

Each of the nearest has a vote, which falls with distance and with unlikeness. Votes are whole
numbers, and neighbours that tie for the last place have none, so no order of rows can matter.

Buildings are the last axis of every array, since NumPy is slow along a short one.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.methods.eras import ERAS
from seisgis.schema.columns import MOST_STOREYS
from seisgis.tables.priors import Priors
from seisgis.tables.priors_file import STRUCTURES

Fact = Literal["era", "structure"]
Votes = NDArray[np.int32]  # labels × buildings; all -1 where no known building is within reach

LABELS: dict[Fact, tuple[str, ...]] = {"era": ERAS, "structure": STRUCTURES}
OTHER: dict[Fact, Fact] = {"era": "structure", "structure": "era"}

NEAREST, REACH_M = 12, 600.0
NEAR_M = 40.0  # a neighbour at this distance has half a vote
LIKE_HEIGHT = 0.25  # of ln(height): a neighbour that differs by this has 1/e of its vote
OTHER_HEIGHT = 0.6  # and one that differs by more, such as 4 storeys from 2, has none
UNLIKE = 0.2  # what is left of a vote when the other fact differs, or the height cannot be compared
WHOLE_VOTE = 4096
# The city's shares at that height count as so many neighbours, and the national stock as so many
# buildings among those shares.
VOTES_OF_THE_CITY, BUILDINGS_OF_THE_STOCK = 0.3, 8
# The oldest buildings are the ones without a record, so the stock keeps this much of every chance.
SHARE_OF_THE_STOCK = 0.1
STOREY_M = 3.4
BANDS = (1, 2, 3, 4, 6, 8, 13)  # the fewest storeys of each
_BAND_EDGES = np.log(STOREY_M * (np.array(BANDS[1:]) - 0.5))
_STEPS_OF_A_SHARE = 64  # so that one more record seldom moves the whole city
_ROWS_AT_ONCE = 4096  # what stays in the processor's cache
_FEW_PAIRS = 1_000_000
_CELLS_IN_A_ROW, _CELLS = 1 << 8, 1 << 16

# The metres to each point's nearest, and who they are. The last is the farthest.
_Search = Callable[[Floats], tuple[Floats, Ints]]


@dataclass(frozen=True)
class Places:
    x_m: Floats
    y_m: Floats
    log_height: NDArray[np.float32]  # NaN for unknown
    era: Ints
    structure: Ints

    @classmethod
    def of(cls, table: pa.Table) -> "Places":
        return cls(*(table[field.name].to_numpy() for field in fields(cls)))

    def at(self, rows: Mask | Ints) -> "Places":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows  # a mask is slow to reuse
        return Places(*(values.take(rows) for values in vars(self).values()))

    def label(self, fact: Fact) -> Ints:
        return self.era if fact == "era" else self.structure

    def group(self, fact: Fact) -> Ints:
        """The band of height and the other fact, as one number. Unknown comes last in each."""
        band = (self.log_height > _BAND_EDGES[:, None]).sum(axis=0, dtype=np.int8)
        band[np.isnan(self.log_height)] = len(BANDS)
        others = len(LABELS[OTHER[fact]]) + 1
        return band.astype(np.intp) * others + self.label(OTHER[fact]) % others

    def cells(self, side_m: float = REACH_M) -> NDArray[np.uint16]:
        """Squares of the map, numbered row by row. The numbers repeat far away."""
        column, row = (np.floor(m / side_m).astype(np.int64) for m in (self.x_m, self.y_m))
        return (row * _CELLS_IN_A_ROW + column).astype(np.uint16)


def cells_in_reach(asking: Places) -> Mask:
    """For each of the cells, whether a neighbour can stand in it."""
    is_near = np.bincount(asking.cells(), minlength=_CELLS) > 0
    for step in (1, _CELLS_IN_A_ROW):
        is_near |= np.roll(is_near, step) | np.roll(is_near, -step)
    return is_near


def votes(fact: Fact, asking: Places, known: Places) -> Votes:
    width = len(LABELS[fact])
    found = np.full((width, len(asking.x_m)), UNKNOWN, np.int32)
    if not len(known.x_m):
        return found
    search = _every_pair if len(asking.x_m) * len(known.x_m) <= _FEW_PAIRS else _tree
    nearest = search(np.column_stack([known.x_m, known.y_m]))
    # Near one another, so that each search takes much the same path as the last.
    order = np.argsort(asking.cells(200), kind="stable")
    for start in range(0, len(order), _ROWS_AT_ONCE):
        some = asking.at(rows := order[start : start + _ROWS_AT_ONCE])
        metres, whom = nearest(np.column_stack([some.x_m, some.y_m]))
        metres, whom = metres.T.copy(), whom.T[:-1].astype(np.intp, order="C")
        counts = metres[:-1] < metres[-1]
        whom *= counts  # the rest may be nobody
        weight = _weight(fact, some, known, whom, metres[:-1]) * counts
        cell = known.label(fact).take(whom) * np.intp(len(rows)) + np.arange(len(rows))
        sums = np.bincount(cell.ravel(), weight.ravel(), width * len(rows))
        found[:, rows] = np.where(counts.any(axis=0), sums.reshape(width, -1), UNKNOWN)
    return found


def _tree(known: Floats) -> _Search:
    from scipy.spatial import KDTree  # slow to import, and a whole inventory never needs it

    tree = KDTree(known, 32, False, balanced_tree=False)
    return partial(tree.query, k=NEAREST + 1, distance_upper_bound=REACH_M)


def _every_pair(known: Floats) -> _Search:
    """The tree's answer. For a small town, importing SciPy would be a sixth of the whole run."""
    x, y = np.pad(known, ((0, NEAREST + 1), (0, 0)), constant_values=np.inf).T

    def nearest(points: Floats) -> tuple[Floats, Ints]:
        squares = np.square(points[:, :1] - x) + np.square(points[:, 1:] - y)
        whom = squares.argpartition(NEAREST)[:, : NEAREST + 1]
        squares = np.take_along_axis(squares, whom, axis=1)
        return np.where(squares < REACH_M**2, np.sqrt(squares), np.inf), whom

    return nearest


def _weight(fact: Fact, asking: Places, known: Places, whom: Ints, metres: Floats) -> NDArray[Any]:
    apart = np.abs(known.log_height.take(whom) - asking.log_height)
    likeness = np.exp(apart * np.float32(-1 / LIKE_HEIGHT)) * (apart <= OTHER_HEIGHT)
    likeness[np.isnan(apart)] = UNLIKE
    own, theirs = asking.label(OTHER[fact]), known.label(OTHER[fact]).take(whom)
    differs = (own != theirs) & (own != UNKNOWN) & (theirs != UNKNOWN)
    likeness *= 1 - differs * np.float32(1 - UNLIKE)
    return np.rint(WHOLE_VOTE * likeness / (1 + np.square(metres.astype(np.float32) / NEAR_M)))


def tally(fact: Fact, known: Places) -> Ints:
    """Labels × bands × the other fact. The last place on the last two axes is for unknown."""
    shape = (len(LABELS[fact]), len(BANDS) + 1, len(LABELS[OTHER[fact]]) + 1)
    cells = known.label(fact) * np.prod(shape[1:]) + known.group(fact)
    return np.bincount(cells, minlength=np.prod(shape)).reshape(shape)


@dataclass(frozen=True)
class Shares:
    """Each label's share in each group, in the city and in the nation."""

    fact: Fact
    city: Floats
    stock: Floats

    @classmethod
    def of(cls, fact: Fact, counted: Ints, priors: Priors) -> "Shares":
        cells = priors.parameters["stock"].median[:-1, : MOST_STOREYS + 1, :-1]
        by_band = np.add.reduceat(cells, BANDS, axis=1)
        by_band = by_band.T if fact == "era" else by_band
        stock = _with_margins(np.pad(by_band, ((0, 0), (0, 1), (0, 1))))
        # Where the stock has no such building of that height, those of any height stand in.
        stock = _summing_to_one(np.where(stock.any(axis=0), stock, stock[:, -1:]))
        city = _summing_to_one(_with_margins(counted) + BUILDINGS_OF_THE_STOCK * stock)
        city = _summing_to_one((city * _STEPS_OF_A_SHARE).round())
        return cls(fact, *(shares.reshape(len(shares), -1) for shares in (city, stock)))

    def chances(self, asking: Places, given: Votes) -> Floats:
        """A building with no known one within reach is left to the stock."""
        group = asking.group(self.fact)
        of_the_city = (VOTES_OF_THE_CITY * WHOLE_VOTE * self.city).take(group, axis=1)
        local = _summing_to_one(given.clip(0) + of_the_city)
        trust = (1 - SHARE_OF_THE_STOCK) * (given[0] != UNKNOWN)
        return trust * local + (1 - trust) * self.stock.take(group, axis=1)


def _with_margins(table: NDArray[Any]) -> Floats:
    """What is unknown may be anything, so its place holds the sum."""
    table = table.astype(float)
    table[:, -1] = table.sum(axis=1)
    table[..., -1] = table.sum(axis=2)
    return table


def _summing_to_one(weights: Floats) -> Floats:
    return weights / weights.sum(axis=0)
