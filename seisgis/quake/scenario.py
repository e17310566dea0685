"""An earthquake on a named fault: shaking, damage, repair cost and casualties of each building."""

from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import Floats, codes, floats, is_any, labelled, nullable, texts
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Noted, step
from seisgis.engine.tasks import Task
from seisgis.methods import calibration, damage, intensity
from seisgis.methods.damage import Damage, Fragility
from seisgis.methods.magnitude import moment_magnitude
from seisgis.quake import hazus_types, scenario_totals, shaking
from seisgis.quake.scenario_fault import Fault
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
# Other uses, and an unknown one, take the dearest.
OCCUPANCY_OF_USE = {
    **{"mixed": "flats", "commercial": "retail", "public": "government", "school": "school"},
    **{"essential": "hospital", "industrial": "light_industry", "hazardous": "light_industry"},
}
FEWEST_STOREYS_OF_FLATS = 4


def add_scenario(flow: Flow, fault: Task[Fault], magnitude: float | None, assumed: Priors) -> Flow:
    """It follows the verdicts, which settle each building's floor area and people."""
    usual = flow.each(_list_types).together(_find_usual_capacity, assumed)
    flow = flow.each(_shake, fault=fault, given=magnitude, usual=usual, assumed=assumed)
    return flow.reporting(flow.together(_sum_damage, fault, magnitude))


@step(reads=hazus_types.TYPE_COLUMNS)
def _list_types(buildings: pa.Table) -> Noted:
    return Noted({}, {"types": hazus_types.types_of(buildings)})


def _find_usual_capacity(partitions: list[Partition], assumed: Priors) -> hazus_types.Usual:
    return hazus_types.usual(noted(partitions, "types"), assumed)


def _magnitudes(fault: Fault, given: float | None) -> list[float]:
    """The given one, else the source model's, else a median and a high one from the length."""
    if given is not None:
        return [given]
    if fault.source:
        return [fault.source.mw]
    # Rounded, so that --magnitude with the figure shown gives the same results.
    return [round(moment_magnitude(fault.length_km, fault.slip, sigmas=n), 1) for n in (0, 1)]


def _sum_damage(partitions: list[Partition], fault: Fault, given: float | None) -> Report:
    magnitudes = _magnitudes(fault, given)
    findings: Any = {
        "fault": fault.name,
        "fault_english": fault.english,
        "slip": fault.slip,
        "length_km": round(fault.length_km, 1),
        "magnitude": magnitudes[0],
        "magnitude_given": given is not None,
        "magnitude_high": magnitudes[1] if len(magnitudes) > 1 else None,
        "geometry": fault.geometry,
        "dip_deg": fault.source.dip_deg if fault.source else None,
        "bottom_km": fault.source.bottom_km if fault.source else None,
        "breaks_with": [n for n in fault.source.names if n != fault.name] if fault.source else [],
        **scenario_totals.findings(noted(partitions, "damage")),
    }
    return Report({"scenario": findings})


@step(reads=COLUMNS, writes=[column.name for column in columns.SCENARIO])
def _shake(
    buildings: pa.Table,
    *,
    fault: Fault,
    given: float | None,
    usual: hazus_types.Usual,
    assumed: Priors,
) -> Noted:
    standing = ~is_any(buildings, "status", "demolished")
    km = np.where(standing, _distance_km(buildings, fault), np.nan)
    vs30_m_s = shaking.vs30_m_s(buildings)
    peaks = [shaking.predicted(mw, fault.slip, 0, km, vs30_m_s) for mw in _magnitudes(fault, given)]
    pga_g, pgv_cm_s = peaks[0]
    factor = hazus_types.capacity_factor(buildings, usual)
    shaking_g = [calibration.hazus_pga_g(*each, factor) for each in peaks]

    mixtures = hazus_types.mixtures(buildings, usual)
    replacement_ntd = floats(buildings, "floor_area_used_m2") * assumed.median(
        "cost_replace_per_m2", *priors.cell_of(buildings)
    )
    extensive_repair, people = _extensive_repair(buildings), floats(buildings, "people")

    def measures(of: Damage) -> Measures:
        return {
            "severe": of.exceedance[damage.EXTENSIVE],
            "collapsed": of.collapse,
            "loss_ntd": damage.repair_share(of.exceedance, extensive_repair) * replacement_ntd,
            "injuries": of.injuries * people,
            "deaths": of.deaths * people,
        }

    expected, *if_larger = (_damage(mixtures, each) for each in shaking_g)
    cases = {"expected": measures(expected)}
    if if_larger:
        cases["larger"] = measures(if_larger[0])

    level = intensity.level(pga_g, pgv_cm_s)
    in_state = np.diff(-expected.exceedance, axis=0, prepend=-1, append=0)
    added = {
        "pga_g": nullable(pga_g),
        "pgv_cm_s": nullable(pgv_cm_s),
        "intensity": labelled(level, columns.INTENSITIES),
        **dict(zip(columns.DAMAGE_STATES, map(nullable, in_state), strict=True)),
        "p_severe": nullable(expected.exceedance[damage.EXTENSIVE]),
        "p_collapse": nullable(expected.collapse),
        **{name: nullable(cases["expected"][name]) for name in ("loss_ntd", "injuries", "deaths")},
    }
    sums = scenario_totals.of_partition(buildings, standing, pga_g, level, cases)
    return Noted(added, {"damage": sums})


def _damage(mixtures: list[hazus_types.Mixture], pga_g: Floats) -> Damage:
    def stacked(curves: Fragility, own_g: Floats) -> Floats:
        found = damage.assess(curves, own_g, calibration.BETA_PREDICTED)
        return np.vstack([found.exceedance, found.collapse, found.injuries, found.deaths])

    mean = hazus_types.mean_over(mixtures, pga_g, 7, stacked)
    return Damage(mean[:4], *mean[4:])


def _distance_km(buildings: pa.Table, fault: Fault) -> Floats:
    """A building placed only by its area is taken at that area's nearest point."""
    distance_km = np.array(fault.distance_km(floats(buildings, "lon"), floats(buildings, "lat")))
    if (by_area := np.isnan(distance_km)).any():
        areas = (texts(buildings, name).filter(by_area) for name in ("villcode", "towncode"))
        distance_km[by_area] = fault.least_km(*areas)
    return distance_km


def _extensive_repair(buildings: pa.Table) -> Floats:
    by_use = [
        damage.EXTENSIVE_REPAIR[OCCUPANCY_OF_USE.get(u, "house")] for u in (*columns.USES, "")
    ]
    use = codes(buildings, "use", columns.USES)
    is_flats = (use == columns.USES.index("residential")) & (
        floats(buildings, "mean_storeys") >= FEWEST_STOREYS_OF_FLATS
    )
    return np.where(is_flats, damage.EXTENSIVE_REPAIR["flats"], np.take(by_use, use))
