import numpy as np
import pytest
import shapely

from seisgis.tables import code_tables, places, village_figures


@pytest.mark.parametrize(("edition", "untabled"), [("2024", 0), ("2011", 0), ("2005", 53)])
def test_every_village_has_one_row_by_township_or_of_its_own(edition, untabled):
    zones = code_tables.zones(edition)
    by_township = zones.of_township[places.township_of_village()] >= 0
    by_village = zones.of_village[:-1] >= 0
    assert not (by_township & by_village).any()
    assert (~by_township & ~by_village).sum() == untabled


@pytest.mark.parametrize(("edition", "pairs"), [("2024", 300), ("2011", 145), ("2005", 145)])
def test_every_listed_fault_has_a_distance_from_every_village(edition, pairs):
    groups = code_tables.fault_groups(edition)
    assert sum(group.listed_by.sum() for group in groups) == pairs
    for group in groups:
        least_km = village_figures.least_fault_km(edition, group.name)[:-1]
        np.testing.assert_array_equal(least_km >= 0, group.listed_by[places.township_of_village()])


def test_only_kinmen_and_matsu_lack_vs30():
    counties = places.townships()["county"].filter(
        np.isnan(village_figures.township_lowest_vs30_m_s())
    )
    assert set(counties.to_pylist()) == {"金門縣", "連江縣"}


def test_outlines_are_valid_and_come_in_the_order_asked():
    outlines = places.outlines("village", places.villages()["villcode"].to_pylist())
    assert (shapely.is_valid(outlines).sum(), shapely.is_missing(outlines).sum()) == (7701, 23)
    daan, unknown, xinhua = places.outlines("township", ["63000030", "0", "67000180"])
    assert unknown is None
    assert shapely.contains_xy([daan, xinhua], [121.5442, 120.31], [25.04, 23.035]).all()
