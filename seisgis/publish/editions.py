"""Keeps one public edition from being subtracted from another to show a single building.

Withholding the counts that moved would not do, since which ones vanished would tell as much. So a
village keeps counts that it has published until they are out by five buildings, and larger totals
are sums of the villages. Any two editions of a village are then the same, or five apart.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from seisgis.publish.totals import Area, Totals
from seisgis.publish.withholding import GROUPS, SMALLEST_SHOWN, PublicTotals, public_totals

FILE = ".public-editions.json"
FORMAT_VERSION = 1

Counts = list[int]  # for each of `GROUPS`


def next_edition(folder: Path, totals: Totals, earlier_runs: Sequence[Path]) -> PublicTotals:
    """It leaves in `folder` all that this edition and those before it have published."""
    past = _remembered(earlier_runs)
    is_first = not past["villages"]
    now = {_name(village): village for village in totals.villages}
    present, towncodes = set(now), {township.code for township in totals.townships}
    for name, (place, _) in past["villages"].items():
        if name not in now and place[1] in towncodes:
            now[name] = _area(place, [0] * len(GROUPS))

    villages = []
    for name, village in sorted(now.items()):
        place, true = village.place, _counts(village)
        # In the editions that lack a village, it had no buildings.
        _, published = past["villages"].setdefault(
            name, (place, [] if is_first else [[0] * len(true)])
        )
        counts = _nearest(true, published)
        if any(counts) or name in present:
            villages.append(_area(place, counts))

    of_township = defaultdict(list)
    for village in villages:
        of_township[village.towncode].append(village)
    [demolished] = _nearest([totals.whole.progress["demolished"]], past["demolished"])
    lagging = Totals(
        replace(_sum(totals.whole, villages), progress={"demolished": demolished}),
        [_sum(township, of_township[township.code]) for township in totals.townships],
        villages,
    )
    shown = public_totals(lagging, past["withheld"])
    (folder / FILE).write_text(json.dumps(past), encoding="utf-8")
    return shown


def _remembered(runs: Sequence[Path]) -> dict[str, Any]:
    """From the newest run that published. A damaged file gives way to the one before."""
    blank = {"format_version": FORMAT_VERSION, "villages": {}, "demolished": [], "withheld": {}}
    for run in reversed(runs):
        try:
            past = json.loads((run / FILE).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            continue
        if isinstance(past, dict) and past.keys() == blank.keys():
            return past
    return blank


def _nearest(true: Counts, published: list[Counts]) -> Counts:
    """Counts already published, if they are near; else the true ones, which join them."""

    def buildings_apart(counts: Counts) -> int:
        steps = [a - b for a, b in zip(true, counts, strict=True)]
        return max(sum(s for s in steps if s > 0), -sum(s for s in steps if s < 0))

    nearest = min(published, key=buildings_apart, default=None)
    if nearest is not None and buildings_apart(nearest) < SMALLEST_SHOWN:
        return nearest
    published.append(true)
    return true


def _name(village: Area) -> str:
    return f"{village.towncode} {village.code or '~'}"  # an unknown village sorts last


def _counts(area: Area) -> Counts:
    return [area.high_or_very_high, *(area.classes[group] for group in GROUPS[1:])]


def _area(place: Sequence[str | None], counts: Counts) -> Area:
    code, towncode, county, town, village = place
    classes = {"very_high": 0} | dict(zip(("high", *GROUPS[1:]), counts, strict=True))
    return Area(code, towncode, county, town, village, sum(counts), 0, classes, {}, {})


def _sum(area: Area, parts: Iterable[Area]) -> Area:
    columns = zip([0] * len(GROUPS), *map(_counts, parts), strict=True)
    return _area(area.place, [sum(column) for column in columns])
