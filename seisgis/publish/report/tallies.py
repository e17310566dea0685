"""Counts of the standing buildings by era, structure and the like, for the report's charts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Ints
from seisgis.engine.tasks import Task
from seisgis.methods.eras import ERAS, era_of
from seisgis.publish.row_groups import RowGroups, has_label, lists_name, read_group
from seisgis.schema.columns import ACTIONS, COLUMNS, RISK_CLASSES

HAZARDS = ("level_frequent", "level_475", "level_2500")
FLOOR_AREA_SOURCES = ("given", "measured", "assumed")

_LABELLED = (
    *("structure", "use", "basis", "action", "next_fact", "located_by", "liquefaction", "pounding"),
    *HAZARDS,
)
_YES_NO = ("meets_new", "meets_existing")
_LABELS: dict[str, tuple[str, ...]] = {
    **{name: COLUMNS[name].labels for name in _LABELLED},
    **dict.fromkeys(_YES_NO, ("no", "yes")),
    "era": ERAS,
    "floor_area": FLOOR_AREA_SOURCES,
    "storeys": ("given",),
    "slope_percent": ("given",),
}
_READ = (
    *_LABELLED,
    *_YES_NO,
    *("risk_class", "design_year", "storeys", "flags", "slope_percent", "cost_ntd"),
    *("status", "hazard_tag"),
)


@dataclass(frozen=True)
class Tallies:
    by_class: dict[str, dict[str, dict[str, int]]]  # subject, its label or "unknown", risk class
    cost_ntd: dict[str, float]  # by action

    def counts(self, subject: str, classes: tuple[str, ...] = RISK_CLASSES) -> dict[str, int]:
        """Buildings of these classes under each label of a subject."""
        return {
            label: sum(counts[name] for name in classes)
            for label, counts in self.by_class[subject].items()
        }


def tally(stored: RowGroups) -> Task[Tallies]:
    return Task(_total_tallies, stored.each(_tally_buildings))


def _total_tallies(groups: list[tuple[dict[str, Ints], Floats]]) -> Tallies:
    counts, costs = zip(*groups, strict=True)
    by_class = {}
    for subject, labels in _LABELS.items():
        unknown, *known = np.sum([group[subject] for group in counts], axis=0).tolist()
        by_class[subject] = {
            label: dict(zip(RISK_CLASSES, row, strict=True))
            for label, row in zip((*labels, "unknown"), (*known, unknown), strict=True)
        }
    return Tallies(by_class, dict(zip(ACTIONS, np.sum(costs, axis=0).tolist(), strict=True)))


def _tally_buildings(group: int, *, folder: Path) -> tuple[dict[str, Ints], Floats]:
    buildings = read_group(folder, group, _READ)
    buildings = buildings.filter(~has_label(buildings, "status", "demolished"))
    risk_class, classes = arrays.codes(buildings, "risk_class", RISK_CLASSES), len(RISK_CLASSES)
    counts: dict[str, Ints] = {}
    for subject, codes in _codes(buildings).items():
        cells = (len(_LABELS[subject]) + 1) * classes
        cell = (codes.astype(np.intp) + 1) * classes + risk_class
        counts[subject] = np.bincount(cell, minlength=cells).reshape(-1, classes)
    action = arrays.codes(buildings, "action", ACTIONS)
    cost_ntd = np.nan_to_num(arrays.floats(buildings, "cost_ntd"))
    return counts, np.bincount(action, cost_ntd, minlength=len(ACTIONS)).astype(np.float64)


def _codes(buildings: pa.Table) -> dict[str, Ints]:
    """Each row's position among a subject's labels, or -1."""
    assumed = lists_name(buildings, "flags", "floor_area_assumed")
    measured = lists_name(buildings, "flags", "floor_area_from_footprint")
    labelled = {name: arrays.codes(buildings, name, _LABELS[name]) for name in _LABELLED}
    tagged = arrays.is_known(buildings, "hazard_tag")
    return {
        **labelled,
        # A level takes no account of damage.
        **{name: np.where(tagged, arrays.UNKNOWN, labelled[name]) for name in HAZARDS},
        **{
            name: np.nan_to_num(arrays.floats(buildings, name), nan=-1).astype(np.int8)
            for name in _YES_NO
        },
        "era": era_of(arrays.floats(buildings, "design_year")),
        "floor_area": np.where(assumed, 2, measured),
        **{
            name: arrays.is_known(buildings, name).astype(np.int8) - 1
            for name in ("storeys", "slope_percent")
        },
    }
