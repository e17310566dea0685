"""The layers under the buildings, styled and labelled here so that the page only draws them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from seisgis.publish import palette
from seisgis.publish.map import packs
from seisgis.publish.map.areas import label_points
from seisgis.wording import Language, say

Properties = Mapping[str, Any]
Layers = Mapping[str, Sequence[tuple[shapely.Geometry, Properties]]]  # features, by name
Styled = dict[str, tuple[dict[str, object], str]]  # what the page lists of a layer, and its pack
Style = tuple[str, str, str | None]  # colour, its meaning in the legend, the feature's own label

_ZONES = dict(zip((0.8, 0.7, 0.6, 0.5, 0.0), palette.COOL[1:], strict=True))
_BASIN = dict(zip((1, 2, 3, 4), palette.COOL[1:5], strict=True))


def style_layers(layers: Layers, lang: Language) -> Styled:
    styled: Styled = {}
    for name, (style, colours) in _STYLES.items():
        if not layers.get(name):
            continue
        shapes, properties = zip(*layers[name], strict=True)
        styles = [style(each, lang) for each in properties]
        meanings = {colour: meaning for colour, meaning, _ in styles}
        legend = [{"colour": c, "label": meanings[c]} for c in colours if c in meanings]
        drawn = f"[{','.join(map(_feature, shapes, styles))}]".encode()
        title = say(f"map.layer.{name}", lang)
        styled[name] = {"name": name, "title": title, "legend": legend}, packs.squeezed(drawn)
    return styled


def _feature(shape: shapely.Geometry, style: Style) -> str:
    colour, _, label = style
    [at] = label_points(np.array([shape if label else None]))
    properties = packs.as_json({"colour": colour, "label": label, "at": at})
    return f'{{"type":"Feature","geometry":{shapely.to_geojson(shape)},"properties":{properties}}}'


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
