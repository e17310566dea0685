"""Time each fast path against the plain way, and print its gain as a share of a whole run.

python benchmarks/fast_paths.py CITY.parquet --faults FILE --vs30 FILE

Both ways work on a few partitions of the city's results on two threads, scaled to the whole city.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from pathlib import Path
from timeit import timeit

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from whole_run import python

from seisgis.addresses.column import parse_column
from seisgis.addresses.parser import parse
from seisgis.geo import wkb
from seisgis.geo.distances import Points, Segments
from seisgis.geo.polygon_index import PolygonIndex
from seisgis.geo.projection import to_metres
from seisgis.inventory.place import geometry
from seisgis.inventory.read.values.plain_dates import plain_dates
from seisgis.publish.lists import ranked_csv
from seisgis.publish.lists.csv_pieces import in_pieces, whole_lines
from seisgis.reference.traces import read_traces
from seisgis.runs.parquet_joining import Joined
from seisgis.tables import places
from seisgis.text.csv_output import csv_lines
from seisgis.text.dates import parse_date

THREADS = ThreadPoolExecutor(2)
RANDOM = np.random.default_rng(0)


def on_each(inputs, *ways):
    return [lambda way=way: list(THREADS.map(way, inputs)) for way in ways]


def lon_lat(part):
    return part["lon"].to_numpy(), part["lat"].to_numpy()


# Each of these returns the fast way and the plain one.
def footprints(parts, args):
    def plain(part):
        return geometry._shapes_by_shapely(wkb.binary(part["geometry"]))

    return on_each(parts, geometry._shapes_of, plain)


def villages(parts, args):
    outlines = places.outlines_wkb("village")
    index = PolygonIndex(outlines)

    def plain(part):  # the points make the tree, so that GEOS prepares the polygons
        points = shapely.STRtree(shapely.points(*lon_lat(part)))
        return points.query(polygons, "intersects")

    polygons = wkb.to_shapely(outlines)
    return on_each(parts, lambda part: index.find(*lon_lat(part)), plain)


def nearest_fault(parts, args):
    lines = read_traces(Path(args.faults)).lines()
    segments, tree = Segments.of(lines), shapely.STRtree(shapely.get_parts(lines))
    return on_each(
        [to_metres(*lon_lat(part)) for part in parts],
        lambda xy: Points(*xy).distance_m(segments),
        lambda xy: tree.query_nearest(shapely.points(*xy), return_distance=True),
    )


def dates(parts, args):
    days = [RANDOM.integers((45, 1, 1), (113, 13, 29), (len(part), 3)) for part in parts]
    texts = [pa.array([f"{y:03}{m:02}{d:02}" for y, m, d in each.tolist()]) for each in days]
    return on_each(texts, plain_dates, lambda t: list(map(parse_date, t.unique().to_pylist())))


def addresses(parts, args):
    doors = [RANDOM.integers(1, (6, 90, 300), (len(part), 3)).tolist() for part in parts]
    texts = [pa.array([f"臺北市大安區和平東路{s}段{k}巷{n}號" for s, k, n in d]) for d in doors]
    return on_each(texts, parse_column, lambda t: list(map(parse, t.unique().to_pylist())))


def joining(parts, args):
    write = partial(pq.ParquetWriter, schema=parts[0].schema, write_statistics=False)
    labels = [field.name for field in parts[0].schema if pa.types.is_dictionary(field.type)]

    def encode(sink, tables):
        with write(sink, use_dictionary=labels) as writer:
            for table in tables:
                writer.write_table(table)
        return sink

    def fast():
        (args.out / "joined").unlink(missing_ok=True)
        pieces = THREADS.map(lambda part: encode(pa.BufferOutputStream(), [part]).getvalue(), parts)
        reduce(Joined.adding, pieces, Joined.create(args.out / "joined")).finish()

    return fast, lambda: encode(args.out / "whole", parts)


def csv(parts, args):
    """Its gain is given as a share of the plain run, though only a published one has it."""
    names = ranked_csv._names(args.out / "plain" / "latest")
    rounded = [pa.table({n: ranked_csv._rounded(n, part[n]) for n in names}) for part in parts]
    return on_each(
        rounded,
        lambda table: whole_lines(pa.table(in_pieces(table, np.arange(len(table))))),
        csv_lines,
    )


def seconds(work, tries=3):
    """The best of a few tries, or of one if it is slow."""
    taken = timeit(work, "import gc; gc.enable()", number=1)
    return taken if tries == 1 or taken > 3 else min(taken, seconds(work, tries - 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("city")
    for name in ("faults", "vs30"):
        parser.add_argument(f"--{name}", required=True)
    parser.add_argument("--partitions", type=int, default=2)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        args.out = Path(scratch)
        run = ["-m", "seisgis", "run", args.city, "--faults", args.faults, "--vs30", args.vs30]
        plain_s = python(*run, "--no-publish", "--out", args.out / "plain").seconds
        print(f"plain run {plain_s:.1f} s")

        path = args.out / "plain" / "latest" / "buildings.parquet"
        texts = [field.name for field in pq.read_schema(path) if field.type == pa.string()]
        with pq.ParquetFile(path, read_dictionary=set(texts) - {"id", "source_rows"}) as file:
            chosen = np.linspace(0, file.num_row_groups - 1, args.partitions, endpoint=False)
            parts = [file.read_row_group(int(at)) for at in chosen]
            scale = file.metadata.num_rows / sum(map(len, parts))
        for each in (footprints, villages, nearest_fault, dates, addresses, joining, csv):
            fast_s, slow_s = (scale * seconds(way) for way in each(parts, args))
            gain = (slow_s - fast_s) / plain_s
            print(f"{each.__name__:16}{fast_s:6.2f} s against{slow_s:7.2f} s: gains {gain:.0%}")


if __name__ == "__main__":
    main()
