"""The stage against the code read one site at a time, and what stands in for unknown inputs."""

from functools import cache

import numpy as np
import pyarrow.compute as pc
import pytest
import shapely

from seisgis.tables import places
from tests.methods.test_site_formulas import PRINTED_FACTORS
from tests.site.geodata import (
    DAAN,
    KINMEN,
    TO_METRES,
    XINHUA,
    invented_faults,
    invented_vs30,
    points_in_villages,
    rows_of,
    sited,
)

FIRM, SITE = ("SsD", "S1D", "SsM", "S1M"), ("SDS", "SD1", "SMS", "SM1")


@cache
def matching(table, **wanted):
    return [row for row in rows_of(table) if all(row.get(k) == v for k, v in wanted.items())]


def numbers(row, names):
    return np.array([float(row[name]) for name in names])


@cache
def group_lines(edition, group):
    names = {row["FAULT_NAME"] for row in matching("fault_groups", edition=edition, group=group)}
    faults = invented_faults()
    return faults[faults.FAULT_NAME.isin(names)].geometry.to_numpy()


def plain_km(edition, group, point):
    return shapely.distance(point, group_lines(edition, group)).min() / 1000


def plain_beside_fault(edition, pair, km, township):
    rows = matching(f"{edition}_near_fault", group=pair["group"], row=pair.get("row"))
    if edition == "2024":
        knots = [float(row["r_km"]) for row in rows]
        return np.array([np.interp(km, knots, [float(row[n]) for row in rows]) for n in FIRM])
    for row in rows:
        if km <= float(row["r_upto_km"]):
            base = township if edition == "2011" else np.array([0.8, 0.45, 1.0, 0.55])
            return base * numbers(row, ("NA_D", "NV_D", "NA_M", "NV_M"))
    return township


def plain_factor(name, site_class, value):
    rows = [r for r in PRINTED_FACTORS if (r["factor"], r["site_class"]) == (name, str(site_class))]
    return np.interp(value, [float(r["S"]) for r in rows], [float(r["value"]) for r in rows])


def plain_demand(edition, site):
    """The expected columns of a site whose village is in the tables; else None."""
    zone = matching(f"{edition}_zones", towncode=site["towncode"])
    if not zone and (basin := matching(f"{edition}_basin_villages", villcode=site["villcode"])):
        sds, sms, t0 = numbers(
            matching("basin_zones", edition=edition, zone=basin[0]["zone"])[0],
            ("SDS", "SMS", "T0_s"),
        )
        values = dict(zip(SITE, (sds, sds * t0, sms, sms * t0), strict=True))
        return values | {"basin_zone": int(basin[0]["zone"]), "site_class": None, "fault_km": None}
    if not zone and edition != "2005":
        zone = matching(f"{edition}_nonbasin_villages", villcode=site["villcode"])
    if not zone:
        return None
    township, point = numbers(zone[0], FIRM), shapely.Point(TO_METRES(site["lon"], site["lat"]))
    listed = []
    for pair in matching(f"{edition}_near_fault_townships", towncode=site["towncode"]):
        km = plain_km(edition, pair["group"], point)
        listed.append(
            (*plain_beside_fault(edition, pair, km, township).round(10), -km, pair["group"])
        )
    firm = np.max([township, *(each[:4] for each in listed)], axis=0)
    speed = site["vs30_m_s"]
    site_class = (
        3 if speed < 180 else 1 if (speed > 360 if edition == "2005" else speed >= 270) else 2
    )
    factors = [plain_factor(n, site_class, v) for n, v in zip(("Fa", "Fv") * 2, firm, strict=True)]
    return dict(zip(SITE, firm * factors, strict=True)) | {
        "basin_zone": None,
        "site_class": site_class,
        "near_fault": bool((firm > township + 1e-9).any()),
        "fault_group": max(listed)[5] if listed else None,
        "fault_km": -max(listed)[4] if listed else None,
    }


@pytest.mark.parametrize("edition", ["2024", "2011", "2005"])
def test_matches_the_code_read_one_site_at_a_time(edition, tmp_path, fault_file, vs30_file):
    lon, lat = points_in_villages(300, int(edition)).T
    sites = sited(
        tmp_path, {"lon": lon, "lat": lat}, edition=edition, faults=fault_file, vs30=vs30_file
    )
    grid, compared = invented_vs30(), []
    for site in sites:
        if "vs30_from_grid" in site["flags"]:
            cell = int((26 - site["lat"]) / 0.05), int((site["lon"] - 119) / 0.05)
            assert site["vs30_m_s"] == grid[cell]
        if site["vs30_m_s"] and (expected := plain_demand(edition, site)):
            assert {name: site[name] for name in expected} == pytest.approx(expected)
            compared.append(site)
    assert len(compared) > 270
    assert sum(site["near_fault"] for site in compared) > 5


def test_a_fault_that_the_township_does_not_list_only_flags(tmp_path, fault_file):
    lon, lat = points_in_villages(250, 5).T
    reach = {
        row["group"]: float(row["reach_km"]) for row in matching("fault_groups", edition="2024")
    }
    sites = sited(tmp_path, {"lon": lon, "lat": lat}, faults=fault_file)
    expected = []
    for site in sites:
        pairs = matching("2024_near_fault_townships", towncode=site["towncode"])
        point = shapely.Point(TO_METRES(site["lon"], site["lat"]))
        unlisted = reach.keys() - {pair["group"] for pair in pairs}
        expected.append(any(plain_km("2024", group, point) < reach[group] for group in unlisted))
    assert any(expected)
    assert ["near_unlisted_fault" in site["flags"] for site in sites] == expected


@pytest.mark.parametrize("edition", ["2024", "2011", "2005"])
def test_village_figures_never_understate_the_real_data(edition, tmp_path, real_faults, real_vs30):
    lon, lat = points_in_villages(2500, 3).T
    points = {"lon": lon, "lat": lat}
    exact = sited(tmp_path, points, edition=edition, faults=real_faults, vs30=real_vs30)
    cautious = sited(tmp_path, points, edition=edition)
    pairs = [pair for pair in zip(exact, cautious, strict=True) if pair[0]["villcode"]]
    excess = np.array([[rough[name] - fine[name] for name in SITE] for fine, rough in pairs])
    assert excess.min() > -1e-9
    assert 0 < excess.mean() < 0.03


@pytest.mark.parametrize("edition", ["2024", "2011", "2005"])
def test_a_township_alone_takes_its_worst_village(edition, tmp_path):
    villages = sited(tmp_path, {"villcode": places.villages()["villcode"]}, edition=edition)
    worst = {}
    for village in villages:
        demand = (round(village["SDS"], 9), round(village["SD1"], 9))
        worst[village["towncode"]] = max(worst.get(village["towncode"], demand), demand)
    towns = sited(tmp_path, {"towncode": list(places.towncodes())}, edition=edition)
    assert {t["towncode"]: (round(t["SDS"], 9), round(t["SD1"], 9)) for t in towns} == worst
    assert all("site_from_township" in town["flags"] and town["village"] is None for town in towns)


def at(point, count=1):
    return {"lon": [point[0]] * count, "lat": [point[1]] * count}


def test_the_users_ground_comes_before_the_grid_and_the_softer_of_two_counts(tmp_path, vs30_file):
    given = {"vs30_m_s": [500, None, 500, 150, -1.0], "site_class": [None, 3, 2, 1, None]}
    sites = sited(tmp_path, at(XINHUA, 5) | given, vs30=vs30_file)
    assert [site["site_class"] for site in sites[:4]] == [1, 3, 2, 3]
    assert [site["vs30_m_s"] for site in sites] == [500, None, 500, 150, invented_vs30()[59, 26]]
    assert ["vs30_from_grid" in site["flags"] for site in sites] == [False] * 4 + [True]


def test_without_any_vs30_the_ground_is_soft(tmp_path, vs30_file):
    (site,) = sited(tmp_path, at(KINMEN), edition="2011", vs30=vs30_file)
    assert (site["site_class"], site["vs30_m_s"], site["flags"]) == (
        3,
        None,
        {"site_class_unknown"},
    )
    assert (site["SDS"], site["SD1"]) == pytest.approx((0.5 * 1.2, 0.3 * 1.8))


def test_in_the_basin_vs30_is_an_assumption_only_for_a_scenario(tmp_path):
    (plain,), (shaken,) = (sited(tmp_path, at(DAAN), scenario=name) for name in (None, "山腳"))
    assert (plain["flags"], shaken["flags"]) == (set(), {"vs30_from_village"})
    assert plain["vs30_m_s"] == shaken["vs30_m_s"] < 191


def test_a_row_without_a_point_takes_the_villages_distance_even_with_traces(tmp_path, fault_file):
    rows = {"lon": [XINHUA[0], None], "lat": [XINHUA[1], None], "villcode": [None, "67000180001"]}
    measured, by_area = sited(tmp_path, rows, faults=fault_file)
    assert measured["fault_km"] == pytest.approx(2)
    assert "fault_distance_from_village" in by_area["flags"] - measured["flags"]


def test_a_disputed_knot_is_flagged_only_beside_it(tmp_path):
    towncodes = {
        row["towncode"]
        for row in matching("2024_near_fault_townships", group="hsinhua", row="lower")
    }
    villages = places.villages().filter(pc.field("towncode").isin(towncodes))
    sites = sited(tmp_path, {"villcode": villages["villcode"]})
    alone = [
        s for s in sites if len(matching("2024_near_fault_townships", towncode=s["towncode"])) == 1
    ]
    flagged = ["table_value_disputed" in site["flags"] for site in alone]
    assert any(flagged)
    assert flagged == [5 < site["fault_km"] < 9 for site in alone]


def test_an_inferred_row_is_flagged(tmp_path):
    (qimei,) = sited(tmp_path, {"towncode": ["10016060"]}, edition="2011")
    assert qimei["town"] == "七美鄉"
    assert "table_value_inferred" in qimei["flags"]


def test_a_point_in_no_village_takes_the_zone_of_its_township_or_the_nearest_village(tmp_path):
    towncodes = sorted({row["towncode"] for row in rows_of("2024_basin_villages")})
    table = {row["villcode"]: int(row["zone"]) for row in rows_of("2024_basin_villages")}
    table |= {row["villcode"]: None for row in rows_of("2024_nonbasin_villages")}
    drawn = shapely.union_all(places.outlines("village", list(table)))
    gaps = shapely.get_parts(shapely.difference(places.outlines("township", towncodes), drawn))
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(gaps[shapely.area(gaps) > 1e-7])).T
    sites = [s for s in sited(tmp_path, {"lon": lon, "lat": lat}) if s["villcode"] is None]
    assert {"zone_from_township", "zone_from_nearest_village"} <= set().union(
        *(s["flags"] for s in sites)
    )
    for site in sites:
        own = [code for code in table if code.startswith(site["towncode"])]
        outlines = shapely.transform(places.outlines("village", own), TO_METRES, interleaved=False)
        distances = shapely.distance(outlines, shapely.Point(TO_METRES(site["lon"], site["lat"])))
        assert site["basin_zone"] == table[own[np.nanargmin(distances)]]
