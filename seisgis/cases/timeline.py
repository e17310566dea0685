"""When each case was open, its step and its deadline, for all cases at once."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import findings
from seisgis.cases.log import NO_DAY, Log, days, matches
from seisgis.engine.arrays import Ints, Mask, in_order, is_any, is_known, starts_a_run, texts
from seisgis.geo.ragged import spans
from seisgis.prioritise import standing
from seisgis.schema.cases import CLOSINGS, ENDS_A_DEADLINE, EVENTS, STEPS
from seisgis.schema.evidence import LIFTINGS, WORST_TAG_FIRST

_EPOCH = date(1970, 1, 1)
_OF_A_TAG = ["hazard_tag", "status", "evaluated_on", "source"]


def day_number(day: date) -> int:
    return (day - _EPOCH).days


@dataclass(frozen=True)
class Timeline:
    """The state of a thread just after each row of `walked`."""

    log: Log
    walked: Log  # the same, with the turning points that other files give
    opens: Mask
    ends: Mask  # a first event such as `demolished` does both
    is_open: Mask
    step: Ints  # the row that says where the case stands, or -1
    due: Ints
    is_declined: Mask

    @classmethod
    def of(cls, entered: Log, elsewhere: pa.Table | None = None) -> "Timeline":
        """`elsewhere` is the evidence of other files, with each entry's `id`.

        It keeps a case open or opens it again, but begins none and moves no deadline.
        """
        log = _turning_points(entered, elsewhere)
        is_own = log.row < entered.events.num_rows
        here, is_start = np.arange(len(log.row), dtype=np.int32), starts_a_run(log.thread)
        even = 2 * here

        def latest(chosen: Mask) -> Ints:
            """For each row, the last chosen one so far, of whichever thread; at first 0."""
            return np.maximum.accumulate(here * chosen)

        def switched(on: Mask, off: Mask | bool = False) -> Mask:
            """For each row, whether its thread last met `on` and not `off`. `on` wins a tie."""
            return (np.maximum.accumulate(even * (on | off | is_start) + on) & 1).astype(bool)

        def before(values: Mask) -> Mask:
            return np.roll(values, 1) & ~is_start

        is_step = log.is_any(*STEPS) & is_own
        has_begun = switched(is_step)
        is_first = is_step & ~before(has_begun)
        closes, reopens = log.is_any(*CLOSINGS), _reopens(log, is_own) & has_begun
        may_end = (closes | log.is_any("tag_lifted")) & switched(closes, reopens)
        may_end &= ~_is_tagged(log, is_own, may_end, elsewhere)
        is_open = switched((reopens | is_first) & ~may_end, may_end)
        was_open = before(is_open)
        opens, ends = is_first | (is_open & ~was_open), ~is_open & (was_open | is_first)

        # A case that has ended stays at the event that ended it, and an extension is no step.
        moves = opens | closes | (is_open & is_step & ~log.is_any("extended"))
        step = np.where(is_open, latest(moves), latest(closes))
        step[~has_begun] = -1

        own, default = (days(log.events, name) for name in ("due", "default_due"))
        has_own = own != NO_DAY
        offered = np.where(has_own, own, default).take(log.row)
        resets = has_own.take(log.row) | (log.is_any(*ENDS_A_DEADLINE) & is_own) | ~is_open
        offers = is_open & (offered != NO_DAY)
        is_running = switched(offers, resets)
        is_taken = offers & (resets | ~before(is_running))
        due = np.where(is_running, offered.take(latest(is_taken)), NO_DAY)

        is_declined = switched(log.is_any("declined"), log.is_any("listed", "applied", "tagged"))
        return cls(entered, log, opens, ends, is_open, step, due, is_declined)

    def states(self, on: date | None = None) -> pa.Table:
        """Each case at the end of a day: `id`, `is_open`, `step`, `since`, `due`, `is_declined`."""
        log = self.walked
        is_past = log.day <= (day_number(on) if on else NO_DAY)
        at = np.flatnonzero(is_past & np.roll(starts_a_run(log.thread) | ~is_past, -1))
        at = at[self.step[at] >= 0]
        # Of a building's threads, an open one speaks, and then the one that moved last.
        step = self.step[at]
        at = at[in_order(log.day[step], log.row[step])]
        at = at[in_order(log.holder[at], self.is_open[at])]
        holder = log.holder[at]
        firsts = np.flatnonzero(starts_a_run(holder))
        speaks = at[np.diff(holder, append=-1) != 0]
        due = np.minimum.reduceat(self.due[at], firsts).astype(np.int32)
        step = self.step[speaks]
        return pa.table(
            {
                "id": log.holders.take(holder[firsts]),
                "is_open": self.is_open[speaks],
                "step": pa.array(EVENTS).take(log.kind[step]),
                "since": pa.array(log.day[step], pa.int32()).cast(pa.date32()),
                "due": pa.array(due, mask=due == NO_DAY).cast(pa.date32()),
                "is_declined": np.logical_and.reduceat(self.is_declined[at], firsts),
            }
        )

    def moves(self) -> tuple[Ints, Ints, Ints]:
        """Each time that a building's case opened (+1) or ended (-1): holder, day and sign."""
        log = self.walked
        opened, ended = np.flatnonzero(self.opens), np.flatnonzero(self.ends)
        at = np.concatenate([opened, ended])
        sign = np.repeat([1, -1], [len(opened), len(ended)])
        order = in_order(log.row[at])  # an opening stays before the ending in the same row
        order = order[in_order(log.holder[at[order]], log.day[at[order]])]
        at, sign = at[order], sign[order]
        total = np.cumsum(sign)
        is_first = starts_a_run(log.holder[at])
        open_threads = total - (total - sign)[is_first][np.cumsum(is_first) - 1]
        counts = open_threads == (sign > 0)
        return log.holder[at[counts]], log.day[at[counts]], sign[counts]


def _turning_points(log: Log, elsewhere: pa.Table | None) -> Log:
    """The log, with what other files date that may open a case again or lift its tag."""
    if not elsewhere:
        return log
    found = elsewhere.filter(is_known(elsewhere, "evaluated_on"))
    found = found.filter(log.holders_of(found["id"]) >= 0)
    ids, on = texts(found, "id"), _first_days(found)
    is_gone = is_any(found, "status", "demolished")
    # A result beside a pass or a retrofit, in one row, is from before it.
    is_answered = is_any(found, "status", "retrofitted") | is_any(found, "detailed_result", "pass")
    is_bad = standing.is_adverse(found.drop_columns("hazard_tag")) & ~is_answered & ~is_gone
    is_fail = is_any(found, "detailed_result", "fail")
    kinds = {
        "tagged": is_any(found, "hazard_tag", *WORST_TAG_FIRST) & ~is_gone,
        "tag_lifted": is_any(found, "hazard_tag", *LIFTINGS) | is_gone,
        "detailed": is_bad & is_fail,
        "scored": is_bad & ~is_fail,
    }
    others = pa.concat_tables(
        pa.table({"id": ids, "event": pa.repeat(event, len(on)), "on": on}).filter(chosen)
        for event, chosen in kinds.items()
    )
    return log.with_others(others) if others.num_rows else log


def _first_days(entries: pa.Table) -> pa.Array:
    """Evidence may be dated by its year or month alone."""
    padded = pc.binary_join_element_wise(texts(entries, "evaluated_on"), "-01-01", "")
    return pc.utf8_slice_codeunits(padded, 0, len("2025-01-01")).cast(pa.date32())


def _reopens(log: Log, is_own: Mask) -> Mask:
    is_finding = log.is_any("tagged", "scored", "detailed")
    reopens, at = log.is_any("listed") | is_finding, np.flatnonzero(is_finding & is_own)
    reopens[at] = findings.is_adverse(log, at)
    return reopens


def _is_tagged(log: Log, is_own: Mask, asked: Mask, elsewhere: pa.Table | None) -> Mask:
    """Whether a tag stands just after each row asked about, as the one standing judges it."""
    at = np.flatnonzero(asked)
    of_tags = np.flatnonzero(is_own & log.is_any("tagged", "tag_lifted", "demolished"))
    first = np.searchsorted(log.thread[of_tags], log.thread[at])
    own, moment = spans(first, np.searchsorted(of_tags, at, "right") - first)
    entries = findings.entries(log, of_tags[own]).select(_OF_A_TAG)
    if elsewhere:
        tags = elsewhere.filter(is_known(elsewhere, "hazard_tag") | is_known(elsewhere, "status"))
        theirs, other = matches(log.holder[at], log.holders_of(tags["id"]))
        tags = tags.take(other).select(_OF_A_TAG)
        is_past = _first_days(tags).cast(pa.int32()).fill_null(0).to_numpy() <= log.day[at[theirs]]
        entries = pa.concat_tables([entries, tags.filter(is_past)])
        moment = np.concatenate([moment, theirs[is_past]])
    stands = standing.stands(entries, moment, len(at))
    is_tagged = np.zeros(len(asked), bool)
    is_tagged[at[moment[stands & is_any(entries, "hazard_tag", *WORST_TAG_FIRST)]]] = True
    return is_tagged
