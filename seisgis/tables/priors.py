"""The assumptions behind every estimate: ``priors.csv``, the user's overrides, and fixed draws."""

import csv
import io
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, codes, floats
from seisgis.errors import SeisgisError
from seisgis.methods.eras import ERAS, era_of
from seisgis.schema.columns import MOST_STOREYS, USES
from seisgis.tables import priors_file
from seisgis.tables.priors_file import (
    BY_DISTRICT,
    BY_USE,
    DRAW_COLUMNS,
    STRUCTURES,
    Row,
)

SHIPPED = Path(__file__).with_name("priors.csv")
DRAWS = Path(__file__).with_name("priors_draws.csv")
SAMPLES = 256
Z_90 = 1.2816  # `spread` is the 90th percentile over the median

# Structure, storeys and era. The last structure and era, position -1, stand for unknown.
GRID = (len(STRUCTURES) + 1, MOST_STOREYS + 1, len(ERAS) + 1)


@dataclass(frozen=True)
class Prior:
    """One parameter in every cell of the grid."""

    median: Floats
    log_sigma: Floats
    limit: Floats


@dataclass(frozen=True)
class Priors:
    """A value: equal rows give equal estimates. A later row overrides an earlier one."""

    rows: tuple[Row, ...]

    @cached_property
    def parameters(self) -> dict[str, Prior]:
        return _tabulate_all(self.rows)

    @cached_property
    def districts(self) -> dict[str, float]:
        """The factor on capacity by township code, whose leading zero a spreadsheet drops."""
        rows = (row for row in self.rows if row.parameter == BY_DISTRICT)
        return {code.zfill(8): row.medians[0] for row in rows for code in row.applies_to}

    @property
    def overrides(self) -> tuple[Row, ...]:
        """The rows that follow the shipped ones."""
        return self.rows[len(load().rows) :]

    def unlearned(self) -> "Priors":
        """Without any factors on capacity."""
        own = (row for row in self.overrides if row.parameter not in priors_file.FACTORS)
        return Priors((*load().rows, *own))

    def __reduce__(self) -> tuple[type["Priors"], tuple[tuple[Row, ...]]]:
        """A worker is sent the rows, and not the megabytes of tables made from them."""
        return Priors, (self.rows,)

    def median(
        self, name: str, subject: Ints | int, storeys: Ints | int, era: Ints | int
    ) -> Floats:
        """The subject is a structure, or a use. An unknown structure or era takes the largest."""
        return self.parameters[name].median[subject, storeys, era]

    def quantity(self, name: str, cells: Ints) -> Floats:
        """The parameter in each sample. `cells` holds flat positions in `GRID`, samples last."""
        prior = self.parameters[name]
        median = prior.median.take(cells)
        if name in DRAW_COLUMNS:
            median = median * np.exp(self.deviation(name, cells))
        return np.minimum(median, prior.limit.take(cells))

    def deviation(self, name: str, cells: Ints) -> Floats:
        """The logarithm of each sample's draw over the median."""
        return self.parameters[name].log_sigma.take(cells) * _normal(DRAW_COLUMNS[name])

    def chance(self, name: str, cells: Ints) -> Floats:
        return self.parameters[name].median.take(cells)


def load(path: Path | None = None) -> Priors:
    """The shipped priors, overridden by each row of the user's file."""
    return _load("", "") if path is None else _load(priors_file.read_text(path), path.name)


def cell_of(buildings: pa.Table) -> tuple[Ints, Ints, Ints]:
    """The structure, storeys and era at which to look up an evaluated building's priors."""
    structure = codes(buildings, "structure", STRUCTURES)
    structure = np.where(structure == UNKNOWN, codes(buildings, "method", STRUCTURES), structure)
    storeys = (floats(buildings, "mean_storeys") + 0.5).clip(1, MOST_STOREYS).astype(np.intp)
    return structure, storeys, era_of(floats(buildings, "design_year"))


@cache
def uniform(column: str) -> Floats:
    """A column of the scrambled Sobol set. Every building uses the same, so no seed can matter."""
    return (np.array([int(row[column]) for row in _draws()]) + 0.5) / SAMPLES


@cache
def _draws() -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(DRAWS.read_text(encoding="utf-8"))))


@cache
def _normal(column: str) -> Floats:
    return np.array([NormalDist().inv_cdf(u) for u in uniform(column)])


@lru_cache(maxsize=4)
def _load(text: str, file: str) -> Priors:
    rows = priors_file.parse(SHIPPED.read_text(encoding="utf-8"), SHIPPED.name)
    if file:
        rows += priors_file.parse(text, file)
    priors = Priors(tuple(rows))
    if faults := _contradictions(priors):
        raise SeisgisError("priors.faults", file=file, faults=faults)
    return priors


@lru_cache(maxsize=4)
def _tabulate_all(rows: tuple[Row, ...]) -> dict[str, Prior]:
    return {name: _tabulate(name, rows) for name in priors_file.PARAMETERS if name != BY_DISTRICT}


def _tabulate(name: str, rows: tuple[Row, ...]) -> Prior:
    subjects = USES if name in BY_USE else STRUCTURES
    shape = (len(subjects) + 1, *GRID[1:])
    prior = Prior(np.zeros(shape), np.zeros(shape), np.full(shape, np.inf))
    for row in (row for row in rows if row.parameter == name):
        chosen = [subjects.index(subject) for subject in row.applies_to] or slice(None)
        cells = (chosen, slice(row.lowest, row.highest + 1), slice(len(ERAS)))
        shared_by = row.highest - row.lowest + 1 if name == "stock" else 1
        prior.median[cells] = np.array(row.medians) / shared_by
        prior.log_sigma[cells] = np.log(row.spread) / Z_90
        prior.limit[cells] = row.limit
    prior.median[..., -1] = prior.median.max(axis=-1)
    if name not in BY_USE:
        prior.median[-1] = prior.median[:-1].max(axis=0)
    return prior


def _contradictions(priors: Priors) -> list[SeisgisError]:
    """Faults that no single row shows."""
    stock = priors.parameters["stock"].median[:-1, :, :-1].sum(axis=1)
    faults = [
        SeisgisError("priors.no_stock", structure=STRUCTURES[structure], era=ERAS[era])
        for structure, era in np.argwhere(stock == 0)
    ]
    symmetry = priors.parameters["p_poor"].median + priors.parameters["p_fair"].median
    if (symmetry[:-1, :, :-1] > 1 + 1e-9).any():
        faults.append(SeisgisError("priors.symmetry_over_one"))
    return faults
