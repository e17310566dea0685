"""The geometry of the report's charts. ``templates/charts.html`` draws it as inline SVG."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from seisgis.publish.totals import Area, mostly_unknown
from seisgis.publish.withholding import PublicArea


@dataclass(frozen=True)
class Segment:
    """Part of a bar, placed in percent of the chart's width."""

    name: str
    count: int
    x: float
    width: float


@dataclass(frozen=True)
class Bar:
    label: str
    counts: Mapping[str, int]
    segments: list[Segment]

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    @property
    def high(self) -> int | None:
        """None where a zero would only mean that too little is known."""
        high = self.counts["very_high"] + self.counts["high"]
        blind = not high and mostly_unknown(self.counts["too_little_known"], self.total)
        return None if blind else high


def first_to_visit(areas: Iterable[Area]) -> list[Area]:
    """Those with the most buildings near the top of the rank, then the most that may be at risk."""
    return sorted(
        (area for area in areas if area.buildings),
        key=lambda area: (area.top[5], area.high_or_very_high + area.unknown, area.buildings),
        reverse=True,
    )


def stacked_bars(rows: Iterable[tuple[str, Mapping[str, int]]]) -> list[Bar]:
    """Bars on one scale, the longest filling the width. Rows with nothing in them are left out."""
    filled = [(label, counts) for label, counts in rows if any(counts.values())]
    longest = max((sum(counts.values()) for _, counts in filled), default=0)
    return [Bar(label, counts, segments(counts, longest)) for label, counts in filled]


def segments(counts: Mapping[str, int], full: int) -> list[Segment]:
    parts, before = [], 0
    for name, count in counts.items():
        if count:
            x, width = (round(100 * part / full, 2) for part in (before, count))
            parts.append(Segment(name, count, x, width))
            before += count
    return parts


def public_segments(area: PublicArea) -> list[Segment]:
    """The groups that may be shown, and then whatever is left as one piece."""
    shown = {name: count for name, count in area.groups.items() if count}
    total = area.buildings or 0
    return segments(shown | {"withheld": total - sum(shown.values())}, total)


@dataclass(frozen=True)
class Curve:
    """Shares against money, in a square of 100 with its origin at the top left."""

    lines: dict[str, str]  # name -> the points of a polyline
    ticks: list[tuple[float, float]]  # x, and the sum that it stands for
    budget_x: float
    dips: bool  # whether more money ever reaches clearly less


def budget_curve(points: Sequence[Mapping[str, float]], budget_ntd: float) -> Curve:
    """Up to the last point; a budget beyond it is marked at the edge."""
    most = points[-1]["budget_ntd"]

    def x(ntd: float) -> float:
        return round(100 * min(ntd / most, 1), 2)

    lines = {
        name: " ".join(f"{x(p['budget_ntd'])},{100 * (1 - p[name]):.2f}" for p in points)
        for name in ("risk_reached_oldest_first", "risk_reached_largest_first", "risk_reached")
    }
    step = _round_step(most / 5)
    ticks = [(x(step * number), step * number) for number in range(int(most / step) + 1)]
    dips = any(b["risk_reached"] < a["risk_reached"] - 0.01 for a, b in pairwise(points))
    return Curve(lines, ticks, x(budget_ntd), dips)


def _round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
