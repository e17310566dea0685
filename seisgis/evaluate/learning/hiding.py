"""Whether neighbours tell more than height does, tested by hiding what is known."""

import numpy as np

from seisgis.engine import hashing
from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.evaluate.learning import neighbours
from seisgis.evaluate.learning.auc import auc
from seisgis.evaluate.learning.neighbours import LABELS, Fact, Places, Shares
from seisgis.schema.findings import Hidden
from seisgis.tables.priors import Priors

# Real gaps come in whole blocks. "At random" still hides together what stands on one spot.
SIDES_M = {"random": 1.0, "blocks": 300.0}
# A large city is tested on whole tiles, since thinning it would take the neighbours away.
TILE_M, ENOUGH_TO_TEST = 1500.0, 8000
LEAST_GAIN = 0.05


def squares(places: Places, side_m: float) -> hashing.Keys:
    """A random but lasting number for the square of the map in which each building stands."""
    column, row = (np.floor(m / side_m).astype(np.int64) for m in (places.x_m, places.y_m))
    return hashing.mix(column << 32 ^ row)


def last_tile(tiles: hashing.Keys, counts: Ints) -> np.uint64:
    """The tiles up to this one hold enough to test on. A tile may be listed several times."""
    order = np.argsort(tiles)
    enough = int(np.searchsorted(counts[order].cumsum(), ENOUGH_TO_TEST))
    return tiles[order[min(enough, len(tiles) - 1)]]


def trial(fact: Fact, known: Places, is_hidden: Mask, priors: Priors) -> Hidden:
    """Each half is guessed from the other."""
    chances, city, stock = np.empty((3, len(LABELS[fact]), len(is_hidden)))
    for rows in (is_hidden, ~is_hidden):
        asking, rest = known.at(rows), known.at(~rows)
        shares, group = Shares.of(fact, neighbours.tally(fact, rest), priors), asking.group(fact)
        chances[:, rows] = shares.chances(asking, neighbours.votes(fact, asking, rest))
        city[:, rows], stock[:, rows] = shares.city[:, group], shares.stock[:, group]
    label = known.label(fact)
    truth = label == np.arange(len(LABELS[fact]))[:, None]

    def brier(guess: Floats) -> float:
        return max(_mean(np.square(guess - truth).sum(axis=0)), 1e-4)

    found: Hidden = {
        "count": len(label),
        "right": _mean(chances.argmax(axis=0) == label),
        "right_by_stock": _mean(stock.argmax(axis=0) == label),
        "gain_over_city": round(1 - brier(chances) / brier(city), 4),
        "gain_over_stock": round(1 - brier(chances) / brier(stock), 4),
    }
    if fact == "era":
        is_old, chance = label < len(LABELS[fact]) - 1, 1 - chances[-1]
        found["auc"] = round(auc(chance, is_old), 4) if 0 < is_old.sum() < len(label) else None
        found["mean_chance"], found["true_share"] = _mean(chance), _mean(is_old)
    return found


def trials(fact: Fact, known: Places, priors: Priors) -> dict[str, Hidden]:
    return {
        name: trial(fact, known, squares(known, side_m) % 2 == 1, priors)
        for name, side_m in SIDES_M.items()
    }


def helps(tested: dict[str, Hidden]) -> bool:
    """Neighbours must add to the city's shares, and do no harm where whole blocks are missing."""
    at_random = min(tested["random"]["gain_over_city"], tested["random"]["gain_over_stock"])
    return at_random >= LEAST_GAIN and tested["blocks"]["gain_over_stock"] >= 0


def _mean(values: Floats | Mask) -> float:
    return round(float(np.sort(values).mean()), 4)  # sorted, so that the rows' order cannot tell
