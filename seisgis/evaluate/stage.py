"""The evaluate stage: an estimate for every building, then whatever engineers have found."""

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import floats, labelled, nullable, with_columns
from seisgis.engine.partitions import Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.evaluate import engineers, levels, surveyed, validation
from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.forms import RUNGS
from seisgis.evaluate.estimate.keys import Keys
from seisgis.evaluate.estimate.outcomes import Outcomes, cut_into_tasks, estimate
from seisgis.methods import performance
from seisgis.methods.spectrum import ground_acceleration_g
from seisgis.schema import columns, flags, problems
from seisgis.settings import Settings
from seisgis.tables import priors
from seisgis.tables.priors import Priors

_NUMBERS = (
    *("score", "score_low", "score_high", "over_30", "over_45", "over_60"),
    *("risk", "mean_storeys"),
)
_LABELS = ("basis", "method", "grade", "next_fact", "use_group")
_READ_WITH_RESULTS = (
    *("estimate_key", "flag_bits", "use", "height_m", "hazard_tag"),
    *engineers.COLUMNS,
    *surveyed.COLUMNS,
)


def evaluate(partitions: list[Partition], settings: Settings) -> Stage:
    assumed = priors.load(settings.priors)
    keyed, keys_of_each = zip(
        *in_parallel(_add_keys, partitions, with_sm1=settings.pounding), strict=True
    )
    estimates = _estimate_each_key(keys.distinct(np.concatenate(keys_of_each)), keyed[0], assumed)
    done = in_parallel(_add_results, keyed, estimates=estimates, assumed=assumed)
    evaluated, pairs, found = zip(*done, strict=True)
    return Stage(list(evaluated), problems.combine(found), validation.findings(pairs))


def add_surveys(partitions: list[Partition], settings: Settings) -> Stage:
    """Each survey's results, and its findings among the evidence."""
    if settings.surveys is None:
        return Stage(partitions)
    from seisgis.evaluate.survey import results  # slow to import, and most runs have no surveys

    surveys = results.read_surveys(settings.surveys, settings.lang)
    sites = in_parallel(surveyed.sites, partitions, ids=pa.array(surveys.ids, pa.string()))
    evaluated, found = results.survey_results(surveys, pa.concat_tables(sites))
    done = in_parallel(surveyed.attach, partitions, results=evaluated)
    return Stage(done, problems.combine([surveys.problems, found]))


def _add_keys(partition: Partition, *, with_sm1: bool) -> tuple[Partition, Keys]:
    buildings = partition.read([*facts.COLUMNS, "flag_bits"])
    reading = facts.read(buildings, with_sm1=with_sm1)
    packed = keys.pack(reading.facts)
    added = {
        "estimate_key": keys.to_column(packed),
        "design_year": nullable(reading.design_year, columns.WHOLE),
        "flag_bits": flags.of(buildings) | reading.flag_bits,
    }
    return partition.adding(pa.table(added)), keys.distinct(packed)


def _estimate_each_key(distinct: Keys, beside: Partition, assumed: Priors) -> Partition:
    """A table with a row for each key, on disk so that tasks share it and none is sent it."""
    chunks = [distinct[task] for task in cut_into_tasks(distinct)]
    done = in_parallel(_estimate_chunk, chunks, assumed=assumed)
    return Partition.create(beside.folder, pa.concat_tables(done))


def _estimate_chunk(chunk: Keys, *, assumed: Priors) -> pa.Table:
    """Everything that follows from the key alone."""
    of_keys = keys.unpack(chunk)
    outcomes = estimate(chunk, assumed) | {
        "sds": of_keys.sds / keys.STEPS_PER_G,
        "sms": of_keys.sms / keys.STEPS_PER_G,
        "in_basin": of_keys.in_basin.astype(np.int8),
        "use_group": of_keys.use_group.astype(np.int8),
    }
    return pa.table(outcomes | {"estimate_key": keys.to_column(chunk)})


def _add_results(
    partition: Partition,
    *,
    estimates: Partition,
    assumed: Priors,
) -> tuple[Partition, pa.Table, pa.Table]:
    """Each kind of knowledge replaces the one before: estimate, score, survey, verdict, status."""
    buildings = partition.read(_READ_WITH_RESULTS)
    estimated = _look_up(keys.from_column(buildings["estimate_key"]), estimates.read())
    given_m = floats(buildings, "height_m")
    estimated["height_used_m"] = np.where(given_m > 0, given_m, estimated["height_used_m"])
    outcomes = engineers.with_scores(buildings, estimated, assumed)
    match = surveyed.Match.of(buildings)
    if match:
        outcomes = surveyed.apply(buildings, outcomes, match, assumed)
    outcomes = engineers.with_verdicts_and_status(buildings, outcomes)

    added = _as_columns(outcomes) | levels.assess(outcomes)
    bits, found = flags.of(buildings), problems.none()
    if match:
        added |= surveyed.own_columns(buildings, match, added)
        added["estimate_key"] = keys.to_column(outcomes["estimate_key"])
        bits, found = surveyed.flag_bits(bits, match), surveyed.disagreements(buildings, match)
    added |= levels.unmet(buildings, added)
    if "gap_needed_m" in outcomes:
        added |= {name: nullable(outcomes[name]) for name in ("gap_needed_m", "height_used_m")}
    added["flag_bits"] = bits | levels.flag_unusable(with_columns(buildings, **added))
    return partition.adding(pa.table(added)), validation.pairs(estimated, outcomes), found


def _as_columns(outcomes: Outcomes) -> dict[str, pa.Array]:
    importance = performance.IMPORTANCES[outcomes["use_group"]]
    required_g = importance * ground_acceleration_g(outcomes["sds"])
    return {
        **{name: nullable(outcomes[name]) for name in _NUMBERS},
        **{name: labelled(outcomes[name], columns.COLUMNS[name].labels) for name in _LABELS},
        "capacity_ratio": nullable(outcomes[RUNGS[performance.LS]] / required_g),
        "too_little_known": outcomes["too_little_known"].astype(bool),
    }


def _look_up(wanted: Keys, estimates: pa.Table) -> Outcomes:
    position = keys.positions(wanted, keys.from_column(estimates["estimate_key"]))
    names = (name for name in estimates.column_names if name != "estimate_key")
    found = {name: estimates[name].to_numpy().take(position) for name in names}
    return found | {"estimate_key": wanted}
