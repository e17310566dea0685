"""A small invented street in 士林區, and the inventory stage run on files written from it."""

import csv
import json
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyproj import Transformer

from seisgis.engine.tasks import ready
from seisgis.inventory.join import records
from seisgis.inventory.read.sources import open_sources
from seisgis.inventory.stage import read_buildings
from seisgis.prioritise.standing import add_standing
from seisgis.reference.geodata import open_reference
from seisgis.schema import flags, problems
from seisgis.settings import Settings
from seisgis.site.locate import locate
from tests.flows import finished

SHILIN = "63000110"
EAST_M, NORTH_M = 303_000, 2_776_500
_TO_DEGREES = Transformer.from_crs(3826, 4326, always_xy=True)


def at(east_m, north_m=5):
    """The ``lon`` and ``lat`` of a point, in metres from the street's corner."""
    lon, lat = _TO_DEGREES.transform(EAST_M + east_m, NORTH_M + north_m)
    return {"lon": lon, "lat": lat}


def write_table(path, rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, names)
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_footprints(path, spans):
    """Boxes 10 m deep, each given as (west, east, properties)."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "Polygon",
                "coordinates": [
                    [
                        list(at(*corner).values())
                        for corner in ((west, 0), (east, 0), (east, 10), (west, 10), (west, 0))
                    ]
                ],
            },
        }
        for west, east, properties in spans
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


@dataclass
class Read:
    buildings: list[dict]  # in the order of their first rows
    problems: list[dict]
    findings: dict
    partitions: list

    def column(self, name):
        return [building.get(name) for building in self.buildings]

    def flagged(self, flag):
        return [flag in building["flags"] for building in self.buildings]

    def codes(self):
        return sorted((problem["code"], problem["row"]) for problem in self.problems)


def read(tmp_path, inventory, **options):
    settings = Settings(inventory=inventory, **options)
    work = Path(tempfile.mkdtemp(dir=tmp_path))
    sources = open_sources(settings.inventory, settings, work)
    place = ready(partial(locate, reference=open_reference(settings, work)))
    flow, gazetteer, crs = read_buildings(sources, settings, place, work, work)
    flow = records.apply_records(flow, settings, gazetteer, crs, place, lambda side: side)
    partitions, stage = finished(flow.each(add_standing))
    rows = [row for partition in partitions for row in partition.read().to_pylist()]
    buildings = [row | {"flags": flags.names(row["flag_bits"])} for row in rows]
    found: pa.Table = problems.worded(stage.problems, "en")
    buildings.sort(key=lambda building: (building["file"], building["row"]))
    return Read(buildings, found.to_pylist(), stage.findings, partitions)
