"""Taiwan's townships and villages: codes, names and simplified outlines."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely
from numpy.typing import NDArray

from seisgis.engine import arrays

FOLDER = Path(__file__).with_name("boundaries")

Level = Literal["village", "township"]
CODE_COLUMN = {"village": "villcode", "township": "towncode"}


def _read(level: Level, columns: list[str]) -> pa.Table:
    with pq.ParquetFile(FOLDER / f"{level}s.parquet") as file:
        return file.read(columns, use_threads=False).replace_schema_metadata()


@cache
def townships() -> pa.Table:
    """`towncode`, `county` and `town` of the 368 townships, in order of code."""
    return _read("township", ["towncode", "county", "town"])


@cache
def villages() -> pa.Table:
    """`villcode`, `towncode`, `county`, `town` and `village`, in order of code."""
    return _read("village", ["villcode", "towncode", "county", "town", "village"])


@cache
def towncodes() -> tuple[str, ...]:
    return tuple(townships()["towncode"].to_pylist())


@cache
def township_names() -> dict[str, str]:
    """Each township's name after its county's, by code."""
    return {row["towncode"]: row["county"] + row["town"] for row in townships().to_pylist()}


@cache
def township_of_village() -> arrays.Ints:
    """Each village's position in `townships`."""
    return arrays.codes(villages(), "towncode", towncodes())


@cache
def outlines_wkb(level: Level) -> pa.BinaryArray:
    """The outlines, row for row beside `villages` or `townships`. A few villages have none."""
    return _read(level, ["geometry"])["geometry"].combine_chunks()


def outlines(level: Level, codes: Sequence[str] | pa.Array) -> NDArray[np.object_]:
    """New shapely polygons in longitude and latitude; None for a code without an outline."""
    known = (villages() if level == "village" else townships())[CODE_COLUMN[level]]
    rows = pc.index_in(pa.array(codes, pa.string()), known.combine_chunks())
    return shapely.from_wkb(outlines_wkb(level).take(rows).to_numpy(zero_copy_only=False))
