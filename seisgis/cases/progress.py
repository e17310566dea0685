"""The programme at a glance, for a run's report: steps, deadlines and the trend."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases.timeline import Timeline, day_number
from seisgis.schema.cases import DUE_SOON_DAYS, STEPS
from seisgis.schema.findings import CaseMonth, Cases

MONTHS_OF_TREND = 12


def summary(timeline: Timeline, states: pa.Table, today: date) -> Cases:
    """Every event counts, as it does in the results. `today` decides only what is overdue."""
    running = states.filter(states["is_open"])
    late = running.filter(pc.field("due") < today)
    coming = running.filter(pc.field("due") >= today)
    next_due = pc.min(coming["due"]).as_py()

    def by_step(cases: pa.Table) -> dict[str, int]:
        counts = Counter(cases["step"].to_pylist())
        return {step: counts[step] for step in STEPS if step in counts}

    return {
        "events": timeline.log.events.num_rows,
        "open": running.num_rows,
        "ended": states.num_rows - running.num_rows,
        "overdue": late.num_rows,
        "due_soon": coming.filter(pc.field("due") <= today + timedelta(DUE_SOON_DAYS)).num_rows,
        "next_due": next_due and next_due.isoformat(),
        "steps": by_step(running),
        "overdue_steps": by_step(late),
        "endings": by_step(states.filter(~pc.field("is_open"))),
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
    month = day.astype("datetime64[D]").astype("datetime64[M]")
    last = max(month.max(), np.datetime64(day_number(today), "D").astype("datetime64[M]"))
    return [
        {
            "month": str(each),
            "added": int(np.sum((month == each) & (sign > 0))),
            "closed": int(np.sum((month == each) & (sign < 0))),
            "open": int(sign[month <= each].sum()),
        }
        for each in np.arange(max(month.min(), last - MONTHS_OF_TREND + 1), last + 1)
    ]
