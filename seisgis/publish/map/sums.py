"""What the budget buys and where the cases stand in each area, whatever the filters."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from seisgis.engine import arrays
from seisgis.publish.card.values import is_overdue
from seisgis.publish.facts import Facts
from seisgis.publish.map.areas import Area
from seisgis.publish.row_groups import PLACE, by_group
from seisgis.schema.cases import STEPS
from seisgis.schema.columns import PAID_ACTIONS
from seisgis.wording import Language, say, subject


def described(present: Collection[str], lang: Language) -> dict[str, object]:
    """The label of each row that an area's card may have."""
    steps = {name: say(f"terms.action.{name}", lang) for name in PAID_ACTIONS}
    return {
        "steps": steps if "funded" in present else None,
        "cases": subject("terms", lang)["case_step"] if "case_step" in present else None,
    }


def by_place(b: Facts) -> pa.Table:
    figures = _budget(b) if "funded" in b.table.column_names else {}
    if "case_step" in b.table.column_names:
        for step in STEPS:
            figures[f"{step}.cases"] = b.among("case_step", step)
            figures[f"{step}.overdue"] = b.among("case_step", step) & is_overdue(b)
    places = arrays.with_columns(b.table.select(PLACE), **figures)
    if "funded" not in b.table.column_names:
        places = places.filter(b.known("case_step"))  # the rest have nothing to add
    return by_group(places, PLACE, dict.fromkeys(figures, "sum"))


def _budget(b: Facts) -> dict[str, NDArray[np.generic]]:
    cost_ntd = b.number("cost_ntd")
    city_ntd = b.number("city_cost_ntd") if "city_cost_ntd" in b.table.column_names else cost_ntd
    figures: dict[str, NDArray[np.generic]] = {}
    for step in PAID_ACTIONS:
        waits = b.among("action", step)
        funded = waits & b.true("funded")
        figures |= {
            f"{step}.waiting": waits,
            f"{step}.funded": funded,
            f"{step}.cost_ntd": np.where(funded, cost_ntd, 0),
            f"{step}.city_ntd": np.where(funded, city_ntd, 0),
        }
    return figures


def with_sums(areas: list[Area], found: pa.Table) -> list[Area]:
    """The areas, each with those of its sums that are not zero."""
    how = {name: "sum" for name in found.column_names if name not in PLACE}
    sums = {
        row[code]: {name: row[name] for name in how if row[name]}
        for code in ("towncode", "villcode")
        for row in by_group(found, [code], how).to_pylist()
    }
    return [area | {"sums": sums.get(area["code"], {})} for area in areas] if how else areas
