"""The fault that a scenario ruptures, found by its Chinese or English name."""

import difflib
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, single
from seisgis.errors import SeisgisError
from seisgis.geo.distances import Points, Segments
from seisgis.geo.projection import DEGREES, METRES, Shapes, convert_shapes, to_metres
from seisgis.reference.geodata import Reference
from seisgis.reference.traces import Traces
from seisgis.reference.vector_files import plain
from seisgis.tables import places

SUGGESTIONS = 3


@dataclass(frozen=True)
class Fault:
    name: str
    english: str
    slip: str  # reverse, normal, strike_slip or unknown
    length_km: float  # between its two farthest vertices, since summing would count branches twice
    lines: Shapes  # in metres

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """The horizontal distance to the trace; NaN without a point."""
        return Points(*to_metres(lon, lat)).distance_m(Segments.of(self.lines)) / 1000

    def least_km(self, villcodes: pa.Array, towncodes: pa.Array) -> Floats:
        """The least distance from each row's village or, failing that, its township."""
        by_village = self._from_outlines("village", villcodes)
        return np.where(
            np.isnan(by_village), self._from_outlines("township", towncodes), by_village
        )

    def _from_outlines(self, level: places.Level, codes: pa.Array) -> Floats:
        encoded = single(codes.cast(pa.string())).dictionary_encode(null_encoding="encode")
        outlines = convert_shapes(places.outlines(level, encoded.dictionary), DEGREES, METRES)
        trace = shapely.multilinestrings(shapely.get_parts(self.lines))
        shapely.prepare(trace)
        least_m = shapely.length(shapely.shortest_line(trace, outlines))
        return least_m[encoded.indices.to_numpy()] / 1000


def find_fault(reference: Reference, name: str) -> Fault:
    traces = reference.load().traces
    if traces is None:
        raise SeisgisError("site.scenario_needs_traces")
    named = _names(traces)
    if _key(name) not in named:
        raise SeisgisError("site.unknown_fault", name=name, nearest=_nearest(name, named, traces))
    found = named[_key(name)]
    lines = traces.lines(np.array(traces.names) == found)
    corners = shapely.get_coordinates(shapely.convex_hull(shapely.geometrycollections(lines)))
    length_m = np.linalg.norm(corners[:, None] - corners, axis=-1).max()
    english, slip = traces.fact(found, "english"), traces.fact(found, "slip")
    return Fault(found, english or found, slip or "unknown", float(length_m) / 1000, lines)


def _key(name: str) -> str:
    return re.sub(r"斷層.*|faults?$|\W", "", plain(name).casefold())


def _names(traces: Traces) -> dict[str, str]:
    """Every accepted spelling, with the name that the traces use."""
    named: dict[str, str] = {}
    for name in sorted(set(traces.names)):
        for spelling in (name, traces.fact(name, "english")):
            parts = [spelling, *spelling.split("-")]  # 大茅埔-雙冬 also goes by either half
            named |= {_key(part): name for part in parts if _key(part)}
    return named


def _nearest(name: str, named: dict[str, str], traces: Traces) -> list[str]:
    close = difflib.get_close_matches(_key(name), named, n=SUGGESTIONS, cutoff=0.4)
    names = dict.fromkeys(named[key] for key in close or named)
    return [f"{each} {traces.fact(each, 'english')}".strip() for each in names]
