"""A fair sample of the unscored buildings, whose scores test the estimate as volunteers' cannot.

Each stratum of structure, era and height has its share of the sample, drawn by a hash of the id.
A building stays in the sample once it is scored, so each run hands the ids to the next.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from seisgis.engine import hashing
from seisgis.engine.arrays import UNKNOWN, Floats, Ints, codes, floats, is_any, texts
from seisgis.engine.flow import Dealt, Flow, Report
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Columns, step
from seisgis.engine.tasks import ready
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.spread import PERCENTILES, STOREY_BANDS
from seisgis.evaluate.learning.misses import miss
from seisgis.evaluate.learning.teaching import COLUMNS, awaits_a_score, engineers_scores
from seisgis.schema import flags
from seisgis.schema.findings import Audit
from seisgis.schema.flags import Flag


def draw(flow: Flow, size: int | None, earlier: Sequence[str]) -> Flow:
    if not size:  # the sample is remembered, in case it is asked for again
        return flow.reporting(ready(Report({"audit_ids": list(earlier)} if earlier else {})))
    return flow.deal(flow.together(_draw_audit, size, tuple(earlier)), _flag_audit)


def report(flow: Flow, size: int | None) -> Flow:
    """After the evaluation, which notes each score beside its estimate."""
    return flow.reporting(flow.together(_report_audit)) if size else flow


def _draw_audit(partitions: list[Partition], size: int, earlier: tuple[str, ...]) -> Dealt:
    pool = pa.concat_tables(
        _candidates(partition.read(COLUMNS), earlier) for partition in partitions
    )
    place, stratum, lot = (pool[name].to_numpy() for name in ("place", "stratum", "lot"))
    is_new = place == UNKNOWN
    turn = _turns(stratum, np.lexsort((lot, is_new, stratum)))
    order = np.lexsort((lot, np.where(is_new, turn, place - len(earlier))))
    ids = pool["id"].take(order[: max(size, np.count_nonzero(~is_new))]).to_pylist()
    chosen = pa.array(ids[:size], pa.string())
    return Dealt([chosen] * len(partitions), Report({"audit_ids": ids}))


def _candidates(buildings: pa.Table, earlier: tuple[str, ...]) -> pa.Table:
    key, ids = keys.from_column(buildings["estimate_key"]), texts(buildings, "id")
    place, height = codes(buildings, "id", earlier), keys.fact(key, "fewest_storeys")
    parts = keys.fact(key, "structure"), keys.fact(key, "era"), np.digitize(height, STOREY_BANDS)
    stratum = np.ravel_multi_index(parts, (16, 16, 16), mode="wrap")
    table = pa.table({"id": ids, "place": place, "stratum": stratum, "lot": hashing.of_column(ids)})
    # One that was pulled down unscored can never answer, and gives up its place.
    is_lost = is_any(buildings, "status", "demolished") & np.isnan(engineers_scores(buildings))
    return table.filter(awaits_a_score(buildings) | ((place != UNKNOWN) & ~is_lost))


def _turns(stratum: Ints, order: Ints) -> Floats:
    """From 0 to 1, evenly spaced within each stratum, so the first N are in proportion."""
    sizes = np.bincount(stratum)
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - (sizes.cumsum() - sizes)[stratum[order]]
    return (rank + hashing.mix(stratum) / 2.0**64) / sizes[stratum]


@step(reads=("id", "flag_bits"), writes=("flag_bits",))
def _flag_audit(buildings: pa.Table, ids: pa.Array) -> Columns:
    is_drawn = codes(buildings, "id", ids) != UNKNOWN
    return {"flag_bits": flags.of(buildings) | flags.when(Flag.AUDIT_SAMPLE, is_drawn)}


def _report_audit(partitions: list[Partition]) -> Report:
    bits = (flags.of(partition.read(["flag_bits"])) for partition in partitions)
    audit: Audit = {"drawn": sum(int(flags.has(each, Flag.AUDIT_SAMPLE).sum()) for each in bits)}
    scores = pa.concat_tables(noted(partitions, "scores"))
    is_audited = scores["is_audited"].to_numpy()
    found, percentiles = floats(scores, "found"), np.array([floats(scores, n) for n in PERCENTILES])
    if is_audited.any():
        audit["sample"] = miss(found[is_audited], percentiles[:, is_audited])
    if not is_audited.all():
        audit["others"] = miss(found[~is_audited], percentiles[:, ~is_audited])
    return Report({"audit": audit})
