"""The areas that an earthquake shook, as its brief and its map colour them."""

from typing import Any, NamedTuple

import pyarrow as pa

from seisgis.engine.arrays import Mask, codes, mask, texts
from seisgis.publish import palette
from seisgis.schema.columns import INTENSITIES
from seisgis.tables import places

COLOUR_OF_LEVEL = (
    *[palette.SETTLED] * INTENSITIES.index("4"),
    *palette.WARM[::-1],
)


class Shaded(NamedTuple):
    outline: Any
    level: int
    town: str
    village: str | None


def shaded_areas(buildings: pa.Table) -> list[Shaded]:
    """Each village at its strongest intensity, over the townships of buildings with no village."""
    level = codes(buildings, "intensity", INTENSITIES)
    area = ["towncode", "villcode", "town", "village"]
    table = pa.table({name: texts(buildings, name) for name in area} | {"level": level})
    found = table.filter(level >= 0).group_by(area).aggregate([("level", "max")])
    found = found.sort_by([(name, "ascending") for name in area])
    has_village = mask(found["villcode"].is_valid())
    of_kind: dict[places.Level, Mask] = {"township": ~has_village, "village": has_village}
    shaded: list[Shaded] = []
    for kind, chosen in of_kind.items():
        rows = found.filter(chosen)
        outlines = places.outlines(kind, texts(rows, places.CODE_COLUMN[kind]))
        shaded += map(Shaded, outlines, *(rows[n].to_pylist() for n in ("level_max", *area[2:])))
    return [area for area in shaded if area.outline is not None]
