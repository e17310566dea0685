"""What a budget buys. It pays for next steps, so for no retrofit on an estimate alone."""

from collections.abc import Sequence

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask, is_any, is_known
from seisgis.methods.scoring import ADVERSE_OVER, CONCERN_OVER, DEFINITE_CONCERN_OVER
from seisgis.prioritise import funding
from seisgis.prioritise.budget.lines import lines
from seisgis.prioritise.budget.queue import Part, Queue, in_scope, waiting
from seisgis.prioritise.budget.rivals import PlainRule
from seisgis.prioritise.budget.shares import Share, districts_of, resolve
from seisgis.prioritise.verdict import RETROFIT
from seisgis.schema import columns
from seisgis.schema.findings import MULTIPLES, Budget, Reach
from seisgis.settings import Funding, PlanOptions

CURVE_STEPS = 40
CURVE_REACH = 5  # times the budget
# The retrofit bill, if every evaluated building with a score over this limit needs a retrofit.
BILL_LIMITS = {"low": DEFINITE_CONCERN_OVER, "likely": ADVERSE_OVER, "high": CONCERN_OVER}


def plan(parts: Sequence[Part], order: Ints, options: PlanOptions) -> tuple[Mask, Budget]:
    """Whether each building is funded, and the findings. `order` lists the buildings by rank."""
    ranked, budget_ntd, rules = Queue(parts, order), options.budget or 0.0, options.funding
    everyone = waiting(ranked)
    queue = in_scope(everyone, options.budget_programmes)
    cost = queue.floats("city_cost_ntd" if options.subsidy else "cost_ntd")
    priority, action = queue.floats("priority"), queue.codes("action", columns.ACTIONS)
    districts = districts_of(parts)
    shares = resolve(options.budget_shares, districts, action, queue.codes)
    all_priority = ranked.floats("priority").sum() or 1.0
    oldest_first = PlainRule(queue.floats("design_year"), cost, priority)
    largest_first = PlainRule(-queue.floats("floor_area_used_m2"), cost, priority)

    def share_of_all(reached_priority: float) -> float:
        return round(float(reached_priority / all_priority), 6)

    def reached(money_ntd: float) -> Reach:
        paid, _ = spend(cost, money_ntd, shares)
        return {
            "budget_ntd": money_ntd,
            "risk_reached": share_of_all(priority[paid].sum()),
            "risk_reached_oldest_first": share_of_all(oldest_first.reach(money_ntd)),
            "risk_reached_largest_first": share_of_all(largest_first.reach_skipping(money_ntd)),
        }

    paid, spent_of_shares = spend(cost, budget_ntd, shares)
    paid_by = {n: spend(cost, times * budget_ntd, shares)[0] for n, times in MULTIPLES.items()}
    terms = queue.gather(funding.COLUMNS, funding.retrofit_terms, rules)
    evaluated, needed_ntd = paid & (action != RETROFIT), float(cost.sum())
    findings: Budget = {
        **reached(budget_ntd),
        "spent_ntd": float(cost[paid].sum()),
        "needed_ntd": needed_ntd,
        "funded": int(paid.sum()),
        "actions": {
            name: _bought(cost[action == at], paid[action == at])
            for at, name in enumerate(columns.PAID_ACTIONS)
        },
        "shares": [
            {
                "name": s.name,
                "towncode": s.towncode,
                "share": s.share,
                "reserved_ntd": s.of(budget_ntd),
                "spent_ntd": spent,
            }
            for s, spent in zip(shares, spent_of_shares, strict=True)
        ],
        "curve": [reached(money_ntd) for money_ntd in _curve_budgets(budget_ntd, needed_ntd)],
        "retrofit_bill": _bill(
            queue.only(evaluated), terms[evaluated], rules if options.subsidy else None
        ),
        "subsidy": options.subsidy,
        "funding": rules.model_dump(mode="json"),
        "programmes": list(dict.fromkeys(options.budget_programmes)),
        "outside_programmes": len(everyone.positions) - len(queue.positions),
        "unfunded_red_tags": _unfunded_red_tags(ranked, everyone, queue, queue.only(paid)),
        "alternatives": {name: reached(times * budget_ntd) for name, times in MULTIPLES.items()},
        "lines": lines(queue, districts, terms, cost, paid_by, subsidy=options.subsidy),
    }
    funded = np.zeros(sum(part.rows for part in parts), dtype=bool)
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


def _buy_in_order(cost: Floats, left: Ints, money_ntd: float) -> Ints:
    """Skip what no longer fits. Each round buys a whole run, up to the next that is too dear."""
    bought = [left[:0]]
    while len(left := left[cost[left] <= money_ntd]):
        running = cost[left].cumsum()
        count = np.searchsorted(running, money_ntd, side="right")
        bought.append(left[:count])
        left, money_ntd = left[count:], money_ntd - running[count - 1]
    return np.concatenate(bought)


def _unfunded_red_tags(ranked: Queue, *narrowing: Queue) -> dict[str, int]:
    """How many fall out as the queue narrows to the willing, those in scope, and those paid for."""
    is_red = ranked.gather(["hazard_tag"], is_any, "hazard_tag", "紅單")
    red = ranked.positions[is_red & (ranked.codes("action", columns.ACTIONS) == RETROFIT)]
    left = [len(red), *(np.isin(queue.positions, red).sum() for queue in narrowing)]
    return dict(zip(("declined", "scope", "money"), (-np.diff(left)).tolist(), strict=True))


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


def _bill(evaluated: Queue, terms: Ints, rules: Funding | None) -> dict[str, float]:
    """The retrofits that the funded evaluations would call for, and any subsidy for them."""
    retrofit_ntd, bill = evaluated.floats("retrofit_ntd"), {}
    over = {
        limit: np.nan_to_num(evaluated.floats(f"over_{limit}"), nan=1)
        for limit in BILL_LIMITS.values()
    }
    for name, limit in BILL_LIMITS.items():
        chance = over[limit]
        if name == "high":  # a tag stands for damage that no score here knows of
            chance = np.where(evaluated.gather(["hazard_tag"], is_known, "hazard_tag"), 1, chance)
        bill[f"{name}_ntd"] = float((chance * retrofit_ntd).sum().round())
        bill[f"buildings_{name}"] = round(float(chance.sum()), 1)
        if rules:
            # Chances are known at these limits alone, so the next below stands in: it costs more.
            known = [each for each in over if each <= rules.high_score_over]
            is_high = np.minimum(chance, over[max(known)]) if known else chance
            usual_ntd, high_ntd = (
                funding.Subsidy.of_retrofits(rules).pays(
                    retrofit_ntd, funding.at_score(terms, is_high=high)
                )
                for high in (False, True)
            )
            city_ntd = is_high * high_ntd + (chance - is_high) * usual_ntd
            bill[f"city_{name}_ntd"] = float(city_ntd.sum().round())
    return bill
