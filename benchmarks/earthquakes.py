"""Compare the scenario's shaking and damage with real earthquakes, each figure beside its limits.

python benchmarks/earthquakes.py RECORDS --faults FILE --vs30 FILE [--write]

RECORDS is the folder of records that docs/reference/methods/scenario.md describes. --write stores
the figures for the report. The damage constants were fitted to these same earthquakes, so those
rows are a fit and no test.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

import seisgis
from seisgis.methods import crustal_motion
from seisgis.methods.intensity import GAL_PER_G
from seisgis.quake import severe, shaking
from seisgis.quake.scenario_fault import find_fault
from seisgis.reference.geodata import open_reference
from seisgis.settings import Settings
from seisgis.tables import fault_sources, priors
from seisgis.tables.fault_sources import TARGETS

FAULT = "車籠埔斷層"
LARGER_OVER_MEAN = 1.1  # Chi-Chi's records give the larger horizontal
PEOPLE_PER_HOME = 3.4  # assumed
BUILDINGS_PER_VILLAGE = 20


def verification(records):
    """The largest error on the rows made with the author's own program."""
    errors = []
    for row in pd.read_csv(records / "chao2020_verification.csv").itertuples():
        case = {"mw": row.mag, "slip": "strike_slip", "top_km": row.ztor, "vs30_m_s": row.vs30}
        case |= {"rupture_distance_km": row.rrup, "basin_depth_m": row.z1pt0}
        for measure, printed in (
            (crustal_motion.PGA_G, row.pga_g),
            (crustal_motion.PGV_CM_S, row.pgv_cm_s),
        ):
            errors.append(crustal_motion.median(measure, **case, vs30_is_measured=True) / printed)
    return {"verification": np.abs(np.array(errors) - 1).max()}


def chichi_shaking(records, faults):
    """Predicted over recorded, as geometric means, within 30 km of the trace."""
    with tempfile.TemporaryDirectory() as work:
        fault = find_fault(open_reference(Settings(faults=faults), Path(work)), FAULT)
    stations = pd.read_csv(records / "chichi1999_stations.csv")
    lon, lat, vs30 = (stations[name].to_numpy(float) for name in ("lon", "lat", "vs30"))
    plane_km = fault.distance_km(lon, lat)
    trace_km = replace(fault, source=None).distance_km(lon, lat)
    peaks = shaking.predicted(fault.source.mw, fault.slip, 0, plane_km, vs30.clip(150, 1500))
    error = np.log(peaks.pga_g * GAL_PER_G * LARGER_OVER_MEAN / stations.pga_gal.to_numpy())
    velocity = np.log(peaks.pgv_cm_s * LARGER_OVER_MEAN / stations.pgv_cms.to_numpy())
    near, above = trace_km <= 30, plane_km < 0.7 * trace_km
    print(f"{near.sum()} stations, {(near & above).sum()} of them on the hanging wall")
    return {
        "pga": np.exp(error[near].mean()),
        "pga_scatter": error[near].std(ddof=1),
        "hanging_wall": np.exp(error[near & above].mean()),
        "footwall": np.exp(error[(trace_km <= 10) & ~above].mean()),
        "pgv": np.exp(np.nanmean(velocity[near])),
    }


def screened(records, event, **settings):
    """Buildings drawn from the stock of the time, each standing for a share of its village."""
    stock = pd.read_csv(records / "event_stock_mix.csv").query("event == @event")
    villages = pd.read_csv(records / f"{event}_villages.csv")
    places = villages.loc[villages.index.repeat(BUILDINGS_PER_VILLAGE)].reset_index(drop=True)
    drawn = stock.sample(len(places), replace=True, weights="sales", random_state=0)
    inventory = drawn[["structure", "storeys", "year_built"]].reset_index(drop=True)
    inventory = inventory.assign(id=[f"b{n}" for n in places.index], lon=places.lon, lat=places.lat)
    found = seisgis.screen(inventory.assign(occupants=1), **settings).buildings
    found = pd.DataFrame(found.drop(columns="geometry")).set_index("id").loc[inventory.id]

    peaks = shaking.Peaks(places.pga_g.to_numpy(), places.pgv_cm_s.to_numpy())
    results = pa.Table.from_pandas(found.filter(severe.COLUMNS), preserve_index=False)
    return found.assign(
        at_records=severe.chance(results, peaks, 1, priors.load()),
        units=places.units.to_numpy() / BUILDINGS_PER_VILLAGE,
        town=places.town.to_numpy(),
    )


def damage(records, faults, vs30):
    seen = pd.read_csv(records / "observed.csv").set_index(["event", "area", "measure"]).value
    chichi = screened(records, "chichi1999", faults=faults, vs30=vs30, scenario=FAULT)
    meinong = screened(records, "meinong2016", faults=faults, vs30=vs30)
    collapsed = seen["chichi1999", "Taiwan", "全倒 (wholly collapsed)"]
    deaths = chichi.deaths @ chichi.units * PEOPLE_PER_HOME
    zhongliao = chichi[chichi.town == "中寮鄉"]
    return {
        "chichi": chichi.at_records @ chichi.units / collapsed,
        "meinong": meinong.at_records
        @ meinong.units
        / seen["meinong2016", "臺南市", "red tags final"],
        "scenario": np.average(chichi.p_severe, weights=chichi.units),
        "deaths": deaths / seen["chichi1999", "Taiwan", "deaths"],
        "collapses": chichi.p_collapse @ chichi.units / collapsed,
        "zhongliao": np.average(zhongliao.at_records, weights=zhongliao.units),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("--faults", type=Path, required=True)
    parser.add_argument("--vs30", type=Path, required=True)
    parser.add_argument("--write", action="store_true")
    args = parser.parse_args()
    figures = verification(args.records) | chichi_shaking(args.records, args.faults)
    figures |= damage(args.records, args.faults, args.vs30)
    missed = False
    for name, figure in figures.items():
        low, high = TARGETS.get(name, (-np.inf, np.inf))
        limits = f"{low:.3g} to {high:.3g}" if name in TARGETS else "no limit"
        missed |= not low <= figure <= high
        print(f"{name:<14}{figure:>9.3g}   {limits:<14}{'' if low <= figure <= high else 'MISSED'}")
    if args.write:
        rows = "".join(f"{name},{figure:.3g}\n" for name, figure in figures.items())
        fault_sources.COMPARISON.write_text(f"check,figure\n{rows}", "utf-8", newline="\n")
    sys.exit(missed)


if __name__ == "__main__":
    main()
