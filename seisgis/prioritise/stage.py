"""The prioritise stage: class, action and cost of each building, then one rank and the budget."""

from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Ints, Mask, codes, floats, labelled
from seisgis.engine.partitions import Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.methods.performance import IMPORTANCES, USE_GROUPS
from seisgis.prioritise import budget, programmes, ranking, size, verdict
from seisgis.schema import columns, flags
from seisgis.schema.flags import Flag
from seisgis.settings import Programmes, Settings
from seisgis.tables import priors
from seisgis.tables.priors import Priors
from seisgis.tables.priors_file import UNIT_COSTS

_COLUMNS = dict.fromkeys(
    (*verdict.COLUMNS, *programmes.COLUMNS, *size.COLUMNS, "use_group", "next_fact")
)
_YEAR, _PERMIT_YEAR = map(columns.NEXT_FACTS.index, ("year", "permit_year"))


def prioritise(partitions: list[Partition], settings: Settings) -> Stage:
    assumed, today = priors.load(settings.priors), settings.day()
    assessed = in_parallel(
        _assess, partitions, assumed=assumed, rules=settings.programmes, today=today
    )
    order = ranking.in_order(assessed)
    rank = np.zeros(sum(partition.rows for partition in assessed), np.int32)
    rank[order] = np.arange(1, len(order) + 1, dtype=np.int32)
    ends = np.cumsum([partition.rows for partition in assessed])[:-1]

    findings: dict[str, Any] = {"as_of": today.isoformat(), "unit_costs": _unit_costs(assumed)}
    funded_in_each: list[Any] = [None] * len(assessed)
    if settings.budget is not None:
        funded, findings["budget"] = budget.plan(
            assessed, order, settings.budget, settings.budget_shares
        )
        funded_in_each = np.split(funded, ends)
    ranked = in_parallel(
        _add_rank, assessed, np.split(rank, ends), funded_in_each, count=len(order)
    )
    return Stage(ranked, findings=findings)


def _assess(partition: Partition, *, assumed: Priors, rules: Programmes, today: date) -> Partition:
    buildings = partition.read(_COLUMNS)
    known, stake = verdict.Known.of(buildings), size.measure(buildings, assumed)
    candidate_for, has_duty, record_flags = programmes.candidates(
        buildings, known, stake.floor_area_m2, rules, today
    )
    found = verdict.decide(known, floats(buildings, "risk"), has_duty)
    classes, action, unsure = found.risk_class, found.action, found.is_provisional
    removable = np.maximum(found.risk - 1, 0) * (classes != verdict.LOW)
    importance = IMPORTANCES[codes(buildings, "use_group", USE_GROUPS)]
    priority = importance * stake.people * removable
    is_minor = stake.is_minor & ~known.tagged & (action != verdict.NONE)
    tier = ranking.tiers(found.ranked_as, known, is_minor)
    paid = [action == step for step in (verdict.RETROFIT, verdict.DETAILED, verdict.PRELIMINARY)]
    next_fact = codes(buildings, "next_fact", columns.NEXT_FACTS)
    which_year = np.where(known.year_in_doubt, _YEAR, _PERMIT_YEAR)
    next_fact = np.where(found.wants_a_year, which_year, next_fact)
    added = {
        "risk": found.risk,
        "floor_area_used_m2": stake.floor_area_m2,
        "people": stake.people,
        "risk_class": labelled(
            np.where(unsure, verdict.TOO_LITTLE_KNOWN, classes), columns.RISK_CLASSES
        ),
        "provisional_class": labelled(np.where(unsure, classes, UNKNOWN), columns.RISK_CLASSES),
        "priority": priority,
        "benefit": priority / (stake.retrofit_ntd / 1e6),
        "action": labelled(action, columns.ACTIONS),
        "programmes": candidate_for,
        "cost_ntd": np.select(paid, [stake.retrofit_ntd, stake.detailed_ntd, stake.survey_ntd]),
        "next_fact": labelled(next_fact, columns.NEXT_FACTS),
        "retrofit_ntd": stake.retrofit_ntd,
        "tier": tier,
        "sort_key": ranking.sort_keys(tier, priority, found.risk, known.demolished),
        "flag_bits": flags.of(buildings)
        | stake.flag_bits
        | record_flags
        | found.flag_bits
        | flags.when(Flag.MINOR_BUILDING, is_minor),
    }
    return partition.adding(pa.table(added))


def _add_rank(partition: Partition, rank: Ints, funded: Mask | None, count: int) -> Partition:
    places = {"rank": rank, "top_percent": ranking.top_percent(rank, count)}
    added = {name: pa.array(values, mask=rank == 0) for name, values in places.items()}
    return partition.adding(pa.table(added if funded is None else added | {"funded": funded}))


def _unit_costs(assumed: Priors) -> dict[str, float]:
    """Where the user's costs vary by structure, height or era, the highest."""
    return {name: float(assumed.parameters[name].median.max()) for name in UNIT_COSTS}
