"""The tables of one edition of the seismic code, as arrays.

Townships and villages are positions in `places.townships` and `places.villages`. Every array by
village has one more entry at its end, which position -1, the unknown village, reads.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask
from seisgis.settings import Edition
from seisgis.tables import places

FOLDER = Path(__file__).with_name("code")

EDITIONS = get_args(Edition)
FIRM_GROUND = ("SsD", "S1D", "SsM", "S1M")
BAND_FACTORS = ("NA_D", "NV_D", "NA_M", "NV_M")
INFERRED_BASES = ("assumed", "from_2011", "from_2024")

Row = dict[str, str]


@dataclass(frozen=True)
class Zones:
    """The rows of the zone, basin and non-basin tables, end to end."""

    values_g: Floats  # (4, rows): on firm ground or, in the basin, at the site
    basin_zone: Floats  # NaN outside the basin
    is_inferred: Mask
    place: list[str]  # the township or village that each row names
    of_township: Ints  # UNKNOWN where the township goes by village
    of_village: Ints  # UNKNOWN where the village has no row of its own


@dataclass(frozen=True)
class Curve:
    """One row of the near-fault table, and the townships that use it."""

    km: Floats  # knots in 2024, else the upper ends of the bands
    values: Floats  # (4, distances): accelerations in 2024, else factors
    disputed: Floats  # 1 at the knots on which our sources disagree
    used_by: Mask  # by township


@dataclass(frozen=True)
class FaultGroup:
    name: str
    name_prefixes: tuple[str, ...]
    english: tuple[str, ...]
    reach_km: float
    curves: tuple[Curve, ...]
    listed_by: Mask  # by township


def _rows(name: str) -> list[Row]:
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _numbers(rows: list[Row], names: tuple[str, ...]) -> Floats:
    return np.array([[float(row[name]) for row in rows] for name in names])


def _basin_rows(edition: str) -> list[Row]:
    values = {}
    for zone in _rows("basin_zones"):
        if zone["edition"] == edition:
            sds, sms, t0 = (float(zone[name]) for name in ("SDS", "SMS", "T0_s"))
            # The code prints a corner period; these one-second values give the same spectrum.
            figures = (f"{value:.6g}" for value in (sds, sds * t0, sms, sms * t0))
            values[zone["zone"]] = dict(zip(FIRM_GROUND, figures, strict=True))
    return [row | values[row["zone"]] for row in _rows(f"{edition}_basin_villages")]


@cache
def zones(edition: str) -> Zones:
    rows = _rows(f"{edition}_zones") + _basin_rows(edition)
    if edition != "2005":  # the draft puts districts outside the basin in the zone table
        rows += _rows(f"{edition}_nonbasin_villages")
    position = {row.get("villcode", row["towncode"]): index for index, row in enumerate(rows)}
    villcodes = [*places.villages()["villcode"].to_pylist(), ""]
    return Zones(
        values_g=_numbers(rows, FIRM_GROUND),
        basin_zone=np.array([float(row.get("zone", "nan")) for row in rows]),
        is_inferred=np.array([row.get("basis") in INFERRED_BASES for row in rows]),
        place=[row["county"] + row["town"] + row.get("village", "") for row in rows],
        of_township=np.array([position.get(code, UNKNOWN) for code in places.towncodes()]),
        of_village=np.array([position.get(code, UNKNOWN) for code in villcodes]),
    )


@cache
def fault_groups(edition: str) -> tuple[FaultGroup, ...]:
    faults = [row for row in _rows("fault_groups") if row["edition"] == edition]
    table, pairs = _rows(f"{edition}_near_fault"), _rows(f"{edition}_near_fault_townships")
    groups = []
    for name in dict.fromkeys(row["group"] for row in faults):
        members, own_table, own_pairs = (
            [row for row in rows if row["group"] == name] for rows in (faults, table, pairs)
        )
        curve_names = dict.fromkeys(row.get("row", "") for row in own_table)
        curves = tuple(_curve(row, own_table, own_pairs) for row in curve_names)
        groups.append(
            FaultGroup(
                name,
                name_prefixes=tuple(dict.fromkeys(row["name_prefix"] for row in members)),
                english=tuple(row["english"] for row in members),
                reach_km=float(members[0]["reach_km"]),
                curves=curves,
                listed_by=np.any([curve.used_by for curve in curves], axis=0),
            )
        )
    return tuple(groups)


def _curve(name: str, table: list[Row], pairs: list[Row]) -> Curve:
    rows = [row for row in table if row.get("row", "") == name]
    users = {pair["towncode"] for pair in pairs if pair.get("row", "") == name}
    has_knots = "r_km" in rows[0]
    return Curve(
        km=_numbers(rows, ("r_km" if has_knots else "r_upto_km",))[0],
        values=_numbers(rows, FIRM_GROUND if has_knots else BAND_FACTORS),
        disputed=np.array([float(row.get("disputed", 0)) for row in rows]),
        used_by=np.array([code in users for code in places.towncodes()]),
    )
