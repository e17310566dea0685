"""Entering and undoing the city's decisions about rows and buildings. Every run applies them."""

import threading
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings
from seisgis.cases.outlook import evidence_now, outlook
from seisgis.cases.source_rows import MENDABLE, Place, Row, places_of, rows_at
from seisgis.engine.arrays import floats, is_known
from seisgis.errors import SeisgisError
from seisgis.geo.projection import to_metres
from seisgis.inventory.read.values.fields import read_cell
from seisgis.prioritise import standing
from seisgis.runs.layout import Layout, write_whole
from seisgis.schema import decisions
from seisgis.schema.decisions import Building, Decision, Decisions
from seisgis.text.dates import timestamp

SHOWN = (
    *("id", "name", "address", "town", "lon", "lat", "year_built", "storeys", "structure"),
    *("hazard_tag", "status", "basis", "risk_class", "case_step", "source_rows"),
)
_WRITING = threading.Lock()


def building(run: Path, id: str) -> dict[str, Any]:
    if not (found := buildings.in_results(run, [id], SHOWN).to_pylist()):
        raise SeisgisError("cases.no_such_building", name=id)
    return dict(found[0])


def made_of(run: Path, place: Place) -> str | None:
    """The id of the building that a row of the inventory went into."""
    every = buildings.in_results(run, None, ["id", "source_rows"])
    listed = pc.binary_join_element_wise("", every["source_rows"].cast(pa.string()), "", ";")
    ids = every["id"].filter(pc.match_substring(listed, ";{}:{};".format(*place)))
    return ids[0].as_py() if len(ids) else None


def nearest(run: Path, lon: float, lat: float, count: int) -> dict[str, float]:
    """Ids, with how many metres away each is."""
    every = buildings.in_results(run, None, ["id", "lon", "lat"])
    lons, lats = floats(every, "lon"), floats(every, "lat")
    at = np.flatnonzero(np.hypot(lons - lon, lats - lat) < 0.005)  # about 500 m
    x_m, y_m = to_metres(np.append(lons[at], lon), np.append(lats[at], lat))
    apart_m = np.hypot(x_m[:-1] - x_m[-1], y_m[:-1] - y_m[-1])
    first = np.argsort(apart_m, kind="stable")[:count]
    return dict(zip(every["id"].take(at[first]).to_pylist(), apart_m[first].tolist(), strict=True))


def as_mended(folder: Path, row: Row) -> dict[str, str]:
    earlier = (d for d in decisions.in_force(folder, row.role) if row.key in d.rows)
    return row.cells | {name: text for each in earlier for name, text in each.values.items()}


def mend(folder: Path, row: Row, typed: Mapping[str, str], by: str | None = None) -> Decision:
    was = as_mended(folder, row)
    now = {name: typed.get(name, was.get(name, "")).strip() for name in MENDABLE}
    values = {name: text for name, text in now.items() if text != was.get(name, "")}
    if values.keys() & {"x", "y"}:
        values |= {axis: now[axis] for axis in "xy"}
        if bool(now["x"]) != bool(now["y"]):
            raise SeisgisError("decisions.half_a_position")
    if row.is_ragged:
        tag = typed.get("hazard_tag", "").strip()  # which may have slipped too
        values = now | ({"hazard_tag": tag} if tag else {})
    if not values:
        raise SeisgisError("decisions.nothing_changed")
    if row.twins and not any(row.cells.get(name) for name in ("id", "address", "name")):
        raise SeisgisError("decisions.twins", count=row.twins)
    for name, text in values.items():
        if read_cell(name, text or None) is None:
            raise SeisgisError("decisions.unreadable", text=text)
    entry = Decision(kind="mend", role=row.role, rows=(row.key,), label=row.label, values=values)
    return _enter(folder, entry, by)


def match(folder: Path, run: Path, row: Row, id: str, by: str | None = None) -> Decision:
    """A joined row or a record is about this building, and no other."""
    if row.twins and not (row.point or row.cells.get("id") or row.cells.get("address")):
        raise SeisgisError("decisions.twins", count=row.twins)
    target = _named(run, [building(run, id)])
    entry = Decision(
        kind="match", role=row.role, rows=(row.key,), label=row.label, buildings=target
    )
    return _enter(folder, entry, by)


def merge(folder: Path, run: Path, kept: str, other: str, by: str | None = None) -> Decision:
    """What clears one of them must not clear the other, so their states have to agree."""
    both = [building(run, id) for id in (kept, other)]
    if kept == other:
        raise SeisgisError("decisions.same_building")
    family = {kept, other}  # with any that an earlier merge is about to bring along
    for each in decisions.in_force(folder, "inventory"):
        if each.kind == "merge" and family & (ids := {one.id for one in each.buildings}):
            family |= ids
    _refuse_clearing(folder, run, buildings.in_results(run, family, ["id"])["id"].to_pylist())
    if both[1]["basis"] == "survey":
        raise SeisgisError("decisions.has_survey", id=other)
    return _enter(folder, Decision(kind="merge", buildings=_named(run, both)), by)


def _refuse_clearing(folder: Path, run: Path, ids: list[str]) -> None:
    statuses = {(seen and seen.status) or "standing" for seen in map(partial(outlook, folder), ids)}
    if len(statuses) > 1:
        raise SeisgisError("decisions.other_status")
    found = [evidence_now(folder, run, id) for id in ids]
    entries = pa.concat_tables(found)
    owner = np.repeat(np.arange(len(ids)), [len(each) for each in found])
    if is_known(entries, "hazard_tag").any():
        apart = standing.stands(entries, owner, len(ids))
        together = standing.stands(entries, np.zeros_like(owner), 1)
        if (apart & ~together & is_known(entries, "hazard_tag")).any():
            raise SeisgisError("decisions.would_lift")


def split(
    folder: Path, run: Path, id: str, parted: Collection[Place], by: str | None = None
) -> Decision:
    """These rows become a building of their own. The rest keep the id, and so the case."""
    for each in decisions.in_force(folder, "inventory"):
        if each.kind == "merge" and id in (one.id for one in each.buildings):
            raise SeisgisError("decisions.undo_the_merge", number=each.number)
    one = building(run, id)
    rows = rows_at(run, places_of(one), ["inventory"])
    leaving = {row.key: row.label for row in rows if row.place in parted}
    staying = {row.key for row in rows if row.place not in parted}
    if not leaving or not staying:
        raise SeisgisError("decisions.some_rows")
    if staying & leaving.keys():
        raise SeisgisError("decisions.twins", count=1)
    whole = Building(id=id, label=_label(one), rows=tuple(sorted(staying)))
    label = ", ".join(leaving.values())
    entry = Decision(kind="split", rows=tuple(sorted(leaving)), label=label, buildings=(whole,))
    return _enter(folder, entry, by)


def undo(folder: Path, number: int) -> None:
    """It stays in the file, marked as undone."""
    undone = {"undone": timestamp()}
    with _WRITING:
        kept = decisions.read(folder)
        _save(folder, [d.model_copy(update=undone) if d.number == number else d for d in kept])


def _named(run: Path, chosen: list[dict[str, Any]]) -> tuple[Building, ...]:
    places = [places_of(one) for one in chosen]
    every = [place for own in places for place in own]
    key = {row.place: row.key for row in rows_at(run, every, ["inventory"])}
    return tuple(
        Building(id=one["id"], label=_label(one), rows=tuple(sorted({key[p] for p in own})))
        for one, own in zip(chosen, places, strict=True)
    )


def _label(one: Mapping[str, Any]) -> str:
    return str(one["address"] or one["name"] or "").split("；")[0]


def _enter(folder: Path, entry: Decision, by: str | None) -> Decision:
    with _WRITING:
        kept = decisions.read(folder)
        number = max((each.number for each in kept), default=0) + 1
        entry = entry.model_copy(update={"number": number, "entered": timestamp(), "by": by})
        _save(folder, [*kept, entry])
    return entry


def _save(folder: Path, every: list[Decision]) -> None:
    (private := Layout(folder).private).mkdir(exist_ok=True)
    content = Decisions(decisions=every).model_dump_json(indent=1).encode()
    write_whole(folder / decisions.FILE, content, via=private)
