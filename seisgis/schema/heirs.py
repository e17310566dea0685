"""What became of the ids that a results folder once gave out.

Each run hands the whole table on, so that casework kept under a former id finds its building for
good. A row says that the building once called `former` is now, or is now part of, `id`.
"""

from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.engine.arrays import Ints, day_span, mask, single, texts
from seisgis.schema import stored


class Kinship(IntEnum):
    PART = 0  # split or merged: only what stands against the building passes
    SAME = 1  # renumbered: all passes but a demolition, since a new building may be on the plot
    PROVEN = 2  # renumbered, with the same input rows or the same year


SCHEMA = pa.schema(
    {
        "former": pa.string(),
        "id": pa.string(),  # equal to `former` for the part that kept the id
        "kinship": pa.int8(),
        "parted_on": pa.string(),  # if another part kept the id: later findings are that part's
        "is_present": pa.bool_(),  # whether this run has `id`
        "is_new": pa.bool_(),  # whether this run found the link
    }
)


class Reached(NamedTuple):
    """Pairs of a row of casework and a building of this run."""

    row: Ints
    id: pa.Array
    kinship: Ints


def read(run: Path | None) -> pa.Table:
    if run is None or not (run / stored.HEIRS).exists():
        return SCHEMA.empty_table()
    with pq.ParquetFile(run / stored.HEIRS) as file:
        return file.read(SCHEMA.names)


def reached(heirs: pa.Table, ids: pa.Array, dates: pa.Array) -> Reached:
    """Where rows with these ids and dates go. A row that simply stays under its id is left out."""
    asked = pa.table({"former": ids, "row": np.arange(len(ids)), "on": dates})
    links = heirs.filter(pc.is_in(heirs["former"], ids))
    pairs = asked.join(links, "former", join_type="inner", use_threads=False)
    is_later = day_span(texts(pairs, "on"))[0] > day_span(texts(pairs, "parted_on"))[1]
    pairs = pairs.filter(~is_later).sort_by([("row", "ascending"), ("id", "ascending")])
    row = pairs["row"].to_numpy()
    is_alone = np.bincount(row)[row] == 1
    kinship = np.where(is_alone, pairs["kinship"].to_numpy(), Kinship.PART)
    moves = mask(pairs["is_present"]) & ~(is_alone & mask(pc.equal(pairs["former"], pairs["id"])))
    return Reached(row[moves], single(pairs["id"]).filter(moves), kinship[moves])


def now_called(run: Path | None, formers: list[str]) -> dict[str, list[str]]:
    """For those of the ids that the run no longer has, the buildings that they became."""
    links = read(run).filter(pc.field("former").isin(pa.array(formers, pa.string())))
    found: dict[str, list[str]] = {}
    for link in links.filter(links["is_present"]).sort_by("id").to_pylist():
        found.setdefault(link["former"], []).append(link["id"])
    return {former: ids for former, ids in found.items() if former not in ids}
