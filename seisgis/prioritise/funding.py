"""Who pays for a step under the subsidy rules. It reads only columns that the results keep."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, codes, floats, is_any
from seisgis.engine.steps import Columns, step
from seisgis.prioritise.programmes import is_public_building
from seisgis.prioritise.verdict import DETAILED, PRELIMINARY, RETROFIT
from seisgis.schema.columns import ACTIONS
from seisgis.schema.findings import TERMS
from seisgis.settings import Funding

COLUMNS = ("action", "ownership", "use", "form", "basis", "score")

PUBLIC, PRIVATE, HIGH_SCORE, TOWNHOUSE, TOWNHOUSE_HIGH_SCORE = range(len(TERMS))


@dataclass(frozen=True)
class Subsidy:
    """The city's share and its cap, for each of `TERMS`."""

    share: Floats
    cap_ntd: Floats

    @classmethod
    def of_retrofits(cls, rules: Funding) -> "Subsidy":
        shares = [rules.retrofit_share, rules.high_score_share]
        caps = [rules.retrofit_cap_ntd] * 2 + [rules.townhouse_cap_ntd] * 2
        return cls(np.array([1, *shares, *shares]), np.array([np.inf, *caps]))

    def pays(self, cost_ntd: Floats, terms: Ints) -> Floats:
        return np.minimum(cost_ntd * self.share[terms], self.cap_ntd[terms]).round()


def retrofit_terms(buildings: pa.Table, rules: Funding) -> Ints:
    """Positions in `TERMS`. Only an engineer's R earns the higher share, never an estimate."""
    is_high = floats(buildings, "score").round(9) > rules.high_score_over
    is_high &= ~is_any(buildings, "basis", "estimate")
    private = np.where(is_any(buildings, "form", "透天厝"), TOWNHOUSE, PRIVATE) + is_high
    return np.where(is_public_building(buildings), PUBLIC, private).astype(np.int8)


def at_score(terms: Ints, *, is_high: bool) -> Ints:
    """The terms that the buildings would have, once an engineer had scored them."""
    private = np.where(terms >= TOWNHOUSE, TOWNHOUSE, PRIVATE) + is_high
    return np.where(terms == PUBLIC, PUBLIC, private)


@step(reads=(*COLUMNS, "cost_ntd", "floor_area_used_m2"), writes=("cost_ntd", "city_cost_ntd"))
def share_costs(buildings: pa.Table, *, rules: Funding) -> Columns:
    action, area_m2 = codes(buildings, "action", ACTIONS), floats(buildings, "floor_area_used_m2")
    is_evaluation = [action == DETAILED, action == PRELIMINARY]
    fees = [_fee(bands, area_m2) for bands in (rules.detailed_fees, rules.preliminary_fees)]
    cost_ntd = np.select(is_evaluation, fees, floats(buildings, "cost_ntd"))
    terms = retrofit_terms(buildings, rules)
    of_fee = (cost_ntd * np.where(terms == PUBLIC, 1, rules.evaluation_share)).round()
    of_retrofit = Subsidy.of_retrofits(rules).pays(cost_ntd, terms)
    return {
        "cost_ntd": cost_ntd,
        "city_cost_ntd": np.where(action == RETROFIT, of_retrofit, of_fee),
    }


def _fee(bands: dict[str, float], area_m2: Floats) -> Floats:
    """An unknown area takes the last band."""
    from_m2, fee_ntd = np.array(sorted((float(least), ntd) for least, ntd in bands.items())).T
    return fee_ntd[np.searchsorted(from_m2, area_m2.round(6), side="right") - 1].round()
