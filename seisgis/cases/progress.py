"""The programme at a glance, for a run's report: steps, deadlines and the trend."""

from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases.log import days
from seisgis.cases.timeline import Timeline, day_number
from seisgis.engine.arrays import Mask, codes, mask
from seisgis.schema.cases import DUE_SOON_DAYS, STEPS
from seisgis.schema.findings import CaseMonth, Cases

MONTHS_OF_TREND = 12


def summary(timeline: Timeline, states: pa.Table, today: date) -> Cases:
    """Every event counts, as it does in the results. `today` decides only what is overdue."""
    step, is_open = codes(states, "step", STEPS), mask(states["is_open"])
    days_left = days(states, "due") - np.int64(day_number(today))
    is_late, is_coming = is_open & (days_left < 0), is_open & (days_left >= 0)
    next_due = pc.min(states["due"].filter(is_coming)).as_py()

    def by_step(chosen: Mask) -> dict[str, int]:
        counts = np.bincount(step[chosen], minlength=len(STEPS)).tolist()
        return {name: count for name, count in zip(STEPS, counts, strict=True) if count}

    return {
        "events": timeline.log.events.num_rows,
        "open": int(is_open.sum()),
        "ended": int((~is_open).sum()),
        "overdue": int(is_late.sum()),
        "due_soon": int((is_coming & (days_left <= DUE_SOON_DAYS)).sum()),
        "next_due": next_due and next_due.isoformat(),
        "steps": by_step(is_open),
        "overdue_steps": by_step(is_late),
        "endings": by_step(~is_open),
        "trend": _trend(timeline, today),
        "unmatched": [],
        "unmatched_count": 0,
        "linked": [],
        "unlinked": [],
    }


def _trend(timeline: Timeline, today: date) -> list[CaseMonth]:
    _, day, sign = timeline.moves()
    if not len(day):
        return []
    first, last = (
        np.datetime64(int(n), "D") for n in (day.min(), max(day.max(), day_number(today)))
    )
    beyond = last.astype("datetime64[M]") + np.timedelta64(2, "M")
    months = np.arange(first.astype("datetime64[M]"), beyond)
    months = months[-MONTHS_OF_TREND - 1 :]
    starts = months.astype("datetime64[D]").astype(np.int32)
    added, closed = (np.searchsorted(np.sort(day[sign == way]), starts) for way in (1, -1))
    return [
        {
            "month": str(month),
            "added": int(added[at + 1] - added[at]),
            "closed": int(closed[at + 1] - closed[at]),
            "open": int(added[at + 1] - closed[at + 1]),
        }
        for at, month in enumerate(months[:-1])
    ]
