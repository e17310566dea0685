"""The lines of the estimate sheet (概算表): like steps on like terms, in each district."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.prioritise.budget.queue import Queue
from seisgis.prioritise.budget.shares import Districts
from seisgis.prioritise.funding import PRIVATE
from seisgis.prioritise.verdict import RETROFIT
from seisgis.schema.columns import ACTIONS
from seisgis.schema.findings import TERMS, Line


def lines(
    queue: Queue,
    districts: Districts,
    terms: Ints,
    city_ntd: Floats,
    paid: Mapping[str, Mask],
    *,
    subsidy: bool,
) -> list[Line]:
    """`paid` says whom each budget pays for. Retrofits have no unit price: each has its own."""
    towncodes, action = sorted(districts), queue.codes("action", ACTIONS)
    cost_ntd, is_retrofit = queue.floats("cost_ntd"), action == RETROFIT
    keys = {
        "district": queue.codes("towncode", towncodes),
        "action": action,
        "unit_ntd": np.where(is_retrofit, -1, cost_ntd),
        "terms": np.where(is_retrofit & subsidy, terms, np.minimum(terms, PRIVATE)),
    }
    figures = {"cost_ntd": cost_ntd, "city_cost_ntd": city_ntd}
    table = pa.table(keys | figures)

    def sums(rows: pa.Table) -> dict[tuple[int, int, float, int], dict[str, float]]:
        wanted = [([], "count_all"), *((name, "sum") for name in figures)]
        return {
            tuple(row[key] for key in keys): {"buildings": row["count_all"]}
            | {name: row[f"{name}_sum"] for name in figures}
            for row in rows.group_by(list(keys), use_threads=False).aggregate(wanted).to_pylist()
        }

    bought = {"waiting": sums(table)} | {n: sums(table.filter(rows)) for n, rows in paid.items()}
    nothing = dict.fromkeys(("buildings", *figures), 0)
    found = []
    for key in sorted(bought["waiting"]):
        district, step, unit_ntd, on_terms = key
        line = {
            "towncode": towncodes[district],
            "action": ACTIONS[step],
            "terms": TERMS[on_terms],
            "unit_ntd": None if step == RETROFIT else unit_ntd,
        }
        found.append(cast(Line, line | {n: each.get(key, nothing) for n, each in bought.items()}))
    return found
