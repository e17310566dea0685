"""Flags for the ground itself: a fault trace, liquefaction, a steep slope. They change no score.

The 100 m and the 30 % are those of 建築技術規則建築設計施工編, article 262, for hillside land. The
advisory distances are SEAOC's (1999) for a type A fault, as the 2005 performance draft quotes them.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.checks.slope import slope_percent
from seisgis.engine.arrays import Floats, codes, floats, labelled, nullable
from seisgis.engine.partitions import Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.geo.distances import Points
from seisgis.reference import liquefaction
from seisgis.reference.geodata import Geodata
from seisgis.schema import flags
from seisgis.schema.columns import COLUMNS
from seisgis.schema.flags import Flag

ON_TRACE_M = 100.0
ADVISED_M = np.array([ON_TRACE_M, 152.0, 305.0])  # by use group; an unknown one reads the last
STEEP_PERCENT = 30.0
USE_GROUPS = COLUMNS["use_group"].labels
LAYERS = ("fault_trace_m", "liquefaction", "slope_percent")


def ground_columns(
    lon: Floats, lat: Floats, points: Points | None, geodata: Geodata, dem: Path | None
) -> dict[str, pa.Array]:
    """A column for each layer that the run has."""
    columns = {}
    if points is not None and geodata.all_faults is not None:
        distance_m = points.distance_m(geodata.all_faults, limit_m=ADVISED_M.max())
        columns["fault_trace_m"] = pa.array(distance_m)
    if geodata.liquefaction:
        columns["liquefaction"] = labelled(
            geodata.liquefaction.level_at(lon, lat), liquefaction.LEVELS
        )
    if dem:
        columns["slope_percent"] = nullable(slope_percent(dem, lon, lat))
    return columns


def flag_ground(partitions: list[Partition]) -> Stage:
    """Turn those columns into flags, once the evaluation has settled each building's use group."""
    if not any(name in partition.columns for partition in partitions for name in LAYERS):
        return Stage(partitions)
    return Stage(in_parallel(_flag_ground, partitions))


def _flag_ground(partition: Partition) -> Partition:
    buildings = partition.read([*LAYERS, "use_group", "flag_bits"])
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
    return partition.adding(pa.table({"flag_bits": bits}))
