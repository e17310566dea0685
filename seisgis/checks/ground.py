"""Flags for the ground itself: a fault trace, liquefaction, a steep slope. They change no score.

The 100 m and the 30 % are those of 建築技術規則建築設計施工編, article 262, for hillside land. The
advisory distances are SEAOC's (1999) for a type A fault, as the 2005 performance draft quotes them.
"""

import numpy as np
import pyarrow as pa

from seisgis.checks.slope import slope_percent
from seisgis.engine.arrays import codes, floats, labelled, nullable
from seisgis.engine.steps import Columns, step
from seisgis.methods.performance import USE_GROUPS
from seisgis.reference import liquefaction
from seisgis.reference.geodata import Reference
from seisgis.schema import flags
from seisgis.schema.flags import Flag

ON_TRACE_M = 100.0
ADVISED_M = np.array([ON_TRACE_M, 152.0, 305.0])  # by use group; an unknown one reads the last
STEEP_PERCENT = 30.0
LAYERS = ("fault_trace_m", "liquefaction", "slope_percent")


@step(reads=("lon", "lat"), writes=("liquefaction", "slope_percent"))
def measure_ground(buildings: pa.Table, reference: Reference) -> Columns:
    """A column for each layer that the run has."""
    lon, lat, columns = floats(buildings, "lon"), floats(buildings, "lat"), {}
    if mapped := reference.load().liquefaction:
        columns["liquefaction"] = labelled(mapped.level_at(lon, lat), liquefaction.LEVELS)
    if reference.dem:
        columns["slope_percent"] = nullable(slope_percent(reference.dem, lon, lat))
    return columns


@step(reads=(*LAYERS, "use_group", "flag_bits"), writes=("flag_bits",))
def flag_ground(buildings: pa.Table) -> Columns:
    """It waits for the evaluation, which settles each building's use group."""
    group = codes(buildings, "use_group", USE_GROUPS)
    trace_m = floats(buildings, "fault_trace_m")
    level = codes(buildings, "liquefaction", liquefaction.LEVELS)
    liquefies = (level == liquefaction.HIGH) | ((level == liquefaction.MEDIUM) & (group != 0))
    bits = (
        flags.of(buildings)
        | flags.when(Flag.ON_FAULT_TRACE, trace_m <= ON_TRACE_M)
        | flags.when(
            Flag.BESIDE_FAULT_TRACE, (trace_m > ON_TRACE_M) & (trace_m <= ADVISED_M[group])
        )
        | flags.when(Flag.LIQUEFACTION_ZONE, liquefies)
        | flags.when(Flag.STEEP_SLOPE, floats(buildings, "slope_percent") > STEEP_PERCENT)
    )
    return {"flag_bits": bits}
