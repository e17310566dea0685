"""Small inventories, taken straight through the evaluate and prioritise stages."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine.partitions import Partition
from seisgis.evaluate import estimates
from seisgis.evaluate.estimate import forms
from seisgis.evaluate.stage import add_keys, add_surveys, evaluate
from seisgis.prioritise import stage as prioritise
from seisgis.prioritise.standing import add_standing
from seisgis.quake.scenario import add_scenario
from seisgis.schema import evidence, flags
from seisgis.schema.columns import COLUMNS, FORMS, STRUCTURES, USES, WORKING
from seisgis.settings import Settings
from seisgis.tables import priors
from tests.flows import finished, flow_of

A = {"SDS": 0.70, "SD1": 0.52, "SMS": 0.90, "SM1": 0.55}
B = {"SDS": 0.60, "SD1": 0.78, "SMS": 0.80, "SM1": 1.04, "basin_zone": 2}
C = {"SDS": 1.06, "SD1": 0.70, "SMS": 1.30, "SM1": 0.85}
RELEASED_PRIORS = Path(__file__).with_name("released_priors.csv")
TYPES = {column.name: column.type for column in (*COLUMNS.values(), *WORKING)}
PLACE = {"towncode": "67000180", "county": "臺南市", "town": "新化區"}


def building(structure=None, storeys=None, permit_year=None, site=A, **more):
    known = {"structure": structure, "storeys": storeys, "permit_year": permit_year}
    return PLACE | known | site | more


def old_flats(**more):
    return building("rc", 4, 1980, B) | more


def table(rows):
    rows = [{"id": f"b{at:05}"} | row for at, row in enumerate(rows)]
    names = dict.fromkeys(itertools.chain.from_iterable(rows))
    return pa.Table.from_pylist(rows, pa.schema({name: TYPES[name] for name in names}))


@dataclass
class Screened:
    rows: list  # in the order given, with `flags` as a set of names
    findings: dict
    problems: list

    def __getitem__(self, name):
        return [row[name] for row in self.rows]


def screen(folder, rows, *, partitions=1, fault=None, **settings):
    settings, whole = Settings(**({"programmes": {"as_of": "2026-10-01"}} | settings)), table(rows)
    own = evidence.added(whole, whole, np.arange(len(rows)), evidence.Source.INVENTORY)
    whole = whole.append_column(evidence.COLUMN, own)
    parts = [
        Partition.create(folder, whole.take(chosen))
        for chosen in np.array_split(np.arange(len(rows)), partitions)
    ]
    flow, assumed = flow_of(parts), priors.load(settings.priors)
    if settings.surveys:
        flow = add_surveys(flow, settings.surveys, settings.lang)
    flow = flow.each(add_standing).each(add_keys, with_sm1=settings.pounding)
    flow = evaluate(flow, estimates.of(flow, assumed, None, folder), assumed)
    flow = prioritise.rank(prioritise.assess(flow, assumed, settings), settings)
    if fault:
        flow = add_scenario(flow, fault, settings.magnitude, assumed)
    parts, report = finished(flow)
    done = [row for part in parts for row in part.read().to_pylist()]
    return Screened(
        [row | {"flags": set(flags.names(row["flag_bits"]))} for row in done],
        report.findings,
        report.problems.to_pylist(),
    )


def run_forms(drawn, demand):
    """Each sample's `score` with its capacities, worked out the plain way."""
    found = forms.capacities(drawn, demand)
    return {"score": forms.scores(found[forms.AC1], found[forms.AC2], drawn, demand), **found}


def random_buildings(count, seed):
    """Every kind of record, with gaps, repeats and engineers' results."""
    rng = np.random.default_rng(seed)

    def maybe(values, known=0.8):
        return values[rng.integers(len(values))] if rng.random() < known else None

    return [
        building(maybe(STRUCTURES), maybe([1, 2, 4, 12]), site=maybe([A, B, C], 1))
        | {
            "id": f"b{at}",
            "year_built": maybe([1960, 1990, 2002, 2015]),
            "use": maybe(USES, 0.2),
            "form": maybe(FORMS, 0.1),
            "footprint_m2": maybe([60.0, 61.5, 400.0], 0.7),
            "official_score": maybe([0.0, 20.0, 44.5, 70.0, 100.0], 0.1),
            "detailed_result": maybe(["pass", "fail"], 0.05),
            "hazard_tag": maybe(["黃單"], 0.05),
            "status": maybe(["retrofitted", "demolished", "staged_retrofit"], 0.1),
            "lon": 120 + rng.random() / 4,
            "lat": 23.0,
        }
        for at in range(count)
    ]
