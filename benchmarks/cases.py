"""Time the case register with many cases, and print each figure beside its limit.

python benchmarks/cases.py CITY.parquet [--cases 100000] [--events 1000000] [--folder DIR]

CITY is an inventory such as `make_city.py` writes. Runs and commands are timed as whole processes.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.cases import backups, buildings, register, store
from seisgis.cases.events import Event

FIRST_DAY, DAYS = date(2020, 1, 1), 2000
SHARES = {
    **{"listed": 10, "notified": 20, "delivered": 12, "applied": 8, "assigned": 8, "scored": 8},
    **{"extended": 5, "note": 12, "detailed": 3, "approved": 2, "works_started": 2, "closed": 3},
    **{"retrofitted": 2, "declined": 2, "corrected": 1, "tagged": 1, "tag_lifted": 1},
}
VALUES = {
    "scored": [f"{tenths / 10:g}" for tenths in range(100, 800)],
    "detailed": ["pass", "fail"],
    "tagged": ["紅單", "黃單"],
    "tag_lifted": ["紅單", "黃單"],
    "corrected": ["storeys=5", "soft_storey=yes"],
}


def seconds(*arguments):
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "seisgis", *map(str, arguments)], capture_output=True, check=True
    )
    return time.perf_counter() - started


def fill(folder, cases, events, shares):
    """Returns the id of one case."""
    chance = np.random.default_rng(0)
    places = buildings.in_results(buildings.newest_run(folder), None, buildings.PLACES.names)
    places = places.take(chance.choice(places.num_rows, cases, replace=False))
    ids, weights = places["id"].to_pylist(), np.array([*shares.values()])
    names = chance.choice([*shares], events, p=weights / weights.sum()).tolist()

    def made():
        for number, (name, lot) in enumerate(
            zip(names, chance.integers(10**9, size=events).tolist(), strict=True)
        ):
            on, values = FIRST_DAY + timedelta(number * DAYS // events), VALUES.get(name, [None])
            due = on + timedelta(60)
            yield Event(
                *(ids[number if number < cases else lot % cases], name, on),
                values[lot // cases % len(values)],
                due if name == "extended" else None,
                f"府都建字第{number}號",
                default_due=due if name in ("notified", "assigned") else None,
            )

    with store.writing(folder) as db:
        buildings.remember(db, places)
        store.append(db, made(), "import")
    backups.keep(folder, refresh=True)
    return ids[0]


def in_process(folder, id):
    def once():
        started = time.perf_counter()
        register.add(folder, [Event(id, "notified", date.today())])
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(9))


def first_run(city, folder, register_from=None):
    shutil.rmtree(folder, ignore_errors=True)
    if register_from:
        shutil.copytree(register_from / store.BACKUPS, folder / store.BACKUPS)
        shutil.copy(register_from / "cases.sqlite", folder)
    return seconds("run", city, "--out", folder, "--no-publish")


def with_scores_of(folder, city, path):
    """The city, with the scores of that folder's newest run in a column of its own."""
    found = pq.read_table(folder / "latest" / "buildings.parquet", columns=["id", "official_score"])
    table = pq.read_table(city)
    at = pc.index_in(table["id"].cast(pa.string()), found["id"].combine_chunks())
    scored = table.append_column("official_score", found["official_score"].take(at))
    pq.write_table(scored, path, row_group_size=65_536)
    return path


def measure(city, work, cases, events, repeats):
    empty, full = work / "empty", work / "full"
    plain = min(first_run(city, empty) for _ in range(repeats))
    runs = []
    # Each score is also estimated at its own value, and learned from, as one in the records is.
    for name, shares in (("no scores", SHARES | {"scored": 0}), ("8 % scores", SHARES)):
        shutil.rmtree(full, ignore_errors=True)
        shutil.copytree(empty, full, ignore=shutil.ignore_patterns(".seisgis"))
        id = fill(full, cases, events, shares)
        with_cases = min(first_run(city, work / "again", full) for _ in range(repeats))
        runs.append((f"run with a register, {name} / plain", with_cases, plain, 1.2))
    full = work / "again"
    scored = with_scores_of(full, city, work / "scored.parquet")
    in_a_column = min(first_run(scored, work / "scored") for _ in range(repeats))
    runs.append(("the latter / those scores in the inventory", with_cases, in_a_column, 1.2))
    commands = [
        min(seconds("cases", "add", f, id, "scored", "--value", 50) for _ in range(3))
        for f in (full, empty)
    ]
    rows = [
        *runs,
        ("`cases add`, full register / empty", *commands, 2),
        ("register.add(), full register / empty", in_process(full, id), in_process(empty, id), 2),
    ]
    for name, ours, base, limit in rows:
        verdict = "met" if ours / base < limit else "MISSED"
        print(
            f"{name:<42}{ours:7.3f} s /{base:7.3f} s = {ours / base:4.2f}  limit {limit}  {verdict}"
        )
    print(f"`cases due`: {seconds('cases', 'due', full, '--json'):.1f} s")
    quarter = ("--from", "2024-01-01", "--to", "2024-03-31")
    print(f"`cases report` of a quarter: {seconds('cases', 'report', full, *quarter):.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("city", type=Path)
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="Work here, and keep the folders.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(given.city, given.folder or Path(scratch), given.cases, given.events, given.repeats)


if __name__ == "__main__":
    main()
