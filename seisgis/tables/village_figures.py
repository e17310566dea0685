"""Cautious figures for each village, for runs without fault traces, a Vs30 grid or a point.

Arrays run beside `places.villages`, with a last NaN that position -1, the unknown village, reads.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis.engine.arrays import Floats, codes, floats, single
from seisgis.tables import places

FOLDER = Path(__file__).with_name("figures")


@cache
def _read(name: str) -> pa.Table:
    return pyarrow.csv.read_csv(
        FOLDER / f"{name}.csv",
        read_options=pyarrow.csv.ReadOptions(use_threads=False, encoding="utf8"),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={"villcode": pa.string(), "edition": pa.string()}
        ),
    )


def _by_village(table: pa.Table, name: str) -> Floats:
    villcodes = single(places.villages()["villcode"])
    figures = np.full(len(villcodes) + 1, np.nan)
    figures[codes(table, "villcode", villcodes)] = floats(table, name)
    return figures


@cache
def least_fault_km(edition: str, group: str) -> Floats:
    """The least distance from each village to a fault group; NaN if its township lists none."""
    chosen = (pc.field("edition") == edition) & (pc.field("group") == group)
    return _by_village(_read("village_faults").filter(chosen), "least_km")


@cache
def lowest_vs30_m_s() -> Floats:
    """The lowest Vs30 among the grid cells that touch each village."""
    return _by_village(_read("village_vs30"), "lowest_m_s")


@cache
def township_lowest_vs30_m_s() -> Floats:
    """The lowest Vs30 of each township's villages, beside `places.townships`."""
    lowest = np.full(len(places.towncodes()), np.nan)
    np.fmin.at(lowest, places.township_of_village(), lowest_vs30_m_s()[:-1])
    return lowest


@cache
def known_faults() -> dict[str, dict[str, str]]:
    """The English name and sense of slip of each fault, for trace files that leave them out."""
    return {fault["name"]: fault for fault in _read("faults").to_pylist()}
