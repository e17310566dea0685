"""The buildings that have left the inventory, which the map still marks, finds and opens."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine import arrays
from seisgis.publish import palette, search
from seisgis.publish.map import packs, pixels
from seisgis.publish.saved_csv import read_removed
from seisgis.schema.findings import Changes
from seisgis.tables import places
from seisgis.wording import Language, say, template


def described(changes: Changes, lang: Language) -> dict[str, object]:
    return {
        "label": say("changes.change.removed", lang),
        "colour": palette.CHANGE["removed"],
        "count": changes["removed"],
        "lines": {name: template(f"card.{name}", lang) for name in ("id", "class_before")},
    }


def packed(folder: Path, lang: Language) -> dict[str, str]:
    gone = read_removed(folder)
    placed = arrays.is_known(gone, "lon")
    x, y = pixels.from_degrees(*(np.nan_to_num(arrays.floats(gone, n)) for n in ("lon", "lat")))
    classes = arrays.map_distinct(
        gone["class_before"], lambda name: say(f"terms.risk_class.{name}", lang), pa.string()
    )
    columns = {n: packs.texts(arrays.texts(gone, n)) for n in ("id", "name", "address", "town")}
    columns["class_before"] = packs.labels(classes.dictionary_encode())
    columns |= {"x": packs.path(x * placed), "y": packs.path(y * placed)}
    lines = search.lines_of(arrays.with_columns(gone, county=_counties(gone)))
    return {"removed": packs.pack(columns), f"{search.PACK}-removed": packs.squeezed(lines)}


def _counties(gone: pa.Table) -> pa.Array:
    """The changes name only the township, so a search may name any county that has such a one."""
    townships = places.townships().to_pylist()

    def holding(town: str) -> str:
        return "|".join(row["county"] for row in townships if row["town"] == town)

    return arrays.map_distinct(gone["town"], holding, pa.string())
