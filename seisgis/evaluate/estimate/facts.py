"""From a building's record to the facts of its key, with a flag for each thing assumed."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, codes, floats, is_any, is_known
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.keys import LIKELY, NO, NOT_KNOWN, YES, Facts
from seisgis.methods import performance
from seisgis.methods.eras import ERAS, LAGS, LAST_YEARS, Lag, era_of, lag_class
from seisgis.schema import columns, flags
from seisgis.schema.columns import MOST_STOREYS
from seisgis.schema.flags import Bits, Flag
from seisgis.tables.priors import SAMPLES
from seisgis.tables.priors_file import STRUCTURES

COLUMNS = (
    *("structure", "storeys", "height_m", "form", "year_built", "permit_year", "use"),
    *("importance", "soft_storey", "arcade", "rooftop_addition"),
    *("basin_zone", "SDS", "SD1", "SMS", "SM1"),
)

# 建築物耐震設計規範及解說 §2.8, without its conditions on floor area.
IMPORTANCE_OF_USE = {"essential": 1.5, "hazardous": 1.5, "public": 1.25, "school": 1.25}
STOREYS_OF_FORM = {
    "透天厝": (1, 5),
    "公寓": (3, 5),
    "華廈": (6, 10),
    "住宅大樓": (11, MOST_STOREYS),
}
# The 90th and 10th percentiles of Taipei's use permits.
HIGHEST_STOREY_M, LOWEST_STOREY_M = 4.5, 3.0
MOST_STOREYS_ON_BRICK_FORM = 3
# The chance of a design by each of LAST_YEARS is rounded to so many samples, so that buildings
# share keys. It is finest at 1997, where the risk falls severalfold and a small chance counts.
SAMPLES_PER_STEP = np.array([64, 64, 8, 32])

# Each table ends with the entry for unknown, at position -1.
_RUNS_AS = {"src": "rc"} | {name: name for name in STRUCTURES}
_STRUCTURE = np.array(
    [STRUCTURES.index(_RUNS_AS[n]) if n in _RUNS_AS else UNKNOWN for n in (*columns.STRUCTURES, "")]
)
_IMPORTANCE = np.array([IMPORTANCE_OF_USE.get(use, 1.0) for use in (*columns.USES, "")])
_LAG_CLASS = lag_class(np.arange(MOST_STOREYS + 1))
_FORM_STOREYS = np.array([STOREYS_OF_FORM.get(f, (1, MOST_STOREYS)) for f in (*columns.FORMS, "")])


@dataclass(frozen=True)
class Reading:
    facts: Facts
    design_year: Floats
    flag_bits: Bits


def read(buildings: pa.Table, *, with_sm1: bool = False) -> Reading:
    fewest, most, storey_flags = _storeys(buildings)
    year, older_samples, year_flags = _design_year(buildings, fewest, most)
    importance, importance_flags = _importance(buildings)
    soft_storey = _soft_storey(buildings)
    sds, sd1, sms = (keys.steps(floats(buildings, name)) for name in ("SDS", "SD1", "SMS"))
    facts = Facts(
        structure=_STRUCTURE[codes(buildings, "structure", columns.STRUCTURES)],
        era=era_of(year),
        fewest_storeys=fewest,
        most_storeys=most,
        older_samples=older_samples,
        structure_parts=np.zeros((len(year), len(STRUCTURES)), np.int8),
        # One storey cannot be soft, so those keys need not differ.
        soft_storey=np.where(most == 1, NO, soft_storey),
        rooftop=_answer(buildings, "rooftop_addition", NOT_KNOWN),
        use_group=performance.use_group(importance),
        in_basin=is_known(buildings, "basin_zone").astype(np.int8),
        district=np.zeros(len(year), np.int8),
        sds=sds,
        sd1=sd1,
        sms=sms,
        sm1=keys.steps(floats(buildings, "SM1")) if with_sm1 else np.zeros_like(sds),
    )
    too_tall = is_any(buildings, "structure", "brick", "earth") & (
        fewest > MOST_STOREYS_ON_BRICK_FORM
    )
    bits = flags.when(Flag.NO_OFFICIAL_METHOD, is_any(buildings, "structure", "src", "earth"))
    bits |= flags.when(Flag.OUTSIDE_METHOD_RANGE, too_tall)
    bits |= flags.when(Flag.SOFT_STOREY_LIKELY, facts.soft_storey == LIKELY)
    for more in (year_flags, storey_flags, importance_flags):
        bits |= more
    return Reading(facts, year, bits)


def _design_year(buildings: pa.Table, fewest: Ints, most: Ints) -> tuple[Floats, Ints, Bits]:
    """The likeliest year, and the key's `older_samples`."""
    year, built = floats(buildings, "permit_year"), floats(buildings, "year_built")
    # A permit later than completion is for an addition or a repair, which leaves the era alone.
    estimated = ~np.isnan(built) & ~(year <= built)
    # The taller end has the longer lag. An open range holds mostly its lowest buildings.
    height = _LAG_CLASS[np.where(most < MOST_STOREYS, most, fewest)]
    likeliest_years = np.array([lag.likeliest_years for lag in LAGS.values()])
    year = np.where(estimated, built - likeliest_years[height], year)
    # One table for every row: first the certain eras, then each lag's chances by completion.
    rows, eras = np.flatnonzero(estimated), np.arange(UNKNOWN, len(ERAS))
    completions = pa.array(built[rows].astype(np.int32)).dictionary_encode()
    years = completions.dictionary.to_numpy()
    table = [keys.samples_of_era(eras), *(_older_samples(years, lag) for lag in LAGS.values())]
    entry = era_of(year).astype(np.intp) - UNKNOWN
    entry[rows] = len(eras) + height[rows] * len(years) + completions.indices.to_numpy()
    older = np.concatenate(table).take(entry, axis=0)
    return year, older, flags.when(Flag.DESIGN_YEAR_ESTIMATED, estimated)


def _older_samples(completions: Ints, lag: Lag) -> Ints:
    chance = lag.chance_of_at_least(completions[:, None] - LAST_YEARS)
    rounded = (chance * SAMPLES / SAMPLES_PER_STEP).round().astype(np.int64) * SAMPLES_PER_STEP
    return np.maximum.accumulate(rounded, axis=1)


def _storeys(buildings: pa.Table) -> tuple[Ints, Ints, Bits]:
    """The fewest and the most that the building can have."""
    count, height_m = floats(buildings, "storeys"), floats(buildings, "height_m")
    form = codes(buildings, "form", columns.FORMS)
    counted, measured = count > 0, height_m > 0

    def bound(storey_m: float, of_form: Ints) -> Ints:
        guess = np.where(measured, height_m / storey_m + 0.5, of_form[form])
        return np.where(counted, count, guess).clip(1, MOST_STOREYS).astype(np.int64)

    bits = flags.when(Flag.STOREYS_FROM_HEIGHT, ~counted & measured)
    bits |= flags.when(Flag.STOREYS_FROM_FORM, ~counted & ~measured & (form != UNKNOWN))
    fewest, most = _FORM_STOREYS.T
    return bound(HIGHEST_STOREY_M, fewest), bound(LOWEST_STOREY_M, most), bits


def _importance(buildings: pa.Table) -> tuple[Floats, Bits]:
    given, use = floats(buildings, "importance"), codes(buildings, "use", columns.USES)
    # Every form of building is a form of housing.
    assumed = np.isnan(given) & (use == UNKNOWN) & ~is_known(buildings, "form")
    importance = np.where(np.isnan(given), _IMPORTANCE[use], given)
    return importance, flags.when(Flag.IMPORTANCE_ASSUMED, assumed)


def _soft_storey(buildings: pa.Table) -> Ints:
    likely = (floats(buildings, "arcade") == 1) | is_any(buildings, "use", "mixed")
    return _answer(buildings, "soft_storey", np.where(likely, LIKELY, NOT_KNOWN))


def _answer(buildings: pa.Table, name: str, otherwise: Ints | int) -> Ints:
    recorded = floats(buildings, name)
    return np.where(np.isnan(recorded), otherwise, np.where(recorded == 1, YES, NO))
