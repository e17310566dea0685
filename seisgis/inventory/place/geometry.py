"""One point for each row, in longitude and latitude, and its repaired footprint."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS, Proj

from seisgis.engine.arrays import (
    Floats,
    Mask,
    codes,
    floats,
    is_known,
    is_valid,
    labelled,
    nullable,
    with_columns,
)
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, convert, convert_shapes, in_taiwan
from seisgis.geo.shapes import POLYGONS, repair, without_collections
from seisgis.geo.simple_footprints import measure
from seisgis.inventory.read import crs as systems
from seisgis.inventory.read.crs import TM2, looks_like_tm2
from seisgis.schema import flags, problems
from seisgis.schema.columns import LOCATED_BY
from seisgis.schema.flags import Flag

_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_SEMI_MAJOR_M, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438002290  # GRS 80


@dataclass(frozen=True)
class Shapes:
    """A geometry column after repair, in the file's own units. NaN where a row has none."""

    footprint: pa.BinaryArray
    x: Floats
    y: Floats
    area: Floats
    was_repaired: Mask


def add_points(rows: pa.Table, crs: str | None, output_crs: str) -> tuple[pa.Table, pa.Table]:
    """Put ``lon``, ``lat``, ``geometry`` and ``footprint_m2`` in place of what the file gave.

    A row whose position cannot be in Taiwan loses it, with a warning; its text may still place it.
    """
    if crs is None:
        unusable = [name for name in ("x", "y", "geometry") if name in rows.column_names]
        return rows.drop_columns(unusable), problems.none()
    shapes = _shapes_of(rows)
    lon, lat, is_swapped, is_native = _lon_lat(shapes.x, shapes.y, crs)
    is_placed = in_taiwan(lon, lat)
    has_footprint = is_placed & is_native & (shapes.area > 0)

    # Some maps keep drawing coordinates in the geometry, and the true position in columns.
    given_x, given_y = floats(rows, "x"), floats(rows, "y")
    by_columns = ~is_placed & np.isfinite(given_x + given_y)
    x, y = np.where(by_columns, given_x, shapes.x), np.where(by_columns, given_y, shapes.y)
    if by_columns.any():
        lon, lat, is_swapped, is_native = _lon_lat(x, y, crs)
        is_placed = in_taiwan(lon, lat)
    lon, lat = np.where(is_placed, lon, np.nan), np.where(is_placed, lat, np.nan)

    geometry = _moved(shapes.footprint, has_footprint, is_swapped, crs, output_crs)
    if not has_footprint.all():
        point_x, point_y = convert(lon, lat, DEGREES, output_crs)
        if crs == output_crs:  # keep the file's own digits
            exact = is_placed & is_native
            point_x = np.where(exact, np.where(is_swapped, y, x), point_x)
            point_y = np.where(exact, np.where(is_swapped, x, y), point_y)
        geometry = pc.if_else(has_footprint, geometry, wkb.points(point_x, point_y))

    area_m2 = floats(rows, "footprint_m2")
    if has_footprint.any():
        area_m2 = np.where(has_footprint, shapes.area * _m2_per_unit(lon, lat, crs), area_m2)
    placed = with_columns(
        rows.drop_columns([c for c in ("x", "y") if c in rows.column_names]),
        geometry=geometry,
        lon=nullable(lon),
        lat=nullable(lat),
        footprint_m2=nullable(area_m2),
        has_footprint=has_footprint,
        located_by=labelled(np.where(is_placed, LOCATED_BY.index("geometry"), -1), LOCATED_BY),
        flag_bits=flags.of(rows)
        | flags.when(Flag.GEOMETRY_REPAIRED, shapes.was_repaired & is_placed),
    )
    return placed, _unusable_positions(rows, x, y, is_placed)


def with_points(rows: pa.Table, chosen: Mask, points: pa.Table, located_by: str) -> pa.Table:
    """The chosen rows take the ``lon`` and ``lat`` of the points beside them."""
    position = {
        name: nullable(np.where(chosen, floats(points, name), floats(rows, name)))
        for name in ("lon", "lat")
    }
    way = np.where(chosen, LOCATED_BY.index(located_by), codes(rows, "located_by", LOCATED_BY))
    return with_columns(rows, **position, located_by=labelled(way, LOCATED_BY))


def add_missing_points(rows: pa.Table, output_crs: str) -> pa.Table:
    """Give a point as its geometry to each row that was placed by other means."""
    lacking = is_known(rows, "lon") & ~is_known(rows, "geometry")
    if not lacking.any():
        return rows
    lon, lat = floats(rows, "lon"), floats(rows, "lat")
    points = wkb.points(*convert(lon, lat, DEGREES, output_crs))
    if "geometry" in rows.column_names:
        points = pc.coalesce(wkb.binary(rows["geometry"]), points)
    return with_columns(rows, geometry=points)


def _shapes_of(rows: pa.Table) -> Shapes:
    x, y, area = (np.full(rows.num_rows, np.nan) for _ in range(3))
    was_repaired = np.zeros(rows.num_rows, dtype=bool)
    if "geometry" not in rows.column_names:
        return Shapes(pa.nulls(rows.num_rows, pa.binary()), x, y, area, was_repaired)

    column = wkb.unwrap_single_parts(wkb.binary(rows["geometry"]))
    rings = wkb.plain_rings(column, wkb.is_plain_polygon(column))
    simple = measure(rings)
    x[rings.owner], y[rings.owner], area[rings.owner] = simple.x, simple.y, simple.area
    is_left = is_valid(column)
    is_left[rings.owner[simple.is_proven]] = False

    is_point = wkb.is_plain_point(column)
    x[is_point], y[is_point] = wkb.plain_points(column.filter(is_point)).T
    is_left &= ~is_point
    if is_left.any():
        rest = _shapes_by_shapely(column.filter(is_left))
        column = pc.replace_with_mask(column, pa.array(is_left), rest.footprint)
        x[is_left], y[is_left], area[is_left] = rest.x, rest.y, rest.area
        was_repaired[is_left] = rest.was_repaired
    return Shapes(column, x, y, area, was_repaired)


def _shapes_by_shapely(column: pa.BinaryArray) -> Shapes:
    given = wkb.to_shapely(column)
    corners = shapely.bounds(given)
    with np.errstate(invalid="ignore"):
        given[~np.isfinite(corners.sum(axis=1) + shapely.length(given))] = None
    shapes = _polygons_in(given)
    is_broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[is_broken] = repair(shapes[is_broken])
    area = shapely.area(shapes)
    has_area = area > 0

    # A line, several points or a collapsed polygon still say where the building is.
    points = shapely.centroid(np.where(has_area, shapes, given))
    points[shapely.is_empty(points)] = None
    x, y = shapely.get_x(points), shapely.get_y(points)
    is_outside = has_area & ~shapely.contains_xy(shapes, x, y)
    inner = shapely.point_on_surface(shapely.normalize(shapes[is_outside]))
    x[is_outside], y[is_outside] = shapely.get_x(inner), shapely.get_y(inner)
    is_as_given = has_area & ~is_broken & wkb.is_written_as(column, shapes)
    written = wkb.from_shapely(np.where(has_area & ~is_as_given, shapes, np.array(None)))
    footprint = pc.if_else(is_as_given, column, written)
    return Shapes(footprint, x, y, np.where(has_area, area, np.nan), is_broken)


def _polygons_in(geometries: np.ndarray) -> np.ndarray:
    """The polygonal part of each geometry: KML collects them, and CAD draws closed lines."""
    geometries = without_collections(geometries, POLYGONS)
    kinds = shapely.get_type_id(geometries)
    polygons = np.where(np.isin(kinds, _POLYGONAL), geometries, np.array(None))
    is_outline = (kinds == shapely.GeometryType.LINESTRING) & shapely.is_closed(geometries)
    is_outline &= shapely.get_num_coordinates(geometries) >= 4
    if is_outline.any():
        xy, owner = shapely.get_coordinates(geometries[is_outline], return_index=True)
        polygons[is_outline] = shapely.polygons(shapely.linearrings(xy, indices=owner))
    return polygons


def _lon_lat(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats, Mask, Mask]:
    """Judge each position singly: its axes may be swapped, or its unit not the file's.

    Returns the position, whether it was swapped, and whether it is in the file's own system.
    """
    is_swapped = in_taiwan(y, x) | looks_like_tm2(y, x)
    if is_swapped.any():
        x, y = np.where(is_swapped, y, x), np.where(is_swapped, x, y)
    in_degrees = systems.is_degrees(crs)
    is_foreign = looks_like_tm2(x, y) if in_degrees else in_taiwan(x, y)
    lon, lat = map(np.array, convert(x, y, crs, DEGREES))
    if is_foreign.any():
        other = TM2 if in_degrees else DEGREES
        lon[is_foreign], lat[is_foreign] = convert(x[is_foreign], y[is_foreign], other, DEGREES)
    return lon, lat, is_swapped, ~is_foreign


def _moved(
    footprints: pa.BinaryArray, usable: Mask, is_swapped: Mask, crs: str, output_crs: str
) -> pa.BinaryArray:
    """The footprints in the system of the results. Usually their bytes pass untouched."""
    to_move = usable & (is_swapped | (crs != output_crs))
    if not to_move.any():
        return footprints
    shapes = wkb.to_shapely(footprints.filter(to_move))
    swapped = is_swapped[to_move]
    shapes[swapped] = shapely.transform(shapes[swapped], lambda xy: xy[:, ::-1])
    shapes = convert_shapes(shapes, crs, output_crs)
    return pc.replace_with_mask(footprints, pa.array(to_move), wkb.from_shapely(shapes))


def _m2_per_unit(lon: Floats, lat: Floats, crs: str) -> Floats | float:
    """Square metres on the TM2 grid for one square unit of the file, at each point."""
    if crs in (TM2, systems.TM2_ISLANDS, systems.TWD67_TM2):
        return 1.0
    sin_lat, cos_lat = np.sin(np.radians(lat)), np.cos(np.radians(lat))
    tm2_scale = 0.9999 * (1 + (np.radians(lon - 121) * cos_lat) ** 2 / 2)
    if systems.is_degrees(crs):
        radii_m2 = _SEMI_MAJOR_M**2 * (1 - _ECCENTRICITY_SQUARED)
        radii_m2 = radii_m2 / (1 - _ECCENTRICITY_SQUARED * sin_lat**2) ** 2
        return radii_m2 * cos_lat * np.radians(1) ** 2 * tm2_scale**2
    unit_m = CRS(crs).axis_info[0].unit_conversion_factor
    return (unit_m * tm2_scale) ** 2 / Proj(crs).get_factors(lon, lat).areal_scale


def _unusable_positions(rows: pa.Table, x: Floats, y: Floats, is_placed: Mask) -> pa.Table:
    if is_placed.all():
        return problems.none()
    has_numbers = np.isfinite(x + y)
    position = pc.binary_join_element_wise(*(pa.array(v).cast(pa.string()) for v in (x, y)), ", ")
    is_unreadable = ~has_numbers & is_known(rows, "geometry")
    is_half = ~has_numbers & (is_known(rows, "x") != is_known(rows, "y"))
    return problems.combine(
        [
            problems.where(
                rows, ~is_placed & has_numbers, "geometry.outside_taiwan", value=position
            ),
            problems.where(rows, is_unreadable, "geometry.unreadable_geometry"),
            problems.where(rows, is_half, "geometry.half_a_position"),
        ]
    )
