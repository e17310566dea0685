"""Run the inputs whose cost could grow as the square, and print each run's peak memory.

python benchmarks/crowded.py [--rows 20000] [--only NAME ...]

Memory is read from the operating system, so this runs on Linux and macOS only.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMIT_GB = 1.0
ADDRESS = "臺北市大安區虛構路1號"
EAST_M, NORTH_M = 304_200, 2_769_200


def write(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def at_address(n, moved_m=0):
    return {"address": ADDRESS}


def at_point(n, moved_m=0):
    return {"x": EAST_M + moved_m, "y": NORTH_M}


def overlapping(n, moved_m=0):
    west, south = EAST_M + moved_m + n % 200 * 0.05, NORTH_M + n // 200 % 200 * 0.05
    east, north = west + 20 + n * 0.001, south + 30
    corners = ((west, south), (east, south), (east, north), (west, north), (west, south))
    return {"wkt": f"POLYGON(({','.join(f'{x:.3f} {y:.3f}' for x, y in corners)}))"}


def side_file(option, place, *, with_ids=False):
    def runs(folder, count):
        city = [{"id": f"A{n}"} | place(n) for n in range(count)]
        facts = [
            {"id": f"A{n}" if with_ids else "", "year_built": 1960 + n % 50, "storeys": 2 + n % 9}
            | {"hazard_tag": "" if n % 3 else "黃單", "note": f"第{n}案"}
            | place(n)
            for n in range(count)
        ]
        return [[write(folder / "city.csv", city), option, write(folder / "side.csv", facts)]]

    return runs


def rerun(place):
    def runs(folder, count):
        editions = (
            [{"name": f"第{n}棟"} | place(n, moved_m) for n in range(count)] for moved_m in (0, 0.3)
        )
        return [[write(folder / f"{n}.csv", rows)] for n, rows in enumerate(editions)]

    return runs


def pounding(folder, count):
    city = [{"id": f"A{n}", "storeys": 2 + n % 12} | overlapping(n) for n in range(count)]
    return [[write(folder / "city.csv", city), "--pounding"]]


CASES = {
    "join_address": side_file("--join", at_address),
    "join_point": side_file("--join", at_point),
    "records_address": side_file("--records", at_address),
    "records_with_ids": side_file("--records", at_address, with_ids=True),
    "rerun_footprints": rerun(overlapping),
    "rerun_point": rerun(at_point),
    "pounding": pounding,
}


def measure(arguments, out):
    """The seconds and peak gigabytes of one run."""
    command = [sys.executable, "-m", "seisgis", "run", *arguments, "--out", out, "--no-publish"]
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * unit / 1e9


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    args = parser.parse_args()
    peaks = []
    for name in args.only:
        with tempfile.TemporaryDirectory() as folder:
            runs = CASES[name](Path(folder), args.rows)
            seconds, gigabytes = [measure(run, Path(folder) / "out") for run in runs][-1]
        peaks.append(gigabytes)
        print(f"{name:18}{seconds:6.1f} s{gigabytes:7.2f} GB  (limit {LIMIT_GB} GB)", flush=True)
    sys.exit(max(peaks) >= LIMIT_GB)


if __name__ == "__main__":
    main()
