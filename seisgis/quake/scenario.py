"""An earthquake on a named fault: shaking, damage, repair cost and casualties of each building.

The rupture is taken as vertical and reaching the surface along the whole mapped trace. That
understates the shaking on the hanging wall of a dipping fault.
"""

from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, codes, floats, labelled, nullable, texts
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Noted, step
from seisgis.engine.tasks import Task
from seisgis.methods import damage, ground_motion, intensity
from seisgis.methods.damage import BETA_FOR_GIVEN_PGA, BETA_FOR_MEDIAN_PGA, Damage
from seisgis.methods.magnitude import moment_magnitude
from seisgis.quake import damage_curves, hazus_types, scenario_totals
from seisgis.quake.scenario_totals import Measures
from seisgis.schema import columns
from seisgis.tables import priors
from seisgis.tables.priors import Priors

COLUMNS = (
    *hazus_types.COLUMNS,
    *scenario_totals.PLACE,
    *("lon", "lat", "vs30_m_s", "site_class", "use", "people", "floor_area_used_m2"),
    *("structure", "method", "mean_storeys", "design_year", "status"),
)
# Where only the class of ground is known, the slow end of it. Unknown ground is soft.
VS30_OF_CLASS_M_S = {1: 270, 2: 180, 3: 150}
# Other uses, and an unknown one, take the dearest.
OCCUPANCY_OF_USE = {
    **{"mixed": "flats", "commercial": "retail", "public": "government", "school": "school"},
    **{"essential": "hospital", "industrial": "light_industry", "hazardous": "light_industry"},
}
FEWEST_STOREYS_OF_FLATS = 4
# The shaking at its 90th percentile, over the median.
STRONG_SHAKING = float(np.exp(priors.Z_90 * ground_motion.TABLE[0].sigma))
STATES = ("p_none", "p_slight", "p_moderate", "p_extensive", "p_complete")


class Fault(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def english(self) -> str: ...
    @property
    def length_km(self) -> float: ...
    @property
    def slip(self) -> str: ...
    def distance_km(self, lon: Floats, lat: Floats) -> Floats: ...
    def least_km(self, villcodes: pa.Array, towncodes: pa.Array) -> Floats: ...


def add_scenario(flow: Flow, fault: Task[Fault], magnitude: float | None, assumed: Priors) -> Flow:
    """It follows the verdicts, which settle each building's floor area and people."""
    flow = flow.each(_shake, fault=fault, given=magnitude, assumed=assumed)
    return flow.reporting(flow.together(_sum_damage, fault, magnitude))


def _magnitudes(fault: Fault, given: float | None) -> list[float]:
    """The given one, or else the median and a high one."""
    # Rounded, so that --magnitude with the figure shown gives the same results.
    of_fault = [round(moment_magnitude(fault.length_km, fault.slip, sigmas=n), 1) for n in (0, 1)]
    return of_fault if given is None else [given]


def _sum_damage(partitions: list[Partition], fault: Fault, given: float | None) -> Report:
    magnitudes = _magnitudes(fault, given)
    findings: Any = {
        "fault": fault.name,
        "fault_english": fault.english,
        "slip": fault.slip,
        "length_km": round(fault.length_km, 1),
        "magnitude": magnitudes[0],
        "magnitude_given": given is not None,
        "magnitude_high": magnitudes[1] if given is None else None,
        "geometry": "vertical_to_surface",
        **scenario_totals.findings(noted(partitions, "damage")),
    }
    return Report({"scenario": findings})


@step(reads=COLUMNS, writes=[column.name for column in columns.SCENARIO])
def _shake(buildings: pa.Table, *, fault: Fault, given: float | None, assumed: Priors) -> Noted:
    km, vs30_m_s = _distance_km(buildings, fault), _vs30_m_s(buildings)
    medians_g = [
        ground_motion.median_g(mw=mw, slip=fault.slip, rupture_distance_km=km, vs30_m_s=vs30_m_s)
        for mw in _magnitudes(fault, given)
    ]
    standing = codes(buildings, "status", ["demolished"]) == UNKNOWN
    shaking_g = np.where(standing, medians_g, np.nan)
    pga_g = shaking_g[0]

    mixtures = hazus_types.mixtures(buildings, assumed)
    replacement_ntd = floats(buildings, "floor_area_used_m2") * assumed.median(
        "cost_replace_per_m2", *priors.cell_of(buildings)
    )
    extensive_repair, people = _extensive_repair(buildings), floats(buildings, "people")

    def measures(of: Damage) -> Measures:
        return {
            "severe": of.exceedance[2],
            "collapsed": of.collapse,
            "loss_ntd": damage.repair_share(of.exceedance, extensive_repair) * replacement_ntd,
            "injuries": of.injuries * people,
            "deaths": of.deaths * people,
        }

    expected, *if_larger = damage_curves.assess(mixtures, shaking_g, BETA_FOR_MEDIAN_PGA)
    ends_g = np.stack([pga_g / STRONG_SHAKING, pga_g * STRONG_SHAKING])
    low, high = damage_curves.assess(mixtures, ends_g, BETA_FOR_GIVEN_PGA)
    cases = {"expected": measures(expected), "low": measures(low), "high": measures(high)}
    if if_larger:
        cases["larger"] = measures(if_larger[0])

    level = intensity.approximate_level(pga_g)
    in_state = np.diff(-expected.exceedance, axis=0, prepend=-1, append=0)
    added = {
        "pga_g": nullable(pga_g),
        "intensity": labelled(level, columns.INTENSITIES),
        **{name: nullable(chance) for name, chance in zip(STATES, in_state, strict=True)},
        "p_collapse": nullable(expected.collapse),
        **{name: nullable(cases["expected"][name]) for name in ("loss_ntd", "injuries", "deaths")},
    }
    sums = scenario_totals.of_partition(buildings, standing, pga_g, level, cases)
    return Noted(added, {"damage": sums})


def _distance_km(buildings: pa.Table, fault: Fault) -> Floats:
    """A building placed only by its area is taken at that area's nearest point."""
    distance_km = np.array(fault.distance_km(floats(buildings, "lon"), floats(buildings, "lat")))
    if (by_area := np.isnan(distance_km)).any():
        areas = (texts(buildings, name).filter(by_area) for name in ("villcode", "towncode"))
        distance_km[by_area] = fault.least_km(*areas)
    return distance_km


def _vs30_m_s(buildings: pa.Table) -> Floats:
    speed_m_s, site_class = floats(buildings, "vs30_m_s"), floats(buildings, "site_class")
    of_class = np.select(
        [site_class == each for each in VS30_OF_CLASS_M_S],
        list(VS30_OF_CLASS_M_S.values()),
        min(VS30_OF_CLASS_M_S.values()),
    )
    return np.where(np.isnan(speed_m_s), of_class, speed_m_s).clip(*ground_motion.VERIFIED_VS30_M_S)


def _extensive_repair(buildings: pa.Table) -> Floats:
    by_use = [
        damage.EXTENSIVE_REPAIR[OCCUPANCY_OF_USE.get(u, "house")] for u in (*columns.USES, "")
    ]
    use = codes(buildings, "use", columns.USES)
    is_flats = (use == columns.USES.index("residential")) & (
        floats(buildings, "mean_storeys") >= FEWEST_STOREYS_OF_FLATS
    )
    return np.where(is_flats, damage.EXTENSIVE_REPAIR["flats"], np.take(by_use, use))
