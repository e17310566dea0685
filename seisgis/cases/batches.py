"""Events by the batch: listing many buildings at once, and what was entered lately."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import pyarrow.compute as pc

from seisgis.cases import buildings, events, findings, register, store
from seisgis.cases.events import Entry
from seisgis.errors import SeisgisError

NEW_FOR_DAYS = 30


class Summary(NamedTuple):
    batch: int
    entered: str
    origin: str  # add or import
    by: str | None
    kinds: list[str]  # of event
    events: int
    in_force: int
    first_id: str


def list_buildings(
    folder: Path,
    ids: Sequence[str],
    *,
    on: str | date | None = None,
    due: str | date | None = None,
    ref: str | None = None,
    by: str | None = None,
) -> register.Added:
    """Open a case for each building that stands and has none open."""
    asked = events.typed("-", "listed", on=on, due=due, ref=ref, by=by)
    states = register.states(folder, None, ids)
    found = buildings.in_results(buildings.newest_run(folder), ids, ["id", "status"])
    is_gone = pc.field("step") == "demolished"
    reasons = {
        "desk.list.open_already": states.filter(pc.field("is_open") & ~is_gone)["id"].to_pylist(),
        "desk.list.demolished": {
            *states.filter(is_gone)["id"].to_pylist(),
            *found.filter(pc.field("status") == "demolished")["id"].to_pylist(),
        },
    }
    notices = [SeisgisError(key, count=len(left)) for key, left in reasons.items() if left]
    left_out = {id for left in reasons.values() for id in left}
    if not (wanted := [id for id in dict.fromkeys(ids) if id not in left_out]):
        raise SeisgisError("desk.list.none_left", reasons=notices)
    added = register.add(folder, (replace(asked, id=id) for id in wanted))
    return added._replace(notices=[*notices, *added.notices])


def recent(folder: Path, most: int, before: int | None = None) -> list[Summary]:
    """What people added, the newest first."""
    query = f"""SELECT batch, entered, origin, min("by"), group_concat(DISTINCT event), count(*),
            sum({store.IS_IN_FORCE}), min(id)
        FROM (SELECT * FROM batches WHERE origin IN ('add', 'import') AND batch < ifnull(?, 9e18)
            ORDER BY batch DESC LIMIT ?) JOIN events USING (batch)
        GROUP BY batch ORDER BY batch DESC"""
    with store.reading(folder) as db:
        rows = db.execute(query, [before, most]).fetchall()
    return [Summary(*row)._replace(kinds=row[4].split(",")) for row in rows]


def one(folder: Path, batch: int, most: int) -> tuple[Summary, list[Entry]]:
    """A batch, and its first events."""
    found = recent(folder, 1, batch + 1)
    if not found or found[0].batch != batch:
        raise SeisgisError("cases.no_such_batch", number=batch)
    with store.reading(folder) as db:
        where = "number IN (SELECT number FROM events WHERE batch = ? ORDER BY number LIMIT ?)"
        return found[0], store.entries(db, where, [batch, most])


def new_results(folder: Path, today: date, most: int) -> tuple[int, list[Entry]]:
    """How many scores, tags and retrofits were entered lately, and the newest of them."""
    chosen = f"""FROM events WHERE event IN {findings.EVIDENCE} AND {store.IS_IN_FORCE}
        AND batch IN (SELECT batch FROM batches WHERE entered >= ?)"""
    since = (today - timedelta(NEW_FOR_DAYS)).isoformat()
    with store.reading(folder) as db:
        (count,) = db.execute(f"SELECT count(*) {chosen}", [since]).fetchone()
        newest = f"number IN (SELECT number {chosen} ORDER BY number DESC LIMIT ?)"
        return count, store.entries(db, newest, [since, most])[::-1]
