"""The prioritise stage: class, action and cost of each building, then one rank and the budget."""

from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Ints, Mask, codes, floats, labelled
from seisgis.engine.flow import Dealt, Flow, Report
from seisgis.engine.partitions import Partition, first_rows
from seisgis.engine.steps import Columns, step
from seisgis.engine.tasks import ready
from seisgis.methods.performance import IMPORTANCES, USE_GROUPS
from seisgis.prioritise import funding, programmes, ranking, size, verdict
from seisgis.prioritise.budget import spending
from seisgis.schema import columns, flags
from seisgis.schema.findings import Findings
from seisgis.schema.flags import Flag
from seisgis.settings import PlanOptions, Programmes
from seisgis.tables.priors import Priors
from seisgis.tables.priors_file import UNIT_COSTS

_YEAR, _PERMIT_YEAR = map(columns.NEXT_FACTS.index, ("year", "permit_year"))


def assess(flow: Flow, assumed: Priors, options: PlanOptions) -> Flow:
    today = options.day()
    flow = flow.each(_give_verdicts, assumed=assumed, rules=options.programmes, today=today)
    if options.subsidy:
        flow = flow.each(funding.share_costs, rules=options.funding)
    report = Report({"as_of": today.isoformat(), "unit_costs": _unit_costs(assumed)})
    return flow.reporting(ready(report))


def rank(flow: Flow, options: PlanOptions) -> Flow:
    return flow.deal(flow.together(_rank_and_fund, options), _add_rank)


def _rank_and_fund(partitions: list[Partition], options: PlanOptions) -> Dealt:
    order = ranking.first_to_last(partitions)
    rank = np.zeros(sum(partition.rows for partition in partitions), np.int32)
    rank[order] = np.arange(1, len(order) + 1, dtype=np.int32)
    places: dict[str, Ints | Mask] = {"rank": rank}
    findings = Findings()
    if options.budget is not None:
        places["funded"], findings["budget"] = spending.plan(partitions, order, options)
    starts = first_rows(partitions)
    shares = [{name: places[name][slice(*span)] for name in places} for span in pairwise(starts)]
    return Dealt([(share, len(order)) for share in shares], Report(findings))


def _add_rank(partition: Partition, share: tuple[Columns, int]) -> Partition:
    places, ranked = share
    rank = places["rank"]
    numbers = {"rank": rank, "top_percent": ranking.top_percent(rank, ranked)}
    known = {name: pa.array(values, mask=rank == 0) for name, values in numbers.items()}
    return partition.adding(pa.table({**places, **known}))


@step(
    reads=(*verdict.COLUMNS, *programmes.COLUMNS, *size.COLUMNS, "use_group", "next_fact"),
    writes=(
        *(column.name for column in columns.PRIORITY),
        *("floor_area_used_m2", "people", "next_fact", "retrofit_ntd", "tier", "flag_bits"),
    ),
)
def _give_verdicts(
    buildings: pa.Table, *, assumed: Priors, rules: Programmes, today: date
) -> Columns:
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
    return {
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
        "flag_bits": flags.of(buildings)
        | stake.flag_bits
        | record_flags
        | found.flag_bits
        | flags.when(Flag.MINOR_BUILDING, is_minor),
    }


def _unit_costs(assumed: Priors) -> dict[str, float]:
    """Where the user's costs vary by structure, height or era, the highest."""
    return {name: float(assumed.parameters[name].median.max()) for name in UNIT_COSTS}
