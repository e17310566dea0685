"""Cases and deadlines for any history, against a model that walks one event at a time."""

import random
from collections import Counter
from datetime import date, timedelta

import pyarrow as pa
import pytest

from seisgis.cases import blocks, log, period
from seisgis.cases.lineage import Lineage, Link
from seisgis.cases.timeline import Timeline

START = date(2025, 1, 1)
ENDS_A_DUE = {
    *("applied", "assigned", "approved", "works_started", "declined", "scored", "detailed"),
    *("staged_retrofit", "retrofitted"),
}
NAMES = [
    *sorted(ENDS_A_DUE),
    *("listed", "notified", "notified", "delivered", "extended", "closed", "closed", "note"),
    *("tagged", "tagged", "tag_lifted", "tag_lifted", "tag_lifted", "demolished", "corrected"),
]
VALUES = {
    "scored": ["12", "30", "30.5", "61"],
    "detailed": ["pass", "fail"],
    "tagged": ["紅單", "黃單"],
    "tag_lifted": ["紅單", "黃單", "解除列管"],
    "corrected": ["storeys=5"],
}


class Case:
    """The rules as the manual words them."""

    def __init__(self):
        self.began = self.is_open = self.awaits_lifting = self.declined = False
        self.due, self.tags, self.added, self.closed = None, set(), [], []
        self.last_tag = self.demolished = date.min

    def take(self, event, on, value, due, default_due):
        is_adverse = value == "fail" or (event == "scored" and float(value) > 30)
        reopens = is_adverse or event in ("listed", "tagged")
        if not self.is_open and (reopens or not (self.began or event in ("note", "corrected"))):
            self.began = self.is_open = True
            self.added.append(on)
        if event == "tagged":
            self.tags.add((value, on))
            self.last_tag = on
        if event == "demolished":
            self.demolished = on
        if event == "tag_lifted":
            self.tags = {(t, d) for t, d in self.tags if d >= on or value not in (t, "解除列管")}
        if reopens or event in ("closed", "retrofitted", "demolished"):
            self.awaits_lifting = not reopens
        is_tagged = self.tags and self.last_tag > self.demolished
        if self.is_open and self.awaits_lifting and not is_tagged:
            self.is_open = False
            self.closed.append(on)
        if event in ("declined", "listed", "applied", "tagged"):
            self.declined = event == "declined"
        if event in ENDS_A_DUE:
            self.due = None
        self.due = (due or self.due or default_due) if self.is_open else None


def history(chance, ids="ABCDE"):
    events = []
    for number in range(1, chance.randint(1, 70)):
        event, on = chance.choice(NAMES), START + timedelta(chance.randrange(40))
        has_due = event == "extended" or chance.random() < 0.1
        events.append(
            {
                **{"number": number, "id": chance.choice(ids), "event": event, "on": on},
                "value": chance.choice(VALUES.get(event, [None])),
                "due": on + timedelta(chance.randrange(20)) if has_due else None,
                "default_due": on + timedelta(9) if event in ("notified", "assigned") else None,
                "same_row": 0,
            }
        )
    return events


def modelled(events, day):
    cases = {}
    for e in sorted(events, key=lambda e: (e["on"], e["number"])):
        if e["on"] <= day:
            case = cases.setdefault(e["id"], Case())
            case.take(*(e[name] for name in ("event", "on", "value", "due", "default_due")))
    return {id: case for id, case in cases.items() if case.began}


def timeline(events, links=()):
    def has_events(s):
        return any(e["id"] == s.id and s.after < e["number"] < s.until for e in events)

    table = pa.Table.from_pylist(events, blocks.SCHEMA)
    return Timeline.of(log.Log.of(table, Lineage.of(links, has_events)))


def some_period(chance):
    return sorted(START + timedelta(chance.randrange(-3, 45)) for _ in range(2))


@pytest.mark.parametrize("seeds", [range(n, n + 50) for n in range(0, 100, 50)])
def test_states_and_reports_are_those_of_the_model(seeds):
    for chance in map(random.Random, seeds):
        events, (first, last) = history(chance), some_period(chance)
        found, cases = timeline(events), modelled(events, last)
        states = {
            s["id"]: (s["is_open"], s["due"], s["is_declined"])
            for s in found.states(last).to_pylist()
        }
        assert states == {id: (c.is_open, c.due, c.declined) for id, c in cases.items()}

        rows = period.counted(found, first, last).to_pylist()
        before = modelled(events, first - timedelta(1))
        assert Counter((row["figure"], row["id"]) for row in rows) == Counter(
            [("opening", id) for id, c in before.items() if c.is_open]
            + [("closing", id) for id, c in cases.items() if c.is_open]
            + [("added", id) for id, c in cases.items() for on in c.added if on >= first]
            + [("closed", id) for id, c in cases.items() for on in c.closed if on >= first]
            + [("overdue", id) for id, c in cases.items() if c.due and c.due < last]
            + [(f"event:{e['event']}", e["id"]) for e in events if first <= e["on"] <= last]
        )


def test_opening_plus_added_less_closed_is_closing_through_any_merges_and_splits():
    with_moves = 0
    for chance in map(random.Random, range(80)):
        events, (first, last) = history(chance), some_period(chance)
        events = [event | {"number": 2 * event["number"]} for event in events]
        links = [
            Link(2 * number + 1, id, chance.choice(["renumbered", "merged", "split"]), former)
            for number in sorted(chance.sample(range(70), 3))
            for id, former in [chance.sample("ABCDEF", 2)]
        ]
        rows = period.counted(timeline(events, links), first, last).to_pylist()
        for id in "ABCDEF":
            n = Counter(row["figure"] for row in rows if row["id"] == id)
            assert n["opening"] + n["added"] - n["closed"] == n["closing"] <= 1
            with_moves += bool(n["added"] and n["closed"])
        happened = sum(first <= event["on"] <= last for event in events)
        assert sum(row["figure"].startswith("event:") for row in rows) == happened
    assert with_moves > 25


def event(number, id, name, day, default_due=None):
    on = START + timedelta(day)
    return {"number": number, "id": id, "event": name, "on": on, "same_row": 0} | {
        "default_due": default_due and START + timedelta(default_due)
    }


def test_one_part_s_closing_does_not_end_the_case_of_the_other():
    events = [
        event(1, "B", "notified", 0, default_due=60),
        event(2, "A", "listed", 1),
        event(3, "A", "closed", 5),
    ]
    merged = [Link(4, "A", "merged", "B")]
    (state,) = timeline(events, merged).states().to_pylist()
    assert (state["id"], state["step"], state["due"]) == ("A", "notified", date(2025, 3, 2))
    (state,) = timeline([*events, event(5, "A", "closed", 9)], merged).states().to_pylist()
    assert (state["is_open"], state["due"]) == (False, None)


@pytest.mark.parametrize("link", ["renumbered", "merged", "split"])
def test_a_new_id_takes_the_case_over_as_it_stands(link):
    for chance in map(random.Random, range(20)):
        events = history(chance, ids="A")
        expected = [state | {"id": "B"} for state in timeline(events).states().to_pylist()]
        found = timeline(events, [Link(99, "B", link, "A")]).states().to_pylist()
        assert found[-1:] == expected
        assert len(found) == len(expected) * (1 + (link == "split"))
