"""The factors on capacity under which the engineers' scores are likeliest.

ln(factor) is the city's term plus one each for structure, era, height and district. The terms of a
family are drawn towards zero, as strongly as the scores say that the family matters. A score's
likelihood is its density among that building's plausible scores, so one at the end of the scale,
where capacity no longer tells, teaches no more than it should.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.evaluate.learning.design import Bordered, Design
from seisgis.evaluate.learning.scored import Scored

# The likelihood is tabulated at these logarithms of the factor and of the scatter.
SHIFTS, SCATTERS = np.linspace(-2, 2, 21), np.log([0.6, 1, 1.6, 2.5])
KERNEL_POINTS = 3.5  # smooths the 256 scores, and allows for what capacity cannot explain
# What is believed before any score: the standard deviations of the city's term, of another term
# and of ln(scatter); and the shares of scores typed as 100 − R, and wrong in any other way.
CITY_SD, TERM_SD, SCATTER_SD = 0.5, 0.15, 0.25
REVERSED, MOST_REVERSED, STRAY = 0.02, 0.25, 0.01
BELIEF_IN_TERMS, BELIEF_IN_SCORES = 1.0, 20  # those beliefs count as so many
ROUNDS = 4
_FINE_SCATTERS = np.linspace(SCATTERS[0], SCATTERS[-1], 41)
_BETWEEN_SCATTERS = CubicSpline(SCATTERS, np.eye(len(SCATTERS)), bc_type="natural")
_BETWEEN_SHIFTS = CubicSpline(SHIFTS, np.eye(len(SHIFTS)), bc_type="clamped")
_USUAL_LUCK = 0.4  # the standard deviation of `luck` in concrete
_ROWS_AT_ONCE = 8


@dataclass(frozen=True)
class Evidence:
    """Buildings × SCATTERS × SHIFTS, worked out once for all the folds."""

    as_typed: Floats  # the density of R
    as_reversed: Floats  # and of 100 − R
    information: Floats  # about the shift, in one score

    @classmethod
    def of(cls, scored: Scored) -> "Evidence":
        tables = np.empty((4, len(scored), len(SCATTERS), len(SHIFTS)))
        stretch = np.expm1(SCATTERS).astype(np.float32)[:, None, None, None]
        shifts = SHIFTS.astype(np.float32)[:, None, None]
        for start in range(0, len(scored), _ROWS_AT_ONCE):
            some = scored.at(rows := np.arange(start, min(start + _ROWS_AT_ONCE, len(scored))))
            scores = some.scores(shifts + stretch * some.luck)
            found = (*densities(scores, some.found), scores.mean(axis=-1), scores.var(axis=-1))
            tables[:, rows] = np.moveaxis(np.array(found), -1, 1)
        slope = np.gradient(tables[2], SHIFTS, axis=-1)
        return cls(tables[0], tables[1], slope**2 / (tables[3] + KERNEL_POINTS**2))

    def at(self, rows: Mask) -> "Evidence":
        return Evidence(self.as_typed[rows], self.as_reversed[rows], self.information[rows])


@dataclass(frozen=True)
class Fit:
    terms: Floats
    precision: Bordered  # the inverse of the terms' covariance
    scatter: float
    reversed_share: float


def densities(scores: Floats, found: Floats) -> tuple[Floats, Floats]:
    """Of each engineer's R, and of 100 − R, among the building's plausible scores."""

    def density(at: Floats) -> Floats:
        squares = np.square((scores - at.astype(scores.dtype)[:, None]) / KERNEL_POINTS)
        # Arithmetic on numbers too small to matter is very slow.
        kernel = np.exp(-0.5 * np.minimum(squares, 50))
        return kernel.mean(axis=-1) / (KERNEL_POINTS * (2 * np.pi) ** 0.5)

    return density(found), density(100 - found)


def explanations(
    as_typed: Floats, as_reversed: Floats, share: float
) -> tuple[Floats, Floats, float]:
    """A score's density as sound, as reversed and as stray. The last two bound its pull."""
    return (1 - share - STRAY) * as_typed, share * as_reversed, STRAY / 100


def fit(evidence: Evidence, design: Design, family: Ints) -> Fit:
    """Family 0 is the city's term."""
    variances = np.where(np.arange(family.max() + 1) == 0, CITY_SD, TERM_SD) ** 2
    terms, log_scatter, share = np.zeros(len(family)), 0.0, REVERSED
    rows = np.arange(len(design))
    for number in range(ROUNDS):
        sound, turned, stray = explanations(evidence.as_typed, evidence.as_reversed, share)
        table = np.log(sound + turned + stray)
        at_scatter = _BETWEEN_SCATTERS(log_scatter)
        curves = at_scatter @ table
        if number == 0:  # there may be several peaks, so start on the highest
            terms[0] = SHIFTS[(curves.sum(axis=0) - SHIFTS**2 / (2 * variances[0])).argmax()]
        terms = _likeliest(curves, design, variances[family], terms)

        shift = design.by_building(terms).clip(SHIFTS[0], SHIFTS[-1])
        nearest = np.abs(shift[:, None] - SHIFTS).argmin(axis=1)
        here = rows, np.abs(SCATTERS - log_scatter).argmin(), nearest
        density = sound[here] + turned[here] + stray
        information = evidence.information[here] * sound[here] / density
        precision = design.by_pair(information).plus_diagonal(1 / variances[family])

        # MacKay's update: the terms' squares, over how many of them the scores have settled.
        settled = np.bincount(family, 1 - precision.diagonal_of_inverse() / variances[family])
        squares = np.bincount(family, terms**2) + BELIEF_IN_TERMS * TERM_SD**2
        variances[1:] = (squares / (settled + BELIEF_IN_TERMS))[1:]
        turns = (turned[here] / density).sum() + BELIEF_IN_SCORES * REVERSED
        share = min(turns / (len(rows) + BELIEF_IN_SCORES), MOST_REVERSED)
        by_scatter = np.einsum("bsk,bk->s", table, _BETWEEN_SHIFTS(shift))
        profile = _BETWEEN_SCATTERS(_FINE_SCATTERS) @ by_scatter
        log_scatter = _FINE_SCATTERS[(profile - _FINE_SCATTERS**2 / (2 * SCATTER_SD**2)).argmax()]

    # The terms were fitted to these scores, and will miss new ones by more. Theory says by twice
    # their doubt; the third makes up for the tails that the allowance for wild scores takes away.
    doubt = precision.trace_of_inverse_times(design.by_pair()) / len(design)
    scatter = np.sqrt(np.exp(2 * log_scatter) + 3 * doubt / _USUAL_LUCK**2)
    return Fit(terms, precision, float(min(scatter, np.exp(SCATTERS[-1]))), float(share))


def _likeliest(curves: Floats, design: Design, variances: Floats, start: Floats) -> Floats:
    # Each building's spline as its cubic pieces, of which a step of the search needs only one.
    cubics = np.tensordot(_BETWEEN_SHIFTS.c, curves, (2, 1)).reshape(4, -1)
    rows, inner = np.arange(len(curves)), SHIFTS[1:-1]

    def cost(terms: Floats) -> tuple[float, Floats]:
        shift = design.by_building(terms).clip(SHIFTS[0], SHIFTS[-1])
        piece = inner.searchsorted(shift, "right")
        (a, b, c, d), x = cubics.take(piece * len(rows) + rows, axis=1), shift - SHIFTS[piece]
        height, slope = ((a * x + b) * x + c) @ x + d.sum(), (3 * a * x + 2 * b) * x + c
        pull = terms / variances
        return terms @ pull / 2 - height, pull - design.by_term(slope)

    return minimize(cost, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-6}).x
