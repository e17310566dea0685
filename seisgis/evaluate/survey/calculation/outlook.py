"""Beyond the score, for each direction: performance levels, the gap it needs, strength to add.

These are indications from a research draft, and never change the grade.
"""

import numpy as np

from seisgis.engine.arrays import Mask
from seisgis.evaluate.survey.calculation.rows import Rows, weaker
from seisgis.methods import displacement, performance, pushover, retrofit
from seisgis.methods.capacity import Capacity, largest
from seisgis.methods.ductility import Floats
from seisgis.methods.performance import EARTHQUAKES, OBJECTIVES, RUNGS


def of_frames(buildings: Rows, directions: Rows, capacity: Capacity, dead_kgf: Floats) -> None:
    of_form = np.minimum(*_ratios(buildings, directions, capacity))
    margin = np.minimum(of_form, _levels(directions, capacity))
    falls_short = margin < 1
    site, group = directions.site, directions.use_group
    earthquakes = retrofit.three_earthquakes(site, directions.sm1, group)
    levels = performance.EXISTING_OBJECTIVES[group].T
    ductility = displacement.governing_ductility(capacity, site)
    allowed = retrofit.allowed_ductility(levels, ductility, site.in_basin)
    weight_tf = dead_kgf[directions.parents] / 1000

    by_force = retrofit.by_force(
        earthquakes, weight=weight_tf, period_s=capacity.period_s, allowed=allowed
    )
    by_displacement, longest_s = retrofit.by_displacement(
        earthquakes,
        weight=weight_tf,
        height_m=directions.of_survey("building.height_m"),
        storeys=directions.of_survey("building.storeys"),
        allowed=allowed,
        drift_limits=pushover.drift_limits(buildings.parts[0].building.structure)[levels],
    )
    is_sized = falls_short & directions.is_calculated
    directions.record("retrofit.ductility", ductility, is_sized)
    directions.record("retrofit.by_force_tf", by_force, is_sized)
    directions.record("retrofit.by_displacement_tf", by_displacement, is_sized)
    directions.record("retrofit.longest_period_s", longest_s, is_sized)
    _by_margin(directions, capacity, margin, falls_short)


def of_bearing_walls(
    buildings: Rows, directions: Rows, capacity: Capacity, repaired_margin: Floats
) -> None:
    """By the margin left once the faults behind Q are repaired, which more wall would not cure.

    The other routes lack the form's credit for stiff buildings, and would contradict its pass.
    """
    margin, _ = _ratios(buildings, directions, capacity)
    _levels(directions, capacity)
    _by_margin(directions, capacity, repaired_margin, margin < 1)
    present_tf = capacity.mechanisms[0].strength / 1000
    unrepaired_tf = retrofit.by_margin(present_tf, margin) - present_tf
    needs_repair = margin < np.minimum(repaired_margin, 1)
    directions.record("retrofit.added_unrepaired_tf", unrepaired_tf, needs_repair)
    directions.note("repair_first", needs_repair)


def _ratios(buildings: Rows, directions: Rows, capacity: Capacity) -> list[Floats]:
    """Ac1/(I·A475) and Ac2/(I·A2500), unrounded."""
    site, importance = directions.site, directions.of_survey("building.importance")
    ratios = []
    for name, capacity_g, demand_g in (
        ("Ac1", capacity.ac1_g, site.a475_g),
        ("Ac2", capacity.ac2_g, site.a2500_g),
    ):
        ratios.append(capacity_g / (importance * demand_g))
        for suffix, values in (("g", capacity_g), ("ratio", ratios[-1])):
            directions.record(f"{name}_{suffix}", values)
            buildings.record(f"{name}_{suffix}", weaker(values))
    return ratios


def _levels(directions: Rows, capacity: Capacity) -> Floats:
    """Record the ladder and what follows from it; give the margin of an existing building."""
    site, group = directions.site, directions.use_group
    roofs_m = displacement.design_roofs_m(
        capacity,
        site,
        sm1=directions.sm1,
        storeys=directions.of_survey("building.storeys"),
        group=group,
    )
    directions.record("own_gap_m", displacement.own_gap_m(*roofs_m))
    return record_ladder(directions, performance.ladder_g(capacity, site))


def record_ladder(directions: Rows, ladder_g: tuple[Floats, ...]) -> Floats:
    group = directions.use_group
    demands_g = performance.demands_g(directions.site, group)
    for name, rung_g in zip(RUNGS, ladder_g, strict=True):
        directions.record(name, rung_g)
    for name, demand_g in zip(EARTHQUAKES, demands_g, strict=True):
        level = performance.level_under(ladder_g, demand_g)
        directions.record(f"level_{name}", np.array(performance.LEVELS)[level])
    margins = {
        name: performance.margin(ladder_g, demands_g, objectives[group])
        for name, objectives in OBJECTIVES.items()
    }
    for name, margin in margins.items():
        directions.record(f"margin_{name}", margin)
    return margins["existing"]


def _by_margin(directions: Rows, capacity: Capacity, margin: Floats, falls_short: Mask) -> None:
    present_tf = largest(each.strength for each in capacity.mechanisms) / 1000
    directions.record("retrofit.falls_short", falls_short)
    directions.record("retrofit.margin", margin)
    directions.record("retrofit.present_tf", present_tf)
    directions.record("retrofit.by_margin_tf", retrofit.by_margin(present_tf, margin), falls_short)
