"""Trying other budgets and rules on a stored run, without running it again."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.engine.arrays import codes, floats, map_distinct, with_columns
from seisgis.prioritise import funding
from seisgis.prioritise.budget import spending
from seisgis.prioritise.verdict import DETAILED, PRELIMINARY
from seisgis.schema import flags, stored
from seisgis.schema.columns import ACTIONS
from seisgis.schema.findings import Budget
from seisgis.settings import PlanOptions

_LABELS = (
    *("action", "ownership", "use", "form", "basis", "hazard_tag", "programmes", "flags"),
    *("towncode", "county", "town"),
)
_OTHERS = (
    *("id", "rank", "score", "cost_ntd", "priority", "benefit", "floor_area_used_m2"),
    *("design_year", *(f"over_{limit}" for limit in spending.BILL_LIMITS.values())),
)


@dataclass(frozen=True)
class Trial:
    findings: Budget  # as under `budget` in run.json
    funded: pa.Table  # id, rank, towncode, action, cost_ntd and any city_cost_ntd, by rank


@dataclass(frozen=True)
class StoredCity:
    """The few columns that a plan reads. Open it once, and try any number of plans."""

    buildings: pa.Table

    @classmethod
    def open(cls, results: Path) -> "StoredCity":
        run = stored.find_run(results)
        manifest = stored.read_manifest(run)
        with pq.ParquetFile(run / stored.BUILDINGS, read_dictionary=_LABELS) as file:
            table = file.read([*_LABELS, *_OTHERS]).unify_dictionaries().combine_chunks()
        unit_ntd, cost_ntd = manifest["unit_costs"], floats(table, "cost_ntd")
        if manifest["settings"].get("subsidy"):  # back from the fee bands
            action = codes(table, "action", ACTIONS)
            flat = [unit_ntd["cost_fixed"], unit_ntd["cost_survey"]]
            cost_ntd = np.select([action == DETAILED, action == PRELIMINARY], flat, cost_ntd)
        # The cost of a retrofit is kept only as the ratio of these two, unless both are zero.
        area_m2, benefit = floats(table, "floor_area_used_m2"), floats(table, "benefit")
        retrofit_ntd = unit_ntd["cost_fixed"] + unit_ntd["cost_per_m2"] * area_m2
        np.divide(1e6 * floats(table, "priority"), benefit, retrofit_ntd, where=benefit > 0)
        bits = map_distinct(table["flags"], flags.bits_of, pa.uint64()).fill_null(0)
        derived = {"cost_ntd": cost_ntd, "retrofit_ntd": retrofit_ntd.round(), "flag_bits": bits}
        return cls(with_columns(table, **derived))

    @property
    def rows(self) -> int:
        return self.buildings.num_rows

    def read(self, columns: Iterable[str]) -> pa.Table:
        return self.buildings.select([n for n in columns if n in self.buildings.column_names])

    def plan(self, options: PlanOptions) -> Trial:
        """What a run with this budget, these shares, programmes and funding rules would pay for."""
        table = self.buildings
        if options.subsidy:
            costs, _ = funding.share_costs.on(table, rules=options.funding)
            table = with_columns(table, **{name: costs[name] for name in costs.column_names})
        rank = floats(table, "rank")
        order = np.argsort(rank)[: np.count_nonzero(rank > 0)]
        city = StoredCity(table)
        funded, findings = spending.plan([city], order, options)
        shown = city.read(["id", "rank", "towncode", "action", "cost_ntd", "city_cost_ntd"])
        return Trial(findings, shown.take(order[funded[order]]))
