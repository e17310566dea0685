"""Outlines with arcs, which shapely cannot hold. GDAL straightens them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis import untrusted
from seisgis.engine.arrays import Mask, map_distinct, mask
from seisgis.geo import wkb
from seisgis.inventory.read import limits
from seisgis.text.saving import scratch_folder

# An arc of two vertices becomes up to 90, which must stay within the limit on a shape.
_LONGEST_TEXT = limits.MOST_VERTICES * 32 // 45
_PLAIN_TEXT = re.compile(r"[A-Za-z0-9 (),.+-]+")
_COLLECTION, _MULTISURFACE = 7, 12  # WKB's types that are, or may hold, curves


def may_be_curved(shapes: pa.BinaryArray) -> Mask:
    is_suspect = ~wkb.is_polygon(shapes)
    headers = pc.binary_slice(shapes.filter(is_suspect), 0, 5)
    is_suspect[is_suspect] = mask(map_distinct(headers, _is_curved_type, pa.bool_()))
    return is_suspect


def _is_curved_type(header: bytes) -> bool:
    code = int.from_bytes(header[1:], "little" if header[:1] == b"\x01" else "big")
    return _COLLECTION <= (code & 0xFFFF) % 1000 <= _MULTISURFACE


def straightened(shapes: list[str]) -> np.ndarray:
    """WKB without arcs, or None, for each shape in WKT or hexadecimal WKB."""
    import pyogrio.raw

    tidy = (" ".join(shape.split()) for shape in shapes)
    kept = (s if len(s) <= _LONGEST_TEXT and _PLAIN_TEXT.fullmatch(s) else "" for s in tidy)
    with scratch_folder() as folder, untrusted.using_gdal("WKT"):
        path = folder / "shapes.csv"
        path.write_text("n,shape\n" + "".join(f'1,"{shape}"\n' for shape in kept), encoding="ascii")
        return pyogrio.raw.read(
            f"CSV:{path}", columns=[], force_2d=True, GEOM_POSSIBLE_NAMES="shape"
        )[2]
