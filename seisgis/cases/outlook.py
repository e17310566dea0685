"""One building's class and action as the next run will give them, without waiting for that run.

It takes the building's stored facts through the run's own steps, so there is no second rule.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis import settings_file
from seisgis.cases import buildings, findings, lineage, register, store
from seisgis.cases.events import stated
from seisgis.engine.arrays import is_known, single, texts, with_columns
from seisgis.engine.flow import Flow
from seisgis.engine.partitions import Partition
from seisgis.engine.steps import Columns, step
from seisgis.engine.tasks import compute, ready
from seisgis.evaluate import estimates
from seisgis.evaluate.estimate import keys, stored_guesses
from seisgis.evaluate.learning import teaching
from seisgis.evaluate.stage import add_keys, evaluate
from seisgis.inventory.join import facts, records
from seisgis.prioritise import stage as prioritise
from seisgis.prioritise.standing import add_standing
from seisgis.schema import columns, evidence, flags, stored
from seisgis.schema.cases import LINKS
from seisgis.schema.findings import Manifest
from seisgis.schema.flags import Flag
from seisgis.settings import PlanOptions, Settings
from seisgis.tables import priors
from seisgis.text.saving import scratch_folder

_WEIGHED = (*findings.EVIDENCE, "corrected", *LINKS)
_OF_THE_SITE = {"lon", "vs30_m_s", "site_class"}
_STATED = (*columns.IDENTITY, *columns.PLACE, *columns.SITE, *columns.GIVEN)


@dataclass(frozen=True)
class Outlook:
    risk_class: str
    action: str
    basis: str
    score: float | None  # an estimate's median, unless `basis` says otherwise
    hazard_tag: str | None
    status: str | None
    is_new: bool  # it rests on events that the lists do not show yet
    # Only a run follows a corrected position or ground, and weighs neighbours and others' scores.
    may_differ: bool


_SHOWN = ("risk_class", "action", "basis", "score", "hazard_tag", "status")
_ASSESSED = (*columns.GIVEN, *columns.STAND_INS, *columns.EVALUATION, *columns.PERFORMANCE)
_RENEWED = (
    *(*_SHOWN, "name", "address", "lon", "lat", "risk", "provisional_class", "programmes"),
    *(c.name for c in _ASSESSED),
)
# What only a run can tell, since it compares buildings, spends the budget or shakes the city.
_OF_A_RUN = (
    *("rank", "top_percent", "priority", "benefit", "cost_ntd"),
    *(c.name for c in (*columns.BUDGET, *columns.SCENARIO)),
)


def outlook(folder: Path, id: str) -> Outlook | None:
    """None if the newest results have no such building."""
    run = buildings.newest_run(folder)
    building = buildings.in_results(run, [id], None)
    if run is None or not building.num_rows:
        return None
    return renewed(folder, run, stored.read_manifest(run), building)[1]


def renewed(
    folder: Path, run: Path, manifest: Manifest, building: pa.Table
) -> tuple[pa.Table, Outlook]:
    """One row of a run's results as later events leave it, without what they have made stale."""
    if changed := _changed_since(folder, building["id"][0].as_py(), manifest.get("cases_revision")):
        fresh = _reassessed(folder, run, manifest, building)
        kept = building.select([name for name in building.column_names if name not in _OF_A_RUN])
        building = with_columns(kept, **{n: facts.plain(fresh, n) for n in fresh.column_names})
    corrected = {name for event, value in changed if event == "corrected" for name in stated(value)}
    shown = {name: facts.plain(building, name)[0].as_py() for name in _SHOWN}
    awaits_site = bool(corrected & _OF_THE_SITE)
    has_gaps = not all(is_known(building, name)[0] for name in ("year_built", "structure"))
    is_rough = manifest["settings"].get("learn") or "cases_revision" not in manifest
    may_differ = awaits_site or bool(changed and is_rough) or bool(corrected and has_gaps)
    return building, Outlook(**shown, is_new=bool(changed), may_differ=may_differ)


def estimate(folder: Path, run: Path, manifest: Manifest, building: pa.Table) -> dict[str, Any]:
    """What the building's facts alone would give, to set beside an engineer's result."""
    full, found = _with_cases(folder, run, manifest, building), {evidence.COLUMN, "survey"}
    bare = full.select([n for n in full.column_names if n not in {*found, *evidence.FINDINGS}])
    return dict(_assessed(bare, *_assumptions(run, manifest)).to_pylist()[0])


def up_to_date(folder: Path, run: Path, results: pa.Table) -> list[dict[str, Any]]:
    """Rows of a run's results, with the facts and verdicts that later events have changed."""
    manifest, rows = stored.read_manifest(run), results.to_pylist()
    for at, row in enumerate(rows):
        if _changed_since(folder, row["id"], manifest.get("cases_revision")):
            row |= _reassessed(folder, run, manifest, results.slice(at, 1)).to_pylist()[0]
    return rows


def evidence_now(folder: Path, run: Path, id: str) -> pa.Table:
    """Every finding about one of a run's buildings, with the register as it is now."""
    result = buildings.in_results(run, [id], None)
    return evidence.entries(_with_cases(folder, run, stored.read_manifest(run), result))[0]


def _reassessed(folder: Path, run: Path, manifest: Manifest, building: pa.Table) -> pa.Table:
    return _assessed(_with_cases(folder, run, manifest, building), *_assumptions(run, manifest))


def _assumptions(run: Path, manifest: Manifest) -> tuple[priors.Priors, Settings]:
    settings, learning = settings_file.of_run(manifest["settings"]), manifest.get("learning")
    learned = run / learning["file"] if learning and learning["applied"] else None
    return priors.load(learned or settings.priors), settings


def _changed_since(folder: Path, id: str, revision: str | None) -> list[tuple[str, str]]:
    """The building's evidence and corrections that were added or undone after that revision."""
    with store.reading(folder) as db:
        ids = {each.id for thread in lineage.read(db).of_building(id) for each in thread}
        query = """SELECT event, value FROM events LEFT JOIN undoings USING (number)
            JOIN batches ON batches.batch = coalesce(undoings.batch, events.batch)
            WHERE id = ? AND origin != 'run' AND batches.batch > ?"""
        batch = store.batch_at(db, revision)
        found = [row for each in ids for row in db.execute(query, [each, batch])]
    return [(event, value) for event, value in found if event in _WEIGHED]


def _with_cases(folder: Path, run: Path, manifest: Manifest, result: pa.Table) -> pa.Table:
    """The building as it was before the register was applied, with the register as it is now."""
    id = result["id"][0].as_py()
    names = [c.name for c in _STATED if c.name not in evidence.FINDINGS]
    guesses = [name for name in stored_guesses.COLUMNS if name in result.column_names]
    building, own_row = result.select([*names, *guesses, "footprint_m2", "flags"]), np.zeros(1, int)
    if "cases_revision" not in manifest:  # an earlier release kept only what it concluded
        concluded = evidence.added(building, result, own_row, evidence.Source.INVENTORY)
        building = with_columns(building, evidence=concluded)
    elif (path := run / stored.BEFORE_CASES).is_file():
        with pq.ParquetFile(path) as file:
            before = file.read().filter(pc.field("id") == id)
        if before.num_rows:
            building = with_columns(building, **dict(zip(before.schema.names, before, strict=True)))
    bits = flags.bits_of(texts(building, "flags")[0].as_py() or "")
    building = with_columns(building, flag_bits=np.array([bits & ~_CONCLUDED], np.uint64))

    found = register.timeline(folder, [id]).log
    own = found.holders_of(pa.array([id]))[0]
    rows, holder = findings.corrections_of(found)
    if (rows := rows.filter(holder == own)).num_rows:
        changed, _ = records.corrected(building, rows, np.zeros(rows.num_rows, np.int64))
        building = with_columns(building, **changed)
    rows, holder = findings.evidence_of(found)
    rows = rows.filter(holder == own)
    entries = evidence.added(building, rows, np.zeros(len(rows), np.int64), evidence.Source.RECORD)
    return with_columns(building, evidence=entries)


# What the steps below conclude afresh, and then read.
_CONCLUDED = (
    Flag.FORBIDDEN_STOREY
    | Flag.CHECK_TAG_LIFTED
    | Flag.CHECK_RETROFIT_DATE
    | Flag.SOFT_STOREY_LIKELY
).value


@step(
    reads=("estimate_key", "design_year", "structure", *stored_guesses.COLUMNS),
    writes=("estimate_key",),
)
def _guess_again(buildings: pa.Table) -> Columns:
    """What the neighbours suggested in the run, for the facts that are still unknown."""
    for fact, guess in zip(("design_year", "structure"), stored_guesses.COLUMNS, strict=True):
        buildings = facts.without(buildings, [guess], is_known(buildings, fact))
    key = keys.from_column(single(buildings["estimate_key"]))
    return {"estimate_key": keys.to_column(stored_guesses.restored(key, buildings))}


def _assessed(building: pa.Table, assumed: priors.Priors, settings: Settings) -> pa.Table:
    with scratch_folder() as work:
        flow = Flow([ready(Partition.create(work, building))], work)
        flow = flow.each(add_standing).each(add_keys, with_sm1=False).each(_guess_again)
        flow, _ = teaching.add(flow, assumed, work, applies=False)  # its district's factor
        flow = evaluate(flow, estimates.of(flow, assumed, None, work), assumed)
        (done,) = compute(prioritise.assess(flow, assumed, settings.only(PlanOptions)).partitions)
        table = done.read()
        found = {name: facts.plain(table, name) for name in _RENEWED}
        found["flags"] = flags.spell(flags.of(table))
        return pa.Table.from_pylist(pa.table(found).to_pylist())  # off the files, which then go
