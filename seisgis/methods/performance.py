"""Performance levels and objectives of 建築物耐震性能設計規範之研擬, 子計畫一 (ABRI, 2005).

That is a research draft, and it asks for nonlinear analysis. The ladder here, which reads the
levels from the mechanisms of form E1-5, is our own screening indication.

A level is a position in `LEVELS`, a use group one in `USE_GROUPS`; -1 is an unknown level.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisgis.methods.capacity import Capacity, Site, forming, largest
from seisgis.methods.ductility import Choices, Floats, Numbers, force_reduction_at
from seisgis.methods.spectrum import frequent_acceleration_g

Positions = NDArray[np.integer[Any]] | int

LEVELS = ("OP", "IO", "DC", "LS", "CP", "beyond_CP")
OP, IO, DC, LS, CP, BEYOND_CP = range(6)
RUNGS = tuple(f"A_{level}_g" for level in LEVELS[:BEYOND_CP])  # of `ladder_g`, by name
EARTHQUAKES = ("frequent", "475", "2500")
USE_GROUPS = ("I", "II", "III")
IMPORTANCES = np.array([1.0, 1.25, 1.5])

# k of equation 4-12, from OP to CP.
DUCTILITY_SHARES = np.array([0, 2 / 9, 4 / 9, 2 / 3, 1])
DUCTILITY_SHARES_IN_BASIN = np.array([0, 1 / 6, 1 / 3, 1 / 2, 1])
ULTIMATE_OVER_FIRST_YIELD = 1.4  # §4.3.2

# For each use group, the level to hold in the frequent, 475-year and 2,500-year earthquakes.
NEW_OBJECTIVES = np.array([(OP, LS, CP), (OP, DC, LS), (OP, IO, DC)])  # §2.2
# The lenient ends of Table 7-2.
EXISTING_OBJECTIVES = np.array([(IO, CP, CP), (IO, LS, LS), (IO, DC, LS)])
OBJECTIVES = {"new": NEW_OBJECTIVES, "existing": EXISTING_OBJECTIVES}

# A capacity set equal to its demand must not fail on the last binary digit.
_JUST_ENOUGH = 1 - 1e-9


def use_group(importance: Numbers) -> NDArray[np.intp]:
    """The group of an importance factor (Table C2-2). One between two takes the stricter."""
    return np.asarray(np.searchsorted(IMPORTANCES[:-1], importance))


def ductility_at(level: Positions, ductility: Numbers, in_basin: Choices) -> Floats:
    """μ, the part of the ductility capacity R that a level may use."""
    share = np.where(in_basin, DUCTILITY_SHARES_IN_BASIN[level], DUCTILITY_SHARES[level])
    return 1 + share * (ductility - 1)


def ladder_g(capacity: Capacity, site: Site) -> tuple[Floats, ...]:
    """The ground acceleration at which one direction passes each level, from OP to CP."""
    reduction = force_reduction_at(capacity.period_s, site.corner_s)
    formed = forming(capacity.mechanisms)
    operational = largest(each.yield_g for each in formed) / ULTIMATE_OVER_FIRST_YIELD
    slight, controlled = (
        largest(
            reduction(ductility_at(level, each.ductility, site.in_basin)) * each.yield_g
            for each in formed
        )
        for level in (IO, DC)
    )
    return operational, slight, controlled, capacity.ac1_g, capacity.ac2_g


def demands_g(site: Site, group: Positions) -> tuple[Numbers, Numbers, Numbers]:
    """The group's frequent earthquake (30, 50 or 75 years), then 475 and 2,500 years (§2.8)."""
    frequent = frequent_acceleration_g(site.a475_g, in_basin=site.in_basin) * IMPORTANCES[group]
    return frequent, site.a475_g, site.a2500_g


def level_under(ladder: Sequence[Numbers], demand_g: Numbers) -> NDArray[np.int8]:
    """The first level whose rung reaches the demand."""
    enough = demand_g * _JUST_ENOUGH
    level = np.int8(BEYOND_CP)
    steps = [
        np.greater_equal(rung, enough) * np.int8(BEYOND_CP - at) for at, rung in enumerate(ladder)
    ]
    unknown = np.isnan(sum(ladder) + demand_g)
    return np.where(unknown, np.int8(-1), level - reduce(np.maximum, steps))


def margin(
    ladder: Sequence[Numbers], demands: Sequence[Numbers], objective: NDArray[np.integer[Any]]
) -> Floats:
    """The least capacity over demand. `objective` is a row, or rows, of a table of objectives."""
    rungs = np.broadcast_arrays(*ladder)
    ratios = (np.choose(objective[..., at], rungs) / demand for at, demand in enumerate(demands))
    return np.asarray(reduce(np.minimum, ratios))


def meets(
    levels: Sequence[NDArray[np.int8]], objectives: NDArray[np.integer[Any]], group: Positions
) -> NDArray[np.bool_]:
    """Whether known levels under the three earthquakes hold the group's objective."""
    held = (level <= wanted[group] for level, wanted in zip(levels, objectives.T, strict=True))
    return np.asarray(reduce(np.logical_and, held))
