"""Totals by village and township. The map, the lists and the report all take theirs from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.engine.tasks import Task
from seisgis.publish.facts import Facts
from seisgis.publish.row_groups import PLACE, TOWNSHIP, RowGroup, Stored, by_group
from seisgis.schema.columns import ACTIONS, RISK_CLASSES, TOP_PERCENTS

# The stages by which the government reports its progress. A building may count in several.
PROGRESS = ("preliminary", "detailed", "retrofitted", "demolished")
# The shares of the rank with which to start.
FIRST_PERCENTS = TOP_PERCENTS[:-1]

_TOP = {share: f"top_{share}" for share in FIRST_PERCENTS}
_COUNTS = ["buildings", "placed_by_area", *RISK_CLASSES, *ACTIONS, *PROGRESS, *_TOP.values()]
_SUMS = dict.fromkeys(_COUNTS, "sum")


def mostly_unknown(unknown: int, buildings: int) -> bool:
    """Whether so few were classed that a zero, or a share of them, says nothing of the area."""
    return 2 * unknown > buildings


@dataclass(frozen=True)
class Place:
    """A village, a township or the whole inventory.

    `code` is None for the whole, and for the buildings of a township whose village is unknown.
    """

    code: str | None
    towncode: str | None
    county: str | None
    town: str | None
    village: str | None

    @property
    def place(self) -> tuple[str | None, str | None, str | None, str | None, str | None]:
        return self.code, self.towncode, self.county, self.town, self.village


@dataclass(frozen=True)
class Area(Place):
    """Demolished buildings are counted only in `progress`."""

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


def area_totals(stored: Stored) -> Task[Totals]:
    return Task(_total_areas, stored.each(_count_areas))


def _total_areas(counts: list[pa.Table]) -> Totals:
    villages = by_group(pa.concat_tables(counts), PLACE, _SUMS)
    villages = villages.sort_by([("towncode", "ascending"), ("villcode", "ascending")])
    townships = by_group(villages, TOWNSHIP, _SUMS).sort_by("towncode")
    return Totals(
        _area({name: int(villages[name].to_numpy().sum()) for name in _SUMS}, None),
        [_area(row, row["towncode"]) for row in townships.to_pylist()],
        [_area(row, row["villcode"]) for row in villages.to_pylist()],
    )


def _count_areas(group: RowGroup) -> pa.Table:
    b = Facts(group)
    of_standing = {
        "buildings": b.standing,
        "placed_by_area": b.placed_by_area,
        **{name: b.among("risk_class", name) for name in RISK_CLASSES},
        **{name: b.among("action", name) for name in ACTIONS},
        **{name: b.waiting & (b.number("top_percent") <= share) for share, name in _TOP.items()},
    }
    counts = {
        **{name: holds & b.standing for name, holds in of_standing.items()},
        "preliminary": b.among("basis", "survey", "official") | b.known("official_score"),
        "detailed": b.among("basis", "detailed") | b.known("detailed_result"),
        "retrofitted": b.retrofitted,
        "demolished": ~b.standing,
    }
    columns = {name: holds.view(np.int8) for name, holds in counts.items()}
    return by_group(arrays.with_columns(group.select(PLACE), **columns), PLACE, _SUMS)


def _area(row: Mapping[str, Any], code: str | None) -> Area:
    return Area(
        code=code,
        **{name: row.get(name) for name in (*TOWNSHIP, "village")},
        buildings=row["buildings"],
        placed_by_area=row["placed_by_area"],
        classes={name: row[name] for name in RISK_CLASSES},
        actions={name: row[name] for name in ACTIONS},
        progress={name: row[name] for name in PROGRESS},
        top={share: row[name] for share, name in _TOP.items()},
    )
