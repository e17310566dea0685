"""A drawing's closed outlines, each with the label inside it.

Taiwan's 1:1,000 topographic maps label a building with its storeys and a letter for its material:
5R is five storeys of reinforced concrete, and B one of brick.
"""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis import untrusted
from seisgis.engine.arrays import Mask, map_distinct, mask, texts
from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.inventory.read.formats.layers import Layer
from seisgis.inventory.read.formats.table import (
    SHAPE,
    RawTable,
    Reading,
    decoding_problems,
    from_records,
    staged,
)
from seisgis.schema import problems
from seisgis.text.typed import fold

# M is any metal, from a shed to a tower, and T is temporary. The others differ between offices.
_STRUCTURES = {"r": "rc", "rc": "rc", "src": "src", "b": "brick"}
_LABEL = re.compile(r"([1-9]\d{0,2})? ?(src|rc|r|b|m|t)|([1-9]\d{0,2}) ?(s|sc|ss|w|f)")
_BUILDING_LAYER = re.compile("建物|房屋|建築物|build|bldg|house", re.I)
_LEAST_SHARE_LABELLED = 0.25  # of a layer's outlines, for it to be one of buildings
_LARGEST_M2 = 100_000  # a sheet's frame is larger
_LEAST_ENTITY_BYTES = 8
# Blocks inside blocks can multiply without end, so they stay folded.
_OPTIONS = {"ENCODING": "UTF-8", "INLINE_BLOCKS": "NO"}


def read(path: Path, reading: Reading) -> list[RawTable]:
    utf8, decoder = untrusted.as_utf8(path, reading.work, reading.encoding)
    entities = _entities(utf8, path.name, reading)
    shapes = shapely.force_2d(wkb.to_shapely(entities[SHAPE]))
    layers = texts(entities, "Layer").fill_null("0").to_numpy(zero_copy_only=False)
    is_block = _has(entities, "BlockName")
    is_text = _has(entities, "Text") & ~is_block & (shapely.get_type_id(shapes) == 0)
    words = texts(entities, "Text").fill_null("").filter(is_text)
    is_label = mask(map_distinct(words, lambda word: bool(_parsed(word)), pa.bool_()))
    points, outlines = shapes[is_text], _outlines(shapes)

    is_building = _is_building(outlines, layers, points[is_label], path.name)
    owners = _smallest_around(points, outlines[is_building])
    inside: list[list[str]] = [[] for _ in range(is_building.sum())]
    buildings, found = list(outlines[is_building]), [decoding_problems(decoder, path)]
    is_used = is_building.copy()
    for at, owner, word in zip(np.flatnonzero(is_text), owners, words.to_pylist(), strict=True):
        if owner >= 0:
            inside[owner].append(word)
        elif (label := _parsed(word)) and label[0] and label[1] in _STRUCTURES:
            # Its walls are drawn as loose lines. Not 8M, which is as often the width of a road.
            buildings.append(shapes[at])
            inside.append([word])
            found.append(problems.one("files.label_alone", row=len(inside), value=word))
        else:
            continue
        is_used[at] = True
    if not buildings:
        raise SeisgisError("files.no_outlines", file=path.name)
    records, unclear = _records(buildings, inside)
    others = [
        problems.one("files.not_buildings", column=layer, value=str(count))
        for layer, count in Counter(layers[~is_used]).items()
    ]
    if is_block.any():
        found.append(problems.one("files.blocks_folded", value=str(is_block.sum())))
    facts = {"encoding": decoder.encoding, "problems": problems.combine(found + unclear + others)}
    return [staged("DXF", from_records(records, path.name), reading.work, path.name, **facts)]


def _entities(utf8: Path, file: str, reading: Reading) -> pa.Table:
    most = utf8.stat().st_size // _LEAST_ENTITY_BYTES
    layer = Layer(untrusted.gdal_source(utf8, reading.work, file=file), "entities", file, _OPTIONS)
    utf8.unlink()
    entities = layer.whole(columns=["Layer", "PaperSpace", "Text", "BlockName"], max_features=most)
    if entities.num_rows >= most:  # one block, repeated in rows and columns
        raise SeisgisError("files.too_many_rows", file=file, limit=most)
    return entities.filter(~mask(entities["PaperSpace"].cast(pa.bool_())))


def _has(entities: pa.Table, name: str) -> Mask:
    return mask(pc.not_equal(texts(entities, name), ""))


def _outlines(shapes: np.ndarray) -> np.ndarray:
    """A polygon for each closed line and each hatch, once; None for the rest."""
    kinds, outlines = shapely.get_type_id(shapes), np.full(len(shapes), None)
    is_ring = (kinds == 1) & shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 3)
    if is_ring.any():
        vertices, ring = shapely.get_coordinates(shapes[is_ring], return_index=True)
        outlines[is_ring] = shapely.polygons(shapely.linearrings(vertices, indices=ring))
    outlines[kinds == 3] = shapes[kinds == 3]
    with np.errstate(invalid="ignore", over="ignore"):
        area_m2 = shapely.area(outlines)
    outlines[~((area_m2 > 0) & (area_m2 <= _LARGEST_M2))] = None
    return outlines


def _is_building(outlines: np.ndarray, layers: np.ndarray, labels: np.ndarray, file: str) -> Mask:
    """A map also has closed contours, ponds and lots. Its layers tell them from buildings."""
    is_closed = ~shapely.is_missing(outlines)
    owners = _smallest_around(labels, outlines)
    closed, labelled = Counter(layers[is_closed]), Counter(layers[np.unique(owners[owners >= 0])])
    chosen = [
        layer
        for layer, count in closed.items()
        if _BUILDING_LAYER.search(layer) or labelled[layer] >= _LEAST_SHARE_LABELLED * count
    ]
    if not chosen and len(closed) > 1:
        raise SeisgisError("files.which_cad_layer", file=file, layers=", ".join(list(closed)[:25]))
    found = np.flatnonzero(is_closed & np.isin(layers, chosen or list(closed)))
    # A hatch repeats the outline that it fills.
    _, first = np.unique(shapely.to_wkb(shapely.normalize(outlines[found])), return_index=True)
    return np.isin(np.arange(len(outlines)), found[first])


def _smallest_around(points: np.ndarray, outlines: np.ndarray) -> np.ndarray:
    """For each point, the position of the smallest outline that holds it, or -1."""
    owners, tree = np.full(len(points), -1), shapely.STRtree(outlines)
    area_m2 = shapely.area(outlines)
    for start in range(0, len(points), 256):  # so that a pile of outlines cannot fill the memory
        point, outline = tree.query(points[start : start + 256])
        point += start
        xy = shapely.get_x(points[point]), shapely.get_y(points[point])
        holds = shapely.intersects_xy(outlines[outline], *xy)
        order = np.argsort(area_m2[outline[holds]], kind="stable")
        held, smallest = np.unique(point[holds][order], return_index=True)
        owners[held] = outline[holds][order][smallest]
    return owners


def _parsed(word: str) -> tuple[str | None, str] | None:
    """A label's storeys, if it has a number, and its letters."""
    found = _LABEL.fullmatch(fold(word))
    return (found[1] or found[3], found[2] or found[4]) if found else None


def _records(
    shapes: list[shapely.Geometry], inside: list[list[str]]
) -> tuple[list[dict[str, Any]], list[pa.Table]]:
    labels = [set(filter(None, map(_parsed, words))) for words in inside]
    numbers = {number for each in labels for number, _ in each} - {None}
    # In a drawing that does not keep the convention, B may only be the block beside A.
    omits_one = bool(numbers) and "1" not in numbers
    records, unclear = [], []
    for shape, words, each in zip(shapes, inside, labels, strict=True):
        storeys, letters = next(iter(each)) if len(each) == 1 else (None, "")
        storeys = storeys or ("1" if letters and omits_one else None)
        structure = _STRUCTURES.get(letters) if storeys else None
        label = "；".join(dict.fromkeys(words)) or None
        records.append(
            {"label": label, "storeys": storeys, "structure": structure, SHAPE: shape.wkb}
        )
        if label and not structure:
            unclear.append(problems.one("files.label_unclear", row=len(records), value=label))
    return records, unclear
