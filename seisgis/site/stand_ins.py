"""Cautious stand-ins for a site whose village is unknown, or is not in the code's tables."""

import numpy as np

from seisgis.engine.arrays import UNKNOWN, Floats, Ints
from seisgis.engine.shared import once
from seisgis.methods import amplification
from seisgis.reference.boundaries import Boundaries, nearest
from seisgis.site.code_demand import code_demand
from seisgis.tables import places, village_figures
from seisgis.tables.code_tables import fault_groups, zones

CLASSES = (amplification.FIRM, amplification.ORDINARY, amplification.SOFT)


def worst_village(edition: str, township: Ints, site_class: Floats) -> Ints:
    """The township's village with the largest SDS, then SD1, on this class or, if NaN, its own."""
    if not len(township):
        return township
    return _worst_villages(edition)[np.nan_to_num(site_class).astype(np.intp), township]


@once
def _worst_villages(edition: str) -> Ints:
    """By site class (0 for each village's own) and township."""
    table, every_township = zones(edition), places.township_of_village()
    zone_row = np.maximum(table.of_township[every_township], table.of_village[:-1])
    villages = np.flatnonzero(zone_row != UNKNOWN)
    township = every_township[villages]
    fault_km = {
        group.name: village_figures.least_fault_km(edition, group.name)[villages]
        for group in fault_groups(edition)
    }
    vs30_m_s = village_figures.lowest_vs30_m_s()[villages]
    own_class = amplification.site_class(vs30_m_s, draft_2005=edition == "2005")
    worst = []
    for site_class in (np.nan_to_num(own_class, nan=amplification.SOFT), *CLASSES):
        demand = code_demand(
            edition,
            township=township,
            zone_row=zone_row[villages],
            fault_km=fault_km,
            site_class=np.broadcast_to(site_class, len(villages)),
        )
        largest_first = -np.round(demand.site_g[::-1], 9)
        order = np.lexsort((demand.governing()[1], vs30_m_s, *largest_first, township))
        worst.append(villages[order[np.unique(township[order], return_index=True)[1]]])
    return np.array(worst)


def zone_row_nearby(
    edition: str, boundaries: Boundaries, township: int, lon: Floats, lat: Floats
) -> tuple[Ints, bool]:
    """Rows for points of a township that goes by village, and whether all its rows are alike."""
    table = zones(edition)
    is_tabled = table.of_village[:-1] != UNKNOWN
    villages = np.flatnonzero(is_tabled & (places.township_of_village() == township))
    rows = table.of_village[villages]
    if (table.values_g[:, rows] == table.values_g[:, rows[:1]]).all():
        return np.full(len(lon), rows[np.argmin(table.is_inferred[rows])]), True
    outlines, owner = boundaries.outlines(villages)
    return table.of_village[owner[nearest(outlines, lon, lat)]], False
