"""A survey's results in place of the estimate. A survey is one sample, with its own capacity."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    UNKNOWN,
    Mask,
    codes,
    floats,
    is_any,
    is_known,
    is_true,
    mask,
    single,
    texts,
    with_columns,
)
from seisgis.engine.partitions import Partition
from seisgis.engine.steps import Columns, step
from seisgis.evaluate.engineers import known_score, replaced
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.forms import AC2
from seisgis.evaluate.estimate.keys import Keys
from seisgis.evaluate.estimate.outcomes import Outcomes
from seisgis.evaluate.estimate.samples import BRICK, EARTH, FORM_ERAS, LIGHT_STEEL, STEEL
from seisgis.evaluate.levels import RESULT_COLUMNS
from seisgis.methods import performance
from seisgis.methods.capacity import Site
from seisgis.methods.performance import RUNGS
from seisgis.methods.risk import risk
from seisgis.schema import columns, evidence, flags, problems
from seisgis.schema.columns import MOST_STOREYS
from seisgis.schema.flags import Bits, Flag
from seisgis.tables.priors import SAMPLES, Priors
from seisgis.tables.priors_file import STRUCTURES

COLUMNS = (
    "id",
    "file",
    "row",
    "storeys",
    "basin_zone",
    "SDS",
    "SD1",
    "SMS",
    "survey",
    "uses_survey",
)
SITE_COLUMNS = ("id", "basin_zone", "SDS", "SD1", "SMS", "SM1", "liquefaction")
# What the estimate had to guess, and a survey settles.
_GUESSES = (
    Flag.STOREYS_FROM_HEIGHT
    | Flag.STOREYS_FROM_FORM
    | Flag.IMPORTANCE_ASSUMED
    | Flag.SOFT_STOREY_LIKELY
    | Flag.OUTSIDE_METHOD_RANGE
    | Flag.GUESSED_FROM_NEIGHBOURS
)


@dataclass(frozen=True)
class Match:
    """The surveys of one partition's buildings."""

    rows: Mask
    surveys: pa.Table  # one for each of those rows
    position: pa.Array  # of each building's survey, or null

    @classmethod
    def of(cls, buildings: pa.Table) -> "Match | None":
        if "survey" not in buildings.column_names:
            return None
        rows = is_true(buildings, "uses_survey")
        surveys = pa.Table.from_struct_array(single(buildings["survey"]).filter(rows))
        return cls(rows, surveys, pa.array(np.cumsum(rows) - 1, mask=~rows))

    def column(self, name: str, *, where: Mask | None = None) -> pa.Array:
        """The surveys' column beside the buildings, null elsewhere."""
        position = self.position if where is None else pc.if_else(where, self.position, None)
        return self.surveys[name].cast(columns.COLUMNS[name].type).take(position)


def sites(partition: Partition, *, ids: pa.Array) -> pa.Table:
    """Where the surveyed buildings of a partition stand."""
    found = partition.read(SITE_COLUMNS)
    found = found.filter(codes(found, "id", ids) != UNKNOWN)
    absent = {n: pa.nulls(found.num_rows) for n in SITE_COLUMNS if n not in found.column_names}
    schema = pa.schema({name: columns.COLUMNS[name].type for name in SITE_COLUMNS})
    return with_columns(found, **absent).select(SITE_COLUMNS).cast(schema)


@step(reads=("id", evidence.COLUMN), writes=("survey", evidence.COLUMN))
def attach_surveys(buildings: pa.Table, results: pa.Table) -> Columns:
    position = pc.index_in(texts(buildings, "id"), texts(results, "id"))
    surveys = results.take(position.drop_null())
    findings = with_columns(
        surveys,
        official_score=surveys["score"],
        is_forbidden=flags.has(flags.of(surveys), Flag.FORBIDDEN_STOREY),
    )
    building = np.flatnonzero(mask(position.is_valid()))
    return {
        "survey": results.to_struct_array().take(position),
        evidence.COLUMN: evidence.added(buildings, findings, building, evidence.Source.SURVEY),
    }


def apply(buildings: pa.Table, outcomes: Outcomes, match: Match, priors: Priors) -> Outcomes:
    surveys = match.surveys
    site, places = _site(surveys, mask(surveys["in_basin"])), buildings.filter(match.rows)
    # A survey may state a milder site, such as an older code's. Its neighbours get no such relief.
    both_sites = site, _site(places, is_known(places, "basin_zone"))
    key = _as_surveyed(outcomes["estimate_key"][match.rows], surveys)
    facts = keys.unpack(key)
    lethality = priors.median("lethality", facts.structure, facts.most_storeys, facts.era)
    # A survey that holds only a detailed evaluation leaves an engineer's score standing.
    has_score = outcomes["grade"][match.rows] != UNKNOWN
    earlier = np.where(has_score, outcomes["score"][match.rows], np.nan)
    found = {
        **known_score(np.where(is_known(surveys, "score"), floats(surveys, "score"), earlier)),
        **{rung: floats(surveys, rung) for rung in RUNGS},
        "estimate_key": key,
        "p_before_2000": np.where(
            facts.era == UNKNOWN,
            outcomes["p_before_2000"][match.rows],
            facts.older_samples[:, -1] / SAMPLES,
        ),
        "basis": codes(surveys, "basis", columns.BASES),
        "method": codes(surveys, "method", columns.METHODS),
        "risk": np.maximum(*(risk(floats(surveys, AC2), at, lethality) for at in both_sites)),
        "use_group": performance.use_group(floats(surveys, "importance")),
        "mean_storeys": floats(surveys, "storeys"),
        "height_used_m": floats(surveys, "height_m"),
        "gap_needed_m": floats(surveys, "gap_needed_m"),
        "sds": site.sds,
        "sms": site.sms,
        "in_basin": site.in_basin,
    }
    return replaced(outcomes, match.rows, **{n: v for n, v in found.items() if n in outcomes})


def own_columns(
    buildings: pa.Table, match: Match, from_ladder: dict[str, pa.Array]
) -> dict[str, pa.Array]:
    """What only the survey can say, unless the city has since recorded a verdict or a retrofit."""
    is_gone = is_any(buildings, "status", "demolished")
    is_cleared = is_true(buildings, "is_cleared")
    is_rebuilt = is_gone | (is_cleared & is_any(buildings, "status", "retrofitted"))
    verdicts = texts(buildings, "detailed_result"), match.column("detailed_result")
    current = match.rows & ~is_rebuilt & mask(pc.equal(*(each.fill_null("") for each in verdicts)))
    still_short = ~is_gone & ~is_cleared
    added = {
        name: pc.coalesce(
            match.column(name, where=current), from_ladder[name].cast(columns.COLUMNS[name].type)
        )
        for name in RESULT_COLUMNS
    }
    return added | {c.name: match.column(c.name, where=still_short) for c in columns.RETROFIT_SIZE}


def flag_bits(bits: Bits, match: Match) -> Bits:
    bits = bits.copy()
    bits[match.rows] = bits[match.rows] & ~np.uint64(_GUESSES) | flags.of(match.surveys)
    return bits


def disagreements(buildings: pa.Table, match: Match) -> pa.Table:
    """Signs that a survey is of another building, or asks too little of this one."""
    rows, surveys = buildings.filter(match.rows), match.surveys
    key = keys.from_column(rows["estimate_key"])
    recorded, found = keys.unpack(key), keys.unpack(_as_surveyed(key, surveys))
    # An inventory seldom tells the two kinds of steel apart.
    both_steel = np.isin([recorded.structure, found.structure], (LIGHT_STEEL, STEEL)).all(axis=0)
    other_structure = (recorded.structure != UNKNOWN) & (recorded.structure != found.structure)
    differs = {
        "structure": other_structure & ~both_steel,
        "storeys": np.abs(floats(rows, "storeys") - floats(surveys, "storeys")) > 0,
        "importance": performance.use_group(floats(surveys, "importance")) < recorded.use_group,
    }
    return problems.combine(
        problems.where(
            rows,
            where,
            "evaluation.fact_disagrees_with_survey",
            column=name,
            value=texts(surveys, "method" if name == "structure" else name),
        )
        for name, where in differs.items()
    )


def _site(table: pa.Table, in_basin: Mask) -> Site:
    return Site(floats(table, "SDS"), floats(table, "SD1"), floats(table, "SMS"), in_basin)


def _as_surveyed(key: Keys, surveys: pa.Table) -> Keys:
    """The keys with the structure, storeys and era that the engineer found."""
    facts = keys.unpack(key)
    structure = codes(surveys, "method", STRUCTURES)
    structure = np.where((structure == BRICK) & (facts.structure == EARTH), EARTH, structure)
    storeys = floats(surveys, "storeys").clip(1, MOST_STOREYS).astype(np.int64)
    # The form's last era is two of ours, and the inventory may know which.
    form_eras = tuple(dict.fromkeys(FORM_ERAS))
    era, last = codes(surveys, "era", form_eras), len(form_eras) - 1
    facts = facts.of_era(era, (era != UNKNOWN) & (era < last)).no_older_than(last, era == last)
    surveyed = replace(facts, structure=structure, fewest_storeys=storeys, most_storeys=storeys)
    return keys.pack(surveyed)
