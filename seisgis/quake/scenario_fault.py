"""The fault that a scenario ruptures, found by its Chinese or English name."""

import difflib
import math
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import Floats, single
from seisgis.errors import SeisgisError
from seisgis.geo.dipping import LATTICE_M, DippingSurface
from seisgis.geo.distances import Points, Segments
from seisgis.geo.projection import DEGREES, METRES, Shapes, convert_shapes, to_metres
from seisgis.reference.geodata import Reference
from seisgis.reference.traces import Traces
from seisgis.reference.vector_files import plain
from seisgis.tables import places
from seisgis.tables.fault_sources import Source, sources

SUGGESTIONS = 3
TRACE_TOLERANCE_M = 100  # bends smaller than this are nothing to a plane kilometres wide


@dataclass(frozen=True)
class Fault:
    name: str
    english: str
    slip: str  # reverse, normal, strike_slip or unknown
    length_km: float  # between its two farthest vertices, since summing would count branches twice
    lines: Shapes  # in metres
    source: Source | None = None  # without one, the plane is vertical

    @property
    def geometry(self) -> str:
        if self.source is None:
            return "vertical_to_surface"
        return "dipping_between_ends" if self.source.ends else "dipping_from_trace"

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """To the nearest point of the rupture; NaN without a point."""
        return self._distance_m(*to_metres(lon, lat)) / 1000

    def _distance_m(self, x: Floats, y: Floats) -> Floats:
        if self.source is None:
            return Points(x, y).distance_m(Segments.of(self.lines))
        down_m, towards = 1000 * self.source.bottom_km, math.radians(self.source.dips_towards_deg)
        across_m = down_m / math.tan(math.radians(self.source.dip_deg))
        joined = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(self.lines)))
        top = Segments.of(shapely.simplify([joined], TRACE_TOLERANCE_M))
        slope_m = (across_m * math.sin(towards), across_m * math.cos(towards), down_m)
        return DippingSurface(top, slope_m).distance_m(x, y)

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
        if self.source:
            # The plane is nearest at the trace or, if that lies outside, somewhere on the outline.
            edges = shapely.segmentize(outlines, LATTICE_M)
            xy, outline = shapely.get_coordinates(edges, return_index=True)
            np.minimum.at(least_m, outline, self._distance_m(*xy.T))
        return least_m[encoded.indices.to_numpy()] / 1000


def find_fault(reference: Reference, name: str) -> Fault:
    traces = reference.load().traces
    english = {source.names[0]: source.english for source in sources() if source.ends}
    if traces:
        english |= {each: traces.fact(each, "english") for each in sorted(set(traces.names))}
    named = _spellings(english)
    if _key(name) not in named:
        if traces is None:
            raise SeisgisError("site.scenario_needs_traces")
        raise SeisgisError("site.unknown_fault", name=name, nearest=_nearest(name, named, english))
    found = named[_key(name)]
    source = next((each for each in sources() if found in each.names), None)
    lines, slip = _trace(found, source, traces)
    corners = shapely.get_coordinates(shapely.convex_hull(shapely.geometrycollections(lines)))
    length_m = np.linalg.norm(corners[:, None] - corners, axis=-1).max()
    return Fault(found, english[found] or found, slip, float(length_m) / 1000, lines, source)


def _trace(name: str, source: Source | None, traces: Traces | None) -> tuple[Shapes, str]:
    """The lines and the slip. A source's magnitude is that of all its mapped faults together."""
    if source and source.ends:
        line = shapely.linestrings([np.reshape(source.ends, (2, 2))])
        return convert_shapes(line, DEGREES, METRES), source.slip
    assert traces is not None
    if source:
        return traces.lines(np.isin(traces.names, source.names)), source.slip
    return traces.lines(np.array(traces.names) == name), traces.fact(name, "slip") or "unknown"


def _key(name: str) -> str:
    return re.sub(r"斷層.*|構造$|(faults?|structure)$|\W", "", plain(name).casefold())


def _spellings(english: dict[str, str]) -> dict[str, str]:
    """Every accepted spelling, with the Chinese name."""
    named: dict[str, str] = {}
    for name, in_english in english.items():
        for spelling in (name, in_english):
            parts = [spelling, *spelling.split("-")]  # 大茅埔-雙冬 also goes by either half
            named |= {_key(part): name for part in parts if _key(part)}
    return named


def _nearest(name: str, named: dict[str, str], english: dict[str, str]) -> list[str]:
    close = difflib.get_close_matches(_key(name), named, n=SUGGESTIONS, cutoff=0.4)
    names = dict.fromkeys(named[key] for key in close or named)
    return [f"{each} {english[each]}".strip() for each in names]
