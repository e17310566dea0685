"""The prioritise stage: class, action and cost of each building, then one rank and the budget."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis import columns, flags
from seisgis.arrays import UNKNOWN, Ints, Mask, codes, floats, labelled
from seisgis.flags import Flag
from seisgis.methods.performance import IMPORTANCES, USE_GROUPS
from seisgis.partitions import Partition, Stage, in_parallel
from seisgis.prioritise import actions, budget, programmes, ranking, size
from seisgis.settings import Programmes, Settings
from seisgis.tables import priors
from seisgis.tables.priors_file import UNIT_COSTS

_COLUMNS = dict.fromkeys(
    (*actions.COLUMNS, *programmes.COLUMNS, *size.COLUMNS, "use_group", "next_fact")
)
_PERMIT_YEAR = columns.NEXT_FACTS.index("permit_year")


def prioritise(partitions: list[Partition], settings: Settings) -> Stage:
    assessed = in_parallel(
        _assess, partitions, priors_path=settings.priors, rules=settings.programmes
    )
    order = ranking.in_order(assessed)
    rank = np.zeros(sum(partition.rows for partition in assessed), np.int32)
    rank[order] = np.arange(1, len(order) + 1, dtype=np.int32)
    ends = np.cumsum([partition.rows for partition in assessed])[:-1]

    findings: dict[str, Any] = {"unit_costs": _unit_costs(settings.priors)}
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


def _assess(partition: Partition, *, priors_path: Path | None, rules: Programmes) -> Partition:
    buildings = partition.read(_COLUMNS)
    known, risk = actions.standing(buildings), floats(buildings, "risk")
    stake = size.measure(buildings, priors.load(priors_path))
    classes = actions.risk_class(known, risk)
    action, wants_permit = actions.next_action(known, classes, floats(buildings, "mean_storeys"))
    removable = np.maximum(risk - 1, 0) * (classes != actions.LOW)
    importance = IMPORTANCES[codes(buildings, "use_group", USE_GROUPS)]
    priority = importance * stake.people * removable
    candidate_for, record_flags = programmes.candidates(
        buildings, known, stake.floor_area_m2, rules
    )
    paid = [action == step for step in (actions.RETROFIT, actions.DETAILED, actions.PRELIMINARY)]
    next_fact = codes(buildings, "next_fact", columns.NEXT_FACTS)
    unsure = known.too_little_known
    added = {
        "floor_area_used_m2": stake.floor_area_m2,
        "people": stake.people,
        "risk_class": labelled(
            np.where(unsure, actions.TOO_LITTLE_KNOWN, classes), columns.RISK_CLASSES
        ),
        "provisional_class": labelled(np.where(unsure, classes, UNKNOWN), columns.RISK_CLASSES),
        "priority": priority,
        "benefit": priority / (stake.retrofit_ntd / 1e6),
        "action": labelled(action, columns.ACTIONS),
        "programmes": candidate_for,
        "cost_ntd": np.select(paid, [stake.retrofit_ntd, stake.detailed_ntd, stake.survey_ntd]),
        "next_fact": labelled(np.where(wants_permit, _PERMIT_YEAR, next_fact), columns.NEXT_FACTS),
        "retrofit_ntd": stake.retrofit_ntd,
        "sort_key": ranking.sort_keys(action, known.tagged, priority, risk, known.demolished),
        "flag_bits": flags.of(buildings)
        | stake.flag_bits
        | record_flags
        | flags.when(Flag.CHECK_PERMIT, wants_permit),
    }
    return partition.adding(pa.table(added))


def _add_rank(partition: Partition, rank: Ints, funded: Mask | None, count: int) -> Partition:
    places = {"rank": rank, "top_percent": ranking.top_percent(rank, count)}
    added = {name: pa.array(values, mask=rank == 0) for name, values in places.items()}
    return partition.adding(pa.table(added if funded is None else added | {"funded": funded}))


def _unit_costs(priors_path: Path | None) -> dict[str, float]:
    """Where the user's costs vary by structure, height or era, the highest."""
    parameters = priors.load(priors_path).parameters
    return {name: float(parameters[name].median.max()) for name in UNIT_COSTS}
