"""The site stage: each building's demand under the code."""

import pyarrow as pa

from seisgis.engine.arrays import codes, floats
from seisgis.engine.steps import Columns, step
from seisgis.reference.geodata import Reference
from seisgis.schema import columns, flags
from seisgis.site.demand import VS30_SOURCES, Sites, demand_at, result_columns
from seisgis.tables import places


@step(
    reads=("lon", "lat", "towncode", "villcode", "vs30_m_s", "site_class", "flag_bits"),
    writes=(
        *(column.name for column in columns.SITE),
        "county",
        "town",
        "village",
        "fault_trace_m",
        "flag_bits",
    ),
)
def add_site(
    buildings: pa.Table, *, reference: Reference, uses_vs30: bool, trace_reach_m: float
) -> Columns:
    geodata = reference.load()
    sites = Sites(
        lon=floats(buildings, "lon"),
        lat=floats(buildings, "lat"),
        township=codes(buildings, "towncode", places.towncodes()),
        village=codes(buildings, "villcode", geodata.boundaries.villcodes),
        vs30_m_s=floats(buildings, "vs30_m_s"),
        site_class=floats(buildings, "site_class"),
    )
    demand = demand_at(sites, geodata)
    bits = flags.of(buildings) | demand.flag_bits
    if uses_vs30:  # a scenario's shaking depends on Vs30 in the basin too
        bits |= demand.ground.flag_bits & VS30_SOURCES
    added = result_columns(sites, demand, geodata) | {"flag_bits": bits}
    if demand.points is not None and geodata.all_faults is not None:
        added["fault_trace_m"] = demand.points.distance_m(geodata.all_faults, limit_m=trace_reach_m)
    return added
