"""Invented geodata, and the site stage on a small table."""

import csv
from functools import cache

import geopandas as gpd
import numpy as np
import pyarrow as pa
import rasterio
import shapely
from pyproj import Transformer

from seisgis.checks.ground import ADVISED_M, measure_ground
from seisgis.engine.partitions import Partition
from seisgis.reference.geodata import open_reference
from seisgis.schema import flags
from seisgis.settings import Settings
from seisgis.site.locate import locate
from seisgis.site.stage import add_site
from seisgis.tables import code_tables, places

TO_METRES = Transformer.from_crs(4326, 3826, always_xy=True).transform
TO_DEGREES = Transformer.from_crs(3826, 4326, always_xy=True).transform
XINHUA, DAAN, KINMEN = (120.31, 23.035), (121.5442, 25.04), (118.32, 24.43)


@cache
def rows_of(table):
    with (code_tables.FOLDER / f"{table}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def invented_faults():
    """A wiggly line for each fault of the code, in a township that lists it. 新化斷層 is straight:
    it runs 6 km east to west, 2 km north of `XINHUA`."""
    rng, lines = np.random.default_rng(1), {}
    for fault in rows_of("fault_groups"):
        pairs = rows_of(f"{fault['edition']}_near_fault_townships")
        towncode = rng.choice(
            [pair["towncode"] for pair in pairs if pair["group"] == fault["group"]]
        )
        centre = places.outlines("township", [str(towncode)])[0].centroid
        walk = np.cumsum(rng.normal([100, 400], 300, (30, 2)), axis=0)
        lines[fault["FAULT_NAME"]] = shapely.LineString(TO_METRES(centre.x, centre.y) + walk)
    x, y = TO_METRES(*XINHUA)
    lines["新化斷層"] = shapely.LineString([(x - 3000, y + 2000), (x + 3000, y + 2000)])
    return gpd.GeoDataFrame({"FAULT_NAME": list(lines)}, geometry=list(lines.values()), crs=3826)


def write_grid(path, values, *, west=119.0, north=26.0, cell=0.05, crs="EPSG:4326", **profile):
    values = np.asarray(values, dtype="float32")
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": "float32"}
    place = {"crs": crs, "transform": rasterio.Affine(cell, 0, west, 0, -cell, north)}
    with rasterio.open(path, "w", **({"driver": "GTiff"} | shape | place | profile)) as grid:
        grid.write(values, 1)
    return path


def invented_vs30():
    """Cells of 0.05° from 119° E, 26° N, a tenth of them empty."""
    rng = np.random.default_rng(2)
    return np.where(rng.random((100, 80)) < 0.1, np.nan, rng.integers(120, 500, (100, 80)))


def points_in_villages(count, seed):
    rng = np.random.default_rng(seed)
    codes = rng.choice(places.villages()["villcode"].to_pylist(), count).tolist()
    xy = shapely.get_coordinates(shapely.point_on_surface(places.outlines("village", codes)))
    return xy + rng.normal(0, 0.0005, xy.shape)


def sited(work, columns, **settings):
    """Rows as dictionaries after `locate` and `add_site`, with their `flags` as a set."""
    chosen = Settings(**settings)
    reference = open_reference(chosen, work)
    rows, _ = locate(pa.table(columns), reference)
    partition = Partition.create(work / "partition", rows.filter(rows["towncode"].is_valid()))
    options = {"uses_vs30": bool(chosen.scenario), "trace_reach_m": ADVISED_M.max()}
    partition = add_site(partition, reference=reference, **options)
    return rows_with_flags([measure_ground(partition, reference)])


def rows_with_flags(partitions):
    rows = [row for partition in partitions for row in partition.read().to_pylist()]
    return [row | {"flags": set(flags.names(row["flag_bits"]))} for row in rows]
