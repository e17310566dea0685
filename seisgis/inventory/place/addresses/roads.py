"""Mend the name of a road that its township lacks.

People confuse 路 and 街, and rare characters do not survive every system.
"""

from collections import defaultdict

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses.areas import fits
from seisgis.engine.arrays import map_distinct, texts

_ROAD_AND_REST = r"(?s)^(?P<road>.+?[路街]|.+)(?P<rest>.*)$"
_OTHER_ROAD_WORD = str.maketrans("路街", "街路")


def distinct(doors: pa.Table) -> pa.Table:
    """Each `towncode` and `road` of the doors. A hamlet counts as a road."""
    streets = doors.group_by(["towncode", "street"]).aggregate([])
    road, _ = pc.extract_regex(texts(streets, "street"), _ROAD_AND_REST).flatten()
    pairs = pa.table({"towncode": streets["towncode"], "road": road})
    return pairs.group_by(pairs.column_names).aggregate([])


def mended(doors: pa.Table, known: pa.Table) -> pa.Array:
    """Each door's street with the one known road that it could be; null if none, or no need."""
    roads_of: dict[str, set[str]] = defaultdict(set)
    for pair in known.filter(pc.is_in(known["towncode"], texts(doors, "towncode"))).to_pylist():
        roads_of[pair["towncode"]].add(pair["road"])

    def mend(key: str) -> str | None:
        towncode, road = key.split(":", 1)
        if road in roads_of[towncode]:
            return None
        swapped = road[:-1] + road[-1].translate(_OTHER_ROAD_WORD)
        fitting = [name for name in roads_of[towncode] if name == swapped or fits(road, name)]
        return fitting[0] if len(fitting) == 1 else None

    road, rest = pc.extract_regex(texts(doors, "street"), _ROAD_AND_REST).flatten()
    keys = pc.binary_join_element_wise(texts(doors, "towncode"), road, ":")
    return pc.binary_join_element_wise(map_distinct(keys, mend, pa.string()), rest, "")
