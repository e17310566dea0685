"""The townships and villages that the page shades and names."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES
from seisgis.publish.map import pixels
from seisgis.publish.map.outlines import Outlines
from seisgis.publish.statements import SCENARIO_MEASURES
from seisgis.tables import places

# Boundaries are good to some metres, so they are stored in the pixels of zoom 16.
_COARSER_BY = 4

Area = dict[str, Any]  # code, name, and if it is known: `at`, where its label goes, and `box`


def from_extents(extents: pa.Table) -> list[Area]:
    """Each township, followed by its villages, centred on its buildings."""
    townships: dict[str, list[dict[str, Any]]] = {}
    villages: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for row in extents.sort_by([("towncode", "ascending"), ("villcode", "ascending")]).to_pylist():
        townships.setdefault(row["towncode"], []).append(row)
        if row["villcode"]:
            villages.setdefault(row["towncode"], {}).setdefault(row["villcode"], []).append(row)
    areas = []
    for towncode, rows in townships.items():
        areas.append(township(towncode, rows[0]["county"], rows[0]["town"]) | _extent(rows))
        areas += [
            village(code, towncode, own[0]["village"]) | _extent(own)
            for code, own in villages.get(towncode, {}).items()
        ]
    return areas


def township(code: str | None, county: str | None, name: str | None) -> Area:
    return {"code": code, "county": county, "name": name or code}


def village(code: str | None, towncode: str | None, name: str | None) -> Area:
    return {"code": code, "towncode": towncode, "name": name or code}


def _extent(rows: Sequence[dict[str, Any]]) -> Area:
    placed = [row for row in rows if row["x_count"]]
    if not placed:
        return {}
    count = sum(row["x_count"] for row in placed)
    corners = [(min, "x_min"), (min, "y_min"), (max, "x_max"), (max, "y_max")]
    return {
        "at": [sum(row[f"{axis}_sum"] for row in placed) // count for axis in "xy"],
        "box": [pick(row[name] for row in placed) for pick, name in corners],
    }


def with_scenario(areas: list[Area], scenario: Mapping[str, Any] | None) -> list[Area]:
    """The areas with the low, expected and high total of each measure of the scenario."""
    if not scenario:
        return areas
    totals = {row["towncode"]: row for row in scenario["districts"]}
    totals |= {row["villcode"]: row for row in scenario["villages"]}

    def ranges(row: Mapping[str, Any]) -> list[list[float]]:
        ends = ("low", "expected", "high")
        return [[round(row[measure][end], 3) for end in ends] for measure in SCENARIO_MEASURES]

    return [
        area | {"scenario": ranges(totals[area["code"]])} if area["code"] in totals else area
        for area in areas
    ]


def with_outlines(areas: Sequence[Area]) -> tuple[list[Area], dict[str, str]]:
    """The areas, each with a place for its label, and the packs of their outlines and the land."""
    is_village = np.array(["towncode" in area for area in areas], dtype=bool)
    codes = [area["code"] for area in areas]
    shapes = np.empty(len(areas), dtype=object)
    shapes[is_village] = places.outlines("village", pa.array(codes).filter(is_village))
    shapes[~is_village] = places.outlines("township", pa.array(codes).filter(~is_village))
    labelled = [{"at": at} | area for area, at in zip(areas, label_points(shapes), strict=True)]
    return labelled, {
        "areas": _packed(wkb.from_shapely(shapes)),
        "land": _packed(places.outlines_wkb("township")),
    }


def all_townships() -> list[Area]:
    rows = places.townships().to_pylist()
    points = label_points(wkb.to_shapely(places.outlines_wkb("township")))
    return [
        {"code": row["towncode"], "name": row["town"], "at": at}
        for row, at in zip(rows, points, strict=True)
    ]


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
