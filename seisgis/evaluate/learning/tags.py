"""Whether the order would have found the buildings that were tagged after an earthquake.

The order is that of the estimate alone. Tags, and the evaluations that follow them, are left out.
"""

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, codes, floats, is_any
from seisgis.engine.flow import Report
from seisgis.engine.partitions import Partition
from seisgis.evaluate.learning.auc import auc, interval
from seisgis.methods.eras import LAST_YEARS
from seisgis.methods.performance import IMPORTANCES, USE_GROUPS
from seisgis.methods.risk import LEAST_RISK
from seisgis.schema.findings import Area

DAMAGE_TAGS = ("紅單", "黃單")  # 海砂屋 is decay, which no earthquake caused
FEWEST_TAGS = 10
_READS = (
    *("hazard_tag", "status", "estimated_risk", "people", "use_group"),
    *("design_year", "mean_storeys"),
)


def check_order(partitions: list[Partition]) -> Report:
    tags = (is_any(p.read(["hazard_tag"]), "hazard_tag", *DAMAGE_TAGS) for p in partitions)
    if sum(np.count_nonzero(each) for each in tags) < FEWEST_TAGS:
        return Report()
    columns = np.concatenate([_compared(p.read(_READS)) for p in partitions], axis=1)
    is_tagged, (priority, year, storeys) = columns[0] == 1, columns[1:]
    tagged, others = int(is_tagged.sum()), int((~is_tagged).sum())
    if others < FEWEST_TAGS:
        return Report()
    is_dated = ~np.isnan(year)
    if not is_dated.all():
        year = np.where(is_dated, year, np.median(year[is_dated]) if is_dated.any() else 0)
    orders = {
        "estimate": priority,
        "oldest": -year,
        "old_and_tall": np.where(year <= LAST_YEARS[-1], storeys, -1 / storeys),
    }

    def measured(values: Floats) -> Area:
        low, high = interval(area := auc(values, is_tagged), tagged, others)
        return {"auc": round(area, 3), "low": low, "high": high}

    found = {name: measured(values) for name, values in orders.items()}
    undated = int((is_tagged & ~is_dated).sum())
    counts = {"tagged": tagged, "undated": undated, "others": others}
    return Report({"order_test": {"counts": counts, "orders": found}})


def _compared(buildings: pa.Table) -> Floats:
    is_tagged = is_any(buildings, "hazard_tag", *DAMAGE_TAGS)
    risk = floats(buildings, "estimated_risk")
    at_stake = IMPORTANCES[codes(buildings, "use_group", USE_GROUPS)] * floats(buildings, "people")
    # As in the rank, buildings of low risk come last, in the order of their risk.
    least = LEAST_RISK["moderate"]
    priority = np.where(risk >= least, at_stake * (risk - 1), risk - least)
    year, storeys = floats(buildings, "design_year"), floats(buildings, "mean_storeys")
    # One that was pulled down or strengthened may have lost a tag, and so counts for neither side.
    is_clear = is_tagged | ~is_any(buildings, "status", "demolished", "retrofitted")
    return np.array([is_tagged, priority, year, storeys]).compress(is_clear, axis=1)
