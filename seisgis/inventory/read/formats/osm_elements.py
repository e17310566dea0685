"""The nodes, ways and relations of OpenStreetMap's XML and Overpass's JSON, put together.

GDAL reads no Overpass JSON, and loses the ways of XML that lists their nodes after them.
"""

from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from seisgis import untrusted
from seisgis.engine.arrays import Floats
from seisgis.errors import SeisgisError
from seisgis.inventory.read.formats.table import encodable

Element = dict[str, Any]  # as Overpass's JSON has it

KINDS = ("node", "way", "relation")


class Feature(NamedTuple):
    name: str  # such as way/900
    tags: dict[str, str]
    shape: bytes | None = None
    is_whole: bool = True


def is_building(tags: dict[str, str]) -> bool:
    """A relation of the type "building" only groups an outline, itself tagged, with its parts."""
    is_tagged = tags.get("building") not in (None, "", "no", "entrance")
    return is_tagged and tags.get("type") != "building"


def from_xml(utf8: Path, file: str) -> Iterator[Element]:
    for depth, element in untrusted.xml_elements(utf8, file):
        if depth != 1:
            continue
        if element.tag == "remark":
            check_remark(element.text, file)
        is_deleted = element.get("action") == "delete" or element.get("visible") == "false"
        if element.tag in KINDS and not is_deleted:
            yield _as_json(element) | {"type": element.tag}
        element.clear()


def check_remark(remark: object, file: str) -> None:
    """Overpass ends a result that it had to cut short with a remark, and nothing else shows it."""
    if "runtime error" in str(remark):
        raise SeisgisError("files.overpass_cut_short", file=file)


def _as_json(element: ElementTree.Element) -> Element:
    found: Element = dict(element.attrib)
    if not len(element):
        return found
    nodes = [node.attrib for node in element.iterfind("nd")]
    return found | {
        "tags": {tag.get("k", ""): tag.get("v", "") for tag in element.iterfind("tag")},
        "nodes": [node["ref"] for node in nodes if "ref" in node],
        "geometry": nodes if any("lat" in node for node in nodes) else None,
        "members": [_as_json(member) for member in element.iterfind("member")],
        **{each.tag: each.attrib for each in element if each.tag in ("center", "bounds")},
    }


def features(elements: Iterable[Element], file: str) -> Iterator[Feature]:
    """Everything once, with a shape if it is a building."""
    parts, buildings = _Parts(), {}
    try:
        for element in elements:
            parts.add(element)
            if not element.get("tags"):
                continue
            name = f"{element['type']}/{int(element['id'])}"
            tags = {encodable(key): encodable(text) for key, text in element["tags"].items()}
            if is_building(tags):
                buildings[name] = element | {"tags": tags}
            else:
                yield Feature(name, tags)
        for name, element in buildings.items():
            yield Feature(name, element["tags"], *parts.shape(element))
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise SeisgisError("files.damaged", file=file) from None


class _Parts:
    """The position of every node and the nodes of every way, in arrays, since they are many."""

    def __init__(self) -> None:
        self.node_ids, self.positions = array("q"), array("d")
        self.ways: dict[int, array[int] | Floats] = {}

    def add(self, element: Element) -> None:
        if element["type"] == "node" and "lat" in element:
            self.node_ids.append(int(element["id"]))
            self.positions.extend(_position(element))
        elif element["type"] == "way" and element.get("geometry"):
            self.ways[int(element["id"])] = _positions(element["geometry"])
        elif element["type"] == "way" and element.get("nodes"):
            self.ways.setdefault(int(element["id"]), array("q", map(int, element["nodes"])))

    def shape(self, element: Element) -> tuple[bytes | None, bool]:
        """The outline; failing that, a point amid whatever is known of it."""
        if element["type"] == "node":
            lines = [_positions([element])]
        elif element["type"] == "way":
            lines = [self._way(element["id"])]
        else:
            lines = [
                _positions(member["geometry"])
                if member.get("geometry")
                else self._way(member["ref"])
                for member in element.get("members", ())
                if member["type"] == "way" and member.get("role", "") in ("outer", "inner", "")
            ]
        vertices = np.concatenate([np.empty((0, 2)), *lines])
        is_known = (np.abs(vertices) <= 180).all(axis=1)
        if is_known.all() and (area := _area(lines)):
            return area.wkb, True
        if not is_known.any():
            vertices = _positions([element.get("center"), *_corners(element.get("bounds"))])
            is_known = (np.abs(vertices) <= 180).all(axis=1)
        point = shapely.Point(vertices[is_known].mean(axis=0)).wkb if is_known.any() else None
        return point, bool(point) and (element["type"] == "node" or "center" in element)

    def _way(self, number: str) -> Floats:
        way = self.ways.get(int(number))
        if isinstance(way, np.ndarray):
            return way
        ids, positions = self._nodes
        if way is None or not len(ids):
            return _positions([None])
        at = np.minimum(np.searchsorted(ids, way), len(ids) - 1)
        return np.where((ids[at] == np.asarray(way))[:, None], positions[at], np.nan)

    @cached_property
    def _nodes(self) -> tuple[np.ndarray, Floats]:
        order = np.argsort(self.node_ids)
        return np.asarray(self.node_ids)[order], np.reshape(self.positions, (-1, 2))[order]


def _position(node: Element | None) -> tuple[float, float]:
    return (float(node["lon"]), float(node["lat"])) if node and "lat" in node else (np.nan, np.nan)


def _positions(nodes: Iterable[Element | None]) -> Floats:
    return np.array([_position(node) for node in nodes])


def _corners(bounds: Element | None) -> list[Element]:
    ends = ("min", "max") if bounds else ()
    return [{axis: (bounds or {})[end + axis] for axis in ("lon", "lat")} for end in ends]


def _area(lines: list[Floats]) -> shapely.Geometry | None:
    """The ways of a relation join end to end into rings, and a ring within a ring is a yard."""
    if not lines or min(map(len, lines)) < 2:
        return None
    if len(lines) == 1:
        is_ring = len(lines[0]) > 3 and (lines[0][0] == lines[0][-1]).all()
        return shapely.Polygon(lines[0]) if is_ring else None
    joined = shapely.MultiLineString([line.tolist() for line in lines])
    # An end that meets no other belongs to a ring with a piece missing.
    if not shapely.boundary(joined).is_empty:
        return None
    return shapely.build_area(shapely.union_all(joined))
