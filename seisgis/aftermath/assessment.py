"""The shaking, the queue, the teams and the progress of one earthquake. Nothing is written."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis import untrusted
from seisgis.aftermath import progress, reported, tags
from seisgis.engine.arrays import (
    UNKNOWN,
    Floats,
    Ints,
    codes,
    floats,
    is_any,
    is_known,
    labelled,
    mask,
    nullable,
    texts,
    with_columns,
)
from seisgis.geo.grouping import compact_groups
from seisgis.geo.projection import to_metres
from seisgis.quake import field, inspection, severe
from seisgis.schema import stored
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.findings import Manifest
from seisgis.schema.quakes import REASONS, Assessed, Earthquake, Note, Record
from seisgis.tables import priors

SHOWN = (
    *("id", "name", "address", "county", "town", "village", "towncode", "villcode", "lon", "lat"),
    *("structure", "storeys", "year_built", "soft_storey", "use", "people", "hazard_tag"),
)
_READ = dict.fromkeys(
    (*SHOWN, "risk_class", "status", *field.COLUMNS, *severe.COLUMNS, *inspection.COLUMNS)
)
_PLAIN_TEXT = ("id", "name", "address")


def assess(folder: Path, run: Path, record: Record, other_quakes: Collection[str] = ()) -> Assessed:
    manifest, quake = stored.read_manifest(run), record.earthquake
    with ThreadPoolExecutor(1) as beside:  # reading a million addresses takes as long as the rest
        matching = beside.submit(reported.find, folder, run, record.reports)
        reading = beside.submit(tags.standing_now, folder, run)
        results = _shaken(_results(run), quake, manifest)
    reports, standing = matching.result(), reading.result()
    seen = progress.visits(folder, quake.on, other_quakes)
    earlier = tags.earlier(standing, quake.on, seen)
    listed = results["id"].filter(is_any(results, "id", *earlier)).to_pylist()
    unlisted = tags.without_building(folder, earlier.keys() - set(listed), quake)
    unreported = unlisted.filter(~is_any(unlisted, "id", *reports.of_id))
    buildings = _with_outside(_with_outside(results, reports.outside), unreported)
    tag = pc.coalesce(looked_up(buildings["id"], earlier), texts(buildings, "hazard_tag"))
    buildings = with_columns(buildings, hazard_tag=tag)
    p_severe, ids = floats(buildings, "p_severe"), buildings["id"]
    reason = inspection.reasons(buildings, codes(buildings, "intensity", INTENSITIES), p_severe)
    reason[is_any(buildings, "id", *unlisted["id"].to_pylist())] = REASONS.index("tagged")
    is_ranked = reason != UNKNOWN
    reason[is_any(buildings, "id", *reports.of_id)] = REASONS.index("reported")
    order = inspection.order(buildings, reason, p_severe)
    rank = np.full(len(ids), np.nan)
    rank[order] = np.arange(1, len(order) + 1)
    buildings = buildings.append_column("inspect_rank", nullable(rank, pa.int32()))

    days = progress.daily(quake.on, seen, reports.of_id, ids.filter(is_ranked))
    said = {
        id: " / ".join(dict.fromkeys(r.note for r in each if r.note))
        for id, each in reports.of_id.items()
    }
    done = progress.done(seen, reports.of_id)
    queue, left = buildings.take(order), tags.left_on(done, standing)
    queue = with_columns(
        queue,
        is_ranked=is_ranked[order],
        reason=labelled(reason[order], REASONS),
        report=looked_up(queue["id"], said),
        result=looked_up(queue["id"], left),
    )
    notes = [*quake.notes, *_notes(results, reports)]
    if kept := sum(left[id] != result for id, result in done.items()):
        notes.append(Note(code="tag_kept", values={"count": kept}))
    return Assessed(
        record, manifest, buildings, _with_teams(queue, record), days, reports.unplaced, notes
    )


def _results(run: Path) -> pa.Table:
    path = run / stored.BUILDINGS
    with untrusted.refusing_damage(str(path)):
        schema = pq.read_schema(path)
        names = [name for name in _READ if name in schema.names]
        labels = [n for n in names if schema.field(n).type == pa.string() and n not in _PLAIN_TEXT]
        with pq.ParquetFile(path, read_dictionary=labels) as file:
            return file.read(names).replace_schema_metadata().unify_dictionaries().combine_chunks()


def _shaken(results: pa.Table, quake: Earthquake, manifest: Manifest) -> pa.Table:
    path = manifest["settings"].get("priors")
    shaken, stands = field.at(results, quake), ~is_any(results, "status", "demolished")
    p_severe = severe.chance(
        results, shaken.peaks, shaken.recorded, priors.load(path and Path(path))
    )
    worked_out = {"p_severe": p_severe, **shaken.peaks._asdict()}
    return with_columns(
        results,
        **{name: nullable(np.where(stands, values, np.nan)) for name, values in worked_out.items()},
        intensity=labelled(np.where(stands, shaken.level, UNKNOWN), INTENSITIES),
        is_guess=shaken.is_guess & stands,
    )


def _with_outside(results: pa.Table, outside: pa.Table) -> pa.Table:
    if not outside.num_rows:
        return results
    alike = outside.cast(pa.schema(map(results.schema.field, outside.column_names)))
    both = pa.concat_tables([results, alike], promote_options="default")
    return both.unify_dictionaries().combine_chunks()


def looked_up(ids: pa.ChunkedArray, of_id: dict[str, str]) -> pa.ChunkedArray:
    keys, values = (pa.array(list(each), pa.string()) for each in (of_id, of_id.values()))
    return values.take(pc.index_in(ids, keys))


def _with_teams(queue: pa.Table, record: Record) -> pa.Table:
    """The first that wait are shared out, so that no team goes to a building before its turn."""
    lon, lat = field.positions(queue)
    chosen = np.flatnonzero(mask(queue["result"].is_null()))[: record.teams * record.per_team]
    team = np.full(queue.num_rows, np.nan)
    if len(chosen):
        team[chosen] = _teams(lon[chosen], lat[chosen], record.teams)
    added = {"at_lon": lon, "at_lat": lat}
    return with_columns(
        queue, team=nullable(team, pa.int32()), **{n: nullable(v) for n, v in added.items()}
    )


def _teams(lon: Floats, lat: Floats, count: int) -> Ints:
    """Numbered from 1 by their most urgent building."""
    group = compact_groups(*to_metres(lon, lat), count)
    firsts = np.unique(group, return_index=True)[1]
    return firsts.argsort().argsort()[group] + 1


def _notes(results: pa.Table, reports: reported.Reported) -> list[Note]:
    stands = ~is_any(results, "status", "demolished")
    counts = {
        "guessed": pc.sum(results["is_guess"]).as_py(),
        "by_area": np.sum(stands & ~is_known(results, "lon")),
        "little_known": np.sum(stands & is_any(results, "risk_class", "too_little_known")),
        "outside": reports.outside.num_rows,
        "unplaced": len(reports.unplaced),
    }
    return [Note(code=code, values={"count": int(n)}) for code, n in counts.items() if n]
