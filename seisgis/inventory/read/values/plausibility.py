"""Values that are possible alone and impossible together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Mask, codes, floats
from seisgis.schema.columns import FORMS

# Well above what the building code allows each material, so that only slips are caught.
_MOST_STOREYS = {"earth": 3, "brick": 5, "wood": 6, "light_steel": 6, "confined_brick": 7}
_FEWEST_STOREYS_OF_FORM = {"透天厝": np.inf, "公寓": np.inf, "華廈": 1, "住宅大樓": 11}
_LOWEST_STOREY_M, _TALLEST_STOREY_M = 2.0, 12.0
_TALLEST_HALL_M = 60.0  # a stadium or a temple may count as one storey


class Contradiction(NamedTuple):
    key: str
    rows: Mask
    quoted: tuple[str, ...]
    doubted: dict[str, Mask]  # column -> the rows in which it is not believed


def contradictions(rows: pa.Table) -> Iterator[Contradiction]:
    storeys, height_m = floats(rows, "storeys"), floats(rows, "height_m")
    tallest_m = np.maximum(storeys * _TALLEST_STOREY_M, _TALLEST_HALL_M)
    misfit = (height_m < storeys * _LOWEST_STOREY_M) | (height_m > tallest_m)
    yield Contradiction(
        "height_contradicts_storeys", misfit, ("height_m", "storeys"), {"height_m": misfit}
    )

    most = np.array([*_MOST_STOREYS.values(), np.inf])[codes(rows, "structure", [*_MOST_STOREYS])]
    too_tall = storeys > most
    # Either may be the slip, so both go, unless the height or the form bears out the storeys.
    fewest = np.array([*(_FEWEST_STOREYS_OF_FORM[form] for form in FORMS), np.inf])
    is_borne_out = (~np.isnan(height_m) & ~misfit) | (storeys >= fewest[codes(rows, "form", FORMS)])
    doubted = {"structure": too_tall, "storeys": too_tall & ~is_borne_out}
    yield Contradiction("too_tall_for_structure", too_tall, ("structure", "storeys"), doubted)

    # A later permit is for work on a building that already stood.
    late = floats(rows, "permit_year") > floats(rows, "year_built")
    yield Contradiction(
        "permit_after_completion", late, ("permit_year", "year_built"), {"permit_year": late}
    )
