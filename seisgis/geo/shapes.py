"""Shapely geometries as people's files hold them, made fit for measuring."""

import numpy as np
import shapely
from shapely import GeometryType

from seisgis.geo.projection import Shapes

LINES, POLYGONS = 1, 2  # their dimensions


def repair(geometries: Shapes) -> Shapes:
    """Valid, normalised polygons that cover what the given ones enclose."""
    valid = shapely.make_valid(geometries, method="structure", keep_collapsed=False)
    return shapely.normalize(valid)


def without_collections(geometries: Shapes, dimension: int) -> Shapes:
    """Each collection as its `LINES` or `POLYGONS` alone, or None. KML adds a label's point."""
    rows = np.flatnonzero(shapely.get_type_id(geometries) == GeometryType.GEOMETRYCOLLECTION)
    parts, plain = geometries[rows], geometries.copy()
    plain[rows] = None
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        rows = rows[whole]
    if (wanted := shapely.get_dimensions(parts) == dimension).any():
        collect = shapely.multilinestrings if dimension == LINES else shapely.multipolygons
        collect(parts[wanted], indices=rows[wanted], out=plain)
    return plain
