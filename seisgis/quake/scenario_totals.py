"""A scenario's totals for each village, each district and the whole inventory.

Sums are of whole numbers of small units, so that they cannot depend on the order of the rows.
"""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Floats, Ints, Mask, texts
from seisgis.methods import calibration
from seisgis.schema import columns
from seisgis.schema.findings import AreaDamage, Damage, Range, ScenarioTotals

Measures = dict[str, Floats]

DISTRICT = ("towncode", "county", "town")
PLACE = (*DISTRICT, "villcode", "village")
# Units in one of each measure.
UNITS = {"severe": 10**9, "collapsed": 10**9, "loss_ntd": 1, "injuries": 10**9, "deaths": 10**9}
UNITS_PER_G = 10**9
DECIMALS = 4


def of_partition(
    buildings: pa.Table, standing: Mask, pga_g: Floats, level: Ints, cases: Mapping[str, Measures]
) -> pa.Table:
    """Sums for each village and intensity."""
    shaken = ~np.isnan(pga_g)

    def whole(values: Floats, units: int) -> Ints:
        return np.where(shaken, values * units + 0.5, 0).astype(np.int64)

    summed = {
        "buildings": shaken.astype(np.int64),
        "without_distance": (standing & ~shaken).astype(np.int64),
        "pga": whole(pga_g, UNITS_PER_G),
    }
    for case, measures in cases.items():
        summed |= {f"{case} {name}": whole(measures[name], units) for name, units in UNITS.items()}
    groups = {name: texts(buildings, name) for name in PLACE} | {"level": level}
    return _summed(pa.table(groups | summed | {"max_pga": summed["pga"]}), list(groups))


def findings(of_partitions: Sequence[pa.Table]) -> ScenarioTotals:
    sums = pa.concat_tables(of_partitions)
    (whole,) = _summed(sums, []).to_pylist()
    by_level = _summed(sums.filter(pc.field("level") >= 0), ["level"]).sort_by("level")
    larger = {name: _value(whole, "larger", name) for name in UNITS if f"larger {name}" in whole}
    return {
        "max_pga_g": round(whole["max_pga"] / UNITS_PER_G, DECIMALS),
        "intensities": {
            columns.INTENSITIES[row["level"]]: row["buildings"] for row in by_level.to_pylist()
        },
        "total": _totals(whole),
        "total_high_magnitude": larger or None,
        "districts": _by_area(sums, DISTRICT),
        "villages": _by_area(sums.filter(pc.field("villcode").is_valid()), PLACE),
    }


def _summed(table: pa.Table, groups: Sequence[str]) -> pa.Table:
    measures = [name for name in table.column_names if name not in (*PLACE, "level")]
    how = {name: "max" if name == "max_pga" else "sum" for name in measures}
    grouped = table.group_by(groups, use_threads=False).aggregate(list(how.items()))
    return grouped.rename_columns({f"{name}_{by}": name for name, by in how.items()})


def _by_area(sums: pa.Table, place: Sequence[str]) -> list[AreaDamage]:
    areas = _summed(sums, place).sort_by([(name, "ascending") for name in place])
    rows = [{**{name: row[name] for name in place}, **_totals(row)} for row in areas.to_pylist()]
    return cast(list[AreaDamage], rows)


def _totals(sums: dict[str, int]) -> Damage:
    count = sums["buildings"]
    return {
        "buildings": count,
        "without_distance": sums["without_distance"],
        "mean_pga_g": round(sums["pga"] / UNITS_PER_G / count, DECIMALS) if count else None,
        "severe": _range(sums, "severe"),
        "collapsed": _range(sums, "collapsed"),
        "loss_ntd": _range(sums, "loss_ntd"),
        "injuries": _range(sums, "injuries"),
        "deaths": _range(sums, "deaths"),
    }


def _range(sums: dict[str, int], name: str) -> Range:
    expected = _value(sums, "expected", name)
    high = expected * calibration.HIGH
    if name in ("severe", "collapsed"):
        high = min(high, sums["buildings"])
    low = round(expected * calibration.LOW, DECIMALS)
    return {"low": low, "expected": expected, "high": round(high, DECIMALS)}


def _value(sums: dict[str, int], case: str, name: str) -> float:
    return round(sums[f"{case} {name}"] / UNITS[name], DECIMALS)
