"""What a plain rule, which needs no screening, would reach with the same money."""

import numpy as np

from seisgis.engine.arrays import Floats


class PlainRule:
    """The same steps by rising key, with unknown keys last.

    Equal keys are reached in proportion, as a random order among them would reach them.
    """

    def __init__(self, key: Floats, cost: Floats, priority: Floats) -> None:
        self._place = np.unique(key, return_inverse=True)[1] + 1
        self._figures, self._dearest_ntd = (cost, priority), cost.max(initial=0)
        self._sums = [
            np.bincount(self._place, f, 1).cumsum().astype(np.float64) for f in self._figures
        ]

    def reach(self, money_ntd: float) -> float:
        return float(np.interp(money_ntd, self._sums[0], self._sums[1]))

    def reach_skipping(self, money_ntd: float) -> float:
        """Without the steps that cost more than all the money, which would swallow it unfairly."""
        if money_ntd >= self._dearest_ntd or not money_ntd:
            return self.reach(money_ntd)
        cost = self._figures[0]
        dear = np.flatnonzero(cost > money_ntd)
        # The money runs out by here, however many are skipped.
        end = np.searchsorted(self._sums[0], money_ntd + cost[dear].sum(), side="right") + 1
        left = []
        for sums, figure in zip(self._sums, self._figures, strict=True):
            skipped = np.bincount(self._place[dear], figure[dear], len(sums))[:end]
            left.append(sums[:end] - skipped.cumsum())
        return max(float(np.interp(money_ntd, left[0], left[1])), 0)
