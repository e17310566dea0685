"""The townships and villages that the page shades and names."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints, Mask
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES
from seisgis.publish.map import pixels
from seisgis.publish.map.outlines import Outlines
from seisgis.publish.row_groups import PLACE, TOWNSHIP, by_group
from seisgis.publish.statements import SCENARIO_BOUNDS, SCENARIO_MEASURES, scenario_missed
from seisgis.schema.findings import Scenario
from seisgis.tables import places

# Boundaries are good to some metres, so they are stored in the pixels of zoom 16.
_COARSER_BY = 4

_EXTENT = {"left": "min", "top": "min", "right": "max", "bottom": "max"}
_EXTENT |= dict.fromkeys(("x", "y", "placed"), "sum")

Area = dict[str, Any]  # code, name, and if it is known: `at`, where its label goes, and `box`


def extents(buildings: pa.Table, x: Ints, y: Ints, placed: Mask) -> pa.Table:
    """Of the points in each place: their box, their sums and their number."""
    x, y = pa.array(x, mask=~placed), pa.array(y, mask=~placed)
    measures = dict(zip(_EXTENT, (x, y, x, y, x, y, placed.view(np.int8)), strict=True))
    return by_group(arrays.with_columns(buildings.select(PLACE), **measures), PLACE, _EXTENT)


def from_extents(found: pa.Table) -> list[Area]:
    """Each township, followed by its villages, centred on its buildings."""
    townships = by_group(found, TOWNSHIP, _EXTENT).to_pylist()
    villages = by_group(found.filter(found["villcode"].is_valid()), PLACE, _EXTENT).to_pylist()
    areas = [township(t["towncode"], t["county"], t["town"]) | _extent(t) for t in townships]
    areas += [village(v["villcode"], v["towncode"], v["village"]) | _extent(v) for v in villages]
    return sorted(
        areas,
        key=lambda area: (area.get("towncode", area["code"]), "towncode" in area, area["code"]),
    )


def township(code: str | None, county: str | None, name: str | None) -> Area:
    return {"code": code, "county": county, "name": name or code}


def village(code: str | None, towncode: str | None, name: str | None) -> Area:
    return {"code": code, "towncode": towncode, "name": name or code}


def _extent(row: Mapping[str, int]) -> Area:
    if not row["placed"]:
        return {}
    box = [row[edge] for edge in ("left", "top", "right", "bottom")]
    return {"at": [row[axis] // row["placed"] for axis in "xy"], "box": box}


def with_scenario(areas: list[Area], scenario: Scenario | None) -> list[Area]:
    """The areas with the low, expected and high total of each measure of the scenario."""
    if not scenario:
        return areas
    totals = {row["towncode"]: row for row in scenario["districts"]}
    totals |= {row["villcode"]: row for row in scenario["villages"]}

    def ranges(row: Mapping[str, Any]) -> list[list[float] | None]:
        return [
            None if scenario_missed(row) else [round(row[name][end], 3) for end in SCENARIO_BOUNDS]
            for name in SCENARIO_MEASURES
        ]

    return [
        area | {"scenario": ranges(totals[area["code"]])} if area["code"] in totals else area
        for area in areas
    ]


def with_outlines(areas: Sequence[Area]) -> tuple[list[Area], str]:
    """The areas, each with a place for its label, and the pack of their outlines."""
    is_village = np.array(["towncode" in area for area in areas], dtype=bool)
    codes = [area["code"] for area in areas]
    shapes = np.empty(len(areas), dtype=object)
    shapes[is_village] = places.outlines("village", pa.array(codes).filter(is_village))
    shapes[~is_village] = places.outlines("township", pa.array(codes).filter(~is_village))
    labelled = [{"at": at} | area for area, at in zip(areas, label_points(shapes), strict=True)]
    return labelled, _packed(wkb.from_shapely(shapes))


def land() -> tuple[list[Area], str]:
    """The same of all of Taiwan's townships."""
    rows = places.townships().to_pylist()
    return with_outlines([{"code": row["towncode"], "name": row["town"]} for row in rows])


def label_points(shapes: np.ndarray) -> list[list[int] | None]:
    """The centre of each polygon or line if that lies on it, else some point that does."""
    centres = shapely.centroid(shapes)
    points = np.where(shapely.contains(shapes, centres), centres, shapely.point_on_surface(shapes))
    degrees, owners = shapely.get_coordinates(points, return_index=True)
    found = dict(
        zip(owners, np.column_stack(pixels.from_degrees(*degrees.T)).tolist(), strict=True)
    )
    return [found.get(shape) for shape in range(len(shapes))]


def _packed(geometry: pa.Array) -> str:
    return Outlines.of(geometry, DEGREES).packed(coarser_by=_COARSER_BY)
