"""The township and village of each row: from its point, else from what its text says."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, codes, floats, labelled, with_columns
from seisgis.geo import wkb
from seisgis.reference.geodata import Reference
from seisgis.schema import flags, problems
from seisgis.schema.columns import LOCATED_BY
from seisgis.schema.flags import Flag
from seisgis.site.labels import labels_at
from seisgis.tables import places

BY_GEOMETRY, BY_ADDRESS, BY_VILLAGE, BY_TOWNSHIP = range(len(LOCATED_BY))
# About 100 m. Closer to the township named, the simplified outline is the likelier fault.
BORDER_DEGREES = 0.001
OWN_FLAGS = np.uint64(Flag.PLACE_DISAGREES | Flag.TOWNSHIP_NEAREST)


def locate(rows: pa.Table, reference: Reference) -> tuple[pa.Table, pa.Table]:
    """The rows with `towncode`, `villcode` and `located_by`: null where nothing places a row."""
    boundaries = reference.load().boundaries
    lon, lat = floats(rows, "lon"), floats(rows, "lat")
    found = boundaries.find(lon, lat)
    by_point = found.township != UNKNOWN

    named_village = codes(rows, "villcode", boundaries.villcodes)
    named_township = np.where(
        named_village == UNKNOWN,
        codes(rows, "towncode", places.towncodes()),
        boundaries.township_of[named_village],
    )
    township = np.where(by_point, found.township, named_township)
    # The outlines leave out some villages, so the text may know better than a point in a gap.
    takes_text = (found.village == UNKNOWN) & (township == named_township)
    village = np.where(takes_text, named_village, found.village)

    by_address = codes(rows, "located_by", LOCATED_BY) == BY_ADDRESS
    located_by = np.select(
        [by_point & by_address, by_point, village != UNKNOWN, township != UNKNOWN],
        [BY_ADDRESS, BY_GEOMETRY, BY_VILLAGE, BY_TOWNSHIP],
        UNKNOWN,
    )
    disagrees = _is_far_from(named_township, lon, lat, township != named_township)
    is_stray = np.isfinite(lon + lat) & ~by_point & (township != UNKNOWN)
    located = with_columns(
        _without_points(rows, is_stray),
        towncode=labels_at(township, places.townships()["towncode"]),
        villcode=labels_at(village, boundaries.villcodes),
        located_by=labelled(located_by, LOCATED_BY),
        flag_bits=flags.of(rows) & ~OWN_FLAGS
        | flags.when(Flag.TOWNSHIP_NEAREST, found.is_offshore)
        | flags.when(Flag.PLACE_DISAGREES, disagrees),
    )
    return located, _stray_warnings(rows, is_stray)


def _is_far_from(township: Ints, lon: Floats, lat: Floats, suspect: Mask) -> Mask:
    rows = np.flatnonzero(suspect & (township != UNKNOWN))
    is_far = np.zeros(len(lon), dtype=bool)
    if len(rows):
        distinct, which = np.unique(township[rows], return_inverse=True)
        outlines = wkb.to_shapely(places.outlines_wkb("township").take(distinct))
        shapely.prepare(outlines)
        points = shapely.points(lon[rows], lat[rows])
        is_far[rows] = ~shapely.dwithin(outlines[which], points, BORDER_DEGREES)
    return is_far


def _without_points(rows: pa.Table, chosen: Mask) -> pa.Table:
    if not chosen.any():
        return rows
    names = [n for n in ("lon", "lat", "geometry", "has_footprint") if n in rows.column_names]
    return with_columns(rows, **{name: pc.if_else(chosen, None, rows[name]) for name in names})


def _stray_warnings(rows: pa.Table, is_stray: Mask) -> pa.Table:
    if not is_stray.any():
        return problems.none()
    points = problems.quoted_points(rows, decimals=5)
    return problems.where(rows, is_stray, "site.point_not_on_land", value=points)
