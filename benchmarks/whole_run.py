"""Time seisgis against a plain GeoPandas script, as whole processes, and print the ratios.

python benchmarks/whole_run.py --villages FILE --faults FILE --vs30 FILE [--only NAME ...]

Test cities are generated into --folder on first use. Memory is read from the operating system,
so this runs on Linux and macOS only. The row for a small city needs --small-city.
"""

import argparse
import math
import os
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

HERE = Path(__file__).parent
SCENARIO_FAULT = "車籠埔斷層"
BARE_READS = {
    "shp": "import pyogrio, sys; pyogrio.read_arrow(sys.argv[1])",
    "gpkg": "import pyogrio, sys; pyogrio.read_arrow(sys.argv[1])",
    "csv": "import pandas, sys; pandas.read_csv(sys.argv[1], encoding='cp950', dtype=str)",
}
SCREEN = (
    "import seisgis, sys; _, city, out, faults, vs30 = sys.argv; "
    "seisgis.screen(city, out=out, no_publish=True, faults=faults, vs30=vs30)"
)
# As the command does. A program that goes on after the call never waits for Python's own exit.
LEAVE_AT_ONCE = "; import os; os._exit(0)"
# In a process of its own, since a child's peak memory starts from its parent's.
NEW_RECORD = (
    "import pathlib, sys, pyarrow.parquet as pq; "
    "id = pq.ParquetFile(sys.argv[1]).read_row_group(0, ['id'])['id'][0]; "
    "text = f'id,official_score,evaluated_on\\n{id},72,2024-05-01\\n'; "
    "pathlib.Path(sys.argv[2]).write_text(text, encoding='utf-8')"
)


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    disk_gigabytes: float = 0


# What is compared: the work, what it is measured against, the ratio and its limit.
def _time(ours, theirs):
    return lambda cost: cost(ours).seconds / cost(theirs).seconds


def _memory(ours, theirs):
    return lambda cost: cost(ours).gigabytes / cost(theirs).gigabytes


def _extra_reads(kind):
    return lambda cost: (cost(kind).seconds - cost("plain").seconds) / cost(f"read_{kind}").seconds


TARGETS = {
    "time": ("1M, no publishing / baseline", _time("plain", "baseline"), 0.38),
    "memory": ("its peak memory / baseline's", _memory("plain", "baseline"), 0.35),
    "duckdb": ("DuckDB's joins alone / baseline", _time("duckdb", "baseline"), None),
    "shuffled": ("degrees, shuffled, no ids / baseline", _time("hard", "baseline_hard"), 0.8),
    "publish": ("1M published / baseline", _time("published", "baseline"), 1.0),
    "rerun": ("rerun / first run", _time("rerun", "plain"), 1.3),
    "rerun_no_ids": ("rerun with no ids / first run", _time("rerun_hard", "hard"), 1.3),
    "record": ("rerun after one new record / first run", _time("rerun_record", "plain"), 0.6),
    "small": ("small city published / imports", _time("small", "imports"), 1.6),
    "screen": ("screen() / the command", _time("screen", "plain"), 1.0),
    "screen_call": ("the same, without Python's exit", _time("screen_call", "plain"), 1.0),
    "shp": ("Shapefile: extra time / bare read", _extra_reads("shp"), 1.5),
    "gpkg": ("GeoPackage: extra time / bare read", _extra_reads("gpkg"), 1.5),
    "csv": ("CP950 CSV: extra time / bare read", _extra_reads("csv"), 1.5),
    "workers": ("two workers / one", _time("two_workers", "one_worker"), 1 / 1.6),
    "help": ("--help / importing the stack", _time("help", "imports"), 0.25),
    "scenario": ("with a scenario / without", _time("scenario", "plain"), 1.5),
    "quake": ("seisgis quake / plain run", _time("quake", "plain"), 1.0),
    "pounding": ("--pounding, 1M / 250k", _time("pounding", "pounding_quarter"), 4.4),
    "ten_time": ("10M / 1M", _time("ten", "plain"), 11),
    "ten_memory": ("its peak memory / 1M's", _memory("ten", "plain"), 3),
    "ten_publish": ("memory, 10M published / 1M", _memory("ten_published", "published"), 3),
    "ten_disk": ("GB on disk, 10M published", lambda c: c("ten_published").disk_gigabytes, 10),
}


class Commands:
    """The command line of each kind of work."""

    def __init__(self, args):
        self.args, self.out = args, args.folder / "out"

    def of(self, work):
        args = self.args
        if work.startswith("read_"):
            kind = work.removeprefix("read_")
            return ["-c", BARE_READS[kind], self.city(kind)]
        if work in BARE_READS:
            return self.seisgis(self.city(work), "--no-publish")
        plain = lambda *options: self.seisgis(self.city(), "--no-publish", *options)  # noqa: E731
        screened = lambda: [self.city(), self.out, args.faults, args.vs30]  # noqa: E731
        return {
            "baseline": lambda: self.peer("geopandas_baseline", self.city()),
            "baseline_hard": lambda: self.peer("geopandas_baseline", self.city("hard")),
            "duckdb": lambda: self.peer("duckdb_joins", self.city())[:-2],
            "plain": plain,
            "rerun": plain,
            "rerun_record": lambda: plain("--records", self.new_record()),
            "screen": lambda: ["-c", SCREEN, *screened()],
            "screen_call": lambda: ["-c", SCREEN + LEAVE_AT_ONCE, *screened()],
            "small": lambda: self.seisgis(args.small_city),
            "hard": lambda: self.seisgis(self.city("hard"), "--no-publish"),
            "rerun_hard": lambda: self.seisgis(self.city("hard"), "--no-publish"),
            "published": lambda: self.seisgis(self.city()),
            "one_worker": lambda: plain("--workers", 1),
            "two_workers": lambda: plain("--workers", 2),
            "scenario": lambda: plain("--scenario", SCENARIO_FAULT),
            "quake": self.quake,
            "pounding": lambda: plain("--pounding"),
            "pounding_quarter": lambda: self.seisgis(
                self.city(scale=0.25), "--no-publish", "--pounding"
            ),
            "ten": lambda: self.seisgis(self.city(scale=10), "--no-publish"),
            "ten_published": lambda: self.seisgis(self.city(scale=10)),
            "help": lambda: ["-m", "seisgis", "--help"],
            "imports": lambda: ["-c", "import geopandas, dask, folium"],
        }[work]()

    def seisgis(self, city, *options):
        hazard = ["--faults", self.args.faults, "--vs30", self.args.vs30]
        return ["-m", "seisgis", "run", city, "--out", self.out, *hazard, *options]

    def peer(self, script, city):
        args = self.args
        inputs = ["--villages", args.villages, "--faults", args.faults, "--vs30", args.vs30]
        return [HERE / f"{script}.py", city, args.folder / "peer.parquet", *inputs]

    def city(self, variant=None, scale=1):
        count = round(self.args.buildings * scale)
        path = self.args.folder / f"city_{count}.parquet"
        if not path.exists():
            python(HERE / "make_city.py", count, path, "--villages", self.args.villages)
        if variant is None:
            return path
        name = f"{path.stem}_hard.parquet" if variant == "hard" else f"{path.stem}.{variant}"
        if not path.with_name(name).exists():
            python(HERE / "convert_city.py", path, path.with_name(name))
        return path.with_name(name)

    def new_record(self):
        path = self.args.folder / "one_record.csv"
        python("-c", NEW_RECORD, self.city(), path)
        return path

    def quake(self):
        """Mw 7.6 under the middle of the island, with 150 stations and 200 reports of damage."""
        stations, reports = (self.args.folder / f"quake_{n}.csv" for n in ("stations", "reports"))
        rows = ["lon,lat,pga_gal,pgv_cm_s"]
        for lon, lat in product(range(10), range(15)):
            lon, lat = 120.1 + 0.18 * lon, 22.3 + 0.2 * lat
            gal = 800 / (1 + math.hypot(lon - 120.8, lat - 23.9) / 0.2)
            rows.append(f"{lon},{lat},{gal},{gal / 8}")
        stations.write_text("\n".join(rows), encoding="utf-8")
        doors = (f"臺中市東勢區中山路{number}號" for number in range(1, 201))
        reports.write_text("\n".join(["address", *doors]), encoding="utf-8")
        source = ["--epicentre", "120.8,23.9", "--depth", 8, "--magnitude", 7.6]
        source += ["--stations", stations, "--reports", reports, "--teams", 20]
        return ["-m", "seisgis", "quake", self.out, "--name", "test", *source]

    def measure(self, work):
        command = self.of(work)
        shutil.rmtree(self.out, ignore_errors=True)
        if work.startswith("rerun"):
            python(*(self.of("plain") if work == "rerun_record" else command))
        if work == "quake":
            python(*self.of("plain"))
        os.sync()
        return replace(python(*command), disk_gigabytes=gigabytes_in(self.out))


def gigabytes_in(folder):
    """Hidden files count, and a file with several names counts once."""
    files = [path.lstat() for path in folder.rglob("*") if not path.is_dir()]
    return sum({file.st_ino: file.st_size for file in files}.values()) / 1e9


def python(*arguments):
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: python {' '.join(map(str, arguments))}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, peak_bytes / 1e9)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ("villages", "faults", "vs30"):
        parser.add_argument(f"--{name}", required=True)
    parser.add_argument("--small-city", help="a real inventory of a few thousand buildings")
    parser.add_argument("--folder", type=Path, default=HERE / "cities")
    parser.add_argument("--buildings", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=TARGETS)
    args = parser.parse_args()
    args.only = args.only or [name for name in TARGETS if name != "small" or args.small_city]
    if "small" in args.only and not args.small_city:
        parser.error("--only small needs --small-city FILE")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every run would compile its imports
    args.folder.mkdir(parents=True, exist_ok=True)

    # Each ratio names the work that it needs. The kinds take turns, so that drift hits all alike.
    costs = {}
    for name in args.only:
        TARGETS[name][1](lambda work: costs.setdefault(work, []) or Cost(1, 1))
    commands = Commands(args)
    python("-c", "import geopandas, dask, folium, rasterio, seisgis.api, seisgis.publish.stage")
    for _ in range(args.repeats):
        for work, samples in costs.items():
            samples.append(commands.measure(work))

    def median(work):
        return Cost(
            *map(statistics.median, zip(*(vars(c).values() for c in costs[work]), strict=True))
        )

    for work, samples in costs.items():
        each = " ".join(f"{cost.seconds:.2f}" for cost in samples)
        print(f"{work:18}{median(work).seconds:8.2f} s{median(work).gigabytes:7.2f} GB   ({each})")
    for name in args.only:
        title, ratio, limit = TARGETS[name]
        verdict = f"{'met' if ratio(median) <= limit else 'MISSED'}: {limit:.3g}" if limit else ""
        print(f"{title:40}{ratio(median):6.2f}  {verdict}")


if __name__ == "__main__":
    main()
