"""What a district's page says of its buildings, beyond the lines of the plan."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from seisgis.engine.tasks import Task
from seisgis.publish.facts import Facts, encoded
from seisgis.publish.reasons import reasons_of
from seisgis.publish.row_groups import RowGroup, Stored


@dataclass(frozen=True)
class Grounds:
    priority: float = 0
    red_tags_unfunded: int = 0
    declined: int = 0
    reasons: Counter[str] = field(default_factory=Counter)  # of the funded

    def __add__(self, other: "Grounds") -> "Grounds":
        return Grounds(
            self.priority + other.priority,
            self.red_tags_unfunded + other.red_tags_unfunded,
            self.declined + other.declined,
            self.reasons + other.reasons,
        )

    def commonest(self, most: int) -> list[tuple[str, int]]:
        return sorted(self.reasons.items(), key=lambda each: (-each[1], each[0]))[:most]


def grounds(stored: Stored) -> Task[dict[str, Grounds]]:
    """By township code. A run without a budget has none."""
    return Task(_total_grounds, stored.each(_find_grounds))


def _total_grounds(groups: list[dict[str, Grounds]]) -> dict[str, Grounds]:
    found: dict[str, Grounds] = defaultdict(Grounds)
    for group in groups:
        for towncode, own in group.items():
            found[towncode] += own
    return dict(found)


def _find_grounds(group: RowGroup) -> dict[str, Grounds] | None:
    if "funded" not in group.column_names:
        return None
    b, towncodes = Facts(group), encoded(group, "towncode")
    district, size = towncodes.indices.to_numpy(), len(towncodes.dictionary)
    funded = b.true("funded")
    priority = np.bincount(district, np.nan_to_num(b.number("priority")), size)
    skipped = np.bincount(district[b.must_stop_use & ~funded], minlength=size)
    has_declined = b.flagged("owner_declined") & (b.number("cost_ntd") > 0)
    declined = np.bincount(district[has_declined], minlength=size)
    reasons = reasons_of(b) if funded.any() else {}
    counts = {
        n: np.bincount(district[rows & funded], minlength=size) for n, rows in reasons.items()
    }
    return {
        towncode: Grounds(
            float(priority[at]),
            int(skipped[at]),
            int(declined[at]),
            Counter({n: int(c[at]) for n, c in counts.items()}),
        )
        for at, towncode in enumerate(towncodes.dictionary.to_pylist())
    }
