"""Entering and undoing the city's decisions about rows and buildings. Every run applies them."""

import re
import threading
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings
from seisgis.cases.outlook import evidence_now, outlook
from seisgis.engine.arrays import floats, is_known
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES, to_metres
from seisgis.inventory.join import records
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read import mending
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.formats.table import ROW
from seisgis.inventory.read.sources import Part, open_sources
from seisgis.inventory.read.values.cells import as_text
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.prioritise import standing
from seisgis.runs import provenance
from seisgis.runs.layout import Layout, write_whole
from seisgis.schema import decisions, stored
from seisgis.schema.decisions import Building, Decision, Decisions, Role
from seisgis.settings import ReadOptions, Settings
from seisgis.text.dates import timestamp
from seisgis.text.saving import scratch_folder

# No finding is among them: a tag or a score is entered in the register, with its date.
MENDABLE = (
    *("address", "x", "y", "id", "name", "year_built", "storeys", "structure", "use"),
    "floor_area_m2",
    "height_m",
    "permit_year",
)
SHOWN = (
    *("id", "name", "address", "town", "lon", "lat", "year_built", "storeys", "structure"),
    *("hazard_tag", "status", "basis", "risk_class", "case_step", "source_rows"),
)
_WRITING = threading.Lock()
_SOURCE_ROW = re.compile(r"(.+?):(\d+)(?:;|$)", re.S)

Place = tuple[str, int]  # a file's name and a row's number, as a run gives them


@dataclass(frozen=True)
class Row:
    place: Place
    role: Role
    key: str
    cells: dict[str, str]  # by field, as the file has them
    twins: int  # other rows of the file with the same key
    is_ragged: bool
    point: tuple[float, float] | None

    @property
    def label(self) -> str:
        return "{}:{}".format(*self.place)


def rows_at(run: Path, places: Collection[Place], roles: Sequence[Role]) -> list[Row]:
    """Read from the files that the run read, which must be as they were."""
    manifest = stored.read_manifest(run)
    if changed := provenance.changed_since(manifest, *roles):
        raise SeisgisError("decisions.file_changed", file=Path(changed[0]).name)
    options = Settings(**manifest["settings"]).only(ReadOptions)
    found: dict[Place, Row] = {}
    with scratch_folder() as work:
        for role in roles:
            read = [Path(each["path"]) for each in manifest["checksums"] if each["role"] == role]
            of_role = {"inventory": [options.inventory], "join": [[p] for p in options.join]}
            for paths in of_role.get(role, [[path] for path in read[:1]]):
                if wanted := set(places) - found.keys():
                    own = records.reading(paths[0], options) if role == "records" else options
                    own = own.model_copy(update={"publish_columns": []})
                    parts = open_sources(paths, own, work, role=role).parts
                    found |= _rows_in(parts, wanted, role, own)
    if missing := sorted(set(places) - found.keys()):
        raise SeisgisError("decisions.no_such_row", file=missing[0][0], row=missing[0][1])
    return [found[place] for place in places]


def _rows_in(
    parts: list[Part], wanted: set[Place], role: Role, options: ReadOptions
) -> dict[Place, Row]:
    every_key, found = [], {}
    for part in parts:
        if not (numbers := [row for file, row in wanted if file == part.file]):
            continue
        cells = part.piece.read(part.layout.sources)
        every_key.append(keys := mending.row_keys(cells, part.layout))
        at = np.flatnonzero(np.isin(cells[ROW].to_numpy(), numbers))
        own, points = cells.take(at), {}
        if len(at) and role != "inventory":
            placed = add_points(read_part(part, options)[0], part.crs, DEGREES)[0]
            lon, lat, row = (floats(placed, name) for name in ("lon", "lat", "row"))
            has = np.isin(row, numbers) & np.isfinite(lon)
            points = {int(r): (x, y) for r, x, y in zip(row[has], lon[has], lat[has], strict=True)}
        shown = {
            name: as_text(own[part.layout.columns[name]]).fill_null("").to_pylist()
            for name in (*MENDABLE, "hazard_tag")
            if name in part.layout.columns
        }
        for n, row in enumerate(own[ROW].to_pylist()):
            is_ragged = bool(mending.is_ragged(own)[n])
            typed = {name: values[n].strip() for name, values in shown.items()}
            found[part.file, row] = keys[at[n]], typed, is_ragged, points.get(row)
    all_keys = np.concatenate([np.zeros(0, np.uint64), *every_key])
    counts = Counter(all_keys[np.isin(all_keys, [each[0] for each in found.values()])].tolist())
    return {
        place: Row(place, role, f"{key:016x}", typed, counts[int(key)] - 1, is_ragged, point)
        for place, (key, typed, is_ragged, point) in found.items()
    }


def building(run: Path, id: str) -> dict[str, Any]:
    if not (found := buildings.in_results(run, [id], SHOWN).to_pylist()):
        raise SeisgisError("cases.no_such_building", name=id)
    return dict(found[0])


def places_of(one: Mapping[str, Any]) -> list[Place]:
    return [(file, int(row)) for file, row in _SOURCE_ROW.findall(one["source_rows"])]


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
        parsed = read_field(name, pa.array([text or None], pa.string()), Habits())[name]
        if any(where.any() for where in parsed.faults.values()):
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
    if (
        len({(seen and seen.status) or "standing" for seen in map(partial(outlook, folder), ids)})
        > 1
    ):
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
