"""OpenStreetMap: its buildings as rows, with a column for each tag. The rest is only counted."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis import untrusted
from seisgis.engine.arrays import mask
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES
from seisgis.inventory.read.formats.layers import Layer
from seisgis.inventory.read.formats.osm_elements import Feature, is_building
from seisgis.inventory.read.formats.table import SHAPE, RawTable, Reading, from_records, staged
from seisgis.inventory.read.values.cells import as_text
from seisgis.schema import problems

FORMAT = "OpenStreetMap"

_ID = "@id"
_MOST_TAGS = 100  # beside those that are known headings; a country has thousands
_MOST_EXAMPLES = 3
_KINDS = (
    *("building:part", "amenity", "shop", "highway", "railway", "public_transport", "entrance"),
    *("landuse", "leisure", "natural", "waterway", "man_made", "boundary", "addr:housenumber"),
)
# Each of GDAL's layers, and what its `osm_id` numbers.
_PBF_LAYERS = {"multipolygons": "relation", "lines": "way", "points": "node"}
_PBF_SETTINGS = "closed_ways_are_polygons=building\nattribute_name_laundering=no\n" + "".join(
    f"[{layer}]\nosm_id=yes\nall_tags=yes\nunsignificant=created_by,source\n"
    for layer in (*_PBF_LAYERS, "multilinestrings", "other_relations")
)


def table_of(features: Iterable[Feature], file: str, reading: Reading) -> RawTable:
    records, others, found = [], _Others(), []
    for name, tags, shape, is_whole in features:
        if not is_building(tags):
            others.add(name, tags)
            continue
        records.append(tags | {_ID: name, SHAPE: shape})
        if not is_whole:
            found.append(problems.one("files.outline_incomplete", row=len(records), id=name))
    if not records:
        raise SeisgisError("files.no_osm_buildings", file=file)
    counts = Counter(key for record in records for key in record if key != "id")
    common = dict(counts.most_common(_MOST_TAGS))
    keys = [key for key in counts if key in common or reading.is_heading(key)]
    batches = from_records(records, file, list(dict.fromkeys([_ID, *keys, SHAPE])))
    warnings = problems.combine([*found, others.problems])
    return staged(FORMAT, batches, reading.work, file, crs=DEGREES, problems=warnings)


def read_pbf(path: Path, reading: Reading) -> list[RawTable]:
    settings = untrusted.new_folder(reading.work) / "osmconf.ini"
    settings.write_text(_PBF_SETTINGS, encoding="ascii")
    source = untrusted.gdal_source(path, reading.work)
    options = {"CONFIG_FILE": str(settings), "TAGS_FORMAT": "JSON"}
    layers = (Layer(source, name, path.name, options) for name in _PBF_LAYERS)
    return [table_of((each for layer in layers for each in _features(layer)), path.name, reading)]


def _features(layer: Layer) -> Iterator[Feature]:
    for row in layer.whole().to_pylist():
        way = row.get("osm_way_id")
        name = f"way/{way}" if way else f"{_PBF_LAYERS[layer.name]}/{row['osm_id']}"
        try:
            tags = json.loads(row["all_tags"] or "{}", strict=False)
        except ValueError:
            raise SeisgisError("files.damaged", file=layer.file) from None
        yield Feature(name, tags, row[SHAPE], is_whole=layer.name != "lines")


def only_buildings(table: RawTable, file: str, work: Path) -> RawTable:
    """A layer exported from OpenStreetMap, as by overpass turbo, less what is no building."""
    column = next((name for name in (_ID, "id") if name in table.columns), None)
    if not column or not _are_osm_ids(table.sample[column]):
        return table
    if "building" not in table.columns:  # a choice of places, such as hospitals to join
        return replace(table, problems=problems.one("files.no_building_tag"))
    others, tags = _Others(), [key for key in ("name", *_KINDS) if key in table.columns]

    def buildings(rows: pa.Table) -> pa.Table:
        values = as_text(rows["building"])
        kinds = [kind for kind in values.unique().to_pylist() if is_building({"building": kind})]
        is_kept = mask(pc.is_in(values, pa.array(kinds, pa.string())))
        for row in rows.select([column, *tags]).filter(~is_kept).to_pylist():
            others.add(row[column], {key: text for key, text in row.items() if text})
        return rows.filter(is_kept)

    batches = map(buildings, table.batches(table.columns))
    kept = staged(FORMAT, batches, work, file, layer=table.layer, crs=table.crs)
    return replace(kept, problems=others.problems)


def _are_osm_ids(cells: pa.ChunkedArray) -> bool:
    found = pc.match_substring_regex(as_text(cells), r"^(node|way|relation)/\d+$")
    return bool(pc.all(found).as_py())


class _Others:
    """What is tagged but is no building: how many of each kind, and the first few."""

    def __init__(self) -> None:
        self.counts = Counter[str]()
        self.examples: dict[str, list[str]] = {}

    def add(self, name: str, tags: dict[str, str]) -> None:
        if tags:
            kind = next((key for key in _KINDS if key in tags), "*")
            self.counts[kind] += 1
            if self.counts[kind] <= _MOST_EXAMPLES:
                self.examples.setdefault(kind, []).append(f"{name} {tags.get('name', '')}".strip())

    @property
    def problems(self) -> pa.Table:
        return problems.combine(
            problems.one(
                "files.not_buildings",
                column=f"{kind}: {', '.join(self.examples[kind])}",
                value=str(count),
            )
            for kind, count in self.counts.items()
        )
