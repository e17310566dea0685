"""What a budget buys. It pays for next steps, so for no retrofit on an estimate alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask, codes, floats, is_known
from seisgis.engine.partitions import Partition
from seisgis.prioritise import budget_shares
from seisgis.prioritise.budget_shares import Share
from seisgis.prioritise.ranking import Tier
from seisgis.prioritise.verdict import PRELIMINARY, RETROFIT
from seisgis.schema import columns
from seisgis.schema.findings import Budget, Reach

CURVE_STEPS = 40
CURVE_REACH = 5  # times the budget
# The retrofit bill, if every evaluated building with a score over this limit needs a retrofit.
BILL_LIMITS = {"low": 60, "likely": 45, "high": 30}


@dataclass(frozen=True)
class Queue:
    """The buildings whose next step costs money, in the order in which they are paid for."""

    partitions: Sequence[Partition]
    positions: Ints

    def floats(self, name: str) -> Floats:
        return self._gather(name, floats)

    def codes(self, name: str, labels: Sequence[str]) -> Ints:
        return self._gather(name, codes, labels)

    def is_known(self, name: str) -> Mask:
        return self._gather(name, is_known)

    def _gather(self, name: str, read: Callable[..., Any], *options: Any) -> Any:
        each = [read(partition.read([name]), name, *options) for partition in self.partitions]
        return np.concatenate(each)[self.positions]


def plan(
    partitions: Sequence[Partition], order: Ints, budget_ntd: float, reserved: Mapping[str, float]
) -> tuple[Mask, Budget]:
    """Whether each building is funded, and the findings. `order` lists the buildings by rank."""
    ranked = Queue(partitions, order)
    queue = _waiting(ranked)
    cost, priority = queue.floats("cost_ntd"), queue.floats("priority")
    action = queue.codes("action", columns.ACTIONS)
    shares = budget_shares.resolve(reserved, partitions, action, queue.codes)
    all_priority = ranked.floats("priority").sum() or 1.0
    oldest_first = _oldest_first(queue.floats("design_year"), cost, priority)

    def reached(money_ntd: float) -> Reach:
        paid, _ = spend(cost, money_ntd, shares)
        return {
            "budget_ntd": money_ntd,
            "risk_reached": round(float(priority[paid].sum() / all_priority), 6),
            "risk_reached_oldest_first": round(
                float(np.interp(money_ntd, *oldest_first) / all_priority), 6
            ),
        }

    paid, spent_of_shares = spend(cost, budget_ntd, shares)
    needed_ntd = float(cost.sum())
    findings: Budget = {
        **reached(budget_ntd),
        "spent_ntd": float(cost[paid].sum()),
        "needed_ntd": needed_ntd,
        "funded": int(paid.sum()),
        "actions": {
            columns.ACTIONS[at]: _bought(cost[action == at], paid[action == at])
            for at in range(PRELIMINARY + 1)
        },
        "shares": [
            {"name": s.name, "share": s.share, "reserved_ntd": s.of(budget_ntd), "spent_ntd": spent}
            for s, spent in zip(shares, spent_of_shares, strict=True)
        ],
        "curve": [reached(money_ntd) for money_ntd in _curve_budgets(budget_ntd, needed_ntd)],
        "retrofit_bill": _bill(Queue(partitions, queue.positions[paid & (action != RETROFIT)])),
    }
    funded = np.zeros(sum(partition.rows for partition in partitions), dtype=bool)
    funded[queue.positions[paid]] = True
    return funded, findings


def spend(cost: Floats, money_ntd: float, shares: Sequence[Share]) -> tuple[Mask, list[float]]:
    """Each reserved share goes first to its own buildings. What is left of them all is pooled."""
    paid, spent = np.zeros(len(cost), dtype=bool), []
    for share in shares:
        bought = _buy_in_order(cost, np.flatnonzero(share.members & ~paid), share.of(money_ntd))
        paid[bought] = True
        spent.append(float(cost[bought].sum()))
    paid[_buy_in_order(cost, np.flatnonzero(~paid), money_ntd - sum(spent))] = True
    return paid, spent


def _buy_in_order(cost: Floats, waiting: Ints, money_ntd: float) -> Ints:
    """Skip what no longer fits. Each round buys a whole run, up to the next that is too dear."""
    bought = [waiting[:0]]
    while len(waiting := waiting[cost[waiting] <= money_ntd]):
        running = cost[waiting].cumsum()
        count = np.searchsorted(running, money_ntd, side="right")
        bought.append(waiting[:count])
        waiting, money_ntd = waiting[count:], money_ntd - running[count - 1]
    return np.concatenate(bought)


def _waiting(ranked: Queue) -> Queue:
    """By rank, except that within each tier of retrofits the best buy comes first."""
    is_paid = ranked.codes("action", columns.ACTIONS) <= PRELIMINARY
    paid = Queue(ranked.partitions, ranked.positions[is_paid])
    tier = paid.floats("tier")
    is_retrofit = np.isin(tier, (Tier.RED_TAG, Tier.RETROFIT, Tier.MINOR_RETROFIT))
    order = np.lexsort((-paid.floats("benefit") * is_retrofit, tier))
    return Queue(ranked.partitions, paid.positions[order])


def _oldest_first(design_year: Floats, cost: Floats, priority: Floats) -> tuple[Floats, Floats]:
    """Money against priority reached, year by year, for the same steps. Unknown years come last.

    Between these points a year is reached in proportion, as a random order within it would.
    """
    _, year = np.unique(design_year, return_inverse=True)
    money, reached = (
        np.bincount(year + 1, each, minlength=1).cumsum() for each in (cost, priority)
    )
    return money.astype(float), reached.astype(float)


def _curve_budgets(budget_ntd: float, needed_ntd: float) -> list[float]:
    """They end at the need, beyond which money buys nothing more."""
    reach_ntd = min(CURVE_REACH * budget_ntd or needed_ntd, needed_ntd)
    steps = np.linspace(0, reach_ntd, CURVE_STEPS + 1).round().tolist()
    return sorted({*steps, min(budget_ntd, needed_ntd)})


def _bought(cost: Floats, paid: Mask) -> dict[str, float]:
    return {
        "waiting": len(cost),
        "funded": int(paid.sum()),
        "needed_ntd": float(cost.sum()),
        "spent_ntd": float(cost[paid].sum()),
    }


def _bill(evaluated: Queue) -> dict[str, float]:
    """The retrofits that the funded evaluations would call for."""
    retrofit_ntd, bill = evaluated.floats("retrofit_ntd"), {}
    for name, limit in BILL_LIMITS.items():
        chance = np.nan_to_num(evaluated.floats(f"over_{limit}"), nan=1)
        if name == "high":  # a tag stands for damage that no score here knows of
            chance = np.where(evaluated.is_known("hazard_tag"), 1, chance)
        bill[f"{name}_ntd"] = float((chance * retrofit_ntd).sum().round())
        bill[f"buildings_{name}"] = round(float(chance.sum()), 1)
    return bill
