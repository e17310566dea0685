"""The city's own merges and splits, applied in the order entered over what the keys decided."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import hashing
from seisgis.engine.arrays import Ints, mask, texts, with_columns
from seisgis.inventory.merge.merging import Merged
from seisgis.schema import problems
from seisgis.schema.decisions import (
    KEY,
    OTHER_IDS,
    SEPARATOR,
    UNITED,
    Building,
    Decision,
    as_numbers,
)


@dataclass(frozen=True)
class Overruled:
    """The few rows that decisions touched, by their place among all the rows."""

    id: dict[int, str]  # that a merge gave them
    other_ids: dict[int, set[str]]
    united: set[int]

    def onto(self, rows: pa.Table, places: Ints) -> pa.Table:
        def spread(of_row: dict[int, str]) -> pa.Array:
            at = pc.index_in(pa.array(places, pa.int64()), pa.array(list(of_row), pa.int64()))
            return pa.array(list(of_row.values()), pa.string()).take(at)

        if not self.other_ids:
            return rows
        others = {row: SEPARATOR.join(sorted(ids)) for row, ids in self.other_ids.items()}
        added = {OTHER_IDS: spread(others), UNITED: np.isin(places, list(self.united))}
        return with_columns(rows, id=pc.coalesce(spread(self.id), texts(rows, "id")), **added)


def named(rows: pa.Table, decisions: Sequence[Decision]) -> pa.Table:
    """The `place`, key and id of a part's rows that a decision may be about."""
    buildings = [building for each in decisions for building in each.buildings]
    about: list[Decision | Building] = [*decisions, *buildings]
    keys = as_numbers(key for each in about for key in each.rows)
    own = rows[KEY].to_numpy() if decisions else np.zeros(0, np.uint64)
    ids = texts(rows, "id")[: len(own)]
    wanted = np.isin(own, np.array(keys, np.uint64))
    wanted |= mask(pc.is_in(ids, pa.array([each.id for each in buildings], pa.string())))
    return pa.table({"place": np.flatnonzero(wanted), "key": own[wanted], "id": ids.filter(wanted)})


def overrule(
    merged: Merged, found: pa.Table, decisions: Sequence[Decision]
) -> tuple[Merged, Overruled]:
    """`found` is `named` for all the parts, with places counted through them."""
    if not decisions:
        return merged, Overruled({}, {}, set())
    rows, warnings = _Rows(merged, found), []
    for each in (each for each in decisions if each.buildings):
        is_whole = rows.split(each) if each.kind == "split" else rows.name_and_merge(each)
        if not is_whole and each.kind != "match":  # whose row is then reported as unmatched
            id, number = each.buildings[0].id, str(each.number)
            warnings.append(problems.one("decisions.decision_lapsed", id=id, value=number))
    said = problems.combine([merged.problems, *warnings])
    return Merged(rows.building, merged.shares_a_door, rows.loses_id, said), rows.done


class _Rows:
    def __init__(self, merged: Merged, found: pa.Table) -> None:
        self.building, self.loses_id = merged.building.copy(), merged.loses_id.copy()
        self.places, self.keys, self.ids = found["place"].to_numpy(), found["key"], found["id"]
        self.given_id = dict(zip(self.places.tolist(), self.ids.to_pylist(), strict=True))
        self.done = Overruled({}, {}, set())

    def split(self, decision: Decision) -> bool:
        """Whether its rows were found. They keep their id if nothing is left to part from."""
        parted = self._with_keys(decision.rows)
        if len(parted) < len(self._whole(parted)):
            own = np.array([min(as_numbers(decision.rows))], np.uint64)
            self.building[parted], self.loses_id[parted] = hashing.mix(own), True
        return len(parted) > 0

    def name_and_merge(self, decision: Decision) -> bool:
        """Let each of its buildings answer to all their ids. Says whether all were found."""
        present = [rows for rows in map(self._of, decision.buildings) if len(rows)]
        every = [row for rows in present for row in rows.tolist()]
        for row in every:
            self.done.other_ids.setdefault(row, set()).update(b.id for b in decision.buildings)
        if len(present) > 1:
            if id := next(filter(None, map(self._id_of, present)), None):
                self.done.id.update(dict.fromkeys(every, id))
            self.building[every] = self.building[present[0]].min()
            self.done.united.update(every)
        return len(present) == len(decision.buildings)

    def _of(self, one: Building) -> Ints:
        by_id = self.places[mask(pc.equal(self.ids, one.id)) & ~self.loses_id[self.places]]
        return self._whole(by_id if len(by_id) else self._with_keys(one.rows))

    def _with_keys(self, wanted: Sequence[str]) -> Ints:
        return self.places[mask(pc.is_in(self.keys, pa.array(as_numbers(wanted), pa.uint64())))]

    def _whole(self, rows: Ints) -> Ints:
        """Every row of the buildings that these are in."""
        return np.flatnonzero(np.isin(self.building, self.building[rows]))

    def _id_of(self, rows: Ints) -> str | None:
        given = (self.given_id.get(row) for row in rows[~self.loses_id[rows]].tolist())
        ids = [*map(self.done.id.get, rows.tolist()), *given]
        return next(filter(None, ids), None)
