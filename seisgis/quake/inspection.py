"""Which buildings to inspect after an earthquake, and in what order."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, floats, is_any, is_known, texts
from seisgis.methods.performance import USE_GROUPS
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import REASONS

COLUMNS = ("id", "use", "use_group", "hazard_tag", "people")

STRONG_FOR_ESSENTIAL, STRONG_FOR_TAGGED = INTENSITIES.index("5弱"), INTENSITIES.index("4")
# Any other building needs one of these: its chance of severe damage, or that times its people.
LEAST_CHANCE, LEAST_PEOPLE = 0.01, 1.0


def reasons(buildings: pa.Table, level: Ints, p_severe: Floats) -> Ints:
    """Each building's first reason in `REASONS` short of a report, or `UNKNOWN` if it has none."""
    is_essential = is_any(buildings, "use", "essential") | is_any(
        buildings, "use_group", USE_GROUPS[-1]
    )
    holds = {
        "essential": is_essential & (level >= STRONG_FOR_ESSENTIAL),
        "tagged": is_known(buildings, "hazard_tag") & (level >= STRONG_FOR_TAGGED),
        "likely": (p_severe >= LEAST_CHANCE)
        | (_people_at_risk(buildings, p_severe) >= LEAST_PEOPLE),
    }
    return np.select(list(holds.values()), list(map(REASONS.index, holds)), UNKNOWN)


def order(buildings: pa.Table, reason: Ints, p_severe: Floats) -> Ints:
    """The rows of the queue, first to last. Within a reason, an unknown building comes first."""
    queued = np.flatnonzero(reason != UNKNOWN)
    keys = {
        "reason": reason[queued],
        "people": -np.nan_to_num(_people_at_risk(buildings, p_severe)[queued], nan=np.inf),
        "chance": -np.nan_to_num(p_severe[queued], nan=np.inf),
        "id": texts(buildings, "id").take(queued),
    }
    return queued[pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys])]


def _people_at_risk(buildings: pa.Table, p_severe: Floats) -> Floats:
    # Rounded, so that the last bits of a sum cannot reorder buildings that are alike.
    return (p_severe * floats(buildings, "people")).round(10)
