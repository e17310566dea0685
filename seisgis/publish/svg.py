"""What the small maps on paper share."""

import math

import shapely

from seisgis.geo.projection import Shapes


def path_of(shapes: Shapes) -> str:
    """A ring's WKT is nearly an SVG path, and is written far faster than Python would."""
    rings = shapely.get_rings(shapely.get_parts(shapes))
    wkt = "".join(shapely.to_wkt(rings, rounding_precision=1))
    return wkt.replace("LINEARRING (", "M").replace(")", "Z")


def round_length(most: float) -> float:
    """For a scale bar: 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most)
