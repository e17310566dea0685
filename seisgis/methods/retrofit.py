"""The strength that one direction needs in order to meet an objective: a planning figure.

建築物耐震性能設計規範之研擬 (ABRI, 2005) gives the force and displacement routes for new buildings
(4.3 and B.5.3). Sizing a retrofit with them is our own use. The first axis of every array runs
over the objective's three earthquakes, and the most demanding of them governs.
"""

import numpy as np
from numpy.typing import NDArray

from seisgis.methods import displacement, performance
from seisgis.methods.capacity import Site
from seisgis.methods.ductility import Choices, Floats, Numbers
from seisgis.methods.performance import Positions
from seisgis.methods.pushover import Earthquakes, System
from seisgis.methods.solving import bisect

_LONGEST_PERIOD_S = 30.0
# Table B-1, moment frames: the effective weight over the weight.
_STOREYS = (1, 2, 3, 4, 5, 10, 15, 20, 50)
_K3 = (1, 0.90, 0.85, 0.85, 0.85, 0.84, 0.83, 0.82, 0.82)


def three_earthquakes(site: Site, sm1: Numbers, group: Positions) -> Earthquakes:
    """The group's frequent earthquake, then those of 475 and 2,500 years."""
    frequent = performance.demands_g(site, group)[0] / site.a475_g
    return Earthquakes(
        np.array([frequent * site.sds, site.sds, site.sms]),
        np.array([frequent * site.sd1, site.sd1, sm1]),
    )


def allowed_ductility(levels: NDArray[np.intp], ductility: Numbers, in_basin: Choices) -> Floats:
    """μ at each level. OP allows no yielding at all, which begins at 1/1.4 of the strength."""
    allowed = performance.ductility_at(levels, ductility, in_basin)
    return np.where(levels == performance.OP, 1 / performance.ULTIMATE_OVER_FIRST_YIELD, allowed)


def by_margin(strength: Numbers, margin: Numbers) -> Floats:
    """At an unchanged period and ductility, capacity grows with strength. NaN with no capacity."""
    return strength / np.where(margin > 0, margin, np.nan)


def by_force(
    earthquakes: Earthquakes, *, weight: Numbers, period_s: Numbers, allowed: Floats
) -> Floats:
    """W·Sa/Fu, without the credit (Sa/Fu)m, which a pushover would not give back."""
    needed = earthquakes.design_g(period_s) / earthquakes.reduction(allowed, period_s)
    return weight * needed.max(axis=0)


def by_displacement(
    earthquakes: Earthquakes,
    *,
    weight: Numbers,
    height_m: Numbers,
    storeys: Numbers,
    allowed: Floats,
    drift_limits: Floats,
) -> tuple[Floats, Floats]:
    """With no curve: the strength, and the longest period, that keep to the drift limits."""
    roof_m = drift_limits / displacement.drift(1.0, height_m, storeys)
    needed, period_s = _to_hold(earthquakes, roof_m, allowed, storeys)
    return np.interp(storeys, _STOREYS, _K3) * weight * needed, period_s


def by_displacement_of_curve(
    earthquakes: Earthquakes, system: System, limits_m: Floats
) -> tuple[Floats, Floats]:
    """The same from a curve, whose old members keep their yield and ultimate displacements."""
    oscillator_m = limits_m / system.participation
    needed, period_s = _to_hold(earthquakes, oscillator_m, limits_m / system.yield_m, storeys=1)
    return system.effective_tf * needed, period_s


def _to_hold(
    earthquakes: Earthquakes, roof_m: Floats, allowed: Floats, storeys: Numbers
) -> tuple[Floats, Floats]:
    def excess_m(period_s: Floats) -> Floats:
        reached_m = displacement.roof_m(
            period_s=period_s,
            ductility=np.maximum(allowed, 1),
            storeys=storeys,
            short_g=earthquakes.short_g,
            one_second_g=earthquakes.one_second_g,
        )
        return reached_m - roof_m

    period_s = bisect(excess_m, 0.0, _LONGEST_PERIOD_S)
    needed = earthquakes.elastic_g(period_s) / earthquakes.reduction(allowed, period_s)
    return needed.max(axis=0), period_s.min(axis=0)
