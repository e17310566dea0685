"""One table of estimates for the whole run, with a row for each distinct request.

A request is a building's key, or its key followed by an engineer's score. Its outcome depends on
nothing else but the priors, so the rows of an earlier run's table are as good as new ones.
Learned priors are known only as the graph runs, so each row names those that it came from.
"""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Floats, filled, floats, is_any, mask, single
from seisgis.engine.flow import Flow
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Noted, step
from seisgis.engine.tasks import Task, each
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.outcomes import Outcomes, cut_into_tasks, estimate
from seisgis.tables.priors import Priors

MOST_TASKS = 32
RETROFITS = ("staged_retrofit", "retrofitted")
_SCORE = np.dtype(">f8")


class _Wanted(NamedTuple):
    requests: pa.Array  # sorted
    new: pa.Array  # those of them that no earlier run has estimated
    batches: list[slice]  # of the new ones


def of(
    flow: Flow, assumed: Priors | Task[Priors], kept: Partition | None, folder: Path
) -> Task[Partition]:
    """On disk, so that tasks share it and none is sent it."""
    usable = Task(_if_same_priors, kept, assumed)
    wanted = flow.each(_list_keys).together(_distinct_keys, usable)
    count = min(2 * len(flow.partitions), MOST_TASKS)
    made = each(_estimate, range(count), count=count, wanted=wanted, assumed=assumed)
    return Task(_gather_estimates, made, wanted, usable, folder)


def look_up(
    estimates: pa.Table, key: pa.Array, score: Floats | None = None, names: Sequence[str] = ()
) -> Outcomes:
    """The named outcomes, or all of them."""
    asked = (key if score is None else _with_score(key, score)).dictionary_encode()
    # Searching among the few that are asked for is quicker than among all the estimates.
    found = filled(pc.index_in(estimates["request"], asked.dictionary))
    position = np.full(len(asked.dictionary), estimates.num_rows)  # one not found is an error
    position[found[found >= 0]] = np.flatnonzero(found >= 0)
    position = position.take(asked.indices)
    names = names or [name for name in estimates.column_names if name not in ("request", "priors")]
    return {name: estimates[name].to_numpy().take(position) for name in names}


def braced(key: pa.Array) -> pa.Array:
    """The keys with no soft storey. Those of `RETROFITS` can be looked up."""
    return _with_facts(key, soft_storey=keys.NO)


def _with_facts(key: pa.Array, **facts: int) -> pa.Array:
    return keys.to_column(keys.with_facts(keys.from_column(key), slice(None), **facts))


def _if_same_priors(kept: Partition | None, assumed: Priors) -> Partition | None:
    return kept if kept and kept.read()["priors"][0].as_py() == _digest(assumed) else None


def _digest(assumed: Priors) -> int:
    return int.from_bytes(hashlib.sha256(repr(assumed.overrides).encode()).digest()[:7])


def _with_score(key: pa.Array, score: Floats) -> pa.Array:
    """A score already counts a soft storey and a rooftop addition, so the record's are left out.

    Their points would be taken from those for capacity, and so make the building look stronger.
    """
    key = _with_facts(key, soft_storey=keys.NOT_KNOWN, rooftop=keys.NOT_KNOWN)
    written = pa.py_buffer(score.astype(_SCORE).view(np.uint8))
    scores = pa.Array.from_buffers(pa.binary(_SCORE.itemsize), len(score), [None, written])
    return pc.binary_join_element_wise(key, scores.cast(pa.binary()), b"")


@step(reads=("estimate_key", "official_score", "status"))
def _list_keys(buildings: pa.Table) -> Noted:
    key, score = single(buildings["estimate_key"]), floats(buildings, "official_score")
    scored = ~np.isnan(score)
    mended = braced(key.filter(is_any(buildings, "status", *RETROFITS)))
    requests = pa.chunked_array([key, mended, _with_score(key.filter(scored), score[scored])])
    return Noted({}, {"requests": pa.table({"request": pc.unique(requests)})})


def _distinct_keys(partitions: list[Partition], kept: Partition | None) -> _Wanted:
    requests = pc.unique(pa.concat_tables(noted(partitions, "requests"))["request"]).sort()
    new = (
        requests.filter(pc.invert(pc.is_in(requests, kept.read()["request"]))) if kept else requests
    )
    return _Wanted(requests, new, cut_into_tasks(_keys_of(new)))


def _keys_of(requests: pa.Array) -> keys.Keys:
    return keys.from_column(pc.binary_slice(requests, 0, keys.SIZE))


def _scores_of(requests: pa.Array) -> Floats:
    is_scored = mask(pc.greater(pc.binary_length(requests), keys.SIZE))
    tails = pc.binary_slice(requests.filter(is_scored), keys.SIZE, keys.SIZE + _SCORE.itemsize)
    scores = np.full(len(requests), np.nan)
    scores[is_scored] = np.frombuffer(b"".join(tails.to_pylist()), _SCORE)
    return scores


def _estimate(number: int, count: int, wanted: _Wanted, assumed: Priors) -> list[pa.Table]:
    """Every `count`th batch of the new requests."""
    tables = []
    for batch in wanted.batches[number::count]:
        key = _keys_of(requests := wanted.new[batch])
        source = {"request": requests, "priors": np.full(len(key), _digest(assumed))}
        outcomes = estimate(key, assumed, _scores_of(requests))
        tables.append(pa.table(outcomes | _of_keys(key) | source))
    return tables


def _of_keys(key: keys.Keys) -> Outcomes:
    facts = keys.unpack(key)
    return {
        "sds": facts.sds / keys.STEPS_PER_G,
        "sms": facts.sms / keys.STEPS_PER_G,
        "in_basin": facts.in_basin.astype(np.int8),
        "use_group": facts.use_group.astype(np.int8),
    }


def _gather_estimates(
    made: list[list[pa.Table]], wanted: _Wanted, kept: Partition | None, folder: Path
) -> Partition:
    tables = [table for tables in made for table in tables]
    if kept:
        earlier = kept.read()
        tables.append(earlier.filter(pc.is_in(earlier["request"], wanted.requests)))
    return Partition.create(folder, pa.concat_tables(tables))
