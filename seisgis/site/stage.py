"""The site stage: each building's demand under the code, and the ground that it stands on."""

import pyarrow as pa

from seisgis.checks.ground import ground_columns
from seisgis.engine.arrays import codes, floats
from seisgis.engine.partitions import Partition, Stage
from seisgis.engine.tasks import in_parallel
from seisgis.reference.geodata import Reference
from seisgis.schema import flags
from seisgis.settings import Settings
from seisgis.site.demand import VS30_SOURCES, Sites, demand_at, result_columns
from seisgis.tables import places

READS = ("lon", "lat", "towncode", "villcode", "vs30_m_s", "site_class", "flag_bits")


def add_site(partitions: list[Partition], reference: Reference, settings: Settings) -> Stage:
    uses_vs30 = settings.scenario is not None
    return Stage(in_parallel(_add_site, partitions, reference=reference, uses_vs30=uses_vs30))


def _add_site(partition: Partition, *, reference: Reference, uses_vs30: bool) -> Partition:
    buildings, geodata = partition.read(READS), reference.load()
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
    columns = result_columns(sites, demand, geodata)
    columns |= ground_columns(sites.lon, sites.lat, demand.points, geodata, reference.dem)
    return partition.adding(pa.table(columns | {"flag_bits": bits}))
