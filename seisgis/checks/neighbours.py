"""Whether neighbouring buildings may strike each other, and whether their plans are irregular.

The gap that two need is that of the 2005 performance draft, §5.3.4, at the lower roof. A first
pass stores the box that each building can sway in. A second compares each partition with itself
and with those buildings of other partitions whose boxes reach it, so the work grows linearly.
"""

from dataclasses import dataclass, fields

import numpy as np
import pyarrow as pa
import shapely

from seisgis.checks.plans import irregular_plans
from seisgis.engine.arrays import (
    UNKNOWN,
    Floats,
    Ints,
    Mask,
    floats,
    is_any,
    is_known,
    labelled,
)
from seisgis.engine.flow import Dealt, Flow
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.steps import Columns, Noted, step
from seisgis.geo import wkb
from seisgis.geo.crowding import NO_CROWD, crowds
from seisgis.geo.projection import METRES, Shapes, convert_shapes
from seisgis.schema import flags
from seisgis.schema.columns import COLUMNS
from seisgis.schema.flags import Flag

VERDICTS = COLUMNS["pounding"].labels
LIKELY, CANNOT_TELL, CLEAR = range(3)

ACCURACY_M = 0.3  # of a gap between footprints drawn at 1:1,000
UNKNOWN_GAP_M = 1.0  # how far a building whose sway is unknown is taken to reach
TOUCHING_M = 0.05
SAME_ROOF_M = 1.5  # half a storey
OVERLAP_SHARE = 0.1  # footprints that share more are a tower on its podium, or drawn twice

BOX = ("sway_west", "sway_south", "sway_east", "sway_north")
READS = ("geometry", "gap_needed_m", "height_used_m", "storeys", "height_m", "basis", "status")


@dataclass(frozen=True)
class _Buildings:
    footprints: Shapes  # in metres; None for a point, an area or a demolished building
    gap_m: Floats  # NaN if unknown
    height_m: Floats

    @classmethod
    def of(cls, table: pa.Table, crs: str) -> "_Buildings":
        has_geometry = "geometry" in table.column_names
        footprints = wkb.to_shapely(table["geometry"] if has_geometry else pa.nulls(len(table)))
        is_standing = ~is_any(table, "status", "demolished")
        footprints[~(is_standing & (shapely.area(footprints) > 0))] = None
        # Without a height, the estimate's gap is that of a typical low house.
        has_height = is_known(table, "storeys") | is_known(table, "height_m")
        has_height |= is_any(table, "basis", "survey")
        return cls(
            footprints if crs == METRES else convert_shapes(footprints, crs, METRES),
            np.where(has_height, floats(table, "gap_needed_m"), np.nan),
            floats(table, "height_used_m"),
        )

    @classmethod
    def joined(cls, groups: list["_Buildings"]) -> "_Buildings":
        return cls(
            *(np.concatenate([getattr(g, each.name) for g in groups]) for each in fields(cls))
        )

    def sway_boxes(self) -> Floats:
        reach_m = np.nan_to_num(self.gap_m, nan=UNKNOWN_GAP_M) + ACCURACY_M / 2
        return shapely.bounds(self.footprints) + reach_m[:, None] * [-1, -1, 1, 1]


class _Index:
    """Sway boxes. Of a pile of footprints, only the widest is compared with other piles."""

    def __init__(self, boxes: Floats) -> None:
        shapes, self.is_buried = shapely.box(*boxes.T), _is_buried(boxes)
        self._all = self._unburied = shapely.STRtree(shapes)
        if self.is_buried.any():
            self._unburied = shapely.STRtree(np.where(self.is_buried, None, shapes))

    def meeting(self, boxes: Floats) -> Ints:
        """Pairs of one of these boxes and one of the index."""
        shapes, is_buried = shapely.box(*boxes.T), _is_buried(boxes)
        found = [
            self._all.query(np.where(is_buried, None, shapes)),
            self._unburied.query(np.where(is_buried, shapes, None)),
        ]
        return np.concatenate(found, axis=1)


def _is_buried(boxes: Floats) -> Mask:
    size_m = np.sqrt(np.prod(boxes[:, 2:] - boxes[:, :2], axis=1))
    crowd = crowds((boxes[:, :2] + boxes[:, 2:]) / 2, size_m)
    is_buried = crowd != NO_CROWD
    piled = np.flatnonzero(is_buried)
    piled = piled[np.lexsort((*boxes[piled].T, -size_m[piled]))]
    is_buried[piled[np.unique(crowd[piled], return_index=True)[1]]] = False
    return is_buried


def check_neighbours(flow: Flow, crs: str) -> Flow:
    """Add `pounding`, null for a building without a footprint, and the flags of its plan."""
    flow = flow.each(_measure_sway, crs=crs)
    return flow.deal(flow.together(_pair_partitions), _judge_pounding, crs=crs)


def _pair_partitions(partitions: list[Partition]) -> Dealt:
    extents = np.array([table["edge"].to_numpy() for table in noted(partitions, "extent")])
    return Dealt(
        [
            ([partitions[n] for n in np.flatnonzero(_meet(extents, extent)) if n != own], extent)
            for own, extent in enumerate(extents)
        ]
    )


@step(reads=(*READS, "flag_bits"), writes=(*BOX, "flag_bits"))
def _measure_sway(table: pa.Table, *, crs: str) -> Noted:
    buildings = _Buildings.of(table, crs)
    drawn, bits = ~shapely.is_missing(buildings.footprints), flags.of(table).copy()
    if drawn.any():
        is_reentrant, is_slender = irregular_plans(buildings.footprints[drawn])
        bits[drawn] |= flags.when(Flag.REENTRANT_PLAN, is_reentrant)
        bits[drawn] |= flags.when(Flag.SLENDER_PLAN, is_slender)
    boxes = buildings.sway_boxes()
    low, high = boxes[drawn, :2].min(0, initial=np.inf), boxes[drawn, 2:].max(0, initial=-np.inf)
    columns = dict(zip(BOX, boxes.T, strict=True)) | {"flag_bits": bits}
    return Noted(columns, {"extent": pa.table({"edge": np.append(low, high)})})


def _meet(boxes: Floats, box: Floats) -> Mask:
    west, south, east, north = boxes.T
    return (west <= box[2]) & (south <= box[3]) & (east >= box[0]) & (north >= box[1])


@step(reads=(*READS, "flag_bits"), writes=("pounding", "flag_bits"))
def _judge_pounding(
    table: pa.Table, around: tuple[list[Partition], Floats], *, crs: str
) -> Columns:
    beside, extent = around
    groups = [_Buildings.of(table, crs)]
    own_boxes = groups[0].sway_boxes()
    index = _Index(own_boxes)
    own, other = index.meeting(own_boxes)
    pairs, count = [(own[own < other], other[own < other])], len(table)
    for neighbour in beside:
        theirs = neighbour.read([*READS, *BOX])
        boxes = np.column_stack([floats(theirs, name) for name in BOX])
        near = np.flatnonzero(_meet(boxes, extent))
        other, own = index.meeting(boxes[near])
        touched, other = np.unique(other, return_inverse=True)
        groups.append(_Buildings.of(theirs.take(near[touched]), crs))
        pairs.append((own, count + other))
        count += len(touched)

    buildings, (own, other) = _Buildings.joined(groups), np.concatenate(pairs, axis=1)
    verdict, of_pair = np.full(count, CLEAR), _verdicts(buildings, own, other)
    for side in (own, other):
        np.minimum.at(verdict, side, of_pair)
    verdict[np.flatnonzero(index.is_buried & (verdict[: len(table)] == CLEAR))] = CANNOT_TELL
    verdict = np.where(shapely.is_missing(groups[0].footprints), UNKNOWN, verdict[: len(table)])
    bits = flags.of(table) | flags.when(Flag.POUNDING_LIKELY, verdict == LIKELY)
    return {"pounding": labelled(verdict, VERDICTS), "flag_bits": bits}


def _verdicts(buildings: _Buildings, one: Ints, other: Ints) -> Ints:
    pair = np.stack([one, other])
    footprints = buildings.footprints[pair]
    height_m, gap_m = buildings.height_m[pair], buildings.gap_m[pair]
    apart_m = shapely.distance(*footprints)
    needed_m = (gap_m / height_m).sum(axis=0) * height_m.min(axis=0)
    at_most_m = np.where(
        np.isnan(needed_m), np.nan_to_num(gap_m, nan=UNKNOWN_GAP_M).sum(axis=0), needed_m
    )

    is_likely = apart_m + ACCURACY_M < needed_m
    # Footprints that touch under one roof line may well be a single row of houses.
    is_likely &= (apart_m > TOUCHING_M) | (np.ptp(height_m, axis=0) > SAME_ROOF_M)
    touching = np.flatnonzero(is_likely & (apart_m == 0))
    shared_m2 = shapely.area(shapely.intersection(*footprints[:, touching]))
    smaller_m2 = shapely.area(footprints[:, touching]).min(axis=0)
    is_likely[touching] = shared_m2 <= OVERLAP_SHARE * smaller_m2
    return np.select([is_likely, apart_m - ACCURACY_M >= at_most_m], [LIKELY, CLEAR], CANNOT_TELL)
