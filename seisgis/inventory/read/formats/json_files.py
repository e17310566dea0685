"""GeoJSON, bare arrays and lines of features, Overpass results, and arrays of flat records."""

import json
import mmap
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis import untrusted
from seisgis.engine.partitions import ROWS_PER_PARTITION
from seisgis.errors import SeisgisError
from seisgis.inventory.read import limits
from seisgis.inventory.read.formats import osm, osm_elements
from seisgis.inventory.read.formats.layers import FID, Layer, layers_of
from seisgis.inventory.read.formats.table import (
    SHAPE,
    RawTable,
    Reading,
    decoded,
    encodable,
    numbered,
    staged,
    unique_names,
)

_FEATURES = rb'"type"\s*:\s*"(FeatureCollection|Feature|Topology)"|"esriGeometry'
_OVERPASS = rb'"osm3s"\s*:|"elements"\s*:\s*\[\s*\{[^\[]*"type"\s*:\s*"(node|way|relation)"'
_GAP = rb"[\s\x1e]*"  # RFC 8142 starts each line with a record separator
_GEOJSON_OPTIONS = {
    "DATE_AS_STRING": "YES",
    "FLATTEN_NESTED_ATTRIBUTES": "YES",
    "NESTED_ATTRIBUTE_SEPARATOR": ".",
}


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    with _mapped(utf8, path.name) as text:
        has_features = bool(re.match(_GAP + rb"[{\[]", text) and re.search(_FEATURES, text))
        is_array = bool(re.match(rb"\s*\[", text))
        is_sequence = bool(re.match(rb"\x1e|\s*\{[^\n]*\}\s*\n\s*\{", text))
        is_overpass = bool(re.match(rb"\s*\{", text) and re.search(_OVERPASS, text[:4096]))
    if is_overpass:
        document = _loaded(utf8, path.name, is_sequence=False)
        osm_elements.check_remark(document.get("remark"), path.name)
        features = osm_elements.features(document.get("elements", ()), path.name)
        tables = [osm.table_of(features, path.name, reading)]
    elif has_features:
        utf8 = _as_collection(utf8, is_sequence) if is_array or is_sequence else utf8
        tables = _every_feature(utf8, path.name, reading)
        tables = [osm.only_buildings(table, path.name, reading.work) for table in tables]
    else:
        records = _records(utf8, path.name, is_sequence, reading)
        tables = [staged("JSON", numbered([records]), reading.work, path.name)]
    utf8.unlink()
    return decoded(tables, decoder, path)


@contextmanager
def _mapped(utf8: Path, file: str) -> Iterator[mmap.mmap]:
    if not utf8.stat().st_size:
        raise SeisgisError("files.empty", file=file)
    with utf8.open("rb") as source, mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as text:
        yield text


def _every_feature(utf8: Path, file: str, reading: Reading) -> list[RawTable]:
    """GDAL passes in silence over a feature whose "type" is off, and coordinates in quotes.

    It finds no features that are wrapped or grouped, and takes a collection inside another for one.
    """
    with _mapped(utf8, file) as text:
        expected = len(re.findall(rb'"geometry"\s*:', text))
        features = len(re.findall(rb'"Feature"', text))
        collections = len(re.findall(rb'"FeatureCollection"', text))
        has_quoted_numbers = bool(re.search(rb'"coordinates"\s*:[\s\[]*"', text))
    try:
        tables = _features(utf8, file, reading)
    except SeisgisError as error:
        if error.code != "files.damaged" or utf8.stat().st_size >= limits.MOST_ARRAY_BYTES // 16:
            raise
        tables = []  # it may be wrapped; if not, loading it says where its syntax is wrong
    rows = sum(table.rows for table in tables)
    is_nested = collections > len(tables) or features > rows
    if tables and rows >= expected and not (has_quoted_numbers or is_nested):
        return tables
    document = _loaded(utf8, file, is_sequence=False)
    if is_nested:
        document = _as_layers(document, file) or document
    listed = (each for each in chain(*_arrays(document, file)) if isinstance(each, dict))
    records = [each for each in listed if each.get("type") != "FeatureCollection"]
    if is_nested and not records:
        raise SeisgisError("files.no_records", file=file)
    for feature in records:
        feature["type"] = "Feature"
    coordinates = r'(?<="coordinates": )\[[^{}:]*\]'
    mended = re.sub(coordinates, lambda found: _unquoted(found[0]), json.dumps(document))
    utf8.write_text(mended, encoding="utf-8")
    return _features(utf8, file, reading)


def _as_layers(document: Any, file: str) -> dict[str, Any]:
    """Every listed feature, in one layer for the collections that share a name and a system."""
    layers: dict[str, Any] = {}
    for about, features in _runs_of_features(document, {"type": "FeatureCollection"}, file):
        gathered = layers.setdefault(repr(about), {**about, "features": []})["features"]
        # Row numbers are no ids. They may start again in each run, and would then join buildings.
        ids = [feature.get("id") for feature in features]
        starts = (0, 1, len(gathered), len(gathered) + 1)
        if any(ids == [*map(str, range(start, start + len(ids)))] for start in starts):
            for feature in features:
                del feature["id"]
        gathered += features
    return {
        f"{n} {each.get('name', '')}".strip(): each for n, each in enumerate(layers.values(), 1)
    }


def _runs_of_features(
    node: Any, about: dict[str, Any], file: str, depth: int = 0
) -> Iterator[tuple[dict[str, Any], list[Any]]]:
    """The features of each array, beside the name and system that are stated around them."""
    _check_depth(depth, file)
    if isinstance(node, dict):
        about = about | {key: node[key] for key in ("name", "crs") if key in node}
        for child in node.values():
            yield from _runs_of_features(child, about, file, depth + 1)
    elif isinstance(node, list):
        for are_features, items in groupby(node, _is_feature):
            if are_features:
                yield about, list(items)
            else:
                for item in items:
                    yield from _runs_of_features(item, about, file, depth + 1)


def _is_feature(node: Any) -> bool:
    return isinstance(node, dict) and ("geometry" in node or node.get("type") == "Feature")


def _unquoted(coordinates: str) -> str:
    return re.sub(r'" ?(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?) ?"', r"\1", coordinates)


def _as_collection(features: Path, is_sequence: bool) -> Path:
    collection = features.with_name("collection")
    with features.open("rb") as source, collection.open("wb") as sink:
        sink.write(b'{"type": "FeatureCollection", "features": ')
        if is_sequence:
            lines = filter(bytes.strip, (line.lstrip(b"\x1e") for line in source))
            sink.writelines((b"," if number else b"[") + line for number, line in enumerate(lines))
        else:
            shutil.copyfileobj(source, sink)
        sink.write(b"]}" if is_sequence else b"}")
    features.unlink()
    return collection


def _features(utf8: Path, file: str, reading: Reading) -> list[RawTable]:
    source = untrusted.gdal_source(utf8, reading.work, file=file)
    options = _GEOJSON_OPTIONS if source.startswith("GeoJSON") else {}
    tables = []
    for layer in layers_of(source, file, **options):
        batches = numbered(_with_feature_ids(layer))
        tables.append(
            staged(
                "GeoJSON", batches, reading.work, file, layer=layer.name, crs=layer.info()["crs"]
            )
        )
    return tables


def _with_feature_ids(layer: Layer) -> Iterator[pa.Table]:
    """A feature's own id is a building's, unless it only counts the features of the file."""
    has_ids = counts_rows = None
    for batch in layer.batches(None, ROWS_PER_PARTITION, return_fids=True):
        if has_ids is None:
            steps = batch[FID].to_numpy() - np.arange(batch.num_rows)
            has_ids = not (np.all(steps == 0) or np.all(steps == 1))
            # GeoPandas writes its row index so, and every tile of a city would start at "0".
            first = batch["id"][:100].to_pylist() if "id" in batch.column_names else []
            counts_rows = bool(first) and first == list(map(str, range(len(first))))
        if counts_rows:
            batch = batch.drop_columns("id")
        if has_ids and "id" not in batch.column_names:
            yield batch.rename_columns({FID: "id"})
        else:
            yield batch.drop_columns(FID)


def _loaded(utf8: Path, file: str, is_sequence: bool) -> Any:
    if utf8.stat().st_size > limits.MOST_ARRAY_BYTES:
        raise SeisgisError("files.array_too_large", file=file, limit=limits.MOST_ARRAY_BYTES >> 30)
    text = utf8.read_text(encoding="utf-8")
    if is_sequence:
        text = "[" + re.sub(r"\}([ \t]*\n\s*)\{", r"},\1{", text) + "]"
    try:
        # Numbers stay as they were written, like the cells of a CSV file.
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise SeisgisError(
            "files.bad_json", file=file, line=error.lineno, position=error.colno
        ) from None
    except RecursionError:
        raise SeisgisError("files.too_deep", file=file, limit=untrusted.MOST_NESTING) from None


def _records(utf8: Path, file: str, is_sequence: bool, reading: Reading) -> pa.Table:
    records = _listed(_loaded(utf8, file, is_sequence), file, reading)
    if not records:
        raise SeisgisError("files.no_records", file=file)
    flat = [row for record in records for row in _unwrapped(record, file, reading)]
    keys = list({key: None for record in flat for key in record})
    limits.check_table(file, columns=len(keys))
    columns = [_column([record.get(key) for record in flat]) for key in keys]
    names = unique_names(encodable(key).replace(SHAPE, "geometry") for key in keys)
    return pa.table(columns or [pa.nulls(len(flat))], names or ["#1"])


def _listed(document: Any, file: str, reading: Reading) -> list[Any]:
    """The longest array of records, with those like it: there may be one for each district."""
    arrays = list(_arrays(document, file))
    if len(arrays) < 2:
        return arrays[0] if arrays else []
    keys = _keys(max(arrays, key=len))
    keys = reading.telling(keys) or keys
    alike = (array for array in arrays if 2 * len(keys & _keys(array)) >= len(keys))
    return [record for array in alike for record in array]


def _arrays(node: Any, file: str, depth: int = 0) -> Iterator[list[Any]]:
    """An open-data service wraps its records, as in {"result": {"records": [...]}}."""
    _check_depth(depth, file)
    if isinstance(node, dict):
        # CKAN describes the columns beside the records, and there may be more columns than rows.
        for child in (child for key, child in node.items() if key != "fields"):
            yield from _arrays(child, file, depth + 1)
    elif isinstance(node, list) and any(isinstance(item, dict) for item in node):
        yield node
    elif isinstance(node, list):
        for page in (item for item in node if isinstance(item, list)):
            yield from _arrays(page, file, depth + 1)


def _check_depth(depth: int, file: str) -> None:
    if depth > untrusted.MOST_NESTING:
        raise SeisgisError("files.too_deep", file=file, limit=untrusted.MOST_NESTING)


def _keys(records: list[Any]) -> set[str]:
    return {key for record in records if isinstance(record, dict) for key in record}


def _unwrapped(record: Any, file: str, reading: Reading, depth: int = 0) -> list[dict[str, Any]]:
    """One row, unless the record only wraps a list of buildings. Each then gets what it says."""
    own = _flattened(record, file, depth) if isinstance(record, dict) else {}
    if list not in map(type, own.values()) or reading.is_a_building(own):
        return [own]
    listed = _listed(own, file, reading)
    inner = [row for each in listed for row in _unwrapped(each, file, reading, depth + 1)]
    if not (inner and reading.wraps(own, _keys(inner))):
        return [own]
    shared = {key: value for key, value in own.items() if not isinstance(value, list)}
    return [shared | row for row in inner]


def _flattened(record: dict[str, Any], file: str, depth: int = 0) -> dict[str, Any]:
    _check_depth(depth, file)
    if {dict, list}.isdisjoint(map(type, record.values())):
        return record
    record = {key: value[0] if _is_points(value) else value for key, value in record.items()}
    flat = {key: value for key, value in record.items() if not isinstance(value, dict)}
    for outer, value in record.items():
        if isinstance(value, dict):
            for key, inner in _flattened(value, file, depth + 1).items():
                flat[f"{outer}.{key}" if key in flat else key] = inner
    return flat


def _is_points(value: Any) -> bool:
    """A point for each of a building's doors, of which the first will do."""
    first = value[0] if isinstance(value, list) and value else None
    axes = {key.lower()[:3] for key in first} if isinstance(first, dict) else None
    return axes in ({"lon", "lat"}, {"lng", "lat"}, {"x", "y"}, {"經度", "緯度"})


def _column(values: list[Any]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except (pa.ArrowException, UnicodeError):
        return pa.array(
            [None if value is None else encodable(_as_text(value)) for value in values], pa.string()
        )


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return "；".join(item for item in value if isinstance(item, str))
    return str(value)
