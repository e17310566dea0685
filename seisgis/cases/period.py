"""The report of a period. Each figure is a count of rows that name their building."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, register, store
from seisgis.cases.timeline import Timeline, day_number
from seisgis.engine.arrays import single, texts, with_columns
from seisgis.errors import SeisgisError
from seisgis.schema.cases import EVENTS, LINKS

FIGURES = ("opening", "added", "closed", "closing", "overdue")
GROUPINGS = ("district", "programme", "ownership")
_COLUMN = {"district": "town", "programme": "programmes", "ownership": "ownership"}
EVENT = "event:"  # before the name of a figure that counts events, since `closed` is both


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    # `figure`, `id` and `day`, with the building as `register.described` gives it
    rows: pa.Table

    @property
    def events(self) -> list[str]:
        """Those that happened in it."""
        counted = set(pc.unique(self.rows["figure"]).to_pylist())
        return [name for name in EVENTS if EVENT + name in counted]

    def total(self) -> Counter[str]:
        return Counter(self.rows["figure"].to_pylist())

    def by(self, grouping: str) -> dict[str | None, Counter[str]]:
        """A building counts under each of its programmes. The group of the rest is None."""
        group, figure = texts(self.rows, _COLUMN[grouping]), single(self.rows["figure"])
        if grouping == "district" and pc.count_distinct(self.rows["county"]).as_py() > 1:
            group = pc.binary_join_element_wise(texts(self.rows, "county"), group, "")
        if grouping == "programme":
            each = pc.split_pattern(group.fill_null(""), ";")
            group, figure = each.flatten(), figure.take(each.value_parent_indices())
        groups: dict[str | None, Counter[str]] = {}
        counts = pa.table({"group": group.fill_null(""), "figure": figure})
        for row in counts.group_by(["group", "figure"]).aggregate([([], "count_all")]).to_pylist():
            groups.setdefault(row["group"] or None, Counter())[row["figure"]] = row["count_all"]
        return dict(sorted(groups.items(), key=lambda item: (not item[0], item[0])))

    def as_json(self) -> dict[str, Any]:
        def figures(counts: Any, none: object = 0) -> dict[str, Any]:
            events = {name: counts[EVENT + name] for name in self.events if EVENT + name in counts}
            return {name: counts.get(name, none) for name in FIGURES} | {"events": events}

        listed = self.rows.group_by("figure", use_threads=False).aggregate([("id", "list")])
        ids = dict(zip(listed["figure"].to_pylist(), listed["id_list"].to_pylist(), strict=True))
        return {
            "from": self.first.isoformat(),
            "to": self.last.isoformat(),
            **figures(self.total()),
            **{
                f"by_{name}": {key or "none": figures(n) for key, n in self.by(name).items()}
                for name in GROUPINGS
            },
            "buildings": figures(ids, []),
        }


def report(folder: Path, first: date, last: date) -> Period:
    """Both days are included."""
    if last < first:
        raise SeisgisError("cases.wrong_period", first=first, last=last)
    rows = counted(register.timeline(folder), first, last)
    ids = single(rows["id"]).dictionary_encode()
    places = register.described(folder, pa.table({"id": ids.dictionary}))
    # A building is no candidate once it is retrofitted, but its case still belongs there.
    with store.reading(folder) as db:
        kept = buildings.described(db, None, ids.dictionary)
    at_first = pc.if_else(kept["town"].is_valid(), kept["programmes"], places["programmes"])
    places = with_columns(places, programmes=at_first)
    rows = with_columns(places.take(ids.indices), figure=rows["figure"], day=rows["day"])
    return Period(first, last, rows)


def counted(timeline: Timeline, first: date, last: date) -> pa.Table:
    """A row for each thing counted. Its `day` is that of the event, or the deadline missed."""
    log, start, end = timeline.log, day_number(first), day_number(last)

    def rows(figure: str | pa.Array, ids: Any, days: Any = None) -> pa.Table:
        names = pa.repeat(figure, len(ids)) if isinstance(figure, str) else figure
        dates = pa.nulls(len(ids)) if days is None else days
        return pa.table({"figure": names, "id": ids, "day": dates.cast(pa.date32())})

    before, after = (timeline.states(day) for day in (first - timedelta(1), last))
    late = after.filter(pc.field("due") < last)
    holder, day, sign = timeline.moves()
    moves = [
        rows(figure, log.holders.take(holder[chosen]), pa.array(day[chosen], pa.int32()))
        for figure, way in (("added", 1), ("closed", -1))
        for chosen in [(day >= start) & (day <= end) & (sign == way)]
    ]
    # An event from before a split is in the history of each part, but happened once.
    at = np.flatnonzero((log.day >= start) & (log.day <= end) & ~log.is_any(*LINKS))
    at = at[np.lexsort((log.holder[at], ~log.is_same_building[at], log.row[at]))]
    at = np.sort(at[np.diff(log.row[at], prepend=-1) != 0])
    at = at[np.argsort(log.kind[at], kind="stable")]
    names = pa.array([EVENT + name for name in EVENTS]).take(log.kind[at])
    return pa.concat_tables(
        [
            rows("opening", before["id"].filter(before["is_open"])),
            *moves,
            rows("closing", after["id"].filter(after["is_open"])),
            rows("overdue", late["id"], late["due"]),
            rows(names, log.holders.take(log.holder[at]), log.column("on", at)),
        ]
    )
