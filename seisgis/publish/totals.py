"""Totals by village and township. The map, the lists and the report all take theirs from here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.engine.tasks import Task
from seisgis.publish.row_groups import RowGroups, decoded, read_group
from seisgis.schema.columns import ACTIONS, BASES, RISK_CLASSES, STATUSES, TOP_PERCENTS

# The stages by which the government reports its progress. A building may count in several.
PROGRESS = ("preliminary", "detailed", "retrofitted", "demolished")
# The shares of the rank with which to start.
FIRST_PERCENTS = TOP_PERCENTS[:-1]

_PLACE = ["towncode", "villcode", "county", "town", "village"]
_FACTS = [
    "risk_class",
    "action",
    "basis",
    "status",
    "official_score",
    "detailed_result",
    "located_by",
    "top_percent",
]
_TOP = {share: f"top_{share}" for share in FIRST_PERCENTS}
_COUNTS = ["buildings", "placed_by_area", *RISK_CLASSES, *ACTIONS, *PROGRESS, *_TOP.values()]


def mostly_unknown(unknown: int, buildings: int) -> bool:
    """Whether so few were classed that a zero, or a share of them, says nothing of the area."""
    return 2 * unknown > buildings


@dataclass(frozen=True)
class Area:
    """A village, a township or the whole inventory.

    `code` is None for the whole, and for the buildings of a township whose village is unknown.
    Demolished buildings are counted only in `progress`.
    """

    code: str | None
    towncode: str | None
    county: str | None
    town: str | None
    village: str | None
    buildings: int
    placed_by_area: int
    classes: dict[str, int]
    actions: dict[str, int]
    progress: dict[str, int]
    top: dict[int, int] = field(default_factory=dict)  # waiting, within each of `FIRST_PERCENTS`

    @property
    def high_or_very_high(self) -> int:
        return self.classes["very_high"] + self.classes["high"]

    @property
    def unknown(self) -> int:
        return self.classes["too_little_known"]

    @property
    def classed(self) -> int:
        return self.buildings - self.unknown

    @property
    def mostly_unknown(self) -> bool:
        return mostly_unknown(self.unknown, self.buildings)


@dataclass(frozen=True)
class Totals:
    """Townships and villages are in the order of their codes, and each list adds up to `whole`."""

    whole: Area
    townships: list[Area]
    villages: list[Area]


def area_totals(stored: RowGroups) -> Task[Totals]:
    return Task(_total_areas, stored.each(_count_areas))


def _total_areas(counts: list[pa.Table]) -> Totals:
    counted = _sum_by_place(pa.concat_tables(counts))
    rows = counted.sort_by([("towncode", "ascending"), ("villcode", "ascending")]).to_pylist()
    townships = []
    for towncode, group in groupby(rows, key=lambda row: row["towncode"]):
        members = list(group)
        townships.append(_area(members[0] | {"village": None}, towncode, _summed(members)))
    villages = [_area(row, row["villcode"], row) for row in rows]
    return Totals(_area({}, None, _summed(rows)), townships, villages)


def _count_areas(group: int, *, folder: Path) -> pa.Table:
    buildings = read_group(folder, group, _PLACE + _FACTS)
    risk_class = arrays.codes(buildings, "risk_class", RISK_CLASSES)
    action = arrays.codes(buildings, "action", ACTIONS)
    basis = arrays.codes(buildings, "basis", BASES)
    status = arrays.codes(buildings, "status", STATUSES)
    standing = status != STATUSES.index("demolished")
    top_percent, waiting = arrays.floats(buildings, "top_percent"), action != ACTIONS.index("none")
    of_standing = {
        "buildings": standing,
        "placed_by_area": arrays.codes(buildings, "located_by", ("village", "township")) >= 0,
        **{name: risk_class == code for code, name in enumerate(RISK_CLASSES)},
        **{name: action == code for code, name in enumerate(ACTIONS)},
        **{name: waiting & (top_percent <= share) for share, name in _TOP.items()},
    }
    counts = {
        **{name: holds & standing for name, holds in of_standing.items()},
        "preliminary": np.isin(basis, [BASES.index("survey"), BASES.index("official")])
        | arrays.is_known(buildings, "official_score"),
        "detailed": (basis == BASES.index("detailed"))
        | arrays.is_known(buildings, "detailed_result"),
        "retrofitted": status == STATUSES.index("retrofitted"),
        "demolished": ~standing,
    }
    columns = {name: holds.view(np.int8) for name, holds in counts.items()}
    return decoded(_sum_by_place(arrays.with_columns(buildings.select(_PLACE), **columns)))


def _sum_by_place(counts: pa.Table) -> pa.Table:
    sums = counts.group_by(_PLACE, use_threads=False).aggregate([(n, "sum") for n in _COUNTS])
    return sums.rename_columns({f"{name}_sum": name for name in _COUNTS})


def _summed(rows: Sequence[dict[str, Any]]) -> dict[str, int]:
    return {name: sum(row[name] for row in rows) for name in _COUNTS}


def _area(place: dict[str, Any], code: str | None, counts: dict[str, int]) -> Area:
    return Area(
        code=code,
        towncode=place.get("towncode"),
        county=place.get("county"),
        town=place.get("town"),
        village=place.get("village"),
        buildings=counts["buildings"],
        placed_by_area=counts["placed_by_area"],
        classes={name: counts[name] for name in RISK_CLASSES},
        actions={name: counts[name] for name in ACTIONS},
        progress={name: counts[name] for name in PROGRESS},
        top={share: counts[name] for share, name in _TOP.items()},
    )
