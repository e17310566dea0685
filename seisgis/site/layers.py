"""The site's layers for the map, in degrees: zone values, the basin, faults and liquefaction."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from seisgis.engine.arrays import UNKNOWN, Ints
from seisgis.geo import wkb
from seisgis.geo.projection import DEGREES, METRES, TAIWAN, Shapes, convert_shapes
from seisgis.reference.geodata import Geodata, Reference
from seisgis.reference.liquefaction import LEVELS
from seisgis.settings import Settings
from seisgis.tables import places
from seisgis.tables.code_tables import FIRM_GROUND, zones

Feature = tuple[Any, dict[str, Any]]  # a shape and its properties

MARGIN_DEGREES = 0.15  # the longest reach of a fault in the code, 15 km
ZONE_TOLERANCE_DEGREES, FINE_TOLERANCE_DEGREES = 2e-4, 2e-5  # about 20 m and 2 m
DECIMALS = 5


def map_layers(
    reference: Reference,
    settings: Settings,
    bounds_lonlat: Sequence[float] | None,
    towncodes: Iterable[str],
) -> dict[str, list[Feature]]:
    """The features of each layer that has something in or near these townships."""
    geodata = reference.load()
    township = np.flatnonzero(np.isin(places.towncodes(), list(towncodes)))
    outlines = wkb.to_shapely(places.outlines_wkb("township").take(township))
    box = shapely.total_bounds(outlines) if bounds_lonlat is None else bounds_lonlat
    around = shapely.box(*np.add(box, MARGIN_DEGREES * np.array([-1, -1, 1, 1])))
    layers = {
        "townships": _townships(settings.edition, township, outlines),
        "basin": _basin(settings.edition, township),
        # A scenario's fault may be far away.
        "faults": _faults(geodata, shapely.box(*TAIWAN) if settings.scenario else around),
        "liquefaction": _liquefaction(geodata, around),
    }
    return {name: [*map(_rounded, features)] for name, features in layers.items() if features}


def _townships(edition: str, township: Ints, outlines: Shapes) -> list[Feature]:
    table, features = zones(edition), []
    names = places.townships().take(township).to_pylist()
    for name, row, outline in zip(names, table.of_township[township], outlines, strict=True):
        values = [None] * len(FIRM_GROUND) if row == UNKNOWN else table.values_g[:, row].tolist()
        simple = shapely.simplify(outline, ZONE_TOLERANCE_DEGREES)
        features.append((simple, name | dict(zip(FIRM_GROUND, values, strict=True))))
    return features


def _basin(edition: str, township: Ints) -> list[Feature]:
    """The whole basin, if any of the townships reaches into it."""
    table = zones(edition)
    row = table.of_village[:-1]
    zone = np.where(row == UNKNOWN, np.nan, table.basin_zone[row])
    if np.isnan(zone[np.isin(places.township_of_village(), township)]).all():
        return []
    features = []
    for number in np.unique(zone[~np.isnan(zone)]):
        villages = wkb.to_shapely(places.outlines_wkb("village").filter(zone == number))
        simple = shapely.simplify(shapely.union_all(villages), ZONE_TOLERANCE_DEGREES)
        features.append((simple, {"zone": int(number)}))
    return features


def _faults(geodata: Geodata, around: Any) -> list[Feature]:
    if (traces := geodata.traces) is None:
        return []
    lines, names = convert_shapes(traces.lines(), METRES, DEGREES), np.array(traces.names)
    simple = shapely.simplify(lines, FINE_TOLERANCE_DEGREES)
    return [
        (
            shapely.multilinestrings(shapely.get_parts(simple[names == name])),
            {"name": name, "english": traces.fact(name, "english")},
        )
        for name in np.unique(names[shapely.intersects(lines, around)]).tolist()
    ]


def _liquefaction(geodata: Geodata, around: Any) -> list[Feature]:
    if geodata.liquefaction is None:
        return []
    table = geodata.liquefaction.table
    polygons = wkb.to_shapely(table["geometry"])
    is_near = shapely.intersects(polygons, around)
    simple = shapely.simplify(polygons[is_near], FINE_TOLERANCE_DEGREES)
    level = table["level"].to_numpy()[is_near]
    return [  # the worst last, so that it is drawn on top
        (shapely.multipolygons(simple[level == each]), {"level": LEVELS[each]})
        for each in np.unique(level)[::-1]
    ]


def _rounded(feature: Feature) -> Feature:
    shape, properties = feature
    return shapely.transform(shape, lambda xy: xy.round(DECIMALS)), properties
