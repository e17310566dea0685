"""What the engineers' scores teach, and what it gains on scores that it has not seen."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, Ints, codes, floats
from seisgis.evaluate.estimate import keys, samples, spread
from seisgis.evaluate.learning import factors
from seisgis.evaluate.learning.design import Design
from seisgis.evaluate.learning.factors import Evidence, Fit
from seisgis.evaluate.learning.misses import loss, miss
from seisgis.evaluate.learning.scored import Scored
from seisgis.methods.eras import ERAS
from seisgis.schema.columns import MOST_STOREYS
from seisgis.schema.findings import Term, Wanted, WhatWasTaught, WildScore
from seisgis.tables import places
from seisgis.tables.priors import GRID, Z_90, Priors
from seisgis.tables.priors_file import (
    BY_DISTRICT,
    LARGEST_FACTOR,
    STRUCTURES,
    Row,
)

FOLDS = 10
LEAST_GAIN = 0.02  # of the loss of the three percentiles
MOST_BACKWARDS = -0.3  # scores that correlate worse with their estimates are on another scale
WILD_FROM = 0.25  # a check is cheap, so a score is named from this chance that it is a slip
LEAST_TO_STRENGTHEN = 3  # scores of a structure, and of an era or older ones
HEIGHTS = {"1-3": 1, "4-5": 4, "6-11": 6, "12+": 12}  # by the fewest storeys
FAMILIES = ("city", "structure", "era", "height", "district")
MOST_WANTED, MORE_SCORES = 5, 10
SURELY_OF_A_GROUP = 0.75  # an engineer can be sent only where the record shows the group
MOST_OF_THE_CITY = 0.9  # a larger group is no advice on where to go
_HEIGHT_OF = (np.searchsorted(list(HEIGHTS.values()), np.arange(GRID[1]), "right") - 1).clip(0)


@dataclass(frozen=True)
class Lesson:
    findings: WhatWasTaught
    priors: Priors  # with the learned rows last
    unseen: pa.Table  # each id, with the estimate that was learned without its score


@dataclass(frozen=True)
class _Terms:
    """The city's term, then those of each structure, era, height and district."""

    towncodes: list[str]

    @cached_property
    def labels(self) -> list[tuple[str, str]]:
        members = (["city"], STRUCTURES, ERAS, HEIGHTS, self.towncodes)
        return [(f, label) for f, each in zip(FAMILIES, members, strict=True) for label in each]

    @cached_property
    def family(self) -> Ints:
        return np.array([FAMILIES.index(family) for family, _ in self.labels])

    def of_cells(self, cells: Ints) -> Ints:
        """The structure's, era's and height's term of each cell of the priors."""
        structure, storeys, era = np.unravel_index(cells, GRID)
        first = np.searchsorted(self.family, [1, 2, 3])
        return np.array([first[0] + structure, first[1] + era, first[2] + _HEIGHT_OF[storeys]])

    def design(self, cells: Ints, district: Ints) -> Design:
        """Each building has a term by the share of its plausible buildings that have it."""
        count, width = len(cells), len(self.labels) - len(self.towncodes)
        flat = self.of_cells(cells) + width * np.arange(count)[:, None]
        shares = np.bincount(flat.ravel(), minlength=count * width).reshape(count, width)
        shares = shares / cells.shape[1]
        shares[:, 0] = 1
        return Design(shares, district, len(self.towncodes))

    def cell_log_factors(self, fit: Fit, cells: Ints, design: Design) -> Floats:
        """Good scores of new towers make no old brick house stronger. Bad ones count for all."""
        scores, is_era = design.counts(), self.family == FAMILIES.index("era")
        scores[is_era] = scores[is_era].cumsum()
        terms = self.of_cells(cells)
        logs = fit.terms[0] + fit.terms[terms].sum(axis=0)
        is_tested = (scores[terms[:2]] >= LEAST_TO_STRENGTHEN).all(axis=0)
        return np.where(is_tested, logs, np.minimum(logs, 0))

    def log_factors(self, fit: Fit, design: Design, some: Scored, district: Ints) -> Floats:
        """`design` is that of the scores that were fitted."""
        of_district = fit.terms[-len(self.towncodes) :][district, None]
        of_cells = self.cell_log_factors(fit, some.cells, design)
        return of_cells + of_district + (fit.scatter - 1) * some.luck


def learn(scores: pa.Table, waiting: pa.Table, unscored: int, priors: Priors) -> Lesson:
    """`scores` has `id`, `estimate_key`, `towncode` and `found`, in an order set by their values.

    `waiting` has the keys and townships of a sample of the `unscored` buildings.
    """
    towns = {*scores["towncode"].to_pylist(), *waiting["towncode"].unique().to_pylist()}
    terms = _Terms(sorted(towns))
    district = codes(scores, "towncode", terms.towncodes)
    scored = Scored.of(keys.from_column(scores["estimate_key"]), floats(scores, "found"), priors)
    evidence, design = Evidence.of(scored), terms.design(scored.cells, district)
    whole = factors.fit(evidence, design, terms.family)

    fold, unseen = _folds(scores), np.empty(scored.cells.shape)
    for rows in (fold == number for number in range(FOLDS)):
        seen, some = design.at(~rows), scored.at(rows)
        fit = factors.fit(evidence.at(~rows), seen, terms.family)
        unseen[rows] = some.scores(terms.log_factors(fit, seen, some, district[rows]))
    before, after = _percentiles(scored.scores(np.zeros(1))), _percentiles(unseen)

    densities = factors.densities(unseen, scored.found)
    sound, turned, stray = factors.explanations(*densities, whole.reversed_share)
    doubt = 1 - sound / (sound + turned + stray)
    is_wild = (doubt > WILD_FROM) & ((scored.found < after[0]) | (scored.found > after[2]))
    gain = 1 - loss(scored.found, after) / max(loss(scored.found, before), 1e-9)
    is_backwards = _correlation(scored.found, before[1]) < MOST_BACKWARDS
    wild: list[WildScore] = [
        {
            "id": scores["id"][at].as_py(),
            "score": float(scored.found[at]),
            "low": round(float(after[0, at])),
            "high": round(float(after[2, at])),
            "may_be_reversed": bool(turned[at] > stray),
        }
        for at in sorted(np.flatnonzero(is_wild).tolist(), key=lambda at: -doubt[at])
    ]
    findings: WhatWasTaught = {
        "verdict": "backwards" if is_backwards else "helps" if gain >= LEAST_GAIN else "no_help",
        "before": miss(scored.found, before),
        "after": miss(scored.found, after),
        "gain": round(gain, 4),
        "scatter": round(whole.scatter, 2),
        "terms": _described(terms, whole, design),
        "wild": wild,
        "most_wanted": _most_wanted(
            terms, whole, evidence, design, *_city(terms, waiting, unscored, priors)
        ),
    }
    table = pa.table({"id": scores["id"], **dict(zip(spread.PERCENTILES, after, strict=True))})
    return Lesson(findings, _with_factors(priors, terms, whole, design), table)


def _folds(scores: pa.Table) -> Ints:
    """One evaluation joined to several footprints stays in one fold, or it would test itself."""
    key, found = keys.from_column(scores["estimate_key"]), floats(scores, "found")
    evaluation = np.cumsum(np.append(0, (key[1:] != key[:-1]) | (found[1:] != found[:-1])))
    return (evaluation if evaluation[-1] >= FOLDS else np.arange(len(found))) % FOLDS


def _percentiles(scores: Floats) -> Floats:
    ordered = np.sort(scores).astype(float)
    return np.array([spread.percentile(ordered, share) for share in spread.PERCENTILES.values()])


def _correlation(first: Floats, second: Floats) -> float:
    # Among estimates that hardly differ, it would be chance.
    return float(np.corrcoef(first, second)[0, 1]) if min(first.std(), second.std()) > 5 else 0.0


def _described(terms: _Terms, fit: Fit, design: Design) -> list[Term]:
    """Each group's whole factor, at the mean of its scored buildings, with an 80 % interval."""
    described: list[Term] = []
    covariance, sums = np.linalg.inv(fit.precision.whole()), design.by_pair().whole()
    for (family, label), members, total in zip(terms.labels, design.counts(), sums, strict=True):
        if members >= 1:
            mean = total / members
            error = Z_90 * np.sqrt(mean @ covariance @ mean)
            low, factor, high = np.exp(mean @ fit.terms + [-error, 0, error]).round(2).tolist()
            count = round(members)
            described.append(
                Term(
                    family=family,
                    label=label,
                    name=places.township_names().get(label, ""),
                    scores=count,
                    factor=factor,
                    low=low,
                    high=high,
                )
            )
    return described


def _city(terms: _Terms, waiting: pa.Table, unscored: int, priors: Priors) -> tuple[Design, float]:
    """The design of the unscored sample, and how many buildings each of its rows stands for."""
    if not unscored:
        return terms.design(np.zeros((0, 1), int), np.zeros(0, int)), 0
    facts = keys.unpack(keys.from_column(waiting["estimate_key"]))
    cells = np.ravel_multi_index(samples.pick_cells(facts, priors), GRID)
    return terms.design(cells, codes(waiting, "towncode", terms.towncodes)), unscored / len(cells)


def _most_wanted(
    terms: _Terms, fit: Fit, evidence: Evidence, scored: Design, unscored: Design, weight: float
) -> list[Wanted]:
    """The groups in which ten more scores would most narrow the doubt over the unscored."""
    at_stake, scores = unscored.by_pair(), scored.counts()
    typical = evidence.information[:, 1, np.abs(factors.SHIFTS - fit.terms[0]).argmin()].mean()
    doubt = fit.precision.trace_of_inverse_times(at_stake)
    in_district = unscored.district == np.arange(unscored.districts)[:, None]
    is_member = np.concatenate([unscored.shares.T >= SURELY_OF_A_GROUP, in_district])
    sizes = is_member.sum(axis=1) * weight
    wanted: list[Wanted] = []
    for at in np.flatnonzero((sizes >= MORE_SCORES) & (sizes < MOST_OF_THE_CITY * sizes[0])):
        members = unscored.at(np.flatnonzero(is_member[at]))
        more = members.by_pair(MORE_SCORES * typical / len(members))
        after = (fit.precision + more).trace_of_inverse_times(at_stake)
        family, label = terms.labels[at]
        wanted.append(
            {
                "family": family,
                "label": label,
                "name": places.township_names().get(label, ""),
                "scores": round(scores[at]),
                "unscored": round(sizes[at]),
                "narrows": round(float(1 - np.sqrt(after / doubt)), 3),
            }
        )
    return sorted(wanted, key=lambda group: -group["narrows"])[:MOST_WANTED]


def _with_factors(priors: Priors, terms: _Terms, fit: Fit, design: Design) -> Priors:
    """The learned factors multiply any that the priors had, and take the place of their rows."""

    def row(name: str, subject: str, storeys: list[int], values: Floats) -> Row:
        medians = tuple(values.clip(1 / LARGEST_FACTOR, LARGEST_FACTOR).round(2).tolist())
        return Row(name, (subject,), storeys[0], storeys[-1], medians, 1, np.inf)

    every = list(range(1, MOST_STOREYS + 1))
    cells = np.ravel_multi_index(np.ix_(range(len(STRUCTURES)), every, range(len(ERAS))), GRID)
    learned = {
        "capacity_factor": np.exp(terms.cell_log_factors(fit, cells, design)),
        "capacity_scatter": np.full(cells.shape, fit.scatter),
    }
    rows = []
    for name, table in learned.items():
        for structure, by_storeys in zip(
            STRUCTURES, table * priors.quantity(name, cells), strict=True
        ):
            for values, alike in groupby(enumerate(by_storeys.tolist(), 1), lambda pair: pair[1]):
                rows.append(row(name, structure, [n for n, _ in alike], np.array(values)))
    districts = dict(priors.districts)
    for code, term in zip(terms.towncodes, fit.terms[-len(terms.towncodes) :], strict=True):
        districts[code] = districts.get(code, 1) * np.exp(term)
    of_districts = (row(BY_DISTRICT, c, every, np.full(len(ERAS), f)) for c, f in districts.items())
    rows += [each for each in of_districts if each.medians[0] != 1]
    return Priors((*priors.unlearned().rows, *rows))
