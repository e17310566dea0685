"""From a pushover curve to performance points, in tf, m, s and g.

After 建築物耐震性能設計規範之研擬, 子計畫一 (ABRI, 2005), sections 2.10, 2.11 and 5.2.4 and
its report's 2.7.2. It prints no curve, so only the damping table has been checked against print.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.displacement import GRAVITY_M_S2
from seisgis.methods.ductility import Floats, Numbers, force_reduction
from seisgis.methods.performance import ULTIMATE_OVER_FIRST_YIELD
from seisgis.methods.solving import bisect
from seisgis.methods.spectrum import (
    GROUND_OVER_PLATEAU,
    spectral_acceleration_g,
    unfloored_acceleration_g,
)

# Table 2-1, from OP to CP.
INELASTIC_SHARES = np.array([0, 0.2, 0.4, 0.6, 0.8])
DRIFT_LIMITS = np.array([0.005, 0.010, 0.015, 0.020, 0.025])
CONFINED_BRICK_DRIFT_LIMITS = np.array([0.005, 0.007, 0.007, 0.007, 0.009])
RESIDUAL_STRENGTH = 0.8
COLLAPSE_SHARE = 0.9  # of du (report, 2.8)

# Table C2-4.
_DAMPING = (0.02, 0.05, 0.10, 0.20, 0.30, 0.40, 0.50)
_SRA = (1.25, 1, 0.75, 0.63, 0.56, 0.53, 0.52)
_SRV = (1.25, 1, 0.80, 0.67, 0.61, 0.59, 0.57)


@dataclass(frozen=True)
class Earthquakes:
    """The spectra of one or more earthquakes."""

    short_g: Floats
    one_second_g: Floats

    @property
    def corner_s(self) -> Floats:
        return self.one_second_g / self.short_g

    @property
    def ground_g(self) -> Floats:
        return GROUND_OVER_PLATEAU * self.short_g

    def elastic_g(self, period_s: Numbers) -> Floats:
        """Sa without the design code's floor (Table 2-8(b))."""
        return unfloored_acceleration_g(period_s, self.short_g, self.one_second_g)

    def design_g(self, period_s: Numbers) -> Floats:
        return spectral_acceleration_g(period_s, self.short_g, self.one_second_g)

    def reduction(self, ductility: Numbers, period_s: Numbers) -> Floats:
        """Fu, continued below a ductility of 1 as the ductility itself."""
        yielded = force_reduction(np.maximum(ductility, 1), period_s, self.corner_s)
        return yielded * np.minimum(ductility, 1)


@dataclass(frozen=True)
class System:
    """The elastic, perfectly plastic oscillator that stands for one curve."""

    yield_m: float  # dy
    yield_tf: float  # Vy
    ultimate_m: float  # du
    residual_tf: float  # the shear at du
    participation: float  # PF
    effective_tf: float  # We
    weight_tf: float

    @property
    def yield_g(self) -> float:
        return self.yield_tf / self.effective_tf

    @property
    def period_s(self) -> float:
        stiffness = self.participation * self.yield_g * GRAVITY_M_S2 / self.yield_m
        return float(2 * np.pi / np.sqrt(stiffness))

    @property
    def ductility(self) -> float:
        return self.ultimate_m / self.yield_m

    @property
    def slope_ratio(self) -> float:
        """α, from the yield point to the end of the curve."""
        if self.ductility <= 1:
            return 0.0
        return (self.residual_tf / self.yield_tf - 1) / (self.ductility - 1)


def drift_limits(structure: str) -> Floats:
    """The draft has none for plain brick, which takes those of confined brick."""
    is_brick = structure in ("brick", "confined_brick")
    return CONFINED_BRICK_DRIFT_LIMITS if is_brick else DRIFT_LIMITS


def first_reaching(x: Floats, y: Floats, level: float) -> float:
    """The least x at which a polyline that starts below `level` reaches it; infinite if never."""
    reached = np.flatnonzero(y >= level)
    if not reached.size:
        return np.inf
    pair = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(level, y[pair], x[pair]))


def _to_failure(roof_m: Floats, shear_tf: Floats) -> tuple[Floats, Floats]:
    """The curve as far as it first falls to 80 % of its peak."""
    peak = int(shear_tf.argmax())
    least_tf = RESIDUAL_STRENGTH * shear_tf[peak]
    fallen = peak + np.flatnonzero(shear_tf[peak:] <= least_tf)
    if not fallen.size:
        return roof_m, shear_tf
    end_m = first_reaching(roof_m[peak:], -shear_tf[peak:], -least_tf)
    return np.append(roof_m[: fallen[0]], end_m), np.append(shear_tf[: fallen[0]], least_tf)


def as_pushed(roof_m: Floats, shear_tf: Floats) -> tuple[Floats, Floats]:
    """A model's curve from its first point on, positive whichever way it was pushed."""
    # Past the peak a model's shear may change sign, which is no strength regained.
    return abs(roof_m - roof_m[0]), np.maximum(shear_tf * np.sign(shear_tf[1]), 0)


def equivalent_system(
    roof_m: Floats, shear_tf: Floats, weights_tf: Floats, shape: Floats
) -> System:
    """Two lines with the area of the curve up to failure, which cross it at 0.6·Vy."""
    roof_m, shear_tf = _to_failure(roof_m, shear_tf)
    end_m, area = float(roof_m[-1]), np.trapezoid(shear_tf, roof_m)

    def yield_m(yield_tf: float) -> float:
        return min(first_reaching(roof_m, shear_tf, 0.6 * yield_tf) / 0.6, end_m)

    def excess_area(trial_tf: Floats) -> Floats:
        return trial_tf * (end_m - yield_m(float(trial_tf)) / 2) - area

    yield_tf = float(bisect(excess_area, 0.0, float(shear_tf.max())))
    moved_tf = float(weights_tf @ shape)
    participation = moved_tf / float(weights_tf @ shape**2)
    return System(
        yield_m=yield_m(yield_tf),
        yield_tf=yield_tf,
        ultimate_m=end_m,
        residual_tf=float(shear_tf[-1]),
        participation=participation,
        effective_tf=participation * moved_tf,
        weight_tf=float(weights_tf.sum()),
    )


def capacity_g(system: System, roof_m: Numbers, earthquakes: Earthquakes) -> Floats:
    """The ground acceleration at which each spectrum pushes the roof this far."""
    resisted = system.yield_g * earthquakes.reduction(roof_m / system.yield_m, system.period_s)
    return earthquakes.ground_g * resisted / earthquakes.elastic_g(system.period_s)


def capacity_spectrum_roof_m(system: System, earthquakes: Earthquakes) -> Floats:
    """The capacity spectrum method. NaN where the demand lies beyond the curve."""

    def excess_g(roof_m: Numbers) -> Floats:
        return capacity_g(system, roof_m, earthquakes) - earthquakes.ground_g

    roof_m = bisect(excess_g, 0.0, system.ultimate_m)
    return np.where(excess_g(system.ultimate_m) < 0, np.nan, roof_m)


def coefficient_roof_m(system: System, earthquakes: Earthquakes, c2: float = 1.0) -> Floats:
    """The displacement coefficient method (equation 2.35, after FEMA 356), with C0 = PF."""
    period_s, demand_g = system.period_s, earthquakes.elastic_g(system.period_s)
    over_strength = demand_g * system.weight_tf / (system.yield_tf * system.participation)
    beyond = np.maximum(over_strength - 1, 0)
    c1 = (1 + beyond * np.maximum(earthquakes.corner_s / period_s, 1)) / (1 + beyond)
    if period_s < 0.1:
        c1 = np.minimum(c1, 2)
    c3 = 1 + max(-system.slope_ratio, 0) * beyond**1.5 / period_s
    elastic_m = demand_g * GRAVITY_M_S2 * (period_s / (2 * np.pi)) ** 2
    return system.participation * c1 * c2 * c3 * elastic_m


def damping_factors(damping: Numbers) -> tuple[Floats, Floats]:
    """SRA and SRV, which scale the plateau and the falling branch."""
    return (
        np.asarray(np.interp(damping, _DAMPING, _SRA)),
        np.asarray(np.interp(damping, _DAMPING, _SRV)),
    )


def damped_roof_m(system: System, earthquakes: Earthquakes) -> Floats:
    """The damped spectrum method (equation C2-2). NaN where the demand lies beyond the curve."""

    def excess_g(ductility: Numbers) -> Floats:
        dissipated = 0.05 * np.pi * (ductility**2 - 1 / 3) + 2 * (ductility - 1) ** 2
        sra, srv = damping_factors(
            1.5 * dissipated / (np.pi * ductility**2 * (1 + np.log(ductility)))
        )
        relative = system.period_s * np.sqrt(ductility) / (earthquakes.corner_s * srv / sra)
        rising = 0.4 + (sra - 0.4) * relative / 0.2
        shape = np.minimum(rising, sra / np.maximum(relative, 1))
        return system.yield_g - earthquakes.short_g * shape

    elastic = earthquakes.elastic_g(system.period_s) / system.yield_g
    inelastic = np.where(
        excess_g(system.ductility) < 0, np.nan, bisect(excess_g, 1, system.ductility)
    )
    return system.yield_m * np.where(elastic <= 1, elastic, inelastic)


def drift_per_roof_m(shape: Floats, heights_m: Floats) -> float:
    """Equation B-13. After yield, drift gathers in a weak storey and this is too low."""
    return float(np.max(np.diff(shape, prepend=0) / np.diff(heights_m, prepend=0)))


def level_limits_m(system: System, roof_m: Floats, drifts: Floats, limits: Floats) -> Floats:
    """The roof displacement at which each level ends, from OP to CP."""
    by_ductility = system.yield_m + INELASTIC_SHARES * (system.ultimate_m - system.yield_m)
    by_ductility[0] /= ULTIMATE_OVER_FIRST_YIELD
    return np.minimum(by_ductility, [first_reaching(roof_m, drifts, limit) for limit in limits])


def level_at(roof_m: Floats, limits_m: Floats) -> NDArray[np.intp]:
    """The first level that holds each displacement. With no point, NaN, it is beyond CP."""
    return np.searchsorted(limits_m, roof_m)


def needs_time_history(period_s: float, corner_s: float, in_basin: bool) -> bool:
    """For a building that is beyond static analysis: whether a pushover is not enough either."""
    return period_s > (min(3.5 * corner_s, 4) if in_basin else 3.5 * corner_s)
