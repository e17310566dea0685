import hashlib
import itertools
import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from shapely import Point, box

from seisgis.engine.partitions import Partition
from seisgis.inventory.identity.assign import add_ids
from seisgis.inventory.identity.codes import new_ids
from tests.flows import finished, flow_of

TM2, EAST, NORTH = "EPSG:3826", 304_200.0, 2_769_200.0


class City:
    """Runs the identity stage alone, keeping of each run what the next one reads."""

    def __init__(self, folder):
        self.folders, self.previous = (folder / str(n) for n in itertools.count()), None

    def ids(self, shapes, *, crs=TM2, rows_per_partition=1000, **columns):
        draft = next(self.folders)
        placed = gpd.GeoSeries(shapes, crs=TM2).translate(EAST, NORTH)
        centres = placed.centroid.to_crs(4326)
        frame = gpd.GeoDataFrame(columns, geometry=placed.to_crs(crs))
        frame = frame.assign(lon=centres.x, lat=centres.y, footprint_m2=placed.area)
        table = pa.Table.from_pandas(pd.DataFrame(frame.to_wkb()))
        table = table.append_column("content_key", pa.array(_keys(table), pa.uint64()))
        partitions = [
            Partition.create(draft / "work", table.slice(start, rows_per_partition))
            for start in range(0, len(frame), rows_per_partition)
        ]
        partitions, self.stage = finished(add_ids(flow_of(partitions), crs, self.previous, draft))
        ids = [id for p in partitions for id in p.read(["id"])["id"].to_pylist()]
        assert len(set(ids) - {None}) == len(frame)
        frame.assign(id=ids).to_parquet(draft / "buildings.parquet", row_group_size=7)
        manifest = {"format_version": 1, "created": "2026-06-01T00:00:00+08:00"}
        (draft / "run.json").write_text(json.dumps(manifest), encoding="utf-8")
        self.previous, self.found = draft, self.stage.findings.get("identity")
        return ids


def _keys(table):
    """As merging makes them: of the outline, or else of the point and all that is known."""
    rows = table.drop_columns([name for name in ["id"] if name in table.column_names]).to_pylist()
    contents = (row["geometry"] if row["footprint_m2"] else repr(row).encode() for row in rows)
    return [int.from_bytes(hashlib.sha256(content).digest()[:8]) for content in contents]


@pytest.fixture
def city(tmp_path):
    return City(tmp_path)


def houses(count):
    return [box(30 * n, 0, 30 * n + 8 + n / 2, 12) for n in range(count)]


def moved(shapes, east_m, north_m=0.0):
    return list(shapely.transform(shapes, lambda xy: xy + np.array([east_m, north_m])))


def test_nothing_is_stored_when_every_building_has_an_id(city):
    assert city.ids(houses(2), id=["a", "b"]) == ["a", "b"]
    assert city.found is None
    assert not (city.previous / ".ids.parquet").exists()


def test_new_ids_do_not_depend_on_row_order_or_partitions(tmp_path):
    shapes = houses(20)
    ids = City(tmp_path / "a").ids(shapes)
    assert City(tmp_path / "b").ids(shapes[::-1], rows_per_partition=3) == ids[::-1]
    assert all(re.fullmatch("B-[0-9A-HJKMNP-TV-Z]{8}", id) for id in ids)


def test_a_new_id_avoids_those_taken_in_any_case():
    keys, nothing = np.arange(5, dtype=np.uint64), pa.chunked_array([], pa.string())
    free = new_ids(keys, nothing).to_pylist()
    second = new_ids(keys, pa.chunked_array([[free[0], free[1].lower()]])).to_pylist()
    assert not set(second[:2]) & set(free)
    assert second[2:] == free[2:]


def test_keys_that_would_share_an_id_get_different_ones(monkeypatch):
    monkeypatch.setattr("seisgis.inventory.identity.codes._DIGITS", 2)  # 1,024 ids for 200 keys
    ids = new_ids(np.arange(200, dtype=np.uint64), pa.chunked_array([], pa.string()))
    assert len(ids.unique()) == 200


@pytest.mark.parametrize("crs", [TM2, "EPSG:4326"])
def test_redrawn_footprints_keep_their_ids(city, crs):
    shapes = houses(12)
    ids = city.ids(shapes)
    redrawn = shapely.buffer(moved(shapes, 1.5, 1), 0.4, join_style="mitre")
    assert city.ids(redrawn[::-1], crs=crs, rows_per_partition=5) == ids[::-1]


def test_a_terrace_shifted_by_most_of_a_frontage_keeps_each_id(city):
    terrace = [box(4 * n, 40, 4 * n + 4, 55) for n in range(15)]
    ids = city.ids(houses(8) + terrace)
    assert city.ids(moved(houses(8) + terrace, 2.8)) == ids


def test_a_split_is_reported_and_the_larger_part_keeps_the_id(city):
    [whole, other] = city.ids([box(0, 0, 30, 10), box(50, 0, 60, 10)])
    small, large, same = city.ids([box(0, 0, 10, 10), box(10, 0, 30, 10), box(50, 0, 60, 10)])
    assert (large, same) == (whole, other)
    assert city.found["lineage"] == {
        "splits": [{"from": whole, "to": sorted([small, large])}],
        "joins": [],
    }
    assert sorted(city.stage.problems["id"].to_pylist()) == sorted([small, large])


def test_a_join_is_reported_and_retires_the_smaller_id(city):
    small, large = city.ids([box(0, 0, 10, 10), box(10, 0, 30, 10)])
    assert city.ids([box(0, 0, 30, 10)]) == [large]
    assert city.found["lineage"]["joins"] == [{"from": sorted([small, large]), "to": large}]
    assert (city.found["splits"], city.found["retired"]) == (0, 1)


def test_a_building_that_returns_unchanged_gets_its_id_back(city):
    ids = city.ids(houses(3))
    city.ids(houses(1))
    city.ids(moved(houses(1), 500), id=["given"])
    assert city.ids(houses(3)) == ids
    assert city.found["returned"] == 3


def test_a_retired_id_never_goes_to_another_building_on_the_site(city):
    first, gone = city.ids(houses(2), year_built=[1980, 1970])
    city.ids(houses(1), year_built=[1980])
    kept, rebuilt = city.ids(houses(2), year_built=[1980, 2010])
    assert kept == first
    assert rebuilt != gone


def test_a_corrected_year_keeps_the_id_and_a_rebuilding_does_not(city):
    before = city.ids(houses(3), year_built=[1970] * 3)
    after = city.ids([*houses(2), *moved(houses(3)[2:], 1)], year_built=[2005, 2026, 2026])
    assert after[0] == before[0]
    assert not set(after[1:]) & set(before)


def test_an_id_that_the_user_took_for_one_building_is_given_to_no_other(city):
    first, _ = city.ids(houses(2))
    assert city.ids(houses(2), id=[None, first])[1] == first


def test_the_users_ids_are_carried_when_their_column_is_lost(city):
    city.ids(houses(3), id=["a", "b", "c"])
    assert city.ids(houses(3)) == ["a", "b", "c"]


def test_points_are_linked_by_address_before_position(city):
    ids = city.ids([Point(0, 0), Point(4, 0)], doors=["t:1號", "t:3號"])
    assert city.ids([Point(4, 0), Point(90, 0)], doors=["t:1號", "t:3號;t:5號"]) == ids


def test_the_house_next_door_does_not_inherit_an_id(city):
    ids = city.ids([Point(0, 0)], doors=["t:1號"], year_built=[1990])
    assert city.ids([Point(2.5, 0)], doors=["t:3號"], year_built=[1990]) != ids


def test_buildings_at_one_point_are_told_apart_by_year_and_storeys(city):
    ids = city.ids([Point(0, 0)] * 2, year_built=[1980, 1995], storeys=[4, 12])
    after = city.ids([Point(0.5, 0)] * 3, year_built=[2001, 1995, 1980], storeys=[7, 12, 5])
    assert after[1:] == ids[::-1]


def test_a_building_placed_by_area_is_known_by_its_name(city):
    known = {"name": ["甲樓", "乙樓"], "towncode": ["63000030"] * 2}
    ids = city.ids([Point(0, 0), Point(500, 0)], storeys=[3, 4], **known)
    assert city.ids([Point(900, 0), Point(0, 700)], storeys=[4, 3], **known) == ids


@pytest.mark.parametrize("seed", range(3))
def test_no_id_ever_names_two_buildings(city, seed):
    rng, shapes, owner_of = np.random.default_rng(seed), np.array(houses(30)), {}
    for _ in range(4):
        present = rng.permutation(len(shapes))[:22]
        shapes[present[:8]] = moved(shapes[present[:8]], *rng.uniform(-1, 1, 2))
        for id, building in zip(city.ids(shapes[present]), present, strict=True):
            assert owner_of.setdefault(id, building) == building


def test_a_pile_of_footprints_keeps_the_ids_that_its_areas_tell_apart(tmp_path):
    def pile(moved_m):
        sizes = [*range(20, 60), 70, 70]
        return [
            box(moved_m + n / 100, 0, moved_m + n / 100 + 30, 30 + size / 100)
            for n, size in enumerate(sizes)
        ]

    city = City(tmp_path)
    before, after = city.ids(pile(0)), city.ids(pile(0.3))
    assert after[:40] == before[:40]
    assert not set(after[40:]) & set(before)
