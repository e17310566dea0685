"""What the parts of form E1-5 have in common: from failure mechanisms to Ac1 and Ac2.

Inputs broadcast together, so one call serves one survey or sites × samples. Nothing is rounded.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from seisgis.methods.ductility import (
    Choices,
    Floats,
    Numbers,
    allowable_ductility,
    force_reduction,
    force_reduction_at,
    modified_demand,
)
from seisgis.methods.spectrum import GROUND_OVER_PLATEAU, spectral_acceleration_g

# φ for poor, fair and good symmetry, against the weight that the item scores.
_SYMMETRY_WEIGHTS, _SYMMETRY_FACTORS = (0.0, 0.5, 1.0), (1.0, 0.95, 0.85)


@dataclass(frozen=True)
class Site:
    """The demand that the forms read, in g. None of them uses SM1."""

    sds: Numbers
    sd1: Numbers
    sms: Numbers
    in_basin: Choices

    @property
    def corner_s(self) -> Numbers:
        """T0D."""
        return self.sd1 / self.sds

    @property
    def a475_g(self) -> Numbers:
        return GROUND_OVER_PLATEAU * self.sds

    @property
    def a2500_g(self) -> Numbers:
        return GROUND_OVER_PLATEAU * self.sms

    def sad_g(self, period_s: Numbers) -> Floats:
        """SaD."""
        return spectral_acceleration_g(period_s, self.sds, self.sd1)

    def design_demand_g(self, period_s: Numbers, ductility: Numbers) -> Floats:
        """(SaD/Fu)m for a ductility capacity R: the design strength over I·W."""
        allowed = allowable_ductility(ductility, self.in_basin)
        reduction = force_reduction(allowed, period_s, self.corner_s)
        return modified_demand(self.sad_g(period_s) / reduction)


@dataclass(frozen=True)
class Mechanism:
    """One way in which the ground storey fails. One that cannot form has no strength."""

    strength: Numbers  # Vu, in the unit of the weight
    yield_g: Numbers  # Ay
    ductility: Numbers  # R, after any weak-storey correction


@dataclass(frozen=True)
class Capacity:
    """One direction of a building. Mechanism j is at position j − 1."""

    mechanisms: tuple[Mechanism, ...]
    period_s: Numbers
    ac1_g: Floats
    ac2_g: Floats


def largest(values: Iterable[Numbers]) -> Floats:
    return np.asarray(reduce(np.maximum, values))


def forming(mechanisms: Sequence[Mechanism]) -> Sequence[Mechanism]:
    """Less those that have no strength in any building, which cannot be the best."""
    return [each for each in mechanisms if np.any(each.strength)] or mechanisms


def symmetry_factor(weight: Numbers) -> Floats:
    """φ of a plan or elevation whose item has weight 0 (good), 0.5 (fair) or 1 (poor)."""
    return np.asarray(np.interp(weight, _SYMMETRY_WEIGHTS, _SYMMETRY_FACTORS))


def share_out(
    strengths: Sequence[Numbers], strength_shares: Sequence[float], ductilities: Sequence[Numbers]
) -> tuple[Floats, Floats]:
    """Σ Cv·V over the groups of members, and their ductility weighted by Cv·V, at least 1."""
    taking_part = [
        (share * strength, ductility)
        for strength, share, ductility in zip(strengths, strength_shares, ductilities, strict=True)
        if share
    ]
    total = np.asarray(reduce(np.add, (part for part, _ in taking_part)))
    weighted = reduce(np.add, (part * ductility for part, ductility in taking_part))
    return total, np.clip(weighted / (total if total.all() else total + (total == 0)), 1, np.inf)


def yield_per_strength(site: Site, period_s: Numbers, weight: Numbers) -> Floats:
    """Ay/Vu = SDS/(2.5·SaD·WD)."""
    return site.a475_g / (site.sad_g(period_s) * weight)


def of_mechanisms(mechanisms: Sequence[Mechanism], period_s: Numbers, site: Site) -> Capacity:
    """The best mechanism at the allowable and at the full ductility. Both use T0D."""
    reduction, formed = force_reduction_at(period_s, site.corner_s), forming(mechanisms)
    ac1_g = largest(
        reduction(allowable_ductility(each.ductility, site.in_basin)) * each.yield_g
        for each in formed
    )
    ac2_g = largest(reduction(each.ductility) * each.yield_g for each in formed)
    return Capacity(tuple(mechanisms), period_s, ac1_g, ac2_g)
