"""The tags that stand today. The results know none since their run, and none without a building."""

from collections.abc import Collection, Mapping
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.aftermath import progress, reported
from seisgis.cases import buildings, findings, lineage, log, register, store
from seisgis.engine.arrays import is_any, single, with_columns
from seisgis.prioritise import standing
from seisgis.quake import field, inspection
from seisgis.schema import evidence
from seisgis.schema.evidence import WORST_TAG_FIRST, Source
from seisgis.schema.quakes import Earthquake

_WORST_RESULT_FIRST = (progress.RED, progress.YELLOW, progress.NO_TAG, progress.GONE)


def standing_now(folder: Path, run: Path | None) -> pa.Table:
    """An entry of evidence for each tag that stands, with its `id`."""
    with store.reading(folder) as db:
        entered = log.Log.of(log.read(db), lineage.read(db))
    own, holder = findings.evidence_of(entered)
    others = register.other_evidence(run)
    if others is None:  # an earlier release kept only what it concluded
        found = buildings.in_results(run, None, ["id", "hazard_tag", "status"])
        concluded = evidence.added(found, found, np.arange(found.num_rows), Source.INVENTORY)
        others = findings.with_ids(with_columns(found, evidence=concluded))
    own = with_columns(own, id=entered.holders.take(holder))
    entries = pa.concat_tables([own, others], promote_options="permissive")
    ids = single(entries["id"]).dictionary_encode()
    stands = standing.stands(entries, ids.indices.to_numpy(), len(ids.dictionary))
    return entries.filter(stands & is_any(entries, "hazard_tag", *WORST_TAG_FIRST))


def earlier(tags: pa.Table, since: date, visited: Collection[str]) -> dict[str, str]:
    """Each building's worst tag, leaving out those that this earthquake's inspections gave."""
    rows = zip(*tags.select(["id", "hazard_tag", "evaluated_on"]).to_pydict().values(), strict=True)
    found = [(id, tag) for id, tag, on in rows if id not in visited or (on or "") < str(since)]
    return dict(sorted(found, key=lambda pair: -WORST_TAG_FIRST.index(pair[1])))


def without_building(folder: Path, ids: Collection[str], quake: Earthquake) -> pa.Table:
    """The places of those of these cases that were shaken enough, or cannot be placed."""
    places = reported.outside(folder, ids)
    is_placed = ~np.isnan(field.positions(places)[0])
    is_due = ~is_placed
    if is_placed.any():
        level = field.at(places.filter(is_placed), quake).level
        is_due[is_placed] = level >= inspection.STRONG_FOR_TAGGED
    return places.filter(is_due)


def left_on(done: Mapping[str, str], tags: pa.Table) -> dict[str, str]:
    """What each inspected building is left with: to give no tag, or a milder one, lifts none."""
    left = dict(done)
    for id, tag in zip(tags["id"].to_pylist(), tags["hazard_tag"].to_pylist(), strict=True):
        if id in left and tag in _WORST_RESULT_FIRST:
            left[id] = min(left[id], tag, key=_WORST_RESULT_FIRST.index)
    return left
