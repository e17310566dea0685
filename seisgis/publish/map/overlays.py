"""The layers under the buildings, styled and labelled here so that the page only draws them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc
import shapely.geometry

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints
from seisgis.publish import palette
from seisgis.publish.card.changes import read_changes
from seisgis.publish.map import packs, pixels
from seisgis.publish.map.areas import label_points
from seisgis.wording import Language, say

Layers = Mapping[str, Mapping[str, Any]]  # GeoJSON feature collections, by name
Properties = Mapping[str, Any]
Style = tuple[str, str, str | None]  # colour, its meaning in the legend, the feature's own label

_ZONES = dict(zip((0.8, 0.7, 0.6, 0.5, 0.0), palette.COOL[1:], strict=True))
_BASIN = dict(zip((1, 2, 3, 4), palette.COOL[1:5], strict=True))


def styled(layers: Layers, lang: Language) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """What the page lists of each layer, and the packs of their features."""
    described, packed = [], {}
    for name, (style, colours) in _STYLES.items():
        features = layers.get(name, {}).get("features")
        if not features:
            continue
        styles = [style(feature["properties"], lang) for feature in features]
        meanings = {colour: meaning for colour, meaning, _ in styles}
        legend = [{"colour": c, "label": meanings[c]} for c in colours if c in meanings]
        described.append({"name": name, "title": say(f"map.layer.{name}", lang), "legend": legend})
        drawn = list(map(_feature, features, styles))
        packed[f"layer-{name}"] = packs.squeezed(packs.as_json(drawn).encode("utf-8"))
    return described, packed


def removed(
    folder: Path, manifest: Mapping[str, Any], lang: Language
) -> tuple[dict[str, Any], str]:
    """The legend's entry for the buildings that have left the inventory, and where they stood."""
    x: list[Ints] = [np.empty(0, np.int32)]
    y: list[Ints] = [np.empty(0, np.int32)]
    for batch in read_changes(folder):
        gone = batch.filter(pc.and_(pc.equal(batch["change"], "removed"), batch["lon"].is_valid()))
        across, down = pixels.from_degrees(arrays.floats(gone, "lon"), arrays.floats(gone, "lat"))
        x.append(across)
        y.append(down)
    entry = {
        "label": say("changes.change.removed", lang),
        "colour": palette.CHANGE["removed"],
        "count": manifest["changes"]["removed"],
    }
    points = {"x": packs.path(np.concatenate(x)), "y": packs.path(np.concatenate(y))}
    return entry, packs.pack(points)


def _feature(feature: Mapping[str, Any], style: Style) -> dict[str, Any]:
    colour, _, label = style
    [at] = label_points(np.array([shapely.geometry.shape(feature["geometry"]) if label else None]))
    properties = {"colour": colour, "label": label, "at": at}
    return {"type": "Feature", "geometry": feature["geometry"], "properties": properties}


def _township(properties: Properties, lang: Language) -> Style:
    if properties["SsD"] is None:
        return palette.SETTLED, say("map.layer.by_village", lang), None
    floor = next(floor for floor in _ZONES if properties["SsD"] >= floor)
    meaning = f"SsD {properties['SsD']:.2f} g"
    return _ZONES[floor], meaning, f"SsD {properties['SsD']:.2f} · S1D {properties['S1D']:.2f}"


def _basin(properties: Properties, lang: Language) -> Style:
    name = say(f"terms.basin_zone.{properties['zone']}", lang)
    return _BASIN[properties["zone"]], name, name


def _liquefaction(properties: Properties, lang: Language) -> Style:
    level = properties["level"]
    return palette.LIQUEFACTION[level], say(f"terms.liquefaction.{level}", lang), None


def _fault(properties: Properties, lang: Language) -> Style:
    english = properties["english"] if lang == "en" else None
    return palette.FAULT, say("map.layer.faults", lang), english or properties["name"]


# How each layer is styled, and the order of its legend.
_STYLES: dict[str, tuple[Callable[[Properties, Language], Style], list[str]]] = {
    "townships": (_township, [*_ZONES.values(), palette.SETTLED]),
    "basin": (_basin, list(_BASIN.values())),
    "liquefaction": (_liquefaction, list(palette.LIQUEFACTION.values())),
    "faults": (_fault, [palette.FAULT]),
}
