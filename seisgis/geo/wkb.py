"""The vertices of a WKB column, read straight from its bytes.

Making a shapely object for each building takes several times longer than the rest of a run's
geometry, and holds the interpreter's lock. Nearly all footprints are little-endian 2D polygons
of one ring, whose bytes are a short header and then the coordinates. Only the others go to shapely.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from seisgis.engine.arrays import Floats, Ints, Mask, filled, is_valid, mask, single

_POINT_HEADER = b"\x01\x01\x00\x00\x00"
_ONE_RING_HEADER = b"\x01\x03\x00\x00\x00\x01\x00\x00\x00"
_ONE_PART_HEADER = b"\x01\x06\x00\x00\x00\x01\x00\x00\x00"
_VERTEX_BYTES = 16
_FIRST_VERTEX = len(_ONE_RING_HEADER) + 4


@dataclass(frozen=True)
class Rings:
    """Closed rings in row order; each polygon's outer ring is followed by its holes."""

    xy: Floats  # (vertices, 2)
    starts: Ints  # ring i is xy[starts[i]:starts[i + 1]]
    owner: Ints  # the row of each ring; points and nulls own none
    is_hole: Mask

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)


def binary(column: pa.Array | pa.ChunkedArray) -> pa.BinaryArray:
    return single(column.cast(pa.binary()))


def to_shapely(column: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Shapely geometries, with None for what is null or cannot be read."""
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(binary(column).to_numpy(zero_copy_only=False), on_invalid="fix")


def from_shapely(geometries: np.ndarray) -> pa.BinaryArray:
    return pa.array(shapely.to_wkb(geometries, output_dimension=2, byte_order=1), pa.binary())


def is_polygon(column: pa.BinaryArray) -> Mask:
    """Rows whose header says a little-endian 2D polygon."""
    return _starts_with(column, _ONE_RING_HEADER[:5])


def is_written_as(column: pa.BinaryArray, read: np.ndarray) -> Mask:
    """Polygons that `from_shapely` would give back byte for byte, once read by `to_shapely`."""
    rings, vertices = shapely.get_num_interior_rings(read) + 1, shapely.get_num_coordinates(read)
    is_whole: Mask = _lengths(column) == 9 + 4 * rings + _VERTEX_BYTES * vertices
    return is_whole & is_polygon(column)


def is_plain_point(column: pa.BinaryArray) -> Mask:
    is_whole: Mask = _lengths(column) == len(_POINT_HEADER) + _VERTEX_BYTES
    is_whole[is_whole] = _starts_with(_rows(column, is_whole), _POINT_HEADER)
    return is_whole


def plain_points(column: pa.BinaryArray) -> Floats:
    """The coordinates of a column that holds only plain points."""
    return _values(column, len(_POINT_HEADER), None, "<f8").reshape(-1, 2)


def points(x: Floats, y: Floats) -> pa.BinaryArray:
    """WKB points, null where a coordinate is unknown."""
    packed = np.empty(len(x), dtype=[("order", "u1"), ("type", "<u4"), ("x", "<f8"), ("y", "<f8")])
    packed["order"], packed["type"], packed["x"], packed["y"] = 1, 1, x, y
    fixed = pa.Array.from_buffers(pa.binary(packed.itemsize), len(x), [None, pa.py_buffer(packed)])
    return pc.if_else(np.isfinite(x + y), fixed.cast(pa.binary()), None)


def unwrap_single_parts(column: pa.BinaryArray) -> pa.BinaryArray:
    """Turn multipolygons of one part into polygons; GeoPackages often wrap every footprint so."""
    # Each header has an odd length. Lengths lie together, and are much quicker to go through.
    has_two_headers = _lengths(column) % 2 == 0
    if not has_two_headers.any():
        return column
    is_wrapped = has_two_headers & _starts_with(column, _ONE_PART_HEADER)
    if not is_wrapped.any():
        return column
    return pc.if_else(is_wrapped, _cut(column, len(_ONE_PART_HEADER), None), column)


def is_plain_polygon(column: pa.BinaryArray) -> Mask:
    """Rows whose header says one 2D ring of four or more vertices, and whose length agrees."""
    lengths = _lengths(column)
    plain = _starts_with(column, _ONE_RING_HEADER) & (lengths >= _FIRST_VERTEX + 4 * _VERTEX_BYTES)
    counts = _values(_rows(column, plain), len(_ONE_RING_HEADER), _FIRST_VERTEX, "<u4")
    plain[plain] = _FIRST_VERTEX + _VERTEX_BYTES * counts.astype(np.int64) == lengths[plain]
    return plain


def plain_rings(column: pa.BinaryArray, plain: Mask) -> Rings:
    """The rings of the rows that `is_plain_polygon` chose."""
    chosen = _rows(column, plain)
    sizes = (pc.binary_length(chosen).to_numpy() - _FIRST_VERTEX) // _VERTEX_BYTES
    xy = _values(chosen, _FIRST_VERTEX, None, "<f8").reshape(-1, 2)
    return Rings(xy, _starts(sizes), np.flatnonzero(plain), np.zeros(len(chosen), dtype=bool))


def rings(column: pa.Array | pa.ChunkedArray) -> Rings:
    """The rings of every polygon and multipolygon in a WKB column."""
    column = binary(column)
    plain = is_plain_polygon(column)
    quick = plain_rings(column, plain)
    others = np.flatnonzero(~plain & is_valid(column) & ~is_plain_point(column))
    if not len(others):
        return quick

    polygons, polygon_row = shapely.get_parts(to_shapely(column.take(others)), return_index=True)
    outlines, ring_polygon = shapely.get_rings(polygons, return_index=True)
    owner = np.concatenate([quick.owner, others[polygon_row[ring_polygon]]])
    is_hole = np.concatenate([quick.is_hole, np.diff(ring_polygon, prepend=-1) == 0])
    sizes = np.concatenate([quick.sizes, shapely.get_num_coordinates(outlines)])
    xy = np.concatenate([quick.xy, shapely.get_coordinates(outlines)])

    order = np.argsort(owner, kind="stable")
    starts = _starts(sizes[order])
    moved_by = np.repeat(_starts(sizes)[order] - starts[:-1], sizes[order])
    return Rings(xy[np.arange(len(xy)) + moved_by], starts, owner[order], is_hole[order])


def _starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def _lengths(column: pa.BinaryArray) -> Ints:
    return filled(pc.binary_length(column), 0)


def _starts_with(column: pa.BinaryArray, header: bytes) -> Mask:
    return mask(pc.equal(pc.binary_slice(column, 0, len(header)), header))


def _rows(column: pa.BinaryArray, chosen: Mask) -> pa.BinaryArray:
    return column if chosen.all() else column.filter(chosen)


def _cut(column: pa.BinaryArray, start: int, stop: int | None) -> pa.BinaryArray:
    if stop is None:
        return pc.binary_replace_slice(column, 0, start, b"")
    return pc.binary_slice(column, start, stop)


def _values(column: pa.BinaryArray, start: int, stop: int | None, dtype: str) -> np.ndarray:
    """The same span of every row, end to end, as numbers."""
    if not len(column):
        return np.empty(0, dtype)
    _, offsets, data = _cut(column, start, stop).buffers()
    used_bytes = np.frombuffer(offsets, np.int32, len(column) + 1)[-1]
    return np.frombuffer(data, dtype, used_bytes // np.dtype(dtype).itemsize)
