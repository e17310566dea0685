"""Counts of the standing buildings by era, structure and the like, for the report's charts."""

from dataclasses import dataclass

import numpy as np

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Ints
from seisgis.engine.tasks import Task
from seisgis.methods.eras import ERAS
from seisgis.publish.facts import Facts
from seisgis.publish.row_groups import RowGroup, Stored
from seisgis.schema.columns import ACTIONS, COLUMNS, LEVEL_COLUMNS, RISK_CLASSES

FLOOR_AREA_SOURCES = ("given", "measured", "assumed")

_LABELLED = (
    *("structure", "use", "basis", "action", "next_fact", "located_by", "liquefaction", "pounding"),
    *LEVEL_COLUMNS,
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


def tally(stored: Stored) -> Task[Tallies]:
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


def _tally_buildings(group: RowGroup) -> tuple[dict[str, Ints], Floats]:
    b, classes = Facts(group), len(RISK_CLASSES)
    risk_class = arrays.codes(group, "risk_class", RISK_CLASSES)
    counts: dict[str, Ints] = {}
    for subject, codes in _codes(b).items():
        cells = (len(_LABELS[subject]) + 1) * classes
        cell = (codes.astype(np.intp) + 1) * classes + risk_class
        counts[subject] = np.bincount(cell[b.standing], minlength=cells).reshape(-1, classes)
    cost_ntd = np.nan_to_num(b.number("cost_ntd")) * b.standing
    return counts, np.array([cost_ntd[b.among("action", action)].sum() for action in ACTIONS])


def _codes(b: Facts) -> dict[str, Ints]:
    """Each row's position among a subject's labels, or -1."""
    labelled = {name: arrays.codes(b.table, name, _LABELS[name]) for name in _LABELLED}
    assumed, measured = b.flagged("floor_area_assumed"), b.flagged("floor_area_from_footprint")
    return {
        **labelled,
        **{name: np.where(b.rated, labelled[name], arrays.UNKNOWN) for name in LEVEL_COLUMNS},
        **{name: np.nan_to_num(b.number(name), nan=-1).astype(np.int8) for name in _YES_NO},
        **{name: b.known(name) - 1 for name in ("storeys", "slope_percent")},
        "era": b.era,
        "floor_area": np.where(assumed, 2, measured),
    }
