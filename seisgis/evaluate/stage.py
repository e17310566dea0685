"""The evaluate stage: an estimate for every building, then whatever engineers have found."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis import columns, flags, problems
from seisgis.arrays import Floats, floats, labelled, nullable
from seisgis.evaluate import engineers, facts, keys, levels, validation
from seisgis.evaluate.estimate import Outcomes, cut_into_tasks, estimate
from seisgis.evaluate.forms import RUNGS
from seisgis.evaluate.keys import Facts, Keys
from seisgis.methods import performance
from seisgis.methods.eras import ERAS
from seisgis.partitions import Partition, Stage, in_parallel
from seisgis.settings import Settings
from seisgis.tables import priors
from seisgis.tables.priors_file import MOST_STOREYS

_NUMBERS = (
    *("score", "score_low", "score_high", "over_30", "over_45", "over_60"),
    *("risk", "mean_storeys"),
)
_LABELS = ("basis", "method", "grade", "next_fact")
_FOR_NEIGHBOURS = ("gap_needed_m", "height_used_m")


def evaluate(partitions: list[Partition], settings: Settings) -> Stage:
    priors.load(settings.priors)  # a faulty file stops the run here, not in every task
    if not any(partition.rows for partition in partitions):
        return Stage(partitions)
    keyed, keys_of_each = zip(
        *in_parallel(_add_keys, partitions, with_sm1=settings.pounding), strict=True
    )
    estimates = _estimate_each_key(keys.distinct(np.concatenate(keys_of_each)), keyed[0], settings)
    evaluated, pairs, found = zip(
        *in_parallel(
            _add_results,
            keyed,
            estimates=estimates,
            priors_path=settings.priors,
            pounding=settings.pounding,
        ),
        strict=True,
    )
    return Stage(list(evaluated), problems.combine(found), validation.findings(pairs))


def _add_keys(partition: Partition, *, with_sm1: bool) -> tuple[Partition, Keys]:
    buildings = partition.read([*facts.COLUMNS, "flag_bits"])
    reading = facts.read(buildings, with_sm1=with_sm1)
    packed = keys.pack(reading.facts)
    added = {
        "estimate_key": packed,
        "design_year": nullable(reading.design_year, columns.WHOLE),
        "flag_bits": flags.of(buildings) | reading.flag_bits,
    }
    return partition.adding(pa.table(added)), keys.distinct(packed)


def _estimate_each_key(distinct: Keys, beside: Partition, settings: Settings) -> Partition:
    """A table with a row for each key, on disk so that tasks share it and none is sent it."""
    chunks = [distinct[task] for task in cut_into_tasks(distinct)]
    done = in_parallel(_estimate_chunk, chunks, priors_path=settings.priors)
    return Partition.create(beside.folder, pa.concat_tables(done))


def _estimate_chunk(chunk: Keys, *, priors_path: Path | None) -> pa.Table:
    """Everything that follows from the key alone."""
    of_keys = keys.unpack(chunk)
    site = of_keys.site
    outcomes = estimate(chunk, priors_path=priors_path) | {
        "estimate_key": chunk,
        "sds": site.sds,
        "sms": site.sms,
        "in_basin": of_keys.in_basin.astype(np.int8),
        "use_group": of_keys.use_group.astype(np.int8),
        "too_little_known": _too_little_known(of_keys).astype(np.int8),
    }
    return pa.table(outcomes)


def _too_little_known(known: Facts) -> Floats:
    any_height = (known.fewest_storeys == 1) & (known.most_storeys == MOST_STOREYS)
    before_2000 = known.era < ERAS.index("2000+")
    return (known.era < 0) | (before_2000 & (known.structure < 0) & any_height)


def _add_results(
    partition: Partition, *, estimates: Partition, priors_path: Path | None, pounding: bool
) -> tuple[Partition, pa.Table, pa.Table]:
    buildings = partition.read(["estimate_key", "flag_bits", "use", "height_m", *engineers.COLUMNS])
    estimated = _look_up(buildings["estimate_key"].to_numpy(), estimates.read())
    outcomes, found = engineers.apply(buildings, estimated, priors_path)

    importance = performance.IMPORTANCES[outcomes["use_group"]]
    performs, performance_flags = levels.assess(buildings, outcomes)
    added = {
        **{name: nullable(outcomes[name]) for name in _NUMBERS},
        **{name: labelled(outcomes[name], columns.COLUMNS[name].labels) for name in _LABELS},
        **performs,
        "capacity_ratio": nullable(
            outcomes[RUNGS[performance.LS]] / (importance * 0.4 * outcomes["sds"])
        ),
        "importance_used": importance,
        "too_little_known": outcomes["too_little_known"].astype(bool),
        "flag_bits": flags.of(buildings) | performance_flags,
    }
    if pounding:
        given_m = floats(buildings, "height_m")
        added["gap_needed_m"] = nullable(outcomes["gap_needed_m"])
        added["height_used_m"] = np.where(given_m > 0, given_m, outcomes["height_used_m"])
    return partition.adding(pa.table(added)), validation.pairs(estimated, outcomes), found


def _look_up(wanted: Keys, estimates: pa.Table) -> Outcomes:
    position = np.searchsorted(estimates["estimate_key"].to_numpy(), wanted)
    return {name: estimates[name].to_numpy().take(position) for name in estimates.column_names}
