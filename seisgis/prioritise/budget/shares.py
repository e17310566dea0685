"""The settings' ``[budget_shares]``: parts of the budget reserved for an action or a district."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Ints, Mask, texts
from seisgis.errors import SeisgisError
from seisgis.prioritise.budget.queue import Part
from seisgis.schema.columns import PAID_ACTIONS
from seisgis.text.typed import fold

_PLACE = ("towncode", "county", "town")

Districts = dict[str, tuple[str, str]]  # the county and the name of each code


@dataclass(frozen=True)
class Share:
    name: str
    share: float
    members: Mask  # of the buildings waiting for money
    towncode: str | None = None

    def of(self, money_ntd: float) -> float:
        # 0.29 × 100 is 28.999…
        return math.floor(round(self.share * money_ntd, 3))


def resolve(
    reserved: Mapping[str, float],
    districts: Districts,
    action: Ints,
    codes: Callable[[str, Sequence[str]], Ints],
) -> list[Share]:
    """Actions first, then districts by code, so that the order in the file changes nothing."""
    if round(total := sum(reserved.values()), 9) > 1:
        raise SeisgisError("budget.shares_over_one", total=round(total, 4))
    shares = [
        Share(name, reserved[name], action == at)
        for at, name in enumerate(PAID_ACTIONS)
        if name in reserved
    ]
    names = [name for name in reserved if name not in PAID_ACTIONS]
    for towncode, name in sorted((_towncode(name, districts), name) for name in names):
        members = codes("towncode", [towncode]) != UNKNOWN
        shares.append(Share(name, reserved[name], members, towncode))
    return shares


def districts_of(parts: Sequence[Part]) -> Districts:
    districts = {}
    for part in parts:
        places = part.read(_PLACE)
        distinct = pa.table({name: texts(places, name) for name in _PLACE}).group_by(_PLACE)
        for row in distinct.aggregate([]).to_pylist():
            districts[row["towncode"]] = row["county"], row["town"]
    return districts


def _towncode(name: str, districts: Districts) -> str:
    """Of a district named alone, after its county, or by its code."""
    wanted = _folded(name)
    found = {
        code: county + town
        for code, (county, town) in sorted(districts.items())
        if wanted in (code, _folded(town), _folded(county + town))
    }
    if len(found) > 1:
        raise SeisgisError("budget.ambiguous_district", name=name, found="、".join(found.values()))
    if not found:
        known = sorted({*PAID_ACTIONS, *(town for _, town in districts.values())})
        nearest = get_close_matches(name, known, n=3, cutoff=0)
        raise SeisgisError("budget.unknown_share", name=name, nearest=", ".join(nearest))
    return next(iter(found))


def _folded(name: str) -> str:
    return fold(name).replace(" ", "")
