"""Chapter 2 of the code, from a table row, fault distances and a site class to the site's values.

Nothing here is unknown or assumed: `demand` settles the inputs. Arrays of values are (4, sites),
in the order SsD, S1D, SsM, S1M, which become SDS, SD1, SMS, SM1.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.methods import amplification, near_fault
from seisgis.tables.code_tables import Curve, fault_groups, zones

SITE_VALUES = ("SDS", "SD1", "SMS", "SM1")
TIE_G = 1e-9


@dataclass(frozen=True)
class FaultEffect:
    """What one row of the near-fault table gives at the sites whose township uses it."""

    group: int  # position in `fault_groups`
    curve: Curve
    sites: Ints
    km: Floats
    values_g: Floats


@dataclass(frozen=True)
class CodeDemand:
    table_g: Floats
    effects: list[FaultEffect]
    firm_g: Floats  # with the near-fault effect
    factors: Floats  # Fa, Fv, Fa, Fv; 1 in the basin

    @property
    def site_g(self) -> Floats:
        return self.factors * self.firm_g

    @property
    def is_near_fault(self) -> Mask:
        return (self.firm_g - self.table_g).max(axis=0) > TIE_G

    def governing(self) -> tuple[Ints, Floats]:
        """The listed group with the largest values in their order, then the nearest; its km."""
        count = self.table_g.shape[1]
        group, best = np.full(count, UNKNOWN), np.full((5, count), -np.inf)
        for effect in self.effects:
            ranked = [*effect.values_g, -effect.km]
            wins = np.zeros(len(effect.sites), dtype=bool)
            for own, others in zip(ranked[::-1], best[::-1], strict=True):
                lead = own - others[effect.sites]
                wins = (lead > TIE_G) | (wins & (lead >= -TIE_G))
            won = effect.sites.compress(wins)
            group[won] = effect.group
            for own, others in zip(ranked, best, strict=True):
                others[won] = own.compress(wins)
        return group, np.where(group == UNKNOWN, np.nan, -best[-1])

    def is_disputed(self) -> Mask:
        """Whether a value in use leans on a knot on which our sources disagree."""
        disputed = np.zeros(self.table_g.shape[1], dtype=bool)
        for effect in self.effects:
            if effect.curve.disputed.any():
                leans = np.interp(effect.km, effect.curve.km, effect.curve.disputed) > 0
                counts = (effect.values_g >= self.firm_g[:, effect.sites] - TIE_G).any(axis=0)
                disputed[effect.sites] |= leans & counts
        return disputed


def code_demand(
    edition: str,
    *,
    township: Ints,
    zone_row: Ints,
    fault_km: Mapping[str, Floats],
    site_class: Floats,
) -> CodeDemand:
    """`fault_km` needs each group's distance only at the sites whose township lists it."""
    table_g = zones(edition).values_g.take(zone_row, axis=1)
    firm_g, effects = table_g.copy(), []
    present = np.flatnonzero(np.bincount(township))
    for position, group in enumerate(fault_groups(edition)):
        for curve in group.curves:
            if curve.used_by[present].any():
                sites = np.flatnonzero(curve.used_by.take(township))
                km = fault_km[group.name][sites]
                values_g = _beside_fault_g(edition, curve, km, table_g.take(sites, axis=1))
                for firm, beside in zip(firm_g, values_g, strict=True):
                    firm[sites] = np.maximum(firm[sites], beside)
                effects.append(FaultEffect(position, curve, sites, km, values_g))
    in_basin = ~np.isnan(zones(edition).basin_zone[zone_row])
    factors = site_factors(firm_g, np.where(in_basin, amplification.FIRM, site_class))
    return CodeDemand(table_g, effects, firm_g, factors)


def site_factors(firm_g: Floats, site_class: Floats) -> Floats:
    readers = (amplification.short_period_factor, amplification.one_second_factor) * 2
    return np.stack([read(row, site_class) for read, row in zip(readers, firm_g, strict=True)])


def _beside_fault_g(edition: str, curve: Curve, km: Floats, township_g: Floats) -> Floats:
    if edition == "2024":
        return near_fault.values_2024_g(km, curve.km, curve.values)
    banded = {"2011": near_fault.values_2011_g, "2005": near_fault.values_2005_g}[edition]
    return banded(km, curve.km, curve.values, township_g)
