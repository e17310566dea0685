"""A map of liquefaction potential. Outside its polygons the potential is unknown, not low."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from seisgis.engine.arrays import UNKNOWN, Floats, Ints
from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.geo.polygon_index import PolygonIndex
from seisgis.geo.projection import DEGREES
from seisgis.geo.shapes import POLYGONS
from seisgis.reference.vector_files import Features, plain, read_features
from seisgis.schema.columns import COLUMNS

LEVELS = COLUMNS["liquefaction"].labels
HIGH, MEDIUM, LOW = range(3)
FIELDS = (
    "class",
    "classify",
    "level",
    "liquefaction",
    "分級",
    "等級",
    "潛勢",
    "液化潛勢",
    "潛勢等級",
)
# Taipei's own download numbers its classes from the worst.
NUMBERED = {"1": HIGH, "2": MEDIUM, "3": LOW}
WORDED = {
    **dict.fromkeys(("高", "high", "h"), HIGH),
    **dict.fromkeys(("中", "medium", "moderate", "middle", "mid", "m"), MEDIUM),
    **dict.fromkeys(("低", "low", "l"), LOW),
}
UNMAPPED = dict.fromkeys(("", "未調查", "無資料", "unknown", "nodata"), UNKNOWN)
_FILLER = re.compile("土壤|液化|潛勢|潛能|區域?|度|等|級|liquefaction|potential|susceptibility")


class LiquefactionMap:
    """`table` has `level` and `geometry`, worst first, so that the worse of two zones counts."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table
        self._index = PolygonIndex(wkb.binary(table["geometry"]))
        self._levels = np.append(table["level"].to_numpy(), UNKNOWN)

    def level_at(self, lon: Floats, lat: Floats) -> Ints:
        """Positions in `LEVELS`, or `UNKNOWN`."""
        return self._levels[self._index.find(lon, lat)]


def read_liquefaction(path: Path) -> pa.Table:
    features = read_features(path, POLYGONS, DEGREES)
    polygons, feature = shapely.get_parts(features.shapes, return_index=True)
    levels = np.array(_levels(features))[feature]
    table = pa.table({"level": levels, "geometry": wkb.from_shapely(polygons)})
    return table.filter(levels != UNKNOWN).sort_by("level")


def _word(spelling: str) -> str:
    return _FILLER.sub("", plain(spelling).casefold())


def _levels(features: Features) -> list[int]:
    # Words come first, in any field: a number alone does not say which end is the worse.
    for name in (*FIELDS, *features.fields):
        words = [_word(value) for value in features.text(name) or []]
        if set(words) <= (WORDED | UNMAPPED).keys() and set(words) & WORDED.keys():
            return [WORDED.get(word, UNKNOWN) for word in words]
    values = features.text(*FIELDS)
    if values is None:
        raise features.lacks("site.liquefaction_unclassed")
    known = NUMBERED | WORDED | UNMAPPED
    if strange := sorted({value for value in values if _word(value) not in known}):
        raise SeisgisError(
            "site.liquefaction_class", file=features.file, values=", ".join(strange[:5])
        )
    return [known[_word(value)] for value in values]
