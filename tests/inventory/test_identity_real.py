"""Ids through real inventories as they are redrawn and as they grow."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely

from seisgis import job
from seisgis.settings import Settings


def ids_by_row(inventory, out):
    outcome = job.run(Settings(inventory=inventory, out=out, no_publish=True))
    table = pq.read_table(outcome.folder / "buildings.parquet", columns=["id", "source_rows"])
    return {
        int(source.rpartition(":")[2]): building["id"]
        for building in table.to_pylist()
        for source in building["source_rows"].split(";")
    }


def share_kept(before, after):
    kept = {id for row, id in before.items() if after[row] == id}
    return len(kept) / len(set(before.values()))


def test_taipei_footprints_keep_their_ids_when_each_moves_two_metres(outside, tmp_path):
    tiles = sorted((outside / "inventories" / "taipei-footprints").iterdir())[:6]
    city = pd.concat(gpd.read_file(tile) for tile in tiles).to_crs(3826)
    city = city[city.is_valid]  # the invalid ones are copies, which would move apart
    city.to_parquet(tmp_path / "old.parquet", index=False)
    before = ids_by_row(tmp_path / "old.parquet", tmp_path / "out")

    shapes = shapely.simplify(city.geometry.to_numpy(), 0.5)
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, len(shapes))
    steps = np.repeat(np.c_[np.cos(angle), np.sin(angle)], shapely.get_num_coordinates(shapes), 0)
    redrawn = city.set_geometry(shapely.transform(shapes, lambda xy: xy + 2 * steps), crs=3826)
    redrawn.to_parquet(tmp_path / "new.parquet", index=False)
    assert share_kept(before, ids_by_row(tmp_path / "new.parquet", tmp_path / "out")) >= 0.99


def test_buildings_keep_their_ids_as_more_sales_arrive(outside, tmp_path):
    source = outside / "inventories" / "tainan-sales" / "xinhua.json"
    sales = json.loads(source.read_text(encoding="utf-8-sig"))
    (tmp_path / "half.json").write_text(json.dumps(sales[: len(sales) // 2]), encoding="utf-8")
    before = ids_by_row(tmp_path / "half.json", tmp_path / "out")
    assert share_kept(before, ids_by_row(source, tmp_path / "out")) >= 0.99
