"""The demand at located sites: each input from its best source, and flags for the assumptions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, labelled, nullable
from seisgis.geo.distances import Points
from seisgis.geo.projection import to_metres
from seisgis.methods import amplification
from seisgis.reference.geodata import Geodata
from seisgis.schema import flags
from seisgis.schema.flags import Bits, Flag
from seisgis.site import stand_ins
from seisgis.site.code_demand import SITE_VALUES, CodeDemand, code_demand
from seisgis.site.labels import labels_at
from seisgis.tables import places, village_figures
from seisgis.tables.code_tables import fault_groups, zones

VS30_SOURCES = np.uint64(Flag.VS30_FROM_GRID | Flag.VS30_FROM_VILLAGE)


@dataclass(frozen=True)
class Sites:
    """Every site has a township. The rest may be NaN or `UNKNOWN`."""

    lon: Floats
    lat: Floats
    township: Ints
    village: Ints
    vs30_m_s: Floats  # as the user gave them
    site_class: Floats

    @property
    def has_point(self) -> Mask:
        return np.isfinite(self.lon + self.lat)


@dataclass(frozen=True)
class Ground:
    vs30_m_s: Floats
    site_class: Floats
    flag_bits: Bits


@dataclass(frozen=True)
class Demand:
    zone_row: Ints
    basin_zone: Floats
    ground: Ground
    code: CodeDemand
    points: Points | None  # in metres, where there are traces to measure to
    flag_bits: Bits


def demand_at(sites: Sites, geodata: Geodata) -> Demand:
    table = zones(geodata.edition)
    village = np.where(sites.village < places.villages().num_rows, sites.village, UNKNOWN)
    zone_row, zone_bits = _zone_rows(sites, village, geodata)
    ground = _known_ground(sites, village, zone_row, geodata)

    # What is still open comes from the village or, without one, from the township's worst.
    needs_stand_in = (village == UNKNOWN) | (zone_row == UNKNOWN)
    village[needs_stand_in] = stand_ins.worst_village(
        geodata.edition, sites.township[needs_stand_in], ground.site_class[needs_stand_in]
    )
    lacks_zone = zone_row == UNKNOWN
    zone_row[lacks_zone] = table.of_village[village[lacks_zone]]
    basin_zone = table.basin_zone[zone_row]
    in_basin = ~np.isnan(basin_zone)
    ground = _with_village_ground(ground, village, sites.township, in_basin, geodata.edition)

    points = Points(*to_metres(sites.lon, sites.lat)) if geodata.traces else None
    fault_km, fault_bits = _fault_distances(sites, village, points, geodata)
    code = code_demand(
        geodata.edition,
        township=sites.township,
        zone_row=zone_row,
        fault_km=fault_km,
        site_class=ground.site_class,
    )
    # In the basin Vs30 plays no part in the demand, so its source is no assumption.
    bits = zone_bits | fault_bits | np.where(in_basin, np.uint64(0), ground.flag_bits)
    by_village = flags.has(bits, Flag.VS30_FROM_VILLAGE | Flag.FAULT_DISTANCE_FROM_VILLAGE)
    bits |= flags.when(Flag.SITE_FROM_TOWNSHIP, needs_stand_in & (by_village | ~sites.has_point))
    bits |= flags.when(Flag.TABLE_VALUE_INFERRED, table.is_inferred[zone_row])
    bits |= flags.when(Flag.TABLE_VALUE_DISPUTED, code.is_disputed())
    return Demand(zone_row, basin_zone, ground, code, points, bits)


def _zone_rows(sites: Sites, village: Ints, geodata: Geodata) -> tuple[Ints, Bits]:
    """Each site's table row. It stays unknown only where neither village nor point can tell."""
    table = zones(geodata.edition)
    zone_row = np.maximum(table.of_township[sites.township], table.of_village[village])
    bits = np.zeros(len(zone_row), dtype=np.uint64)
    open_rows = np.flatnonzero((zone_row == UNKNOWN) & sites.has_point)
    for township in np.unique(sites.township[open_rows]):
        rows = open_rows[sites.township[open_rows] == township]
        zone_row[rows], is_uniform = stand_ins.zone_row_nearby(
            geodata.edition, geodata.boundaries, township, sites.lon[rows], sites.lat[rows]
        )
        bits[rows] = Flag.ZONE_FROM_TOWNSHIP if is_uniform else Flag.ZONE_FROM_NEAREST_VILLAGE
    return zone_row, bits


def _known_ground(sites: Sites, village: Ints, zone_row: Ints, geodata: Geodata) -> Ground:
    """The ground as the user gave it, else as the grid has it. The class is NaN if neither does."""
    draft = geodata.edition == "2005"
    is_speed = ~np.isnan(amplification.site_class(sites.vs30_m_s))
    vs30_m_s = np.where(is_speed, sites.vs30_m_s, np.nan)
    is_class = np.isin(sites.site_class, stand_ins.CLASSES)
    in_basin = ~np.isnan(zones(geodata.edition).basin_zone[zone_row]) & (zone_row != UNKNOWN)
    given_class = np.where(is_class & ~in_basin, sites.site_class, np.nan)

    is_open = ~is_speed & np.isnan(given_class)
    if geodata.vs30:
        vs30_m_s[is_open] = geodata.vs30.at(sites.lon[is_open], sites.lat[is_open])
    bits = flags.when(Flag.VS30_FROM_GRID, is_open & ~np.isnan(vs30_m_s))

    # A point outside every known village may be on any of its township's ground.
    in_gap = is_open & np.isnan(vs30_m_s) & (village == UNKNOWN) & sites.has_point
    vs30_m_s[in_gap] = village_figures.township_lowest_vs30_m_s()[sites.township[in_gap]]
    bits |= flags.when(Flag.VS30_FROM_VILLAGE, in_gap & ~np.isnan(vs30_m_s))
    # Where the user's speed and class disagree, the softer counts.
    site_class = np.fmax(given_class, amplification.site_class(vs30_m_s, draft_2005=draft))
    return Ground(vs30_m_s, site_class, bits)


def _with_village_ground(
    ground: Ground, village: Ints, township: Ints, in_basin: Mask, edition: str
) -> Ground:
    is_open = np.isnan(ground.site_class)
    lowest_m_s = village_figures.lowest_vs30_m_s()[village]
    unmapped = np.isnan(lowest_m_s)
    lowest_m_s[unmapped] = village_figures.township_lowest_vs30_m_s()[township[unmapped]]
    village_class = amplification.site_class(lowest_m_s, draft_2005=edition == "2005")
    is_unknown = is_open & np.isnan(village_class)
    site_class = np.select(
        [in_basin, is_unknown, is_open],
        [np.nan, amplification.SOFT, village_class],
        ground.site_class,
    )
    bits = flags.when(Flag.VS30_FROM_VILLAGE, is_open & ~is_unknown)
    bits |= flags.when(Flag.SITE_CLASS_UNKNOWN, is_unknown)
    return Ground(
        np.where(is_open, lowest_m_s, ground.vs30_m_s), site_class, ground.flag_bits | bits
    )


def _fault_distances(
    sites: Sites, village: Ints, points: Points | None, geodata: Geodata
) -> tuple[dict[str, Floats], Bits]:
    is_measured = sites.has_point & (points is not None)
    by_village, near_unlisted = np.zeros((2, len(village)), dtype=bool)
    fault_km, is_present = {}, np.bincount(sites.township, minlength=len(places.towncodes())) > 0
    is_listed_by_none = np.zeros(len(village), dtype=bool)
    for group in fault_groups(geodata.edition):
        is_in_use = group.listed_by[is_present].any()
        is_listed = group.listed_by.take(sites.township) if is_in_use else is_listed_by_none
        if points is not None:
            line, reach_m = geodata.group_lines[group.name], 1000 * group.reach_km
            rows, distance_m = points.within(line, reach_m, ~is_listed)
            near_unlisted[rows[distance_m < reach_m]] = True
        if is_in_use:
            fault_km[group.name] = km = np.full(len(village), np.nan)
            if points is not None:
                rows, distance_m = points.within(line, np.inf, is_listed)
                km[rows] = distance_m / 1000
            rows = np.flatnonzero(is_listed & ~is_measured)
            km[rows] = village_figures.least_fault_km(geodata.edition, group.name)[village[rows]]
            by_village[rows] = True
    bits = flags.when(Flag.FAULT_DISTANCE_FROM_VILLAGE, by_village)
    return fault_km, bits | flags.when(Flag.NEAR_UNLISTED_FAULT, near_unlisted)


def result_columns(sites: Sites, demand: Demand, geodata: Geodata) -> dict[str, Any]:
    """The names of the place and the columns of the group "Site"."""
    group, fault_km = demand.code.governing()
    return {
        "county": labels_at(sites.township, places.townships()["county"]),
        "town": labels_at(sites.township, places.townships()["town"]),
        "village": labels_at(sites.village, geodata.boundaries.village_names),
        "basin_zone": nullable(demand.basin_zone, pa.int32()),
        "site_class": nullable(demand.ground.site_class, pa.int32()),
        "vs30_m_s": nullable(demand.ground.vs30_m_s),
        "fault_group": labelled(group, [each.name for each in fault_groups(geodata.edition)]),
        "fault_km": nullable(fault_km),
        "near_fault": pa.array(demand.code.is_near_fault),
        **dict(zip(SITE_VALUES, map(nullable, demand.code.site_g), strict=True)),
    }
